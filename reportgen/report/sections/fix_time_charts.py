"""The charts of the section on fix time."""

from dataclasses import replace

from reportgen.report.charts.plot import (
    CATEGORIES,
    Axis,
    Bar,
    Bars,
    Colour,
    Marker,
    Plot,
    Point,
    Series,
)
from reportgen.report.page import Figure
from reportgen.report.sections.shared import dots, line, points, small, time_axis
from reportgen.report.words import Clock, capital, count, date, days, percent
from reportgen.results.base import Skipped
from reportgen.results.fix_time import Comparison, FixTimeResult
from reportgen.results.report import Report

OUTCOMES = {
    "fixed": "Fixed",
    "wont_fix": "Won't fix",
    "cannot_reproduce": "Cannot reproduce",
    "stale": "Stale",
    "moved": "Moved",
    "other": "Other",
}
_MOST_SEVERITIES = 3
_FEWEST_QUARTERS = 4
_MOVING_AVERAGE_DAYS = 1095  # over longer, the lines are a tangle


def by_quarter(result: FixTimeResult, clock: Clock) -> Figure | None:
    """The median fix time of each quarter's faults."""
    known = [quarter for quarter in result.quarters if quarter.times.median_days is not None]
    if not known or len(result.quarters) < _FEWEST_QUARTERS:
        return None
    medians = [(q.start.time, q.times.median_days) for q in result.quarters]
    closed = [(q.start.time, q.closed_only_median_days) for q in result.quarters]
    series = [line("Fixed bugs only", Colour.DATA, closed), dots("All bugs", Colour.MODEL, medians)]
    return Figure(
        "fix-time-medians",
        f"Bugs from {known[-1].label} took a median of {days(known[-1].times.median_days)}",
        Plot(
            time_axis(clock), Axis("Median fix time by quarter opened, log scale", "days"), series
        ),
        "" if len(known) == len(medians) else "A quarter has no dot until half its bugs are fixed.",
    )


def recent_quarters(result: FixTimeResult, clock: Clock) -> Figure | None:
    """For the first page: the medians of the last few years."""
    medians = points((q.start.time, q.times.median_days) for q in result.quarters[-16:])
    series = Series("All bugs", "joined", Colour.MODEL, medians)
    plot = Plot(time_axis(clock), Axis("Median fix time by quarter opened", "days"), [series])
    return small("first-fix-time", "The median fix time of recent quarters", plot)


def windows(result: FixTimeResult, comparison: Comparison) -> Figure | None:
    """For the first page: the two curves that the headline compares."""
    figure = resolved(result, comparison)
    assert isinstance(figure.chart, Plot)
    plot = replace(figure.chart, x=Axis(scale="days"), y=Axis("Share fixed, by age", "percent"))
    return small("first-fix-time", figure.title, plot)


def resolved(result: FixTimeResult, comparison: Comparison | None) -> Figure:
    """The Kaplan–Meier curves of recent and earlier faults, or with no comparison of all."""
    curve = [point for point in result.resolved_curve if point.days >= 1 / 24]
    if comparison is None:
        series = [line("All bugs", Colour.MODEL, ((p.days, p.resolved) for p in curve))]
        share, faults = result.overall.within_30_days, "bugs"
    else:
        series = [
            line("Earlier bugs", Colour.DATA, ((p.days, p.earlier) for p in curve)),
            line("Recent bugs", Colour.MODEL, ((p.days, p.recent) for p in curve)),
        ]
        share, faults = comparison.recent.within_30_days, "recent bugs"
    title = f"{percent(share)} of {faults} are fixed within 30 days"
    if share is None:
        title = f"It is too soon to say how many {faults} are fixed in 30 days"
    elif comparison is None:
        title = f"Over the whole history, {title}"
    return Figure(
        "share-closed",
        capital(title),
        Plot(Axis("Time since opening, log scale", "days"), Axis("Share fixed", "percent"), series),
    )


