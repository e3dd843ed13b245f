"""How a table shows a change in one part's fault rate."""

from reportgen.report.words import Clock, count
from reportgen.results.rate_changes import RateChange, Windows

CHANGE_COLUMNS = ("Earlier", "Recent", "Trend")


def change_cells(change: RateChange) -> tuple[str, str, str]:
    """The cells under CHANGE_COLUMNS."""
    trend = "too few" if change.p_value is None else change.direction
    return count(change.earlier), count(change.recent), trend.replace("steady", "no clear change")


def windows_note(windows: Windows | None, clock: Clock) -> str | None:
    """A sentence on what "earlier" and "recent" cover."""
    if windows is None:
        return None
    length = clock.duration(windows.end.time - windows.recent_start.time)
    return (
        f"Recent is the last {length}; earlier, the stretch from "
        f"{clock.when(windows.earlier_start)} until then."
    )
