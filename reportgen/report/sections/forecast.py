"""How many faults to expect, and how far to trust that."""

from dataclasses import replace

from reportgen.report import words
from reportgen.report.charts.plot import Axis, Colour, Marker, Plot, Point, Series
from reportgen.report.page import Answer, Block, Figure, Panel, Section, Text, figures, sentences
from reportgen.report.sections import shared
from reportgen.report.sections.shared import time_axis
from reportgen.report.words import Clock, estimate
from reportgen.results.base import Skipped
from reportgen.results.forecast import Backtest, ForecastResult
from reportgen.results.reliability import ReliabilityResult
from reportgen.results.report import Report
from reportgen.wording import plural

_PERIODS_BEFORE = 11
_FEWEST_BARS = 3
_TRUST = {
    "good": "Its ranges have a good record here",
    "fair": "Its record here is fair",
    "poor": "Treat it with caution",
}


def section(report: Report, clock: Clock) -> Section:
    """The section on the forecast."""
    result, names = report.forecast, ("forecast", "Forecast", f"How many {clock.nouns} come next?")
    if isinstance(result, Skipped):
        return shared.skipped(*names, result)
    rising = report.signal("reports") == "bad"
    text = sentences(
        f"The 90% range is {_range(result)}.",
        _trust(result.backtest),
        "If reports keep rising, it will be too low." if rising else None,
        shared.export_caveat(report),
    )
    previous = None
    if result.previous is not None:
        length = clock.duration(result.horizon)
        previous = f"The {length} before brought {estimate(result.previous)}."
    explanation = sentences(
        f"It covers {clock.when(result.start)} to {clock.until(result.end)}, and is based on "
        f"{result.method.replace('faults', clock.nouns)}.",
        f"There is an even chance of {estimate(result.likely_low)} to "
        f"{estimate(result.likely_high)}.",
        previous,
        _record(result.backtest, clock),
    )
    charts = figures(_path_figure(result, clock), _record_figure(result.backtest, clock))
    blocks: list[Block] = [Text(explanation, "The forecast."), charts]
    answer = Answer(_headline(result, clock), text)
    return Section(*names, answer, blocks, appendix=report.signal("reports") == "unknown")


def record_panel(report: Report, clock: Clock) -> Panel | None:
    """How past forecasts fared, for a first page with room to spare."""
    result = report.forecast
    if isinstance(result, Skipped) or report.signal("reports") == "unknown":
        return None
    if result.backtest.trust == "untested":
        return None
    record, figure = result.backtest, _record_figure(result.backtest, clock)
    said = Answer(_TRUST[record.trust], f"{_held(record)}.")
    chart = shared.small("first-track-record", figure.title, figure.chart)
    return Panel("forecast", "Can the forecast be trusted?", said, chart)


def _headline(result: ForecastResult, clock: Clock) -> str:
    """The central estimate and its period."""
    faults = plural(estimate(result.expected), f"new {clock.noun}")
    length = clock.period(result.horizon)
    if clock.is_now(result.start):
        return f"Expect about {faults} in the next {length}"
    return f"Expect about {faults} in the {length} from {clock.when(result.start)}"


def in_brief(result: ForecastResult, clock: Clock) -> str:
    """The forecast with its range, and a word of caution if its record calls for one."""
    caution = {"poor": "; such forecasts have a poor record here", "untested": "; untested here"}
    spread = f"90% range {_range(result)}{caution.get(result.backtest.trust, '')}"
    return f"{_headline(result, clock)} ({spread})."


def _trust(record: Backtest) -> str:
    """The forecast's record on this project, in a sentence."""
    if record.trust == "untested":
        return "The history is too short to test this method on, so treat it as a rough guide."
    return f"{_TRUST[record.trust]}: {_held(record)}."


def _range(result: ForecastResult) -> str:
    return f"{estimate(result.low)} to {estimate(result.high)}"


def _held(record: Backtest) -> str:
    held, ratio = f"{record.held} of {record.count} past ranges held", record.error_ratio
    if ratio is None:
        return held
    against = "as much as"
    if abs(ratio - 1) >= 0.03:
        against = f"{words.percent(abs(ratio - 1))} {'less' if ratio < 1 else 'more'} than"
    return f"{held}, and its central figure erred {against} guessing “same as last time”"


