"""How the page shows a change in one part's fault rate."""

from reportgen.report.charts.plot import Bar, Colour
from reportgen.report.words import Clock, count
from reportgen.results.rate_changes import RateChange, Windows
from reportgen.wording import plural

CHANGE_COLUMNS = ("Earlier", "Recent", "Trend")


def change_cells(change: RateChange) -> tuple[str, str, str]:
    """The cells under CHANGE_COLUMNS."""
    direction = None if change.p_value is None else change.direction
    return count(change.earlier), count(change.recent), trend_cell(direction)


def trend_cell(direction: str | None) -> str:
    """A direction for a table; None where there were too few faults to test."""
    return "no clear change" if direction == "steady" else direction or "too few"


def windows_note(windows: Windows | None, clock: Clock) -> str | None:
    """A sentence on what "earlier" and "recent" cover."""
    if windows is None:
        return None
    return (
        f"Recent is the last {recent_window(windows, clock)}; earlier, the stretch from "
        f"{clock.when(windows.earlier_start)} until then."
    )


def recent_window(windows: Windows, clock: Clock) -> str:
    """The length of the recent window, to follow "the last"."""
    return clock.period(windows.end.time - windows.recent_start.time)


def against_earlier(change: RateChange, windows: Windows, clock: Clock) -> str:
    """The recent count beside the earlier one, each with its length of time."""
    before = clock.period(windows.recent_start.time - windows.earlier_start.time)
    return (
        f"{plural(change.recent, clock.noun)} in the last {recent_window(windows, clock)}, against "
        f"{count(change.earlier)} in the {before} before"
    )


def recent_bar(name: str, change: RateChange, alarming: bool) -> Bar:
    """One part's recent count."""
    colour = Colour.FORECAST if alarming else Colour.MODEL
    return Bar(name, change.recent, count(change.recent), colour)
