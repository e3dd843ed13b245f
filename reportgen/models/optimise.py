"""Root finding, and Newton's method for many small problems at once, each in a box."""

from collections.abc import Callable
from functools import cache

import numpy as np

from reportgen.models.data import Floats, Indices

# (which problems, their points [problem, point, unknown]) -> values [problem, point].
# It returns -inf, never NaN, where the function is not defined.
Objective = Callable[[Indices, Floats], Floats]

_PROBE = 2e-4
# Long trial steps run down the ridges on which many likelihoods rise without a peak.
_STEP_SIZES = np.array([3.0, 1.0, 0.4, 0.12, 0.02])[:, None]
_LONGEST_STEP = 2.0
_SMALLEST_GAIN = 1e-6
_MOST_STEPS = 100
_MOST_ROOT_STEPS = 200


def maximise(
    objective: Objective, starts: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """Climb from each row of `starts`. Returns the points reached and their values."""
    points = np.clip(starts, lower, upper)
    rows = np.arange(len(points))
    values = objective(rows, points[:, None])[:, 0]
    rows = rows[np.isfinite(values)]
    for _ in range(_MOST_STEPS):
        if not len(rows):
            break
        here, height = points[rows], values[rows]
        around = objective(rows, here[:, None] + _stencil(here.shape[1]))
        slope, curvature = _derivatives(around - height[:, None], here.shape[1])
        free = ~((here <= lower) & (slope < 0) | (here >= upper) & (slope > 0))
        step = _newton_step(slope * free, curvature * free[:, None] * free[:, :, None])
        trials = np.clip(here[:, None] + _STEP_SIZES * step[:, None], lower, upper)
        reached = objective(rows, trials)
        best = (np.arange(len(rows)), reached.argmax(axis=1))
        gain = reached[best] - height
        points[rows] = np.where(gain[:, None] > 0, trials[best], here)
        values[rows] = np.maximum(reached[best], height)
        rows = rows[gain > _SMALLEST_GAIN]
    return points, values


@cache
def _stencil(unknowns: int) -> Floats:
    """A probe ahead on each axis, then behind; then the same on each pair's diagonal."""
    axes = np.eye(unknowns)
    first, second = _pairs(unknowns)
    diagonals = axes[first] + axes[second]
    return _PROBE * np.vstack([axes, -axes, diagonals, -diagonals])


@cache
def _pairs(unknowns: int) -> tuple[Indices, ...]:
    return np.triu_indices(unknowns, 1)


def _derivatives(rise: Floats, unknowns: int) -> tuple[Floats, Floats]:
    """Central differences, from the function's rise at each point of the stencil."""
    rise = np.maximum(rise, -1e6)
    ahead, behind = rise[:, :unknowns], rise[:, unknowns : 2 * unknowns]
    bends = ahead + behind
    curvature = bends[:, None] * np.eye(unknowns)
    if unknowns > 1:
        first, second = _pairs(unknowns)
        diagonals = rise[:, 2 * unknowns :].reshape(len(rise), 2, -1).sum(axis=1)
        mixed = (diagonals - bends[:, first] - bends[:, second]) / 2
        curvature[:, first, second] = curvature[:, second, first] = mixed
    return (ahead - behind) / (2 * _PROBE), curvature / _PROBE**2


def _newton_step(slope: Floats, curvature: Floats) -> Floats:
    """Always uphill, since each curvature counts by its size alone."""
    bends, axes = np.linalg.eigh(curvature)
    along = (axes * slope[:, :, None]).sum(axis=1) / np.maximum(np.abs(bends), 1e-9)
    return (axes * np.clip(along, -_LONGEST_STEP, _LONGEST_STEP)[:, None]).sum(axis=2)


def root(function: Callable[[float], float], a: float, b: float, tolerance: float = 1e-12) -> float:
    """A zero between `a` and `b`, where the function's signs differ, by Chandrupatla's method.

    Importing scipy.optimize for this would take as long as all the fits.
    """
    at_a, at_b = function(a), function(b)
    if min(at_a, at_b) > 0 or max(at_a, at_b) < 0:
        raise ValueError("the function has the same sign at both ends")
    share = 0.5
    for _ in range(_MOST_ROOT_STEPS):
        if at_a == 0 or at_b == 0:
            break
        # `a` is always the newest point, `b` is across the zero, and `c` is the one dropped.
        new = a + share * (b - a)
        at_new = function(new)
        if (at_new > 0) == (at_a > 0):
            c, at_c = a, at_a
        else:
            c, at_c, b, at_b = b, at_b, a, at_a
        a, at_a = new, at_new
        least_step = tolerance / 2 + 4e-16 * abs(a)
        if abs(b - a) <= 2 * least_step:
            break
        place, height = (a - b) / (c - b), (at_a - at_b) / (at_c - at_b)
        share = 0.5
        if height**2 < place and (1 - height) ** 2 < 1 - place:  # so an inverse parabola is safe
            share = at_a / (at_b - at_a) * at_c / (at_b - at_c)
            share += (c - a) / (b - a) * at_a / (at_c - at_a) * at_b / (at_c - at_b)
        margin = least_step / abs(b - a)
        share = min(max(share, margin), 1 - margin)
    return float(a if abs(at_a) < abs(at_b) else b)
