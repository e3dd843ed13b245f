"""Test effort from the file to the page, on simulated logs with known answers."""

import datetime as dt
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.errors import InputError
from reportgen.report.project_page import project_page
from reportgen.report.words import date
from reportgen.results.report import Report
from reportgen.sources.draft_manifest import draft_manifest
from tests.projects import ROOT, assess, counts, write_project
from tests.report.reading import answer, everything, panels

pytestmark = pytest.mark.slow

FALLING = np.array([80, 72, 84, 66, 60, 52, 40, 44, 24, 20, 16, 12, 4, 2])
WAVERING = np.array([20, 40, 30, 10, 36, 24, 16, 40, 28, 12, 34, 22, 38, 18])
CASES = np.array([50, 10, 90, 30, 20, 70, 100, 40, 10, 80, 60, 30, 90, 50])


def report_on(folder, failures, effort="", **columns):
    rows = [
        {"T": index + 1, "FC": int(found)} | {name: each[index] for name, each in columns.items()}
        for index, found in enumerate(failures)
    ]
    return assess(write_project(folder, rows, tables=f"[effort]\n{effort}" if effort else ""))


def running_out(exposure, total=2000):
    """Each unit of exposure finds the same share of the faults left."""
    return -np.diff(total * np.exp(-np.r_[0, np.cumsum(exposure)])).round()


