from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.models.data import Counts, Intervals
from reportgen.models.forecast import blended_forecast, scores
from reportgen.models.forecast.blend import SHIPPED
from reportgen.models.forecast.predictors import growth_curve, recent_rate

QUARTER = np.array([13.0])
LEVELS = (0.05, 0.25, 0.75, 0.95)


def weekly(faults):
    return blended_forecast(Counts(np.ones(len(faults)), faults), 13)


def daily(faults, holidays=(), design=SHIPPED):
    return blended_forecast(Counts(np.ones(len(faults)), faults), 91, holidays, design)


def assert_sane(outlook, span):
    ahead = np.r_[0, np.geomspace(span / 1e4, span * 1e3, 300)]
    quantiles = np.array([outlook.quantile(ahead, level) for level in LEVELS])
    curves = np.vstack([outlook.expected(ahead), quantiles])
    assert np.isfinite(curves).all()
    assert (curves[:, 0] == 0).all()
    assert (np.diff(curves) >= -1e-9 * curves[:, 1:]).all()
    assert (np.diff(quantiles, axis=0) >= 0).all()
    assert (quantiles[-1, 1:] > curves[0, 1:]).all()


RATES = {
    "steady": lambda rng, weeks: np.full(weeks, 8.0),
    "sparse": lambda rng, weeks: np.full(weeks, 0.5),
    "overdispersed": lambda rng, weeks: rng.gamma(2, 10, weeks),
    "drifting": lambda rng, weeks: 20 * np.exp(np.cumsum(rng.normal(0, 0.06, weeks))),
    "running out": lambda rng, weeks: 30 * np.exp(-np.arange(weeks) / 60),
}


@pytest.mark.slow
@pytest.mark.parametrize("process", RATES)
def test_intervals_hold_their_share_of_simulated_futures(process):
    rng = np.random.default_rng(1)
    held = []
    for _ in range(1000):
        faults = rng.poisson(RATES[process](rng, 169))
        outlook = weekly(faults[:-13])
        low, likely_low, likely_high, high = (outlook.quantile(QUARTER, q)[0] for q in LEVELS)
        actual = faults[-13:].sum()
        held.append([likely_low <= actual <= likely_high, low <= actual <= high])
    held_50, held_90 = np.mean(held, axis=0)
    assert 0.40 <= held_50 <= 0.62
    assert 0.85 <= held_90 <= 0.96


def test_beats_the_naive_guess_on_a_steady_rate():
    histories = np.random.default_rng(2).poisson(8, (200, 169))
    expected = np.array([weekly(faults[:-13]).expected(QUARTER)[0] for faults in histories])
    naive, actual = histories[:, -26:-13].sum(axis=1), histories[:, -13:].sum(axis=1)
    assert scores.error_ratio(expected, naive, actual) < 0.9
    assert expected.mean() == pytest.approx(8 * 13, rel=0.03)


def test_recovers_the_faults_left_when_they_run_out():
    times = np.sort(np.random.default_rng(3).exponential(100, 2000))
    outlook = blended_forecast(Intervals(np.diff(np.r_[0, times])).until(200))
    assert outlook.recent_weight < 0.25
    assert outlook.expected(np.array([100.0]))[0] == pytest.approx(
        2000 * (np.exp(-2) - np.exp(-3)), rel=0.2
    )


def test_one_period_shows_no_fall():
    assert weekly([70]).expected(np.array([1.0]))[0] == pytest.approx(70, rel=0.1)


def test_follows_a_rate_that_has_changed():
    outlook = weekly(np.random.default_rng(4).poisson([5] * 100 + [40] * 52))
    assert outlook.expected(QUARTER)[0] == pytest.approx(40 * 13, rel=0.15)


def test_a_bulk_import_is_not_carried_forward():
    faults = np.random.default_rng(5).poisson(1, 730)
    usual = daily(faults).expected(7 * QUARTER)
    faults[-5] += 2000
    assert daily(faults).expected(7 * QUARTER) == pytest.approx(usual, rel=0.2)


def test_regular_batches_are_not_taken_for_imports():
    faults = np.where(np.arange(1500) % 60 == 30, 20, 0)
    assert daily(faults).expected(np.array([360.0]))[0] == pytest.approx(120, rel=0.25)


