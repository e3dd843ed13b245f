"""Is it equally sound on each platform?"""

from dataclasses import replace

from reportgen.report.charts.plot import Bars
from reportgen.report.page import Answer, Panel, Section, Table, Text, present, sentences
from reportgen.report.sections import rate_changes, shared
from reportgen.report.sections.fix_time import days_cell, extremes
from reportgen.report.words import Clock, count, number, percent
from reportgen.results.base import OTHERS, Skipped
from reportgen.results.platforms import Platform, PlatformsResult
from reportgen.results.reliability import RECENT_DAYS
from reportgen.results.report import Report

_NAMES = "platforms", "Platforms", "Is it equally sound on each platform?"
_COLUMNS = (
    "Bugs",
    "Earlier",
    "Recent",
    "Days apart",
    "Median days to fix",
    "Open critical",
    "Trend",
    "Fixed in 30 days",
)
_MOST_BARS = 4
_INFERRED = "Inferred from titles and issue forms, so a few are wrong and many are missed."


def section(report: Report, clock: Clock) -> Section:
    """The section on platforms."""
    result = report.platforms
    if isinstance(result, Skipped):
        return shared.skipped(*_NAMES, result)
    note = sentences(
        rate_changes.windows_note(result.windows, clock),
        "Days apart is the mean time between reports in the last year.",
        "The median is over the whole history, and the share fixed in 30 days over "
        f"{_lately(result, clock)}.",
        f"Bugs that name no platform, or all: {count(result.unnamed)}.",
        _INFERRED if result.inferred else None,
    )
    blocks = present(
        Text(_findings(result, clock)),
        _table("Platform", result.platforms, result, clock, note),
        _table("Architecture", result.architectures, result, clock, _INFERRED),
    )
    return Section(*_NAMES, _answer(result, clock), blocks)


def panel(report: Report, clock: Clock) -> Panel | None:
    """The platform that is falling behind, or that none is; nothing if the data cannot tell."""
    result = report.platforms
    if isinstance(result, Skipped) or (said := _answer(result, clock)).tone == "unknown":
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
        for each in result.everywhere
        if each.model_mtbf is not None or each.laplace is not None
    ]
    header = ("Platform", "Days to the next bug, by the hazard-rate model", "Laplace statistic")
    note = "The statistic covers the last two years. Below zero, reports are thinning out."
    table = Table("platform-models", "Time between failures, and its trend", header, rows, note)
    return shared.appendix("platform-models", "Platforms", [table]) if rows else None


def _answer(result: PlatformsResult, clock: Clock) -> Answer:
    """Which platform is falling behind, and how."""
    if behind := _named(result, result.behind):
        why = f"Its reports {rate_changes.rise(behind.change, result.windows, clock)}."
        if quicker := _named(result, result.quicker):
            why = (
                f"Fixes are slower there: {percent(_soon_fixed(behind))} of its bugs from "
                f"{_lately(result, clock)} were fixed in 30 days, against "
                f"{percent(_soon_fixed(quicker))} on {quicker.name}."
            )
        if behind.open_critical:
            why += f" Open critical bugs: {count(behind.open_critical)}."
        return Answer(f"{behind.name} is falling behind", why, "bad")
    if any(each.change.withheld for each in result.everywhere):
        return Answer("The data cannot compare platforms", "See the warnings.", "unknown")
    if sum(each.direction is not None for each in result.platforms) < 2:
        text = "Too few recent bugs name a platform."
        return Answer("The data cannot compare platforms", text, "unknown")
    text = "Reports are rising on none."
    if any(each.direction == "rising" for each in result.everywhere):
        text = "Reports are rising on none faster than on the others."
    named = (each for each in result.platforms if each.name != OTHERS)
    if (busiest := max(named, key=lambda each: each.change.recent)).change.recent:
        lately = rate_changes.recent_count(busiest.change, result.windows, clock)
        text += f" The busiest is {busiest.name}, with {lately}."
    return Answer("No platform is falling behind", text)


def _named(result: PlatformsResult, name: str | None) -> Platform | None:
    return next((each for each in result.everywhere if each.name == name), None)


def _lately(result: PlatformsResult, clock: Clock) -> str:
    """The period of the recent fix times."""
    end = result.windows.end
    return clock.last(min(RECENT_DAYS, end.time), end)


def _soon_fixed(platform: Platform) -> float | None:
    """The share of its recent bugs that were fixed in 30 days, if there are enough to compare."""
    times = platform.recent_fix_times
    return times.within_30_days if times and times.comparable else None


def _chart(result: PlatformsResult, clock: Clock) -> Bars:
    """What the headline rests on: the speed of fixes, or else the recent reports."""
    by_architecture = _named(result, result.behind) in result.architectures
    inferred = ", inferred from titles" if result.inferred or by_architecture else ""
    among = sorted(
        result.architectures if by_architecture else result.platforms,
        key=lambda each: (each.name not in (result.behind, result.quicker), -each.change.recent),
    )
    bars = [rate_changes.recent_bar(p.name, p.change, p.name == result.behind) for p in among]
    if not result.quicker:
        window = rate_changes.recent_window(result.windows, clock)
        return Bars(f"Bugs in {window}{inferred}", bars[:_MOST_BARS])
    speeds = [
        replace(bar, value=share, text=percent(share))
        for bar, each in zip(bars, among, strict=True)
        if (share := _soon_fixed(each)) is not None
    ]
    return Bars(f"Recent bugs fixed in 30 days{inferred}", speeds[:_MOST_BARS])


def _findings(result: PlatformsResult, clock: Clock) -> str:
    largest = result.platforms[0]
    rising = {each.name: each.change for each in result.everywhere if each.direction == "rising"}
    where = rate_changes.with_periods(rising, result.windows, clock)
    return sentences(
        f"Of the {count(result.named)} bugs that name a platform, {percent(largest.share)} are on "
        f"{largest.name}. Shares follow the number of users as much as quality.",
        f"Reports have risen on {where}." if rising else None,
        _fix_times(result, clock),
    )


def _fix_times(result: PlatformsResult, clock: Clock) -> str | None:
    """The comparison over the whole history, and how it bears on the headline's recent one."""
    lately = _lately(result, clock)
    if result.slowest and result.fastest:
        times = {each.name: each.fix_times for each in result.platforms if each.fix_times}
        return sentences(
            extremes(times, result.slowest, result.fastest, "on"),
            None if result.behind else f"The bugs from {lately} show no clear lag on any.",
        )
    if result.quicker:
        return f"The lag in fixes is among the bugs from {lately}; the whole history hides it."
    if result.fix_time_p_value is None:
        return None
    return "Over the whole history, fix times do not differ clearly between platforms."


def _table(
    kind: str, shown: list[Platform], result: PlatformsResult, clock: Clock, note: str
) -> Table | None:
    shown = sorted(shown, key=lambda each: each.name != result.behind)
    rows = [
        (
            each.name,
            count(each.faults),
            count(each.change.earlier),
            count(each.change.recent),
            number(each.mtbf),
            days_cell(each.fix_times.median_days) if each.fix_times else number(None),
            count(each.open_critical),
            rate_changes.trend_cell(each.change, result.windows, clock),
            percent(_soon_fixed(each)),
        )
        for each in shown
    ]
    shares = {"Share": [percent(each.share) for each in shown]}
    name, header = kind.lower(), (kind, *_COLUMNS)
    return (
        Table(f"{name}s", f"Bugs by {name}", header, rows, note, csv_only=shares) if rows else None
    )
