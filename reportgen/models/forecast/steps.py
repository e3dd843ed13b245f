"""Time as the forecast sees it: in steps counted back from the end, and slowed in holidays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reportgen.models.data import Counts, FailureData, Floats

# The method judges itself by its errors this many steps ahead: a quarter, in weeks.
LEAD_STEPS = 13
# A short history gets shorter steps, so that it still has errors to learn from.
_FEWEST_LEADS = 4
_FEWEST_PERIODS_PER_LEAD = 3
# Exact failure times are counted in periods this much finer than a step, as days are to weeks.
_PERIODS_PER_STEP = 7
_MOST_STEPS = 2000
_BURST_NEIGHBOURS = 30
# Before its own holidays are seen, a project is taken to report at half its pace in them.
# That belief counts for as much as holidays in which this many faults were due.
_USUAL_PACE = 0.5
_PRIOR_FAULTS = 10.0


@dataclass(frozen=True, eq=False)
class Steps:
    """Faults per step, with and without isolated bursts."""

    width: float
    """The nominal length of a step. Counted periods are never split, so some may be longer."""
    edges: Floats
    faults: Floats
    trimmed: Floats
    """`faults`, less the excess of isolated bursts."""

    @property
    def lead(self) -> float:
        return LEAD_STEPS * self.width


def in_steps(data: FailureData, quarter: float | None) -> Steps:
    """Cut the data into steps, thirteen to the lead time."""
    lead = min(quarter or math.inf, data.span / _FEWEST_LEADS)
    if isinstance(data, Counts):
        lead = max(lead, _FEWEST_PERIODS_PER_LEAD * float(np.median(data.lengths)))
    width = lead / LEAD_STEPS
    periods = data if isinstance(data, Counts) else _counted(data, width / _PERIODS_PER_STEP)

    trimmed = _without_bursts(periods)
    if periods.lengths[-1] > 1.5 * width:
        # A whole busy month at the end may as well be the new normal.
        trimmed[-1] = periods.faults[-1]

    ends = np.r_[0.0, periods.ends]
    # A hair more than whole steps, so that rounding cannot pass over a period's end.
    back = (np.arange(min(math.ceil(data.span / width), _MOST_STEPS)) + 1e-6) * width
    chosen = np.unique(np.r_[0, np.searchsorted(ends[:-1], data.span - back), len(ends) - 1])
    return Steps(
        width,
        ends[chosen],
        np.add.reduceat(periods.faults, chosen[:-1]),
        np.add.reduceat(trimmed, chosen[:-1]),
    )


def _counted(data: FailureData, length: float) -> Counts:
    count = min(math.ceil(data.span / length - 1e-9), _MOST_STEPS * _PERIODS_PER_STEP)
    edges = np.linspace(0, data.span, count + 1)
    return Counts(np.diff(edges), np.diff(np.r_[0.0, data.found_by(edges[1:])]))


def _without_bursts(periods: Counts) -> Floats:
    """Cap each period at two faults plus twice the rate of a busy, but not the busiest, neighbour.

    Only periods with faults are neighbours, so regular batches are not taken for bursts.
    """
    trimmed = periods.faults.copy()
    active = np.flatnonzero(trimmed)
    size = min(_BURST_NEIGHBOURS, len(active))
    if size < 2:
        return trimmed
    lengths = periods.lengths[active]
    # Blocks are counted back from the end; the earliest overlaps the next to be full.
    starts = np.arange(len(active) - size, -size, -size).clip(min=0)
    blocks = np.sort((trimmed[active] / lengths)[starts[:, None] + np.arange(size)])
    busy = blocks[:, -3 if size == _BURST_NEIGHBOURS else -2]
    ceiling = 2 + 2 * np.repeat(busy, size)[: len(active)][::-1] * lengths
    trimmed[active] = np.minimum(trimmed[active], ceiling)
    return trimmed


@dataclass(frozen=True, eq=False)
class WorkingClock:
    """Working time: calendar time, slowed during holidays."""

    bounds: Floats
    """One row per holiday, past or to come: its start and end, in order."""
    pace: float
    """The rate of reports in a holiday, as a share of the rate around it."""

    def between(self, start: float, ends: Floats) -> Floats:
        """The working time from `start` to each of `ends`."""
        if not len(self.bounds):
            return ends - start
        lengths = self.bounds[:, 1] - self.bounds[:, 0]
        marks = self.bounds.ravel()
        rested = np.column_stack([np.cumsum(lengths) - lengths, np.cumsum(lengths)]).ravel()
        on_holiday = np.interp(ends, marks, rested) - np.interp(start, marks, rested)
        return ends - start - (1 - self.pace) * on_holiday


def working_clock(data: FailureData, holidays: Sequence[tuple[float, float]]) -> WorkingClock:
    """Learn the pace by comparing each past holiday with twice its length on either side."""
    bounds = np.array(holidays, float).reshape(-1, 2)
    start, end = bounds.T
    margin = 2 * (end - start)
    marks = np.array([start - margin, start, end, end + margin])[:, (start > 0) & (end < data.span)]
    marks = marks.clip(0, data.span)
    before, during, after = np.diff(data.found_by(marks), axis=0)
    lengths = np.diff(marks, axis=0)
    due = (before + after) * lengths[1] / (lengths[0] + lengths[2])
    pace = (during.sum() + _USUAL_PACE * _PRIOR_FAULTS) / (due.sum() + _PRIOR_FAULTS)
    # The floor keeps the clock moving; a busy holiday is more likely a burst than a habit.
    return WorkingClock(bounds, float(np.clip(pace, 0.1, 1.0)))
