"""Written dates into seconds since 1970, under each order of day and month that they allow."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reportgen.sources.cells.date_shapes import Shape, Span, analyse
from reportgen.sources.formats.table import ITEM_END, Column

DAY = 86400
# Where the year, month and day stand among three numbers.
ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}

_TO_SHAPE = bytes.maketrans(b"123456789", b"0" * 9)
_LONGEST_DATE = 80
_MOST_SHAPES = 5000  # a column with more is not one of dates
_BLOCK = 100_000
_SERIAL_OF_1970 = 25569
_TICKS_PER_SECOND = {9: 1.0, 10: 1.0, 12: 1e3, 13: 1e3, 15: 1e6, 16: 1e6, 18: 1e9, 19: 1e9}
_MILLISECOND_WRAPPER = re.compile(r"/Date\((\d+)([+-]\d+)?\)/")
_LAST_SHORT_YEAR = 69  # 70 is 1970


@dataclass(frozen=True)
class Readings:
    """Each value's possible readings as a date."""

    seconds: dict[str, NDArray[np.float64]]  # by order; NaN where it gives no date
    unsettled: NDArray[np.bool_]  # the order matters
    local: NDArray[np.bool_]  # a time of day with no zone
    timed: NDArray[np.bool_]  # more than a date alone


def read_values(values: NDArray[np.object_], *, months: bool = False) -> Readings:
    """Read written dates under each order. With `months`, 2025-01 is the first of that month."""
    size = len(values)
    readings = Readings(
        {order: np.full(size, np.nan) for order in ORDERS},
        *(np.zeros(size, bool) for _ in range(3)),
    )
    for first in range(0, size, _BLOCK):
        lines = _lines_of(values[first : first + _BLOCK])
        texts = np.array(lines.split("\n"), object)
        shapes = Column.of(lines.encode().translate(_TO_SHAPE).decode().split("\n"))
        sizes = np.bincount(shapes.codes)
        groups = np.split(np.argsort(shapes.codes, kind="stable"), np.cumsum(sizes)[:-1])
        for code in np.argsort(-sizes, kind="stable")[:_MOST_SHAPES]:
            written, members = shapes.values[code], groups[code]
            if len(written) > _LONGEST_DATE:
                continue
            if number := re.fullmatch(r"(0{5}|0{9,10}|0{12,13}|0{15,19})([.,]0+)?", written):
                _read_numbers(texts[members], len(number[1]), readings, members + first)
            elif "0" in written and (shape := analyse(written)) and (shape.has_day or months):
                _read_shape(texts[members], shape, readings, members + first)
    return readings


def _lines_of(values: NDArray[np.object_]) -> str:
    """One value to a line, so that all can be cleaned at once."""
    lines = "\n".join(values)
    if ITEM_END in lines or lines.count("\n") >= len(values):
        lines = "\n".join(" ".join(value.partition(ITEM_END)[0].split()) for value in values)
    if not lines.isascii():
        lines = unicodedata.normalize("NFKC", lines.encode(errors="replace").decode())
    return _MILLISECOND_WRAPPER.sub(r"\1", lines).replace("\0", "")


def _read_numbers(
    texts: NDArray[np.object_], digits: int, readings: Readings, at: NDArray[np.intp]
) -> None:
    numbers = np.array([float(text.replace(",", ".")) for text in texts])
    if digits == 5:
        seconds = np.round((numbers - _SERIAL_OF_1970) * DAY)
        readings.local[at] = readings.timed[at] = numbers % 1 > 0
    else:
        seconds = np.floor(numbers / _TICKS_PER_SECOND.get(digits, np.nan))
        readings.timed[at] = True
    for order in ORDERS:
        readings.seconds[order][at] = seconds


def _read_shape(
    texts: NDArray[np.object_], shape: Shape, readings: Readings, at: NDArray[np.intp]
) -> None:
    characters = np.frombuffer("".join(texts).encode("utf-32-le"), "<i4").reshape(len(texts), -1)

    def number(span: Span | None, default: int = 0) -> NDArray[np.int64]:
        if span is None:
            return np.full(len(texts), default)
        return (characters[:, slice(*span)] - ord("0")) @ 10 ** np.arange(span[1] - span[0])[::-1]

    def midnight(year: Span, month: Span | None, day: Span | None) -> NDArray[np.float64]:
        years = number(year)
        if year[1] - year[0] <= 2:
            years += np.where(years <= _LAST_SHORT_YEAR, 2000, 1900)
        return _midnights(years, number(month, shape.month or 0), number(day, 1))

    hour, minute, second, zone_hour, zone_minute = (
        number(shape.fields.get(name))
        for name in ("hour", "minute", "second", "zone_hour", "zone_minute")
    )
    valid = (hour * 60 + minute <= 24 * 60) & (minute < 60) & (second <= 60) & (zone_hour <= 14)
    if shape.afternoon is not None:
        hour = np.where(hour > 12, hour, hour % 12 + 12 * shape.afternoon)
    zone = shape.zone_sign * (zone_hour * 60 + zone_minute) * 60
    timed = "hour" in shape.fields
    named_zone = 3600 * (shape.zone_hours or 0) if timed and not shape.zone_sign else 0
    clock = np.where(valid, hour * 3600 + minute * 60 + second - zone - named_zone, np.nan)
    readings.timed[at] = timed
    readings.local[at] = timed and not shape.zone_sign and shape.zone_hours is None
    readings.unsettled[at] = shape.unsettled is not None
    if shape.unsettled is None:
        fields = shape.fields
        seconds = midnight(fields["year"], fields.get("month"), fields.get("day")) + clock
        for order in ORDERS:
            readings.seconds[order][at] = seconds
        return
    for order, positions in ORDERS.items():
        year, month, day = (shape.unsettled[position] for position in positions)
        if year[1] - year[0] > 1 and day[1] - day[0] <= 2:
            readings.seconds[order][at] = midnight(year, month, day) + clock


def _midnights(
    year: NDArray[np.int64], month: NDArray[np.int64], day: NDArray[np.int64]
) -> NDArray[np.float64]:
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    first, following = (m.astype("datetime64[D]").astype(np.int64) for m in (months, months + 1))
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    return np.where(valid, (first + day - 1.0) * DAY, np.nan)
