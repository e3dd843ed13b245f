"""Is the fault rate falling or rising? The Laplace test, plain and corrected for burstiness."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtr, xlogy

from reportgen.models.data import Counts, FailureData, Floats

Direction = Literal["growth", "stable", "decay"]

LEVEL = 0.05
# Few, long blocks: bursts inside one count as noise, however they are correlated.
_BLOCKS = 8
_FEWEST_BLOCKS = 3
_FEWEST_FAULTS = 5
# Bursts are skewed, which without this margin lifts false alarms from 5% to about 6%.
_SAFETY = 1.2


@dataclass(frozen=True)
class Trend:
    laplace: float  # negative: faults are thinning out
    corrected: float
    p_value: float
    direction: Direction
    testable: bool


def laplace_curve(data: FailureData) -> tuple[Floats, Floats]:
    """The plain statistic at each period's end, or at each failure, where it is defined."""
    if isinstance(data, Counts):
        times, middles = data.ends, data.ends - data.lengths / 2
        found = np.cumsum(data.faults)
        lean = np.cumsum(data.faults * middles) - found * times / 2
        # The variance of a period's middle, for a fault that falls evenly in time.
        variance = (times**2 - np.cumsum(data.lengths**3) / times) / 12
        defined = (found > 0) & (np.arange(len(times)) > 0) & (variance > 0)
    else:
        times = data.times
        found = np.arange(len(times), dtype=float)
        lean = np.cumsum(times) - times - found * times / 2
        variance = times**2 / 12
        defined = (found > 0) & (times > 0)
    return times[defined], lean[defined] / np.sqrt((found * variance)[defined])


def trend_test(data: FailureData) -> Trend:
    """Two-sided at LEVEL, against the scatter of long blocks about their own trend."""
    curve = laplace_curve(data)[1]
    plain = float(curve[-1]) if len(curve) else 0.0
    blocks = in_blocks(data, _BLOCKS)
    freedom = len(blocks.lengths) - 2
    if len(blocks.lengths) < _FEWEST_BLOCKS or data.total < _FEWEST_FAULTS:
        return Trend(plain, 0.0, 1.0, "stable", testable=False)
    gain, scatter = _against_steady(blocks)
    dispersion = max(_SAFETY * scatter / freedom, 1e-9)
    # A trend must pass the Poisson test too: few blocks can look smooth by luck.
    p_value = max(
        2 * float(stdtr(freedom, -abs(gain) / math.sqrt(dispersion))),
        math.erfc(abs(gain) / math.sqrt(2)),
    )
    corrected = gain / math.sqrt(max(dispersion, 1))
    direction: Direction = "stable" if p_value >= LEVEL else "growth" if gain < 0 else "decay"
    return Trend(plain, corrected, p_value, direction, testable=True)


def in_blocks(data: FailureData, most: int) -> Counts:
    """The data in at most `most` periods of about equal length. No period is ever split."""
    ends = np.linspace(0, data.span, most + 1)[1:]
    if isinstance(data, Counts) and len(data.lengths) <= most:
        return data
    if isinstance(data, Counts):
        ends = np.unique(data.ends[np.abs(data.ends - ends[:, None]).argmin(axis=1)])
    return Counts(np.diff(ends, prepend=0), np.round(np.diff(data.found_by(ends), prepend=0)))


def _against_steady(blocks: Counts) -> tuple[float, float]:
    """For the best exponential trend: the signed root of the deviance it saves, and its scatter.

    The Laplace statistic is the score test of this same trend.
    """
    faults, shares = blocks.faults, blocks.lengths / blocks.span
    middles = (blocks.ends - blocks.lengths / 2) / blocks.span - 0.5
    slopes = np.sinh(np.linspace(-4, 4, 1601))
    curves = shares * np.exp(slopes[:, None] * middles)
    curves *= blocks.total / curves.sum(axis=1, keepdims=True)
    deviances = 2 * xlogy(faults, faults / curves).sum(axis=1)
    best, steady = int(deviances.argmin()), len(slopes) // 2
    pearson = ((faults - curves[best]) ** 2 / curves[best]).sum()
    gain = math.copysign(math.sqrt(deviances[steady] - deviances[best]), slopes[best])
    return gain, float(max(pearson, deviances[best]))
