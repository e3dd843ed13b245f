"""A file's date columns, read together: one order of day and month, and one time zone."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reportgen.errors import InputError, SettingNeededError
from reportgen.sources import limits
from reportgen.sources.cells.date_formats import DAY, ORDERS, Readings, read_values
from reportgen.sources.formats.table import RawTable
from reportgen.sources.vocabulary import is_nothing
from reportgen.wording import quoted

_EPOCH = dt.date(1970, 1, 1)
_ZERO_DATE = re.compile(r"-1|[0\s/.:TZ-]+|0?[01][/.]0?[01][/.](1900|0001)\b.*")
# A few dates that fit only the other order are typos; more mean that the file mixes the two.
_TYPO_SHARE = 0.02


class AmbiguousDatesError(SettingNeededError):
    """Every date reads both day-first and month-first."""


@dataclass(frozen=True)
class DateSettings:
    """What the manifest says of a file's dates."""

    date_format: str | None = None
    timezone: str | None = None
    table: str = "faults"  # the manifest's table that holds these keys
    months: bool = False  # whether 2025-01 is a date


@dataclass(frozen=True)
class Dates:
    """A column of dates, with an entry per row."""

    seconds: NDArray[np.float64]  # since 1970, UTC; NaN where there is no usable date
    timed: NDArray[np.bool_]
    impossible: NDArray[np.bool_]  # a placeholder, or a year out of range
    unreadable: NDArray[np.bool_]

    @property
    def known(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.seconds)

    @property
    def holds_dates(self) -> bool:
        """Whether at least half of the filled cells are dates."""
        return bool((self.known | self.impossible).sum() >= self.unreadable.sum())


def seconds_at(day: dt.date) -> float:
    """The start of a day in seconds since 1970, UTC."""
    return float((day - _EPOCH).days * DAY)


