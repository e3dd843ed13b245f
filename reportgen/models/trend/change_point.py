"""Finds where the fault rate jumped, as opposed to drifted."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import stdtr

from reportgen.models.data import FailureData
from reportgen.models.trend.laplace import in_blocks

_BLOCKS = 72
_SIDE = 8  # blocks compared on each side of a candidate
_FEWEST_SIDE = 4
_LEVEL = 0.01  # over all candidates together
_SMALLEST_FACTOR = 1.5


@dataclass(frozen=True)
class Change:
    """A step in the fault rate."""

    time: float
    rate_before: float
    rate_after: float


def abrupt_change(data: FailureData) -> Change | None:
    """The clearest step in the rate that is large, significant, and no mere slope."""
    blocks = in_blocks(data, _BLOCKS)
    side = min(_SIDE, len(blocks.lengths) // 3)
    if side < _FEWEST_SIDE:
        return None
    # Each block's share of the faults if the history's overall drift were all there is.
    middles = (blocks.ends - blocks.lengths / 2) / blocks.span
    drift = np.polyfit(middles, np.log((blocks.faults + 0.5) / blocks.lengths), 1)[0]
    shares = blocks.lengths * np.exp(drift * middles)
    shares /= shares.mean()
    # On this scale a Poisson count has a variance of 1/4, whatever its mean.
    windows = sliding_window_view(np.sqrt(blocks.faults / shares + 3 / 8), 2 * side)
    before, after = windows[:, :side], windows[:, side:]
    about_step = side * (before.var(axis=1) + after.var(axis=1))
    position = np.arange(2 * side) - (side - 0.5)
    about_line = 2 * side * windows.var(axis=1) - (windows @ position) ** 2 / (position @ position)
    variance = np.maximum(about_step / (2 * side - 2), 1 / 4)
    clarity = np.abs(after.mean(axis=1) - before.mean(axis=1)) / np.sqrt(2 * variance / side)
    significant = 2 * stdtr(2 * side - 2, -clarity) * len(windows) < _LEVEL

    faults = sliding_window_view(blocks.faults, side).sum(axis=1)
    rates = faults / sliding_window_view(blocks.lengths, side).sum(axis=1)
    old, new = rates[:-side], rates[side:]
    large = np.maximum(old, new) >= _SMALLEST_FACTOR * np.minimum(old, new)
    steps = significant & large & (about_step < about_line / 2)
    if not steps.any():
        return None
    best = int(np.argmax(clarity * steps))
    return Change(float(blocks.ends[best + side - 1]), float(old[best]), float(new[best]))
