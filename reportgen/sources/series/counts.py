"""Faults counted per period, in all or by component."""

import datetime as dt
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reportgen.errors import InputError, SettingNeededError
from reportgen.manifest.inputs import Faults
from reportgen.sources import limits
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.dates import DateSettings, day_of, read_dates
from reportgen.sources.cells.names import one_spelling, seen_in, word_of
from reportgen.sources.cells.numbers import read_numbers
from reportgen.sources.formats.table import RawTable
from reportgen.sources.history import Periods
from reportgen.sources.series.as_of import SeriesData
from reportgen.sources.series.intervals import check_times, data_rows, required
from reportgen.sources.vocabulary import fold, same_name
from reportgen.timeline import Timeline, Unit
from reportgen.wording import quoted

Indices = NDArray[np.intp]
_UNITS: dict[str, Unit] = {u: u for u in ("day", "week", "month", "quarter", "year")}


def read_counts(roles: Roles, settings: Faults) -> SeriesData:
    """Read faults per period."""
    table = roles.table
    header = required(roles, "faults", "counts")
    tally = data_rows(table, header)
    names = roles.take_or_blank("component").recode(word_of).recode(one_spelling())
    if settings.components:
        chosen = {same_name(name) for name in settings.components}
        tally.exclude("other component", names.where(lambda name: same_name(name) not in chosen))
        if not tally.kept.any():
            cause = f"no row is in the chosen components. Values seen: {seen_in(names)}"
            raise SettingNeededError(table.path, cause, "Correct [faults] components.")
    at = np.flatnonzero(tally.kept)
    counts = read_numbers(table, header, at, settings.decimal, whole=True)
    if counts.max() > limits.MAX_FAULTS_IN_PERIOD:
        cause = f"a period has more than {limits.MAX_FAULTS_IN_PERIOD:,} faults"
        raise InputError(table.place(at[np.argmax(counts)]), cause, "Correct the count.")

    components = names.codes[at]
    period, lengths, timeline = _periods(roles, at, components, settings)
    if len(lengths) > limits.MAX_PERIODS:
        cause = f"it has more than {limits.MAX_PERIODS:,} periods"
        raise InputError(table.path, cause, "Count by longer periods.")
    if len(lengths) * len(names.values) > limits.MAX_WORKBOOK_CELLS:
        raise InputError(table.path, "it has too many components", "Group them into fewer.")

    def total(rows: NDArray[np.bool_] | slice) -> NDArray[np.int64]:
        return np.bincount(period[rows], counts[rows], len(lengths)).astype(np.int64)

    by_component = {
        str(names.values[code]): total(components == code)
        for code in pd.unique(components)
        if names.values[code]
    }
    periods = Periods(lengths, total(slice(None)), by_component)
    rows = np.bincount(period, minlength=len(lengths))
    return SeriesData(table.path, periods, timeline, rows, tally.excluded)


def _periods(
    roles: Roles, at: Indices, components: Indices, settings: Faults
) -> tuple[Indices, NDArray[np.float64], Timeline]:
    """Each row's period, each period's length, and the timeline."""
    table = roles.table
    timeline = Timeline(settings.unit or "period", settings.start)
    marker = next(
        (h for role in ("period", "date", "opened") for h in roles.candidates(role)), None
    )
    if marker is None:
        period = _periods_by_position(table, at, components)
    else:
        roles.note("period", marker)
        settled = DateSettings(settings.date_format, months=True)
        dates = read_dates(table, [marker], settled)[0][marker]
        dated = dates.known[at].sum() > len(at) / 2
        if dated and not dates.known[at].all():
            raise _bad_period(table, marker, at[np.argmin(dates.known[at])], "is not a date")
        if dated:
            moments, period = np.unique(dates.seconds[at], return_inverse=True)
            before = dt.timedelta(days=6 if fold(marker) == fold("week ending") else 0)
            days = [day_of(moment) - before for moment in moments]
        elif roles.has("length"):
            period = pd.factorize(table.columns[marker].distinct().codes[at])[0]
        else:
            period = _numbered_periods(table, marker, at, settings)
        again = pd.DataFrame({"period": period, "component": components}).duplicated().to_numpy()
        if again.any():
            raise _bad_period(table, marker, at[np.argmax(again)], "is counted twice")
        if dated and not roles.has("length"):
            return period, *_lengths_between(table, days, settings)
        unit = settings.unit or (None if roles.has("length") else _UNITS.get(fold(marker)))
        timeline = Timeline(unit or "period", settings.start or (days[0] if dated else None))
    if not roles.has("length"):
        if marker is None and len(table.headers) > len(roles.used):
            raise SettingNeededError(  # one of the other columns may be the time
                table.path,
                f"counts need a column named length or period (it has {roles.headers_seen()})",
                'Name it under [faults.columns]: length = "HEADER" or period = "HEADER".',
            )
        return period, np.ones(period.max() + 1), timeline
    return period, _stated_lengths(roles, at, period, settings), timeline


