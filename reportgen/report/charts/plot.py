"""What a chart shows. Its picture, hover text and CSV all come from this."""

import enum
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from reportgen.timeline import Timeline


class Colour(enum.StrEnum):
    """The palette, after Okabe and Ito's colour-blind-safe set. report.css has the dark one."""

    DATA = "#aab4bf"
    INK = "#2b3744"
    MODEL = "#0072b2"
    FORECAST = "#d55e00"
    GREEN = "#009e73"
    PURPLE = "#b8639a"
    SKY = "#56b4e9"
    LABEL = "#566270"
    GRID = "#e3e7eb"


CATEGORIES = (Colour.FORECAST, Colour.MODEL, Colour.GREEN, Colour.PURPLE, Colour.SKY)

Mark = Literal["line", "dashed", "thin", "joined", "dots", "rings", "bars", "band", "ranges"]


@dataclass(frozen=True)
class Point:
    """A value, or an interval of values, at a place or over a stretch."""

    x: float
    y: float | None  # the lower end, for a band or range; None leaves a gap
    high: float | None = None
    start: float | None = None  # a bar or range covers start to x


@dataclass(frozen=True)
class Series:
    """Points that share a label, a mark and a colour."""

    label: str
    mark: Mark
    colour: Colour
    points: Sequence[Point]
    named: bool = False  # at its last point, and not in the legend


@dataclass(frozen=True)
class Axis:
    """What an axis measures, and on what scale."""

    label: str = ""
    # "days" is logarithmic, with ticks at an hour, a day, a week and so on.
    scale: Literal["linear", "percent", "log", "days"] = "linear"
    timeline: Timeline | None = None  # values are times on this
    top: float | None = None  # values past this are not drawn
    reach: float | None = None  # the axis runs at least so far
    whole: bool = False  # it counts things, so no tick is a fraction
    releases: Sequence[tuple[float, str]] = ()  # times and names, marked where there is room


@dataclass(frozen=True)
class Marker:
    """A labelled vertical line."""

    x: float
    label: str


@dataclass(frozen=True)
class Plot:
    """Series on two axes, with vertical markers and horizontal levels."""

    x: Axis
    y: Axis
    series: Sequence[Series]
    markers: Sequence[Marker] = ()
    levels: Sequence[float] = ()
    small: bool = False  # for the first page
    tall: bool = False

    @property
    def has_data(self) -> bool:
        return len({p.x for series in self.series for p in series.points if p.y is not None}) > 1

    @property
    def units(self) -> str:
        return self.y.label

    @property
    def legend(self) -> Sequence[tuple[str, str, str]]:
        """Each series' label, mark and colour name."""
        drawn = (s for s in self.series if any(point.y is not None for point in s.points))
        keyed = ((s.label, s.mark, s.colour.name.lower()) for s in drawn if not s.named)
        entries = list(dict.fromkeys(keyed))
        return entries if len(entries) + any(s.named for s in self.series) > 1 else []


@dataclass(frozen=True)
class Bar:
    """One labelled bar."""

    label: str
    value: float
    text: str
    colour: Colour = Colour.MODEL


@dataclass(frozen=True)
class Bars:
    """Horizontal bars, each labelled with its value."""

    units: str
    bars: Sequence[Bar]
    legend: Sequence[tuple[str, str, str]] = ()
    small: bool = False

    @property
    def has_data(self) -> bool:
        return any(bar.value for bar in self.bars)


Chart = Plot | Bars
