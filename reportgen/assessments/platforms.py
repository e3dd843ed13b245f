"""Faults by platform: share, trend and fix time."""

import numpy as np

from reportgen.assessments.fix_time.durations import Fixes, compare_groups
from reportgen.assessments.shared.groups import OTHERS, split
from reportgen.assessments.shared.rate_changes import period_edges, ticket_changes
from reportgen.results.base import Skipped
from reportgen.results.platforms import Platform, PlatformsResult
from reportgen.sources.history import History, Tickets

_MOST_PLATFORMS = 6


def assess(history: History) -> PlatformsResult | Skipped:
    """Each platform's share of the faults, their trend and their fix time."""
    tickets = history.faults
    if not isinstance(tickets, Tickets):
        return Skipped(reason="Comparing platforms needs tickets with an OS or platform column.")
    groups = split(tickets.frame["platform"], _MOST_PLATFORMS)
    if groups.total < 2:
        return Skipped(
            reason="Comparing platforms needs faults on two or more; export the OS or platform "
            "column, or name it under [faults.columns]."
        )
    opened, still_open = tickets.frame["opened"].to_numpy(), tickets.frame["open"].to_numpy()
    windows, changes = ticket_changes(history, [opened[on] for on in groups.members.values()])
    fixes = Fixes.of(tickets, history.span).fixed_or_open
    by_platform = {name: fixes[on[fixes.rows]] for name, on in groups.members.items()}
    test = compare_groups({name: part for name, part in by_platform.items() if name != OTHERS})
    edges, named = period_edges(history), int(groups.named.sum())
    return PlatformsResult(
        platforms=[
            Platform(
                name=name,
                faults=int(on.sum()),
                share=on.sum() / named,
                open=int(still_open[on].sum()),
                change=change,
                fix_times=by_platform[name].summary() if tickets.has_close_dates else None,
                series=np.histogram(opened[on], edges)[0].tolist(),
            )
            for (name, on), change in zip(groups.members.items(), changes, strict=True)
        ],
        named=named,
        unnamed=len(opened) - named,
        windows=windows,
        period_ends=edges[1:].tolist(),
        fix_time_p_value=test.p_value if test else None,
        slowest=test.slowest if test and test.separate else None,
        fastest=test.fastest if test and test.separate else None,
    )
