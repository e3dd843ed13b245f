"""Faults counted per period, in all or by component: which row is in which period, and how long."""

import datetime as dt
import re
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reportgen.errors import InputError, Notice, SettingNeededError
from reportgen.manifest.inputs import Faults
from reportgen.manifest.writing import toml_string
from reportgen.sources import limits
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.dates import DateSettings, day_of, read_date_column
from reportgen.sources.cells.names import one_spelling, seen_in, word_of
from reportgen.sources.cells.numbers import read_numbers
from reportgen.sources.formats.table import RawTable
from reportgen.sources.history import Periods
from reportgen.sources.series.as_of import SeriesData
from reportgen.sources.series.columns import (
    Indices,
    Numbers,
    check_times,
    data_rows,
    disagreement,
    inferred_time,
    required,
    running_time,
    steps_of,
    suspected_total,
)
from reportgen.sources.series.covariates import effort_ignored, read_covariates, unused_effort
from reportgen.sources.vocabulary import fold, same_name
from reportgen.timeline import Timeline, Unit
from reportgen.wording import quoted

_ZERO = re.compile(r"0+([.,]0*)?")
_WHOLE_NUMBER = re.compile(r"\d+(\.0+)?")
_UNITS: dict[str, Unit] = {u: u for u in ("day", "week", "month", "quarter", "year")}


def read_counts(roles: Roles, settings: Faults) -> SeriesData:
    """Read faults per period."""
    table = roles.table
    running = bool(roles.numeric("running_total")) and (
        "running_total" in roles.named or not roles.has("faults")
    )
    header = required(roles, "running_total" if running else "faults", "counts")
    tally = data_rows(table, header)
    ends = _end_column(roles)
    if ends:
        zero = [table.columns[each].where(_ZERO.fullmatch) for each in (ends, header)]
        tally.exclude("start row", zero[0] & zero[1] & (tally.kept & ~zero[0]).any())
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
    if ends:
        period, lengths = _periods_by_end(roles, ends, at, components, settings)
        timeline = Timeline(settings.unit or "period", settings.start)
    else:
        period, lengths, timeline = _periods_of(roles, at, components, settings)
    if len(lengths) > limits.MAX_PERIODS:
        cause = f"it has more than {limits.MAX_PERIODS:,} periods"
        raise InputError(table.path, cause, "Count by longer periods.")
    if len(lengths) * len(names.values) > limits.MAX_WORKBOOK_CELLS:
        raise InputError(table.path, "it has too many components", "Group them into fewer.")

    if running:
        in_order = np.lexsort((period, components))
        for own in np.split(in_order, np.flatnonzero(np.diff(components[in_order])) + 1):
            counts[own] = steps_of(table, header, counts[own], at[own], "faults")

    def total(rows: NDArray[np.bool_] | slice) -> NDArray[np.int64]:
        return np.bincount(period[rows], counts[rows], len(lengths)).astype(np.int64)

    by_component = {
        str(names.values[code]): total(components == code)
        for code in pd.unique(components)
        if names.values[code]
    }
    covariates, notices = read_covariates(roles, settings, at, period)
    unused = () if covariates else unused_effort(roles, settings)
    notices += [effort_ignored(unused)] if unused else []
    periods = Periods(lengths, total(slice(None)), by_component, covariates, unused)
    if not running and not roles.numeric("running_total"):
        read_as = "the new faults of each period"
        notices += suspected_total(header, periods.faults, read_as, "running_total")
    elif not running and len(by_component) < 2:
        order = np.argsort(period)
        notices += disagreement(
            roles, header, counts[order], "running_total", at[order], settings.decimal
        )
    notices += _time_warnings(roles, lengths)
    rows = np.bincount(period, minlength=len(lengths))
    return SeriesData(table.path, periods, timeline, rows, tally.excluded, notices)


def _end_column(roles: Roles) -> str | None:
    """The header of the times at which periods end, unless another column gives the periods."""
    otherwise = roles.has("length", "period", "date", "opened") or "period" in roles.named
    if otherwise and not roles.named.get("end"):
        return None
    return running_time(roles, "end")


def _periods_by_end(
    roles: Roles, header: str, at: Indices, components: Indices, settings: Faults
) -> tuple[Indices, Numbers]:
    """Each row's period and each period's length, from the times at which they end."""
    table = roles.table
    roles.note("end", header)
    times = read_numbers(table, header, at, settings.decimal)
    if not times.all():
        cause = f"{quoted(header)} is when a period ends, but this one ends at 0 and has faults"
        remedy = "Count time from the start of the first period."
        raise InputError(table.place(at[np.argmin(times)]), cause, remedy)
    # The rows may be newest first, but any other disorder suggests a typo, or lengths.
    if len(set(components)) == 1 and (np.diff(times) > 0).any():
        steps_of(table, header, times, at, "length")
    ends, period = np.unique(times, return_inverse=True)
    _check_once_each(table, header, at, period, components)
    lengths = np.diff(ends, prepend=0)
    check_times(table, lengths[period], at)
    return period, lengths


