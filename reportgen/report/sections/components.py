"""Which components need attention?"""

import math
from itertools import pairwise

from reportgen.report.charts.plot import CATEGORIES, Axis, Bar, Bars, Colour, Plot, Point, Series
from reportgen.report.page import (
    Answer,
    Block,
    Figure,
    Panel,
    Section,
    Table,
    Text,
    Tone,
    figures,
    sentences,
)
from reportgen.report.sections import shared
from reportgen.report.sections.rate_changes import (
    CHANGE_COLUMNS,
    against_earlier,
    change_cells,
    recent_bar,
    recent_window,
    windows_note,
)
from reportgen.report.sections.shared import time_axis
from reportgen.report.words import Clock, count, listing, number, percent
from reportgen.results.base import Skipped
from reportgen.results.components import Component, ComponentsResult
from reportgen.results.report import Report
from reportgen.wording import plural

_NAMES = "components", "Components", "Which components need attention?"
_MOST_BARS, _MOST_LINES, _MOST_PERIODS = 9, 3, 16
_FEWEST_FOR_LINES = 40
_MOST_SMALL_BARS = 5


def section(report: Report, clock: Clock) -> Section:
    """The section on components."""
    result = report.components
    if isinstance(result, Skipped):
        return shared.skipped(*_NAMES, result)
    largest, cool = result.components[0], result.cooling_down
    share = (
        f"Over the whole history the largest share is in {largest.name}: {percent(largest.share)} "
        f"of the {count(result.named)} that name a component."
    )
    cooling = f"Cooling down: {listing(cool)}." if cool and not report.export_misleads else None
    headline, tone = _headline(report, result)
    answer = Answer(headline, sentences(share, cooling), tone)
    rows = [
        (
            _name(part),
            count(part.faults),
            percent(part.share),
            *change_cells(part.change),
        )
        for part in result.components
    ]
    note = sentences(
        windows_note(result.windows, clock),
        f"{clock.nouns.capitalize()} with no component: {count(result.unnamed)}."
        if result.unnamed
        else None,
        f"With several, counted in each: {count(result.several)}." if result.several else None,
    )
    header = ("Component", clock.nouns.capitalize(), "Share", *CHANGE_COLUMNS)
    blocks: list[Block] = [
        figures(_heat_figure(result, clock)),
        Table(
            "components", f"{clock.nouns.capitalize()} by component", header, rows, note, most=10
        ),
    ]
    return Section(*_NAMES, answer, blocks)


def panel(report: Report, clock: Clock) -> Panel | None:
    """Where the recent faults are, for a first page with room to spare."""
    result = report.components
    if isinstance(result, Skipped) or result.windows is None:
        return None
    headline, tone = _headline(report, result)
    hot = result.heating_up if tone == "bad" else []
    parts = sorted(
        (part for part in result.components if part.change.recent and not part.pooled),
        key=lambda part: (part.name not in hot, -part.change.recent),
    )[:_MOST_SMALL_BARS]
    if len(parts) < 2:
        return None
    first, window = parts[0], recent_window(result.windows, clock)
    text = f"The busiest lately is {first.name}, with {plural(first.change.recent, clock.noun)}."
    if tone == "bad":
        text = (
            f"Component {first.name} has had "
            f"{against_earlier(first.change, result.windows, clock)}."
        )
    elif tone == "unknown":
        headline = f"The busiest component is {first.name}"
        text = (
            f"The data holds {plural(first.change.recent, clock.noun)} in it from the last "
            f"{window}."
        )
    bars = [recent_bar(part.name, part.change, part.name in hot) for part in parts]
    chart = Bars(f"{clock.nouns.capitalize()} in the last {window}", bars)
    figure = shared.small("first-components", headline, chart)
    return Panel("components", _NAMES[2], Answer(headline, text, tone), figure)


def models(report: Report, clock: Clock) -> Section | None:
    """The appendix on the network that weighs components."""
    result = report.components
    if isinstance(result, Skipped):
        return None
    blocks: list[Block] = [Text(_network(result)), figures(_importance_figure(result, clock))]
    return shared.appendix("component-importance", "The importance of components", blocks)


def _headline(report: Report, result: ComponentsResult) -> tuple[str, Tone]:
    if report.export_misleads and report.signal("reports") == "unknown":
        return "No trend can be read by component", "unknown"
    if result.heating_up:
        return f"Components heating up: {listing(result.heating_up, 3)}", "bad"
    return "No component is clearly heating up", "neutral"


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


def _importance_figure(result: ComponentsResult, clock: Clock) -> Figure:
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
            "Importance, from 0 to 1" if trained else f"Share of {clock.nouns}",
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
            f"{clock.nouns.capitalize()} in {first.name} went from {count(first.change.earlier)} "
            f"to {count(first.change.recent)}"
        )
    elif first.change.recent:
        title = f"Lately, the most {clock.nouns} are in {first.name}"
    else:
        title = f"No component has had a {clock.noun} lately"
    return Figure(
        "component-trends",
        title,
        Plot(time_axis(clock), Axis(f"{clock.nouns.capitalize()} per {unit}"), series),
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
