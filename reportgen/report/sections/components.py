"""Which components need attention?"""

import math
from itertools import pairwise

from reportgen.report.charts.plot import CATEGORIES, Axis, Bar, Bars, Colour, Plot, Point, Series
from reportgen.report.page import Answer, Block, Figure, Section, Table, Text, figures, sentences
from reportgen.report.sections import shared
from reportgen.report.sections.rate_changes import CHANGE_COLUMNS, change_cells, windows_note
from reportgen.report.words import Clock, count, listing, number, percent
from reportgen.results.base import Skipped
from reportgen.results.components import Component, ComponentsResult
from reportgen.results.report import Report

_NAMES = "components", "Components", "Which components need attention?"
_MOST_BARS, _MOST_LINES, _MOST_PERIODS = 9, 3, 16
_FEWEST_FOR_LINES = 40


def section(report: Report, clock: Clock) -> Section:
    """The section on components."""
    result = report.components
    if isinstance(result, Skipped):
        return shared.skipped(*_NAMES, result)
    largest, hot, cool = result.components[0], result.heating_up, result.cooling_down
    answer = Answer(
        f"Heating up: {listing(hot, 3)}" if hot else "No component is clearly heating up",
        sentences(
            f"The largest share is in {largest.name}: {percent(largest.share)} of the "
            f"{count(result.named)} that name a component.",
            f"Cooling down: {listing(cool)}." if cool else None,
        ),
        "bad" if hot else "neutral",
    )
    rows = [
        (
            _name(part),
            count(part.faults),
            percent(part.share),
            number(part.importance),
            *change_cells(part.change),
        )
        for part in result.components
    ]
    note = sentences(
        windows_note(result.windows, clock),
        f"Faults with no component: {count(result.unnamed)}." if result.unnamed else None,
        f"With several, counted in each: {count(result.several)}." if result.several else None,
    )
    header = ("Component", "Faults", "Share", "Importance", *CHANGE_COLUMNS)
    blocks: list[Block] = [
        figures(_importance_figure(result), _heat_figure(result, clock)),
        Text(_network(result), "Importance."),
        Table("components", "Faults by component", header, rows, note, most=10),
    ]
    return Section(*_NAMES, answer, blocks)


def _name(part: Component) -> str:
    return f"{part.name} ({part.pooled})" if part.pooled else part.name


def _network(result: ComponentsResult) -> str:
    network = result.network
    if isinstance(network, Skipped):
        return network.reason
    given = listing([each.meaning for each in network.inputs], 6)
    lacking = listing([each.meaning for each in network.missing], 6)
    explained = (
        ""
        if network.explained is None
        else f" and reproduces {percent(max(network.explained, 0))} of their growth"
    )
    return sentences(
        f"A small neural network learns each component's running total from {given}.",
        f"The data does not give {lacking}." if lacking else None,
        f"It misses those totals by {number(network.rmse)} on a scale of 0 to 1{explained}.",
        "Importance is its last output, so it mostly restates a component's size; the mean, "
        f"P = {number(result.influence)}, goes into the release-timing model.",
    )


def _importance_figure(result: ComponentsResult) -> Figure:
    parts = [part for part in result.components if not part.pooled][:_MOST_BARS]
    trained = all(part.importance is not None for part in parts)
    bars = [
        Bar(
            part.name,
            part.importance if part.importance is not None else part.share,
            number(part.importance) if trained else percent(part.share),
            Colour.FORECAST if part.name in result.heating_up else Colour.MODEL,
        )
        for part in parts
    ]
    hot = any(bar.colour == Colour.FORECAST for bar in bars)
    return Figure(
        "component-importance",
        f"The weightiest component is {max(bars, key=lambda bar: bar.value).label}",
        Bars(
            "Importance, from 0 to 1" if trained else "Share of faults",
            bars,
            [("Heating up", "bars", "forecast")] * hot,
        ),
    )


def _heat_figure(result: ComponentsResult, clock: Clock) -> Figure | None:
    if result.named < _FEWEST_FOR_LINES:
        return None
    parts = [part for part in result.components if not part.pooled]
    shown = sorted(
        parts, key=lambda part: (part.name not in result.heating_up, -part.change.recent)
    )
    series = [
        Series(part.name, "line", colour, _rates(part, result.period_ends, clock))
        for part, colour in zip(shown[:_MOST_LINES], CATEGORIES, strict=False)
    ]
    unit = clock.rate_unit[0]
    first = shown[0]
    if first.name in result.heating_up:
        title = (
            f"Faults in {first.name} went from {count(first.change.earlier)} to "
            f"{count(first.change.recent)}"
        )
    elif first.change.recent:
        title = f"Lately, the most faults are in {first.name}"
    else:
        title = "No component has had a fault lately"
    return Figure(
        "component-trends",
        title,
        Plot(Axis(timeline=clock.timeline), Axis(f"Faults per {unit}"), series),
    )


def _rates(part: Component, ends: list[float], clock: Clock) -> list[Point]:
    """Over a few long periods: one component's counts are too small for many short ones."""
    edges, step = [0.0, *ends], math.ceil(len(ends) / _MOST_PERIODS)
    cuts = [0, *reversed(range(len(ends), 0, -step))]
    return [
        Point(
            edges[last],
            clock.rate_unit[1] * sum(part.series[first:last]) / (edges[last] - edges[first]),
            start=edges[first],
        )
        for first, last in pairwise(cuts)
    ]
