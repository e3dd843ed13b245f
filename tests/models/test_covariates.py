"""The detection models, against published values and a second, plain implementation."""

import functools
import itertools
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from reportgen.models.covariates.families import FAMILIES
from reportgen.models.covariates.fitting import goodness_of_fit, remaining_interval, select
from reportgen.models.covariates.likelihood import EffortLog
from reportgen.models.covariates.planning import (
    Choices,
    best_split,
    cheapest_split,
    expected_failures,
    prediction_interval,
)
from reportgen.models.covariates.trend import yield_trend
from tests.projects import ROOT

LINKS = ["logit", "probit", "cloglog"]
E, F, C = range(3)


def even(faults, *columns):
    return EffortLog(np.ones(len(faults)), np.array(faults, float), np.array(columns, float).T)


@functools.cache
def published(name):
    table = pd.read_csv(ROOT / f"tests/data/effort/{name}.csv").drop(columns="T", errors="ignore")
    faults = table.pop("FC" if "FC" in table else "fault")
    return even(faults, *table.to_numpy().T)


@functools.cache
def fitted(name, family):
    return {fit.subset: fit for fit in select(published(name), [family])}


@pytest.mark.parametrize(
    ("family", "subset", "aic"),
    [
        ("logit", (0, 1, 2, 3, 4), 82.895),
        ("logit", (0, 1, 2), 79.074),
        ("probit", (0, 1, 2), 80.978),
        ("cloglog", (0, 1, 2), 77.786),
    ],
)
def test_pysrats_values(family, subset, aic):
    assert fitted("dmetrics1", family)[subset].aic == pytest.approx(aic, abs=1e-3)


@pytest.mark.parametrize(
    ("family", "subset", "log_likelihood"),
    [
        ("geometric", (), -41.4682),
        ("geometric", (F,), -31.2135),
        ("geometric", (E, F, C), -28.4042),
        ("discrete-weibull-2", (), -35.3719),
        ("discrete-weibull-2", (E, F, C), -28.8130),
    ],
)
def test_values_on_c_sfrats_data(family, subset, log_likelihood):
    fit = fitted("csfrat-ds1", family)[subset]
    assert fit.log_likelihood == pytest.approx(log_likelihood, abs=1e-4)


def test_totals_on_c_sfrats_data():
    log = published("csfrat-ds1")
    totals = [
        log.total + fitted("csfrat-ds1", family)[subset].remaining(log)
        for family, subset in (("geometric", (E, F, C)), ("discrete-weibull-2", ()))
    ]
    assert totals == [pytest.approx(55.123, abs=2e-3), pytest.approx(55.9, abs=0.05)]


@pytest.mark.parametrize(
    ("name", "stepwise"),
    [
        ("dmetrics1", [79.0744, 80.9779, 77.7865]),
        ("dmetrics2", [98.0083, 97.6333, 98.2529]),
        ("dmetrics3", [94.8264, 97.8059, 94.1584]),
    ],
)
def test_selection_is_no_worse_than_pysrats_stepwise(name, stepwise):
    for link, aic in zip(LINKS, stepwise, strict=True):
        assert min(fit.aic for fit in fitted(name, link).values()) <= aic + 1e-3


def proportional(baseline):
    return lambda i, z, *own: 1 - (1 - baseline(i, *own)) ** np.exp(z)


# Each family's chance h in its published form, with bounds on its own parameters.
UNIT, REAL = (1e-4, 1 - 1e-6), (-8, 2)
PLAIN = {
    "logit": (lambda i, z, a: stats.logistic.cdf(a + z), [REAL]),
    "probit": (lambda i, z, a: stats.norm.cdf(a + z), [REAL]),
    "cloglog": (lambda i, z, a: 1 - np.exp(-np.exp(a + z)), [REAL]),
    "linear-effort": (lambda i, z: 1 - np.exp(-np.abs(z)), []),
    "geometric": (proportional(lambda i, b: b), [UNIT]),
    "negative-binomial": (proportional(lambda i, b: i * b**2 / (1 + b * (i - 1))), [UNIT]),
    "discrete-weibull-2": (proportional(lambda i, b: 1 - b ** (2 * i - 1)), [(0.9, 1 - 1e-6)]),
    "discrete-weibull-3": (proportional(lambda i, c, b: 1 - np.exp(-c * i**b)), [UNIT, (-1, 3)]),
    "s-distribution": (proportional(lambda i, p, q: p * (1 - q**i)), [UNIT, UNIT]),
    "truncated-logistic": (
        proportional(lambda i, c, d: (1 - np.exp(-1 / d)) / (1 + np.exp(-(i - c) / d))),
        [(-20, 40), (0.2, 30)],
    ),
    "ifr-salvia-bollinger": (proportional(lambda i, c: 1 - c / i), [UNIT]),
    "ifr-generalised-salvia-bollinger": (
        proportional(lambda i, c, a: 1 - c / ((i - 1) * a + 1)),
        [(0.5, 1 - 1e-6), (0, 0.2)],
    ),
}


