"""Warnings about particular rows of a ticket export."""

import numpy as np

from reportgen.errors import Notice
from reportgen.sources import limits
from reportgen.sources.formats.table import Column, Mask
from reportgen.sources.tickets.parsing import ParsedTickets
from reportgen.wording import quoted, some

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
