"""The upgrade list, the package's page, the index and the plan give one piece of advice."""

import datetime as dt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.dependencies.record import Published
from reportgen.report.dependencies_page import upgrade_list
from reportgen.report.portfolio_page import card_of
from reportgen.report.project_page import project_page
from tests.dependencies.records import DAY, MILD, advisory, assessed, package
from tests.report.reading import answer, everything, panels


def export(bugs=24, last=DAY):
    """A bug every fortnight up to `last`, each fixed in three days."""
    days = [last - dt.timedelta(3 + 14 * n) for n in range(bugs)]
    return "id,opened,closed\n" + "".join(
        f"{n},{day},{day + dt.timedelta(3)}\n" for n, day in enumerate(days)
    )


def agreed(known, bugs, costs=""):
    """The row's action, once every other place is seen to say the same."""
    row, report = assessed(known, bugs, costs)
    action, headline = upgrade_list([row]).lines[0].action, answer(report, "upgrade").headline
    assert headline == card_of(report, "a").action
    assert headline in [each.headline for each in panels(report).values()]
    assert row.move == report.advice.move
    move, said = row.move, answer(report, "upgrade").text
    own, left = (known.ratings(known.version(n)) for n in (row.installed, move.to or row.installed))
    if any(each.severity == "malware" for each in own):
        assert action.startswith("Remove it now")
        assert headline == action.replace(" it ", f" {row.installed} ")
        assert "compromised" in said
    elif move.to:
        assert action.startswith(f"Update to {move.to}")
        assert headline == f"Update from {known.installed} to {move.to} now"
    elif row.advisories and move.avoids:
        assert headline == action.replace(" it,", f" {row.installed},")
    elif row.advisories:
        assert headline == f"{action} {known.installed}" == f"Mitigate or replace {row.installed}"
    elif row.deprecated:
        assert (action, headline) == ("Replace it", f"Replace {row.installed}")
    else:
        assert action.startswith(("Stay", "Wait"))
        assert headline == f"Stay on {known.installed}"
    assert move.unfixed == len(left)
    if move.to:
        assert known.version(move.to) > known.version(known.installed)
        assert "malware" not in {each.severity for each in left}
        assert max((e.weight for e in left), default=0) <= max((e.weight for e in own), default=0)
    for each in (*(left - own), *move.avoids):
        assert each.id in said
        assert each.id in upgrade_list([row]).lines[0].reason
    if row.smallest_safe:
        assert (row.move.reason, row.move.unfixed) == ("security", 0)
    if report.upgrade.status == "ok" and report.upgrade.basis == "releases":
        plan = report.upgrade
        assert plan.advice == row.move
        assert [s.version for s in plan.taken if s.at == plan.start] == [row.move.to] * bool(
            row.move.to
        )
        assert not (row.advisories and answer(report, "upgrade-plan").headline.startswith("Stay"))
    listed = report.versions.status == "ok" and report.versions.find(known.installed)
    if listed and not costs:
        assert listed.move == row.move
    return action


OLD_TICKETS = export(last=DAY - dt.timedelta(70))
PSEUDO = "v1.1.1-0.20251101000000-abcdef123456"


