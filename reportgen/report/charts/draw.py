"""Charts as Altair specifications."""

import json
from typing import Any

import altair as alt

from reportgen.report.charts.frame import (
    BAR_MARGIN,
    INNER_WIDTH,
    LEFT,
    RIGHT,
    TOP,
    WIDTH,
    bottom_of,
    height_of,
    x_title,
)
from reportgen.report.charts.plot import Bars, Colour, Mark, Plot, Series
from reportgen.report.charts.scales import Scale
from reportgen.report.style import FONT_STACK
from reportgen.report.widths import width

_FONT_SIZE, _NAME_SIZE, _LETTER = 11.5, 10.5, 5.5
_BAR_LABEL_ROOM, _BAR_LABEL_COLUMNS, _BAR_VALUE_ROOM = 132, 22, 62

Spec = dict[str, Any]
Layer = tuple[list[Spec], Spec, Spec]  # rows, mark and channels


def plot_spec(plot: Plot, across: Scale, up: Scale) -> Spec:
    """A plot's Vega-Lite specification."""
    title = x_title(plot, across)
    x = alt.X("x:Q", scale=_scale(across), axis=_axis(across, title=title or None, grid=False))
    y = alt.Y("y:Q", scale=_scale(up), axis=_axis(up, title=None, domain=False, ticks=False))
    # Layers share their scales and axes, so only the first to use one describes it.
    described = {"x": x, "y": y}
    channels = {name: {"field": name, "type": "quantitative"} for name in described}
    channels |= {name: {"field": name} for name in ("x2", "y2", "text")}
    layers: list[Layer] = []

    def add(rows: list[Spec], uses: str, mark: Spec) -> None:
        encoding = {name: described.pop(name, channels[name]) for name in uses.split()}
        layers.append((rows, mark, encoding))

    caption = {"type": "text", "y": -4, "baseline": "alphabetic"}
    rule = {"type": "rule", "color": Colour.LABEL.value, "strokeWidth": 0.7}
    if releases := _releases_with_room(plot, across):
        add(releases, "x", {"type": "rule", "color": Colour.GRID.value})
        add(releases, "x text", caption | {"fontSize": 10})
    for series in plot.series:
        if rows := _rows(series, across, up):
            add(rows, *_mark(series))
    for series, end in _names(plot, across, up):
        name = {"type": "text", "align": "left", "dx": 5, "fontSize": _NAME_SIZE}
        colour = Colour.LABEL if series.colour is Colour.DATA else series.colour
        last = {"x": series.points[-1].x, "y": series.points[-1].y}
        dot = {
            "type": "point",
            "filled": True,
            "opacity": 1,
            "size": 12 if series.mark == "thin" else 45,
        }
        add([last], "x y", dot | {"color": colour.value})
        add([end], "x y text", name | {"color": colour.value})
    if plot.levels:
        add([{"y": level} for level in plot.levels], "y", rule)
    for marker, align in zip(plot.markers, _alignments(plot, across), strict=True):
        place = [{"x": marker.x, "text": marker.label}]
        add(place, "x", rule | {"strokeDash": [2, 2]})
        add(place, "x text", caption | {"align": align})
    bottom = bottom_of(plot, across)
    return _finished(layers, height_of(plot), left=LEFT, right=RIGHT, top=TOP, bottom=bottom)


def bars_spec(bars: Bars) -> Spec:
    """A bar chart's Vega-Lite specification."""
    rows = [
        {"row": row, "value": bar.value, "colour": bar.colour.value}
        | {"label": _shortened(bar.label), "text": str(bar.text)}
        for row, bar in enumerate(bars.bars)
    ]
    row = {"y": alt.Y("row:O", axis=None)}
    end = row | {"x": alt.X("value:Q", axis=None, scale=alt.Scale(nice=False))}
    label = {"type": "text", "align": "right", "x": -7, "color": Colour.INK.value}
    colour = alt.Color("colour:N", scale=None)
    layers: list[Layer] = [
        (rows, {"type": "bar", "height": {"band": 0.66}}, end | {"color": colour}),
        (rows, label, row | {"text": alt.Text("label:N")}),
        (rows, {"type": "text", "align": "left", "dx": 5}, end | {"text": alt.Text("text:N")}),
    ]
    room = {"left": _BAR_LABEL_ROOM, "right": _BAR_VALUE_ROOM}
    return _finished(layers, height_of(bars), **room, top=BAR_MARGIN, bottom=BAR_MARGIN)


def _rows(series: Series, across: Scale, up: Scale) -> list[Spec]:
    rows: list[Spec] = []
    for point in series.points:
        y, high, x, start = point.y, point.high, point.x, point.start
        # Drawn at the edge, a value off the scale would pass for a real one.
        if y is not None and y > up.high * (1 + 1e-9) + 1e-12 and series.mark != "bars":
            y = None
        if y is None and series.mark not in ("line", "dashed", "thin", "joined"):
            continue
        if start is not None and series.mark in ("bars", "ranges"):
            inset = (x - start) * (0.07 if series.mark == "bars" else 0.2)
            x, start = x - inset, start + inset
        elif start is not None:
            x = (x + start) / 2
        top = (0 if series.mark == "bars" else y) if high is None else high
        clamped = [None if v is None else min(max(v, up.low), up.high) for v in (y, top)]
        rows.append({"x": max(x, across.low), "x2": start, "y": clamped[0], "y2": clamped[1]})
    return rows if any(row["y"] is not None for row in rows) else []


