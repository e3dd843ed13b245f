import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pydantic import ValidationError

from reportgen.assessments import release_timing
from reportgen.manifest.questions import ReleaseTiming
from tests import projects
from tests.assessments.planted import (
    START,
    Fading,
    counts,
    intervals,
    longest_list,
    release,
    tickets,
)
from tests.published import IE9, load


def assess(history, outlook=None, influence=None, **settings):
    settings = {"fix_effort": 1, "late_fix_effort": 3, "daily_effort": 2} | settings
    return release_timing.assess(history, ReleaseTiming(**settings), outlook, influence)


def steady(span=500, **releases):
    opened = np.arange(0, span, 0.5)
    listed = [release(name[1:].replace("_", "."), day) for name, day in releases.items()]
    return tickets(opened, np.ones(len(opened)), span, listed)


def reference(days):
    """Daily counts on the curve with λ0 = 30 and θ − P = 0.002."""
    found = np.round(np.log(30 * 0.002 * np.arange(days + 1) + 1) / 0.002)
    return counts(np.ones(days), np.diff(found).astype(int), "day", START)


def test_the_reference_optimum_as_a_date():
    model = assess(reference(80), influence=0.3, previous_cycle_days=92, major_releases=6).model
    assert model.optimum.day == pytest.approx(113.79, abs=0.1)
    assert model.optimum.release.date == START + dt.timedelta(113)
    assert (model.optimum.already_past, model.set_by_penalty) == (False, True)
    assert model.theta == pytest.approx(0.302, abs=1e-4)
    late = assess(
        reference(200), previous_cycle_days=92, major_releases=6, target_intensity=1
    ).model
    assert late.optimum.already_past
    assert late.life_cycle.day == pytest.approx((30 - 1) / 0.06, rel=0.01)
    assert (late.target.case, late.target.when.time) == ("ahead", pytest.approx(483.3, rel=0.01))


@pytest.mark.parametrize(("target", "case"), [(10, "reached"), (0.01, "distant")])
def test_targets_behind_and_out_of_sight(target, case):
    assert assess(reference(80), target_intensity=target).model.target.case == case


def test_ie9_has_a_pole_and_nothing_is_optimised_near_it():
    model = assess(counts(IE9.lengths, IE9.faults.astype(int), "month"), major_releases=9).model
    assert model.log_likelihood == pytest.approx(-62.7820, abs=1e-3)
    assert model.pole.time == pytest.approx(34.39, abs=0.01)
    assert (model.life_cycle.case, model.target.case) == ("pole", "never")
    assert max(point.time for point in model.optimum.curve) <= (28 + 34.4) / 2
    longer = assess(counts(IE9.lengths, IE9.faults.astype(int), "month"), previous_cycle_days=1100)
    assert (longer.model.optimum.case, longer.model.optimum.release) == ("pole", None)


def test_cycles_come_from_new_series_and_not_from_older_branches():
    result = assess(steady(v1_0=0, v1_1=100, v1_1_1=150, v2_0=400, v1_2=420, v2_0_1=450), Fading(2))
    cycle = result.cycle
    assert (cycle.basis, cycle.release, cycle.previous_days) == ("release", "2.0", 300)
    assert (cycle.recent_days.low, cycle.recent_days.high) == (100, 300)
    assert [(one.value, one.source) for one in result.model_settings[:2]] == [
        (300, "data"),
        (3, "data"),
    ]
    assert (result.advice.action, result.advice.release.time) == ("on_schedule", 700)


def test_the_manifest_says_how_many_numbers_name_a_series(tmp_path):
    releases = ["1.0,2021-01-04,", "1.1,2021-04-14,", "2.0,2022-02-08,"]
    tables = "[release_timing]\nmajor_digits = 1"
    project = projects.write_project(tmp_path, projects.tickets(), tables=tables, releases=releases)
    assert projects.assess(project).release_timing.cycle.previous_days == 400


def test_a_cycle_starts_at_its_first_prerelease():
    cycle = assess(steady(v1_0a1=10, v1_0rc1=80, v1_0=102, v2_0a1=400, v2_0b1=450)).cycle
    assert (cycle.basis, cycle.start.time, cycle.previous_days) == ("prerelease", 400, 92)
    assert cycle.overdue


def test_a_young_cycle_borrows_the_previous_ones_curve():
    model = assess(steady(v1_0=297, v1_1=497)).model
    assert (model.fitted_to, model.faults) == ("previous_cycle", 400)
    assert model.intensity_now == pytest.approx(2, rel=0.02)


