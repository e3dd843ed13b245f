"""Whether each ticket is open, and if it is not, why it was closed."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reportgen.manifest.inputs import Faults
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.names import word_of
from reportgen.sources.formats.table import Column, Mask
from reportgen.sources.tickets.labels import resolutions_in
from reportgen.sources.vocabulary import fold, is_flag, says

_ENDINGS = ("closed", "duplicate", "invalid", "unfixed")


@dataclass(frozen=True)
class States:
    """Each ticket's state and resolution."""

    known: bool  # False where nothing in the file tells open from closed
    open: Mask
    unfixed: Mask  # closed as won't fix or the like
    dismissed: dict[str, Mask]  # closed as no fault at all, by reason
    status: Column
    guessed: Mask  # taken as open only because its status is not understood


def read_states(roles: Roles, closes: Mask | None, labels: Column, settings: Faults) -> States:
    """Decide which tickets are open, and how the others ended.

    `closes`: where a close date is written, if the file has such a column.
    """
    rows = len(roles.table)
    status = roles.take_or_blank("status").recode(word_of)
    resolution = roles.take_or_blank("resolution").recode(word_of)
    category = roles.take_or_blank("status_category")
    is_open, is_closed = _flag(roles, "is_open"), _flag(roles, "is_closed")
    own_open, own_closed = (
        {fold(word) for word in own or ()}
        for own in (settings.open_statuses, settings.closed_statuses)
    )

    def meaning(column: Column, *meanings: str) -> Mask:
        return column.where(lambda word: says(word, *meanings))

    def status_says(*meanings: str) -> Mask:
        # Some exports join the two: "RESOLVED FIXED", "Closed (duplicate)".
        return status.where(lambda word: any(says(part, *meanings) for part in _halves(word)))

    # From the surest evidence to the weakest: (says open, says closed).
    nowhere = np.zeros(rows, bool)
    evidence = [
        (
            status.where(lambda w: fold(w) in own_open),
            status.where(lambda w: fold(w) in own_closed),
        ),
        (meaning(is_open, "yes"), meaning(is_open, "no")),
        (meaning(is_closed, "no"), meaning(is_closed, "yes")),
        (meaning(category, "open"), meaning(category, "closed")),
        (meaning(status, "open"), status_says(*_ENDINGS)),
        (nowhere, nowhere if closes is None else closes),
        (meaning(resolution, "unresolved"), meaning(resolution, *_ENDINGS)),
    ]
    closed, decided = nowhere.copy(), nowhere.copy()
    for says_open, says_closed in evidence:
        closed |= says_closed & ~says_open & ~decided
        decided |= says_open | says_closed

    def closed_as(test: Callable[[str], bool]) -> Mask:
        by_label = labels.holding(lambda label: any(map(test, resolutions_in(label))))
        # A label counts only where the resolution field says nothing more exact.
        vague = resolution.where(lambda word: fold(word) in ("", "completed", "notplanned"))
        by_status = status.where(lambda word: any(map(test, _halves(word))))
        return closed & (resolution.where(test) | by_status | (by_label & vague))

    duplicate = closed_as(lambda word: says(word, "duplicate"))
    duplicate |= closed & roles.take_or_blank("duplicate_of").where(word_of)
    invalid = closed_as(lambda word: says(word, "invalid"))
    if settings.exclude_resolutions is not None:
        chosen = {fold(word) for word in settings.exclude_resolutions}
        dismissed = {"excluded resolution": closed_as(lambda word: fold(word) in chosen)}
    elif settings.keep == "all":
        dismissed = {}
    else:
        dismissed = {"duplicate": duplicate, "invalid": invalid}
    known = closes is not None or roles.has("status", "resolution") or bool(decided.any())
    return States(
        known=known,
        open=~closed & known,
        unfixed=duplicate | invalid | closed_as(lambda word: says(word, "unfixed")),
        dismissed=dismissed,
        status=status,
        guessed=~decided & status.where(bool),
    )


def _halves(status: str) -> list[str]:
    first, _, rest = status.partition(" ")
    return [status, first, rest] if says(first, "closed") else [status]


def _flag(roles: Roles, role: str) -> Column:
    columns = roles.table.columns
    flags = (header for header in roles.candidates(role) if is_flag(columns[header].values))
    return roles.take(role, flags) or Column.blank(len(roles.table))
