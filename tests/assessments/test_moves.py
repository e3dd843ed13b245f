"""Where to go from a release, which series have ended, and the wait after a new series."""

import datetime as dt
import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.assessments import versions
from reportgen.assessments.upgrade.advice import installed_release
from reportgen.assessments.versions.habits import wait_days
from tests.assessments.planted import START, tickets
from tests.assessments.shipped import listed, versions_of

TWO_LINES = "1.0.0@10 1.0.1@100 1.1.0@200 1.1.1@250 1.0.2@300 1.0.3@380"
# First patches after 10, 20 and 40 days.
PATCHED = "1.0.0@10 1.0.1@20 1.1.0@100 1.1.1@120 1.2.0@200 1.2.1@240"
BACKPORT = [(290, "1.0.2;1.1.1")]


def move(releases, installed, faults=(), **options):
    found = versions_of(releases, faults, **options).result.find(installed).move
    return found.reason, found.to


@pytest.mark.parametrize(
    ("installed", "faults", "expected"),
    [
        ("1.1.1", BACKPORT, ("newest", None)),
        ("1.1.0", BACKPORT, ("patch", "1.1.1")),
        ("1.0.1", BACKPORT + [(150, "1.1.0")] * 10, ("patch", "1.0.3")),
        ("1.0.2", BACKPORT + [(150, "1.1.0")] * 10, ("fixes", "1.1.1")),  # 1.0.3 brings nothing
        ("1.0.2", BACKPORT, ("patch", "1.0.3")),
        ("1.0.3", [(150, "1.1.0")] * 10, ("fixes", "1.1.1")),
        ("1.0.3", [(150, "1.1.0")] * 9, ("maintained", None)),
        ("1.0.3", [(150, "1.1.0")] * 10 + [(290, "1.0.2")], ("maintained", None)),
        ("1.0.3", [(150, "1.1.0", "blocker")], ("fixes", "1.1.1")),
        ("1.0.3", [(150, "1.1.0")] * 20 + [(290, "1.0.2", "blocker")], ("maintained", None)),
        # Close dates cannot show what the patches of 1.0 brought.
        ("1.0.2", [(150, "")] * 20, ("patch", "1.0.3")),
        ("1.0.3", [(150, "")] * 20, ("fixes", "1.1.1")),
    ],
)
def test_each_rule(installed, faults, expected):
    assert move(TWO_LINES, installed, faults) == expected


def test_a_deprecated_release_is_left_although_its_series_is_maintained():
    assert move(TWO_LINES, "1.0.3") == ("maintained", None)
    assert move(f"{TWO_LINES}~", "1.0.3") == ("deprecated", "1.1.1")


@pytest.mark.parametrize(
    ("releases", "installed", "expected"),
    [
        ("1.0.0@10 1.1.0@200 1.0.1@380! 1.1.1@380!", "1.0.0", ("security", "1.0.1")),
        ("1.0.0@10 1.1.0@200 1.0.1@378! 1.1.1@380!", "1.0.1", ("maintained", None)),
        ("1.0.0@10 1.1.0@200 1.1.1@380!", "1.0.0", ("security", "1.1.1")),
        # Two security releases in one month are two fixes.
        ("1.0.0@10 1.0.1@370! 1.0.2@380!", "1.0.1", ("security", "1.0.2")),
        ("1.0.0@10 1.1.0@370! 1.2.0@380!", "1.1.0", ("security", "1.2.0")),
        # A late backport does not hide the fix.
        ("1.0.0@10 1.1.0@200 1.1.1@300! 1.0.1@380!", "1.1.0", ("security", "1.1.1")),
        (f"{PATCHED} 1.3.0@395!", "1.2.1", ("security", "1.3.0")),  # it never waits
    ],
)
def test_security_fixes(releases, installed, expected):
    assert move(releases, installed) == expected


def test_a_young_series_is_waited_for():
    result = versions_of(f"{PATCHED} 1.3.0@390").result
    assert (result.settled, result.settles) == ("1.2.1", START + dt.timedelta(430))
    assert move(f"{PATCHED} 1.3.0@390", "1.2.1") == ("young", None)
    assert move(f"{PATCHED} 1.3.0@390", "1.1.0") == ("ended", "1.2.1")
    assert move(f"{PATCHED} 1.3.0@350", "1.2.1") == ("ended", "1.3.0")
    assert move(f"{PATCHED} 1.3.0@390 1.3.1@395", "1.2.1") == ("ended", "1.3.1")
    assert versions_of(f"{PATCHED} 1.3.0@380 1.4.0@390").result.settled == "1.2.1"


