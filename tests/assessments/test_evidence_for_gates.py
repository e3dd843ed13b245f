"""No gate passes, and no release is cleared, on evidence that is missing, partial or old."""

import datetime as dt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import betabinom

from reportgen.assessments.project import assess_project
from reportgen.assessments.shared.triage import Triage
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.report.sections.review_answer import answer
from tests.projects import counts, run, write_project

END = dt.date(2025, 6, 1)
NO_CRITICAL = "max_open_critical = 0"


def bugs(number, *, is_open=False, ago=0, **cells):
    """Simulated bugs, one a day up to `ago` days before the end, each closed on the day."""
    days = [END - dt.timedelta(ago + back) for back in range(number)]
    blank = dict.fromkeys(("priority", "labels", "title", "milestone"), "")
    state = {"status": "open" if is_open else "closed"}
    return [
        {"opened": day, "closed": "" if is_open else day} | state | blank | cells for day in days
    ]


def record(critical=10, lesser=190):
    return bugs(critical, priority="critical") + bugs(lesser, priority="minor", milestone="2.0")


@pytest.fixture
def assess(tmp_path):
    def assess(rows, gates="", faults="", as_of=None, without=(), release="2.0"):
        rows = [{key: row[key] for key in row if key not in without} for row in rows]
        write_project(tmp_path, rows, tables=f"[gates]\n{gates}", faults=faults)
        project = load_project(find_projects([tmp_path])[0])
        return assess_project(project, as_of, release=release, brief=True)

    return assess


def said(report):
    found = answer(report, report.review, None)
    return found.tone, f"{found.headline}. {found.text}"


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(1, 300), st.integers(0, 50), st.integers(0, 2000), st.integers(0, 20))
def test_the_chance_of_hidden_bugs_agrees_with_scipy(untriaged, critical, lesser, allowed):
    triage = Triage(untriaged, untriaged, critical + lesser, critical)
    expected = betabinom.sf(allowed, untriaged, critical + 0.5, lesser + 0.5)
    assert triage.chance_of_over(allowed) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    "unset", ["", "-1", "-1.0", "--", "None", "Undecided", "needs-triage", "0 - Not set", "Inbox"]
)
def test_many_untriaged_bugs_make_the_gate_unknown(assess, unset):
    rows = bugs(8, priority="0") + bugs(150, priority="1") + bugs(2, is_open=True, priority="2")
    rows += bugs(91, is_open=True, priority=unset)
    report = assess(rows, NO_CRITICAL, 'critical = ["0"]\nuntriaged = ["inbox"]')
    assert (report.review.untriaged, report.review.decision) == (91, "unknown")
    assert report.gates[0].outcome == "unknown"
    assert "91 of 93" in report.gates[0].text


def test_minus_one_is_not_one_and_may_be_critical(assess):
    rows = bugs(9, priority="1") + bugs(1, is_open=True, priority="-1")
    assert assess(rows, faults='critical = ["1"]').data.open_critical == 0
    assert assess(rows, faults='critical = ["-1"]').data.open_critical == 1


@pytest.mark.parametrize(
    ("untriaged", "gates", "faults", "expected"),
    [
        (60, "", "", ("unknown", "untriaged", "unknown")),
        (60, "max_open_in_release = 0", "", ("unknown", "untriaged", "unknown")),
        (60, "max_open_critical = 2", "", ("unknown", "gate-unknown", "unknown")),
        (60, "max_open_critical = 15", "", ("go", "gates-allow", "unknown")),
        (60, NO_CRITICAL, "untriaged = []", ("go", "clear", "clear")),
        (3, NO_CRITICAL, "", ("go", "clear", "clear")),
        (3, "", "", ("go", "clear", "clear")),
    ],
)
def test_untriaged_bugs_and_the_decision(assess, untriaged, gates, faults, expected):
    rows = record() + bugs(untriaged, is_open=True, ago=70)
    report = assess(rows + bugs(5, is_open=True, priority="minor"), gates, faults)
    review, (tone, text) = report.review, said(report)
    assert (review.decision, review.decision_cause, review.standing) == expected
    assert (tone == "good") == (review.decision == "go")
    text += "".join(gate.text for gate in report.gates)
    assert bool(faults) != (f"{untriaged} open bugs have no" in text or f": {untriaged} of" in text)


