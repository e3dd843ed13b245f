"""Intervals, the fit check, the trend test and abrupt changes, against simulated truth."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from reportgen import Counts, Intervals, fit_growth
from reportgen.models.growth import MODELS
from reportgen.models.growth.checks import goodness_of_fit, predicted_relative_error
from reportgen.models.growth.profile import profile_interval
from reportgen.models.trend.change_point import abrupt_change
from reportgen.models.trend.laplace import LEVEL, laplace_curve, trend_test
from tests.published import IE9, load


def weekly(rng, means, burstiness=0.0):
    if burstiness:
        means = means * rng.gamma(1 / burstiness, burstiness, len(means))
    return Counts(np.ones(len(means)), rng.poisson(means))


def test_the_ends_of_a_profile_interval_lose_the_stated_likelihood():
    data = load("tomcat5_catalina")
    fit = fit_growth(data, ["gamma"])[0]

    def loss(x, remaining):
        law = stats.gamma(math.exp(x[0]), scale=math.exp(x[1]))
        means = -np.diff(law.sf(np.r_[0, data.ends])) * remaining / law.sf(data.span)
        return -stats.poisson.logpmf(data.faults, means).sum()

    start = np.log([fit.parameters["shape"], 1 / fit.parameters["rate"]])
    for end in profile_interval(data, fit.model, "remaining"):
        held = optimize.minimize(loss, start, args=(end,), method="Nelder-Mead")
        assert fit.log_likelihood + held.fun == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=0.01)


@pytest.mark.parametrize("name", ["ie9", "sys1g", "sys6g", "sys3g", "sys27g", "tomcat5_catalina"])
def test_a_fit_is_bounded_just_when_a_vast_total_is_ruled_out(name):
    data = load(name)
    fit = fit_growth(data, ["log-extreme-min"])[0]

    def loss_with_a_vast_total(shape):
        found = -1e12 * np.expm1(-1e-12 * data.total * (np.r_[0, data.ends] / data.span) ** shape)
        return -stats.poisson.logpmf(data.faults, np.diff(found)).sum()

    vast = optimize.minimize_scalar(loss_with_a_vast_total, bounds=(0.05, 9))
    assert fit.bounded == (fit.log_likelihood + vast.fun > stats.chi2.ppf(0.95, 1) / 2)
    assert fit.bounded == math.isfinite(profile_interval(data, fit.model, "remaining")[1])


@pytest.mark.slow
@pytest.mark.parametrize("burstiness", [0, 0.3])
def test_intervals_cover_the_truth(burstiness):
    rng, ends = np.random.default_rng(5), np.arange(49.0)
    means = -400 * np.diff(np.exp(-0.04 * ends))
    truth = {"remaining": 400 * math.exp(-1.92), "intensity": 16 * math.exp(-1.92)}
    held = []
    for _ in range(100):
        data = weekly(rng, means, burstiness)
        dispersion = goodness_of_fit(data, fit_growth(data, ["exponential"])[0]).dispersion
        for measure, value in truth.items():
            low, high = profile_interval(data, MODELS["exponential"], measure, max(dispersion, 1))
            held.append(low <= value <= high)
    assert 0.9 <= np.mean(held) <= 0.99


@pytest.mark.slow
def test_the_fit_check_passes_the_true_curve_and_fails_a_wrong_one():
    rng, means = np.random.default_rng(2), 40 * np.exp(-0.05 * np.arange(48))

    def rejected(model):
        samples = (weekly(rng, means) for _ in range(200))
        checks = (goodness_of_fit(data, fit_growth(data, [model])[0]) for data in samples)
        return np.mean([check.p_value < 0.05 for check in checks])

    assert 0.01 <= rejected("exponential") <= 0.09
    assert rejected("constant") == 1


def test_relative_error_of_a_constant_rate_by_hand():
    times, errors = predicted_relative_error(Counts([1] * 4, [8, 4, 0, 0]), "constant")
    assert dict(zip(times, errors, strict=True)) == pytest.approx({2: 1, 3: 1 / 3, 4: 0})


def test_relative_error_leaves_out_refits_that_meet_their_pole():
    times, errors = predicted_relative_error(
        Counts([1] * 8, [1, 3, 30, 1, 1, 1, 1, 1]), "log-poisson"
    )
    assert 3 not in times
    assert errors[-1] == pytest.approx(0, abs=1e-9)


def test_laplace_on_musas_system_1():
    assert laplace_curve(load("sys1"))[1][-1] == pytest.approx(-9.1067, abs=1e-4)
    assert trend_test(load("sys1")).direction == "growth"
    assert trend_test(IE9).direction == "decay"


def test_grouped_laplace_is_the_textbook_formula_and_standard_for_unequal_lengths():
    faults, k = np.array([9, 7, 8, 3, 4, 1]), 6
    lean = (np.arange(k) * faults).sum() - (k - 1) / 2 * faults.sum()
    textbook = lean / math.sqrt((k * k - 1) / 12 * faults.sum())
    assert trend_test(Counts([3] * k, faults)).laplace == pytest.approx(textbook)
    rng, lengths = np.random.default_rng(0), np.array([9.0, 1, 1, 4, 0.5])
    values = [laplace_curve(Counts(lengths, rng.poisson(5 * lengths)))[1][-1] for _ in range(3000)]
    assert (np.mean(values), np.std(values)) == pytest.approx((0, 1), abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("weeks", "mean", "burstiness"),
    [(104, 10, 0), (104, 10, 0.5), (104, 0.4, 2), (12, 50, 0.3), (26, 200, 1)],
)
def test_a_steady_bursty_project_shows_a_trend_no_more_often_than_the_level(
    weeks, mean, burstiness
):
    rng, runs = np.random.default_rng(weeks), 1500
    trends = [trend_test(weekly(rng, np.full(weeks, mean), burstiness)) for _ in range(runs)]
    found = sum(trend.direction != "stable" for trend in trends)
    assert found <= stats.binom.ppf(0.99, runs, LEVEL)


@pytest.mark.parametrize(("slope", "direction"), [(-1.2, "growth"), (1.2, "decay")])
def test_a_planted_trend_is_found_despite_bursts(slope, direction):
    rng, means = np.random.default_rng(1), 10 * np.exp(slope * np.linspace(0, 1, 104))
    assert (
        np.mean([trend_test(weekly(rng, means, 0.3)).direction == direction for _ in range(100)])
        > 0.9
    )


def test_a_long_silence_after_the_last_failure_counts_as_growth():
    assert trend_test(Intervals([1.0] * 40, quiet=40)).direction == "growth"
    assert trend_test(Intervals([1.0] * 40)).direction == "stable"


def test_a_step_is_found_but_not_a_slope_or_noise():
    rng, weeks = np.random.default_rng(3), np.arange(288)
    change = abrupt_change(weekly(rng, np.where(weeks < 180, 10.0, 30.0), 0.1))
    assert change.time == pytest.approx(180, abs=4)
    assert (change.rate_before, change.rate_after) == pytest.approx((10, 30), rel=0.2)
    for means in (np.full(288, 10.0), 5 * np.exp(weeks / 80)):
        assert sum(abrupt_change(weekly(rng, means, 0.3)) is not None for _ in range(200)) <= 4