def test_a_fall_that_effort_explains_is_no_improvement(tmp_path):
    blind = report_on(tmp_path / "blind", FALLING // 2)
    assert blind.verdict == "improving"
    assert blind.reliability.remaining is not None
    report = report_on(
        tmp_path / "p", FALLING // 2, "planned = { hours = [60, 40] }", hours=FALLING
    )
    assert report.verdict == "steady"
    assert "so has test effort" in report.verdict_reasons[0].text
    assert panels(report)["reliability"].headline == "Failures fell, but so did testing"
    assert panels(report)["test-effort"].headline.startswith("Less testing can explain")
    assert answer(report, "test-effort").headline == "Less testing can explain the fall in failures"
    assert report.reliability.remaining is None
    assert report.covariates.remaining is None
    assert report.covariates.plans.planned.expected == pytest.approx(50, rel=0.02)
    assert "cannot yet show how many faults remain" in everything(report, "test-effort-models")


@pytest.mark.parametrize("hours", [WAVERING, FALLING])
def test_faults_that_run_out_are_an_improvement_and_are_counted(tmp_path, hours):
    failures = running_out(hours / 200)
    report = report_on(tmp_path, failures, hours=hours)
    assert report.verdict == "improving"
    assert answer(report, "test-effort").headline.startswith("Failures are thinning out")
    left, result = 2000 - failures.sum(), report.covariates
    assert result.remaining == pytest.approx(left, rel=0.05)
    assert result.remaining_range.low < left < result.remaining_range.high
    assert re.search(r"unit of hours were \d+% lower", everything(report, "test-effort"))
    assert Report.model_validate_json(report.model_dump_json()).covariates == result


def test_a_rise_that_effort_explains_stands_but_says_so(tmp_path):
    report = report_on(tmp_path, FALLING[::-1] // 2, hours=FALLING[::-1])
    assert report.verdict == "worsening"
    assert report.verdict_reasons[0].text.startswith("Failures have risen, but so has test effort")
    assert answer(report, "test-effort").headline == "More testing can explain the rise in failures"


def test_level_failures_from_less_effort_are_bad_news(tmp_path):
    said = answer(report_on(tmp_path, [12] * 14, hours=FALLING), "test-effort")
    assert (said.headline, said.tone) == ("The same effort finds more failures than it did", "bad")


def two_activities(folder, effort):
    failures = running_out(WAVERING / 400 + CASES / 2000, 20_000)
    report = report_on(folder, failures, effort, hours=WAVERING, cases=CASES)
    return report, report.covariates.plans, 20_000 - failures.sum()


@pytest.mark.parametrize(
    ("costs", "hours", "cases"),
    [("hours = 2, cases = 1", 80, 140), ("hours = 10, cases = 1", 20, 100)],
)
def test_a_budget_goes_first_to_the_better_value(tmp_path, costs, hours, cases):
    _, plans, left = two_activities(tmp_path, f"periods = 2\nbudget = 300\ncosts = {{ {costs} }}")
    assert plans.best_split.effort == pytest.approx({"hours": hours, "cases": cases})
    found = left * -np.expm1(-hours / 400 - cases / 2000)
    assert plans.best_split.expected == pytest.approx(found, rel=0.01)
    assert plans.best_split.outside == []


def test_the_least_effort_for_a_target(tmp_path):
    _, plans, left = two_activities(tmp_path, "target = 400")
    hours = 400 * (-np.log1p(-400 / left) - 10 / 2000)
    assert plans.cheapest.effort == pytest.approx({"hours": hours, "cases": 10}, rel=0.01)
    assert plans.cheapest.expected == pytest.approx(400)


def test_effort_beyond_the_data_is_named_and_never_advised(tmp_path):
    effort = "planned = { hours = 90 }\nbudget = 1000\ntarget = 5000"
    report, plans, _ = two_activities(tmp_path, effort)
    assert plans.planned.outside == ["hours"]
    assert plans.best_split.effort == {"hours": 40, "cases": 100}
    assert plans.cheapest is None
    text = everything(report, "test-effort")
    assert "This takes hours outside the range that the data has seen" in text
    assert "assumes the recent level of cases" in text
    assert "It leaves 860 unspent" in text
    assert "more effort at once than the data has seen" in text
    assert "No effort within the range seen is expected to find 5,000 more failures" in text


def test_a_budget_below_the_least_seen_says_so(tmp_path):
    _, plans, _ = two_activities(tmp_path, "budget = 5")
    assert plans.best_split.cost == pytest.approx(5)
    assert plans.best_split.outside == ["hours", "cases"]


def test_clocks_and_running_totals_are_not_activities(tmp_path):
    (tmp_path / "manifest.toml").write_text(
        f"[faults]\npath = '{ROOT}/tests/data/effort/dmetrics1.csv'\n"
        'covariates = ["day", "tc", "ctc", "cov", "ccov"]\n'
    )
    result = assess(tmp_path).covariates
    assert [each.total_of or each.role for each in result.covariates] == [
        *("clock", "activity", "tc", "activity", "cov")
    ]
    assert list(result.plans.planned.effort) == ["tc", "cov"]
    logit = next(fit for fit in result.models if fit.id == "logit")
    assert (logit.covariates, round(logit.aic, 3)) == (["day", "tc", "ctc"], 79.074)


def test_uneven_periods_are_planned_at_the_typical_length(tmp_path):
    lengths = np.array([2, 2, 6, 2, 4, 2, 2, 2])
    hours = lengths * WAVERING[:8]
    rows = [
        {"T": t, "FC": h // 2, "hours": h} for t, h in zip(lengths.cumsum(), hours, strict=True)
    ]
    result = assess(write_project(tmp_path, rows)).covariates
    assert (result.covariates[0].least, result.covariates[0].most) == (20, 80)
    assert (result.periods[-1].start, result.periods[-1].end) == (22, 24)
    planned = result.plans.planned
    assert planned.expected == pytest.approx(planned.effort["hours"] / 2, rel=0.01)


def test_a_model_that_fails_its_check_gives_no_faults_remaining(tmp_path):
    failures = running_out(WAVERING / 100) * np.tile([1.6, 0.5], 7)
    report = report_on(tmp_path, failures, hours=WAVERING)
    assert not report.covariates.fit_check.passed
    assert report.covariates.remaining is None
    assert "only an outline" in everything(report, "test-effort")


def test_the_section_is_only_for_data_with_covariates(tmp_path):
    plain = assess(write_project(tmp_path / "plain", counts(9, 7, 5, 2)))
    assert plain.covariates.status == "skipped"
    assert "test-effort" not in project_page(plain).questions
    short = report_on(tmp_path / "short", [9, 7, 5, 2], hours=WAVERING)
    assert "has 23 failures in 4 periods" in answer(short, "test-effort").text


def test_more_covariates_than_the_periods_bear(tmp_path):
    columns = dict(zip("ABDEG", np.random.default_rng(0).integers(1, 30, (5, 6)), strict=True))
    report = report_on(tmp_path, [9, 12, 5, 7, 2, 3], **columns)
    assert max(len(fit.covariates) for fit in report.covariates.models) == 2
    assert "So few periods can bear at most 2 of the 5 covariates" in everything(
        report, "test-effort"
    )


@pytest.mark.parametrize(
    ("effort", "message"),
    [
        ("planned = { hour = 3 }", '"hour" is not a covariate.*"hours"'),
        ("costs = { sum = 3 }", '"sum" is the running total of "hours"'),
        ("planned = { hours = [1, 2] }\nperiods = 3", "covers 3 periods, but a list.* has 2"),
        ("planned = { hours = [] }", "empty"),
        ("planned = { hours = -1 }", "planned.*-1"),
        ("costs = { hours = 0 }", "costs.*greater than 0"),
    ],
)
def test_bad_settings(tmp_path, effort, message):
    with pytest.raises(InputError, match=f"(?s)manifest.toml.*{message}"):
        report_on(tmp_path, FALLING, effort, hours=WAVERING, sum=WAVERING.cumsum())


def test_a_plan_needs_covariates(tmp_path):
    with pytest.raises(InputError, match="no covariates"):
        report_on(tmp_path, FALLING, "budget = 5")


@settings(max_examples=6)
@given(
    st.lists(st.tuples(*[st.sampled_from([0, 0, 1, 2, 7, 300])] * 3), min_size=2, max_size=12),
    st.sampled_from(["", "periods = 50\nbudget = 1e9"]),
)
def test_any_log_gives_a_page(tmp_path_factory, rows, effort):
    failures, hours, cases = zip(*rows, (1, 3, 5), strict=True)
    report = report_on(tmp_path_factory.mktemp("p"), failures, effort, hours=hours, cases=cases)
    assert not re.search(r"\b(nan|inf|None)\b(?! is set)", everything(report, "test-effort"))


def test_a_rise_at_level_effort_is_bad_news(tmp_path):
    said = answer(report_on(tmp_path, FALLING[::-1], hours=WAVERING), "test-effort")
    assert (said.headline, said.tone) == ("Failures are rising, even allowing for effort", "bad")


def weekly(folder, failures, hours, tables="", faults='covariates = ["hours"]'):
    weeks = [dt.date(2025, 1, 6) + dt.timedelta(weeks=week) for week in range(len(hours))]
    rows = [
        {"week": str(week), "bugs": int(found), "hours": spent}
        for week, found, spent in zip(weeks, failures, hours, strict=True)
    ]
    return assess(write_project(folder, rows, faults=faults, tables=tables))


@pytest.mark.parametrize(
    ("keys", "rate", "basis"),
    [
        ("", 1, "assumed"),
        ("target_intensity = 10", 10, "target"),
        ("fix_effort = 1\nlate_fix_effort = 8\ndaily_effort = 10", 10, "efforts"),
    ],
)
def test_one_stopping_date_and_a_forecast_within_what_remains(tmp_path, keys, rate, basis):
    failures = running_out(WAVERING / 150)
    tables = f"[effort]\nplanned = {{ hours = 30 }}\n[release_timing]\n{keys}"
    report = weekly(tmp_path, failures, WAVERING, tables)
    left, stop = 2000 - failures.sum(), report.stop
    coming = running_out(np.full(60, 30 / 150), left * 1000) / 1000
    weeks = 14 + (coming > rate).sum()
    assert (stop.basis, stop.when.time) == (basis, pytest.approx(weeks, abs=1))
    assert stop.earliest.time <= weeks <= stop.latest.time < weeks + 12
    assert report.forecast.expected == pytest.approx(coming[:13].sum(), rel=0.05)
    assert report.forecast.low < report.forecast.expected < report.covariates.remaining
    page = project_page(report)
    assert page.first.release.answer.headline == f"Test until about {date(stop.when.date)}"
    assert "90%" not in page.first.release.answer.text
    assert "such ranges hold about four times in five." in page.first.release.answer.text
    day = " ".join(date(stop.when.date).split())
    text = " ".join(everything(report, each.id) for each in page.sections)
    assert set(re.findall(r"until about (\S+\s\S+\s\d+)", text)) == {day}
    assert not re.search("reaches the target|Target rate|least effort is|still to come", text)
    assert (report.review.decision == "hold") == (basis == "efforts")


def test_testing_less_meets_no_target(tmp_path):
    hours = np.r_[WAVERING[:11], 1, 1, 1]
    report = weekly(tmp_path, running_out(hours / 200, 300), hours)
    assert report.forecast.expected / 13 < 1
    assert report.stop.when is None
    assert project_page(report).first.release.answer.headline.startswith("Keep testing")


def test_a_model_that_fails_its_check_gives_no_date_and_no_forecast(tmp_path):
    report = weekly(tmp_path, [90, 5, 80, 70, 3, 2, 60, 4, 50, 45, 1, 30, 2, 20], WAVERING)
    assert report.stop is None
    assert "effort" not in report.forecast.method
    assert "stray from even the best" in project_page(report).first.release.answer.text


def test_a_plan_of_no_effort_finds_nothing_and_never_stops(tmp_path):
    tables = "[effort]\nplanned = { hours = 0 }\n[upgrade]\nupdate_cost = 2"
    report = weekly(tmp_path, running_out(WAVERING / 150), WAVERING, tables)
    assert report.forecast.expected < 1
    assert report.stop.when is None
    assert report.upgrade.status == "ok"


def test_effort_that_is_not_named_is_pointed_out_and_offered(tmp_path):
    failures = running_out(WAVERING / 150)
    report = weekly(tmp_path / "p", failures, WAVERING, faults="")
    assert [(each.code, '"hours"' in each.message) for each in report.warnings] == [
        ("unused-effort", True)
    ]
    assert report.upgrade.status == "skipped"
    draft = draft_manifest(next((tmp_path / "p").glob("*.csv")), tmp_path / "p")
    assert '\n# covariates = ["hours"]\n' in draft
    assert weekly(tmp_path / "q", failures, WAVERING, faults="covariates = []").warnings == []


def test_page_1_charts_the_weeks_as_logged(tmp_path):
    failures = running_out(WAVERING / 150)
    figure = project_page(weekly(tmp_path, failures, WAVERING)).first.panels[0].figure
    assert figure.chart.units == "Bugs per week"
    assert [bar.y for bar in figure.chart.series[0].points] == pytest.approx(failures)
