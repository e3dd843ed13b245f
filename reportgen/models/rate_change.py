"""Whether a fault rate differs between two windows, when faults come in bursts."""

import math

import numpy as np
from scipy.special import bdtr, stdtr

from reportgen.models.data import Counts, Floats


def rate_change_p_value(earlier: Counts, recent: Counts) -> float:
    """The larger of the exact Poisson test's p-value and a quasi-Poisson one's."""
    total, share = earlier.total + recent.total, recent.span / (earlier.span + recent.span)
    if not total:
        return 1.0
    tail = min(bdtr(recent.total, total, share), bdtr(earlier.total, total, 1 - share))
    exact = min(1.0, 2 * float(tail))
    windows = [window for window in (earlier, recent) if window.total]
    degrees = sum(len(window.faults) - 1 for window in windows)
    if not degrees:
        return exact
    dispersion = sum(_pearson(window) for window in windows) / degrees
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


def _pearson(window: Counts) -> float:
    expected = window.lengths * window.total / window.span
    return float(((window.faults - expected) ** 2 / expected).sum())