def backlog(report: Report, result: FixTimeResult, clock: Clock) -> Figure | None:
    """Open faults over time. Their change is withheld where the data is in doubt."""
    series, change = result.backlog.series, result.backlog.change
    if not any(point.open for point in series):
        return None
    lines = [
        line("Open", Colour.MODEL, ((p.time, p.open) for p in series)),
        line("Over 90 days old", Colour.DATA, ((p.time, p.older_than_90_days) for p in series)),
    ]
    if result.open_critical is not None:
        lines.append(line("Critical", Colour.FORECAST, ((p.time, p.critical) for p in series)))
    way = "grew" if change > 0 else "shrank"
    moved = f"{way} by {count(abs(change))}" if change else "held level"
    title = f"The backlog {moved} in the last {days(result.backlog.change_days)}"
    if change <= 0 < change + (unfixed := result.outcomes.recent.unfixed):
        title += f", but only by closing {count(unfixed)} unfixed"
    note = ""
    if report.export_misleads:
        title = "No trend can be read in the backlog"
    elif report.data.last and any(each.code == "openings-stop-early" for each in report.warnings):
        note = f"Bugs opened after {date(report.data.last)} are missing from it."
    return Figure("backlog", title, Plot(time_axis(clock), Axis("Open bugs"), lines), note)


def outcomes(result: FixTimeResult, clock: Clock) -> Figure | None:
    """The share of each period's closes that ended in each way other than a fix."""
    total = result.outcomes.total
    if not total.unfixed:
        return None
    ways = [name for name, number in total if number and name != "fixed"]
    periods, series = [each for each in result.outcomes.periods if each.endings.closed], []
    for name, colour in zip(ways, CATEGORIES, strict=False):
        shares = [
            Point(p.end, getattr(p.endings, name) / p.endings.closed, start=p.start)
            for p in periods
        ]
        series.append(Series(OUTCOMES[name], "line", colour, shares))
    return Figure(
        "outcomes",
        f"{percent(total.unfixed / total.closed)} of closed bugs were not fixed".capitalize(),
        Plot(time_axis(clock), Axis("Share of closes with no fix", "percent"), series),
    )


def ages(result: FixTimeResult) -> Figure | None:
    """Open faults by age."""
    if result.backlog.median_age_days is None:
        return None
    bars = []
    for band in result.backlog.ages:
        if band.to_days is None:
            label = f"Over {count(band.from_days)} days"
        else:
            label = f"{count(band.from_days)} to {count(band.to_days)} days"
        bars.append(Bar(label, band.open, count(band.open)))
    age = days(result.backlog.median_age_days).removeprefix("under ")
    title = f"Half of the open bugs are older than {age}"
    return Figure("backlog-age", title, Bars("Open bugs by age", bars))


def by_severity(result: FixTimeResult, clock: Clock) -> Figure | None:
    """The moving average of fix times for the severities that differ most."""
    test = result.severity_test
    if isinstance(test, Skipped):
        return None
    largest = sorted(result.severities, key=lambda severity: -severity.times.faults)
    named = [s for s in largest if s.name in (test.fastest, test.slowest)]
    shown = [*named, *(s for s in largest if s not in named)][:_MOST_SEVERITIES]
    start, series = clock.span - _MOVING_AVERAGE_DAYS, []
    for severity, colour in zip(shown, CATEGORIES, strict=False):
        recent = points((p.time, p.days) for p in severity.moving_average if p.time > start)
        series.append(Series(severity.name, "thin", colour, recent))
    title = f"Bugs of severity “{test.fastest}” close soonest, and “{test.slowest}” latest"
    return Figure(
        "fix-time-moving-average",
        title if test.separate else "Severities show no clear difference in speed",
        Plot(time_axis(clock), Axis("Mean fix time over four weeks, log scale", "days"), series),
        "Fixed bugs only, so the most recent weeks look quicker than they will turn out.",
    )


def model_trend(result: FixTimeResult, clock: Clock) -> Figure | None:
    """The best stochastic model's fit and forecast."""
    trend = result.trend
    if isinstance(trend, Skipped):
        return None
    cutoff, curve = trend.cutoff.time, trend.curve
    expected = points((point.time, point.expected) for point in curve)
    trained = [point for point in expected if point.x <= cutoff]
    series = [
        Series("90%", "band", Colour.MODEL, [Point(p.time, p.low, p.high) for p in curve]),
        Series("Sample", "thin", Colour.SKY, points((p.time, p.paths[0]) for p in curve[::4])),
        dots("Seen", Colour.DATA, ((p.time, p.days) for p in result.moving_average)),
        Series("Model", "line", Colour.MODEL, trained),
        Series("Forecast", "dashed", Colour.FORECAST, expected[max(len(trained) - 1, 0) :]),
    ]
    title = "The model's forecast is too weakly founded to quote"
    if trend.well_founded:
        title = f"The model expects a mean fix time of {days(trend.forecast.expected)}"
    up, markers = Axis("Mean days to fix, fixed bugs only"), [Marker(cutoff, "training ends")]
    return Figure("fix-time-trend", title, Plot(time_axis(clock), up, series, markers))
