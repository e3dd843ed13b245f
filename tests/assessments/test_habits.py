"""A change in how a tracker is kept must not pass for a change in the software."""

import json
from collections import Counter

import numpy as np
import pytest

from benchmarks.habits import CASES, judge
from reportgen import Counts
from reportgen.assessments import reliability
from reportgen.assessments.reliability.trend import recent_trend
from reportgen.assessments.shared.series import failure_data
from reportgen.manifest.schema import Reliability
from reportgen.models.growth import MODELS
from reportgen.models.growth.profile import fit_floor
from tests.assessments import planted
from tests.projects import DATASETS, ROOT, assess, counts, tickets, write_project
from tests.report.reading import answer, everything

INPUTS = ROOT / "tests" / "inputs" / "habits"
SWEEP = "2023-05-01 12:00:00"


def codes(report):
    return [warning.code for warning in report.warnings]


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_most_planted_histories_get_the_right_verdict(tmp_path, case):
    """A quick sample; benchmarks/habits.py measures the rates."""
    verdicts = Counter(judge(case, seed, tmp_path).verdict for seed in range(4))
    right = CASES[case][1]
    if "steady" in right:
        assert sum(verdicts[each] for each in right) >= 3, verdicts
    else:  # a real change can be lost in the noise, but never turned round
        assert verdicts.keys() <= right | {"steady"}
        assert verdicts["steady"] <= 2


@pytest.mark.parametrize(
    ("case", "code"),
    [
        ("most new bugs go unlabelled", "labelling-fell"),
        ("labelling begins in earnest", "labelling-rose"),
        ("half of new bugs are closed as invalid", "dismissals-rose"),
        ("the project moves to another tracker", "tracker-deserted"),
        ("a migration brings in 400 bugs", "bulk-import"),
        ("a clean-up week", "bulk-close"),
    ],
)
def test_the_habit_is_named_with_its_date(tmp_path, case, code):
    [message] = [each.message for each in judge(case, 0, tmp_path).notices if each.code == code]
    assert "2023-" in message or "2024-" in message


def test_faults_closed_unfixed_have_no_fix_time():
    report = assess(INPUTS / "wont-do-in-fix-time.csv")
    endings = report.fix_time.outcomes.total
    assert (report.data.faults, report.data.open, report.fix_time.median_days) == (16, 1, 3)
    assert (endings.fixed, endings.wont_fix, endings.stale) == (6, 6, 3)
    assert "9 ended with no fix" in everything(report, "fix-time")
    assert sum(period.endings.closed for period in report.fix_time.outcomes.periods) == 15


def test_titles_make_up_for_labels_and_without_them_the_signal_is_withheld(tmp_path):
    report = assess(INPUTS / "labelling-stops.json")
    assert (report.data.faults, report.verdict, codes(report)) == (40, "steady", ["bugs-by-title"])
    assert "sample" not in report.model_dump_json()
    issues = json.loads((INPUTS / "labelling-stops.json").read_text())
    (tmp_path / "bare.json").write_text(json.dumps([each | {"title": "x"} for each in issues]))
    bare = assess(tmp_path / "bare.json")
    assert (bare.verdict, codes(bare)[0]) == ("not-enough-evidence", "labelling-fell")


def test_reports_that_died_away_are_an_improvement():
    report = assess(DATASETS / "tomcat-5")
    assert (report.verdict, report.reliability.recent.died_away) == ("improving", True)
    assert answer(report, "reliability").headline == "Failures are falling"


def test_a_tracker_that_dies_with_its_bugs_is_no_improvement(tmp_path):
    rows = tickets(days=1400, per_day=3, slope=-7)
    rows = [row | {"type": "Task" if row["id"] % 2 else "Bug"} for row in rows]
    assert assess(write_project(tmp_path, rows)).verdict == "not-enough-evidence"


def test_no_decay_does_not_pass_where_the_verdict_lacks_evidence(tmp_path):
    report = assess(write_project(tmp_path, counts(*[1] * 6), tables="[gates]\nno_decay = true"))
    assert (report.verdict, report.gates[0].outcome) == ("not-enough-evidence", "unknown")


def swept(resolution):
    """Three in five faults wait for a clean-up."""
    return [
        row | {"closed": SWEEP, "resolution": resolution}
        if row["id"] % 5 < 3 and row["opened"] < SWEEP
        else row | {"resolution": "Fixed" if row["closed"] else ""}
        for row in tickets(per_day=1)
    ]


def test_after_a_bulk_close_the_gate_reads_the_median_on_the_page(tmp_path):
    gates = "[gates]\nmax_median_fix_days = 200"
    report = assess(write_project(tmp_path, swept("Fixed"), tables=gates))
    median = report.fix_time.recent_median_days
    assert (report.gates[0].outcome, report.gates[0].value) == ("passed", median)
    assert f"within {median:.0f} days" in answer(report, "fix-time").text


def test_sweeping_the_backlog_away_passes_no_gate(tmp_path):
    gates = "[gates]\nmax_median_fix_days = 30\nmax_open_critical = 20"
    report = assess(write_project(tmp_path, swept("Won't Fix"), tables=gates))
    assert [gate.value <= gate.limit for gate in report.gates] == [True, True]
    assert [gate.outcome for gate in report.gates] == ["unknown", "unknown"]
    assert report.verdict == "steady"
    assert "but only by closing" in everything(report, "fix-time")


@pytest.mark.slow
@pytest.mark.parametrize(("floor", "least", "most"), [(1, 0, 4), (0, 10, 20)])
def test_faults_remaining_are_seldom_quoted_over_a_floor(floor, least, most):
    rate, quoted = 20 * np.exp(-np.arange(104) / 20) + floor, 0
    for seed in range(20):
        history = planted.counts([1] * 104, np.random.default_rng(seed).poisson(rate))
        data, recent = failure_data(history), recent_trend(history)
        result = reliability.assess(data, history.timeline, Reliability(), recent)[0]
        quoted += result.credible_remaining is not None
        assert result.floor is None or result.remaining is None
    assert least <= quoted <= most


def test_the_floor_is_the_planted_one():
    rate = 200 * np.exp(-np.arange(104) / 12) + 2
    data = Counts([1] * 104, np.random.default_rng(0).poisson(rate))
    floor = fit_floor(data, MODELS["exponential"], least_rate=0.1)
    assert floor.rate == pytest.approx(2, rel=0.2)
    assert floor.extra_aic < -10