@pytest.mark.slow
@pytest.mark.parametrize("bugs", [export(), OLD_TICKETS, export(7)])
@pytest.mark.parametrize(
    ("ecosystem", "installed", "versions", "events", "action"),
    [
        (
            "pypi",
            "2.5.18",
            ["2.5.17", "2.5.18", "2.5.21", "2.5.22"],
            "fixed 2.5.22",
            "Update to 2.5.22 now",
        ),
        ("golang", PSEUDO, ["v1.0.0", "v1.1.0"], None, "Stay"),
        ("golang", PSEUDO, ["v1.0.0", "v1.1.0", "v1.1.1"], "fixed 1.1.1", "Update to v1.1.1 now"),
        ("pypi", "2.0rc1", ["1.0", "2.0rc1", "2.0"], "fixed 2.0", "Update to 2.0 now"),
        ("pypi", "2.0rc1", ["1.0", "1.1", "2.0rc1"], "fixed 2.0", "Mitigate or replace"),
        ("pypi", "1.1", ["1.0", "1.1", Published(version="1.2")], "fixed 1.2", "Update to 1.2 now"),
        ("pypi", "1.1", ["1.0", "1.1", Published(version="1.2")], None, "Update to 1.2"),
        ("pypi", "1.1", ["1.0", "1.1"], "last_affected 1.1", "Mitigate or replace"),
        ("pypi", "1.0", ["0.9", "1.0", "1.1b", "1.1c1"], None, "Stay"),
        ("npm", "2.0.0", ["1.0.0", "2.0.0", "2.0.0-1"], None, "Stay"),
        (
            "maven",
            "2.5.6",
            ["2.5.6", "2.5.6.SEC01", "2.5.6.SEC02"],
            "fixed 2.5.6.SEC02",
            "Update to 2.5.6.SEC02 now",
        ),
    ],
)
def test_the_cases_that_are_easy_to_get_wrong(bugs, ecosystem, installed, versions, events, action):
    advisories = [advisory(f"introduced 0, {events}")] if events else []
    assert agreed(package(installed, versions, *advisories, ecosystem=ecosystem), bugs) == action


def test_the_page_and_the_row_say_how_far_the_tickets_reach():
    known = package("1.0.0", ["1.0.0", "1.0.1", "1.0.2", "1.0.3", "1.0.4"])
    row, report = assessed(known, OLD_TICKETS)
    assert "The bug data ends on 23 Oct 2025" in answer(report, "upgrade").text
    assert (
        upgrade_list([row]).lines[0].lacking.replace("\xa0", " ") == "4 up to 23 Oct 2025 (a guess)"
    )
    assert [each.fixes is None for each in report.versions.releases] == [False] * 3 + [True] * 2


def test_the_table_never_says_stay_on_a_vulnerable_release():
    known = package("1.0", ["1.0", "1.1"], advisory("introduced 0"))
    said = everything(assessed(known, export())[1], "upgrade")
    assert "Stay" not in said
    assert "| Mitigate or replace: vulnerable" in said


NAMES = [f"1.{minor}.{patch}" for minor in range(3) for patch in range(3)]
RATINGS = [
    {},
    {"label": "LOW"},
    {"label": "CRITICAL"},
    {"vectors": [MILD]},
    {"malicious_code": True},
]


@pytest.mark.slow
@settings(max_examples=120)
@given(
    st.dictionaries(st.sampled_from(NAMES), st.none() | st.integers(0, 300), min_size=1),
    st.sampled_from([*NAMES, "0.9", "1.1.0rc1", "1.3.0rc1", "2.0"]),
    st.lists(
        st.tuples(
            st.lists(st.sampled_from([*NAMES, "3"]), min_size=2, max_size=2, unique=True),
            st.sampled_from(RATINGS),
        ),
        max_size=4,
    ),
    st.sets(st.sampled_from(NAMES), max_size=3),
    st.sampled_from([export(), OLD_TICKETS, export(7)]),
    st.sampled_from(["", "[upgrade]\nupdate_cost = 0.001", "[upgrade]\nupdate_cost = 1e6"]),
)
def test_every_place_agrees(ages, installed, ranges, deprecated, bugs, costs):
    releases = [
        Published(
            version=name,
            date=None if age is None else DAY - dt.timedelta(age),
            deprecated=name in deprecated,
        )
        for name, age in ages.items()
    ]
    advisories = [
        advisory(f"introduced {min(ends)}, fixed {max(ends)}", f"A{number}", **rating)
        for number, (ends, rating) in enumerate(ranges)
    ]
    agreed(package(installed, releases, *advisories), bugs, costs)


def test_a_package_s_page_leads_with_its_user_s_question():
    known = package("1.0", ["1.0", "1.1"], advisory("introduced 0, fixed 1.1"))
    first = project_page(assessed(known, export())[1]).first
    assert first.release_leads
    assert (first.release.answer.headline, first.release.answer.tone) == (
        "Update from 1.0 to 1.1 now",
        "bad",
    )
