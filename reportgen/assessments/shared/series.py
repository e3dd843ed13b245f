"""A history as the arrays that the models take."""

import math
from typing import TypeVar

import numpy as np

from reportgen.assessments.shared.output import moment_on
from reportgen.models.data import Counts, FailureData, Floats, Intervals
from reportgen.models.trend.laplace import trend_test
from reportgen.results.base import Moment
from reportgen.results.reliability import RECENT_DAYS
from reportgen.sources.history import Gaps, History, Periods

# A shorter history has too few weeks to show a shape, so it is counted by the day.
_WEEKLY_FROM_DAYS = 140
_Data = TypeVar("_Data", Counts, Intervals, FailureData)


def failure_data(history: History) -> FailureData:
    """The history as counts per period, or as times between failures."""
    faults = history.faults
    assert faults is not None
    if isinstance(faults, Periods):
        return Counts(faults.lengths, faults.faults)
    if isinstance(faults, Gaps):
        return Intervals(faults.gaps, faults.quiet)
    return counted(history, faults.frame["opened"].to_numpy())


def counted(history: History, opened: Floats) -> Counts:
    """Tickets' opening times as counts per week, or per day in a short history."""
    return binned(opened, history.openings_span, bin_days(history.openings_span))


def recent_stretch(history: History, data: _Data) -> _Data:
    """The part of `data` that a trend is read from: the last two years, or all of up to three.

    A long life's early growth would drown a recent trend. Yearly counts are too few to cut.
    """
    window = RECENT_DAYS / (history.timeline.unit_days or 1e-300)
    recent = data.since(data.span - window) if data.span > 1.5 * window else data
    too_few = isinstance(recent, Counts) and len(recent.faults) < 4
    return data if too_few and not trend_test(recent).testable else recent


def bin_days(span: float) -> int:
    """The width in days of the periods that tickets are counted in."""
    return 7 if span >= _WEEKLY_FROM_DAYS else 1


def binned(times: Floats, span: float, width: float) -> Counts:
    """Count `times` in bins from time 0. An unfinished last bin keeps its true length."""
    edges = np.r_[np.arange(math.ceil(span / width - 1e-9)) * width, span]
    return Counts(np.diff(edges), np.histogram(times, edges)[0])


def moment(history: History, time: float) -> Moment:
    """A time on the history's timeline, with its date."""
    return moment_on(history.timeline, time)
