"""Each series' own bugs against its age, and against the forecast from its size."""

from bisect import bisect_right
from collections.abc import Sequence

from reportgen.report.charts.plot import Axis, Colour, Plot, Point, Series
from reportgen.report.page import Figure
from reportgen.report.sections.shared import time_axis
from reportgen.report.words import Clock
from reportgen.results.origins import OriginsResult, SeriesBugs
from reportgen.wording import plural

_YEAR = 365
_MOST_LINES, _MOST_SMALL_LINES, _MOST_RECORDS = 7, 5, 20
_ROOM_FOR_NAMES = 1.13


def age_of(series: SeriesBugs, origins: OriginsResult) -> int:
    """A series' age in days at the end of the clone's last day."""
    return (origins.until - series.date).days + 1


def by_age(origins: OriginsResult, small: bool = False) -> Plot:
    """The last few series as steps, over the range that the latest one's size led one to expect."""
    latest = origins.latest
    shown = origins.series[-(_MOST_SMALL_LINES if small else _MOST_LINES) :]
    name = latest.series if latest else shown[-1].series
    chosen = next(each for each in origins.series if each.series == name)
    end = round(latest.course[-1].days) if latest else max(age_of(chosen, origins), _YEAR)
    lines = []
    if latest:
        band = [Point(each.days, each.low, each.high) for each in latest.course]
        lines.append(Series(f"Expected of {name}, for its size", "band", Colour.FORECAST, band))
    for each in shown:
        if each is not chosen:
            colour = Colour.MODEL if each.date > chosen.date else Colour.DATA
            steps = _steps(each.ages, min(age_of(each, origins), end))
            lines.append(Series(each.series, "thin", colour, steps, named=True))
    steps = _steps(chosen.ages, min(age_of(chosen, origins), end))
    lines.append(Series(name, "line", Colour.FORECAST, steps, named=True))
    since = "the quarter's end" if origins.by_period else "its release"
    across = Axis(f"Days since {since}", reach=end * _ROOM_FOR_NAMES)
    up = Axis("Bugs from its own code, fixed so far", whole=True)
    return Plot(across, up, lines, small=small, tall=not small)


def _steps(ages: Sequence[int], end: int) -> list[Point]:
    points, found = [Point(0, 0)], 0
    for age in sorted({age for age in ages if age <= end}):
        points += [Point(age, found), Point(age, found := bisect_right(ages, age))]
    return [*points, Point(end, found)]


def record(origins: OriginsResult, clock: Clock) -> Figure | None:
    """Each release day's forecast, and what came."""
    records = origins.backtest.records[-_MOST_RECORDS:]
    if len(records) < 2 or clock.timeline.start is None:
        return None
    times = [clock.timeline.time_of(each.date) for each in records]
    half, placed = (times[-1] - times[0]) / 80, list(zip(times, records, strict=True))
    ranges = [Point(at + half, each.low, each.high, at - half) for at, each in placed]
    series = [
        Series("90% range", "ranges", Colour.FORECAST, ranges),
        Series("Forecast", "rings", Colour.FORECAST, [Point(at, r.expected) for at, r in placed]),
        Series("Actual", "dots", Colour.INK, [Point(at, each.actual) for at, each in placed]),
    ]
    held = sum(each.low <= each.actual <= each.high for each in records)
    up = Axis("Own bugs fixed in the first 180 days, by date", whole=True)
    return Figure(
        "origins-record",
        f"The range from size alone held for {held} of the last {plural(len(records), 'forecast')}",
        Plot(time_axis(clock), up, series, tall=True),
        "Each forecast uses only the commits made by its day.",
    )
