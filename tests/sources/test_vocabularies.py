"""The stock words of trackers, and what happens to a word that is not known."""

import json

import pytest


def notices(history):
    return {notice.code: notice.message for notice in history.notices}


def column(header, *cells, more=""):
    return f"opened,{header}{more}\n" + "".join(f"2025-01-13,{cell}\n" for cell in cells)


@pytest.mark.parametrize(
    ("name", "layout", "faults", "critical", "codes"),
    [
        ("mantis-en.csv", "Mantis CSV", 13, 2, []),
        ("mantis-pt.csv", "Mantis CSV", 16, 0, []),
        ("mantis-ru.csv", "Mantis CSV", 16, 0, []),
        ("stale-resolved-date.csv", "Jira CSV", 16, None, ["unknown-status"]),
        ("sourceforge-statuses.json", "SourceForge JSON", 16, None, []),
        ("servicenow.csv", "ServiceNow CSV", 16, 0, []),
        ("linear-canceled.csv", "Linear CSV", 15, 0, []),
    ],
)
def test_samples(load, inputs, name, layout, faults, critical, codes):
    history = load(inputs / "kinds" / name)
    frame = history.faults.frame
    assert (history.accounting.layout, len(frame), frame.open.sum()) == (layout, faults, 4)
    assert (history.faults.open_critical, list(notices(history))) == (critical, codes)


def test_a_cancelled_ticket_has_a_close_date(load, inputs):
    frame = load(inputs / "kinds/linear-canceled.csv").faults.frame
    assert set(frame.outcome.dropna()) == {"fixed", "wont_fix"}
    assert frame.closed.notna().sum() == 11


@pytest.mark.parametrize("unknown", ["Sev A", "1", "P1", "Very High"])
def test_an_unknown_severity_on_an_open_fault_stops_the_count(read, unknown):
    data = column("severity,status", "minor,open", "blocker,open", f"{unknown},open")
    history = read(data)
    assert history.faults.open_critical is None
    assert f'"{unknown}"' in notices(history)["unknown-severity"]
    assert 'with "blocker"' in notices(history)["unknown-severity"]
    settled = read(data, f'critical = ["blocker", "{unknown}"]')
    assert (settled.faults.open_critical, settled.notices) == (2, ())


def test_an_unknown_severity_on_a_closed_fault_is_only_reported(read):
    history = read(column("severity,status", "minor,open", "odd,closed"))
    assert (history.faults.open_critical, list(notices(history))) == (0, ["unknown-severity"])


def test_numbered_severity_labels_are_not_taken_for_harmless(read):
    data = column("labels,status", "bug;severity::1,open", "bug;priority::low,open")
    assert read(data).faults.open_critical is None


@pytest.mark.parametrize(
    ("lesser", "critical"),
    [
        ("P1 P2 P4", "P0"),
        ("3_-_Moderate 5_-_Planning", "1_-_Critical"),
        ("non-critical tweak text", "crash block"),
        ("простая малая большая", "критическая блокирующая"),
        ("细节 小错误 很严重", "崩溃 宕机"),
        ("mínimo pequeno grande", "travamento obstáculo"),
    ],
)
def test_stock_scales(read, lesser, critical):
    cells = [f"{word.replace('_', ' ')},open" for word in f"{lesser} {critical}".split()]
    history = read(column("severity,status", *cells))
    assert (history.faults.open_critical, history.notices) == (len(critical.split()), ())


def test_an_unknown_status_is_reported_whatever_decided(read):
    data = column("status,closed", "Live,2025-01-14", "Parked,")
    assert 'as open: "Parked"; and as closed: "Live"' in notices(read(data))["unknown-status"]
    settled = read(data, 'open_statuses = ["Live", "Parked"]')
    assert (list(settled.faults.frame.open), settled.notices) == ([True, True], ())


@pytest.mark.parametrize(
    ("status", "outcome"),
    [
        ("open-fixed", None),
        ("closed-works-for-me", "cannot_reproduce"),
        ("closed-out-of-date", "stale"),
        ("Fixed (Verified)", "fixed"),
        ("Won't fix (Infeasible)", "wont_fix"),
        ("To be discussed", None),
        ("resolvedInNextRelease", "fixed"),
        ("Closed Complete", "fixed"),
        ("нужен отклик", None),
        ("已分派", None),
        ("已关闭", "fixed"),
    ],
)
def test_stock_statuses(read, status, outcome):
    history = read(column("status", status))
    [fault] = history.faults.frame.itertuples()
    assert (None if fault.open else fault.outcome, history.notices) == (outcome, ())


def test_an_unknown_reason_within_a_status_is_reported(read):
    assert '"parked"' in notices(read(column("status", "closed-parked")))["unknown-resolution"]


def test_incomplete_is_open_only_on_launchpad(read):
    task = {"date_created": "2025-01-13", "status": "Incomplete", "importance": "Critical"}
    assert read(json.dumps({"entries": [task]})).faults.open_critical == 1
    assert not read(column("status", "Incomplete")).faults.frame.open.any()


@pytest.mark.parametrize(
    ("layout", "record"),
    [
        (
            "Sentry JSON",
            {"shortId": "A-1", "firstSeen": "2025-01-13", "status": "unresolved", "count": "9"}
            | {"priority": "high", "level": "fatal", "type": "error"},
        ),
        (
            "YouTrack JSON",
            {
                "idReadable": "A-1",
                "created": 1736762400000,
                "customFields": [
                    {"name": "State", "value": {"name": "Submitted"}},
                    {"name": "Priority", "value": {"name": "Show-stopper"}},
                ],
            },
        ),
        (
            "Google Issue Tracker JSON",
            {"ISSUE_ID": 1, "CREATED_TIME (UTC)": "2025-01-13", "STATUS": "NEW", "PRIORITY": "P0"},
        ),
        (
            "Mantis JSON",
            {"编号": 1, "报告日期": "2025-01-13", "严重性": "崩溃", "处理状况": "未处理"},
        ),
    ],
)
def test_an_open_critical_fault_on_each_tracker(read, layout, record):
    history = read(json.dumps([record]))
    assert (history.accounting.layout, history.faults.open_critical) == (layout, 1)
