"""How long fixes take, by Kaplan–Meier with the open faults censored."""

import datetime as dt

import numpy as np

from reportgen.assessments.fix_time import trend_models
from reportgen.assessments.fix_time.backlog import backlog, outcomes, swept
from reportgen.assessments.fix_time.direction import Cohorts, find_direction
from reportgen.assessments.fix_time.durations import Fixes, compare_groups
from reportgen.assessments.fix_time.export_checks import may_lack_open_faults
from reportgen.assessments.shared.groups import split
from reportgen.assessments.shared.series import moment
from reportgen.assessments.shared.tickets import severity_rank
from reportgen.manifest.questions import FixTime
from reportgen.results.base import NOT_NEEDED, OTHERS, Skipped
from reportgen.results.fix_time import (
    LEAST_FIXES,
    NOT_SET,
    Comparison,
    FixTimeResult,
    Quarter,
    ResolvedPoint,
    Severity,
)
from reportgen.sources.history import History, Tickets

_WINDOW_DAYS = 365.0
_MOST_SEVERITIES = 6
_MOST_QUARTERS = 160


def assess(history: History, settings: FixTime, brief: bool = False) -> FixTimeResult | Skipped:
    """Fix times with their direction and the backlog.

    `brief` leaves out the quarters, the severities and the trend models.
    """
    tickets = history.faults
    if not isinstance(tickets, Tickets):
        return Skipped(reason="Fix time needs tickets with the dates they were opened and closed.")
    every = Fixes.of(tickets, history.span)
    fixes = every.fixed_or_open
    if not tickets.has_close_dates or not len(every):
        return Skipped(
            reason="Fix time needs close dates; export the Resolved or Closed column, or name it "
            "under [faults.columns]."
        )
    if not len(fixes):
        return Skipped(reason="Fix time needs fixes, and every bug was closed without one.")
    window = min(settings.window_days or _WINDOW_DAYS, history.openings_span / 2)
    # An import's opening dates are not when its faults were found.
    found = every[~tickets.frame["imported"].to_numpy()[every.rows]]
    direction, comparison, compared = find_direction(
        history, found, window, may_lack_open_faults(history, tickets, every)
    )
    tested = isinstance(comparison, Comparison)
    recent_start = history.openings_span - compared.days
    overall, recent = fixes.summary(), compared.recent.fixed_or_open.summary()
    severities = {} if brief else _by_severity(tickets, fixes)
    test = compare_groups(
        {name: part for name, part in severities.items() if name not in (NOT_SET, OTHERS)}
    )
    models, trend = ([], NOT_NEEDED) if brief else trend_models.assess(history, fixes, settings)
    return FixTimeResult(
        median_days=overall.median_days,
        recent_median_days=recent.median_days,
        closed_only_median_days=fixes.closed_only_median(),
        direction=direction,
        direction_tested=tested,
        open=overall.open,
        open_critical=tickets.open_critical,
        left_out=len(tickets.frame) - len(every),
        overall=overall,
        recent=recent,
        recent_start=moment(history, recent_start),
        comparison=comparison,
        resolved_curve=_resolved(fixes, compared if tested else None),
        quarters=[] if brief else _quarters(history, fixes),
        severities=[
            Severity(
                name=name,
                critical=bool(part.critical.all()),
                times=part.summary(),
                moving_average=trend_models.moving_average(history, part),
            )
            for name, part in severities.items()
        ],
        severity_test=test
        or Skipped(
            reason=f"Comparing severities needs two with {LEAST_FIXES} bugs each, and "
            f"{LEAST_FIXES} fixes; export more tickets, with the Severity or Priority column."
        ),
        backlog=backlog(history, every, window),
        outcomes=outcomes(history, tickets, every, window),
        swept=swept(history, tickets, every, window, recent_start if tested else 0.0),
        moving_average=trend_models.moving_average(history, fixes),
        models=models,
        trend=trend,
    )


def _by_severity(tickets: Tickets, fixes: Fixes) -> dict[str, Fixes]:
    groups = split(tickets.frame["severity"].iloc[fixes.rows], _MOST_SEVERITIES)
    parts = {name: fixes[chosen] for name, chosen in groups.members.items()}
    if parts and not groups.named.all():
        parts.setdefault(NOT_SET, fixes[~groups.named])
    order = sorted(parts, key=lambda name: (not parts[name].critical.all(), severity_rank(name)))
    return {name: parts[name] for name in order}


def _resolved(fixes: Fixes, compared: Cohorts | None) -> list[ResolvedPoint]:
    overall = fixes.survival()
    recent, earlier = (
        (compared.recent.fixed_or_open.survival(), compared.earlier.fixed_or_open.survival())
        if compared
        else (None, None)
    )
    oldest = max(overall.watched, 1.0)
    return [
        ResolvedPoint(
            days=days,
            resolved=overall.ended_by(min(days, overall.watched)) or 0.0,
            recent=recent.ended_by(days) if recent else None,
            earlier=earlier.ended_by(days) if earlier else None,
        )
        for days in np.geomspace(0.1, oldest, 80)
    ]


def _quarters(history: History, fixes: Fixes) -> list[Quarter]:
    """The calendar quarters in which any fault was opened."""
    timeline = history.timeline
    first, last = timeline.date_at(fixes.opened[0]), timeline.date_at(fixes.opened[-1])
    if first is None or last is None:
        return []

    def start_of(number: int) -> float:
        return timeline.time_of(dt.date(number // 4, number % 4 * 3 + 1, 1))

    oldest, newest = (day.year * 4 + (day.month - 1) // 3 for day in (first, last))
    parts = {
        number: fixes.opened_between(start_of(number), start_of(number + 1))
        for number in range(oldest, newest + 1)[-_MOST_QUARTERS:]
    }
    return [
        Quarter(
            label=f"{number // 4} Q{number % 4 + 1}",
            start=moment(history, start_of(number)),
            times=part.summary(),
            closed_only_median_days=part.closed_only_median(),
            critical_median_days=part[part.critical].median(),
        )
        for number, part in parts.items()
        if len(part)
    ]
