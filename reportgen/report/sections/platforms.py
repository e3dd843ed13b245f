"""Is it equally sound on each platform?"""

from dataclasses import replace

from reportgen.report.charts.plot import Bars
from reportgen.report.page import Answer, Block, Panel, Section, Table, Text, sentences
from reportgen.report.sections import shared
from reportgen.report.sections.rate_changes import (
    against_earlier,
    recent_bar,
    recent_window,
    trend_cell,
    windows_note,
)
from reportgen.report.words import Clock, count, listing, number, percent
from reportgen.results.base import OTHERS, Skipped
from reportgen.results.platforms import Platform, PlatformsResult
from reportgen.results.report import Report
from reportgen.wording import plural

_NAMES = "platforms", "Platforms", "Is it equally sound on each platform?"
_INFERRED = "Inferred from titles and issue forms, so a few are wrong and many are missed."


def section(report: Report, clock: Clock) -> Section:
    """The section on platforms."""
    result = report.platforms
    if isinstance(result, Skipped):
        return shared.skipped(*_NAMES, result)
    note = sentences(
        windows_note(result.windows, clock),
        "Days apart is the mean time between reports in the last year.",
        f"Bugs that name no platform, or all: {count(result.unnamed)}.",
        _INFERRED if result.inferred else None,
    )
    blocks: list[Block] = [
        Text(_findings(result)),
        _table("platforms", "Platform", result.platforms, result, note),
    ]
    if result.architectures:
        table = _table("architectures", "Architecture", result.architectures, result, _INFERRED)
        blocks.append(table)
    return Section(*_NAMES, _answer(report, result, clock), blocks)


def panel(report: Report, clock: Clock) -> Panel | None:
    """The platform that is falling behind, or that none is; nothing if the data cannot tell."""
    result = report.platforms
    if isinstance(result, Skipped) or (said := _answer(report, result, clock)).tone == "unknown":
        return None
    figure = shared.small("first-platforms", said.headline, _chart(result, clock))
    return Panel("platforms", _NAMES[2], said, figure)


def models(report: Report, clock: Clock) -> Section | None:
    """The appendix on the porting paper's measures for each platform."""
    result = report.platforms
    if isinstance(result, Skipped):
        return None
    rows = [
        (each.name, number(each.model_mtbf), number(each.laplace))
        for each in result.platforms + result.architectures
        if each.model_mtbf is not None or each.laplace is not None
    ]
    header = ("Platform", "Days to the next bug, by the hazard-rate model", "Laplace statistic")
    note = "The statistic covers the last two years. Below zero, reports are thinning out."
    table = Table("platform-models", "Time between failures, and its trend", header, rows, note)
    return shared.appendix("platform-models", "Platforms", [table]) if rows else None


def _answer(report: Report, result: PlatformsResult, clock: Clock) -> Answer:
    """Which platform is falling behind, and how."""
    if report.export_misleads and report.signal("reports") == "unknown":
        return Answer("The data cannot compare platforms", "See the warnings.", "unknown")
    if behind := _behind(result):
        why = _slower(behind, result) if result.quicker else _rising(behind, result, clock)
        critical = (
            f"Open critical bugs: {count(behind.open_critical)}." if behind.open_critical else ""
        )
        return Answer(f"{behind.name} is falling behind", sentences(why, critical), "bad")
    tested = [each for each in result.platforms if each.direction]
    if len(tested) < 2:
        text = "Too few recent bugs name a platform."
        return Answer("The data cannot compare platforms", text, "unknown")
    named = (each for each in result.platforms if each.name != OTHERS)
    busiest = max(named, key=lambda each: each.change.recent)
    most = f"The busiest lately is {busiest.name}, with {plural(busiest.change.recent, 'bug')}."
    rising = any(each.direction == "rising" for each in result.platforms + result.architectures)
    trend = "Reports are rising on none" + " faster than on the others" * rising
    return Answer("No platform is falling behind", f"{trend}. {most}")


def _behind(result: PlatformsResult) -> Platform | None:
    every = result.platforms + result.architectures
    return next((each for each in every if each.name == result.behind), None)


def _soon_fixed(platform: Platform) -> float | None:
    return platform.recent_fix_times.within_30_days if platform.recent_fix_times else None


def _slower(slowest: Platform, result: PlatformsResult) -> str:
    fastest = next(each for each in result.platforms if each.name == result.quicker)
    slow, fast = _soon_fixed(slowest), _soon_fixed(fastest)
    return (
        f"Fixes are slower there: {percent(slow)} of the last two years' bugs were fixed in 30 "
        f"days, against {percent(fast)} on {fastest.name}."
    )


def _rising(platform: Platform, result: PlatformsResult, clock: Clock) -> str:
    """The rise can be one over two years, which the last two windows need not show."""
    counts = against_earlier(platform.change, result.windows, clock)
    if platform.change.recent > platform.change.earlier:
        return f"Its reports are rising: {counts}."
    return f"Its reports have risen over the longer run, though not lately: {counts}."


def _chart(result: PlatformsResult, clock: Clock) -> Bars:
    """What the headline rests on: the speed of fixes, or else the recent reports."""
    among = result.architectures if _behind(result) in result.architectures else result.platforms
    shown = sorted(among, key=lambda each: (each.name != result.behind, -each.change.recent))[:4]
    inferred = ", inferred from titles" * (result.inferred or among is result.architectures)
    bars = [recent_bar(each.name, each.change, each.name == result.behind) for each in shown]
    if not result.quicker:
        return Bars(f"Bugs in the last {recent_window(result.windows, clock)}{inferred}", bars)
    speeds = [
        replace(bar, value=share, text=percent(share))
        for bar, each in zip(bars, shown, strict=True)
        if (share := _soon_fixed(each)) is not None
        and (each.direction or each.name == result.quicker)
    ]
    return Bars(f"Recent bugs fixed in 30 days{inferred}", speeds)


def _findings(result: PlatformsResult) -> str:
    largest = result.platforms[0]
    rising = [each.name for each in result.platforms if each.direction == "rising"]
    speed = None
    if result.slowest:
        speed = (
            f"Over the whole history, fixes are slowest on {result.slowest} and fastest on "
            f"{result.fastest}."
        )
    elif result.fix_time_p_value is not None:
        speed = "Fix times do not differ clearly between platforms."
    return sentences(
        f"Of the {count(result.named)} bugs that name a platform, {percent(largest.share)} are on "
        f"{largest.name}. Shares follow the number of users as much as quality.",
        f"Reports are rising on {listing(rising)}." if rising else None,
        speed,
    )


def _table(
    name: str, kind: str, platforms: list[Platform], result: PlatformsResult, note: str
) -> Table:
    rows = [
        (
            each.name,
            count(each.faults),
            count(each.change.earlier),
            count(each.change.recent),
            number(each.mtbf),
            number(each.fix_times.median_days, 2, "not reached")
            if each.fix_times
            else number(None),
            count(each.open_critical),
            trend_cell(each.direction),
        )
        for each in sorted(platforms, key=lambda each: each.name != result.behind)
    ]
    header = (
        kind,
        "Bugs",
        "Earlier",
        "Recent",
        "Days apart",
        "Median days to fix",
        "Open critical",
        "Trend",
    )
    return Table(name, f"Bugs by {kind.lower()}", header, rows, note)
