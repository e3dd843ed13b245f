"""Signs that a ticket export is not what it seems, and the warnings about them."""

import datetime as dt

import numpy as np
from numpy.typing import NDArray

from reportgen.errors import Notice
from reportgen.sources import limits
from reportgen.sources.cells.date_formats import DAY
from reportgen.sources.cells.dates import day_of
from reportgen.sources.formats.table import Column, Mask
from reportgen.sources.tickets.parsing import ParsedTickets
from reportgen.wording import plural, quoted, some

Seconds = NDArray[np.float64]

_YEAR = 365
_IMPORT_DAYS = 7
_NOTABLE_SHARE = 0.05
_NO_FIX_TIME = "Such a bug counts, but is left out of fix times."
_RANGE = f"a placeholder or outside {limits.FIRST_DAY.year} to {limits.LAST_DAY.year}"
_FEWEST_FOR_OPEN_ONLY = 10

# By what is wrong: the code, the problem and what follows from it.
_ABOUT_ROWS = {
    "unreadable opening": (
        "unreadable-dates",
        "The opening date is missing or cannot be read",
        "Such a row is left out.",
    ),
    "impossible opening": (
        "placeholder-dates",
        f"The opening date is {_RANGE}",
        "Such a row is left out.",
    ),
    "stray opening": (
        "stray-dates",
        "The opening date is years before all the others",
        "It is taken for a typo and left out. To count it, set [faults] since.",
    ),
    "stray ending": (
        "stray-dates",
        "A date is years after all the others",
        "It is taken for a typo, and the report ends before it. To count it, set as_of.",
    ),
    "late opening": (
        "late-dates",
        "The opening date is many months after everything else",
        "If the year is mistyped, correct it: the silence before it counts as a time without bugs.",
    ),
    "conflicting id": (
        "conflicting-ids",
        "An id is used again with another opening date",
        'Only one row per id counts. If they are different tickets, set [faults.columns] id = "".',
    ),
    "uncounted": (
        "uncounted-open",
        "An open ticket is critical or a regression, but has no bug label or no opening date,",
        "It is not counted, so a limit on open bugs cannot pass. Correct it, or choose the bugs "
        "with [faults] labels.",
    ),
    "closed early": (
        "closed-before-opened",
        "The close date is before the opening date",
        _NO_FIX_TIME,
    ),
    "closed undated": (
        "closed-without-date",
        "The ticket is closed, but its close date is missing or cannot be read",
        _NO_FIX_TIME,
    ),
    "impossible close": ("placeholder-dates", f"The close date is {_RANGE}", _NO_FIX_TIME),
    "impossible close, open": (
        "placeholder-dates",
        f"The close date is {_RANGE}",
        "Such a bug is taken as open.",
    ),
}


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


def isolated_late_openings(opened: Seconds, moments: Seconds, end: float) -> NDArray[np.bool_]:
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


def cannot_rewind(as_of: dt.date, closed: int) -> list[Notice]:
    """A warning that `closed` faults, having no close dates, may have been open on `as_of`."""
    message = (
        f"The data has no close dates, so {plural(closed, 'closed bug')} may still have been open "
        f"on {as_of}. Export close dates, or leave out as_of."
    )
    return [Notice("cannot-rewind", message)] if closed else []


def openings_stop_early(last: dt.date, as_of: dt.date) -> Notice:
    """The warning that the export seems cut by opening date."""
    return Notice(
        "openings-stop-early",
        f"No ticket was opened after {last}, yet tickets were closed until {as_of}. "
        f"The export seems cut by opening date, so new bugs are counted only up to {last}. "
        f"Export the later tickets too, or set as_of = {as_of} if there really were none.",
    )


def about_rows(parsed: ParsedTickets, problem: str, mask: Mask) -> list[Notice]:
    """A warning that names the rows with one problem, if there are any."""
    if not mask.any():
        return []
    code, what, consequence = _ABOUT_ROWS[problem]
    return [Notice(code, f"{what} in {parsed.name_rows(mask)}. {consequence}")]


def about_states(parsed: ParsedTickets, faults: Mask, is_open: Mask) -> list[Notice]:
    """Warnings about the faults' statuses and close dates."""
    states, closed, notices = parsed.states, parsed.closed, []
    if not states.known:
        message = "The file has no status and no close date, so it cannot show which bugs are open."
        return [Notice("no-status", message)]
    if closed is not None:
        ended = faults & ~is_open
        early, undated = closed.seconds < parsed.opened.seconds, ~closed.known & ~closed.impossible
        notices += about_rows(parsed, "closed early", ended & early)
        notices += about_rows(parsed, "closed undated", ended & undated)
        notices += about_rows(parsed, "impossible close", ended & closed.impossible)
        unsure = faults & is_open & closed.impossible & ~states.status.where(bool)
        notices += about_rows(parsed, "impossible close, open", unsure)
    if (guessed := faults & states.guessed).any():
        taken = [
            f"as {state}: {_words_in(states.status, rows)}"
            for state, rows in (("open", guessed & states.open), ("closed", guessed & ~states.open))
            if rows.any()
        ]
        message = (
            f"These statuses are not known and were taken {'; and '.join(taken)}. "
            "List them under [faults] closed_statuses or open_statuses."
        )
        notices.append(Notice("unknown-status", message))
    if (presumed := faults & ~is_open & states.presumed_fixed).any():
        message = (
            "These resolutions are not known and were taken as fixed: "
            f"{_words_in(states.resolution, presumed)}. "
            "List them under [faults] fixed_resolutions or unfixed_resolutions."
        )
        notices.append(Notice("unknown-resolution", message))
    if faults.sum() >= _FEWEST_FOR_OPEN_ONLY and is_open[faults].all():
        message = (
            "Every bug is still open. If the export left out closed tickets, "
            "the trend is wrong: export again with them."
        )
        notices.append(Notice("open-only", message))
    return notices


def about_severities(parsed: ParsedTickets, faults: Mask, is_open: Mask) -> list[Notice]:
    """A warning about severities that may or may not be critical."""
    unknown = faults & parsed.attributes.unknown_severity
    if not unknown.any():
        return []
    effect = "open critical bugs are not counted" if (unknown & is_open).any() else ""
    critical = _words_in(parsed.attributes.severity, parsed.attributes.critical.where(bool))
    message = (
        f"These severities are not known, so {effect or 'they were taken as not critical'}: "
        f"{_words_in(parsed.attributes.severity, unknown)}. List all that are critical under "
        f"[faults] critical{f', with {critical}' if critical else ', or set it to []'}."
    )
    return [Notice("unknown-severity", message)]


def _words_in(column: Column, rows: Mask) -> str:
    return some(map(quoted, sorted(column.values[np.unique(column.codes[rows])])))
