"""Signs, in the timing of tickets, that an export is not what it seems."""

import datetime as dt
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from reportgen.errors import Notice
from reportgen.sources.cells.date_formats import DAY
from reportgen.sources.cells.dates import day_of
from reportgen.sources.formats.table import Mask, Page, RawTable
from reportgen.wording import plural

Seconds = NDArray[np.float64]

# The default page sizes and export caps of the trackers.
_EXPORT_CAPS = (500, 1000, 2000, 5000, 10_000)
_JSON_PAGES = (30, 50, 100)
_YEAR = 365
_IMPORT_DAYS = 7
_NOTABLE_SHARE = 0.05


def cut_off_export(table: RawTable, repeated: int) -> list[Notice]:
    """A warning if the export says that there is more, or is as long as an export cap."""
    pages = table.pages or [Page(len(table))]
    sizes = {page.records for page in pages}
    caps = _EXPORT_CAPS + (_JSON_PAGES if table.format == "JSON" else ())
    if short := _shortfall(pages, len(table) - repeated):
        message = "The file holds {:,} of the {:,} tickets that the tracker found.".format(*short)
    elif all(page.has_next for page in pages):
        message = "The export says that there is a next page."
    elif all(page.has_previous for page in pages):
        message = "The export does not begin at the first page."
    elif any(page.incomplete for page in pages):
        message = "The export says that its results are incomplete."
    elif all(page.total is None for page in pages) and len(sizes) == 1 and min(sizes) in caps:
        which = "The file" if len(pages) == 1 else "Every page"
        message = (
            f"{which} has exactly {min(sizes):,} rows, a number at which trackers cut off exports."
        )
    else:
        return []
    return [Notice("cut-off-export", f"{message} Check that every ticket was exported.")]


def _shortfall(pages: Sequence[Page], tickets: int) -> tuple[int, int] | None:
    """The tickets held and the total stated, for a search that is short of its total."""
    totals = {page.total for page in pages if page.total is not None}
    if tickets < max(totals, default=0):
        return tickets, max(totals)
    # Pages may come from several searches. The total of one drifts a little while it is paged.
    for total in sorted(totals)[-100:]:
        held = sum(p.records for p in pages if p.total and abs(p.total - total) <= 1 + total / 20)
        if held < total:
            return held, total
    return None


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
            f"No bug was opened between {day_of(days[at] * DAY)} and "
            f"{day_of(days[at + 1] * DAY)}. Check that the export covers that time, "
            "or set [faults] since to start after it."
        )
        notices.append(Notice("long-silence", message))
    silence = end / DAY - days[-1] - 1
    usual = np.median(pauses) if len(pauses) else 0
    if silence > max(_YEAR, 5 * usual) or is_implausible_silence(days, silence):
        message = (
            f"No bug was opened in the {silence:,.0f} days after {day_of(days[-1] * DAY)}. "
            "The report counts that as a time without bugs. "
            "If the data stops there, set as_of to that day."
        )
        notices.append(Notice("long-silence", message))
    return notices


def import_days(opened: Seconds) -> dict[float, int]:
    """The few days with far more new faults than any usual one, and how many each had."""
    days, counts = np.unique(np.floor(opened / DAY), return_counts=True)
    busiest = np.argsort(-counts, kind="stable")[: max(min(_IMPORT_DAYS, len(days) // 10), 1)]
    others = np.delete(counts, busiest)
    usual = np.quantile(others, 0.9) if len(others) else 1
    least = max(20, 8 * usual, 0.01 * len(opened))
    return {float(days[at]): int(counts[at]) for at in busiest if counts[at] >= least}


def bulk_import(days: dict[float, int]) -> list[Notice]:
    """A warning about `import_days`, if there are any."""
    if not days:
        return []
    (day, faults), *others = days.items()
    more = f" (and {sum(n for _, n in others):,} on other such days)" if others else ""
    message = (
        f"{faults:,} bugs were opened on {day_of(day * DAY)}{more}, far more than on a usual "
        "day. If they were imported, that is not when they were found, so the verdict leaves them "
        "out. To leave them out of everything, set [faults] since to a later day."
    )
    return [Notice("bulk-import", message)]


def counted_by_title(opened: np.ndarray, faults: Mask) -> list[Notice]:
    """A warning if many faults count by their titles alone. `opened` is theirs."""
    if len(opened) < _NOTABLE_SHARE * faults.sum():
        return []
    message = (
        f"{plural(len(opened), 'bug')}, opened from {day_of(opened.min())} to "
        f"{day_of(opened.max())}, had no bug label or type, and were counted for a title that "
        "begins with [Bug] or the like."
    )
    return [Notice("bugs-by-title", message)]


def snapshot_ends_early(taken: dt.date, as_of: dt.date) -> Notice:
    """The warning that the report is dated after its snapshot."""
    return Notice(
        "data-ends-early",
        f"The snapshot was taken on {taken}, before as_of ({as_of}). "
        "New bugs are counted only up to then. To update it, run: reportgen fetch",
    )


def openings_stop_early(last: dt.date, as_of: dt.date) -> Notice:
    """The warning that the export seems cut by opening date."""
    return Notice(
        "openings-stop-early",
        f"No ticket was opened after {last}, yet tickets were closed until {as_of}. "
        f"The export seems cut by opening date, so new bugs are counted only up to {last}. "
        f"Export the later tickets too, or set as_of = {as_of} if there really were none.",
    )