def _periods_by_position(table: RawTable, at: Indices, components: Indices) -> Indices:
    """Each component's first row is period 1, whether components take turns or come in blocks."""
    sizes = pd.Series(components).value_counts()
    if sizes.nunique() > 1:
        raise InputError(
            table.place(at[np.argmax(components == sizes.index[-1])]),
            f"this row's component has {sizes.min()} periods, and another has {sizes.max()}",
            "Give every component a row for every period, or add a column named period.",
        )
    return pd.Series(components).groupby(components).cumcount().to_numpy().astype(np.intp)


def _numbered_periods(table: RawTable, marker: str, at: Indices, settings: Faults) -> Indices:
    column = table.columns[marker].distinct()
    if not column.where(lambda cell: cell.replace(".0", "").isdigit())[at].all():
        return pd.factorize(column.codes[at])[0].astype(np.intp)  # names, such as "Sprint 4"
    numbers = read_numbers(table, marker, at, settings.decimal, whole=True)
    distinct, period = np.unique(numbers, return_inverse=True)
    if (skips := np.diff(distinct) != 1).any():
        index = at[np.argmax(period == np.argmax(skips) + 1)]
        raise _bad_period(table, marker, index, "does not follow the one before")
    return period.astype(np.intp)


def _bad_period(table: RawTable, marker: str, index: np.intp, problem: str) -> InputError:
    cause = f"the period {quoted(table.columns[marker][index])} {problem}"
    return InputError(table.place(index), cause, "Give each period one row, with 0 if it had none.")


def _stated_lengths(
    roles: Roles, at: Indices, period: Indices, settings: Faults
) -> NDArray[np.float64]:
    table = roles.table
    stated = read_numbers(table, required(roles, "length", "counts"), at, settings.decimal)
    check_times(table, stated, at)
    if not stated.all():
        place = table.place(at[np.argmin(stated)])
        raise InputError(place, "the period's length is 0", "Give it a length, or remove the row.")
    lengths = stated[np.unique(period, return_index=True)[1]]
    if (differs := stated != lengths[period]).any():
        raise InputError(
            table.place(at[np.argmax(differs)]),
            "this period has another length for another component",
            "Give every component the same periods, in the same order.",
        )
    return lengths


def _lengths_between(
    table: RawTable, days: list[dt.date], settings: Faults
) -> tuple[NDArray[np.float64], Timeline]:
    """Each date begins a period. Dates that all end a month name that month."""
    if all((day + dt.timedelta(days=1)).day == 1 for day in days):
        days = [day.replace(day=1) for day in days]
    monthly = len({day.day for day in days}) == 1
    weekly = len({day.weekday() for day in days}) == 1
    natural = Timeline("month" if monthly else "week" if weekly else "day", days[0])
    times = np.array([natural.time_of(day) for day in days])
    steps = np.diff(times) if len(days) > 1 else np.ones(1)
    if steps.min() == 0 or steps.max() >= 1.5 * steps.min():
        before, after = list(pairwise(days))[int(np.argmax(steps))]
        raise InputError(
            table.path,
            f"the periods are not evenly spaced: {before} is followed by {after}",
            "Add a row with 0 for each period without faults, or add a column named length.",
        )
    if settings.start not in (None, days[0]):
        cause = f"[faults] start is {settings.start}, but the first period begins on {days[0]}"
        raise InputError(table.path, cause, "Remove start: the file has its own dates.")
    times = np.append(times, times[-1] + steps[-1])
    if settings.unit in (None, "period", natural.unit):
        return np.diff(times), natural
    timeline = Timeline(settings.unit or "day", days[0])
    bounds = [timeline.time_of(natural.date_at(time) or days[-1]) for time in times]
    return np.diff(bounds), timeline
