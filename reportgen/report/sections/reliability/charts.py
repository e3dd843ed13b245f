"""The charts of the reports over time, and of the growth curve fitted to them."""

from reportgen.report import words
from reportgen.report.charts.plot import Axis, Colour, Marker, Plot, Point, Series
from reportgen.report.page import Figure
from reportgen.report.sections.shared import points, time_axis
from reportgen.report.words import Clock
from reportgen.results.reliability import ReliabilityResult


def _fitted(result: ReliabilityResult, measure: str, factor: float = 1) -> list[Series]:
    curve = points((point.time, getattr(point, measure) * factor) for point in result.curve)
    now = result.now.time
    return [
        Series("Fitted curve", "line", Colour.MODEL, [p for p in curve if p.x <= now]),
        Series("Extended", "dashed", Colour.FORECAST, [p for p in curve if p.x >= now]),
    ]


def _bars(result: ReliabilityResult, clock: Clock) -> Series:
    factor = clock.rate_unit[1]
    bars = [Point(p.end, factor * p.rate, start=p.start) for p in result.periods]
    return Series("Reported", "bars", Colour.DATA, bars)


def reports(result: ReliabilityResult, clock: Clock) -> Figure:
    """Faults per period, as counted."""
    units = Axis(f"{clock.nouns.capitalize()} per {clock.rate_unit[0]}")
    plot = Plot(time_axis(clock), units, [_bars(result, clock)])
    return Figure("reports", _peak_title(result, clock), plot)


def rate(result: ReliabilityResult, clock: Clock) -> Figure:
    """Faults per period under the fitted intensity."""
    (unit, factor), bars = clock.rate_unit, _bars(result, clock)
    highest = max(bar.y or 0 for bar in bars.points)
    return Figure(
        "fault-rate",
        f"The {result.best} curve over the reports",
        Plot(
            time_axis(clock),
            Axis(f"{clock.nouns.capitalize()} per {unit} (intensity)", top=1.3 * (highest or 1)),
            [bars, *_fitted(result, "intensity", factor)],
            [Marker(result.change.at.time, "abrupt change")] if result.change else [],
        ),
    )


def _peak_title(result: ReliabilityResult, clock: Clock) -> str:
    if len({round(period.rate * clock.rate_unit[1], 9) for period in result.periods}) == 1:
        return "Reports have come at an even rate"
    if (peak := result.peak) is None:
        return "Reports show no peak beyond chance"
    middle = (peak.start + peak.end) / 2
    if day := clock.timeline.date_at(middle):
        return f"Reports peaked around {words.MONTHS[day.month - 1]} {day.year}"
    part = ("early in", "in the middle of", "late in")[int(3 * middle / result.now.time)]
    return f"Reports peaked {part} the history"


def cumulative(result: ReliabilityResult, clock: Clock) -> Figure:
    """Cumulative faults under the fitted mean value function."""
    total = result.periods[-1].cumulative
    seen = points((period.end, period.cumulative) for period in result.periods)
    ending = (
        "with no sure end in sight" if result.credible_remaining is None else "and levelling off"
    )
    return Figure(
        "cumulative-faults",
        f"{words.count(total)} {clock.nouns} so far, {ending}",
        Plot(
            time_axis(clock),
            Axis(f"{clock.nouns.capitalize()}, cumulative", top=2 * total),
            [Series("Reported", "dots", Colour.DATA, seen), *_fitted(result, "cumulative")],
        ),
    )


def mtbf(result: ReliabilityResult, clock: Clock) -> Figure | None:
    """Instantaneous and cumulative MTBF."""
    if result.cumulative_mtbf is None:
        return None
    past = [point for point in result.curve if point.time <= result.now.time]
    # An empty period lengthens the gap that ends in the next one.
    busy = [period for period in result.periods if period.faults]
    starts = [0.0, *(period.end for period in busy)]
    seen = [
        Point(p.end, (p.end - s) / p.faults, start=s) for p, s in zip(busy, starts, strict=False)
    ]

    def line(label: str, measure: str, colour: Colour) -> Series:
        values = ((point.time, getattr(point, measure)) for point in past)
        return Series(
            label, "line", colour, points((t, v) for t, v in values if v and v < clock.span)
        )

    average = clock.duration(result.cumulative_mtbf)
    if result.mtbf is None or result.mtbf >= clock.span:
        title = f"A {clock.noun} every {average} on average, and now hardly any"
    else:
        title = f"A {clock.noun} every {clock.duration(result.mtbf)} now, and {average} on average"
    return Figure(
        "mtbf",
        title,
        Plot(
            time_axis(clock),
            Axis(f"MTBF in {clock.timeline.unit}s, log scale", "log"),
            [
                Series("Observed", "dots", Colour.DATA, seen),
                line("At the time", "mtbf", Colour.MODEL),
                line("Cumulative", "cumulative_mtbf", Colour.GREEN),
            ],
        ),
        f"MTBF is the mean time between {clock.nouns}: higher is better.",
    )
