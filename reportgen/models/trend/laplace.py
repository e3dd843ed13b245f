"""Is the fault rate falling or rising? The Laplace test, plain and corrected for burstiness."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtr, xlogy

from reportgen.models.data import Counts, FailureData, Floats

Direction = Literal["growth", "stable", "decay"]

LEVEL = 0.05
_STEP_SHARE = 0.3  # of the level, spent on looking for a step
# Few, long blocks: bursts inside one count as noise, however they are correlated.
_BLOCKS = 8
_FEWEST_BLOCKS = 3
_FEWEST_FAULTS = 5
# Bursts are skewed, which without this margin lifts false alarms from 5% to about 6%.
_SAFETY = 1.1


@dataclass(frozen=True)
class Trend:
    """The result of a trend test."""

    laplace: float  # negative: faults are thinning out
    corrected: float
    p_value: float
    direction: Direction
    testable: bool
    step: float | None = None  # when the rate jumped, if that is what was found

    def rates(self, data: FailureData) -> tuple[float, float]:
        """The tested data's rate before and after the step, or else in each half."""
        split = self.step or data.span / 2
        earlier = float(data.found_by(split))
        return earlier / split, (data.total - earlier) / (data.span - split)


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
    """Test for a gradual trend, or else a step in the later half; two-sided at LEVEL."""
    curve = laplace_curve(data)[1]
    plain = float(curve[-1]) if len(curve) else 0.0
    blocks = in_blocks(data, _BLOCKS)
    if len(blocks.lengths) < _FEWEST_BLOCKS or data.total < _FEWEST_FAULTS:
        return Trend(plain, 0.0, 1.0, "stable", testable=False)
    statistic, p_value = _gradual(blocks)
    p_value, step = min(p_value / (1 - _STEP_SHARE), 1.0), None
    # To a gradual trend a surge looks like scatter, however large it is.
    jump, jump_p_value, time = _step(blocks)
    already_found = p_value < LEVEL and jump * statistic > 0
    if jump_p_value / _STEP_SHARE < LEVEL and not already_found:
        statistic, p_value, step = jump, jump_p_value / _STEP_SHARE, time
    direction: Direction = "stable" if p_value >= LEVEL else "growth" if statistic < 0 else "decay"
    return Trend(plain, statistic, p_value, direction, testable=True, step=step)


def _gradual(blocks: Counts) -> tuple[float, float]:
    freedom = len(blocks.lengths) - 2
    gain, scatter = _against_steady(blocks)
    dispersion = max(_SAFETY * scatter / freedom, 1e-9)
    return gain / math.sqrt(max(dispersion, 1)), slope_p_value(gain, dispersion, freedom)


def slope_p_value(gain: float, dispersion: float, freedom: int) -> float:
    """The two-sided p-value of a trend, where `gain` is the root of the deviance that it saves."""
    quasi = 2 * float(stdtr(freedom, -abs(gain) / math.sqrt(dispersion)))
    # A trend must pass the Poisson test too: few periods can look smooth by luck.
    return max(quasi, math.erfc(abs(gain) / math.sqrt(2)))


def _step(blocks: Counts) -> tuple[float, float, float]:
    """The clearest step: its t statistic, its p-value over all places tried, and its time."""
    count, shares = len(blocks.lengths), blocks.lengths / blocks.lengths.mean()
    roots = np.sqrt(blocks.faults / shares + 3 / 8)  # Poisson variance: 1 / (4·share)
    places = range((count + 1) // 2, count)
    statistics = []
    for place in places:
        sides = slice(place), slice(place, count)
        means = [np.average(roots[side], weights=shares[side]) for side in sides]
        scatter = shares @ (roots - np.repeat(means, [place, count - place])) ** 2 / (count - 2)
        variance = max(scatter, 1 / 4) * sum(1 / shares[side].sum() for side in sides)
        statistics.append(float(means[1] - means[0]) / math.sqrt(variance))
    best = int(np.abs(statistics).argmax())
    p_value = 2 * len(places) * float(stdtr(count - 2, -abs(statistics[best])))
    return statistics[best], p_value, float(blocks.ends[places[best] - 1])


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
