"""Profile-likelihood intervals for the measures of a fitted curve."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np

from reportgen.models.data import FailureData, Floats
from reportgen.models.growth.curves import GrowthModel, Shape
from reportgen.models.growth.fit import PEAK_MARGIN
from reportgen.models.growth.search import Search, box
from reportgen.models.optimise import Rows, maximise
from reportgen.models.roots import root

Measure = Literal["remaining", "intensity"]

# An end further than a factor e^25 from the estimate is no end.
_FURTHEST = 25.0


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

        def objective(_: Rows, points: Floats) -> Floats:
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
