"""Is it equally sound on each platform? Time between faults, trend, fix time and open faults."""

import numpy as np
from scipy.special import ndtr

from reportgen.assessments.fix_time.durations import Fixes, compare_groups
from reportgen.assessments.shared.groups import Groups, split
from reportgen.assessments.shared.rate_changes import period_edges, ticket_changes
from reportgen.assessments.shared.series import binned
from reportgen.manifest.questions import Components
from reportgen.models.data import Flags, Floats, Intervals
from reportgen.models.porting import LEAST_FAILURES, fit_hazard, next_mtbf
from reportgen.models.trend.laplace import LEVEL, trend_test
from reportgen.results.base import OTHERS, Skipped
from reportgen.results.platforms import Platform, PlatformsResult
from reportgen.results.rate_changes import Windows
from reportgen.results.reliability import RECENT_DAYS
from reportgen.results.verdict import Trust
from reportgen.sources.history import History, Tickets

# As many as components, since the number of groups tested bears on each one's trend.
_MOST_PLATFORMS = Components().limit
_YEAR_DAYS = 365
_MODELLED_FAILURES = 200
_LEAST_LAG = 0.1  # in the share fixed within 30 days


def assess(history: History, trust: Trust = "all") -> PlatformsResult | Skipped:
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
    kinds = split(tickets.frame["architecture"], _MOST_PLATFORMS)
    windows, systems = _platforms(history, tickets, groups, fixes, trust)
    _, machines = _platforms(history, tickets, kinds, fixes, trust)

    opened = tickets.frame["opened"].to_numpy()
    recent = opened >= history.openings_span - RECENT_DAYS
    rising = [
        each
        for found, among in ((systems, groups), (machines, kinds))
        for each in found
        if each.direction == "rising"
        and each.name != OTHERS
        and _outpaces(opened, recent, among, each.name)
    ]
    behind = max(rising, key=lambda each: each.change.recent).name if rising else None
    test = quicker = None
    if trust == "all":  # missing bugs would make one platform's fixes look quicker than another's
        by_name = {name: fixes[on[fixes.rows]] for name, on in groups.members.items()}
        by_name.pop(OTHERS, None)
        test = compare_groups(by_name)
        # Over the whole history, a platform of a quicker era would shame those that came after it.
        if behind is None:
            behind, quicker = _lag({name: on[recent[on.rows]] for name, on in by_name.items()})
    slowest, fastest = (test.slowest, test.fastest) if test and test.separate else (None, None)
    return PlatformsResult(
        platforms=systems,
        named=int(groups.named.sum()),
        unnamed=int((~groups.named).sum()),
        windows=windows,
        period_ends=period_edges(history)[1:].tolist(),
        fix_time_p_value=test.p_value if test else None,
        slowest=slowest,
        fastest=fastest,
        inferred=tickets.platform_inferred,
        architectures=machines,
        behind=behind,
        quicker=quicker,
    )


def _lag(by_name: dict[str, Fixes]) -> tuple[str, str] | tuple[None, None]:
    """The slowest and fastest platforms, if their shares fixed in 30 days clearly differ.

    A test alone can find a difference that lies only in the tail, which no user would notice.
    """
    shares = {
        name: share
        for name, fixes in by_name.items()
        if (share := fixes.survival().ended_by(30)) is not None
    }
    watched = {name: by_name[name] for name in shares}
    test = compare_groups(watched, lambda times: -(times.within_30_days or 0))
    if test and test.separate and shares[test.fastest] - shares[test.slowest] >= _LEAST_LAG:
        return test.slowest, test.fastest
    return None, None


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


def _platforms(
    history: History, tickets: Tickets, groups: Groups, fixes: Fixes, trust: Trust
) -> tuple[Windows, list[Platform]]:
    windows, changes = ticket_changes(history, tickets, groups.members.values(), trust)
    frame, end = tickets.frame, history.openings_span
    opened, still_open = frame["opened"].to_numpy(), frame["open"].to_numpy()
    critical = still_open & frame["critical"].to_numpy()
    year, stretch = min(_YEAR_DAYS, end), min(RECENT_DAYS, end)
    found = []
    for (name, on), change in zip(groups.members.items(), changes, strict=True):
        trend = trend_test(binned(opened[on] - (end - stretch), stretch, 7))
        lately = int((opened[on] >= end - year).sum())
        recent = fixes[(on & (opened >= end - stretch))[fixes.rows]]
        found.append(
            Platform(
                name=name,
                faults=int(on.sum()),
                share=on.sum() / groups.named.sum(),
                open=int(still_open[on].sum()),
                open_critical=None if tickets.open_critical is None else int(critical[on].sum()),
                mtbf=year / lately if lately else None,
                model_mtbf=_next_gap(opened[on], end) if lately and name != OTHERS else None,
                laplace=trend.laplace if trend.testable else None,
                direction=change.trend,
                change=change,
                fix_times=fixes[on[fixes.rows]].summary() if tickets.has_close_dates else None,
                recent_fix_times=recent.summary()
                if tickets.has_close_dates and len(recent)
                else None,
                series=np.histogram(opened[on], period_edges(history))[0].tolist(),
            )
        )
    return windows, found


def _next_gap(opened: Floats, end: float) -> float | None:
    gaps = np.diff(opened)[-_MODELLED_FAILURES:]
    if np.count_nonzero(gaps) < LEAST_FAILURES:
        return None
    data = Intervals(gaps, max(end - opened[-1], 0.0))
    return next_mtbf(fit_hazard(data, "likelihood", starts=2), data)
