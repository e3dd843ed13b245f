"""Whether recent faults are being fixed faster or slower than those before them."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reportgen.assessments.fix_time.durations import LEAST_FIXES, LEAST_RATIO, LEVEL, Fixes
from reportgen.assessments.fix_time.export_checks import (
    bulk_close_days,
    close_days,
    lacks_open_faults,
)
from reportgen.assessments.shared.series import moment
from reportgen.manifest.questions import FixTime
from reportgen.models.survival import compare_speeds
from reportgen.results.base import Skipped
from reportgen.results.fix_time import Comparison
from reportgen.sources.history import History

_YEAR_DAYS = 365.0
# Faults opened close together are correlated: a holiday, a sprint, one cause.
_BATCHES = 12


@dataclass(frozen=True, eq=False)
class Cohorts:
    """The faults opened in the recent window, and in the equally long one before it."""

    days: float
    earlier: Fixes
    recent: Fixes
    closed_only: bool


def window_days(history: History, settings: FixTime) -> float:
    """The length of each window: a year by default, and at most half the history."""
    return min(settings.window_days or _YEAR_DAYS, history.openings_span / 2)


def cohorts(history: History, fixes: Fixes, days: float) -> Cohorts:
    """Split off the two windows of `days` that end where the openings do."""
    closed_only = lacks_open_faults(history, fixes)
    swept = np.isin(close_days(fixes), list(bulk_close_days(fixes)))
    fixes = replace(fixes, closed=fixes.closed & ~swept)
    start = history.openings_span - days
    earlier = fixes.opened_between(start - days, start)
    if closed_only:
        # The recent window lacks its slow faults, so the earlier one must lose its own.
        earlier = earlier[earlier.ends <= history.span - days]
    return Cohorts(days, earlier, fixes.opened_between(start, math.inf), closed_only)


def compare(history: History, compared: Cohorts) -> Comparison | Skipped:
    """The log-rank comparison of the two cohorts' fix times."""
    earlier, recent, end = compared.earlier, compared.recent, history.openings_span
    closed = np.r_[earlier.closed, recent.closed]
    if min(len(earlier), len(recent), closed.sum()) < LEAST_FIXES:
        return Skipped(
            reason=f"A direction needs {LEAST_FIXES} faults in each of the last two spans of "
            f"{math.ceil(compared.days):,} days, and {LEAST_FIXES} fixes; supply a longer history "
            "or raise fix_time.window_days."
        )
    ages = end - np.r_[earlier.opened, recent.opened]
    ratio, p_value = compare_speeds(
        np.r_[earlier.days, recent.days],
        closed,
        np.arange(len(closed)) >= len(earlier),
        np.ceil(ages / compared.days * _BATCHES).astype(np.intp),
    )
    return Comparison(
        earlier_start=moment(history, end - 2 * compared.days),
        recent_start=moment(history, end - compared.days),
        end=moment(history, end),
        window_days=compared.days,
        earlier=earlier.summary(),
        recent=recent.summary(),
        speed_ratio=ratio,
        p_value=p_value,
        level=LEVEL,
        least_ratio=LEAST_RATIO,
        closed_only=compared.closed_only,
    )


def direction(comparison: Comparison | Skipped) -> Literal["faster", "stable", "slower"]:
    """Faster or slower where the difference is both significant and large; else stable."""
    if isinstance(comparison, Skipped) or comparison.p_value >= LEVEL:
        return "stable"
    # Curves can cross, and the word must not contradict the medians printed beside it.
    before, after = comparison.earlier.median_days, comparison.recent.median_days
    change = 0.0 if before is None or after is None else after - before
    if comparison.speed_ratio >= LEAST_RATIO and change <= 0:
        return "faster"
    if comparison.speed_ratio <= 1 / LEAST_RATIO and change >= 0:
        return "slower"
    return "stable"
