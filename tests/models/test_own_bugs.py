import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from reportgen.models.own_bugs import WINDOW, Cohort, Expected, fit_discovery

RATE, SCALE, SPREAD = 0.05, 300, 0.3


def simulated(random, series, gap=120, spread=SPREAD, rate=RATE):
    """Series whose bugs are found at an exponential age, `rate` for each unit of size by WINDOW."""
    cohorts = []
    for age in gap * np.arange(series, 0, -1.0):
        size, factor = random.uniform(100, 900), random.gamma(spread**-2, spread**2)
        bugs = random.poisson(rate * size * factor / -np.expm1(-WINDOW / SCALE))
        ages = np.sort(random.exponential(SCALE, bugs))
        cohorts.append(Cohort(size, age, ages[ages <= age]))
    return cohorts


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.floats(0.01, 2000), st.floats(0.3, 100))
def test_the_range_is_the_negative_binomials(mean, shape):
    law = stats.nbinom(shape, shape / (shape + mean))
    assert Expected(mean, mean**2 / shape).range == tuple(law.ppf([0.05, 0.95]))


def test_no_code_has_no_bugs():
    model = fit_discovery(simulated(np.random.default_rng(0), 5))
    assert (model.expect(0).mean, model.expect(0).range) == (0, (0, 0))


def test_the_planted_curve_and_rate_are_found():
    models = [fit_discovery(simulated(np.random.default_rng(seed), 30)) for seed in range(12)]
    ages = np.array([30, 365, 1000])
    planted = np.expm1(-ages / SCALE) / np.expm1(-WINDOW / SCALE)
    assert np.mean([model.curve(ages) for model in models], axis=0) == pytest.approx(planted, 0.08)
    assert np.mean([model.rate for model in models]) == pytest.approx(RATE, 0.08)


@pytest.mark.parametrize("spread", [0.2, 0.8])
def test_the_spread_is_learnt_and_widened_by_the_doubt_about_the_rate(spread):
    projects = (simulated(np.random.default_rng(seed), 30, spread=spread) for seed in range(12))
    assert (
        spread < np.mean([fit_discovery(each).variance ** 0.5 for each in projects]) < 1.5 * spread
    )


@pytest.mark.parametrize("age", [0, 90])
def test_ranges_hold_nine_times_in_ten_on_release_day_and_later(age):
    random, held = np.random.default_rng(1), []
    for _ in range(60):
        model = fit_discovery(simulated(random, 10))
        for new in simulated(random, 8, gap=400):
            found = new.found_by(age)
            low, high = model.expect(new.size, age, found).range
            held.append(low <= new.found_by(age + WINDOW) - found <= high)
    assert 0.87 < np.mean(held) < 0.96


def test_bugs_that_come_in_move_the_forecast_part_of_the_way():
    model = fit_discovery(simulated(np.random.default_rng(2), 10))
    usual, ahead = model.expect(500, days=90).mean, model.expect(500, 90).mean
    assert ahead < model.expect(500, 90, round(3 * usual)).mean < 3 * ahead


def test_too_few_bugs_give_no_model():
    assert fit_discovery([]) is fit_discovery([Cohort(50, 400, np.arange(4.0))]) is None


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    st.lists(
        st.tuples(st.floats(1, 1e4), st.floats(0.01, 9000), st.floats(0, 1)), min_size=1, max_size=6
    )
)
def test_bugs_all_at_one_age_still_give_a_finite_forecast(series):
    series.sort(key=lambda each: -each[1])
    model = fit_discovery([Cohort(size, age, np.full(6, age * at)) for size, age, at in series])
    expected = model.expect(100, 30, 2)
    assert 0 <= expected.range[0] <= expected.range[1]
    assert np.isfinite([expected.mean, expected.excess]).all()