def test_without_a_release_list_the_cycle_is_assumed_and_sets_no_date():
    result = release_timing.assess(steady(), ReleaseTiming(), Fading(9), None)
    assert [one.value for one in result.settings[:3]] == [1, 5, 2]  # two faults a day so far
    assert {one.source for one in result.settings + result.model_settings} == {"assumed"}
    assert (result.cycle.basis, result.cycle.due) == ("data_start", None)


def test_at_a_steady_rate_waiting_gains_nothing_at_any_effort():
    advice = assess(steady(), Fading(2)).advice
    assert (advice.action, advice.rate, advice.firm) == ("when_ready", "steady", True)
    assert {(one.range.low, one.range.high) for one in advice.effort_ranges} == {(0, None)}
    assert (advice.break_even_daily_effort, advice.target_reached) == (None, None)
    assert advice.month_delay_cost == pytest.approx(30 * (2 + 2))
    assert advice.faults_if_now.model_dump() == pytest.approx(
        {"expected": 730, "low": 657, "high": 803}
    )


def test_a_forecast_that_allows_a_steep_fall_is_not_firm():
    advice = assess(steady(), Fading(10, spread=0.5)).advice
    assert (advice.action, advice.firm) == ("when_ready", False)
    assert advice.regret > 0
    assert advice.latest.time > advice.earliest.time == 500


def test_a_falling_rate_is_worth_waiting_for_in_any_unit():
    advice = assess(steady(), Fading(8, half_life=20), target_intensity=2).advice
    assert (advice.action, advice.wait_days, advice.rate) == ("wait", 60, "falling")
    assert advice.release.date == START + dt.timedelta(560)
    assert advice.earliest.time < 560 < advice.latest.time
    assert 0 < advice.saving_range.low < advice.saving < advice.saving_range.high
    assert advice.target_reached.time == pytest.approx(540, abs=1)
    weekly = assess(counts([1] * 10, [60] * 10), Fading(56, half_life=20 / 7)).advice
    assert (weekly.wait_days, weekly.saving) == pytest.approx((60, advice.saving))
    assert assess(steady(), Fading(8, 20), longest_wait_days=30).advice.at_limit


def test_the_forecast_is_carried_over_days_with_no_known_openings():
    advice = assess(replace(steady(), span=520.0), Fading(8, half_life=20)).advice
    assert (advice.wait_days, advice.release.time) == (40, 560)


@given(st.floats(0.1, 50), st.floats(10, 2000), st.floats(0.05, 20))
def test_the_advice_holds_exactly_over_its_stated_range(rate, half_life, factor):
    history, outlook = counts([5, 5], [5, 5], "week"), Fading(7 * rate, half_life / 7)
    efforts = {"fix_effort": 1, "late_fix_effort": 25, "daily_effort": 40}
    advice = assess(history, outlook, **efforts).advice
    for one in advice.effort_ranges:
        value = max(one.value * factor, 1.01) if one.value == 25 else one.value * factor
        other = assess(history, outlook, **efforts | {one.key.split(".")[1]: value}).advice
        inside = one.range.low <= value and (one.range.high is None or value <= one.range.high)
        assert (other.action == advice.action) == inside


@example([0, 0, 0, 400], 1)
@example([400, 0, 0, 0], 0)
@given(st.lists(st.sampled_from([0, 0, 1, 5, 400]), min_size=3, max_size=30), st.integers(0, 2))
def test_any_counts_give_short_series(faults, rate):
    result = assess(counts(np.ones(len(faults)), faults), Fading(rate))
    assert result.status == ("ok" if sum(faults) >= 10 else "skipped")
    assert longest_list(result) <= 200


def test_intervals_in_days_are_fitted_as_they_are():
    gaps = load("sys1").gaps / 1000
    model = assess(intervals(gaps)).model
    assert (model.faults, model.fit[-1].fitted) == (136, pytest.approx(136))


@pytest.mark.parametrize(
    ("history", "settings", "remedy"),
    [
        (counts([1] * 30, [5] * 30, "period"), {}, "faults.unit"),
        (intervals([100] * 50, unit="second"), {}, "calendar time"),
        (counts([1] * 30, [5] * 30), {"cycle_start": START}, "faults.start"),
        (counts([1] * 30, [5] * 30), {"cycle_start": 31}, "set it earlier"),
        (counts([1] * 30, [5] * 30), {"cycle_start": 29}, "needs 10 reports"),
    ],
)
def test_what_is_lacking_is_named(history, settings, remedy):
    assert remedy in assess(history, **settings).reason


def test_late_fixes_must_cost_more():
    with pytest.raises(ValidationError, match="greater than fix_effort"):
        ReleaseTiming(fix_effort=3, late_fix_effort=2)
