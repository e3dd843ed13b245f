from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.assessments import fix_time
from reportgen.assessments.fix_time import direction
from reportgen.assessments.fix_time.durations import Fixes, compare_groups
from reportgen.manifest.questions import FixTime
from tests.assessments.planted import counts, longest_list, tickets

SPAN = 1095


def process(seed, yearly_change=1.0, faults=1500):
    """Log-normal fix times with a median of 20 days at the end; a tenth are never fixed."""
    random = np.random.default_rng(seed)
    opened = random.uniform(0, SPAN, faults)
    days = random.lognormal(np.log(20), 1.5, faults) * yearly_change ** ((opened - SPAN) / 365)
    return opened, np.where(random.random(faults) < 0.1, np.inf, days)


def assess(history, **settings):
    return fix_time.assess(history, FixTime(**settings))


def comparison(history):
    return direction.find_direction(history, Fixes.of(history.faults, history.span), 365)[:2]


def codes(history):
    return [notice.code for notice in fix_time.notices(history)]


def test_a_dozen_faults_give_the_median_and_say_what_the_rest_needs():
    opened = [0, 11, 24, 32, 47, 58, 74, 94, 109, 126, 145, 164.4]
    result = assess(tickets(opened, [2, 0, 11, 30, np.inf, 5, 45, 8, np.inf, 19, 3, np.inf], 165))
    assert (result.median_days, result.closed_only_median_days, result.open) == (11, 8, 3)
    assert (result.direction, result.direction_tested, result.models) == ("stable", False, [])
    assert {result.trend.status, result.severity_test.status} == {"skipped"}
    assert result.open_critical is None
    assert [(one.label, one.times.faults) for one in result.quarters] == [
        ("2020 Q1", 7),
        ("2020 Q2", 5),
    ]


@pytest.mark.parametrize(("change", "expected"), [(1, "stable"), (2, "slower"), (0.5, "faster")])
def test_planted_directions_are_recovered(change, expected):
    found = [comparison(tickets(*process(seed, change, 3000), SPAN)) for seed in range(10)]
    assert [way for way, _ in found] == [expected] * 10


def test_censoring_removes_the_bias_of_closed_only_times():
    result = assess(tickets(*process(0, faults=20_000), SPAN))
    planted = 20 * np.exp(1.5 * 0.1397)  # the 5/9 quantile, as a tenth are never fixed
    assert (result.median_days, result.recent_median_days) == pytest.approx(
        (planted,) * 2, rel=0.07
    )
    assert result.quarters[-1].closed_only_median_days < planted / 2
    assert longest_list(result) <= 200


@pytest.mark.slow
@pytest.mark.parametrize("faults", [60, 600])
def test_steady_censored_histories_hold_the_level(faults):
    found = [comparison(tickets(*process(seed, faults=faults), SPAN)) for seed in range(200)]
    assert np.mean([one.status == "ok" and one.p_value < one.level for _, one in found]) <= 0.06


def test_a_significant_but_small_change_is_stable():
    way, found = comparison(tickets(*process(0, 1.15, 100_000), SPAN))
    assert found.p_value < 0.001
    assert way == "stable"


def test_an_export_of_closed_tickets_warns_and_does_not_look_faster():
    opened, days = process(0, faults=10_000)
    kept = opened + 4 * days < SPAN
    history = tickets(opened[kept], 4 * days[kept], SPAN)
    result = assess(history)
    assert codes(history) == ["no-open-faults"]
    assert result.comparison.closed_only
    assert result.direction == "stable"


def test_a_project_that_fixes_everything_at_once_is_no_cut_export():
    assert codes(tickets(np.arange(100) * 5, np.full(100, 0.5), 500)) == []


def test_a_bulk_close_warns_and_does_not_look_faster():
    opened, days = process(0, faults=4000)
    assert codes(tickets(opened, days, SPAN)) == []
    history = tickets(
        opened, np.minimum(10 * days, np.where(opened < 1080, 1080 - opened, 99)), SPAN
    )
    (notice,) = fix_time.notices(history)
    assert notice.code == "bulk-close"
    assert "2022-12-16" in notice.message
    assert assess(history).direction == "stable"


