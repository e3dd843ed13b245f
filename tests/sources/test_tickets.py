import datetime as dt
import json

import numpy as np
import pytest

from reportgen.snapshot import ReleaseRecord, Snapshot, TicketRecord, write_snapshot
from reportgen.sources.tickets.export_checks import is_implausible_silence

START = dt.date(2024, 1, 1)
MIXED = """id,type,labels,component,version,opened,resolution
1,Bug,,ui,3.4.6,2025-01-01,
2,Task,crash,ui,3.40,2025-01-02,
3,Bug,flaky,net,v3.4,2025-01-03,Won't Fix
4,Story,bug,net,2.0,2025-01-04,
5,Bug,,net,2.0,2025-01-05,Duplicate
6,Pull Request,bug,net,2.0,2025-01-06,
"""


def notices(history):
    return {notice.code: notice.message for notice in history.notices}


def opened_on(days, closed=None):
    rows = (f"{START + dt.timedelta(day)},{START + dt.timedelta(closed or day)}\n" for day in days)
    return "opened,closed\n" + "".join(rows)


def labelled(*labels):
    return json.dumps(
        [
            {"created_at": "2025-01-03", "closed_at": "2025-01-04", "labels": names}
            for names in labels
        ]
    )


@pytest.mark.parametrize(
    ("settings", "ids"),
    [
        ("", [1, 3, 4]),
        ('keep = "ALL"', [1, 2, 3, 4, 5]),
        ('types = "task"', [2]),
        ('types = ["Story"]\nlabels = ["Crash"]', [2, 4]),
        ('require_labels = ["flaky", "crash"]', [3]),
        ('exclude_labels = ["flaky"]', [1, 4]),
        ('components = ["UI"]', [1]),
        ('keep = "all"\nversions = ["3.4"]', [1, 3]),
        ("since = 2025-01-02", [3, 4]),
        ('exclude_resolutions = ["wontfix"]', [1, 4, 5]),
    ],
)
def test_filters(read, settings, ids):
    history = read(MIXED, settings)
    assert [history.timeline.date_at(day).day for day in history.faults.frame.opened] == ids
    assert sum(history.accounting.excluded.values()) == 6 - len(ids)


def test_filters_that_match_nothing(read, refusal):
    assert '"net", "ui"' in refusal(MIXED, 'components = ["db"]')
    assert '"Bgu"' in notices(read(MIXED, 'types = ["Bug", "Bgu"]'))["unmatched-filter"]


@pytest.mark.parametrize(
    "label", ["Bug", "type: bug", "kind/bug", "C-bug", "🐛 bug", ":bug: Bug", "Type-Defect", "バグ"]
)
def test_labels_that_say_bug(read, label):
    others = [["not a bug"], ["debugger"], ["good first bug"], ["area: bug reporter"], []]
    assert read(labelled([label], *others)).accounting.counted == 1


def test_labels_that_mark_no_bugs_or_hardly_any(read):
    history = read(labelled(["docs"], []))
    assert (history.accounting.counted, list(notices(history))) == (2, ["all-tickets-counted"])
    assert "few-bug-labels" in notices(read(labelled(["bug"], *[[]] * 40)))


def test_bugzilla_marks_features_by_severity_not_bugs_by_keyword(read):
    history = read(
        "bug_id,bug_status,opendate,bug_severity,keywords,component\n"
        '1,NEW,2025-01-03,normal,,"Canvas, 2D"\n2,NEW,2025-01-04,major,upstream-bug,x\n'
        "3,NEW,2025-01-05,enhancement,,x"
    )
    assert history.accounting.excluded == {"not a bug": 1}
    assert history.faults.frame.components[0] == ("Canvas, 2D",)


def test_traits_come_from_labels_where_there_is_no_column(read):
    frame = read(
        labelled(
            ["area/net", "component: UI", "P0", "os:win32"],
            ["comp::ui", "priority: low", "severity/major", "macOS"],
            ["A-parser", "priority/critical-urgent", "linux", "windows"],
            ["a-priori", "non-critical"],
        )
    ).faults.frame
    assert list(frame.components) == [("net", "UI"), ("UI",), ("parser",), ()]
    assert list(frame.severity) == ["P0", "major", "critical-urgent", ""]
    assert list(frame.critical) == [True, False, True, False]
    assert list(frame.platform) == ["Windows", "macOS", "", ""]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("labels", "\"['bug', 'ui']\""),
        ("labels", "\"[{'id': 1, 'name': 'bug'}, {'id': 2, 'name': 'ui'}]\""),
        ("Tags", "bug; ui"),
        ("labels/0/name,labels/1/name", "bug,ui"),
    ],
)
def test_lists_in_cells(read, header, cells):
    assert read(f"opened,{header}\n2025-01-03,{cells}").faults.frame.labels[0] == ("bug", "ui")


