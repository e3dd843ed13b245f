"""Columns that accumulate: running totals, failure times, and the ends of periods."""

from itertools import chain

import numpy as np
from numpy.typing import NDArray

from reportgen.errors import InputError, Notice
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.numbers import numbers_in, read_numbers
from reportgen.sources.formats.table import RawTable
from reportgen.wording import quoted

Numbers = NDArray[np.float64]
Indices = NDArray[np.intp]
_FEWEST_RISES = 5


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
