"""When each ticket was opened, closed and last changed, and which columns say so."""

import re
from dataclasses import dataclass

import numpy as np

from reportgen.errors import InputError, Notice, SettingNeededError
from reportgen.manifest.inputs import Faults
from reportgen.manifest.writing import toml_string
from reportgen.sources import limits
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.date_formats import DAY, read_values
from reportgen.sources.cells.dates import AmbiguousDatesError, Dates, DateSettings, read_dates
from reportgen.sources.vocabulary import english_words, is_flag, is_nothing, roles_of, words
from reportgen.wording import quoted, some

_NEARLY_ALL = 0.95
_FILLED = 0.9
_SAMPLE = 200
_MINUTE, _FEWEST_CLOSED = 60, 3
# A header of counts or intervals says nothing against a column that holds dates.
_OPEN_TO_DATES = frozenset({"period", "time", "failure_time", "end"})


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
    openings = roles.candidates("opened")
    if "opened" not in roles.named:
        openings += [header for header in roles.candidates("date") if not _says_otherwise(header)]
    date_settings = DateSettings(settings.date_format, settings.timezone)
    notices: tuple[Notice, ...] = ()
    if not openings:
        header, inferred = _infer_opening(roles, date_settings)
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
    """Each row's first known date: in Azure DevOps a bug may skip Resolved Date or Closed Date."""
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
    """`closed`, with a bare date moved up to the opening time where both are on one day."""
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


def _infer_opening(roles: Roles, settings: DateSettings) -> tuple[str, Notice]:
    """The date column that is filled and comes before the others, and a warning that says so."""
    table = roles.table
    dated = [header for header in table.columns if _looks_dated(roles, header)]
    possible = [header for header in dated if _may_open(roles, header)]
    if not possible or "opened" in roles.named:
        raise _no_opening(roles, dated, possible)
    dates = read_dates(table, dated, settings)[0]
    filled = [header for header in possible if dates[header].known.mean() >= _FILLED]
    closings = [dates[header] for header in dated if "closed" in roles_of(header)]
    filled = [h for h in filled if not any(_moves_on_closing(dates[h], each) for each in closings)]
    events = [h for h in dated if h in filled or roles_of(h).keys() & {"closed", "updated"}]
    first = [h for h in filled if all(_no_later(dates[h], dates[other]) for other in events)]
    # To the day, each of two may be no later than the other: then the times decide.
    first = [h for h in first if all(_no_later(dates[h], dates[other], 1) for other in first)]
    same = all(np.array_equal(dates[h].seconds, dates[first[0]].seconds, True) for h in first)
    if not first or not same:
        rivals = first or filled
        if len(rivals) < 2:
            raise _no_opening(roles, dated, possible)
        raise SettingNeededError(
            table.path,
            f"no header names the opening date, and it could be {' or '.join(map(quoted, rivals))}",
            'Name the right one under [faults.columns]: opened = "HEADER".',
        )
    message = (
        f"No header names the opening date, so it was inferred: {quoted(first[0])} is the date "
        f"column that is filled and comes first. To confirm it, set [faults.columns] opened = "
        f"{toml_string(first[0][:200])}."
    )
    if unused := [header for header in possible if header != first[0]]:
        message += f" Not used: {some(map(quoted, unused), 5)}. A close date is named with closed."
    return first[0], Notice("inferred-column", message)


def _looks_dated(roles: Roles, header: str) -> bool:
    values = roles.table.columns[header].values
    step = max(1, len(values) // _SAMPLE)
    sample = np.array([value for value in values[::step] if not is_nothing(value)], object)
    if len(sample) == 0:
        return False
    # An id of five or ten digits reads as a spreadsheet's or Unix date.
    if all(re.fullmatch(r"[\d.,]+", v) and v.count(".") < 2 for v in sample):
        about_time = english_words(header) & words("time_part") or header.lower().endswith("time")
        if not about_time and not roles_of(header).keys() & {"closed", "updated"}:
            return False
    readings = read_values(sample).seconds.values()
    return bool((~np.isnan(list(readings))).any(axis=0).mean() > 0.5)


def _may_open(roles: Roles, header: str) -> bool:
    known = roles_of(header).keys() - _OPEN_TO_DATES
    return not (known or _says_otherwise(header) or header in roles.named.values())


def _says_otherwise(header: str) -> bool:
    return bool(english_words(header) & words("not_opening_part"))


def _moves_on_closing(one: Dates, closed: Dates) -> bool:
    """Whether a date is the close date wherever there is one, as that of the last change is."""
    both = one.known & closed.known
    same = np.abs(one.seconds[both] - closed.seconds[both]) < _MINUTE
    return bool(both.sum() >= _FEWEST_CLOSED and same.mean() >= _NEARLY_ALL)


def _no_later(one: Dates, other: Dates, unit: int = DAY) -> bool:
    both = one.known & other.known
    in_order = one.seconds[both] // unit <= other.seconds[both] // unit
    return bool(in_order.sum() >= _NEARLY_ALL * both.sum())


def _no_opening(roles: Roles, dated: list[str], possible: list[str]) -> InputError:
    path, tracker = roles.table.path, roles.tracker
    cause = f"no column gives the opening date of each ticket (it has {roles.headers_seen()})"
    changed = roles.candidates("updated")
    if changed:
        cause += f". {quoted(changed[0])} is the date of the last change, not of the opening"
    if not dated and not changed:
        cause = (
            f"no column holds dates, so none gives the opening date (it has {roles.headers_seen()})"
        )
    elif possible and "opened" not in roles.named:
        cause += f". {quoted(possible[0])} is often empty, or not before another date"
    if tracker.name and changed and not possible:  # its headers are understood
        return InputError(path, cause, tracker.advice)
    remedy = tracker.advice
    if not dated:
        remedy += (
            " If one has dates in an unusual form, set [faults] date_format and [faults.columns] "
            "opened."
        )
    elif others := [h for h in dated if not roles_of(h).keys() & {"closed", "updated"}]:
        remedy += f" If it is {some(map(quoted, others), 5)}, name it with [faults.columns] opened."
    if not tracker.name and not dated:
        remedy += " Counts need a column named faults; intervals need gap or failure time."
    return SettingNeededError(path, cause, remedy)
