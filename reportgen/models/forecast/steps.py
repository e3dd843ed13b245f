"""Failure data as the forecast sees it: in steps counted back from the end."""

import math
from dataclasses import dataclass

import numpy as np

from reportgen.models.data import Counts, FailureData, Floats
from reportgen.models.forecast.design import Design

# The method weighs its parts by how well they forecast this many steps ahead.
LEAD_STEPS = 13
# Exact failure times are counted in periods this much finer than a step, as days are to weeks.
_PERIODS_PER_STEP = 7
_MOST_STEPS = 2000


@dataclass(frozen=True, eq=False)
class Steps:
    width: float
    """The nominal length of a step. Counted periods are never split, so some may be longer."""
    edges: Floats
    faults: Floats
    trimmed: Floats
    """`faults`, less the excess of isolated bursts."""


def in_steps(data: FailureData, quarter: float | None, design: Design) -> Steps:
    lead = min(quarter or math.inf, data.span * design.span_share)
    if isinstance(data, Counts):
        lead = max(lead, 3 * float(np.median(data.lengths)))
    width = lead / LEAD_STEPS
    periods = data if isinstance(data, Counts) else _counted(data, width / _PERIODS_PER_STEP)

    ends = np.r_[0.0, periods.ends]
    steps_back = np.arange(min(math.ceil(data.span / width), _MOST_STEPS))
    chosen = np.unique(np.r_[0, np.searchsorted(ends, data.span - (steps_back + 1e-6) * width)])
    chosen = np.unique(np.r_[chosen, len(ends) - 1].clip(max=len(ends) - 1))
    trimmed = periods.faults
    if design.trim_bursts:
        trimmed = _without_bursts(periods, lead, design)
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


def _without_bursts(periods: Counts, lead: float, design: Design) -> Floats:
    rank, times, plus = design.burst
    rates = periods.faults / periods.lengths
    size = min(max(round(lead / float(np.median(periods.lengths))), 12), len(rates))
    if size < 4:
        return periods.faults
    # Blocks are counted back from the end; the earliest overlaps its neighbour to be full.
    starts = np.arange(len(rates) - size, -size, -size).clip(min=0)
    runner_up = np.sort(rates[starts[:, None] + np.arange(size)])[:, -min(int(rank), size)]
    ceiling = np.repeat(runner_up, size)[: len(rates)][::-1]
    return np.minimum(periods.faults, times * ceiling * periods.lengths + plus)
