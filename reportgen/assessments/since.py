"""What changed since last time, found by rewinding the history, so that nothing is stored."""

import datetime as dt
from collections.abc import Callable

import numpy as np

from reportgen.assessments.shared.tickets import TicketNames
from reportgen.assessments.verdict import hides_faults
from reportgen.assessments.versions.named import version_named
from reportgen.errors import InputError, Notice
from reportgen.manifest.baseline import Baseline
from reportgen.results.base import Skipped
from reportgen.results.fix_time import FixTimeResult
from reportgen.results.forecast import ForecastResult
from reportgen.results.report import Report
from reportgen.results.since import Figures, NewRelease, SinceResult
from reportgen.results.tickets import TicketList
from reportgen.sources.history import History, Tickets
from reportgen.timeline import QUARTER_DAYS
from reportgen.wording import quoted, some

# A release marks "last time" if enough has happened since, and it is not long past.
_RELEASE_AGE_DAYS = range(28, 184)
_NAMED_TICKETS = 10
_UNASKED = Skipped(reason="A clone alone is rewound only if --since, or since, sets a baseline.")


def with_changes(
    report: Report, history: History, baseline: Baseline | None, rewind: Callable[[dt.date], Report]
) -> Report:
    """`report` with what has changed since `baseline`, or a warning if that cannot be shown.

    `rewind` gives the report of an earlier day. With no baseline, the last release serves, or else
    a quarter ago.
    """
    since, lists = _assess(report, history, baseline, rewind)
    warnings = list(report.warnings)
    if isinstance(since, Skipped) and baseline is not None:
        warnings.append(Notice("no-baseline", f"What changed is not shown. {since.reason}"))
    found = {"since": since, "warnings": warnings, "ticket_lists": report.ticket_lists + lists}
    return report.model_copy(update=found)


def _assess(
    now: Report, history: History, baseline: Baseline | None, rewind: Callable[[dt.date], Report]
) -> tuple[SinceResult | Skipped, list[TicketList]]:
    if history.as_of is None:
        return Skipped(reason="The data has no dates to rewind. Set faults.start and unit."), []
    if baseline is None and hides_faults(now.warnings):
        reason = "The data may lack bugs, so its past would mislead. See the warnings."
        return Skipped(reason=reason), []
    found = _last_time(history, history.as_of, baseline)
    if isinstance(found, Skipped):
        return found, []
    day, release = found
    try:
        then = _figures(rewind(day), day)
    except InputError:  # the data had not begun
        return Skipped(reason=f"The history is too short to compare with {day}."), []
    tickets = history.faults
    if isinstance(tickets, Tickets) and not tickets.has_close_dates:  # so they cannot be reopened
        then = then.model_copy(update=dict.fromkeys(("open", "open_critical", "decision")))
    since = SinceResult(
        release=release,
        asked=baseline is not None,
        then=then,
        now=_figures(now, history.as_of),
        releases=[
            NewRelease(version=each.name, date=each.date, prerelease=each.prerelease)
            for each in reversed(history.releases.entries)
            if each.date and day < each.date <= history.as_of
        ],
    )
    return _with_tickets(since, history, tickets) if isinstance(tickets, Tickets) else (since, [])


def _last_time(
    history: History, as_of: dt.date, baseline: Baseline | None
) -> tuple[dt.date, str | None] | Skipped:
    """The day at whose end the changes start, and the release that marks it."""
    if baseline is None:
        return _UNASKED if history.faults is None else _by_default(history, as_of)
    if isinstance(baseline, int):
        return as_of - dt.timedelta(baseline), None
    day, name, catalogue = baseline, None, history.known_releases
    if isinstance(day, str):
        release, at = catalogue.named(day), catalogue.find(version_named(day, catalogue))
        if not (release and release.date) and at is not None:
            release = catalogue.releases[at]
        if not (release and release.date):
            known = some(map(quoted, reversed(catalogue.names[-3:])))
            remedy = f"The highest are {known}." if known else "Give a list under [releases]."
            return Skipped(reason=f"No dated release is called {quoted(day)}. {remedy}")
        day, name = release.date, release.name
    if day > as_of:
        return Skipped(reason=f"The baseline, {day}, is after the report's date, {as_of}.")
    return day, name


def _by_default(history: History, as_of: dt.date) -> tuple[dt.date, str | None]:
    # An export cut by opening date says nothing of its last, silent days.
    end = as_of - dt.timedelta(days=round(history.span - history.openings_span))
    catalogue = history.releases
    for at in reversed(catalogue.main_line):
        if (end - catalogue.dates[at]).days in _RELEASE_AGE_DAYS:
            return catalogue.dates[at], catalogue.names[at]
    return end - dt.timedelta(days=QUARTER_DAYS), None


def _with_tickets(
    since: SinceResult, history: History, tickets: Tickets
) -> tuple[SinceResult, list[TicketList]]:
    frame, names = tickets.frame, TicketNames(history, tickets)
    start = history.timeline.time_of(since.then.as_of + dt.timedelta(1))
    opened, closed = ((frame[column] >= start).to_numpy() for column in ("opened", "closed"))
    found = {
        "opened": int(opened.sum()),
        "closed": int(closed.sum()) if tickets.has_close_dates else None,
        "opened_tickets": names.shown(np.flatnonzero(opened), _NAMED_TICKETS),
        "closed_tickets": names.shown(np.flatnonzero(closed), _NAMED_TICKETS),
    }
    rows = names.by_severity(np.flatnonzero(opened | closed))
    change = np.select([~closed, ~opened], ["opened", "closed"], "opened and closed")
    listed = names.listed("changes", rows, {"change": change[rows].tolist()})
    return since.model_copy(update=found), [listed]


def _figures(report: Report, as_of: dt.date) -> Figures:
    forecast, fix_time, review = report.forecast, report.fix_time, report.review
    return Figures(
        as_of=as_of,
        verdict=report.verdict,
        decision=review.decision,
        reviewed=None if isinstance(review, Skipped) else review.version,
        faults=report.data.faults,
        open=report.data.open,
        open_critical=report.data.open_critical,
        expected=forecast.expected if isinstance(forecast, ForecastResult) else None,
        recent_median_days=fix_time.headline.median_days
        if isinstance(fix_time, FixTimeResult)
        else None,
    )
