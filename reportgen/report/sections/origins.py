"""Which series brought the bugs, and is the latest one usual?"""

from bisect import bisect_right
from collections.abc import Sequence

from reportgen.report import words
from reportgen.report.charts.plot import Axis, Colour, Plot, Point, Series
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
from reportgen.report.sections.shared import time_axis
from reportgen.report.words import Clock, count, count_range, estimate, extent, percent
from reportgen.results.origins import Count, OriginsResult, SeriesBugs
from reportgen.results.report import Report
from reportgen.wording import plural

_NAMES = "origins", "Origins", "Which series brought the bugs?"
_COMPARED, _FEWEST_RECORDS, _SHOWN_SERIES = 5, 4, 12
_FINDINGS: dict[str, tuple[str, str, Tone]] = {  # the headline, the badge and the tone
    "more": ("has had more bugs than its size suggests", "more than usual", "bad"),
    "usual": ("has had about the usual bugs for its size", "usual for its size", "neutral"),
    "fewer": ("has had fewer bugs than its size suggests", "fewer than usual", "good"),
    "habits": (
        "cannot be compared, as the pace of fixing has changed too",
        "not comparable",
        "unknown",
    ),
}
_BASES = {
    "ticket": "a bug ticket",
    "trailer": "a Fixes: trailer",
    "convention": "a prefix such as fix:",
    "backport": "a backport",
    "subject": "the subject's wording",
}
_YEAR = 365
_MOST_LINES, _MOST_SMALL_LINES, _MOST_RECORDS = 7, 5, 20
_ROOM_FOR_NAMES = 1.13


def section(report: Report, clock: Clock) -> Section | None:
    """The section on origins, for a project that has a clone."""
    origins = report.origins
    if not isinstance(origins, OriginsResult):
        return None
    blocks: list[Block] = []
    if any(each.found for each in origins.series):
        note = (
            "Each line is one series, and each step a fix to a bug that its new code shipped. "
            "Compare lines at the same age: a young series' bugs are mostly still to be found."
        )
        kind = "quarter" if origins.by_period else "series"
        title = f"Each {kind} beside the others at the same age"
        chart = Figure("origins-by-age", title, _by_age(origins), note)
        blocks += [figures(chart, _record_figure(origins, clock)), _table(origins)]
    if text := _forecast_record(origins):
        blocks.append(Text(text, "The forecast's record here."))
    files = shared.ticket_files(report, {"origins": "Every fix and its origin"})
    blocks.append(Text(_evidence(origins), "What counts as a fix.", files=files))
    if origins.traced:
        blocks.append(Text(_blame_record(origins), "How far to trust the origins."))
    return Section(*_NAMES, _answer(origins), blocks)


def panel(report: Report, clock: Clock) -> Panel | None:
    """The latest series beside the earlier ones."""
    origins = report.origins
    if not isinstance(origins, OriginsResult) or not any(each.found for each in origins.series):
        return None
    chart = _by_age(origins, small=True)
    figure = shared.small("first-origins", "Each series' own bugs by its age", chart)
    return Panel(_NAMES[0], "How reliable is the new code?", _answer(origins), figure)


def lead(report: Report) -> tuple[str, str, Tone] | None:
    """What stands in for a verdict with a clone alone: a label, a few words and their tone."""
    origins = report.origins
    if report.data.kind != "commits" or not isinstance(origins, OriginsResult):
        return None
    if origins.latest and origins.latest.finding != "habits":
        return f"bugs in {origins.latest.series}", *_FINDINGS[origins.latest.finding][1:]
    if any(each.code == "shallow-history" for each in report.warnings):
        return "bugs fixed", f"{origins.fixes:,} in a shallow clone", "neutral"
    return "bugs fixed", f"{origins.recent:,} in two years", "neutral"


def _answer(origins: OriginsResult) -> Answer:
    """How the latest series compares with the earlier ones, or why that cannot be said."""
    latest = origins.latest
    if not origins.series:
        why = "Tracing is off, by [commits] trace."
        if origins.traced is not None:
            why = "It needs a whole clone with a release, or a quarter of a year behind it."
        return Answer("No bug is traced to a series", why, "unknown")
    series = _judged(origins)
    name, peers = series.series, _peers(origins, series)
    subject = f"The code of {name}" if origins.by_period else name
    subject = f"Series {name}" if name.isdigit() else subject
    age, bugs = _age(series, origins), plural(series.found or "no", "bug")
    found = f"{bugs} of its own fixed in {words.days(age)}"
    if latest is None:
        text = "There is too little history to say whether that is usual."
        return Answer(f"{subject} has had {found}", sentences(peers, text))
    headline, _, tone = _FINDINGS[latest.finding]
    if latest.finding == "habits":
        peers = (
            "A change of maintainers or habits could explain that, to judge by fixes to older code."
        )
    usual = count_range(latest.so_far.low, latest.so_far.high)
    ahead = _ahead(origins.series[-1], series, latest.to_come)
    text = sentences(f"It has had {found}, where its size suggested {usual}.", peers, ahead)
    return Answer(f"{subject} {headline}", text, tone)


def _judged(origins: OriginsResult) -> SeriesBugs:
    """The series that the answer is about: the newest, where none can be judged yet."""
    name = origins.latest.series if origins.latest else origins.series[-1].series
    return next(each for each in origins.series if each.series == name)