def _mark(series: Series) -> tuple[str, Spec]:
    """The channels that a series uses, and its mark."""
    look: Spec = {"color": series.colour.value}
    line = look | {"type": "line", "strokeWidth": 1.9, "strokeJoin": "round"}
    size = 11 if len(series.points) > 45 else 26
    point = look | {"type": "point", "size": size, "opacity": 1, "strokeWidth": 1}
    marks: dict[Mark, tuple[str, Spec]] = {
        "bars": ("x y x2 y2", look | {"type": "rect"}),
        "ranges": ("x y x2 y2", look | {"type": "rect", "opacity": 0.28}),
        "band": ("x y y2", look | {"type": "area", "opacity": 0.18}),
        "dots": ("x y", point | {"filled": True}),
        "rings": ("x y", point | {"filled": False}),
        "line": ("x y", line | {"strokeWidth": 2.6} if series.named else line),
        "thin": ("x y", line | {"strokeWidth": 1.2 if series.named else 0.9}),
        "dashed": ("x y", line | {"strokeDash": [4, 3]}),
        "joined": ("x y", line | {"strokeWidth": 1.4, "point": look | {"size": 24}}),
    }
    return marks[series.mark]


def _names(plot: Plot, across: Scale, up: Scale) -> list[tuple[Series, Spec]]:
    """Each named series' label beside its last point, moved up or down until it touches none."""
    line = (up.high - up.low) * _NAME_SIZE / (height_of(plot) - TOP - bottom_of(plot, across))
    letter, placed = (across.high - across.low) * _LETTER / INNER_WIDTH, list[tuple[Series, Spec]]()
    last = max((each.points[-1].x for each in plot.series if each.named), default=0)
    # The last is drawn on top, and has first choice.
    for series in reversed([each for each in plot.series if each.named]):
        x, y, room = series.points[-1].x, series.points[-1].y or 0, letter * (len(series.label) + 1)
        taken = [place["y"] for _, place in placed if abs(place["x"] - x) < room]
        if x < last - room:  # among the other lines, it stands clear of its own
            y += line / 2
        near = (max(y, up.low + line / 2) + line * step / 2 for step in (0, 1, -1, 2, -2, 3, -3))
        free = (at for at in near if all(abs(at - other) >= 0.99 * line for other in taken))
        if (at := next((at for at in free if up.low < at < up.high + line), None)) is not None:
            placed.append((series, {"x": x, "y": at, "text": series.label}))
    return placed


def _releases_with_room(plot: Plot, across: Scale) -> list[Spec]:
    """Newest first, each release whose name would touch no other label."""
    inner = INNER_WIDTH
    taken = [(across.share(m.x) * inner, _LETTER * len(m.label)) for m in plot.markers]
    rows = []
    for time, name in sorted(plot.x.releases, reverse=True):
        place, half = across.share(time) * inner, _LETTER * len(name) / 2
        inside = across.low < time < across.high and -LEFT < place - half < inner + RIGHT - 2 * half
        if inside and all(abs(place - at) > half + room + _LETTER for at, room in taken):
            taken.append((place, half))
            rows.append({"x": time, "text": name})
    return rows


def _alignments(plot: Plot, across: Scale) -> list[Any]:
    """Labels lean away from each other and from the edges."""
    shares = [across.share(marker.x) for marker in plot.markers]
    if len(shares) == 2 and min(shares) > 0.2 and abs(shares[0] - shares[1]) < 0.3:
        return ["right", "left"] if shares[0] <= shares[1] else ["left", "right"]
    return ["left" if share < 0.12 else "right" if share > 0.9 else "center" for share in shares]


def _scale(scale: Scale) -> alt.Scale:
    kind: Any = "log" if scale.log else "linear"
    return alt.Scale(type=kind, domain=[scale.low, scale.high], nice=False, zero=False)


def _axis(scale: Scale, **look: Any) -> alt.Axis:
    values = list(scale.ticks)
    labels = f"{json.dumps(list(scale.ticks.values()))}[indexof({json.dumps(values)}, datum.value)]"
    return alt.Axis(values=values, labelExpr=labels, tickCount=100, **look)


def _shortened(label: str) -> str:
    columns = 0.0
    for position, character in enumerate(label):
        columns += width(character)
        if columns > _BAR_LABEL_COLUMNS and position < len(label) - 1:
            return label[: position - 1] + "…"
    return label


def _finished(layers: list[Layer], height: int, **padding: int) -> Spec:
    text = {"font": FONT_STACK, "fontSize": _FONT_SIZE, "color": Colour.LABEL.value}
    axis = {
        f"{part}{key[0].upper()}{key[1:]}": text[key] for part in ("label", "title") for key in text
    }
    axis |= {"gridColor": Colour.GRID.value, "titleFontWeight": 400, "titlePadding": 3}
    axis |= {"domainColor": Colour.DATA.value, "tickColor": Colour.DATA.value, "tickSize": 3}
    axis |= {"labelFlush": False, "labelOverlap": False, "labelPadding": 3}
    axis |= {"labelLimit": 0}  # or Vega would measure each label, to shorten it
    chart = alt.TopLevelLayerSpec(
        layer=[
            alt.UnitSpec(data={"name": f"layer{at}"}, mark=mark, encoding=channels)
            for at, (_, mark, channels) in enumerate(layers)
        ],
        width=WIDTH - padding["left"] - padding["right"],
        height=height - padding["top"] - padding["bottom"],
        padding=padding,
        autosize="none",
        background="transparent",
    )
    # The rows and the theme join afterwards, or Altair would walk through every value.
    theme = {"axis": axis, "text": text, "view": {"stroke": None}, "aria": False}
    data = {f"layer{at}": rows for at, (rows, _, _) in enumerate(layers)}
    return chart.to_dict(validate=False) | {"datasets": data, "config": theme}
