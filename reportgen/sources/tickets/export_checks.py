"""Signs, in the timing of tickets, that an export is not what it seems."""

import numpy as np
from numpy.typing import NDArray

from reportgen.errors import Notice
from reportgen.sources.cells.date_values import DAY
from reportgen.sources.cells.dates import day_of
from reportgen.sources.formats.table import RawTable

Seconds = NDArray[np.float64]

# The default page sizes and export caps of the trackers.
_EXPORT_CAPS = (500, 1000, 2000, 5000, 10_000)
_JSON_PAGES = (30, 50, 100)
_YEAR = 365


def cut_off_export(table: RawTable) -> list[Notice]:
    """A warning if the file is shorter than its stated total, or as long as an export cap."""
    rows, total = len(table), table.reported_total
    if total is not None and total > rows:
        message = f"The file holds {rows:,} of the {total:,} tickets that the tracker found."
    elif total is None and rows in _EXPORT_CAPS + (_JSON_PAGES if table.format == "JSON" else ()):
        message = f"The file has exactly {rows:,} rows, a number at which trackers cut off exports."
    else:
        return []
    return [Notice("cut-off-export", f"{message} Check that every ticket was exported.")]


def stray_bounds(moments: Seconds) -> tuple[float, float]:
    """The first and last moments that are not strays: mistyped years, such as 2052 for 2025.

    Strays are at most one in fifty, and lie further from the rest than five years and than the
    length of the rest.
    """
    ordered = np.sort(moments)
    first, last = 0, len(ordered) - 1
    if len(ordered) >= 10:
        few = max(1, len(ordered) // 50)
        far = max(5 * _YEAR * DAY, ordered[-1 - few] - ordered[few])
        breaks = np.flatnonzero(np.diff(ordered) > far)
        first = int(max(breaks[breaks < few] + 1, default=first))
        last = int(min(breaks[breaks >= last - few], default=last))
    return float(ordered[first]), float(ordered[last])


def lone_late(opened: Seconds, moments: Seconds, end: float) -> NDArray[np.bool_]:
    """The last one or two openings, if nothing at all happened for half a year before them."""
    days = active_days(moments[moments < end])
    for at in range(len(days) - 1, max(len(days) - 5, 0), -1):
        silence = days[at] - days[at - 1]
        if silence > _YEAR / 2 and is_implausible_silence(days[:at], silence):
            late = (opened >= days[at] * DAY) & (opened < end)
            return late & (late.sum() <= 2)
    return np.zeros(len(opened), bool)


def is_implausible_silence(days: NDArray[np.float64], silence: float) -> bool:
    """Whether `silence` days with no ticket are out of all keeping with the active `days` before.

    Days with a ticket are counted rather than tickets, and the longest recent pause sets the bar,
    so that bursts and holidays raise it.
    """
    pauses = np.diff(days[-101:])
    if len(pauses) < 20:
        return False
    return bool(silence > max(21, 3 * pauses.max(), 20 * pauses.mean()))


def active_days(opened: Seconds) -> NDArray[np.float64]:
    """The distinct days on which anything happened."""
    return np.unique(np.floor(opened / DAY))


def long_silences(opened: Seconds, end: float) -> list[Notice]:
    """Warnings of implausibly long times with no fault, up to the moment `end`."""
    days, notices = active_days(opened), []
    pauses = np.diff(days)
    if len(pauses) and pauses.max() > max(_YEAR, 5 * np.median(pauses)):
        at = int(np.argmax(pauses))
        message = (
            f"No fault was opened between {day_of(days[at] * DAY)} and "
            f"{day_of(days[at + 1] * DAY)}. Check that the export covers that time, "
            "or set [faults] since to start after it."
        )
        notices.append(Notice("long-silence", message))
    silence = end / DAY - days[-1] - 1
    usual = np.median(pauses) if len(pauses) else 0
    if silence > max(_YEAR, 5 * usual) or is_implausible_silence(days, silence):
        message = (
            f"No fault was opened in the {silence:,.0f} days after {day_of(days[-1] * DAY)}. "
            "The report counts that as a time without faults. "
            "If the data stops there, set as_of to that day."
        )
        notices.append(Notice("long-silence", message))
    return notices


def bulk_import(opened: Seconds) -> list[Notice]:
    """A warning if one day has far more new faults than any usual one."""
    days, counts = np.unique(np.floor(opened / DAY), return_counts=True)
    busiest = int(np.argmax(counts))
    others = np.delete(counts, busiest)
    usual = np.quantile(others, 0.9) if len(others) else 1
    if counts[busiest] < max(20, 8 * usual, 0.01 * len(opened)):
        return []
    message = (
        f"{counts[busiest]:,} faults were opened on {day_of(days[busiest] * DAY)}, far more than "
        "on a usual day. If they were imported, that is not when they were found: "
        "set [faults] since to a later day."
    )
    return [Notice("bulk-import", message)]
