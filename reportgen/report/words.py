"""Numbers, dates and durations as a reader would say them, rounded to what the data supports."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from reportgen.timeline import YEAR_DAYS, Timeline
from reportgen.wording import plural

if TYPE_CHECKING:  # so that the process that draws charts needs no pydantic
    from reportgen.results.base import Moment, Range

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MONTH_DAYS = YEAR_DAYS / 12


class Shown(str):
    """A number as text. It keeps its exact value for CSV files."""

    value: float | None

    def __new__(cls, text: str, value: float | None) -> Self:
        shown = super().__new__(cls, text.replace("-", "−"))
        shown.value = value
        return shown

    def __reduce__(self) -> tuple[type[Self], tuple[str, float | None]]:
        return type(self), (str(self), self.value)


def number(value: float | None, digits: int = 2, missing: str = "–") -> Shown:
    """A number to `digits` significant digits."""
    if value is None:
        return Shown(missing, None)
    if value and not 1e-6 <= abs(value) < 1e12:
        return Shown(f"{value:.{digits - 1}e}", value)
    places = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    text = f"{round(value, places) + 0.0:,.{max(places, 0)}f}"
    return Shown(text.rstrip("0").rstrip(".") if "." in text else text, value)


def fixed(value: float, places: int) -> Shown:
    """A number to `places` decimal places."""
    return Shown(f"{round(value, places) + 0.0:,.{places}f}", value)


def count(value: float | None, missing: str = "–") -> Shown:
    """A whole number."""
    return Shown(missing, None) if value is None else fixed(value, 0)


def estimate(value: float) -> Shown:
    """A number of faults that is not an exact count."""
    if value < 3:
        return Shown(number(round(value, 1)), value)
    return count(value) if value < 1000 else number(value, 3)


def fixes(total: int, critical: int | None = None) -> str:
    """Such as "12 fixes, 3 of them critical"."""
    if total == 1:
        return "1 critical fix" if critical else "1 fix"
    among = f", {count(critical)} of them critical" if critical else ""
    return f"{count(total)} fixes{among}"


def guess(guessed: bool) -> str:
    """The words that follow a count which rests mostly on close dates."""
    return " (a guess from close dates)" if guessed else ""


def percent(share: float | None, missing: str = "–") -> Shown:
    """A share as a percentage, never a false 0% or 100%."""
    if share is None:
        return Shown(missing, None)
    if 0 < share < 0.005 or 0.995 <= share < 1:
        return Shown("under 1%" if share < 0.5 else "over 99%", share)
    return Shown(f"{share:,.0%}", share)


def p_value(value: float) -> str:
    """A p-value, such as "p = 0.03" or "p < 0.001"."""
    if value > 0.9:
        return "p\u00a0>\u00a00.9"
    if 0.0495 <= value < 0.05:  # which would round to the level that it is under
        return "p\u00a0<\u00a00.05"
    return "p\u00a0<\u00a00.001" if value < 0.001 else f"p\u00a0=\u00a0{number(value)}"


def listing(names: Sequence[str], most: int = 4, joiner: str = "and") -> str:
    """Names joined as "a, b and c", or "a, b and 3 more"."""
    shown = names if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} more"]
    return f" {joiner} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def date(day: dt.date) -> str:
    """A day, such as "3 Apr 2025"."""
    return f"{day.day}\u00a0{MONTHS[day.month - 1]}\u00a0{day.year}"


def days(length: float | None, missing: str = "not reached") -> str:
    """A fix time. These stay in days up to two years, so that they compare at a glance."""
    if length is None:
        return missing
    if length < 1 / 24:
        return "under an hour"
    if length < 1:
        return plural(length * 24, "hour")
    if length > 2 * YEAR_DAYS:
        return plural(number(length / YEAR_DAYS), "year")
    return plural(number(length) if length < 10 else count(length), "day")


def within(length: float) -> str:
    """A fix time as a limit, such as "within 3 days" or "within an hour"."""
    return f"within {days(length).removeprefix('under ')}"


def between(low: str, high: str) -> str:
    """A range such as "3 to 9 days", naming the unit once where both ends share it."""
    if low == high:
        return low
    (first, _, first_unit), (_, _, second_unit) = low.partition(" "), high.partition(" ")
    same_unit = first != "under" and first_unit.rstrip("s") == second_unit.rstrip("s")
    return f"{first if same_unit else low} to {high}"


def count_range(low: float, high: float | None) -> str:
    """A range of whole numbers, such as "25 to 32"."""
    return between(count(low), count(high))


def extent(counts: Sequence[int]) -> str:
    """The range from the least of some counts to the most."""
    return count_range(min(counts), max(counts))


def costs_between(span: "Range") -> str:
    """A range of costs, such as "up to 3" or "any amount"."""
    if span.high is None:
        return f"at least {number(span.low)}" if span.low else "any amount"
    return f"{number(span.low) if span.low else 'up'} to {number(span.high)}"


def capital(text: str) -> str:
    """`text` with its first letter in upper case, and the rest as it is."""
    return text[:1].upper() + text[1:]


def unit_for(unit: str, length: float) -> tuple[str, float]:
    """The unit to tell a length of test time in, and how many of `unit` it holds."""
    seconds = {"second": 1, "minute": 60}.get(unit)
    for name, size in (("hour", 3600), ("minute", 60)):
        if seconds and length * seconds >= 2 * size:
            return name, size / seconds
    return unit, 1


@dataclass(frozen=True)
class Clock:
    """Words for the times and rates of one report."""

    timeline: Timeline
    span: float
    noun: str = "bug"  # what a rate counts
    releases: Sequence[tuple[float, str]] = ()  # to mark on time axes

    @property
    def nouns(self) -> str:
        return f"{self.noun}s"

    def when(self, moment: "Moment") -> str:
        """A moment as a date, or without dates as a time such as "week 12"."""
        if moment.date:
            return date(moment.date)
        unit, size = unit_for(self.timeline.unit, self.span)
        return f"{unit} {number(moment.time / size, 4 if moment.time >= 100 * size else 3)}"

    def until(self, moment: "Moment") -> str:
        """The last day of a stretch that ends at `moment`, which is often a midnight."""
        day = self.timeline.date_at(moment.time - 1e-6)
        return date(day) if day else self.when(moment)

    def duration(self, length: float) -> str:
        """A length of time in the unit that a reader would use."""
        unit, unit_days = self.timeline.unit, self.timeline.unit_days
        # Undated seconds and hours are usually test time, which calendar words would misstate.
        if unit_days is None or (unit_days < 1 and self.timeline.start is None):
            name, size = unit_for(unit, length)
            return plural(number(length / size, 3 if length >= 100 * size else 2), name)
        in_days = length * unit_days
        if in_days >= 1.9 * YEAR_DAYS:
            return plural(number(in_days / YEAR_DAYS), "year")
        if in_days >= 110 or (unit_days > 28 and in_days >= 28):
            return plural(number(in_days / _MONTH_DAYS), "month")
        if in_days >= 21:
            return plural(in_days / 7, "week")
        if in_days < 1 / 24:
            return plural(number(in_days * 1440), "minute")
        return days(in_days)

    def period(self, length: float) -> str:
        """A length of time to follow "the last" or "every": "month", not "1 month"."""
        return self.duration(length).removeprefix("1 ")

    def last(self, length: float, end: "Moment") -> str:
        """A stretch as "the last 6 months", or "the 6 months to 3 Apr 2025" if it ends earlier.

        It does where an export's openings stop before the report's date.
        """
        if self.is_now(end):
            return f"the last {self.period(length)}"
        return f"the {self.period(length)} to {self.until(end)}"

    def is_now(self, moment: "Moment") -> bool:
        return math.isclose(moment.time, self.span)

    def durations(self, span: "Range") -> str:
        if span.high is None:
            return f"at least {self.duration(span.low)}"
        return between(self.duration(span.low), self.duration(span.high))

    @property
    def rate_unit(self) -> tuple[str, float]:
        """The unit that rates are told in, and how many of the data's units it holds."""
        unit = self.timeline.unit
        if unit == "day" and self.span >= 140:
            return ("month", _MONTH_DAYS) if self.span >= 730 else ("week", 7)
        if unit in ("second", "minute"):
            return "hour", 3600 if unit == "second" else 60
        return unit, 1

    def rate_figure(self, rate: float) -> Shown:
        scaled = rate * self.rate_unit[1]
        if 0 < scaled < 0.001:
            return Shown("under 0.001", scaled)
        return number(scaled, 3 if scaled >= 100 else 2)

    def rate(self, rate: float) -> str:
        """A rate with its unit, such as "12 a month"."""
        unit = self.rate_unit[0]
        return f"{self.rate_figure(rate)} {'an' if unit == 'hour' else 'a'} {unit}"
