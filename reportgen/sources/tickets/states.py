"""Whether each ticket is open, and if it is not, why it was closed."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from reportgen.manifest.inputs import Faults
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.names import word_of
from reportgen.sources.formats.table import Column, Mask
from reportgen.sources.history import OUTCOMES
from reportgen.sources.tickets.labels import resolutions_in, says_stale
from reportgen.sources.vocabulary import fold, folded, is_flag, says

# The more exact first: a stale bot closes as "not planned" too.
_UNFIXED = ("moved", "stale", "cannot_reproduce", "wont_fix")
_ENDINGS = ("closed", "duplicate", "invalid", *_UNFIXED)
_TICKET = re.compile(r"(\S*[#/]|[A-Z]\w*-)?[1-9]\d*(\.0)?")


@dataclass(frozen=True)
class States:
    """Each ticket's state and resolution."""

    known: bool  # False where nothing in the file tells open from closed
    open: Mask
    outcome: NDArray[np.int8]  # if closed: a position in OUTCOMES
    dismissed: dict[str, Mask]  # closed as no fault at all, by reason
    status: Column
    guessed: Mask  # its status is not understood, so weaker evidence decided, or none
    resolution: Column
    presumed_fixed: Mask  # taken as fixed only because its resolution is not understood


def read_states(roles: Roles, closes: Mask | None, labels: Column, settings: Faults) -> States:
    """Decide which tickets are open, and how the others ended.

    `closes`: where a close date is written, if the file has such a column.
    """
    rows = len(roles.table)
    status = roles.take_or_blank("status").recode(word_of)
    resolution = _read_resolutions(roles)
    category = roles.take_or_blank("status_category")
    is_open, is_closed = _flag(roles, "is_open"), _flag(roles, "is_closed")
    own_open, own_closed = folded(settings.open_statuses), folded(settings.closed_statuses)

    def meaning(column: Column, *meanings: str) -> Mask:
        return column.where(lambda word: says(word, *meanings))

    def status_says(*meanings: str) -> Mask:
        # Some exports join the two: "RESOLVED FIXED", "Closed (duplicate)".
        return status.where(lambda word: any(says(part, *meanings) for part in _status_parts(word)))

    # From the surest evidence to the weakest: (says open, says closed).
    nowhere = np.zeros(rows, bool)
    stock_open = folded(roles.tracker.open_statuses)
    stated = [
        (
            status.where(lambda w: fold(w) in own_open),
            status.where(lambda w: fold(w) in own_closed),
        ),
        (meaning(is_open, "yes"), meaning(is_open, "no")),
        (meaning(is_closed, "no"), meaning(is_closed, "yes")),
        (meaning(category, "open"), meaning(category, "closed")),
        (status.where(lambda w: fold(w) in stock_open or _says_open(w)), status_says(*_ENDINGS)),
    ]
    implied = [
        # Reopening clears the resolution, but may leave the close date.
        (meaning(resolution, "unresolved"), nowhere if closes is None else closes),
        (nowhere, meaning(resolution, *_ENDINGS)),
    ]
    closed, decided = nowhere.copy(), nowhere.copy()
    for says_open, says_closed in stated + implied:
        closed |= says_closed & ~says_open & ~decided
        decided |= says_open | says_closed
    guessed = status.where(bool)
    for says_open, says_closed in stated:
        guessed &= ~(says_open | says_closed)

    # A label counts only where the resolution field says nothing more exact.
    vague = resolution.where(lambda word: fold(word) in ("", "completed", "notplanned"))

    def closed_as(test: Callable[[str], bool], among: Column = labels) -> Mask:
        by_label = among.holding(lambda label: any(map(test, resolutions_in(label))))
        by_status = status.where(lambda word: any(map(test, _status_parts(word))))
        return closed & (resolution.where(test) | by_status | (by_label & vague))

    def closed_as_meaning(name: str, among: Column = labels) -> Mask:
        return closed_as(lambda word: says(word, name), among)

    def closed_as_one_of(own: list[str] | None) -> Mask:
        chosen = folded(own)
        return closed_as(lambda word: fold(word) in chosen) if chosen else nowhere

    duplicate = closed_as_meaning("duplicate")
    duplicate |= closed & roles.take_or_blank("duplicate_of").where(word_of)
    invalid = closed_as_meaning("invalid")
    if settings.exclude_resolutions is not None:
        dismissed = {"excluded resolution": closed_as_one_of(settings.exclude_resolutions)}
    elif settings.keep == "all":
        dismissed = {}
    else:
        dismissed = {"duplicate": duplicate, "invalid": invalid}

    telling = labels.recode(_outcome_labels)
    endings = [
        ("fixed", closed_as_one_of(settings.fixed_resolutions)),
        ("other", closed_as_one_of(settings.unfixed_resolutions) | duplicate | invalid),
        ("moved", closed & roles.take_or_blank("moved_to").where(_names_a_ticket)),
        *((name, closed_as_meaning(name, telling)) for name in _UNFIXED),
    ]
    masks = [mask for _, mask in endings]
    codes = [OUTCOMES.index(name) for name, _ in endings]
    reason = resolution if any(resolution.values) else status.recode(_reason_in)
    understood = reason.where(lambda w: not w or says(w, "fixed", "closed", "unresolved"))
    known = closes is not None or roles.has("status", "resolution") or bool(decided.any())
    return States(
        known=known,
        open=~closed & known,
        outcome=np.select(masks, codes, OUTCOMES.index("fixed")).astype(np.int8),
        dismissed=dismissed,
        status=status,
        guessed=guessed,
        resolution=reason,
        presumed_fixed=closed & ~understood & ~np.any(masks, axis=0),
    )


