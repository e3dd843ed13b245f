"""Scores for past forecasts, and how far they justify trusting the next."""

from typing import Literal

import numpy as np
from scipy.special import bdtr

from reportgen.models.data import Floats

_FEWEST_RECORDS = 6
# With fewer faults than this to predict, the error ratio is luck.
_FEWEST_FAULTS = 20
_CHANCE = 0.05
_CLEARLY_WORSE = 1.25
_GOOD_COVERAGE = 0.8


def error_ratio(expected: Floats, naive: Floats, actual: Floats) -> float | None:
    """Absolute error over the naive guess's, unless that guess never erred."""
    naive_error = float(np.abs(naive - actual).sum())
    return float(np.abs(expected - actual).sum()) / naive_error if naive_error > 1e-6 else None


def coverage(low: Floats, high: Floats, actual: Floats) -> float:
    """The share of intervals that held what happened."""
    return float(np.mean((low <= actual) & (actual <= high)))


def trust(
    count: int, faults: float, ratio: float | None, coverage_90: float | None
) -> Literal["good", "fair", "poor", "untested"]:
    """A grade for a backtest, from its number of forecasts, error ratio and coverage."""
    if count < _FEWEST_RECORDS or coverage_90 is None:
        return "untested"
    if faults < _FEWEST_FAULTS:
        ratio = None
    missed_too_often = bdtr(round(coverage_90 * count), count, 0.9) < _CHANCE
    if missed_too_often or (ratio is not None and ratio > _CLEARLY_WORSE):
        return "poor"
    if coverage_90 >= _GOOD_COVERAGE and ratio is not None and ratio <= 1:
        return "good"
    return "fair"
