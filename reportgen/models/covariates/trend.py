"""Do failures per unit of effort fall or rise?

Period i expects (Σ_j w_j·x_ij)·exp(δ·t_i) failures, with no weight w_j below 0. The test is of
δ = 0, which is failures in proportion to some mix of the activities.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from reportgen.models.data import Floats
from reportgen.models.trend.laplace import LEVEL, Direction, slope_p_value

_SLOPES = np.sinh(np.linspace(-3.5, 3.5, 141))  # δ, with t running over a span of 1
_FEWEST_FAULTS = 5
_MOST_STEPS = 500


@dataclass(frozen=True, eq=False)
class YieldTrend:
    """The result of the test."""

    direction: Direction
    p_value: float | None  # None where the data is too little to test
    weights: Floats  # the mix of activities that best explains the failures with no trend


def yield_trend(times: Floats, faults: Floats, effort: Floats) -> YieldTrend:
    """A two-sided quasi-likelihood test at LEVEL. `effort` is [period, activity].

    Periods with no effort at all say nothing of failures per unit of it, and are left out.
    """
    worked = effort.any(axis=1)
    times, faults, effort = times[worked], faults[worked], effort[worked]
    if len(faults) < 2 or not faults.any():
        return YieldTrend("stable", None, 1 / np.maximum(effort.sum(axis=0), 1e-300))
    trends = np.exp(_SLOPES[:, None] * (times - times.mean()) / np.ptp(times))
    weights = _weights(faults, effort, trends)
    means = trends * (weights @ effort.T)
    deviances = 2 * (xlogy(faults, faults) - xlogy(faults, means)).sum(axis=1)
    best, steady = int(deviances.argmin()), len(_SLOPES) // 2
    freedom = len(faults) - effort.shape[1] - 1
    if freedom < 1 or faults.sum() < _FEWEST_FAULTS:
        return YieldTrend("stable", None, weights[steady])
    pearson = ((faults - means[best]) ** 2 / np.maximum(means[best], 1e-300)).sum()
    # A few stray failures where almost none are due would swell Pearson's figure without limit.
    dispersion = max(min(pearson, 2 * deviances[best]) / freedom, 1e-9)
    p_value = slope_p_value(math.sqrt(deviances[steady] - deviances[best]), dispersion, freedom)
    direction: Direction = "stable" if p_value >= LEVEL else "growth" if best < steady else "decay"
    return YieldTrend(direction, p_value, weights[steady])


def _weights(faults: Floats, effort: Floats, trends: Floats) -> Floats:
    """The likeliest weights [trend, activity], by EM. The likelihood has a single peak."""
    exposure = np.maximum(trends @ effort, 1e-300)
    found = np.full(exposure.shape, faults.sum() / effort.shape[1]) * effort.any(axis=0)
    for _ in range(_MOST_STEPS):
        weights, before = found / exposure, found
        found = weights * ((faults / np.maximum(weights @ effort.T, 1e-300)) @ effort)
        if np.abs(found - before).max() < 1e-4:
            break
    return found / exposure