def _record(record: Backtest, clock: Clock) -> str | None:
    if record.typical_error is None:
        return None
    return (
        f"Run at {plural(record.count, 'earlier date')}, each time on the data known then, "
        f"the same method missed by {plural(estimate(record.typical_error), clock.noun)} on "
        f"average. Its 50% ranges held {words.percent(record.coverage_50)} of the time and its "
        f"90% ranges {words.percent(record.coverage_90)}."
    )


def outlook(growth: ReliabilityResult, result: ForecastResult, clock: Clock) -> Figure | None:
    """For the first page: the forecast beside the periods before it."""
    record, horizon = result.backtest, (clock.period(result.horizon), result.horizon)
    before = _past(record, "actual")[-_PERIODS_BEFORE:] if record.horizon == result.horizon else []
    compared_from = 0.0 if growth.recent.died_away else growth.recent.since.time
    if len(before) >= _FEWEST_BARS and before[0].x - record.horizon <= compared_from:
        return _beside("outlook", before, horizon, result, clock)

    # The chart must hold all that the headline compares, in the headline's own unit.
    def per(figure_id: str, unit: tuple[str, float]) -> Figure | None:
        bars = [Point(p.end, p.rate * unit[1], start=p.start) for p in growth.periods]
        return _beside(figure_id, bars, unit, result, clock)

    figure = per("outlook-rate", clock.rate_unit)
    return figure and replace(figure, replaces=per("outlook", horizon))


def _beside(
    figure_id: str, bars: list[Point], unit: tuple[str, float], result: ForecastResult, clock: Clock
) -> Figure | None:
    """The forecast's average per `unit`, a name and a length, after `bars` in that unit."""
    start, end, share = result.start.time, result.end.time, unit[1] / result.horizon
    low, expected, high = (share * each for each in (result.low, result.expected, result.high))
    plot = Plot(
        time_axis(clock),
        Axis(f"{clock.nouns.capitalize()} per {unit[0]}"),
        [
            Series("Reported", "bars", Colour.DATA, bars),
            Series("90% range", "ranges", Colour.FORECAST, [Point(end, low, high, start)]),
            Series("Forecast", "dots", Colour.FORECAST, [Point(end, expected, start=start)]),
        ],
        [Marker(start, "now" if clock.is_now(result.start) else "data ends")],
    )
    return shared.small(figure_id, _headline(result, clock), plot)


def _path_figure(result: ForecastResult, clock: Clock) -> Figure:
    path, colour = result.path, Colour.FORECAST
    likely = [Point(p.time, p.likely_low, p.likely_high) for p in path]
    series = [
        Series("90% range", "band", colour, [Point(p.time, p.low, p.high) for p in path]),
        Series("50% range", "band", colour, likely),
        Series("Expected", "dashed", colour, [Point(p.time, p.expected) for p in path]),
    ]
    return Figure(
        "forecast",
        f"{_range(result)} new {clock.nouns} by {clock.until(result.end)}",
        Plot(time_axis(clock), Axis(f"New {clock.nouns}, cumulative"), series),
        "The outer band should hold what happens nine times in ten, the inner one half the time.",
    )


def _record_figure(record: Backtest, clock: Clock) -> Figure:
    series = [
        Series("90% range", "ranges", Colour.FORECAST, _past(record, "low", "high")),
        Series("Forecast", "rings", Colour.FORECAST, _past(record, "expected")),
        Series("What happened", "dots", Colour.INK, _past(record, "actual")),
    ]
    up = Axis(f"{clock.nouns.capitalize()} per {clock.period(record.horizon)}")
    return Figure(
        "track-record",
        f"Past 90% ranges held {plural(record.held, 'time')} out of {record.count}",
        Plot(time_axis(clock), up, series),
        "Each forecast used only what was known when its period began.",
    )


def _past(record: Backtest, value: str, high: str | None = None) -> list[Point]:
    """One field of each past forecast, or a range between two, over the period that it covered."""
    return [
        Point(
            p.origin + record.horizon,
            getattr(p, value),
            getattr(p, high) if high else None,
            p.origin,
        )
        for p in record.records
    ]