def _peers(origins: OriginsResult, series: SeriesBugs) -> str | None:
    earlier = origins.series[: origins.series.index(series)][-_COMPARED:]
    counts = [bisect_right(each.ages, _age(series, origins)) for each in earlier]
    if not counts:
        return None
    before = "one" if len(counts) == 1 else len(counts)
    return f"The {before} before it had {extent(counts)} at that age."


def _ahead(newest: SeriesBugs, judged: SeriesBugs, to_come: Count) -> str:
    if newest is judged or newest.low is None or newest.high is None:
        return f"Expect {count_range(to_come.low, to_come.high)} more in the next 180 days."
    spread = count_range(newest.low, newest.high)
    return f"{newest.series} is too young to judge: expect {spread} in its first 180 days."


def _table(origins: OriginsResult) -> Table:
    rows = []
    for each in reversed(origins.series):
        early = count(bisect_right(each.ages, 180))
        if _age(each, origins) < 180:
            early = words.Shown(f"{early} so far", early.value)
        expected = count(None) if each.expected is None else estimate(each.expected)
        spread = "–" if each.low is None else count_range(each.low, each.high)
        cells = count(each.size), count(each.found), early, expected, str(spread)
        rows.append((each.series, words.date(each.date), *cells))
    first = ("Quarter", "Counted from") if origins.by_period else ("Series", "Released")
    header = (*first, "Size", "Own bugs so far", "In 180 days", "Forecast", "90% range")
    note = (
        "Size is the sum, over commits, of the square root of the code lines added. Bugs that "
        "were fixed before that date are left out. The forecast is for the first 180 days."
    )
    return Table("origins-series", "Each one's size and bugs", header, rows, note, _SHOWN_SERIES)


def _forecast_record(origins: OriginsResult) -> str | None:
    backtest, tried = origins.backtest, len(origins.backtest.records)
    if all(each.expected is None for each in origins.series):
        return None
    if tried < _FEWEST_RECORDS or backtest.error_ratio is None:
        return f"It can be checked on {tried} earlier series, too few to say how good it is."
    worth = ", which is no better, so go by the range" if backtest.error_ratio >= 1 else ""
    return (
        f"Over {tried} earlier series, its 90% range held {plural(backtest.held, 'time')}. Its "
        f"error was {words.fixed(backtest.error_ratio, 2)} times that of guessing “the same as "
        f"last time”{worth}."
    )


def _evidence(origins: OriginsResult) -> str:
    kinds = [f"{_BASES[basis]} for {count(fixes)}" for basis, fixes in origins.basis if fixes]
    if not kinds:
        return "No commit to the product's code is marked as a fix. Set fixes under [commits]."
    return (
        f"Up to {words.date(origins.until)}, that is {plural(origins.fixes, 'commit')} to the "
        f"product's code. The best evidence is {words.listing(kinds, 5)}. "
        "Fixes measure effort as well as quality: a bug that nobody has fixed is not seen."
    )


def _blame_record(origins: OriginsResult) -> str:
    record = origins.record
    return sentences(
        f"{count(origins.traced)} of the {count(origins.fixes)} have an origin: the commit that "
        "the fix names, or else the one that probably wrote the lines it changes.",
        f"Of {count(record.stated)} that name one, blame alone finds the same commit for "
        f"{percent(record.same_commit / record.stated)}, and the same series for "
        f"{percent(record.same_series / record.stated)}."
        if record.stated
        else None,
        f"Blame agrees with {percent(record.fits_backports / record.backported)} of "
        f"{plural(record.backported, 'backport')}."
        if record.backported
        else None,
        "Blame errs both ways, so trust the counts more than any one origin."
        if record.stated or record.backported
        else "This project has no Fixes: trailers or backports to check blame against.",
    )


def _age(series: SeriesBugs, origins: OriginsResult) -> int:
    """A series' age in days at the end of the clone's last day."""
    return (origins.until - series.date).days + 1


def _by_age(origins: OriginsResult, small: bool = False) -> Plot:
    """The last few series as steps, over the range that the latest one's size led one to expect."""
    latest, chosen = origins.latest, _judged(origins)
    shown = origins.series[-(_MOST_SMALL_LINES if small else _MOST_LINES) :]
    end = round(latest.course[-1].days) if latest else max(_age(chosen, origins), _YEAR)
    lines = []
    if latest:
        band = [Point(each.days, each.low, each.high) for each in latest.course]
        label = f"Expected of {chosen.series}, for its size"
        lines.append(Series(label, "band", Colour.FORECAST, band))
    for each in shown:
        if each is not chosen:
            colour = Colour.MODEL if each.date > chosen.date else Colour.DATA
            steps = _steps(each.ages, min(_age(each, origins), end))
            lines.append(Series(each.series, "thin", colour, steps, named=True))
    steps = _steps(chosen.ages, min(_age(chosen, origins), end))
    lines.append(Series(chosen.series, "line", Colour.FORECAST, steps, named=True))
    since = "the quarter's end" if origins.by_period else "its release"
    across = Axis(f"Days since {since}", reach=end * _ROOM_FOR_NAMES)
    up = Axis("Bugs from its own code, fixed so far", whole=True)
    return Plot(across, up, lines, small=small, tall=not small)


def _steps(ages: Sequence[int], end: int) -> list[Point]:
    points, found = [Point(0, 0)], 0
    for age in sorted({age for age in ages if age <= end}):
        points += [Point(age, found), Point(age, found := bisect_right(ages, age))]
    return [*points, Point(end, found)]


def _record_figure(origins: OriginsResult, clock: Clock) -> Figure | None:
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
