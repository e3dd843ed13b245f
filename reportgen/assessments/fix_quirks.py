"""Signs that close dates do not tell how long fixes took."""

import numpy as np

from reportgen.assessments.fixes import Fixes
from reportgen.models.data import Floats
from reportgen.sources.history import History

# A real tracker with no open fault is suspect once its fix times predict this many.
_EXPECTED_OPEN = 5
_LEAST_FAULTS = 30

_BULK_LEAST = 30
_BULK_SHARE = 0.02
_BULK_TIMES_USUAL = 10
_BULK_AGE_DAYS = 30


def all_closed(fixes: Fixes) -> bool:
    return len(fixes) >= _LEAST_FAULTS and bool(fixes.closed.all())


def lacks_open_faults(history: History, fixes: Fixes) -> bool:
    """No fault is open, although the fix times and the recent arrivals say several should be."""
    if not all_closed(fixes):
        return False
    ages = history.span - fixes.opened
    still_waiting = 1 - np.searchsorted(np.sort(fixes.days), ages, side="right") / len(fixes)
    return bool(still_waiting.sum() >= _EXPECTED_OPEN)


def bulk_close_days(fixes: Fixes) -> dict[int, int]:
    """The days on which far more old faults were closed than usual, and how many closed then."""
    done = fixes[fixes.closed]
    if not len(done):
        return {}
    days, which, closed = np.unique(close_days(done), return_inverse=True, return_counts=True)
    old = np.bincount(which, done.days > _BULK_AGE_DAYS)
    # The lower median, so that a history closed on only two days still has a usual one.
    usual = np.sort(closed)[(len(closed) - 1) // 2] if len(closed) > 1 else 1
    bulk = old >= max(_BULK_LEAST, _BULK_SHARE * len(done), _BULK_TIMES_USUAL * usual)
    return {int(day): int(count) for day, count in zip(days[bulk], closed[bulk], strict=True)}


def close_days(fixes: Fixes) -> Floats:
    # The nudge keeps a rounded close at midnight in its own day.
    return np.floor(fixes.ends + 1e-7)
