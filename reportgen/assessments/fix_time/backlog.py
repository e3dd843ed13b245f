"""The open faults over time, and how old they are now."""

import itertools
import math

import numpy as np

from reportgen.assessments.fix_time.durations import Fixes
from reportgen.assessments.shared.output import finite
from reportgen.models.data import Floats
from reportgen.results.fix_time import AgeBand, Backlog, BacklogPoint
from reportgen.sources.history import History

_POINTS = 150
_OLD_DAYS = 90
_BANDS = (0, 7, 30, 90, 365, math.inf)


def backlog(history: History, fixes: Fixes, change_days: float) -> Backlog:
    """The number of open faults over time, their ages now, and the change in `change_days`."""
    span = history.span
    times = np.linspace(0, span, int(np.clip(span, 1, _POINTS)) + 1)
    every = _open_at(fixes, np.r_[times, span - change_days])
    critical = _open_at(fixes[fixes.critical], times)
    old = _open_at(fixes[fixes.days > _OLD_DAYS], times, _OLD_DAYS)
    waiting = fixes[~fixes.closed]
    bands = {
        (low, high): waiting[(waiting.days >= low) & (waiting.days < high)]
        for low, high in itertools.pairwise(_BANDS)
    }
    return Backlog(
        series=[
            BacklogPoint(
                time=time, open=every[at], critical=critical[at], older_than_90_days=old[at]
            )
            for at, time in enumerate(times)
        ],
        ages=[
            AgeBand(
                from_days=low,
                to_days=finite(high),
                open=len(part),
                critical=int(part.critical.sum()),
            )
            for (low, high), part in bands.items()
        ],
        median_age_days=float(np.median(waiting.days)) if len(waiting) else None,
        oldest_days=waiting.days.max() if len(waiting) else None,
        change=len(waiting) - every[-1],
        change_days=change_days,
    )


def _open_at(fixes: Fixes, times: Floats, least_age: float = 0.0) -> list[int]:
    # The nudge covers the rounding of fix times.
    times = times + 1e-7
    arrived = np.searchsorted(fixes.opened + least_age, times)
    return (arrived - np.searchsorted(np.sort(fixes.ends[fixes.closed]), times)).tolist()
