"""Is it equally sound on each platform? Time between faults, trend, fix time and open faults."""

from typing import Literal

import numpy as np
from scipy.special import ndtr

from reportgen.assessments.fix_time.durations import Fixes, compare_groups
from reportgen.assessments.shared.groups import Groups, split
from reportgen.assessments.shared.rate_changes import period_edges, ticket_changes
from reportgen.assessments.shared.series import binned
from reportgen.models.data import Floats, Intervals
from reportgen.models.porting.hazard_fit import fit_hazard
from reportgen.models.porting.look_ahead import LEAST_FAILURES, look_ahead
from reportgen.models.survival import Flags
from reportgen.models.trend.laplace import LEVEL, trend_test
from reportgen.results.base import OTHERS, Skipped
from reportgen.results.fix_time import FixTimes
from reportgen.results.platforms import Platform, PlatformsResult
from reportgen.results.rate_changes import RateChange
from reportgen.sources.history import History, Tickets

_MOST_PLATFORMS = 6
_YEAR_DAYS, _TREND_DAYS = 365, 728
_MODELLED_FAILURES = 200
_LEAST_LAG = 0.1  # in the share fixed within 30 days
_DIRECTIONS: dict[str, Literal["rising", "falling"]] = {"decay": "rising", "growth": "falling"}


def assess(history: History) -> PlatformsResult | Skipped:
    """Each platform's faults, and the one that is falling behind."""
    tickets = history.faults
    if not isinstance(tickets, Tickets):
        return Skipped(reason="Comparing platforms needs tickets with an OS or platform column.")
    groups = split(tickets.frame["platform"], _MOST_PLATFORMS)
    if groups.total < 2:
        return Skipped(
            reason="Comparing platforms needs bugs on two or more; export the OS or platform "
            "column or the titles, or name the column under [faults.columns]."
        )
    fixes = Fixes.of(tickets, history.span).fixed_or_open
    by_platform = {
        name: fixes[on[fixes.rows]] for name, on in groups.members.items() if name != OTHERS
    }
    test = compare_groups(by_platform)
    slowest, fastest = (test.slowest, test.fastest) if test and test.separate else (None, None)
    systems = _platforms(history, tickets, groups, fixes)
    kinds = split(tickets.frame["architecture"], 4)
    machines = _platforms(history, tickets, kinds, fixes)

    opened = tickets.frame["opened"].to_numpy()
    recent = opened >= history.openings_span - _TREND_DAYS
    rising = [
        each
        for found, among in ((systems, groups), (machines, kinds))
        for each in found
        if each.direction == "rising"
        and each.name != OTHERS
        and _outpaces(opened, recent, among, each.name)
    ]
    behind = max(rising, key=lambda each: each.change.recent).name if rising else None
    # Over the whole history, a platform of a quicker era would shame those that came after it.
    lately = compare_groups({name: part[recent[part.rows]] for name, part in by_platform.items()})
    quicker = None
    if behind is None and lately and lately.separate:
        times = {each.name: each.recent_fix_times for each in systems}
        if _lags(times[lately.slowest], times[lately.fastest]):
            behind, quicker = lately.slowest, lately.fastest
    return PlatformsResult(
        platforms=systems,
        named=int(groups.named.sum()),
        unnamed=int((~groups.named).sum()),
        windows=ticket_changes(history, [])[0],
        period_ends=period_edges(history)[1:].tolist(),
        fix_time_p_value=test.p_value if test else None,
        slowest=slowest,
        fastest=fastest,
        inferred=tickets.platform_inferred,
        architectures=machines,
        behind=behind,
        quicker=quicker,
    )


def _lags(slow: FixTimes | None, fast: FixTimes | None) -> bool:
    """Whether a user would notice: a test can find a difference that lies only in the tail."""
    if not (slow and fast) or slow.within_30_days is None or fast.within_30_days is None:
        return False
    return fast.within_30_days - slow.within_30_days >= _LEAST_LAG


def _outpaces(opened: Floats, recent: Flags, groups: Groups, name: str) -> bool:
    """Whether its recent faults came later than the others': a rise that all share is no one's."""
    on = groups.members[name]
    pool = recent & (groups.named if groups.total > 1 else True)
    own, every = opened[recent & on], opened[pool]
    if len(own) == len(every):
        return True
    # The variance of the mean of a sample drawn without replacement.
    variance = every.var(ddof=1) * (1 / len(own) - 1 / len(every))
    return bool(variance and ndtr((every.mean() - own.mean()) / np.sqrt(variance)) < LEVEL)


def _platforms(history: History, tickets: Tickets, groups: Groups, fixes: Fixes) -> list[Platform]:
    frame, end = tickets.frame, history.openings_span
    opened, still_open = frame["opened"].to_numpy(), frame["open"].to_numpy()
    critical = still_open & frame["critical"].to_numpy()
    changes = ticket_changes(history, [opened[on] for on in groups.members.values()])[1]
    found = []
    for (name, on), change in zip(groups.members.items(), changes, strict=True):
        laplace, direction = _trend(opened[on], end, change, len(changes))
        year = min(_YEAR_DAYS, end)
        lately = int((opened[on] >= end - year).sum())
        recent = fixes[(on & (opened >= end - _TREND_DAYS))[fixes.rows]]
        found.append(
            Platform(
                name=name,
                faults=int(on.sum()),
                share=on.sum() / groups.named.sum(),
                open=int(still_open[on].sum()),
                open_critical=None if tickets.open_critical is None else int(critical[on].sum()),
                mtbf=year / lately if lately else None,
                model_mtbf=_next_gap(opened[on], end) if lately and name != OTHERS else None,
                laplace=laplace,
                direction=direction,
                change=change,
                fix_times=fixes[on[fixes.rows]].summary() if tickets.has_close_dates else None,
                recent_fix_times=recent.summary()
                if tickets.has_close_dates and len(recent)
                else None,
                series=np.histogram(opened[on], period_edges(history))[0].tolist(),
            )
        )
    return found


def _trend(
    opened: Floats, end: float, change: RateChange, tested: int
) -> tuple[float | None, Literal["rising", "steady", "falling"] | None]:
    """The level is shared among the `tested` platforms."""
    span = min(_TREND_DAYS, end)
    trend = trend_test(binned(opened - (end - span), span, 7))
    if change.direction != "steady" or not trend.testable:
        return (
            trend.laplace if trend.testable else None,
            change.direction if change.p_value is not None else None,
        )
    clear = trend.p_value * tested < LEVEL
    return trend.laplace, _DIRECTIONS[trend.direction] if clear else "steady"


def _next_gap(opened: Floats, end: float) -> float | None:
    gaps = np.diff(opened)[-_MODELLED_FAILURES:]
    if np.count_nonzero(gaps) < LEAST_FAILURES:
        return None
    data = Intervals(gaps, max(end - opened[-1], 0.0))
    rate = float(look_ahead(fit_hazard(data, "likelihood", starts=2), data, 0).rates[0])
    return 1 / rate if rate else None
