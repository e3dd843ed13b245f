"""Where are the faults? By component, and by platform."""

import math
from itertools import pairwise

from reportgen.report.charts.plot import CATEGORIES, Axis, Bar, Bars, Colour, Plot, Point, Series
from reportgen.report.page import Answer, Block, Figure, Section, Table, Text, figures, sentences
from reportgen.report.sections import shared
from reportgen.report.words import Clock, count, listing, number, percent
from reportgen.results.base import Skipped
from reportgen.results.components import Component, ComponentsResult
from reportgen.results.platforms import PlatformsResult
from reportgen.results.rates import RateChange, Windows
from reportgen.results.report import Report

_COMPONENTS = "components", "Components", "Which components need attention?"
_PLATFORMS = "platforms", "Platforms", "How do the platforms compare?"
_MOST_BARS, _MOST_LINES, _MOST_PERIODS = 9, 3, 16
_FEWEST_FOR_LINES = 40
_CHANGE_COLUMNS = ("Earlier", "Recent", "Trend")


def components_section(report: Report, clock: Clock) -> Section:
    result = report.components
    if isinstance(result, Skipped):
        return shared.skipped(*_COMPONENTS, result)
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
            *_change(part.change),
        )
        for part in result.components
    ]
    note = sentences(
        _windows(result.windows, clock),
        f"Faults with no component: {count(result.unnamed)}." if result.unnamed else None,
        f"With several, counted in each: {count(result.several)}." if result.several else None,
    )
    header = ("Component", "Faults", "Share", "Importance", *_CHANGE_COLUMNS)
    blocks: list[Block] = [
        figures(_importance_figure(result), _heat_figure(result, clock)),
        Text(_network(result), "Importance."),
        Table("components", "Faults by component", header, rows, note, most=10),
    ]
    return Section(*_COMPONENTS, answer, blocks)


def platforms_section(report: Report, clock: Clock) -> Section:
    result = report.platforms
    if isinstance(result, Skipped):
        return shared.skipped(*_PLATFORMS, result)
    largest = result.platforms[0]
    answer = Answer(f"{largest.name} has the most faults", platform_findings(result))
    rows = [
        (
            platform.name,
            count(platform.faults),
            percent(platform.share),
            number(platform.fix_times.median_days, 2, "not reached")
            if platform.fix_times
            else number(None),
            *_change(platform.change),
        )
        for platform in result.platforms
    ]
    note = sentences(
        _windows(result.windows, clock),
        f"Faults that name no platform, or all: {count(result.unnamed)}.",
        "Shares follow the number of users as much as quality.",
    )
    header = ("Platform", "Faults", "Share", "Median days to fix", *_CHANGE_COLUMNS)
    return Section(
        *_PLATFORMS, answer, [Table("platforms", "Faults by platform", header, rows, note)]
    )


def platform_findings(result: PlatformsResult) -> str:
    largest = result.platforms[0]
    rising = [p.name for p in result.platforms if p.change.direction == "rising"]
    speed = None
    if result.slowest:
        speed = f"Fixes are slowest on {result.slowest} and fastest on {result.fastest}."
    elif result.fix_time_p_value is not None:
        speed = "Fix times do not differ clearly between platforms."
    return sentences(
        f"{percent(largest.share)} of the {count(result.named)} faults that name a platform "
        f"are on {largest.name}.",
        f"Reports are rising on {listing(rising)}." if rising else None,
        speed,
    )


def _name(part: Component) -> str:
    return f"{part.name} ({part.pooled})" if part.pooled else part.name


def _change(change: RateChange) -> tuple[str, str, str]:
    trend = "too few" if change.p_value is None else change.direction
    return count(change.earlier), count(change.recent), trend.replace("steady", "no clear change")


def _windows(windows: Windows | None, clock: Clock) -> str | None:
    if windows is None:
        return None
    length = clock.duration(windows.end.time - windows.recent_start.time)
    return (
        f"Recent is the last {length}; earlier, the stretch from "
        f"{clock.when(windows.earlier_start)} until then."
    )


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
