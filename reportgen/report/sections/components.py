"""Which components need attention?"""

import math
from dataclasses import replace
from itertools import pairwise

from reportgen.report.charts.plot import CATEGORIES, Axis, Bar, Bars, Colour, Plot, Point, Series
from reportgen.report.page import Answer, Figure, Panel, Section, Table, Text, figures, sentences
from reportgen.report.sections import rate_changes, shared
from reportgen.report.sections.shared import time_axis
from reportgen.report.words import Clock, count, listing, number, percent
from reportgen.results.base import Skipped
from reportgen.results.components import Component, ComponentsResult
from reportgen.results.report import Report

_NAMES = "components", "Components", "Which components need attention?"
_MOST_BARS, _MOST_LINES, _MOST_PERIODS = 9, 3, 16
_FEWEST_FOR_LINES = 40
_MOST_SMALL_BARS = 5


def section(report: Report, clock: Clock) -> Section:
    """The section on components."""
    result = report.components
    if isinstance(result, Skipped):
        return shared.skipped(*_NAMES, result)
    rows = [
        (
            f"{part.name} ({part.pooled})" if part.pooled else part.name,
            count(part.faults),
            percent(part.share),
            count(part.change.earlier),
            count(part.change.recent),
            rate_changes.trend_cell(part.change, result.windows, clock),
        )
        for part in result.components
    ]
    nouns = clock.nouns.capitalize()
    note = sentences(
        rate_changes.windows_note(result.windows, clock),
        f"{nouns} with no component: {count(result.unnamed)}." if result.unnamed else None,
        f"With several, counted in each: {count(result.several)}." if result.several else None,
    )
    header = ("Component", nouns, "Share", "Earlier", "Recent", "Trend")
    title = f"{nouns} by component"
    importance = {"Importance": [number(part.importance) for part in result.components]}
    table = Table("components", title, header, rows, note, most=10, csv_only=importance)
    blocks = figures(_heat_figure(result, clock)), table
    return Section(*_NAMES, _answer(result, clock), blocks)


def panel(report: Report, clock: Clock) -> Panel | None:
    """Where the recent faults are, for a first page with room to spare."""
    result = report.components
    if isinstance(result, Skipped) or (windows := result.windows) is None:
        return None
    hot = result.heating_up
    parts = [part for part in _by_urgency(result) if part.change.recent or part.name in hot]
    if len(parts) < 2:
        return None
    first, said = parts[0], _answer(result, clock)
    lately = rate_changes.recent_count(first.change, windows, clock)
    if hot:
        text = f"Reports in {first.name} {rate_changes.rise(first.change, windows, clock)}."
        said = replace(said, text=text)
    elif said.tone == "unknown":
        headline = f"The busiest component is {first.name}"
        said = Answer(headline, f"For it, the data holds {lately}.", said.tone)
    else:
        said = replace(said, text=f"The busiest is {first.name}, with {lately}.")
    bars = [rate_changes.recent_bar(part.name, part.change, part.name in hot) for part in parts]
    label = f"{clock.nouns.capitalize()} in {rate_changes.recent_window(windows, clock)}"
    figure = shared.small("first-components", said.headline, Bars(label, bars[:_MOST_SMALL_BARS]))
    return Panel("components", _NAMES[2], said, figure)


def models(report: Report, clock: Clock) -> Section | None:
    """The appendix on the network that weighs components."""
    result = report.components
    if isinstance(result, Skipped):
        return None
    blocks = Text(_network(result)), figures(_importance_figure(result, clock))
    return shared.appendix("component-importance", "The importance of components", blocks)


def _answer(result: ComponentsResult, clock: Clock) -> Answer:
    largest, changes = result.components[0], {one.name: one.change for one in result.components}
    parts = [
        f"Over the whole history the largest share is in {largest.name}: {percent(largest.share)} "
        f"of the {count(result.named)} that name a component."
    ]
    for label, names in (("Heating up", result.heating_up), ("Cooling down", result.cooling_down)):
        if names and result.windows:
            moved = {name: changes[name] for name in names}
            parts.append(f"{label}: {rate_changes.with_periods(moved, result.windows, clock)}.")
    text = sentences(*parts)
    if result.heating_up:
        return Answer(f"Components heating up: {listing(result.heating_up, 3)}", text, "bad")
    if not any(part.change.trend for part in result.components if not part.pooled):
        return Answer("No trend can be read by component", text, "unknown")
    return Answer("No component is clearly heating up", text)


def _by_urgency(result: ComponentsResult) -> list[Component]:
    """Those heating up, in the headline's order, and then the busiest lately."""
    single = {part.name: part for part in result.components if not part.pooled}
    hot = [single.pop(name) for name in result.heating_up]
    return hot + sorted(single.values(), key=lambda part: -part.change.recent)


def _network(result: ComponentsResult) -> str:
    network = result.network
    if isinstance(network, Skipped):
        return network.reason
    given = listing([each.meaning for each in network.inputs], 6)
    lacking = listing([each.meaning for each in network.missing], 6)
    explained = ""
    if network.explained is not None:
        explained = f" and reproduces {percent(max(network.explained, 0))} of their growth"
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
    units = "Importance, from 0 to 1" if trained else f"Share of {clock.nouns}"
    chart = Bars(units, bars, [("Heating up", "bars", "forecast")] if hot else [])
    title = f"The weightiest component is {max(bars, key=lambda bar: bar.value).label}"
    return Figure("component-importance", title, chart)


def _heat_figure(result: ComponentsResult, clock: Clock) -> Figure | None:
    if result.named < _FEWEST_FOR_LINES or (windows := result.windows) is None:
        return None
    shown = _by_urgency(result)
    series = [
        Series(part.name, "line", colour, _rates(part, result.period_ends, clock))
        for part, colour in zip(shown[:_MOST_LINES], CATEGORIES, strict=False)
    ]
    first, window = shown[0], rate_changes.recent_window(windows, clock)
    if result.heating_up:
        period = rate_changes.trend_period(first.change, windows, clock)
        title = f"{clock.nouns.capitalize()} in {first.name} have risen {period}"
    elif first.change.recent:
        title = f"In {window}, the most {clock.nouns} were in {first.name}"
    else:
        title = f"No component had a {clock.noun} in {window}"
    rates = Axis(f"{clock.nouns.capitalize()} per {clock.rate_unit[0]}")
    return Figure("component-trends", title, Plot(time_axis(clock), rates, series))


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
