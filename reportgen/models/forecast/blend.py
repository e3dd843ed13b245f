"""The forecast: simple forecasts, weighted by how each has done on this history."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import stdtrit

from reportgen.models.data import FailureData, Floats, Indices
from reportgen.models.forecast.predictors import Predictor, RecentRate, growth_curve, recent_rate
from reportgen.models.forecast.steps import Steps, WorkingClock, in_steps, working_clock

# Between a rate that returns to its mean (0) and a random walk (1).
_DRIFT_GROWTH = 0.7
# With no past errors, s is this; the belief counts for as much as this many of them.
_PRIOR_FACTOR = 1.2
_PRIOR_ERRORS = 0.75
_PRIOR_FREEDOM = 8.0
# One bulk import should widen the intervals, not swamp them for years.
_WORST_ERROR = 6.0
_POISSON = 0.5

# Past errors lose half their weight in this many steps.
_MEMORY_STEPS = 52
# Keeps the weights finite when a predictor has never erred.
_LEAST_ERROR = 0.1
_GRID_RATIO = 1.05


class Outlook(Protocol):
    """What a decision needs: faults to come, cumulative from the end of the data. `ahead` ≥ 0."""

    def expected(self, ahead: Floats) -> Floats:
        """The central estimate at each time ahead."""

    def quantile(self, ahead: Floats, level: float) -> Floats:
        """The predictive quantile at each time ahead."""


@dataclass(frozen=True)
class Spread:
    """How far the faults to come may lie from the central estimate.

    The square root of the count is taken as Student's t about the root of the estimate μ, with
    variance s²·(1 + h/e + μ·d²·(h/q)^0.7)/4. The three terms are Poisson noise, the error in a rate
    learnt from a time e, and drift d in the rate; h is the time ahead and q the lead time.
    The factor s comes from the method's past errors on the same history.
    """

    lead: float
    drift: float
    factor: float = _PRIOR_FACTOR
    freedom: float = _PRIOR_FREEDOM

    def learnt(
        self, expected: Floats, actual: Floats, ahead: Floats, evidence: Floats, worth: Floats
    ) -> "Spread":
        """Rescaled to past forecasts, each of which is `worth` part of an independent one."""
        errors = root_error(expected, actual) / self._nominal(expected, ahead, evidence)
        # A normal law's standard deviation is √(π/2) times its mean absolute error.
        seen = np.sqrt(np.pi / 2) * np.minimum(errors, _WORST_ERROR) @ worth
        count = float(worth.sum())
        factor = float(seen + _PRIOR_FACTOR * _PRIOR_ERRORS) / (count + _PRIOR_ERRORS)
        return Spread(self.lead, self.drift, factor, _PRIOR_FREEDOM + count)

    def quantile(self, expected: Floats, ahead: Floats, evidence: float, level: float) -> Floats:
        # However regular the past, counts are given at least their Poisson noise.
        scale = np.maximum(self.factor * self._nominal(expected, ahead, evidence), _POISSON)
        return np.maximum(np.sqrt(expected) + stdtrit(self.freedom, level) * scale, 0) ** 2

    def _nominal(self, expected: Floats, ahead: Floats, evidence: Floats | float) -> Floats:
        drifted = expected * self.drift**2 * (ahead / self.lead) ** _DRIFT_GROWTH
        return _POISSON * np.sqrt(1 + ahead / evidence + drifted)


def root_error(expected: Floats, actual: Floats) -> Floats:
    """Error on Anscombe's scale, where Poisson noise is the same size for busy and quiet times."""
    return np.abs(np.sqrt(actual + 3 / 8) - np.sqrt(expected + 3 / 8))


@dataclass(frozen=True)
class Design:
    """The forecast's tuning constants. Times are in steps: weeks, given a year of dates or more.

    The study in benchmarks/ varies them. A recent rate alone does badly on test logs, and the
    curve alone on trackers; a third part or a damped trend helps neither.
    """

    half_lives: tuple[float, ...] = (3.0,)
    """One weighted recent rate for each."""
    curve: bool = True
    """Whether a growth curve over the whole history competes with those rates."""
    curve_half_life: float = 104.0
    """Older faults count for less in the curve's likelihood."""
    sharpness: float = 1.0
    """How strongly past error decides the weights; 0 ignores it."""
    credible_faults: float = 20.0
    """A recent rate that rests on this many faults has its weight halved."""
    trim_bursts: bool = True
    """It gains nothing on the study's histories, and is there for bulk imports."""
    holidays: bool = True
    drift: float = 0.15
    """The relative change in the rate to allow for over 13 steps, before past errors rescale it."""


SHIPPED = Design()


