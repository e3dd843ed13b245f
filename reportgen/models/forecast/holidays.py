"""A clock that runs slowly through holidays, when fewer faults are reported."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reportgen.models.data import FailureData, Floats

# Before its own holidays are seen, a project is taken to report at half its pace in them.
# That belief counts for as much as holidays in which this many faults were due.
_USUAL_PACE = 0.5
_PRIOR_FAULTS = 10.0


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
