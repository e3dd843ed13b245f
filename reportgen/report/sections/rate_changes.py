"""The words for the trend in one part of a project: a component or a platform."""

from collections.abc import Mapping

from reportgen.report.charts.plot import Bar, Colour
from reportgen.report.words import Clock, count, listing
from reportgen.results.rate_changes import RateChange, Windows
from reportgen.wording import plural


def trend_cell(change: RateChange, windows: Windows | None, clock: Clock) -> str:
    """A trend for a table. It names its period where that is not the table's two windows."""
    if change.trend is None:
        return "withheld" if change.withheld else "too few"
    if change.since and windows:
        return f"{change.trend} over {clock.duration(windows.end.time - change.since.time)}"
    return "no clear change" if change.trend == "steady" else change.trend


def windows_note(windows: Windows | None, clock: Clock) -> str | None:
    """A sentence on what "earlier" and "recent" cover."""
    if windows is None:
        return None
    return (
        f"Recent is {recent_window(windows, clock)}; earlier, the stretch before it from "
        f"{clock.when(windows.earlier_start)}. A trend compares the two, unless it names a period."
    )


def recent_window(windows: Windows, clock: Clock) -> str:
    """The recent window, such as "the last 6 months"."""
    return clock.last(windows.end.time - windows.recent_start.time, windows.end)


def trend_period(change: RateChange, windows: Windows, clock: Clock) -> str:
    """When a trend was found, such as "in the last 6 months" or "over the last 2 years"."""
    if change.since is None:
        return f"in {recent_window(windows, clock)}"
    return f"over {clock.last(windows.end.time - change.since.time, windows.end)}"


def with_periods(changes: Mapping[str, RateChange], windows: Windows, clock: Clock) -> str:
    """Parts by name, each followed by the period of its trend, which is said once if shared."""
    by_period: dict[str, list[str]] = {}
    for name, change in changes.items():
        by_period.setdefault(trend_period(change, windows, clock), []).append(name)
    return "; ".join(f"{listing(names)}, {period}" for period, names in by_period.items())


def rise(change: RateChange, windows: Windows, clock: Clock) -> str:
    """What follows "reports" for a rising part: the period of the rise, and the latest counts."""
    before = clock.period(windows.recent_start.time - windows.earlier_start.time)
    lately = recent_count(change, windows, clock)
    counts = f"{lately}, against {count(change.earlier)} in the {before} before"
    if change.since is None:
        return f"are rising: {counts}"
    paused = ", though not lately" if change.recent <= change.earlier else ""
    return f"have risen {trend_period(change, windows, clock)}{paused}: {counts}"


def recent_count(change: RateChange, windows: Windows, clock: Clock) -> str:
    """A part's recent faults, such as "8 bugs in the last 6 months"."""
    return f"{plural(change.recent, clock.noun)} in {recent_window(windows, clock)}"


def recent_bar(name: str, change: RateChange, alarming: bool) -> Bar:
    """One part's recent count."""
    colour = Colour.FORECAST if alarming else Colour.MODEL
    return Bar(name, change.recent, count(change.recent), colour)
