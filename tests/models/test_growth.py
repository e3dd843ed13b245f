import csv
import math
import pickle
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from reportgen import Counts, Intervals, fit_growth
from reportgen.models.growth import FINITE, MODELS, fit_given, fit_many
from tests.published import DATA, IE9, load

REFERENCE = list(csv.DictReader((DATA / "log-likelihoods.csv").read_text().splitlines()))
PAPER = {"total": 1817.9, "location": 60.28, "scale": 14.99}
LAWS = {
    "normal": stats.norm,
    "logistic": stats.logistic,
    "extreme-max": stats.gumbel_r,
    "extreme-min": stats.gumbel_l,
}


@cache
def fits_of(name):
    return {fit.id: fit for fit in fit_growth(load(name))}


def scipy_mean(model, p, t):
    """M(t) as the docs define it, from SciPy's distributions."""
    form, _, law = model.partition("-")
    with np.errstate(all="ignore"):
        if law in LAWS and form == "truncated":
            law = LAWS[law](p["location"], p["scale"])
            return -p["total"] * np.expm1(law.logsf(t) - law.logsf(0))
        if law in LAWS:
            return p["total"] * LAWS[law](p["location"], p["scale"]).cdf(np.log(t))
    return {
        "exponential": lambda: p["total"] * stats.expon.cdf(t * p["rate"]),
        "gamma": lambda: p["total"] * stats.gamma.cdf(t * p["rate"], p["shape"]),
        "delayed-s": lambda: p["total"] * stats.gamma.cdf(t * p["rate"], 2),
        "pareto": lambda: p["total"] * stats.lomax.cdf(t, p["shape"], scale=p["scale"]),
        "log-poisson": lambda: np.log1p(p["initial_intensity"] * p["decay"] * t) / p["decay"],
        "power-law": lambda: (t / p["scale"]) ** p["exponent"],
        "constant": lambda: p["rate"] * t,
    }[model]()


def scipy_likelihood(model, parameters, data):
    means = np.diff(scipy_mean(model, parameters, np.r_[0, data.ends]))
    with np.errstate(all="ignore"):
        return stats.poisson.logpmf(data.faults, means).sum()


@pytest.mark.parametrize("name", sorted({row["dataset"] for row in REFERENCE}))
def test_every_fit_reaches_the_best_known_likelihood(name):
    best = {row["model"]: float(row["best_known"]) for row in REFERENCE if row["dataset"] == name}
    assert set(best) == set(FINITE)
    short = {
        m: known for m, known in best.items() if fits_of(name)[m].log_likelihood < known - 0.05
    }
    assert not short


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", ["tomcat5_catalina", "sys27g", "ie9"])
def test_reported_parameters_give_the_reported_likelihood(name, model):
    fit = fits_of(name)[model]
    assert scipy_likelihood(model, fit.parameters, load(name)) == pytest.approx(
        fit.log_likelihood, abs=1e-3
    )