def _read_resolutions(roles: Roles) -> Column:
    """The likeliest column's resolutions, and another's where only that tells of no fix.

    Azure DevOps has up to three, and its Reason may be no more than "Moved to state Done".
    """
    found = roles.take_or_blank("resolution").recode(word_of)
    used = [roles.used.get("resolution", "")]
    for header in roles.candidates("resolution"):
        other = roles.table.columns[header].distinct().recode(word_of)
        telling = other.where(lambda word: says(word, "duplicate", "invalid", *_UNFIXED))
        telling &= found.where(lambda word: not word or says(word, "vague_resolution"))
        if telling.any():
            found, used = found.replaced(telling, other), [*used, header]
            roles.note("resolution", *used)
    return found


def _names_a_ticket(cell: str) -> bool:
    """Whether a cell is an id, a link or true: a "Moved to" may also name a sprint or a team."""
    return says(cell, "yes") or bool(_TICKET.fullmatch(cell))


def _outcome_labels(labels: tuple[str, ...]) -> tuple[str, ...]:
    """The labels that may tell how a ticket ended."""
    return tuple(filter(None, map(_outcome_label, labels)))


@lru_cache(maxsize=20_000)
def _outcome_label(label: str) -> str:
    if says_stale(label):
        return "stale"
    telling = any(says(word, *_UNFIXED) for word in resolutions_in(label))
    return label if telling and not says(label, "topic_label") else ""


def _status_parts(status: str) -> list[str]:
    """The status, and its parts if it is such as "RESOLVED FIXED" or "closed-wont-fix"."""
    first, *rest = re.split(r"[\s_:/(-]+", status, maxsplit=1)
    if not says(first, "closed") or says(status, "closed"):
        return [status]
    return [status, first, *(part.rstrip(")") for part in rest)]


def _reason_in(status: str) -> str:
    return "".join(_status_parts(status)[2:])


def _says_open(status: str) -> bool:
    return says(status, "open") or says(status.partition("-")[0], "open_prefix")


def _flag(roles: Roles, role: str) -> Column:
    columns = roles.table.columns
    flags = (header for header in roles.candidates(role) if is_flag(columns[header].values))
    return roles.take(role, flags) or Column.blank(len(roles.table))