def plain_shares(family, effort, parameters):
    beta, *own = parameters
    chances = PLAIN[family][0](np.arange(1.0, len(effort) + 1), beta * effort, *own)
    return chances * np.cumprod(np.r_[1, 1 - chances[:-1]])


def plain_fit(family, log, remaining=None):
    def loss(parameters):
        with np.errstate(all="ignore"):
            shares = plain_shares(family, log.covariates[:, F], parameters)
            total = remaining / (1 - shares.sum()) if remaining else log.total / shares.sum()
            value = -stats.poisson.logpmf(log.faults, total * shares).sum()
        return value if value < 1e6 else 1e6

    bounds = [(-0.15, 0.15), *PLAIN[family][1]]
    return optimize.differential_evolution(loss, bounds, seed=0, tol=1e-6, popsize=10)


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_reaches_the_optimum_of_a_global_search(family):
    fit, plain = fitted("csfrat-ds1", family)[(F,)], plain_fit(family, published("csfrat-ds1"))
    assert fit.log_likelihood == pytest.approx(-plain.fun, abs=2e-3)
    assert fit.parameters == len(plain.x) + 1


def test_the_ends_of_the_interval_lose_the_right_likelihood():
    log, fit = published("csfrat-ds1"), fitted("csfrat-ds1", "discrete-weibull-2")[(F,)]
    for end in remaining_interval(log, fit):
        lost = fit.log_likelihood + plain_fit("discrete-weibull-2", log, end).fun
        assert lost == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=0.02)


@pytest.mark.parametrize("family", [*LINKS, "linear-effort", "discrete-weibull-3"])
def test_failures_that_only_follow_effort_set_no_limit(family):
    hours = np.tile([10, 30, 20, 40], 4)
    log = even(hours // 2, hours)
    fit = select(log, [family])[0]
    assert fit.subset == (0,)
    assert remaining_interval(log, fit)[1] == math.inf


def test_the_prediction_continues_the_plain_model():
    log, fit = published("csfrat-ds1"), fitted("csfrat-ds1", "logit")[(F,)]
    planned = np.array([[0, 10.0, 0], [0, 30, 0]])
    effort = np.r_[log.covariates[:, F], 10, 30]
    shares = plain_shares("logit", effort, plain_fit("logit", log).x)
    plain = log.total * shares[-2:] / shares[:-2].sum()
    assert expected_failures(log, fit, planned) == pytest.approx(plain, rel=2e-3)


@pytest.mark.slow
def test_the_prediction_range_holds_about_nine_times_in_ten():
    rng, held = np.random.default_rng(0), []
    for _ in range(120):
        hours = rng.uniform(5, 40, 18)
        faults = rng.poisson(300 * plain_shares("logit", hours, (0.05, -4)))
        log = even(faults[:12], hours[:12])
        low, high = prediction_interval(log, select(log, ["logit"])[:1], hours[12:, None])
        held.append(low <= faults[12:].sum() <= high)
    assert 0.84 <= np.mean(held) <= 0.97


def test_a_wild_rival_cannot_make_the_range_narrower_than_chance():
    log = even([9, 7, 8, 5, 6], [0.3, 0.4, 0.5, 0.6, 0.7], [2, 3, 4, 2, 3], [0, 1, 0, 1, 0])
    fits, planned = select(log)[:24], np.array([[0.6, 3, 0.3]])
    chance = stats.poisson.interval(0.9, expected_failures(log, fits[0], planned).sum())
    low, high = prediction_interval(log, fits, planned)
    assert low <= chance[0] and chance[1] <= high


def test_stepwise_selection_finds_two_planted_covariates_among_ten():
    rng = np.random.default_rng(1)
    columns = rng.uniform(0, 1, (10, 40))
    faults = rng.poisson(3000 * plain_shares("logit", columns[2] + columns[7], (1, -4.5)))
    fits = select(even(faults, *columns), ["logit"])
    assert len(fits) < 2**10 / 4
    assert {2, 7} <= set(fits[0].subset) and len(fits[0].subset) <= 4
    assert fits[0].coefficients[[2, 7]] == pytest.approx([1, 1], abs=0.2)


def test_a_long_period_counts_as_the_short_ones_in_it():
    hours, lengths = np.array([10.0, 30, 20, 40, 15, 25]), np.array([1, 2, 1, 3, 1, 1])
    each = 1e6 * plain_shares("cloglog", np.repeat(hours, lengths), (0.03, -3))
    faults = np.add.reduceat(each, np.cumsum(lengths) - lengths).round()
    fit = select(EffortLog(lengths.astype(float), faults, hours[:, None]), ["cloglog"])[0]
    assert fit.coefficients == pytest.approx([0.03], rel=1e-3)


def test_the_check_fails_on_bursts():
    log = even([30, 2, 28, 1, 35, 3, 25, 2, 30, 1], [5, 6, 7, 5, 6, 7, 5, 6, 7, 5])
    assert goodness_of_fit(log, select(log, LINKS)[0]).p_value < 1e-6


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.sampled_from([1e-6, 1e6]))
def test_units_do_not_matter_and_a_further_covariate_never_fits_worse(seed, unit):
    rng = np.random.default_rng(seed)
    columns, faults = rng.uniform(0, 9, (2, 12)), rng.poisson(np.linspace(9, 2, 12))
    one, other = (
        {fit.subset: fit.log_likelihood for fit in select(even(faults, *each), ["logit"])}
        for each in (columns, columns * unit)
    )
    assert one == pytest.approx(other, abs=1e-3)
    assert all(one[a] <= one[b] + 1e-3 for a, b in itertools.product(one, one) if {*a} < {*b})