def test_severities_are_separated_when_they_differ():
    opened, days = process(1)
    severity = np.resize(["minor", "minor", "blocker", "major", ""], len(opened))
    days = np.where(severity == "blocker", days / 4, days)
    result = assess(tickets(opened, days, SPAN, severity=severity))
    assert [one.name for one in result.severities] == ["blocker", "major", "minor", "Not set"]
    assert (result.severity_test.separate, result.severity_test.fastest) == (True, "blocker")
    assert result.open_critical == ((opened + days > SPAN) & (severity == "blocker")).sum()


def test_like_severities_are_seldom_separated():
    separated = []
    for seed in range(100):
        fixes = Fixes.of(tickets(*process(seed), SPAN).faults, SPAN)
        groups = {name: fixes[first::3] for first, name in enumerate("abc")}
        separated.append(compare_groups(groups).separate)
    assert np.mean(separated) <= 0.05


def test_backlog_and_moving_average_equal_plain_counts():
    opened, days = process(2, faults=300)
    result = assess(tickets(opened, days, SPAN))
    for point in result.backlog.series:
        waiting = (opened <= point.time) & (opened + days > point.time)
        old = waiting & (opened < point.time - 90)
        assert (point.open, point.older_than_90_days) == (waiting.sum(), old.sum())
    assert sum(band.open for band in result.backlog.ages) == result.open
    for point in result.moving_average[:-1]:
        inside = (opened >= point.time - 28) & (opened < point.time) & (opened + days <= SPAN)
        assert point.days == (pytest.approx(days[inside].mean()) if inside.any() else None)


def test_the_cutoff_follows_the_fix_times_and_the_band_holds_the_weeks():
    opened = np.arange(0, SPAN, 0.25)
    days = np.random.default_rng(0).exponential(30, len(opened))
    history = tickets(opened, days, SPAN)
    trend = assess(history).trend
    assert trend.cutoff_rule == "settled"
    assert trend.settling_days == pytest.approx(30 * np.log(10), abs=10)
    assert trend.forecast.time >= SPAN + 91
    training = [point for point in trend.curve if point.time <= trend.cutoff.time]
    means = [days[(opened < one.time) & (opened >= one.time - 7)].mean() for one in training]
    held = [one.low <= mean <= one.high for one, mean in zip(training, means, strict=True)]
    assert 0.8 < np.mean(held) < 0.97
    assert not assess(tickets(opened, days * 20, SPAN)).trend.well_founded
    assert assess(history, settling_days=395).trend.cutoff.time == 700


def test_a_silent_year_is_filled_and_counted():
    opened = np.r_[0:350, 714:SPAN]
    assert assess(tickets(opened, 1 + opened % 5, SPAN)).trend.filled_weeks == 52


def test_without_close_dates_there_is_no_fix_time():
    history = tickets([0, 1, 2], [np.nan, np.inf, np.nan], 5)
    assert "close dates" in assess(history).reason
    assert assess(counts([1], [3])).status == "skipped"


@pytest.mark.slow
@given(
    st.lists(
        st.tuples(st.integers(0, 400), st.sampled_from([0, 1, 1, 50, np.inf, np.nan])),
        min_size=1,
        max_size=60,
    ),
    st.integers(1, 3),
)
def test_any_tickets_are_all_accounted_for(rows, repeats):
    opened, days = np.array(rows * repeats).T
    history = tickets(opened, days, opened.max() + 1, severity=np.resize(["a", "b"], len(days)))
    history = replace(history, faults=replace(history.faults, has_close_dates=True))
    result = assess(history)
    if np.isnan(days).all():
        assert result.status == "skipped"
    else:
        assert result.overall.faults + result.left_out == len(opened)
        assert result.backlog.series[-1].open == result.open
    assert set(codes(history)) <= {"no-open-faults", "fixed-only", "all-closed", "bulk-close"}
