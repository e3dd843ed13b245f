"""How closed faults ended, in all and over time."""

from itertools import pairwise

import numpy as np

from reportgen.assessments.fix_time.durations import Fixes
from reportgen.assessments.fix_time.sweeps import closed_in_bulk
from reportgen.results.fix_time import Endings, OutcomePeriod, Outcomes, Swept
from reportgen.sources.history import OUTCOMES, History, Tickets
from reportgen.timeline import QUARTER_DAYS

_MOST_PERIODS = 24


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
    chosen = fixes.unfixed & (stale | closed_in_bulk(fixes)) & (fixes.ends >= history.span - days)
    left_open = fixes.still_waiting(chosen, history.span).fixed_or_open
    return Swept(
        faults=int(chosen.sum()),
        critical=int((chosen & fixes.critical).sum()),
        median_days=left_open.opened_between(since, np.inf).median(),
    )
