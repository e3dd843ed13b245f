"""Times between failures, from a bug history or a porting log."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reportgen.errors import InputError, Notice, SettingNeededError
from reportgen.manifest.inputs import Faults
from reportgen.sources.cells.columns import Roles, wanted_for_faults
from reportgen.sources.cells.date_formats import DAY
from reportgen.sources.cells.dates import DateSettings, read_date_column, seconds_at
from reportgen.sources.cells.numbers import read_numbers
from reportgen.sources.formats.files import read_table
from reportgen.sources.formats.rows import NO_HEADER
from reportgen.sources.history import Gaps
from reportgen.sources.series.as_of import SeriesData
from reportgen.sources.series.columns import (
    check_times,
    data_rows,
    disagreement,
    inferred_time,
    required,
    running_time,
    steps_of,
    suspected_total,
)
from reportgen.timeline import Timeline
from reportgen.wording import quoted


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


@dataclass(frozen=True)
class DatedLog:
    """A log of failure dates. Porting runs from the day of the first to the last."""

    seconds: NDArray[np.float64]  # sorted
    unit_days: float

    def at(self, as_of: dt.date | None) -> Gaps | None:
        seconds = self.seconds[self.seconds < seconds_at(as_of) + DAY] if as_of else self.seconds
        if len(seconds) == 0:
            return None
        return Gaps(np.diff(seconds, prepend=seconds[0] // DAY * DAY) / DAY / self.unit_days)


def read_porting_log(
    path: Path, timeline: Timeline, settings: Faults
) -> tuple[Gaps | DatedLog, tuple[Notice, ...]]:
    """Read a porting log, in the timeline's unit."""
    table = read_table(path, wanted_for_faults({}))
    roles = Roles(table, {})
    if len(table) == 0:
        raise InputError(path, "the porting log has no rows", "Add a row for each failure.")
    headers = roles.candidates("opened") + roles.candidates("date")
    cumulative = roles.numeric("failure_time") and not headers
    if roles.has("gap") or cumulative or NO_HEADER in table.columns:
        series = read_intervals(roles, Faults(path=path.name, decimal=settings.decimal))
        assert isinstance(series.faults, Gaps)
        reworded = (_for_porting_log(each, roles) for each in series.notices)
        return series.faults, (*table.notices, *reworded)
    if not headers:
        cause = f"a porting log needs a column named gap or date (it has {roles.headers_seen()})"
        raise InputError(path, cause, "Give the time since the failure before, or each one's date.")
    if timeline.unit_days is None:
        cause = "the porting log has dates, but the faults have no unit of time"
        raise SettingNeededError(path, cause, "Set [faults] unit.")
    header = headers[0]
    dates = read_date_column(table, header, DateSettings(settings.date_format, settings.timezone))
    if not dates.known.all():
        index = np.argmin(dates.known)
        cause = f"{quoted(table.columns[header][index])} is not a usable date"
        raise InputError(table.place(index), cause, "Write it as 2025-01-31 14:05.")
    return DatedLog(np.sort(dates.seconds), timeline.unit_days), table.notices


def _for_porting_log(notice: Notice, roles: Roles) -> Notice:
    """A warning on the column of times, reworded: [faults.columns] does not reach a porting log."""
    read_as = "since the start" if "failure_time" in roles.used else "between failures"
    message = (
        f"The porting log's figures are read as times {read_as}, which they may not be. Give it "
        "one column: gap for times between failures, or failure_time for times since the start."
    )
    return Notice(notice.code, message)
