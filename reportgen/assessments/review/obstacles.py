"""When the open faults in a release's way should be closed."""

import datetime as dt

import numpy as np

from reportgen.assessments.fix_time.durations import Fixes
from reportgen.models.clearing import OpenFaults, closing_hazard
from reportgen.models.data import Flags
from reportgen.results.review import Clearing
from reportgen.sources.history import History, Tickets

LONGEST_DAYS = 365
_WATCHED_DAYS = 730
_USUAL_DAYS_AHEAD = 30
# A kind of fault goes by its own closes when it has this many, and else by those of all faults.
_OWN_CLOSES, _FEWEST_CLOSES = 30, 10


def open_faults(
    history: History, tickets: Tickets, chosen: Flags, like: Flags
) -> OpenFaults | None:
    """The `chosen` open faults, closing as faults `like` them have in the last two years."""
    if not chosen.any():
        return None
    every = Fixes.of(tickets, history.span)
    since = history.span - _WATCHED_DAYS
    watched = every.ends >= since
    # Any close takes a fault out of the way, but a past clean-up foretells none.
    closed = every.closed & ~every.closed_in_bulk & watched
    if (closed & like[every.rows]).sum() >= _OWN_CLOSES:
        watched &= like[every.rows]
    if (closed & watched).sum() < _FEWEST_CLOSES:
        return None
    entered = np.maximum(since - every.opened[watched], 0)
    hazard = closing_hazard(entered, every.days[watched], closed[watched])
    return OpenFaults.of(hazard, history.span - tickets.frame["opened"].to_numpy()[chosen])


def clearing(faults: OpenFaults, today: dt.date, planned: dt.date | None) -> Clearing:
    """How many should be open on the planned date, and when none should."""
    on = planned if planned and planned > today else today + dt.timedelta(_USUAL_DAYS_AHEAD)
    expected, low, high = faults.still_open((on - today).days)
    earliest, median, latest = faults.days_to_clear(LONGEST_DAYS)
    return Clearing(
        on=on,
        expected_open=expected,
        low=low,
        high=high,
        days=median,
        earliest_days=earliest,
        latest_days=latest,
    )
