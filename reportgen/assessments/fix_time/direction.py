"""Whether recent faults are being fixed faster or slower than those before them."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reportgen.assessments.fix_time.durations import LEAST_RATIO, Fixes
from reportgen.assessments.shared.series import moment
from reportgen.models.data import Flags, Floats
from reportgen.models.survival import compare_speeds
from reportgen.models.trend.laplace import LEVEL
from reportgen.results.base import Skipped
from reportgen.results.fix_time import LEAST_FIXES, Comparison
from reportgen.sources.history import History

Direction = Literal["faster", "stable", "slower"]

# Faults opened close together are correlated: a holiday, a sprint, one cause.
_BATCHES = 12
# A slowdown in the last third of the window is diluted by the rest, so it gets a test of its own.
_LATEST_SHARE, _LATEST_BATCHES, _LATEST_LEVEL, _LATEST_LEAST_DAYS = 1 / 3, 8, 0.02, 28
# Stale bots close nothing this young.
_YOUNG_DAYS, _YOUNG_SHARE = 30.0, 1 / 3
# At greater ages most of those waiting will never be fixed, which dilutes any difference.
_FOLLOWED_SHARE = 0.75


@dataclass(frozen=True, eq=False)
class Cohorts:
    """The faults opened in the last `days`, and in the `earlier_days` before those."""

    days: float
    earlier_days: float
    earlier: Fixes
    recent: Fixes
    closed_only: bool


def find_direction(
    history: History, fixes: Fixes, days: float, closed_only: bool = False
) -> tuple[Direction, Comparison | Skipped, Cohorts]:
    """The direction of fix times, with the comparison and the cohorts that it rests on."""
    # A close in bulk is no evidence of a fix, whatever it is called.
    doubtful = replace(fixes, unfixed=fixes.unfixed | fixes.closed_in_bulk)
    tested = _cohorts(history, doubtful, days, days, closed_only)
    shown = _cohorts(history, fixes, days, days, closed_only)
    comparison = _compare(history, tested, shown, days / _BATCHES, LEVEL)
    direction = _direction(comparison)
    if direction == "faster" and not _young_fixes_agree(tested):
        direction = "stable"

    latest = round(days * _LATEST_SHARE)
    if direction != "slower" and latest >= _LATEST_LEAST_DAYS:
        tested, lately = (
            _cohorts(history, each, latest, days, closed_only) for each in (doubtful, fixes)
        )
        slowdown = _compare(history, tested, lately, latest / _LATEST_BATCHES, _LATEST_LEVEL)
        if _direction(slowdown) == "slower":
            return "slower", slowdown, lately
    return direction, comparison, shown


def _cohorts(
    history: History, fixes: Fixes, days: float, earlier_days: float, closed_only: bool
) -> Cohorts:
    start = history.openings_span - days
    earlier = fixes.opened_between(start - earlier_days, start)
    if closed_only:
        # The recent window lacks its slow faults, so the earlier one must lose its own.
        earlier = earlier[earlier.ends <= history.span - days]
    return Cohorts(days, earlier_days, earlier, fixes.opened_between(start, math.inf), closed_only)


def _compare(
    history: History, tested: Cohorts, shown: Cohorts, batch_days: float, level: float
) -> Comparison | Skipped:
    end, both = history.openings_span, (tested.earlier, tested.recent)
    fixed = np.concatenate([part.closed & ~part.unfixed for part in both])
    if min(*(len(part.fixed_or_open) for part in both), fixed.sum()) < LEAST_FIXES:
        return Skipped(
            reason=f"A direction needs {LEAST_FIXES} bugs in each of the last two spans of "
            f"{math.ceil(tested.days):,} days, and {LEAST_FIXES} fixes; supply a longer history "
            "or raise fix_time.window_days."
        )
    opened = np.concatenate([part.opened for part in both])
    is_recent = np.arange(len(fixed)) >= len(tested.earlier)
    batches = np.ceil((end - opened) / batch_days).astype(np.intp)
    # A fault closed unfixed might have been fixed later, or never. A change must show both ways:
    # in the cause-specific hazard and in the subdistribution hazard.
    waiting = [part.still_waiting(part.unfixed, history.span) for part in both]
    durations = [np.concatenate([part.days for part in parts]) for parts in (both, waiting)]
    followed = _up_to(durations[0], fixed, _FOLLOWED_SHARE)
    tests = [compare_speeds(days, followed, is_recent, batches) for days in durations]
    ratios = [ratio for ratio, _ in tests]
    agree = (ratios[0] > 1) == (ratios[1] > 1)
    return Comparison(
        earlier_start=moment(history, end - tested.days - tested.earlier_days),
        recent_start=moment(history, end - tested.days),
        end=moment(history, end),
        window_days=tested.days,
        earlier=shown.earlier.fixed_or_open.summary(),
        recent=shown.recent.fixed_or_open.summary(),
        speed_ratio=min(ratios, key=lambda ratio: abs(math.log(ratio))),
        p_value=max(p_value for _, p_value in tests) if agree else 1.0,
        level=level,
        least_ratio=LEAST_RATIO,
        closed_only=tested.closed_only,
    )


def _direction(comparison: Comparison | Skipped) -> Direction:
    if isinstance(comparison, Skipped) or not (comparison.significant and comparison.large):
        return "stable"
    # Curves can cross, and the word must not contradict the medians printed beside it.
    before, after = comparison.earlier.median_days, comparison.recent.median_days
    change = 0.0 if before is None or after is None else after - before
    if comparison.speed_ratio > 1 and change <= 0:
        return "faster"
    if comparison.speed_ratio < 1 and change >= 0:
        return "slower"
    return "stable"


def _young_fixes_agree(cohorts: Cohorts) -> bool:
    """Whether fixes are faster at ages too young for a bot that closes old faults as completed."""
    both = cohorts.earlier, cohorts.recent
    days = np.concatenate([part.days for part in both])
    fixed = np.concatenate([part.closed & ~part.unfixed for part in both])
    young = _up_to(days, fixed, _YOUNG_SHARE)
    is_recent = np.arange(len(days)) >= len(cohorts.earlier)
    ratio, p_value = compare_speeds(days, young, is_recent, np.zeros(len(days), np.intp))
    return ratio > 1 and p_value < LEVEL


def _up_to(days: Floats, fixed: Flags, share: float) -> Flags:
    """The quickest `share` of the fixes, and all young ones. The rest count as censored."""
    return fixed & (days <= max(_YOUNG_DAYS, np.quantile(days[fixed], share)))
