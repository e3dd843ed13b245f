"""Whether a fault rate differs between two windows, when faults come in bursts."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import bdtr, stdtr

from reportgen.models.data import Counts, Floats

_MOST_BORROWED = 15  # degrees of freedom


def rate_change_p_value(earlier: Counts, recent: Counts, others: Sequence[Counts] = ()) -> float:
    """The larger of the exact Poisson test's p-value and a quasi-Poisson one's.

    A surge that began inside the recent window would count as its own noise. So where there are
    `others`, the windows of the project's other parts, their bursts stand in for that window's.
    """
    total, share = earlier.total + recent.total, recent.span / (earlier.span + recent.span)
    if not total:
        return 1.0
    tail = min(bdtr(recent.total, total, share), bdtr(earlier.total, total, 1 - share))
    exact = min(1.0, 2 * float(tail))
    others = [window for window in others if window.total >= len(window.faults) > 1]
    own = [window for window in ((earlier,) if others else (earlier, recent)) if window.total]
    degrees, scatter = _degrees(own), sum(map(_pearson, own))
    if others:
        # Excess variance grows with the square of the mean, so it is borrowed on that scale.
        excess = sum(map(_pearson, others)) - _degrees(others)
        excess /= sum((len(window.faults) - 1) * window.faults.mean() for window in others)
        borrowed = min(_degrees(others), _MOST_BORROWED)
        scatter += borrowed * (
            1 + max(excess, 0) * total / (len(earlier.faults) + len(recent.faults))
        )
        degrees += borrowed
    if not degrees:
        return exact
    dispersion = scatter / degrees
    if dispersion <= 1:
        return exact
    gap = abs(recent.total - total * share) / math.sqrt(dispersion * total * share * (1 - share))
    return max(exact, 2 * float(stdtr(degrees, -gap)))


def holm(p_values: Floats) -> Floats:
    """Adjust p-values so that the chance of any false alarm among them keeps to the level."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)


def _degrees(windows: Sequence[Counts]) -> int:
    return sum(len(window.faults) - 1 for window in windows)


def _pearson(window: Counts) -> float:
    expected = window.lengths * window.total / window.span
    return float(((window.faults - expected) ** 2 / expected).sum())
