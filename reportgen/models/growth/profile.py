"""Profile likelihoods of a fitted curve: intervals for its measures, and a floor under its rate.

A floor is a constant rate added to a finite curve. Under it faults never run out, so where it fits
no count of those remaining can be given.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import xlogy

from reportgen.models.data import FailureData, Floats, Indices
from reportgen.models.growth.curves import EXPONENTIAL, GrowthModel, Shape
from reportgen.models.growth.fit import PEAK_MARGIN
from reportgen.models.growth.search import Search, box
from reportgen.models.optimise import maximise, root
from reportgen.models.trend.laplace import in_blocks

Measure = Literal["remaining", "intensity"]

# An end further than a factor e^25 from the estimate is no end.
_FURTHEST = 25.0
_BLOCKS = 48
# The floor's share of all the faults seen.
_SHARES = np.r_[0.0, np.geomspace(0.005, 0.9, 30)]


def profile_interval(
    data: FailureData, model: GrowthModel, measure: Measure, dispersion: float = 1.0
) -> tuple[float, float]:
    """The 95% interval of a measure at the end of the data. It may reach 0 or infinity."""
    search = Search([data])
    sample, only = search.sample, np.arange(1)
    best, height = search.best(model)

    def log_estimate(shape: Shape) -> Floats:
        return math.log(data.total) + _log_per_fault(model, measure, sample.frames[0], shape)

    centre = log_estimate(sample.shapes(model, only, best[:, None])).item()
    if not centre > -700:
        return 0.0, 0.0
    reached = {0.0: best[0]}

    def drop(offset: float) -> float:
        """The likelihood lost by holding the measure at e^offset times its estimate."""

        def objective(_: Indices, points: Floats) -> Floats:
            shape = sample.shapes(model, only, points)
            # Holding the measure fixes M(T), here as ln(M(T) / faults seen).
            excess = np.clip(centre + offset - log_estimate(shape)[..., 0], -1e6, 50)
            value = sample.shape_likelihood(model, only, shape)
            value = value + data.total * (excess - np.expm1(excess))
            return np.where(np.isfinite(value), value, -np.inf)

        start = reached[min(reached, key=lambda known: abs(known - offset))][None]
        if not model.axes:
            return float(height[0] - objective(only, start[None])[0, 0])
        points, values = maximise(objective, start, *box(model))
        reached[offset] = points[0]
        return min(float(height[0] - values[0]), 1e9)

    step = 1 / math.sqrt(data.total)
    margin = PEAK_MARGIN * dispersion
    # Asked of the limiting curve, since a walk would end only at the edge of the search.
    endless = (
        measure == "remaining" and model.limit and height - search.best(model.limit)[1] <= margin
    )
    low = _crossing(drop, margin, -step)
    high = math.inf if endless else _crossing(drop, margin, step)
    return math.exp(centre + low), math.exp(centre + high)


def _log_per_fault(model: GrowthModel, measure: Measure, span: Floats, shape: Shape) -> Floats:
    """ln(measure / M(T))."""
    with np.errstate(all="ignore"):  # far tails, which the likelihood rules out
        log_share = np.log(model.curve(span, shape))
        if measure == "remaining":
            return -model.hazard(span, *shape) - log_share
        return model.log_rate(span, *shape) - log_share


def _crossing(drop: Callable[[float], float], margin: float, step: float) -> float:
    """Walk outwards in growing steps, each starting from the last, then close in."""
    drops = {0.0: 0.0}

    def past_margin(offset: float) -> float:
        if offset not in drops:
            drops[offset] = max(drop(offset), 0.0)
        return math.sqrt(drops[offset]) - math.sqrt(margin)

    inside, outside = 0.0, step
    while past_margin(outside) < 0:
        if abs(outside) > _FURTHEST:
            return math.copysign(math.inf, step)
        inside, outside = outside, outside * 1.8
    return root(past_margin, inside, outside, abs(step) / 1000)


@dataclass(frozen=True)
class Floor:
    """The best curve with a floor, set against the best finite curve."""

    rate: float
    extra_aic: float  # below zero where the floor fits better


def fit_floor(data: FailureData, rival: GrowthModel, least_rate: float) -> Floor | None:
    """Fit a floor of at least `least_rate` under the exponential curve, and under `rival`."""
    blocks = in_blocks(data, _BLOCKS)
    allowed = _SHARES * data.total / data.span >= least_rate
    if not allowed[1:].any():
        return None
    search = Search([blocks])
    profiles = {model: _profile(search, model) for model in (EXPONENTIAL, rival)}
    plain = 2 * len(rival.names) - 2 * profiles[rival][0]
    aics = np.array([2 * (len(model.names) + 1) - 2 * each for model, each in profiles.items()])
    aics = np.where(allowed & (_SHARES > 0), aics.min(axis=0), np.inf)
    return Floor(float(_SHARES[aics.argmin()] * data.total / data.span), float(aics.min() - plain))


def _profile(search: Search, model: GrowthModel) -> Floats:
    """The highest shape likelihood at each of the floor's shares."""
    sample, only = search.sample, np.arange(1)
    steady = np.diff(sample.times) / sample.times[..., -1:]

    def objective(rows: Indices, points: Floats) -> Floats:
        share = _SHARES[rows, None, None]
        with np.errstate(all="ignore"):  # far tails, which end as −inf
            curve = model.curve(sample.times, sample.shapes(model, only, points))
            chances = (1 - share) * np.diff(curve) / curve[..., -1:] + share * steady
            values = xlogy(sample.weights, chances).sum(axis=-1)
        return np.where(np.isfinite(values), values, -np.inf)

    starts = np.repeat(search.best(model)[0], len(_SHARES), axis=0)
    return maximise(objective, starts, *box(model))[1]
