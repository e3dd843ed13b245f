"""A chart's values as text: for hovering, for readers who cannot see it, and for CSV."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import itemgetter

from reportgen.report import words
from reportgen.report.charts.plot import Axis, Bars, Chart, Plot, Point, Series
from reportgen.report.charts.scales import Scale

_MOST_STRIPS = 48
_SHARE = itemgetter(0)
Cell = str | float | None


def table(chart: Chart) -> list[Sequence[Cell]]:
    """A chart's values as rows under a header, for CSV."""
    if isinstance(chart, Bars):
        return [("name", chart.units), *((bar.label, bar.value) for bar in chart.bars)]

    def place(x: float | None) -> Cell:
        moment = chart.x.timeline.moment_at(x) if chart.x.timeline and x is not None else None
        return moment.isoformat(" ", "minutes").removesuffix(" 00:00") if moment else x

    timeline = chart.x.timeline
    across = chart.x.label if timeline is None else "date" if timeline.start else timeline.unit
    header: list[Cell] = ["series", "from", across, chart.units, "upper end"]
    rows: list[Sequence[Cell]] = [
        [series.label, place(point.start), place(point.x), point.y, point.high]
        for series in chart.series
        for point in series.points
        if point.y is not None
    ]
    return [header, *rows]


def description(chart: Chart) -> str:
    """A chart's text alternative."""
    if isinstance(chart, Bars):
        return f"{chart.units}. " + "; ".join(f"{bar.label}: {bar.text}" for bar in chart.bars)
    parts = [f"{chart.units}."]
    for series in chart.series:
        if known := [point for point in series.points if point.y is not None]:
            ends = (f"{_value(chart, p)} at {_place(chart, p)}" for p in (known[0], known[-1]))
            parts.append(f"{series.label}: {', then '.join(dict.fromkeys(ends))}.")
    return " ".join(parts)


def strips(plot: Plot, across: Scale) -> Iterator[tuple[float, float, str]]:
    """Upright strips of the plot, as shares of its width, each with the values that it holds."""
    placed = [(series, _placed(series, across)) for series in plot.series if series.mark != "thin"]
    anchors: list[tuple[float, Point]] = []
    for _, points in placed:
        for share, point in points:
            after = bisect_left(anchors, share, key=_SHARE)
            beside = anchors[max(after - 1, 0) : after + 1]
            if all(abs(share - taken) > 1 / _MOST_STRIPS / 1.5 for taken, _ in beside):
                anchors.insert(after, (share, point))
    shares = [share for share, _ in anchors]
    edges = [0, *((a + b) / 2 for a, b in pairwise(shares)), 1]
    for (share, anchor), left, right in zip(anchors, edges, edges[1:], strict=False):
        lines = [_place(plot, anchor)]
        for series, points in placed:
            inside = [(abs(at - share), p) for at, p in points if left <= at <= right]
            if inside:
                nearest = min(inside, key=_SHARE)[1]
                lines.append(f"{series.label}: {_value(plot, nearest)}")
        yield left, right, "\n".join(lines)


def _placed(series: Series, across: Scale) -> list[tuple[float, Point]]:
    return [
        (across.share(point.x if point.start is None else (point.x + point.start) / 2), point)
        for point in series.points
        if point.y is not None
    ]


def _place(plot: Plot, point: Point) -> str:
    ends = (_said(plot.x, x) for x in (point.start, point.x) if x is not None)
    return " to ".join(dict.fromkeys(ends))


def _value(plot: Plot, point: Point) -> str:
    return " to ".join(_said(plot.y, y) for y in (point.y, point.high) if y is not None)


def _said(axis: Axis, value: float) -> str:
    if axis.timeline:
        day = axis.timeline.date_at(value)
        unit, size = words.unit_for(axis.timeline.unit, value)
        return words.date(day) if day else f"{unit} {words.number(value / size, 4)}"
    if axis.scale == "days":
        return words.days(value)
    if axis.scale == "percent":
        return words.percent(value)
    return words.count(value) if 100 <= abs(value) < 1e9 else words.number(value, 3)
