"""What counts and intervals share: finding their rows and columns, and undoing running totals."""

from itertools import chain

import numpy as np
from numpy.typing import NDArray

from reportgen.errors import InputError, Notice, SettingNeededError
from reportgen.sources import limits
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.numbers import numbers_in, read_numbers
from reportgen.sources.formats.table import RawTable
from reportgen.sources.tally import Tally
from reportgen.sources.vocabulary import says
from reportgen.wording import quoted

Numbers = NDArray[np.float64]
Indices = NDArray[np.intp]
_FEWEST_RISES = 5
_IF_CUMULATIVE = {
    "gap": " For times since the start, use failure_time instead.",
    "faults": " For running totals, use running_total instead.",
}


def running_time(roles: Roles, role: str) -> str | None:
    """The header of `end` or `failure_time`: by its name, or a plain "time" that never falls."""
    rising = (h for h in roles.numeric("time") if _looks_cumulative(numbers_in(roles.table, h)))
    return next(chain(roles.numeric(role), () if role in roles.named else rising), None)


def inferred_time(roles: Roles, header: str, role: str, plain_role: str) -> list[Notice]:
    """A warning if only its contents showed that a column of time is cumulative."""
    if header in roles.candidates(role):
        return []
    message = (
        f"{quoted(header)} never falls, so it was read as the time since the start. To confirm "
        f"it, name it with [faults.columns] {role}; if it is not cumulative, with {plain_role}."
    )
    return [Notice("inferred-column", message)]


def steps_of(
    table: RawTable, header: str, totals: Numbers, at: Indices, plain_role: str
) -> Numbers:
    """What each of the rows `at` adds to a running column. `plain_role` is that of the steps."""
    steps = np.diff(totals, prepend=0)
    if (steps < 0).any():
        index = int(np.argmax(steps < 0))
        raise InputError(
            table.place(at[index]),
            f"{quoted(header)} is read as cumulative, but falls from {totals[index - 1]:g} "
            f"to {totals[index]:g}",
            "Correct it, or put the rows in order of time. If it is not cumulative, name it with "
            f"[faults.columns] {plain_role}.",
        )
    return steps


def disagreement(
    roles: Roles, header: str, steps: Numbers, role: str, at: Indices, decimal: str | None
) -> list[Notice]:
    """A warning if the file also has the running sum of `header`, and it says otherwise."""
    table = roles.table
    for other in roles.numeric(role)[:1]:
        try:
            totals = read_numbers(table, other, at, decimal)
        except InputError:
            return []  # the column is not needed
        rounding = 0.0 if role == "running_total" else 0.02 * steps.mean()
        differs = np.abs(np.diff(totals, prepend=0) - steps) > rounding
        if differs.any():
            message = (
                f"{quoted(other)} is not the running sum of {quoted(header)}, first in "
                f"{table.rows.word} {table.rows.name(at[np.argmax(differs)])}. "
                f"{quoted(header)} was used. Correct whichever is wrong."
            )
            return [Notice("columns-disagree", message)]
    return []


def _looks_cumulative(numbers: Numbers | NDArray[np.int64]) -> bool:
    """Whether numbers rise several times and never fall."""
    rises = np.diff(numbers)
    return bool((rises >= 0).all() and (rises > 0).sum() >= _FEWEST_RISES)


def suspected_total(
    header: str, numbers: Numbers | NDArray[np.int64], read_as: str, role: str
) -> list[Notice]:
    """A warning if a column that is read as steps looks like their running sum."""
    if not _looks_cumulative(numbers):
        return []
    message = (
        f"{quoted(header)} never falls, as if it were cumulative. It is read as {read_as}. "
        f"If it is cumulative, name it with [faults.columns] {role} instead."
    )
    return [Notice("running-totals", message)]


def required(roles: Roles, role: str, kind: str) -> str:
    """The header of a role that this kind of data cannot do without."""
    if not roles.has(role):
        raise SettingNeededError(
            roles.table.path,
            f"{kind} need a column named {role} (it has {roles.headers_seen()})",
            f'Rename the column, or name it under [faults.columns]: {role} = "HEADER".'
            + _IF_CUMULATIVE.get(role, ""),
        )
    header = roles.candidates(role)[0]
    roles.note(role, header)
    return header


def data_rows(table: RawTable, header: str) -> Tally:
    """The rows that hold data: not totals, comments, or a row of units under the header."""
    if table.overlong_rows:
        raise InputError(
            table.place(table.overlong_rows[0]),
            "it has more cells than the header",
            "Write numbers with a decimal point and no commas, or separate cells with semicolons.",
        )
    tally = Tally(len(table))
    digits = np.zeros(len(table), bool)
    for column in table.columns.values():
        tally.exclude("total row", column.where(lambda cell: says(cell, "total")))
        digits |= column.where(lambda cell: any(map(str.isdigit, cell[:100])))
    for remark, rows in table.remark_rows().items():
        tally.exclude(remark, rows)
    hint = table.columns[header].where(lambda cell: cell[:1] in "([-" or says(cell, "unit"))
    hint &= table.columns[header].where(bool) & ~digits
    tally.exclude("hint row", hint & (np.arange(len(table)) == 0))
    if not tally.kept.any():
        raise InputError(table.path, "it has no rows of numbers", "Add the data under the header.")
    return tally


def check_times(table: RawTable, times: Numbers, at: Indices) -> None:
    """Refuse times too large or too small to compute with."""
    extreme = (times > limits.LONGEST_TIME) | ((times > 0) & (times < limits.SHORTEST_TIME))
    if extreme.any():
        cause = f"a time of {times[np.argmax(extreme)]:g} is out of range"
        remedy = (
            f"Use a unit that puts it from {limits.SHORTEST_TIME:g} to {limits.LONGEST_TIME:g}."
        )
        raise InputError(table.place(at[np.argmax(extreme)]), cause, remedy)
