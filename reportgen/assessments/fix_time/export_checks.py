"""Signs that close dates do not tell how long fixes took."""

import numpy as np

from reportgen.assessments.fix_time.durations import Fixes
from reportgen.models.data import Floats
from reportgen.sources.history import History

# An export is suspect once its fix times predict this many open faults for each it has, plus one.
_EXPECTED_PER_OPEN = 5
_LEAST_FAULTS = 30

_BULK_LEAST = 30
_BULK_SHARE = 0.02
_BULK_TIMES_USUAL = 10
_BULK_AGE_DAYS = 30


def lacks_open_faults(history: History, fixes: Fixes) -> bool:
    """Whether far fewer faults are open than the fix times and recent arrivals predict."""
    return _expected_open(history, fixes) >= _EXPECTED_PER_OPEN * (int((~fixes.closed).sum()) + 1)


def all_closed_by_luck(history: History, fixes: Fixes) -> bool:
    """Whether no fault is open, although one might well have been."""
    return bool(fixes.closed.all()) and _expected_open(history, fixes) >= 0.5


def _expected_open(history: History, fixes: Fixes) -> float:
    # A bulk close empties the backlog, so only what came after it can be expected open.
    fixes = fixes[fixes.opened > max(bulk_close_days(fixes), default=-1)]
    done = np.sort(fixes.days[fixes.closed])
    if len(done) < _LEAST_FAULTS:
        return 0.0
    ages = history.span - fixes.opened
    return float((1 - np.searchsorted(done, ages, side="right") / len(done)).sum())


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
    """The whole day on which each fault was closed."""
    # The nudge keeps a rounded close at midnight in its own day.
    return np.floor(fixes.ends + 1e-7)
