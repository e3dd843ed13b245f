"""How well a fitted detection model describes the data, and how far it bounds the faults left."""

import math

import numpy as np

from reportgen.models.covariates.fitting import Fit, free_parameters, rescaled, starting_points
from reportgen.models.covariates.likelihood import EffortLog, climb
from reportgen.models.data import Floats
from reportgen.models.growth.checks import Goodness, pearson_test
from reportgen.models.growth.fit import PEAK_MARGIN

_FEWEST_EXPECTED = 2  # per block. Test logs are short, and 5 would leave most of them unchecked
_FEWEST_REMAINING = 0.01
_ENDLESS = 1e4  # times the faults found


def goodness_of_fit(log: EffortLog, fit: Fit) -> Goodness | None:
    """Pearson's test on blocks of periods. None when there are too few failures for one."""
    seen, due = np.cumsum(log.faults), np.cumsum(fit.means(log))
    return pearson_test(seen, due, fit.parameters, _FEWEST_EXPECTED)


def remaining_interval(log: EffortLog, fit: Fit, dispersion: float = 1.0) -> tuple[float, float]:
    """The 95% profile-likelihood interval of the faults remaining. It may reach 0 or infinity."""
    margin = PEAK_MARGIN * dispersion
    coarse = np.geomspace(_FEWEST_REMAINING, _ENDLESS * log.total, 16)
    centre = min(max(fit.remaining(log), coarse[0]), coarse[-1])
    held = np.unique(np.r_[coarse, centre])
    inside = np.flatnonzero((_drops(log, fit, held) <= margin) | (held == centre))
    first, last = inside[0], inside[-1]
    low = _crossing(log, fit, margin, held[first], held[first - 1]) if first else 0.0
    if last == len(held) - 1:
        return low, math.inf
    return low, _crossing(log, fit, margin, held[last], held[last + 1])


def _crossing(log: EffortLog, fit: Fit, margin: float, inside: float, outside: float) -> float:
    held = np.geomspace(inside, outside, 8)
    # The root of the drop is nearly straight, so it interpolates well.
    roots = np.sqrt(np.maximum.accumulate(np.maximum(_drops(log, fit, held), 0)))
    return math.exp(np.interp(math.sqrt(margin), roots, np.log(held)))


def _drops(log: EffortLog, fit: Fit, remaining: Floats) -> Floats:
    """The log-likelihood lost by holding the faults remaining at each value."""
    scaled, units = rescaled(log)
    starts = np.vstack([fit.point * units, starting_points(scaled, fit.family)])
    points = np.tile(starts, (len(remaining), 1))
    free = np.tile(free_parameters(fit.family, fit.subset, len(fit.coefficients)), (len(points), 1))
    _, values = climb(scaled, fit.family, points * free, free, np.repeat(remaining, len(starts)))
    return fit.log_likelihood - values.reshape(len(remaining), -1).max(axis=1)
