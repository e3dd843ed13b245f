"""Each axis's extent and ticks. Dates are labelled here, so no time zone can move them."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass

from reportgen.report import words
from reportgen.report.charts.plot import Axis, Plot
from reportgen.timeline import Timeline

_DAY_TICKS = {1 / 24: "1 h", 1.0: "1 d", 7.0: "1 wk", 30.0: "1 mo", 365.0: "1 yr", 3650.0: "10 yr"}
_FINER_DAY_TICKS = {0.25: "6 h", 3.0: "3 d", 14.0: "2 wk", 91.0: "3 mo", 1095.0: "3 yr"}


@dataclass(frozen=True)
class Scale:
    """An axis's extent, and its ticks with their labels."""

    low: float
    high: float
    log: bool
    ticks: dict[float, str]

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        value = min(max(value, self.low), self.high)
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


def scales_of(plot: Plot) -> tuple[Scale, Scale]:
    """The horizontal and vertical scales that hold a plot's points."""
    points = [p for series in plot.series for p in series.points if p.y is not None]
    xs = [x for p in points for x in (p.x, p.start) if x is not None]
    ys = [y for p in points for y in (p.y, p.high) if y is not None]
    xs += [marker.x for marker in plot.markers]
    return _scale(plot.x, xs, upright=False), _scale(plot.y, [*ys, *plot.levels], upright=True)


def _scale(axis: Axis, values: Sequence[float], upright: bool) -> Scale:
    low, high = min(values), max(values)
    if axis.reach is not None:
        high = max(high, axis.reach)
    if axis.top is not None:
        low, high = min(low, axis.top), min(high, axis.top)
    if axis.scale == "days":
        return _days(low, high)
    if axis.scale == "log":
        return _logarithmic([value for value in values if value > 0] or [1.0])
    if upright:
        low, high = min(low, 0), max(high, 0)
    if high <= low:
        high = low + 1
    if axis.timeline and (dates := date_ticks(axis.timeline, low, high)):
        return Scale(low, high, False, dates)
    size = words.unit_for(axis.timeline.unit, high)[1] if axis.timeline else 1
    step = size * _round_step((high - low) / size / (4.5 if upright else 5))
    if axis.whole:
        step = max(step, 1)
    if upright:
        low, high = math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step
    steps = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    large = max(abs(low), high) / size >= 10_000
    ticks = {n * step: _label(n * step / size, axis, large) for n in steps}
    return Scale(low, high, False, ticks)


def _round_step(rough: float) -> float:
    power = 10.0 ** math.floor(math.log10(rough))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * 0.85)


def _days(low: float, high: float) -> Scale:
    ticks = _DAY_TICKS if high > 60 * low else _DAY_TICKS | _FINER_DAY_TICKS
    bottom = max((tick for tick in ticks if tick <= low), default=min(ticks))
    top = max(high * 1.15, bottom * 5)
    return Scale(bottom, top, True, {t: ticks[t] for t in sorted(ticks) if bottom <= t <= top})


def _logarithmic(values: Sequence[float]) -> Scale:
    high = max(values)
    low = min(max(min(values), high / 1e6), high / 2)
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
    steps = [factor * 10.0**power for power in powers for factor in (1, 2, 5)]
    bottom, top = max(s for s in steps if s <= low), min(s for s in steps if s >= high)
    ticks = [t for t in (steps if top <= 100 * bottom else steps[::3]) if bottom <= t <= top]
    return Scale(bottom, top, True, {t: _label(t, Axis(), t >= 10_000) for t in ticks})


def _label(value: float, axis: Axis, large: bool) -> str:
    if axis.scale == "percent":
        return f"{words.number(value * 100, 3)}%"
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if large and size <= abs(value) < 1e12:
            return f"{words.number(value / size, 4)}{suffix}"
    return f"{value:.0e}" if 0 < abs(value) < 1e-4 else words.number(value, 4)


def date_ticks(timeline: Timeline, low: float, high: float) -> dict[float, str]:
    """At most six ticks, on whole years, months or days; none where times have no dates."""
    first, last = timeline.date_at(low), timeline.date_at(high)
    if first is None or last is None:
        return {}
    length = (last - first).days
    if length <= 100:
        step = next(n for n in (1, 2, 7, 14, 28) if length / n <= 5)
        days = [first + dt.timedelta(n) for n in range(0, length + 1, step)]
        labels = [f"{day.day} {words.MONTHS[day.month - 1]}" for day in days]
    else:
        most = 6.5 if length > 3 * 365 else 5
        step = next(
            n for n in (1, 2, 3, 6, 12, 24, 36, 60, 120, 600, 6000) if length / 30.4 / n <= most
        )
        months = range(first.year * 12 + first.month - 1, last.year * 12 + last.month)
        days = [dt.date(month // 12, month % 12 + 1, 1) for month in months if month % step == 0]
        labels = [
            f"{words.MONTHS[d.month - 1]} {d.year}" if step < 12 else str(d.year) for d in days
        ]
    ticks = zip(map(timeline.time_of, days), labels, strict=True)
    # A long label at the very end would run off the chart.
    return {t: label for t, label in ticks if low <= t <= high - (high - low) * 0.005 * len(label)}
