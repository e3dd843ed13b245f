"""The review of one release, and its gates."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from reportgen import InputError
from reportgen.assessments import review, versions
from reportgen.assessments.shared.tickets import severity_rank
from reportgen.manifest.schema import Manifest
from tests.assessments.planted import START, counts, tickets
from tests.assessments.shipped import history, listed
from tests.projects import DATASETS, assess, write_project

OPEN = 9999
RELEASES = "1.0.0@10 1.0.1@50 1.1.0@100 1.1.1@130 1.2.0@200 1.2.2@300"
FAULTS = [
    (40, "1.0.1"),
    (190, "1.2.0"),
    (310, "1.3.0"),
    (320, "1.3", "blocker"),
    (330, "1.2.3;1.3.0"),
    (340, ""),
    (OPEN, "1.3.0"),
    (OPEN, "1.3.0-rc1", "blocker"),
    (OPEN, "2.0.0"),
    (OPEN, "Backlog", "blocker"),
]
BY_DATE = [(closed, "", *rest) for closed, _, *rest in FAULTS]


def reviewed(past, version=None, date=None, **options):
    table = {"faults": {"path": "x"}, "review": {"version": version, "date": date}}
    return review.assess(past, Manifest.model_validate(table), versions.assess(past), **options)


def obstacle_of(result, kind):
    return next(each for each in result.obstacles if each.kind == kind)


@pytest.mark.parametrize(
    ("version", "expected"),
    [
        ("1.3.0", ("series", "1.2.2", 4, 1, 2, "blocked")),
        ("v1.3-rc2", ("series", "1.2.2", 4, 1, 2, "blocked")),
        ("1.2.3", ("patch", "1.2.2", 2, 0, 0, "unusual")),
        ("1.2.0", ("series", "1.1.1", 1, 0, 0, "open")),
        ("v1.2", ("series", "1.1.1", 1, 0, 0, "open")),
        (None, (None, "1.2.2", 4, 1, 3, "unusual")),
    ],
)
def test_what_is_in_it_and_in_its_way(version, expected):
    past = history(RELEASES, FAULTS)
    found = reviewed(past, version).result
    figures = found.fixes, found.critical_fixes, found.open_in_release
    assert (found.kind, found.follows, *figures, found.standing) == expected
    assert (found.open_critical, found.open_regressions) == (2, None)
    assert found.released == (START + dt.timedelta(200) if found.follows == "1.1.1" else None)


def test_an_untagged_pre_release_of_what_is_out_is_reviewed_as_that_release():
    assert reviewed(history(RELEASES, FAULTS), "1.2.0-rc1").result.version == "1.2.0"


def test_the_gravest_come_first():
    meeting = reviewed(history(RELEASES, FAULTS), "1.3.0")
    assert [(each.name, each.fixes) for each in meeting.result.by_severity] == [
        ("blocker", 1),
        ("minor", 3),
    ]
    aimed = obstacle_of(meeting.result, "in_release")
    assert [ticket.id for ticket in aimed.tickets] == ["T-7", "T-6"]
    assert [[row[0] for row in each.rows] for each in meeting.lists] == [
        ["T-3", "T-5", "T-4", "T-2"],
        ["T-9", "T-7", "T-6"],
    ]
    ladder = ["Blocker", "Critical", "Major", "Normal", "Minor", "Trivial", "Wish"]
    assert sorted(sorted(ladder), key=severity_rank) == ladder


@pytest.mark.parametrize(
    ("faults", "name", "nearest"),
    [
        (FAULTS, "1.30", "1.3"),
        (FAULTS, "1.4.0", "2.0.0"),
        (FAULTS, "banana", "2.0.0"),
        (BY_DATE, "1.2.1", "1.2.2"),  # no new release, as a higher patch is out
        (BY_DATE, "0.5", "1.0.0"),
        (BY_DATE, "banana", "1.2.2"),
    ],
)
def test_a_version_that_matches_nothing_suggests_the_nearest(faults, name, nearest):
    past = history(RELEASES, faults)
    for ask in ({"release": name, "tag": "1.0.1"}, {"version": name}):
        with pytest.raises(InputError) as raised:
            reviewed(past, **ask)
        assert name in raised.value.cause
        assert f'"{nearest}' in raised.value.remedy
    meeting = reviewed(past, "1.0.1", tag=name)
    assert (meeting.result.version, meeting.notices[0].code) == ("1.0.1", "unknown-tag")


def test_the_flag_wins_over_the_tag_and_that_over_the_manifest():
    past = history(RELEASES, FAULTS)
    assert reviewed(past, "1.0.1", tag="v1.3.0").result.version == "v1.3.0"
    assert reviewed(past, "1.0.1", tag="v1.3.0", release="1.2.0").result.version == "1.2.0"


@pytest.mark.parametrize("tag", ["v1.2.3", "v1.3.0-rc1", "v5.0"])
def test_a_new_tag_with_no_fix_versions_has_what_was_fixed_since_the_last(tag):
    found = reviewed(history(RELEASES, BY_DATE), release=tag).result
    assert (found.fixes, found.follows, found.open_in_release) == (4, "1.2.2", None)


def test_with_no_release_list_only_the_fixes_that_name_it_are_in_it():
    found = reviewed(history("", FAULTS), "1.3.0").result
    assert (found.fixes, found.open_in_release, found.follows, found.previous) == (3, 2, None, [])
    assert reviewed(history("", FAULTS), "Backlog").result.fixes == 0
    assert reviewed(history("", BY_DATE), "1.0").result.fixes == 6
    assert "release list" in reviewed(history("", FAULTS)).result.reason


def test_what_the_data_lacks_is_unknown():
    releases = listed(RELEASES)
    assert "dated fixes" in reviewed(tickets([1], [np.nan], 400, releases)).result.reason
    assert "tickets" in reviewed(counts([1], [1])).result.reason
    found = reviewed(tickets([1, 350], [5, 99], 400, releases)).result
    assert (found.open_critical, found.critical_fixes, found.standing) == (None, None, "unknown")
    assert reviewed(history(RELEASES, BY_DATE), incomplete=True).result.standing == "unknown"


def backlog(before, now):
    """`before` critical faults are open on every eve, and `now` today."""
    opened = [1] * before + [390] * now + [5, 99.5, 100.5, 129, 131]
    days = [350] * before + [99] * now + [1, 0.2, 1, 1, 1]
    severity = ["blocker"] * (before + now) + ["minor"] * 5
    return tickets(opened, days, 400, listed(RELEASES), severity=severity)


@pytest.mark.parametrize(
    ("before", "now", "usual", "standing"),
    [
        (2, 0, "fewer", "clear"),
        (2, 2, "usual", "usual"),
        (2, 3, "more", "unusual"),
        (40, 41, "usual", "usual"),
        (40, 45, "more", "unusual"),
    ],
)
def test_the_standing_against_earlier_eves(before, now, usual, standing):
    found = reviewed(backlog(before, now), "1.3.0").result
    assert (obstacle_of(found, "critical").usual, found.standing) == (usual, standing)


def test_eves_are_of_the_same_kind_and_earlier():
    def eves(version):
        found = reviewed(backlog(2, 1), version).result
        rows = [
            (e.version, e.open_critical, e.reports_after, e.days_to_patch) for e in found.previous
        ]
        return rows, found.standing

    series = [("1.2.0", 2, 0, 100), ("1.1.0", 2, 2, 30), ("1.0.0", 2, 0, 40)]
    assert eves("1.3.0") == (series, "usual")
    assert eves("1.2.0") == (series[1:], "open")
    assert [row[0] for row in eves("1.2.3")[0]] == ["1.2.2", "1.1.1", "1.0.1"]


def test_a_backport_that_close_dates_cannot_see_is_no_eve():
    found = reviewed(history(f"{RELEASES} 1.0.2@350", BY_DATE), "1.2.3").result
    assert [eve.version for eve in found.previous] == ["1.2.2", "1.1.1", "1.0.1"]
    assert found.sees_fixes
    assert not reviewed(history(RELEASES, BY_DATE), "1.0.2").result.sees_fixes


def test_the_planted_pace_says_how_many_will_be_open_on_the_day():
    random = np.random.default_rng(0)
    opened, days = random.uniform(0, 700, 4000), random.exponential(20, 4000)
    past = tickets(opened, days, 700, listed(RELEASES), severity=["blocker"] * 4000)
    planned = past.as_of + dt.timedelta(20)
    obstacle = obstacle_of(reviewed(past, date=planned).result, "critical")
    assert obstacle.clearing.on == planned
    assert obstacle.clearing.expected_open == pytest.approx(obstacle.open / np.e, rel=0.12)
    assert obstacle.clearing.low < obstacle.open / np.e < obstacle.clearing.high


@pytest.mark.parametrize(
    ("url", "template", "link"),
    [
        ("https://x.example/1", None, "https://x.example/1"),
        ("https://api.github.com/repos/o/r/issues/1", None, "https://github.com/o/r/issues/1"),
        ("javascript:alert(1)", None, None),
        ("ftp://x.example/1", None, None),
        ("", "http://x.example/{id}", "http://x.example/a%2Fb%20c"),
    ],
)
def test_links_are_web_addresses(url, template, link):
    past = history(RELEASES, [(40, ""), (OPEN, "", "blocker")], url=url, id=["1", "a/b c"])
    meeting = reviewed(replace(past, faults=replace(past.faults, link=template)))
    assert obstacle_of(meeting.result, "critical").tickets[0].link == link
    assert meeting.lists[1].rows[0][-1] == (link or "")


def project(folder, top="", tables="", labels="regression", aimed="1.1.0"):
    rows = [
        {
            "id": day,
            "title": f"Secret {day}",
            "opened": f"2024-01-{day:02}",
            "closed": f"2024-02-{day:02}" if day % 4 else "",
            "severity": "critical",
            "labels": labels if day <= 8 else "",
            "milestone": aimed if day <= 12 else "",
        }
        for day in range(1, 21)
    ]
    return assess(write_project(folder, rows, top, tables, releases=["1.0.0,2024-01-01,"]))


def test_titles_are_shown_only_on_request(tmp_path):
    hidden, shown = project(tmp_path), project(tmp_path, "show_titles = true")
    assert "Secret" not in hidden.model_dump_json() + repr(hidden.ticket_lists)
    assert obstacle_of(shown.review, "critical").tickets[0].title == "Secret 20"
    assert "Secret" in repr(shown.ticket_lists)


def test_the_gates(tmp_path):
    def gates(in_release, regressions, **data):
        table = f"[gates]\nmax_open_in_release = {in_release}\nmax_open_regressions = {regressions}"
        return [(each.outcome, each.value) for each in project(tmp_path, "", table, **data).gates]

    assert gates(3, 1) == [("passed", 3), ("failed", 2)]
    assert gates(2, 2) == [("failed", 3), ("passed", 2)]
    assert gates(9, 9, labels="", aimed="") == [("unknown", None)] * 2


def test_rewinding_to_before_the_manifests_version_was_named_is_no_error():
    report = assess(DATASETS / "simulated-gateway", dt.date(2023, 6, 1))
    assert (report.review.version, report.review.follows) == (None, "1.1.1")
    assert "release-not-yet-named" in [warning.code for warning in report.warnings]


@pytest.mark.parametrize("typo", ["1.3.O", "1.2,3", "1.2.x"])
def test_with_no_release_list_a_typo_is_still_an_error(typo):
    with pytest.raises(InputError, match="The nearest"):
        reviewed(history("", FAULTS), typo)


@pytest.mark.parametrize(("release", "kept"), [("v1.3", True), ("1.2.3", False), ("1.2.0", False)])
def test_the_planned_date_is_only_for_the_manifests_version(release, kept):
    day = START + dt.timedelta(500)
    found = reviewed(history(RELEASES, FAULTS), "1.3.0", day, release=release).result
    assert found.planned == (day if kept else None)


@pytest.mark.parametrize(
    ("version", "days_ago", "warned"),
    [("1.3.0", 1, True), (None, 1, True), ("1.3.0", 0, False), ("1.2.0", 1, False)],
)
def test_a_planned_date_that_has_passed_is_warned_of_unless_it_is_out(version, days_ago, warned):
    past = history(RELEASES, FAULTS)
    day = past.as_of - dt.timedelta(days_ago)
    notices = reviewed(past, version, day).notices
    assert [each.code for each in notices] == ["review-date-passed"] * warned
    assert all(f"The planned date, {day}, has passed" in each.message for each in notices)
