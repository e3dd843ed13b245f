import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from reportgen.models.fix_time_trend import fit_trends

WEEKS = [92, 110, 71, 85, 98, 60, 77, 52, 69, 48, 57, 41, 50, 33, 44, 29, 36, 27, 30, 19, 26, 18]
WEEKS += [21, 14]


def drift(shape, t, rate, inflection=0.0):
    if shape == "delayed-s":
        return rate * t - np.log(1 + rate * t)
    return rate * t + np.log((1 + inflection * np.exp(-rate * t)) / (1 + inflection))


def log_likelihood(shape, means, total, rate, noise, inflection=0.0):
    sums = np.r_[0, np.cumsum(means)]
    steps = np.diff(drift(shape, np.arange(len(sums)), rate, inflection))
    density = stats.norm.logpdf(np.diff(-np.log(1 - sums / total)), steps, noise)
    return density.sum() - np.log(total - sums[1:]).sum()


@pytest.mark.parametrize(
    ("shape", "parameters", "expected"),
    [
        ("exponential", (1420.1, 0.079025, 0.012730), -79.978),
        ("delayed-s", (1301.4, 0.173490, 0.026327), -89.722),
        ("inflection-s", (1367.5, 0.101315, 0.013939), -79.165),
    ],
)
def test_reference_fits(shape, parameters, expected):
    fit = next(fit for fit in fit_trends(WEEKS) if fit.id == shape)
    assert (fit.total, fit.rate, fit.noise) == pytest.approx(parameters, rel=1e-4)
    assert fit.inflection == pytest.approx(0.38 if shape == "inflection-s" else 0, abs=0.005)
    assert fit.log_likelihood == pytest.approx(expected, abs=1e-3)
    assert fit.log_likelihood == pytest.approx(log_likelihood(shape, WEEKS, **fit.parameters))
    assert fit.bounded


def test_ranking_charges_for_the_extra_parameter():
    assert [fit.id for fit in fit_trends(WEEKS)] == ["exponential", "inflection-s", "delayed-s"]


@pytest.mark.parametrize(("shape", "inflection"), [("delayed-s", 0), ("inflection-s", 20)])
def test_planted_parameters_are_recovered(shape, inflection):
    wiener = np.r_[0, np.random.default_rng(3).normal(size=150).cumsum()]
    sums = 1e5 * (1 - np.exp(-drift(shape, np.arange(151), 0.03, inflection) - 0.001 * wiener))
    means, best = np.diff(sums), fit_trends(np.diff(sums))[0]
    assert best.id == shape
    assert (best.total, best.rate, best.noise) == pytest.approx((1e5, 0.03, 0.001), rel=0.1)
    start = np.log(list(best.parameters.values()))
    polished = optimize.minimize(
        lambda logs: -log_likelihood(shape, means, *np.exp(logs)),
        start,
        method="Nelder-Mead",
        options={"initial_simplex": np.vstack([start, start + np.eye(len(start)) / 100])},
    )
    assert -polished.fun < best.log_likelihood + 1e-3


def test_rising_fix_times_leave_the_total_unbounded():
    fits = {fit.id: fit for fit in fit_trends(WEEKS[::-1])}
    assert not fits["exponential"].bounded


def test_simulated_paths_average_to_the_expected_trend():
    fit, weeks = fit_trends(WEEKS)[0], np.array([1.0, 2, 10, 30])
    assert fit.simulate(weeks, 20_000).mean(axis=0) == pytest.approx(fit.expected(weeks), rel=0.01)


@given(st.lists(st.sampled_from([0, 0.01, 1, 7, 3000]), min_size=12, max_size=30))
def test_any_weeks_give_finite_fits_or_none(means):
    for fit in fit_trends(means):
        assert fit.total > sum(means)
        assert np.isfinite([fit.aic, *fit.expected(np.array([1.0, 60]))]).all()
