"""Which rows are the same ticket."""

import re
from dataclasses import dataclass

import numpy as np

from reportgen.errors import Notice
from reportgen.sources.cells.columns import Roles
from reportgen.sources.formats.table import Column, Mask
from reportgen.sources.tickets.dates import TicketDates
from reportgen.sources.vocabulary import is_nothing, roles_of
from reportgen.wording import plural, quoted

# More rows than this that share an id but not an opening date show that it is no id.
_FEW_CONFLICTS, _CONFLICT_SHARE = 2, 0.1
_LIKE_AN_ID = re.compile(r"(\w*[-_# ])?[^\W\d]*\d+")


@dataclass(frozen=True)
class Identity:
    """Each row's id, and the rows that repeat a ticket."""

    ids: Column
    repeated: Mask  # another row is the one kept for this id
    conflicting: Mask  # repeated, yet opened at another time than that row
    notices: tuple[Notice, ...] = ()


def has_repeats(ids: Column) -> bool:
    """Whether any id is on several rows."""
    return any(ids.values[np.bincount(ids.codes, minlength=len(ids.values)) > 1])


def identify(roles: Roles, ids: Column, dates: TicketDates, pull_request: Mask) -> Identity:
    """Tell tickets apart by a column that is nearly unique, alone or with the project."""
    # GitLab numbers its merge requests apart from its issues.
    eligible = dates.opened.known & ~pull_request
    if "id" not in roles.used:
        return _by_first_column(roles, ids, dates, eligible)
    found = _within_projects(roles, ids, dates, eligible)
    if "id" in roles.named or _is_id(found):
        return found
    rejected = roles.used.pop("id")
    for header in roles.candidates("id"):
        column = roles.take("id", [header])
        if column and _is_id(found := _within_projects(roles, column, dates, eligible)):
            return found
    roles.used.pop("id", None)
    message = (
        f"{quoted(rejected)} is no id: many rows share one, with different opening dates. "
        'Every row was taken as a ticket. To confirm it, set [faults.columns] id = "".'
    )
    return _all_different(len(eligible), Notice("inferred-column", message))


def _is_id(identity: Identity) -> bool:
    conflicts = identity.conflicting
    return bool(conflicts.sum() <= max(_FEW_CONFLICTS, _CONFLICT_SHARE * len(conflicts)))


def _all_different(rows: int, *notices: Notice) -> Identity:
    return Identity(Column.blank(rows), np.zeros(rows, bool), np.zeros(rows, bool), notices)


def _within_projects(roles: Roles, ids: Column, dates: TicketDates, eligible: Mask) -> Identity:
    """The identity by id, or by id and project where that settles conflicting opening dates.

    A ticket moved to another project keeps its opening date, so it is still one ticket.
    """
    named = _named(ids, eligible)
    best, scope = Identity(ids, *_repeats(ids.codes, named, dates)), None
    own_urls = roles.tracker.urls_are_own and "project" not in roles.named
    for header in roles.candidates("project") + (roles.candidates("url") if own_urls else []):
        if not best.conflicting.any() and "project" not in roles.named:
            break
        projects = roles.table.columns[header].distinct()
        pairs = ids.codes.astype(np.int64) * len(projects.values) + projects.codes
        paired = Identity(ids, *_repeats(pairs, named, dates))
        if paired.conflicting.sum() < best.conflicting.sum() or "project" in roles.named:
            best, scope = paired, header
    if scope:
        roles.note("project", scope)
    return best


def _by_first_column(roles: Roles, blank: Column, dates: TicketDates, eligible: Mask) -> Identity:
    """The identity by an unknown first column, never shown as an id: it may only number rows."""
    table, different = roles.table, _all_different(len(eligible))
    header = table.headers[0]
    taken = roles_of(header) or header in (*roles.used.values(), *roles.named.values())
    if "id" in roles.named or taken or header not in table.columns:
        return different
    column = table.columns[header].distinct()
    if not all(_LIKE_AN_ID.fullmatch(value) for value in column.values[:100] if value):
        return different
    repeated, conflicting = _repeats(column.codes, _named(column, eligible), dates)
    most = 0.5 if table.rows.files else _CONFLICT_SHARE  # pages may overlap widely
    if conflicting.any() or not 0 < repeated.mean() <= most:
        return different
    roles.note("id", header)
    message = (
        f"{quoted(header)} was taken for the id, and {plural(int(repeated.sum()), 'row')} with "
        "the id and opening date of another left out. If it is none, set "
        '[faults.columns] id = "".'
    )
    return Identity(blank, repeated, conflicting, (Notice("inferred-column", message),))


def _named(ids: Column, eligible: Mask) -> Mask:
    """The rows whose id is shared, and is no placeholder."""
    shared = np.bincount(ids.codes[eligible], minlength=len(ids.values)) > 1
    shared[shared] = [not is_nothing(value) for value in ids.values[shared]]
    return shared[ids.codes] & eligible


def _repeats(keys: np.ndarray, among: Mask, dates: TicketDates) -> tuple[Mask, Mask]:
    """Of the rows that share a key, keep the one changed last, else closed last, else the last."""
    repeated, conflicting = np.zeros((2, len(keys)), bool)
    at = np.flatnonzero(among)
    if len(at) == 0:
        return repeated, conflicting
    recency = [np.nan_to_num(d.seconds[at]) for d in (dates.closed, dates.updated) if d is not None]
    at = at[np.lexsort((at, *recency, keys[at]))]
    is_last = np.append(np.diff(keys[at]) != 0, True)
    kept = at[is_last][np.cumsum(is_last) - is_last]
    repeated[at] = ~is_last
    conflicting[at] = dates.opened.seconds[at] != dates.opened.seconds[kept]
    return repeated, conflicting
