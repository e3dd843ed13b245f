"""A history as the arrays that the models take."""

import math

import numpy as np

from reportgen.assessments.shared.output import moment_on
from reportgen.models.data import Counts, FailureData, Floats, Intervals
from reportgen.results.base import Moment
from reportgen.sources.history import Gaps, History, Periods

# A shorter history has too few weeks to show a shape, so it is counted by the day.
_WEEKLY_FROM_DAYS = 140


def failure_data(history: History) -> FailureData:
    """The history as counts per period, or as times between failures."""
    faults = history.faults
    if isinstance(faults, Periods):
        return Counts(faults.lengths, faults.faults)
    if isinstance(faults, Gaps):
        return Intervals(faults.gaps, faults.quiet)
    span = history.openings_span
    return binned(faults.frame["opened"].to_numpy(), span, bin_days(span))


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
