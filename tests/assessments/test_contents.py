"""Which release holds which fix, against planted cases and a second implementation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.assessments import versions
from reportgen.assessments.upgrade.advice import Sides, recommend
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.releases.scheme import Scheme
from reportgen.releases.versions import parse_version
from reportgen.sources.read import history_at, read_source
from tests.assessments.plain_contents import PlainContents, numbers
from tests.assessments.shipped import history, holding, versions_of
from tests.projects import DATASETS

RELEASES = "1.0.0@10 1.0.1@50 1.1.0@100 1.0.2@150 1.1.2@160 2.0.0@200 1.1.3@250"


@pytest.mark.parametrize(
    ("closed", "names", "expected"),
    [
        (20, "1.0.1", "1.0.1 1.0.2 1.1.0 1.1.2 1.1.3 2.0.0"),
        (120, "1.0.2", "1.0.2 2.0.0"),  # 1.1 had begun without it
        (120, "1.0.2;1.1.3", "1.0.2 1.1.3 2.0.0"),
        (20, "1.0.1;1.1.2", "1.0.1 1.0.2 1.1.2 1.1.3 2.0.0"),  # a series' own version decides
        (20, "v1.1", "1.1.0 1.1.2 1.1.3 2.0.0"),
        (20, "2.0-M1", "2.0.0"),
        (20, "Release 2", "2.0.0"),
        (120, "1.1.1", "1.1.2 1.1.3 2.0.0"),  # skipped
        (260, "1.1.4", ""),
        (5, "0.9", "1.0.0 1.0.1 1.0.2 1.1.0 1.1.2 1.1.3 2.0.0"),
        (170, "1.2.0", "2.0.0"),  # a series that never came out
        (210, "1.2.0", ""),
        (190, "1.2.0;2.1.0", ""),  # 2.0 had been branched
        *(
            (120, name, "1.1.2 1.1.3 2.0.0")  # by its close date
            for name in ("", "5.x", "Backlog", "Sprint 2", "Phase 2", "March 2024", "2024-03")
        ),
    ],
)
def test_the_releases_that_hold_a_fix(closed, names, expected):
    assert holding(versions_of(RELEASES, [(closed, names)])) == expected


def test_a_target_is_no_fix():
    faults = [(20, "1.0.1"), (20, "1.0.1"), (999, "1.0.1")]
    result = versions_of(RELEASES, faults, fixed=[True, False, False]).result
    assert (result.find("1.0.1").fixes, result.basis.fix_version, result.unreleased) == (1, 1, 0)


def test_unknown_versions_are_named_and_counted_but_the_next_ones_are_not():
    names = ["Backlog", "Backlog", "1.7.0", "1.1.1", "2.0.1", "2.1", "3.0", "1.1.4", "2.0-M1"]
    (notice,) = versions_of(RELEASES, [(20, name) for name in names]).notices
    assert notice.code == "unmatched-versions"
    assert "3 versions" in notice.message
    assert all(each in notice.message for each in ('"Backlog" (2)', '"1.7.0" (1)', '"1.1.1" (1)'))


@pytest.mark.parametrize(
    ("names", "version", "series"),
    [
        ("1.0 1.1 2.0", "1.1", (1, 1)),
        ("9.0 10.0 10.0.2 11.0", "10.0.2", (10,)),
        ("13.0 14.0 13.1 14.1 13.2 15.0 14.2", "14.2", (14,)),
        ("0.10.1.0 0.10.2.0 0.10.2.1 2.0.0 2.0.1", "0.10.2.1", (0, 10, 2)),
        ("0.10.1.0 0.10.2.0 0.10.2.1 2.0.0 2.0.1", "2.0.1", (2, 0)),
    ],
)
def test_the_length_of_a_series_is_inferred(names, version, series):
    scheme = Scheme().with_series([parse_version(name) for name in names.split()], None)
    assert scheme.series(parse_version(version)) == series


# Hive's tickets name a sister product and a side branch, whose fixes are in none of its releases.
OF_OTHERS = "storage-2.5.0", "master-tez092"


def agrees_with_the_plain_contents(past, series=lambda version: version[:2]):
    assessed, frame = versions.assess(past), past.faults.frame
    fixed = frame[frame.fixed]
    days = {
        numbers(each.version): past.timeline.time_of(each.date) for each in assessed.result.releases
    }
    plain = PlainContents(days, series)
    ours = fixed[[not any(name in OF_OTHERS for name in each) for each in fixed.fix_versions]]
    holds = plain.fixes_in(zip(ours.id, ours.fix_versions, ours.closed, strict=True))
    released, critical = set().union(*holds.values()), set(fixed.id[fixed.critical])
    older = {
        ticket
        for ticket, names in zip(fixed.id, fixed.fix_versions, strict=True)
        if any(version and version < min(days) for version in map(numbers, names))
    }
    assert assessed.result.unreleased + assessed.result.unplaced == len(fixed) - len(released)
    for at, release in enumerate(assessed.result.releases):
        own = holds[numbers(release.version)]
        brought, lacked = (
            own - holds.get(plain.before(numbers(release.version)), older),
            released - own,
        )
        assert (release.fixes, release.critical_fixes) == (len(brought), len(brought & critical))
        assert (release.lacks, release.lacks_critical) == (len(lacked), len(lacked & critical))
        installed = assessed.adviser.catalogue.releases[at]
        for choice in recommend(assessed.adviser, installed, sides=Sides(past, assessed)).choices:
            gains, losses = (
                holds[numbers(choice.version)] - own,
                own - holds[numbers(choice.version)],
            )
            if choice.gains is not None or not choice.same_series:
                assert (choice.gains, choice.loses) == (len(gains), len(losses))
                assert choice.critical_gains == len(gains & critical)
                assert choice.critical_losses == len(losses & critical)
    return assessed.result


_VERSIONS = st.builds("{}.{}.{}".format, st.integers(1, 2), st.integers(0, 2), st.integers(0, 2))
_DAYS = st.integers(1, 12).map(lambda step: 30 * step)


@pytest.mark.slow
@settings(max_examples=120)
@given(
    st.dictionaries(_VERSIONS, _DAYS, min_size=1, max_size=10),
    st.lists(
        st.tuples(
            _DAYS,
            st.lists(_VERSIONS | st.just("Backlog"), max_size=3, unique=True).map(";".join),
            st.sampled_from(["blocker", "minor"]),
        ),
        min_size=1,
        max_size=20,
    ),
)
def test_generated_histories_agree_with_the_plain_contents(releases, faults):
    listed = " ".join(f"{name}@{day}" for name, day in releases.items())
    agrees_with_the_plain_contents(history(listed, faults))


def read(folder):
    source = read_source(load_project(find_projects([folder])[0]))
    return history_at(source, history_at(source, None).as_of)


def test_the_bundled_project_agrees_and_maintains_an_older_series():
    result = agrees_with_the_plain_contents(read(DATASETS / "simulated-gateway"))
    assert [each.name for each in result.series if each.state == "maintained"] == ["2.2"]
    assert result.find("2.2.3").move.to == "2.2.4"


@pytest.mark.parametrize(
    "name",
    [
        *(f"corpus/{name}" for name in ("activemq", "kafka", "zookeeper")),
        *("alloy", "hdfs", "hive", "maven", "openjpa", "struts", "titanium-sdk"),
    ],
)
def test_real_projects_agree_with_the_plain_contents(corpus, name):
    folder = (
        corpus / name.removeprefix("corpus/")
        if "/" in name
        else corpus.parent / "corpus-versions" / name
    )
    if not folder.is_dir():
        pytest.skip("put corpus-versions beside REPORTGEN_CORPUS")
    digits = 3 if "kafka" in name else 2
    result = agrees_with_the_plain_contents(read(folder), lambda v: v[: 2 if v[0] else digits])
    assert np.argmax(list(dict(result.basis).values())) == 0