@given(st.integers(0, 10_000), st.floats(0, 1.2))
def test_the_best_split_is_that_of_linear_programming(seed, share):
    rng = np.random.default_rng(seed)
    least = rng.uniform(0, 3, 4)
    choices = Choices(
        rng.normal(1, 1, 4), rng.uniform(1, 9, 4), least, least + rng.uniform(0, 9, 4)
    )
    budget = choices.cost(least + share * (choices.most - least))
    bounds = list(zip(least, choices.most, strict=True))
    solved = optimize.linprog(-choices.gains, [choices.costs], [budget], bounds=bounds)
    assert best_split(choices, budget) == pytest.approx(solved.x, abs=1e-5)


def test_the_cheapest_split_just_reaches_its_target():
    choices = Choices(np.array([1.0, 3]), np.array([1.0, 2]), np.ones(2), np.array([10.0, 4]))

    def finds(amounts):
        return float(choices.gains @ amounts)

    assert cheapest_split(choices, finds, 15) == pytest.approx([3, 4])
    assert cheapest_split(choices, finds, 2) == pytest.approx([1, 1])
    assert cheapest_split(choices, finds, 23) is None
    assert best_split(choices, 1.5) == pytest.approx([0.5, 0.5])


def trends(slope, burstiness):
    rng, times, found = np.random.default_rng(0), np.arange(16.0), []
    for _ in range(150):
        effort = np.linspace(40, 8, 16)[:, None] * rng.uniform(0.5, 1.5, (16, 2))
        means = effort @ [0.4, 0.1] * np.exp(slope * times / 16)
        faults = rng.negative_binomial(means / (burstiness - 1), 1 / burstiness)
        found.append(yield_trend(times, faults.astype(float), effort).direction)
    return np.array(found)


@pytest.mark.slow
@pytest.mark.parametrize("burstiness", [1.01, 4])
def test_falling_effort_alone_is_seldom_taken_for_a_trend(burstiness):
    assert np.mean(trends(0, burstiness) != "stable") <= 0.08


@pytest.mark.slow
def test_a_trend_at_equal_effort_is_found():
    assert np.mean(trends(-1.5, 1.01) == "growth") > 0.9
    assert np.mean(trends(1.5, 1.01) == "decay") > 0.9