@dataclass(frozen=True, eq=False)
class BlendedForecast:
    """An `Outlook`: faults to come, cumulative from the end of the data."""

    span: float
    clock: WorkingClock
    predictors: tuple[Predictor, ...]
    weights: Floats
    evidence: float
    spread: Spread

    @property
    def recent_weight(self) -> float:
        """The share of the forecast that follows the recent rate; the rest follows the curve."""
        return float(
            self.weights @ [isinstance(predictor, RecentRate) for predictor in self.predictors]
        )

    def expected(self, ahead: Floats) -> Floats:
        worked = self._worked(ahead)
        return self._expected(worked.ravel()).reshape(worked.shape)

    def quantile(self, ahead: Floats, level: float) -> Floats:
        worked = self._worked(ahead)
        # Far ahead, the spread outgrows the estimate and a low quantile would turn down. Faults
        # found stay found, so it is held at its peak, on a grid that is the same for every call.
        first = self.spread.lead / 100
        count = math.ceil(math.log(worked.max(initial=first) / first, _GRID_RATIO)) + 1
        grid = first * _GRID_RATIO ** np.arange(count)
        values = self.spread.quantile(self._expected(grid), grid, self.evidence, level)
        held = np.maximum.accumulate(values)
        return np.asarray(np.interp(worked, np.r_[0.0, grid], np.r_[0.0, held]))

    def _worked(self, ahead: Floats) -> Floats:
        return np.asarray(self.clock.between(self.span, self.span + np.asarray(ahead, float)))

    def _expected(self, worked: Floats) -> Floats:
        last = np.full(len(worked), -1)
        return self.weights @ np.array(
            [predictor.expected(last, worked) for predictor in self.predictors]
        )


def blended_forecast(
    data: FailureData,
    quarter: float | None = None,
    holidays: Sequence[tuple[float, float]] = (),
    design: Design = SHIPPED,
) -> BlendedForecast:
    """Forecast from the end of `data`.

    `quarter` is a quarter of a year in the data's unit, if that is calendar time. `holidays`
    are the starts and ends of slack times, past and to come, in order.
    """
    steps = in_steps(data, quarter)
    clock = working_clock(data, holidays if design.holidays else ())
    edges = clock.between(0, steps.edges)
    faults = steps.trimmed if design.trim_bursts else steps.faults
    predictors: list[Predictor] = [
        recent_rate(edges, faults, h * steps.width) for h in design.half_lives
    ]
    if design.curve:
        predictors.append(growth_curve(edges, faults, design.curve_half_life * steps.width))

    origins, until, worth = _trials(steps)
    ahead = edges[1:][until] - edges[1:][origins]
    found = np.cumsum(steps.faults)
    actual = found[until] - found[origins]
    forecasts = np.array([predictor.expected(origins, ahead) for predictor in predictors])

    # The likelihood of each predictor's past errors under a Laplace law of its own scale.
    errors = root_error(forecasts, actual) @ worth + _LEAST_ERROR
    weights = (errors.min() / errors) ** (design.sharpness * worth.sum())
    weights *= _credibility(predictors, steps.width, design.credible_faults)
    weights /= weights.sum()

    # The predictors share their data, so their standard errors add.
    evidence = (weights @ np.array([predictor.evidence**-0.5 for predictor in predictors])) ** -2
    spread = Spread(steps.lead, design.drift).learnt(
        weights @ forecasts, actual, ahead, evidence[origins], worth
    )
    return BlendedForecast(
        data.span, clock, tuple(predictors), weights, float(evidence[-1]), spread
    )


def _trials(steps: Steps) -> tuple[Indices, Indices, Floats]:
    """Each past stretch of one lead time: the step before it, its last step, and its worth.

    Stretches overlap, so each is worth a part of an independent trial, and less as it ages.
    """
    ends = steps.edges[1:]
    until = np.searchsorted(ends, ends + steps.lead * (1 - 1e-6))
    origins = np.flatnonzero((until < len(ends)) & (ends >= steps.lead / 2))
    until = until[origins]
    share = np.minimum(np.diff(steps.edges)[origins] / steps.lead, 1)
    age = (ends[-1] - ends[until]) / steps.width
    return origins, until, share * 0.5 ** (age / _MEMORY_STEPS)


def _credibility(predictors: Sequence[Predictor], step: float, credible_faults: float) -> Floats:
    """Discount a recent rate that rests on few faults: it is mostly noise.

    Faults are counted at the highest rate of any predictor, as a sudden silence is evidence too.
    """
    rate = (
        max(predictor.expected(np.array([-1]), np.array([step]))[0] for predictor in predictors)
        / step
    )
    behind = rate * np.array([predictor.evidence[-1] for predictor in predictors])
    recent = [isinstance(predictor, RecentRate) for predictor in predictors]
    return np.where(recent, behind / (behind + credible_faults), 1.0)