def test_labels_win_over_a_column_that_is_mostly_empty(read):
    text = "opened,severity,labels\n2025-01-03,UNKNOWN,P1\n2025-01-04,UNKNOWN,P2\n2025-01-05,LOW,"
    assert list(read(text).faults.frame.severity) == ["P1", "P2", "LOW"]
    assert list(read(text, 'columns.severity = "severity"').faults.frame.severity) == [
        "",
        "",
        "LOW",
    ]


def test_pull_requests_by_address_but_not_a_link_to_the_fix(read):
    history = read(
        "created_at,html_url,Pull request\n"
        "2025-01-03,https://example.org/o/r/pull/1,\n2025-01-04,https://example.org/o/r/issues/2,#1"
    )
    assert history.accounting.excluded == {"pull request": 1}


def test_doubtful_closes_count_but_have_no_fix_time(read):
    history = read(
        "id,status,opened,closed\n"
        "A,Closed,2025-01-03 10:00,2025-01-03\nB,Closed,2025-01-04,2025-01-02\n"
        "C,Closed,2025-01-05,\nD,Reopened,2025-01-06,2025-01-07\nE,Done,2025-01-07,1900-01-01\n"
        "F,Open,2025-01-08,0001-01-01T00:00:00Z"
    )
    frame, said = history.faults.frame, notices(history)
    assert list(frame.open) == [False, False, False, True, False, True]
    assert list(frame.closed.notna()) == [True, False, False, False, False, False]
    assert "row 3 (B)" in said["closed-before-opened"]
    assert "row 4 (C)" in said["closed-without-date"]
    assert "row 6 (E)." in said["placeholder-dates"]


def test_last_change_is_no_close_date_unless_named(read):
    data = "opened,status,Changed\n2025-01-03,RESOLVED FIXED,2025-01-05\n2025-01-04,NEW,2025-01-06"
    tickets = read(data).faults
    assert (tickets.has_close_dates, list(tickets.frame.open)) == (False, [False, True])
    assert read(data, 'columns.closed = "changed"').faults.frame.closed[0] == 2


def test_resolved_date_falls_back_on_closed_date(read):
    data = "Created,Closed Date,Resolved Date\n2025-01-01,2025-01-09,2025-01-03\n"
    data += "2025-01-02,2025-01-05,"
    assert list(read(data).faults.frame.closed) == [2, 4]


def test_unknown_statuses(read):
    data = "opened,status\n2025-01-03,Live\n2025-01-04,Open"
    assert '"Live"' in notices(read(data))["unknown-status"]
    assert list(read(data, 'closed_statuses = ["live"]').faults.frame.open) == [False, True]
    assert not read("opened\n2025-01-03").faults.knows_open


def test_the_latest_of_repeated_rows_is_kept(read):
    history = read(
        "id,opened,updated,status\n1,2025-01-03,2025-01-09,Closed\n1,2025-01-03,2025-01-04,Open\n"
        ",2025-01-05,,Open\n,2025-01-05,,Open"
    )
    assert list(history.faults.frame.open) == [False, True, True]


def test_a_repeat_is_found_far_down_a_column_of_distinct_ids(read):
    ids = [*range(2500), 2499, 7]
    history = read("id,opened\n" + "\n".join(f"{n},2025-01-{n % 28 + 1:02}" for n in ids))
    assert (history.accounting.counted, history.accounting.excluded) == (2500, {"repeated": 2})


def test_one_id_for_different_tickets(read):
    data = "id,opened\n1,2025-01-03\n1,2025-02-03"
    assert "conflicting-ids" in notices(read(data))
    assert read(data, 'columns.id = ""').accounting.counted == 2


def test_a_misspelt_column_name(refusal):
    assert 'Did you mean "Seen on"?' in refusal("Seen on\n2025-01-03", 'columns.opened = "Seen"')