def day_of(seconds: float) -> dt.date:
    """The UTC day of a time in seconds since 1970."""
    return _EPOCH + dt.timedelta(days=seconds // DAY)


def read_dates(
    table: RawTable, headers: Sequence[str], settings: DateSettings
) -> tuple[dict[str, Dates], str | None]:
    """The dates under each header, and the order of day and month if it mattered."""
    readings = {
        header: read_values(table.columns[header].values, months=settings.months)
        for header in dict.fromkeys(headers)
    }
    order = _stated_order(table, settings)
    if order is None and any(reading.unsettled.any() for reading in readings.values()):
        order = _settle_order(table, readings, settings)
    dates = {h: _finish(table, h, r, order or "day-first", settings) for h, r in readings.items()}
    return dates, order


def read_date_column(table: RawTable, header: str, settings: DateSettings) -> Dates:
    """The dates under one header, which settle their order by themselves."""
    return read_dates(table, [header], settings)[0][header]


def _stated_order(table: RawTable, settings: DateSettings) -> str | None:
    if not settings.date_format:
        return None
    stated = settings.date_format.lower()
    words = re.sub(r"[\s_-]*first", "-first", stated)
    if words in ORDERS:
        return words
    if "%" in stated:
        stated = "".join(re.findall(r"%-?([dmbByY])", settings.date_format)).lower()
    if re.fullmatch(r"[dmby\W]+([ t]h.*)?", stated) and "y" in stated:
        first = re.findall("[dmby]", stated)[0]
        return {"d": "day-first", "y": "year-first"}.get(first, "month-first")
    raise _bad_format(table, settings)


def _bad_format(table: RawTable, settings: DateSettings) -> InputError:
    return InputError(
        table.path,
        f"[{settings.table}] date_format {quoted(settings.date_format or '')} is not a date format",
        'Use "day-first", "month-first", "year-first" or a pattern such as "%d/%m/%Y %H:%M".',
    )


def _settle_order(table: RawTable, readings: dict[str, Readings], settings: DateSettings) -> str:
    seconds = {
        order: np.concatenate([r.seconds[order][r.unsettled] for r in readings.values()])
        for order in ORDERS
    }
    fits = {order: ~np.isnan(values) for order, values in seconds.items()}

    def example(among: NDArray[np.bool_]) -> tuple[str, str]:
        """The place and text of one of the unsettled dates."""
        cells = [(h, code) for h, r in readings.items() for code in np.flatnonzero(r.unsettled)]
        header, code = cells[int(np.argmax(among))]
        column = table.columns[header]
        return table.place(np.argmax(column.codes == code)), quoted(column.values[code])

    def years(order: str) -> int:
        days = (seconds[order][fits[order]] // DAY).astype("datetime64[D]")
        return len(np.unique(days.astype("datetime64[Y]")))

    best, other = sorted(("day-first", "month-first"), key=lambda order: -fits[order].sum())
    # 25/01/14 is a date either way round, but years vary less than days do.
    year_first = (fits["year-first"].sum(), -years("year-first"))
    if year_first > (fits[best].sum(), -years(best)):
        return "year-first"
    remedy = f'Set date_format = "day-first" or "month-first" under [{settings.table}].'
    only_best, only_other = fits[best] & ~fits[other], fits[other] & ~fits[best]
    if only_other.sum() > _TYPO_SHARE * only_best.sum():
        place, text = example(only_other)
        cause = (
            f"the dates mix two orders: {text} is {other}, but {example(only_best)[1]} is {best}"
        )
        raise InputError(place, cause, "Write them one way, best as 2025-01-31, or export again.")
    differ = fits[best] & fits[other] & (seconds[best] != seconds[other])
    if not only_best.any() and differ.any():
        place, text = example(differ)
        cause = f"every date, such as {text}, reads both day-first and month-first"
        raise AmbiguousDatesError(place, cause, remedy)
    return best


def _finish(
    table: RawTable, header: str, readings: Readings, order: str, settings: DateSettings
) -> Dates:
    column = table.columns[header]
    seconds, local, timed = readings.seconds[order], readings.local, readings.timed
    if settings.date_format and "%" in settings.date_format:
        _apply_pattern(table, header, readings, seconds, settings)
    first, last = seconds_at(limits.FIRST_DAY), seconds_at(limits.LAST_DAY) + DAY
    impossible = (seconds < first) | (seconds >= last)
    unreadable = np.isnan(seconds)
    for code in np.flatnonzero(unreadable):
        text = column.values[code][:100]
        impossible[code] = bool(not is_nothing(text) and _ZERO_DATE.fullmatch(text))
        unreadable[code] = not impossible[code] and not is_nothing(text)
    seconds[impossible] = np.nan
    if settings.timezone and "utc" not in header.lower():
        local = local & ~np.isnan(seconds)
        seconds[local] = _to_utc(seconds[local], settings.timezone)
    codes = column.codes
    return Dates(seconds[codes], timed[codes], impossible[codes], unreadable[codes])


def _apply_pattern(
    table: RawTable,
    header: str,
    readings: Readings,
    seconds: NDArray[np.float64],
    settings: DateSettings,
) -> None:
    """Overwrite `seconds` and `readings` wherever the manifest's pattern fits."""
    pattern = (settings.date_format or "").replace("%-", "%")
    try:
        stamps = pd.to_datetime(
            pd.Index(table.columns[header].values), format=pattern, errors="coerce", utc=True
        )
    except (ValueError, re.error):
        raise _bad_format(table, settings) from None
    fits = np.asarray(stamps.notna())
    seconds[fits] = stamps[fits].tz_localize(None).as_unit("s").to_numpy().astype(np.int64)
    timed = bool(re.search("%[HI]", pattern))
    readings.timed[fits] = timed
    readings.local[fits] = timed and not re.search("%[zZ]|Z$", pattern)


def _to_utc(seconds: NDArray[np.float64], zone: str) -> NDArray[np.int64]:
    clock = pd.DatetimeIndex(seconds.astype(np.int64).astype("datetime64[s]"))
    # The hour that summer time repeats is taken as the first; the one it skips, as the next.
    first = np.ones(len(clock), bool)
    zoned = clock.tz_localize(zone, ambiguous=first, nonexistent="shift_forward")
    return zoned.tz_convert(None).as_unit("s").to_numpy().astype(np.int64)
