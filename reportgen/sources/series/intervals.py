"""Times between failures, and the rows that they and counts have in common."""

import numpy as np
from numpy.typing import NDArray

from reportgen.errors import InputError, SettingNeededError
from reportgen.manifest.inputs import Faults
from reportgen.sources import limits
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.numbers import read_numbers
from reportgen.sources.formats.rows import NO_HEADER
from reportgen.sources.formats.table import RawTable
from reportgen.sources.history import Gaps
from reportgen.sources.series.as_of import SeriesData
from reportgen.sources.series.running import (
    disagreement,
    inferred_time,
    running_time,
    steps_of,
    suspected_total,
)
from reportgen.sources.tally import Tally
from reportgen.sources.vocabulary import says
from reportgen.timeline import Timeline

_IF_CUMULATIVE = {
    "gap": " For times since the start, use failure_time instead.",
    "faults": " For running totals, use running_total instead.",
}


def read_intervals(roles: Roles, settings: Faults) -> SeriesData:
    """Read times between failures."""
    table = roles.table
    times = running_time(roles, "failure_time")
    running = bool(times) and ("failure_time" in roles.named or not roles.has("gap"))
    if times and running:
        header = times
    else:
        header = NO_HEADER if NO_HEADER in table.columns else required(roles, "gap", "intervals")
    roles.note("failure_time" if running else "gap", header)
    tally = data_rows(table, header)
    at = np.flatnonzero(tally.kept)
    gaps = read_numbers(table, header, at, settings.decimal)
    if running:
        gaps = steps_of(table, header, gaps, at, "gap")
        notices = inferred_time(roles, header, "failure_time", "gap")
    elif roles.numeric("failure_time"):
        notices = disagreement(roles, header, gaps, "failure_time", at, settings.decimal)
    else:
        notices = suspected_total(header, gaps, "the time between failures", "failure_time")
    check_times(table, gaps, at)
    if gaps.sum() + settings.quiet == 0:
        raise InputError(table.path, "every gap is 0", "Give the time between failures.")
    timeline = Timeline(settings.unit or "period", settings.start)
    rows = np.ones(len(gaps), np.int64)
    return SeriesData(
        table.path, Gaps(gaps, settings.quiet), timeline, rows, tally.excluded, notices
    )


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


def check_times(table: RawTable, times: NDArray[np.float64], at: NDArray[np.intp]) -> None:
    """Refuse times too large or too small to compute with."""
    extreme = (times > limits.LONGEST_TIME) | ((times > 0) & (times < limits.SHORTEST_TIME))
    if extreme.any():
        cause = f"a time of {times[np.argmax(extreme)]:g} is out of range"
        remedy = (
            f"Use a unit that puts it from {limits.SHORTEST_TIME:g} to {limits.LONGEST_TIME:g}."
        )
        raise InputError(table.place(at[np.argmax(extreme)]), cause, remedy)
