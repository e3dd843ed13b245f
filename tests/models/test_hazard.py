import numpy as np
import pytest
from scipy import optimize

from reportgen.models.data import Intervals
from reportgen.models.porting import (
    Hazard,
    fit_hazard,
    importance_interval,
    look_ahead,
    relative_errors,
)
from tests.published import load

PAPER = Hazard(upstream_rate=0.96910, own_rate=0.02519, settling=0.04168, own_faults=99.9653)


def simulated(hazard, failures, seed):
    return Intervals(
        np.random.default_rng(seed).exponential(1 / hazard.rate(np.arange(failures) + 1))
    )


def test_the_papers_figures():
    assert PAPER.upstream_importance == pytest.approx(0.9747, abs=5e-5)
    assert PAPER.reliability(90, 2) == pytest.approx(0.0974, abs=5e-5)


@pytest.mark.parametrize(
    ("name", "expected"), [("sys1", 9.78118e7), ("sys3", 1.81622e8), ("sys6", 1.35477e6)]
)
def test_reference_least_squares(name, expected):
    data = load(name)
    assert fit_hazard(data, "least_squares").squared_error(data) == pytest.approx(
        expected, rel=1e-5
    )


def test_system_1_has_its_own_faults_on_the_bound():
    fit = fit_hazard(load("sys1"), "least_squares")
    assert (fit.upstream_importance, fit.own_faults) == pytest.approx((0.913, 136), abs=5e-4)


@pytest.mark.parametrize("name", ["sys1", "sys6", "ss1a"])
def test_an_independent_search_finds_no_higher_likelihood(name):
    data = load(name)
    scale, numbers = data.total / data.span, np.arange(1, data.total + 2)[:, None]
    waits = np.r_[data.gaps, data.quiet][:, None]

    def cost(point):
        first, second, alpha, spare = point
        upstream = np.exp(first) * (1 - alpha * np.exp(-alpha * numbers)) ** (numbers - 1)
        rates = scale * (upstream + np.exp(second) * (data.total + spare - numbers + 1))
        return (rates * waits).sum(axis=0) - np.log(rates[:-1]).sum(axis=0)

    bounds = [(-8, 2), (-10, 0), (-1 / data.total, 0.99), (0, 200)]
    found = optimize.differential_evolution(
        cost, bounds, seed=0, tol=1e-6, vectorized=True, updating="deferred"
    )
    assert fit_hazard(data, "likelihood").log_likelihood(data) > -found.fun - 1e-3


@pytest.mark.parametrize("planted", [PAPER, Hazard(1, 0.01, -0.012, 120)])
def test_exact_mean_gaps_give_back_the_parameters(planted):
    data = Intervals(1 / planted.rate(np.arange(1, 90)))
    for method in ("least_squares", "likelihood"):
        assert vars(fit_hazard(data, method)) == pytest.approx(vars(planted), rel=0.02)


def test_a_long_log_is_fitted_in_runs():
    planted, numbers = Hazard(1, 1e-4, 1e-4, 60_000), np.arange(1, 50_000, 1000)
    fit = fit_hazard(simulated(planted, 50_000, 0), "likelihood")
    assert fit.rate(numbers) == pytest.approx(planted.rate(numbers), rel=0.05)


def test_the_upstream_term_cannot_overflow():
    assert np.isfinite(Hazard(1, 1, -0.99, 10).rate(np.arange(1, 5000))).all()


@pytest.mark.slow
def test_the_importance_interval_covers_the_planted_value():
    logs = [simulated(PAPER, 89, seed) for seed in range(12)]
    ranges = [importance_interval(log, fit_hazard(log, "likelihood")) for log in logs]
    assert sum(low <= PAPER.upstream_importance <= high for low, high in ranges) >= 10


def test_a_flat_upstream_term_cannot_be_told_from_more_own_faults():
    log = simulated(Hazard(1, 0.05, 0.01, 400), 400, 0)
    assert importance_interval(log, fit_hazard(log, "likelihood"))[0] == 0


def test_a_rising_upstream_term_narrows_the_importance_interval():
    log = simulated(Hazard(1, 0.05, -0.003, 400), 400, 0)
    low, high = importance_interval(log, fit_hazard(log, "likelihood"))
    assert 0.85 < low < 1 / 1.05 < high < 0.99


def test_looking_ahead_stops_where_failures_run_out():
    ahead = look_ahead(Hazard(0, 0.5, 0, 12), Intervals(np.ones(10)), 10)
    assert ahead.rates.tolist() == [1, 0.5, 0]
    assert ahead.times.tolist() == [0, 1, 3]
    assert ahead.first_reaching(2) == 1
    assert ahead.costs(fix=1, field=3, porting=2, service_time=10).tolist() == [30, 18, 8]
    assert ahead.break_even(fix=1, field=3, service_time=10) == 14


def test_a_steady_log_is_predicted_without_error():
    errors = relative_errors(Intervals(np.full(40, 2.0)))
    assert len(errors) == 8
    assert max(abs(error) for _, error in errors) < 0.01