@pytest.mark.parametrize("pace", [0.2, 1.0])
def test_learns_how_slack_the_holidays_are(pace):
    holidays = [(350 + 365 * year, 362 + 365 * year) for year in range(6)]
    rates = np.full(1800, 20.0)
    for start, end in holidays:
        rates[start:end] *= pace
    outlook = daily(np.random.default_rng(6).poisson(rates), holidays)
    during = np.diff(outlook.expected(np.array([10.0, 22.0])))[0]
    assert during == pytest.approx(12 * 20 * pace, rel=0.15)


def test_holidays_can_be_ignored():
    faults = np.full(400, 3)
    ignoring = daily(faults, [(410, 422)], replace(SHIPPED, holidays=False))
    assert ignoring.expected(7 * QUARTER) == daily(faults).expected(7 * QUARTER)


def test_the_recent_rate_is_a_weighted_average():
    rng = np.random.default_rng(7)
    lengths, faults = rng.uniform(0.5, 2, 40), rng.poisson(4, 40).astype(float)
    ends = np.cumsum(lengths)
    weights = 0.5 ** ((ends[24] - ends[:25]) / 3)
    by_hand = weights @ faults[:25] / (weights @ lengths[:25]) + 0.5 / ends[24]
    assert recent_rate(np.r_[0, ends], faults, 3).rates[24] == pytest.approx(by_hand)


@pytest.mark.parametrize("fit", [growth_curve, recent_rate])
def test_a_part_is_fitted_at_each_step_without_later_faults(fit):
    faults = np.random.default_rng(8).poisson(6, 60).astype(float)
    other = np.r_[faults[:30], 10 * faults[30:]]
    steps, ahead = np.arange(30), np.full(30, 13.0)
    first, second = (fit(np.arange(61.0), each, 10) for each in (faults, other))
    assert first.expected(steps, ahead) == pytest.approx(second.expected(steps, ahead))


def test_the_unit_of_time_does_not_matter():
    gaps = np.random.default_rng(9).exponential(np.linspace(1, 5, 80))
    hours, seconds = (
        blended_forecast(Intervals(gaps, 2)),
        blended_forecast(Intervals(gaps * 3600, 7200)),
    )
    assert seconds.expected(QUARTER * 3600) == pytest.approx(hours.expected(QUARTER))
    assert seconds.quantile(QUARTER * 3600, 0.95) == pytest.approx(hours.quantile(QUARTER, 0.95))


def test_intervals_widen_in_proportion_over_the_years():
    outlook = weekly(np.random.default_rng(10).poisson(30, 200))
    ahead = 52 * np.array([1.0, 3, 10])
    widths = outlook.quantile(ahead, 0.95) - outlook.quantile(ahead, 0.05)
    assert (np.diff(widths / outlook.expected(ahead)) > 0).all()
    assert outlook.expected(ahead) == pytest.approx(30 * ahead, rel=0.2)


def test_a_quantile_does_not_depend_on_the_other_times_asked_for():
    outlook = weekly([3, 9, 0, 4, 7, 1, 5, 5])
    assert outlook.quantile(np.array([13.0, 900.0]), 0.05)[0] == outlook.quantile(QUARTER, 0.05)[0]


@given(
    st.lists(st.tuples(st.floats(0.01, 400), st.integers(0, 10**5)), min_size=1, max_size=60),
    st.sampled_from([None, 0.25, 91]),
)
def test_any_counts_give_a_sane_outlook(periods, quarter):
    data = Counts(*zip(*periods, strict=True))
    assert_sane(blended_forecast(data, quarter, [(-3, 9), (362, 374)]), data.span)


@given(st.lists(st.just(0.0) | st.floats(1e-3, 1e7), max_size=60), st.floats(1e-3, 1e7))
def test_any_intervals_give_a_sane_outlook(gaps, quiet):
    data = Intervals(gaps, quiet)
    assert_sane(blended_forecast(data), data.span)


@pytest.mark.parametrize(
    ("count", "ratio", "held", "trust"),
    [
        (0, None, None, "untested"),
        (5, 0.5, 1.0, "untested"),
        (6, 1.0, 5 / 6, "good"),
        (20, 1.1, 0.9, "fair"),
        (20, None, 1.0, "fair"),
        (6, 0.8, 4 / 6, "fair"),
        (20, 0.8, 0.75, "poor"),
        (20, 1.3, 0.9, "poor"),
    ],
)
def test_trust_follows_its_rules(count, ratio, held, trust):
    assert scores.trust(count, 10 * count, ratio, held) == trust


@pytest.mark.parametrize("ratio", [0.3, 3.0])
def test_the_error_on_a_handful_of_faults_decides_nothing(ratio):
    assert scores.trust(10, 8, ratio, 1.0) == "fair"
