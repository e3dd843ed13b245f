"""Finding the opening date by the contents of the columns, where no header names it."""

import re

import numpy as np

from reportgen.errors import InputError, Notice, SettingNeededError
from reportgen.manifest.writing import toml_string
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.date_values import DAY, read_values
from reportgen.sources.cells.dates import Dates, DateSettings, read_dates
from reportgen.sources.vocabulary import english_words, is_nothing, roles_of, words
from reportgen.wording import quoted, some

_NEARLY_ALL = 0.95
_FILLED = 0.9
_SAMPLE = 200
# A header of counts or intervals says nothing against a column that holds dates.
_OPEN_TO_DATES = frozenset({"period", "time", "failure_time", "end"})


def infer_opening(roles: Roles, settings: DateSettings) -> tuple[str, Notice]:
    """The date column that is filled and comes before the others, and a warning that says so."""
    table = roles.table
    dated = [header for header in table.columns if _looks_dated(roles, header)]
    possible = [header for header in dated if _may_open(roles, header)]
    if not possible or "opened" in roles.named:
        raise _no_opening(roles, dated, possible)
    dates = read_dates(table, dated, settings)[0]
    filled = [header for header in possible if dates[header].known.mean() >= _FILLED]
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
    says_otherwise = english_words(header) & words("not_opening_part")
    return not (known or says_otherwise or header in roles.named.values())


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
        cause += f". {quoted(possible[0])} is often empty, or later than another date"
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