def _time_warnings(roles: Roles, lengths: Numbers) -> list[Notice]:
    """A warning if lengths look like ends, or ends like the numbers of periods."""
    if "length" in roles.used:
        return suspected_total(roles.used["length"], lengths, "each period's length", "end")
    if "end" not in roles.used:
        return []
    if len(lengths) < 3 or lengths[0] <= 10 * lengths[1:].max():
        return inferred_time(roles, roles.used["end"], "end", "length")
    message = (
        f"{quoted(roles.used['end'])} is read as the time at which each period ends, so the first "
        f"lasts {lengths[0]:g}, far longer than any other. If it only numbers the periods, name it "
        "with [faults.columns] period."
    )
    return [Notice("long-first-period", message)]


def _check_once_each(
    table: RawTable, marker: str, at: Indices, period: Indices, components: Indices
) -> None:
    again = pd.DataFrame({"period": period, "component": components}).duplicated().to_numpy()
    if again.any():
        raise _bad_period(table, marker, at[np.argmax(again)], "is counted twice")


def _periods_of(
    roles: Roles, at: Indices, components: Indices, settings: Faults
) -> tuple[Indices, Numbers, Timeline]:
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
        dates = read_date_column(table, marker, DateSettings(settings.date_format, months=True))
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
        _check_once_each(table, marker, at, period, components)
        if dated and not roles.has("length"):
            return period, *_lengths_between(table, days, settings)
        unit = settings.unit or (None if roles.has("length") else _UNITS.get(fold(marker)))
        timeline = Timeline(unit or "period", settings.start or (days[0] if dated else None))
    if not roles.has("length"):
        claimed = {same_name(name) for name in (*roles.used.values(), *(settings.covariates or ()))}
        claimed |= set(map(same_name, roles.candidates("running_total")))
        unused = [header for header in table.columns if same_name(header) not in claimed]
        if marker is None and unused and "period" not in roles.named:  # one may be the time
            raise _no_time_column(roles, unused, at, settings.decimal)
        return period, np.ones(period.max() + 1), timeline
    return period, _stated_lengths(roles, at, period, settings), timeline


def _periods_by_position(table: RawTable, at: Indices, components: Indices) -> Indices:
    """Each row's period: its place among its component's rows, be they interleaved or in blocks."""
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
    if not column.where(_WHOLE_NUMBER.fullmatch)[at].all():
        return pd.factorize(column.codes[at])[0].astype(np.intp)  # names, such as "Sprint 4"
    numbers = read_numbers(table, marker, at, settings.decimal, whole=True)
    distinct, period = np.unique(numbers, return_inverse=True)
    if (skips := np.diff(distinct) != 1).any():
        index = at[np.argmax(period == np.argmax(skips) + 1)]
        error = _bad_period(table, marker, index, "does not follow the one before")
        remedy = " If these are the times at which periods end, name it with [faults.columns] end."
        raise InputError(error.where, error.cause, error.remedy + remedy)
    return period.astype(np.intp)


def _bad_period(table: RawTable, marker: str, index: np.intp, problem: str) -> InputError:
    cause = f"the period {quoted(table.columns[marker][index])} {problem}"
    return InputError(table.place(index), cause, "Give each period one row, with 0 if it had none.")


def _stated_lengths(roles: Roles, at: Indices, period: Indices, settings: Faults) -> Numbers:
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
) -> tuple[Numbers, Timeline]:
    """The lengths and timeline of periods that begin on `days`. Month ends name their months."""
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


def _no_time_column(
    roles: Roles, unused: list[str], at: Indices, decimal: str | None
) -> InputError:
    """Ask which of the `unused` columns is the time. Only one that never falls can be an end."""
    offers = [_offer(roles, header, at, decimal) for header in unused[:4]]
    return SettingNeededError(
        roles.table.path,
        f"counts need a column named length, end or period (it has {roles.headers_seen()})",
        f"Under [faults.columns], set {'; or '.join(offers)}; "
        'or period = "" if the rows are periods of equal length.',
    )


def _offer(roles: Roles, header: str, at: Indices, decimal: str | None) -> str:
    name = toml_string(header[:200])
    try:
        steps = np.diff(read_numbers(roles.table, header, at, decimal))
    except InputError:
        return f"period = {name} if {quoted(header)} names or dates each period"
    if len(steps) > 1 and (steps >= 0).all() and (steps > 0).sum() > 1:
        return f"end = {name} if it is the time at which each period ends"
    return f"length = {name} if it is how long each period lasts"