@pytest.mark.parametrize("model", MODELS)
def test_likelihood_of_exact_times_is_that_of_the_curve(model):
    data, fit = load("sys1"), fits_of("sys1")[model]
    above, below = (scipy_mean(model, fit.parameters, data.times * f) for f in (1.001, 0.999))
    rates = (above - below) / (0.002 * data.times)
    expected = np.log(rates).sum() - scipy_mean(model, fit.parameters, data.span)
    assert fit.log_likelihood == pytest.approx(expected, abs=0.01)
    assert fit.intensity(data.times) == pytest.approx(rates, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("model", [model for model in FINITE if model.partition("-")[2] in LAWS])
def test_a_slow_global_search_finds_nothing_better(model):
    rng = np.random.default_rng(len(model))
    data = Counts(np.ones(14), rng.poisson(rng.gamma(2, 8, 14) * np.hanning(20)[2:16]))

    def loss(x):
        parameters = {"total": 1.0, "location": x[0], "scale": math.exp(x[1])}
        with np.errstate(all="ignore"):
            parameters["total"] = data.total / scipy_mean(model, parameters, data.span)
            value = scipy_likelihood(model, parameters, data)
        return -value if np.isfinite(value) else 1e9

    slow = optimize.differential_evolution(loss, [(-20, 40), (-3, 4)], seed=1, popsize=8, tol=1e-4)
    assert fit_growth(data, [model])[0].log_likelihood >= -slow.fun - 0.01


def test_ie9_has_no_bounded_fit_and_the_papers_point_is_not_the_best():
    assert not any(fit.bounded for fit in fits_of("ie9").values())
    assert fit_given(IE9, "truncated-extreme-min", PAPER).aic == pytest.approx(133.423, abs=1e-3)
    assert fits_of("ie9")["truncated-extreme-min"].aic == pytest.approx(133.12, abs=0.01)


@pytest.mark.parametrize(
    ("name", "likelihood", "initial", "decay", "pole"),
    [
        ("ie9", -62.7820, 2.93737, -0.00989892, 34.39),
        ("sys27g", -84.2475, 1.90526, 0.0608814, None),
    ],
)
def test_log_poisson_reference_values(name, likelihood, initial, decay, pole):
    fit = fits_of(name)["log-poisson"]
    assert fit.log_likelihood == pytest.approx(likelihood, abs=1e-4)
    assert fit.parameters == pytest.approx({"initial_intensity": initial, "decay": decay}, rel=1e-4)
    assert fit.pole == (pytest.approx(pole, abs=0.01) if pole else None)


def test_planted_parameters_are_recovered():
    planted = {"total": 20_000, "shape": 2.5, "rate": 0.1}
    means = np.diff(scipy_mean("gamma", planted, np.arange(61.0)))
    best = fit_growth(Counts(np.ones(60), np.random.default_rng(0).poisson(means)))[0]
    assert (best.id, best.bounded) == ("gamma", True)
    assert best.parameters == pytest.approx(planted, rel=0.03)


def test_measures_of_a_known_curve():
    fit = fit_given(IE9, "exponential", {"total": 200, "rate": 0.1})
    assert fit.remaining(10) == pytest.approx(200 / math.e)
    assert fit.reliability(10, 0.1) == pytest.approx(
        math.exp(-200 * (1 / math.e - math.exp(-1.01)))
    )
    assert fit.time_to_intensity(1, now=10, latest=50) == pytest.approx(10 * math.log(20), abs=1e-3)
    assert fit.time_to_intensity(1, now=10, latest=20) is None
    assert fit.time_to_intensity(50, now=10, latest=20) == 10


@pytest.mark.parametrize("name", ["sys1", "sys5g"])
def test_a_batch_gives_the_same_fits_as_one_by_one(name):
    data = load(name)
    parts = [data.until(share * data.span) for share in (0.3, 0.6, 1)]
    together = [fit.log_likelihood for fit in fit_many(parts, "log-logistic")]
    alone = [fit_growth(part, ["log-logistic"])[0].log_likelihood for part in parts]
    assert together == pytest.approx(alone, abs=1e-3)


def test_no_faults_leave_only_a_rate_of_zero():
    assert [fit.parameters for fit in fit_growth(Counts([1, 1, 1], [0, 0, 0]))] == [{"rate": 0}]


def test_even_counts_are_constant_and_unbounded():
    fits = fit_growth(Counts([1] * 4, [5] * 4))
    assert fits[0].parameters == {"rate": 5}
    assert not any(fit.bounded for fit in fits if fit.id in FINITE)


def test_tied_failures_do_not_win_with_a_spike():
    assert [fit.id for fit in fit_growth(Intervals([4, 0, 0], quiet=2))] == ["constant"]


@pytest.mark.parametrize(
    "make",
    [
        lambda: Counts([1, 1], [1]),
        lambda: Counts([1, 0], [1, 1]),
        lambda: Counts([1], [0.5]),
        lambda: Counts([1], [math.nan]),
        lambda: Intervals([1, -1]),
        lambda: Intervals([0, 0]),
        lambda: fit_growth(IE9, ["weibull"]),
    ],
)
def test_bad_arguments_are_refused(make):
    with pytest.raises(ValueError, match=r"must|unknown model"):
        make()


periods = st.lists(st.tuples(st.floats(0.1, 50), st.integers(0, 500)), min_size=1, max_size=25)
gaps = st.lists(st.just(0.0) | st.floats(0.01, 1e4), min_size=1, max_size=25)


@pytest.mark.slow
@given(
    periods.map(lambda rows: Counts(*zip(*rows, strict=True)))
    | st.builds(Intervals, gaps, st.floats(0.01, 1e4))
)
def test_any_data_gives_a_finite_ranking_that_ends_at_the_total(data):
    fits = fit_growth(data)
    scores = [round(fit.aic, 3) for fit in fits]
    assert fits
    assert scores == sorted(scores)
    for fit in fits:
        assert np.isfinite([fit.aic, *fit.parameters.values()]).all()
        assert fit.mean(data.span) == pytest.approx(data.total)


@pytest.mark.slow
@given(st.lists(st.integers(1, 60), min_size=4, max_size=20), st.sampled_from([1e-4, 7, 1e6]))
def test_the_unit_of_time_changes_nothing_and_wider_families_fit_no_worse(faults, unit):
    fits, scaled = (
        {fit.id: fit.log_likelihood for fit in fit_growth(Counts([length] * len(faults), faults))}
        for length in (1, unit)
    )
    assert scaled == pytest.approx(fits, abs=0.02)
    for wide, narrow in [
        ("gamma", "delayed-s"),
        ("gamma", "power-law"),
        ("pareto", "exponential"),
        ("truncated-logistic", "exponential"),
        ("log-extreme-min", "power-law"),
        ("log-poisson", "constant"),
    ]:
        assert fits[wide] >= fits[narrow] - 0.02


def test_a_fit_can_be_sent_to_another_process():
    for fit in fit_growth(Counts([1] * 8, [30, 21, 17, 11, 9, 4, 4, 2])):
        copy = pickle.loads(pickle.dumps(fit))
        assert copy.model is fit.model
        assert (copy.parameters, copy.mean(5)) == (fit.parameters, fit.mean(5))
