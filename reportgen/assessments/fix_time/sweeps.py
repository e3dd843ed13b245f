"""Clean-ups: days on which old faults were closed in bulk, whatever they were closed as."""

import numpy as np
from numpy.typing import NDArray

from reportgen.assessments.fix_time.durations import Fixes
from reportgen.errors import Notice
from reportgen.models.data import Flags, Indices
from reportgen.sources.history import History

_OLD_DAYS = 30
_LEAST = 30
_LEAST_SHARE = 0.02
# By the length of a clean-up in days: how many times the usual number of closes it must reach.
_TIMES_USUAL = {1: 10, 7: 5}


def bulk_close_days(fixes: Fixes) -> dict[int, int]:
    """The days of a clean-up, and how many faults were closed on each."""
    done = fixes[fixes.closed]
    if not len(done):
        return {}
    days = _close_days(done)
    closed, old = np.bincount(days), np.bincount(days, done.days > _OLD_DAYS)
    bulk = np.zeros(len(closed), bool)
    for length, times_usual in _TIMES_USUAL.items():
        window = np.ones(length)
        usual = _lower_median(np.convolve(closed, window))
        least = max(_LEAST, _LEAST_SHARE * len(done), times_usual * usual)
        heavy = np.convolve(old * ~bulk, window) >= least
        # Within a heavy week, the days that did more than their usual share.
        bulk |= (np.convolve(heavy, window, "valid") > 0) & (old > usual / length)
    return {int(day): int(closed[day]) for day in np.flatnonzero(bulk)}


def closed_in_bulk(fixes: Fixes) -> Flags:
    """The faults that were closed on the days of a clean-up."""
    return fixes.closed & np.isin(_close_days(fixes), list(bulk_close_days(fixes)))


def bulk_close_notice(history: History, fixes: Fixes) -> Notice | None:
    """A warning about the largest clean-up, if there was one."""
    bulk = bulk_close_days(fixes)
    if not bulk:
        return None
    day = max(bulk, key=lambda day: bulk[day])
    others = sum(bulk.values()) - bulk[day]
    more = f", and {others:,} more on other such days" if others else ""
    swept = fixes[closed_in_bulk(fixes)]
    consequence = (
        "so their fix times say little about when they were fixed. The test of whether fixes are "
        "getting faster does not count them as fixed."
    )
    if swept.unfixed.mean() > 0.5:
        consequence = f"and {swept.unfixed.sum():,} of them were not fixed, only closed."
    message = (
        f"{bulk[day]:,} bugs were closed on {history.timeline.date_at(day)}{more}. That "
        f"looks like a clean-up or a migration, {consequence}"
    )
    return Notice("bulk-close", message)


def _close_days(fixes: Fixes) -> Indices:
    # The nudge keeps a rounded close at midnight in its own day.
    return np.floor(fixes.ends + 1e-7).astype(np.intp)


def _lower_median(counts: NDArray[np.floating]) -> float:
    """Of the counts above zero, so that a history closed on two days still has a usual one."""
    busy = np.sort(counts[counts > 0])
    return float(busy[(len(busy) - 1) // 2]) if busy[0] < busy[-1] else 1.0
