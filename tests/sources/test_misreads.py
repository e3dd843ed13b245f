"""Exports that could be misread in silence: each sample, and others of its kind."""

import json

import pytest

from reportgen import InputError
from reportgen.assessments.project import assess_project
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project


@pytest.fixture
def report(inputs):
    def report(name, release=None):
        [found] = find_projects([inputs / "misreads" / name])
        return assess_project(load_project(found), release=release, brief=True)

    return report


def table(header, *rows):
    """Each row gets an id and an opening date."""
    lines = (f"{number},2025-01-{number + 12},{row}" for number, row in enumerate(rows, 1))
    return "\n".join([f"id,opened,{header}", *lines])


def codes(history):
    return [notice.code for notice in history.notices]


def test_the_samples(report):
    second = report("second-severity-column")
    assert (second.data.open_critical, second.gates[0].outcome) == (2, "failed")
    tagged = report("bug-word-in-a-tag").data
    assert (tagged.faults, tagged.open, tagged.open_critical) == (10, 5, 1)
    reasons = report("closed-reason/query.csv").data
    assert (reasons.faults, reasons.open) == (2, 1)
    assert report("gitlab-moved-issue/issues.json", "2.4").review.fixes == 1
    undated = report("review-without-close-dates/bugs.csv", "4.9").review
    assert (undated.status, undated.fixes, undated.open_in_release) == ("ok", 2, 1)
    secured = report("security-level", "1.1")
    assert secured.review.open_in_release == 2
    assert "APP-2" not in secured.model_dump_json()
    with pytest.raises(InputError, match="Add Created Date"):
        report("state-change-date-as-opened/query.csv")


@pytest.mark.parametrize(
    ("header", "rows", "expected"),
    [
        ("Severity,Customer Severity", ["Minor,", ",Blocker", ",Low"], "Minor Blocker Low"),
        ("Severity,Severity", ["Minor,", ",Blocker", "Low,Critical"], "Minor Blocker Critical"),
        ("Priority,Custom field（Severity）", ["Low,Critical"], "Critical"),
        ("Priorität,Benutzerdefiniertes Feld (Schweregrad)", ["Hoch,Kritisch"], "Kritisch"),
        ("Priority,Criticality", ["Low,Critical", "Low,Minor"], "Critical Minor"),
        ("Severity,Priority", ["Minor,Highest", ",Highest", ",Medium"], "Minor Highest "),
        ("Severity,Priority", ["-1,Low", "-1,Blocker"], "Low Blocker"),
        (
            "Severity,Labels",
            ["Minor,", "Major,", ",release-blocker"],
            "Minor Major release-blocker",
        ),
        ("Priority,Severity Reason", ["Low,Critical for us", "High,"], "Low High"),
    ],
)
def test_no_column_of_severities_is_passed_over(read, header, rows, expected):
    assert " ".join(read(table(header, *rows)).faults.frame["severity"]) == expected


def test_columns_that_disagree_are_named_and_the_manifest_settles_it(read):
    data = table("Severity,Severity Level", "Minor,Blocker", "Minor,Minor")
    assert read(data).faults.frame["critical"].sum() == 1
    assert codes(read(data))[0] == "severities-disagree"
    assert not read(data, 'columns.severity = "Severity"').faults.frame["critical"].any()
    by_priority = read(table("Severity,Priority", "Minor,P1", "Major,P2"), 'critical = ["P1"]')
    assert list(by_priority.faults.frame["critical"]) == [True, False]
    one_scale = read(table("Severity,Priority", "1,2", "2,1"), 'critical = ["1"]')
    assert list(one_scale.faults.frame["critical"]) == [True, False]


@pytest.mark.parametrize("tag", ["BugsToDiscuss", "bug-scrub", "customer-bug", "Q3 defect push"])
@pytest.mark.parametrize("header", ["Tags", "Area Path,Tags", "Issue key,Labels"])
def test_a_tag_that_holds_the_word_does_not_hide_the_other_bugs(read, header, tag):
    rows = [f"A-{n}," * ("," in header) + cell for n, cell in enumerate([tag, "", "ui"])]
    assert len(read(table(header, *rows)).faults.frame) == 3


@pytest.mark.parametrize("labels", [("bug", ""), ("kind/bug", "ui"), ("confirmed-bug", "feature")])
def test_labels_that_tell_kinds_apart_still_do(read, labels):
    assert len(read(table("Tags", *labels)).faults.frame) == 1


@pytest.mark.parametrize(
    "header", ["Resolution,Closure Reason", "Reason,Closed Reason", "Resolved Reason,Reason"]
)
def test_a_second_column_of_reasons(read, header):
    rows = "Done,Duplicate", ",As Designed", "Completed,Cannot Reproduce", "Fixed,Workaround"
    frame = read(table(f"State,{header}", *(f"Closed,{row}" for row in rows))).faults.frame
    assert list(frame["outcome"]) == ["cannot_reproduce", "fixed"]


@pytest.mark.parametrize(
    "header",
    ["Status Changed", "StateChangeDate", "Activated Date", "Date (last changed)", "Stamp"],
)
def test_a_later_event_is_no_opening(refusal, header):
    rows = (f"{n},Done,2025-03-1{n} 09:00,2025-03-1{n} 09:00" for n in range(3, 8))
    assert "opening date" in refusal("\n".join([f"ID,State,{header},Closed Date", *rows]))


@pytest.mark.parametrize(
    ("field", "outcome"),
    [
        ({"moved_to_id": 9500}, "moved"),
        ({"movedTo": {"id": "gid://gitlab/Issue/9"}}, "moved"),
        ({"Moved to": "group/other#12"}, "moved"),
        ({"Moved to": "Sprint 12"}, "fixed"),
        ({"moved_to_id": None}, "fixed"),
    ],
)
def test_a_moved_issue_is_not_fixed(read, field, outcome):
    issue = {"iid": 1, "state": "closed", "created_at": "2025-01-01"} | field
    assert list(read(json.dumps([issue])).faults.frame["outcome"]) == [outcome]
