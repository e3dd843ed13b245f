"""The open faults over time and by age, and how the closed ones ended."""

import math
from itertools import pairwise

import numpy as np

from reportgen.assessments.fix_time.durations import Fixes
from reportgen.assessments.shared.output import finite
from reportgen.models.data import Floats
from reportgen.results.fix_time import (
    AgeBand,
    Backlog,
    BacklogPoint,
    Endings,
    OutcomePeriod,
    Outcomes,
    Swept,
)
from reportgen.sources.history import OUTCOMES, History, Tickets
from reportgen.timeline import QUARTER_DAYS

_POINTS = 150
_OLD_DAYS = 90
_BANDS = (0, 7, 30, 90, 365, math.inf)
_MOST_PERIODS = 24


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
        for low, high in pairwise(_BANDS)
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


def outcomes(history: History, tickets: Tickets, fixes: Fixes, recent_days: float) -> Outcomes:
    """The endings of all closed faults, of those closed lately, and of each period's."""
    done = fixes[fixes.closed]
    codes = tickets.frame["outcome"].cat.codes.to_numpy()

    def endings(chosen: np.ndarray) -> Endings:
        numbers = np.bincount(chosen[chosen >= 0], minlength=len(OUTCOMES))
        return Endings(**dict(zip(OUTCOMES, numbers.tolist(), strict=True)))

    def closed_between(start: float, end: float) -> Endings:
        return endings(codes[done.rows[(done.ends >= start) & (done.ends < end)]])

    span = history.span
    edges = np.linspace(0, span, int(np.clip(span // QUARTER_DAYS, 2, _MOST_PERIODS)) + 1)
    return Outcomes(
        total=endings(codes),
        recent=closed_between(span - recent_days, np.inf),
        periods=[
            OutcomePeriod(start=start, end=end, endings=closed_between(start, end))
            for start, end in pairwise(edges)
        ],
    )


def swept(history: History, tickets: Tickets, fixes: Fixes, days: float, since: float) -> Swept:
    """The faults closed unfixed in the last `days`, as stale or in bulk.

    The median is of the faults opened from `since` on, had those been left open.
    """
    stale = (tickets.frame["outcome"] == "stale").to_numpy()[fixes.rows]
    chosen = fixes.unfixed & (stale | fixes.closed_in_bulk) & (fixes.ends >= history.span - days)
    left_open = fixes.still_waiting(chosen, history.span).fixed_or_open
    return Swept(
        faults=int(chosen.sum()),
        critical=int((chosen & fixes.critical).sum()),
        median_days=left_open.opened_between(since, np.inf).median(),
    )
