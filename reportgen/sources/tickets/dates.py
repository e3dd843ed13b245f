"""When each ticket was opened, closed and last changed."""

import re
from dataclasses import dataclass

import numpy as np

from reportgen.errors import InputError, Notice, SettingNeededError
from reportgen.manifest.inputs import Faults
from reportgen.sources import limits
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.date_values import DAY
from reportgen.sources.cells.dates import AmbiguousDatesError, Dates, DateSettings, read_dates
from reportgen.sources.tickets.opening_column import infer_opening
from reportgen.sources.vocabulary import is_flag
from reportgen.wording import quoted


@dataclass(frozen=True)
class TicketDates:
    """The date columns of a ticket export."""

    opened: Dates
    closed: Dates | None
    updated: Dates | None
    order: str | None  # of day and month, where it mattered
    notices: tuple[Notice, ...]


def read_ticket_dates(roles: Roles, settings: Faults, *, need_updated: bool) -> TicketDates:
    """Read the opening and closing dates.

    Dates of last change are read only to choose among repeats or to settle day and month.
    """
    try:
        return _read(roles, settings, need_updated)
    except AmbiguousDatesError:
        return _read(roles, settings, need_updated=True)


def _read(roles: Roles, settings: Faults, need_updated: bool) -> TicketDates:
    table = roles.table
    openings = roles.candidates("opened") + (
        [] if "opened" in roles.named else roles.candidates("date")
    )
    date_settings = DateSettings(settings.date_format, settings.timezone)
    notices: tuple[Notice, ...] = ()
    if not openings:
        header, inferred = infer_opening(roles, date_settings)
        openings, notices = [header], (inferred,)
    closings = [
        header for header in roles.candidates("closed") if not is_flag(table.columns[header].values)
    ]
    changes = roles.candidates("updated")[:1] if need_updated else []
    dates, order = read_dates(table, openings + closings + changes, date_settings)

    usable = [h for h in openings if dates[h].holds_dates and dates[h].known.any()]
    if not usable:
        raise _unreadable(roles, openings[0], dates[openings[0]], "opened")
    roles.note("opened", usable[0])
    opened = dates[usable[0]]

    readable = [header for header in closings if dates[header].holds_dates]
    if closings and not readable:
        if "closed" in roles.named:
            raise _unreadable(roles, closings[0], dates[closings[0]], "closed")
        message = (
            f"The column {quoted(closings[0])} does not hold dates, so there are no fix times. "
            "Set [faults] date_format, or name the close date under [faults.columns]."
        )
        notices += (Notice("unreadable-close-dates", message),)
    closed = None
    if readable:
        roles.note("closed", *readable)
        closed = _same_day_is_no_earlier(_first_known([dates[h] for h in readable]), opened)
    return TicketDates(opened, closed, dates[changes[0]] if changes else None, order, notices)


def _first_known(columns: list[Dates]) -> Dates:
    """Azure DevOps has both Resolved Date and Closed Date, and a bug may skip either."""
    merged = columns[0]
    for other in columns[1:]:
        known = merged.known | other.known
        merged = Dates(
            np.where(merged.known, merged.seconds, other.seconds),
            np.where(merged.known, merged.timed, other.timed),
            (merged.impossible | other.impossible) & ~known,
            (merged.unreadable | other.unreadable) & ~known,
        )
    return merged


def _same_day_is_no_earlier(closed: Dates, opened: Dates) -> Dates:
    """A close date with no time of day is not before an opening on that day."""
    same_day = ~closed.timed & (np.floor(opened.seconds / DAY) * DAY == closed.seconds)
    seconds = np.where(same_day, opened.seconds, closed.seconds)
    return Dates(seconds, closed.timed, closed.impossible, closed.unreadable)


def _unreadable(roles: Roles, header: str, dates: Dates, role: str) -> InputError:
    table, bad = roles.table, dates.unreadable | dates.impossible
    if not bad.any():
        cause = f"the column {quoted(header)}, for the opening date, is empty"
        return SettingNeededError(table.path, cause, f"Fill it, or set [faults.columns] {role}.")
    index = np.argmax(dates.unreadable if dates.unreadable.any() else bad)
    text = table.columns[header][index]
    error = InputError
    if "e+" in text.lower():
        remedy = "A spreadsheet has rounded these numbers. Use the original export."
    elif re.fullmatch(r"\d\d?[-/ .]+[^\W\d]{3,9}\.?|[^\W\d]{3,9}[-/ .]+\d\d?|\d\d?/\d\d?", text):
        remedy = "These dates have no year. Export them with one."
    elif dates.unreadable.any():
        error = SettingNeededError
        remedy = (
            'Set [faults] date_format to a pattern such as "%d/%m/%Y %H:%M", '
            f"or name another column with [faults.columns] {role}."
        )
    else:
        remedy = f"Use dates from {limits.FIRST_DAY.year} to {limits.LAST_DAY.year}."
    cause = f"the column {quoted(header)} does not hold usable dates: this one is {quoted(text)}"
    return error(table.place(index), cause, remedy)