@pytest.mark.parametrize("setting", ["start = 2025-01-01", "quiet = 3", 'unit = "week"'])
def test_keys_for_other_kinds_are_refused(refusal, setting):
    assert f"[faults] {setting.split()[0]}:" in refusal(MIXED, setting)


def test_as_of_out_of_range(refusal):
    assert "before the first fault on 2025-01-01" in refusal(MIXED, as_of="2024-12-31")
    assert "Correct the year" in refusal(MIXED, as_of="9025-01-01")


def test_a_later_duplicate_was_an_open_fault(read):
    data = "opened,closed,resolution\n2025-01-01,,\n2025-01-02,2025-03-01,Duplicate"
    assert read(data).accounting.counted == 1
    assert list(read(data, as_of="2025-02-28").faults.frame.open) == [True, True]


def test_signs_of_a_faulty_export(read):
    assert list(notices(read(opened_on(range(500))))) == ["cut-off-export"]
    assert list(notices(read(opened_on(range(501))))) == []
    assert list(notices(read(opened_on([0] * 40 + list(range(90)))))) == ["bulk-import"]
    assert list(notices(read("opened,state\n" + "2025-01-03,open\n" * 12))) == ["open-only"]
    assert list(notices(read(opened_on([*range(30), *range(400, 430)])))) == ["long-silence"]


def test_silence_at_the_end_counts_only_when_the_date_is_known(read):
    data = opened_on(range(0, 200, 2), closed=320)
    inferred, given = read(data), read(data, as_of=str(START + dt.timedelta(320)))
    assert (inferred.openings_span, inferred.span) == (199, 321)
    assert list(notices(inferred)) == ["openings-stop-early"]
    assert (given.openings_span, list(notices(given))) == (321, ["long-silence"])


@pytest.mark.parametrize("weekly_rate", [0.5, 3, 30])
def test_bursty_arrivals_seldom_look_cut_off(weekly_rate):
    random, alarms = np.random.default_rng(1), 0
    for _ in range(300):
        rates = np.repeat(random.gamma(0.5, weekly_rate / 7 / 0.5, 156), 7)
        days = np.flatnonzero(random.poisson(rates))
        alarms += is_implausible_silence(days, len(rates) - days[-1] - 1)
    assert alarms <= 3


def test_snapshot(tmp_path, load):
    def at(day):
        return dt.datetime(2025, 1, day, tzinfo=dt.UTC)

    tickets = (
        TicketRecord("1", at(1), False, at(3), "Parked", labels=("bug", "area: a, b", "P0")),
        TicketRecord("2", at(2), False, at(9), "closed", "duplicate", labels=("bug",)),
        TicketRecord("3", at(3), True, at(4), "Resolved", type="Bug"),
        TicketRecord("4", at(4), True, state="open"),
    )
    releases = (ReleaseRecord("v1.0", at(2).date()), ReleaseRecord("v2.0", at(15).date(), True))
    path = tmp_path / "snapshot.jsonl"
    write_snapshot(path, Snapshot("github", "https://example.org/o/r", at(20), tickets, releases))
    history = load(path)
    assert (history.as_of, history.data_until, history.span) == (at(20).date(), at(20).date(), 20)
    assert history.accounting.layout == "GitHub snapshot"
    assert history.accounting.excluded == {"not a bug": 1, "duplicate": 1}
    assert list(history.faults.frame.open) == [False, True]
    assert history.faults.frame.components[0] == ("a, b",)
    assert [release.prerelease for release in history.releases.entries] == [False, True]
    assert len(load(path, "2025-01-05").releases.entries) == 1
    later = load(path, "2025-01-25")
    assert (later.openings_span, list(notices(later))) == (20, ["data-ends-early"])


def test_the_types_that_are_not_bugs_are_named(read):
    types = ["Bug", "Incidencia", "Story", "Story"]
    rows = "type,opened\n" + "".join(f"{kind},2025-01-13\n" for kind in types)
    assert read(rows).accounting.other_types == ("Story", "Incidencia")


def test_only_a_full_hash_names_the_commit_that_closed_a_ticket(read):
    rows = f"id,opened,closer\n1,2025-01-05,{'ab' * 20}\n2,2025-01-06,Ann\n3,2025-01-07,abc1234\n"
    assert list(read(rows).faults.frame["closer"]) == ["ab" * 20, "", ""]