@pytest.mark.parametrize(
    ("installed", "expected"),
    [
        ("0.9", ("ended", "1.2.2")),
        ("1.1.0", ("ended", "1.2.2")),
        ("1.2.0rc1", ("patch", "1.2.2")),
        ("1.2.1", ("patch", "1.2.2")),
        ("1.3", ("newest", None)),
    ],
)
def test_an_unlisted_version_is_advised_too(installed, expected):
    for releases in ("1.0.0@10 1.2.2@200", "1.2.2@200"):
        adviser = versions_of(releases).adviser
        running = installed_release(installed, adviser.catalogue, None)
        found, options = adviser.recommend(running), adviser.options(running)
        assert (found.reason, found.to) == expected
        assert [each.name for each in options] == (["1.2.2"] if found.to else [])


def states(releases, span):
    return [each.state for each in versions_of(releases, span=span).result.series]


def test_a_series_ends_after_one_and_a_half_times_its_usual_gap():
    assert states(TWO_LINES, 590) == ["maintained", "newest"]  # gaps of 200 and 80
    assert states(TWO_LINES, 592) == ["ended", "newest"]
    assert states(PATCHED, 241) == ["ended", "ended", "newest"]


def test_one_long_term_series_does_not_keep_the_others_alive():
    releases = "1.0.0@1 1.1.0@5 1.2.0@9 1.3.0@300 1.4.0@350 1.0.1@200 1.0.2@380"
    assert states(releases, 400) == ["maintained", "ended", "ended", "ended", "newest"]


@pytest.mark.slow
@settings(max_examples=100)
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 25), st.booleans()), max_size=12))
def test_advice_only_goes_up_and_is_among_the_options(steps):
    patches, day, releases = [0], 1, "1.0.0@1"
    for minor, gap, security in steps:
        minor, day = min(minor, len(patches)), day + gap
        patches += [-1] * (minor == len(patches))
        patches[minor] += 1
        releases += f" 1.{minor}.{patches[minor]}@{day}{'!' * security}"
    adviser = versions_of(releases).adviser
    for release in adviser.catalogue.releases:
        if to := adviser.catalogue.named(adviser.recommend(release).to or ""):
            assert release.version < to.version
            assert to in adviser.options(release)
            assert not (adviser.safer(release) and adviser.safer(to))


def test_the_wait_reaches_a_new_patch_four_times_in_five():
    delays = np.ceil(np.random.default_rng(0).lognormal(4, 1, (3000, 9))).astype(int).tolist()
    reached = np.mean([row[8] <= wait_days(row[:8]) for row in delays])
    plain = np.mean([row[8] <= np.quantile(row[:8], 0.8) for row in delays])
    # The wait lies between the 7th and 8th of eight, which cover 7/9 and 8/9.
    assert plain < 7 / 9 < reached < 8 / 9
    assert (wait_days([5, 9]), wait_days([999, *[7] * 8])) == (None, 7)


def test_the_wait_and_its_record():
    later = "1.3.0@250 1.4.0@260 1.4.1@290 1.5.0@300 1.5.1@399"
    faults = [(15, "1.0.1", "blocker"), *[(15, f"1.{minor}.1") for minor in (1, 1, 2, 2, 4, 4)]]
    wait = versions_of(f"{PATCHED} {later}", faults).result.wait
    # The 4.8th of 10, 20, 30, 40 and 99. Waits of 40 reached 1.4.1, but not 1.5.1.
    assert (wait.days, wait.median_days, wait.series, wait.reached, wait.tried) == (88, 30, 5, 1, 2)
    assert (wait.never_patched, wait.superseded) == (1, 5)
    assert (wait.first_patch_fixes, wait.first_patch_critical) == (2, 1)


def test_what_first_patches_fixed_is_unknown_without_severities_or_tickets_of_their_time():
    unranked = tickets([5], [10], 400, listed(PATCHED))
    assert versions.assess(unranked).result.wait.first_patch_critical is None
    early = versions_of("1.0.0@-90 1.0.1@-80 1.1.0@-50 1.1.1@-40 1.2.0@5 1.2.1@40", [(9, "")] * 3)
    assert early.result.wait.first_patch_fixes == 3


@pytest.mark.slow
def test_the_bots_accept_their_lines(tmp_path):
    wait = versions_of(f"{PATCHED} 1.3.0@250 1.3.1@399").result.wait
    rule = json.loads(wait.renovate)
    assert (rule["minimumReleaseAge"], rule["matchUpdateTypes"]) == ("149 days", ["major", "minor"])
    assert "semver-major-days: 90, semver-minor-days: 90" in wait.dependabot
    entry = "package-ecosystem: npm\n  directory: /\n  schedule: {interval: daily}"
    files = {
        "renovate.json": json.dumps({"packageRules": [rule]}),
        "dependabot.yml": f"version: 2\nupdates:\n- {entry}\n  {wait.dependabot}\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
        schema = f"vendor.{name.partition('.')[0]}"
        command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", schema, name]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
