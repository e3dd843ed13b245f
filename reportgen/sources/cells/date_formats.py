"""Written dates into seconds since 1970, under each order of day and month that they allow.

A date's shape is its text with every digit turned to 0, such as "00/Jan/00 0:00 PM". A million
dates have a few dozen shapes, so each is worked out once and applied to arrays of digits.
"""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from reportgen.sources.formats.table import ITEM_END, Column
from reportgen.sources.vocabulary import plain, table

Span = tuple[int, int]

_TIME = re.compile(
    r"(?<![0:+])(00?)(?::|h ?|時 ?|시 ?)(00?)(?:(?::|分|분 ?)(00?)(?:[.,:]0+)?)?[分秒분초]?(?!0)"
    r"|(?<=0[ t])(00?)\.(00)(?:\.(00)(?:\.0+)?)?(?![0.])"
    r"|(?<=^0{8})[t ]?(00)(00)(00)?(?!0)"
    r"|(?<= )(00?)(?= ?[ap]\.?m)"
)
_OFFSET = re.compile(r"(?:gmt|utc)?([+-])(00?)(?::?(00))?(?!0)")
_ZONE_NAME = re.compile(r"\[.*\]$|\([^()]*\)")
_UNIT_OF = {"年": "year", "년": "year", "月": "month", "월": "month"}
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
# Each name's month, or None for a weekday.
_ENGLISH: dict[str, int | None] = {
    **{form: n for n, name in enumerate(_MONTHS.split(), 1) for form in (name, name[:3])},
    **{form: None for name in _WEEKDAYS.split() for form in (name, name[:3])},
}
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


@dataclass
class Shape:
    """Where each field stands in dates of one shape."""

    # Three numbers whose order the file as a whole must settle; else `fields` holds them.
    unsettled: tuple[Span, Span, Span] | None = None
    fields: dict[str, Span] = field(default_factory=dict)
    month: int | None = None  # from its name
    afternoon: bool | None = None  # None on the 24-hour clock
    zone_sign: int = 0  # of the fields zone_hour and zone_minute
    zone_hours: float | None = None  # from an abbreviation

    @property
    def has_day(self) -> bool:
        return self.unsettled is not None or "day" in self.fields


@lru_cache(maxsize=10_000)
def _shape_of(text: str) -> Shape | None:
    """The positions of the fields in a shape; None if no date has it."""
    shape = Shape()
    # Letter by letter, so that positions stay those of the original.
    rest = "".join(plain(c)[:1] or " " for c in text)
    rest = _take_time(_ZONE_NAME.sub(lambda m: " " * len(m[0]), rest), shape)
    for word in re.findall(r"[^\W\d_]+", rest):
        if word in _UNIT_OF or word in table("patterns")["date_fillers"]:
            continue
        if word in table("patterns")["zones"]:
            shape.zone_hours = table("patterns")["zones"][word]
            continue
        names = _ENGLISH if word in _ENGLISH else _names_in_all_languages()
        if word in names:
            shape.month = names[word] or shape.month  # the last wins: "mar" is also a Tuesday
        elif not ("hour" in shape.fields and _is_zone(word, text)):
            return None
    return shape if _place_numbers(rest, shape) else None


def _is_zone(word: str, text: str) -> bool:
    return 3 <= len(word) <= 4 and word.endswith("t") and word.upper() in text


def _blank(text: str, span: Span) -> str:
    return text[: span[0]] + " " * (span[1] - span[0]) + text[span[1] :]


def _take_time(text: str, shape: Shape) -> str:
    time = _TIME.search(text)
    if time is None:
        return text
    spans = [time.span(i) for i, group in enumerate(time.groups(), 1) if group]
    shape.fields.update(zip(("hour", "minute", "second"), spans, strict=False))
    text = _blank(text, time.span())
    for half in ("morning", "afternoon"):
        marks = "|".join(re.escape(mark.rstrip(".")) for mark in table("patterns")[half])
        if mark := re.search(rf"(?<![a-z])({marks})(?![a-z])", text):
            shape.afternoon, text = half == "afternoon", _blank(text, mark.span())
    after = len(text) - len(text[time.end() :].lstrip())
    if offset := _OFFSET.match(text, after):
        shape.zone_sign = -1 if offset[1] == "-" else 1
        shape.fields["zone_hour"] = offset.span(2)
        if offset[3]:
            shape.fields["zone_minute"] = offset.span(3)
        text = _blank(text, offset.span())
    return text


def _place_numbers(text: str, shape: Shape) -> bool:
    spans = []
    for number in re.finditer(r"(0+) ?([年月년월])?", text):
        if number[2]:
            shape.fields[_UNIT_OF[number[2]]] = number.span(1)
        else:
            spans.append(number.span(1))
    widths = [end - start for start, end in spans]
    if shape.month or "month" in shape.fields:
        if "year" in shape.fields:
            names = ["day"][: len(spans)]
        elif widths == [4]:
            names = ["year"]
        else:
            names = ["year", "day"] if widths[:1] == [4] else ["day", "year"]
    elif widths == [8]:
        start = spans[0][0]
        spans = [(start, start + 4), (start + 4, start + 6), (start + 6, start + 8)]
        names = ["year", "month", "day"]
    elif widths[:1] == [4] and len(spans) > 1:
        names = ["year", "month", "day"][: len(spans)]
    elif widths in ([2, 4], [1, 4]):
        names = ["month", "year"]
    elif len(spans) == 3 and max(widths[:2]) <= 2 and widths[2] in (1, 2, 4):
        shape.unsettled = (spans[0], spans[1], spans[2])
        return True
    else:
        return False
    if len(names) != len(spans):
        return False
    shape.fields.update(zip(names, spans, strict=True))
    return all(
        end - start in ((2, 4) if name == "year" else (1, 2))
        for name, (start, end) in shape.fields.items()
    )


@cache
def _names_in_all_languages() -> dict[str, int | None]:
    """Each name's month, or None for a weekday."""
    from babel import Locale  # its data is slow to load

    months: dict[str, int] = {"sept": 9, "mrz": 3, "maerz": 3}
    weekdays = {"feira", "tues", "thur", "thurs"}
    for language in table("patterns")["languages"]:
        locale = Locale.parse(language)
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for number, name in locale.months[context][width].items():
                    months.setdefault(plain(name).rstrip("."), number)
                for name in locale.days[context][width].values():
                    weekdays.update(re.findall(r"\w+", plain(name)))
    for name, number in list(months.items()):
        rivals = {other for full, other in months.items() if full[:3] == name[:3]}
        if len(rivals) == 1:
            months.setdefault(name[:3], number)
    return {**dict.fromkeys(weekdays), **months}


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
            elif "0" in written and (shape := _shape_of(written)) and (shape.has_day or months):
                _read_shape(texts[members], shape, readings, members + first)
    return readings


def _lines_of(values: NDArray[np.object_]) -> str:
    """The values as one cleaned text, a line for each: cleaning all at once is quicker."""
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
