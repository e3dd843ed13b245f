"""The methods that the study compares. Each turns trials into one row of figures per trial."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.stats import poisson

from benchmarks.forecast_trials import Trial
from reportgen.assessments.forecast import figures, forecast
from reportgen.assessments.shared.series import bin_days
from reportgen.models.data import Counts, FailureData, Floats
from reportgen.models.forecast.blend import Design
from reportgen.models.growth import Fit, fit_many

COLUMNS = ("expected", "low", "likely_low", "likely_high", "high")
Method = Callable[[Sequence[Trial]], Floats]


def lead(design: Design) -> Method:
    def run(trials: Sequence[Trial]) -> Floats:
        points = (
            figures(forecast(trial.known, trial.timeline, design), np.array([trial.horizon]))[0]
            for trial in trials
        )
        return np.array([[point[name] for name in COLUMNS] for point in points])

    return run


def naive(trials: Sequence[Trial]) -> Floats:
    """As many faults as in the horizon's length before the origin."""
    return _with_poisson(
        [t.known.total - float(t.known.found_by(t.known.span - t.horizon)) for t in trials]
    )


def weighted_rate(trials: Sequence[Trial]) -> Floats:
    """An exponentially weighted rate with a half-life of half the horizon: 6.5 weeks of 13."""
    return _with_poisson([_weighted(trial, 0.5) for trial in trials])


def damped_trend(trials: Sequence[Trial]) -> Floats:
    """The weighted rate, moved on by a fifth of its logarithmic lead over a slower one."""
    rates = [(_weighted(trial, 0.5), _weighted(trial, 2)) for trial in trials]
    return _with_poisson([fast * ((fast + 1) / (slow + 1)) ** 0.2 for fast, slow in rates])


def growth_curves(
    trials: Sequence[Trial], models: Sequence[str], window: int | None = None
) -> tuple[Floats, dict[str, Floats]]:
    """The curve with the best AIC at each origin, and each family on its own."""
    datasets = [_as_reported(trial, window) for trial in trials]
    fits = {model: fit_many(datasets, model) for model in models}
    aic = np.array([[fit.aic if fit else np.inf for fit in fits[model]] for model in models])
    expected = np.array(
        [list(map(_extended, fits[model], datasets, trials)) for model in models], float
    )
    chosen = expected[aic.argmin(axis=0), np.arange(len(trials))]
    return _with_poisson(chosen), dict(zip(models, map(_with_poisson, expected), strict=True))


def _extended(fit: Fit | None, data: FailureData, trial: Trial) -> float:
    return float(fit.mean(data.span + trial.horizon) - fit.mean(data.span)) if fit else 0.0


def _as_reported(trial: Trial, window: int | None) -> FailureData:
    """Tickets in the bins of the report's growth curves; only the last `window`, if given."""
    data = trial.known
    if trial.timeline.unit != "day" or not isinstance(data, Counts):
        return data
    starts = np.arange(0, len(data.faults), bin_days(data.span))
    kept = slice(-window if window else 0, None)
    return Counts(
        np.add.reduceat(data.lengths, starts)[kept], np.add.reduceat(data.faults, starts)[kept]
    )


def _weighted(trial: Trial, half_life: float) -> float:
    """Faults over the horizon at the weighted rate; `half_life` is in horizons."""
    data = trial.known
    edges = np.r_[np.arange(data.span, 1e-9, -trial.horizon / 13), 0]
    faults = -np.diff(np.r_[data.found_by(edges[:-1]), 0])
    weights = 0.5 ** (np.arange(len(faults)) / (13 * half_life))
    return float(trial.horizon * (weights @ faults) / (weights @ -np.diff(edges)))


def _with_poisson(expected: Sequence[float] | Floats) -> Floats:
    # A curve can explode past its data; the cap only keeps the quantiles computable.
    means = np.clip(expected, 0, 1e9)
    return np.column_stack([means, poisson.ppf([0.05, 0.25, 0.75, 0.95], means[:, None])])