@pytest.mark.parametrize(("priority", "cause"), [("", "untriaged"), ("2", "no-evidence")])
def test_no_go_without_severities_that_are_understood(assess, priority, cause):
    rows = bugs(20, milestone="2.0", priority=priority) + bugs(4, is_open=True, priority=priority)
    report = assess(rows)
    assert (report.review.open_in_release, report.review.decision_cause) == (0, cause)
    assert said(report)[0] == "unknown"


@pytest.mark.parametrize(
    ("marked", "count", "outcome"),
    [
        (bugs(4, title="Regression: slow"), None, "unknown"),
        (bugs(1, is_open=True, title="Regression: slow"), 1, "unknown"),
        (bugs(2, is_open=True, title="Regression: slow"), 2, "failed"),
        (bugs(12, title="Regression: slow"), 0, "passed"),
        (bugs(4, labels="regression"), 0, "passed"),
        (bugs(40, ago=800, labels="regression"), None, "unknown"),
    ],
)
def test_regressions_pass_only_where_they_are_marked_by_habit(assess, marked, count, outcome):
    report = assess(record() + marked, "max_open_regressions = 1")
    assert (report.data.open_regressions, report.review.open_regressions) == (count, count)
    assert report.gates[0].outcome == outcome


def test_milestones_that_went_out_of_use_prove_nothing(assess):
    rows = bugs(100, ago=800, milestone="2.0") + bugs(50) + bugs(5, is_open=True)
    assert assess(rows, "max_open_in_release = 0").gates[0].outcome == "unknown"


@pytest.mark.parametrize("cells", [{"labels": ""}, {"labels": "bug", "opened": "soon"}])
def test_a_critical_ticket_that_is_not_counted_stops_a_pass(assess, cells):
    rows = [row | {"labels": "bug"} for row in record() + bugs(3, is_open=True, priority="minor")]
    assert assess(rows).review.decision == "go"
    rows += bugs(1, is_open=True, priority="critical", **cells)
    assert assess(rows).review.decision == "unknown"
    assert assess(rows, NO_CRITICAL).gates[0].outcome == "unknown"


def test_an_export_cut_by_opening_date_stops_a_pass(assess):
    rows = record() + bugs(3, is_open=True, priority="minor")
    rows[0]["closed"] = END + dt.timedelta(90)
    assert assess(rows, NO_CRITICAL).gates[0].outcome == "unknown"


def test_without_close_dates_only_the_present_is_known(assess):
    rows, undated = record() + bugs(3, is_open=True, ago=9, priority="minor"), ["closed"]
    review = assess(rows, NO_CRITICAL, without=undated).review
    assert (review.decision, review.fixes, review.previous) == ("go", 190, [])
    rewound = assess(rows, NO_CRITICAL, as_of=END - dt.timedelta(5), without=undated)
    assert rewound.gates[0].outcome == "unknown"
    assert assess(record(), NO_CRITICAL, without=undated).gates[0].outcome == "unknown"
    assert not assess(rows, without=["closed", "milestone"]).review.sees_fixes


def test_a_median_of_a_few_dated_fixes_does_not_pass(assess):
    assert assess(bugs(9), "max_median_fix_days = 5").gates[0].outcome == "passed"
    rows = bugs(9) + bugs(40, closed="")
    assert assess(rows, "max_median_fix_days = 5").gates[0].outcome == "unknown"


@pytest.mark.parametrize("rows", [counts(3, 2, 1), bugs(9)], ids=["counts", "no status"])
def test_a_release_that_cannot_be_reviewed_gets_a_warning(assess, rows):
    for release in ("2.0", None):
        warnings = assess(rows, without=["closed", "status"], release=release).warnings
        assert ("release-not-reviewed" in [each.code for each in warnings]) == bool(release)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["check", "build"])
def test_a_lock_file_has_no_release_to_review(tmp_path, command):
    (tmp_path / "requirements.txt").write_text("sim-http==1.0\n")
    (tmp_path / "manifest.toml").write_text('[dependencies]\npath = "requirements.txt"')
    more = ["--formats", "json", "--no-cache"] if command == "build" else []
    assert '"2.0" is not reviewed' in run(command, "--release", "2.0", *more, cwd=tmp_path).stderr
