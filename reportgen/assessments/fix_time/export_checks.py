"""Signs that fixes look faster than they are: an export without its open faults, or a clean-up."""

import numpy as np
from scipy.special import pdtr

from reportgen.assessments.fix_time.durations import Fixes
from reportgen.errors import Notice
from reportgen.models.data import Floats
from reportgen.sources.history import History, Tickets
from reportgen.timeline import YEAR_DAYS

# An export is suspect once its fix times predict this many open faults for each it has, plus one.
_EXPECTED_PER_OPEN = 5
_LEAST_FAULTS = 30
# Whole trackers close a fifth or more of their bugs some other way, or leave them open.
_ALMOST_ALL = 0.95
_CHANCE = 0.02
# Fixes that really quicken also leave fewer open than expected, but seldom a fifth as many.
_SUSPECT, _SURE = 2, 5
# The warnings after which recent faults are known to be undercounted.
LACKING = ("no-open-faults", "fixed-only")


def notices(history: History, falling: bool = False) -> list[Notice]:
    """Warnings that the close dates may not show how long fixes took."""
    tickets = history.faults
    if not isinstance(tickets, Tickets):
        return []
    if not tickets.has_close_dates:
        return _none_open(tickets)
    fixes = Fixes.of(tickets, history.span)
    lacking = _missing_open_faults(history, tickets, fixes, falling)
    return [notice for notice in (lacking, _bulk_close_notice(history, fixes)) if notice]


def _missing_open_faults(
    history: History, tickets: Tickets, fixes: Fixes, falling: bool = False
) -> Notice | None:
    """A warning if fewer faults are open than the fix times and recent arrivals predict.

    Such an export fakes `falling` reports, so where they are seen, less evidence will do.
    """
    total, still_open = len(tickets.frame), int(tickets.frame["open"].sum())
    chances = _chances_open(history, fixes)
    expected = chances.sum()
    consequence = (
        "Recent bugs are then undercounted and fixes look faster than they are. "
        "Export the open tickets too."
    )
    if expected >= _EXPECTED_PER_OPEN * (still_open + 1):
        message = (
            f"{f'Only {still_open:,}' if still_open else 'None'} of the {total:,} bugs "
            f"{'are' if still_open > 1 else 'is'} open, so the export seems to leave out open "
            f"tickets. {consequence}"
        )
        return Notice("no-open-faults", message)

    fixed, bugs = _fixed_of_all(tickets)
    # By recent fix times where there are enough: a project may have been slower long ago.
    lately = fixes.opened_between(history.openings_span - 2 * YEAR_DAYS, np.inf)
    usual = lately if lately.closed.sum() >= _LEAST_FAULTS else fixes
    chosen = _chosen_for_fixes(history, tickets, usual, _SUSPECT if falling else _SURE)
    if chosen and pdtr(still_open, expected) < _CHANCE:
        message = (
            f"{fixed:,} of the {bugs:,} bug tickets, duplicates and all, are fixed. Too few "
            "recent ones are open, so the "
            f"export seems to have been chosen for its fixed tickets. {consequence}"
        )
        return Notice("fixed-only", message)
    if not still_open and expected >= 0.5:
        message = (
            f"None of the {total:,} bugs is open. That is possible at this pace of "
            "fixing, but check that the export includes open tickets. Set complete_export = true "
            "if it does."
        )
        return Notice("all-closed", message)
    return None


def _none_open(tickets: Tickets) -> list[Notice]:
    """A warning if many faults are all closed, where no fix times say how many should be open."""
    total = len(tickets.frame)
    if not tickets.knows_open or total < _LEAST_FAULTS or tickets.frame["open"].any():
        return []
    message = (
        f"None of the {total:,} bugs is open, so the export seems to leave out open tickets. "
        "Export them too."
    )
    return [Notice("no-open-faults", message)]


def may_lack_open_faults(history: History, tickets: Tickets, fixes: Fixes) -> bool:
    """Whether to compare fix times as if open faults were missing: true on less than a warning."""
    notice = _missing_open_faults(history, tickets, fixes)
    warned = notice is not None and notice.code in LACKING
    return warned or _chosen_for_fixes(history, tickets, fixes, _SUSPECT)


def _chosen_for_fixes(history: History, tickets: Tickets, fixes: Fixes, shortfall: float) -> bool:
    """Almost all are fixed, and `shortfall` times as many of the last year's should be open."""
    fixed, bugs = _fixed_of_all(tickets)
    young = fixes.opened >= history.openings_span - YEAR_DAYS
    expected = _chances_open(history, fixes)[young].sum()
    return bool(fixed >= _ALMOST_ALL * bugs and shortfall * (~fixes.closed[young]).sum() < expected)


def _fixed_of_all(tickets: Tickets) -> tuple[int, int]:
    return int(tickets.frame["fixed"].sum()), len(tickets.frame) + len(tickets.intake.dismissed)


def _chances_open(history: History, fixes: Fixes) -> Floats:
    """Each fault's chance of still being open, going by its age and the times to close."""
    # A bulk close empties the backlog, so only what came after it can be expected open.
    since = fixes.opened > max(fixes.bulk_close_days, default=-1)
    done = np.sort(fixes.days[fixes.closed & since])
    if len(done) < _LEAST_FAULTS:
        return np.zeros(len(fixes))
    return since * (1 - np.searchsorted(done, history.span - fixes.opened, "right") / len(done))


def _bulk_close_notice(history: History, fixes: Fixes) -> Notice | None:
    """A warning about the largest clean-up, if there was one."""
    bulk = fixes.bulk_close_days
    if not bulk:
        return None
    day = max(bulk, key=lambda day: bulk[day])
    others = sum(bulk.values()) - bulk[day]
    more = f", and {others:,} more on other such days" if others else ""
    swept = fixes[fixes.closed_in_bulk]
    consequence = (
        "so their fix times say little about when they were fixed. The test of whether fixes are "
        "getting faster does not count them as fixed."
    )
    if swept.unfixed.mean() > 0.5:
        consequence = f"and {swept.unfixed.sum():,} of them were not fixed, only closed."
    message = (
        f"{bulk[day]:,} bugs were closed on {history.timeline.date_at(day)}{more}. That "
        f"looks like a clean-up or a migration, {consequence}"
    )
    return Notice("bulk-close", message)
