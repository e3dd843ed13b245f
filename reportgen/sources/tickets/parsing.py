"""Every row of a ticket export, understood but not yet filtered or cut at a date."""

import re
from dataclasses import dataclass

import numpy as np

from reportgen.errors import Notice
from reportgen.manifest.inputs import Faults
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.dates import Dates
from reportgen.sources.formats.table import Column, Mask, RowNames
from reportgen.sources.tickets.attributes import Attributes, read_attributes
from reportgen.sources.tickets.dates import TicketDates, read_ticket_dates
from reportgen.sources.tickets.states import States, read_states
from reportgen.sources.vocabulary import is_nothing, says
from reportgen.wording import one_line, some

_PULL_REQUEST_URL = re.compile(r"/(pulls?|merge_requests)/\d+$")


@dataclass(frozen=True)
class ParsedTickets:
    """Every row of a ticket export, column by column."""

    rows: RowNames
    ids: Column  # as people quote them
    remarks: dict[str, Mask]  # comments and totals
    opened: Dates
    closed: Dates | None
    date_order: str | None
    states: States
    attributes: Attributes
    pull_request: Mask
    repeated: Mask  # another row is the one kept for this id
    conflicting: Mask  # repeated, yet opened at another time than that row
    notices: tuple[Notice, ...]

    def name_rows(self, mask: Mask) -> str:
        """Such as "rows 4 (AB-3), 9 (AB-8)"."""
        at = np.flatnonzero(mask)
        ids = (one_line(self.ids[i], 30) for i in at[:5])
        names = [
            f"{self.rows.name(i)}{f' ({id_})' if id_ else ''}"
            for i, id_ in zip(at, ids, strict=False)
        ]
        return f"{self.rows.word}{'s' if len(at) > 1 else ''} {some(names, total=len(at))}"


def parse_tickets(roles: Roles, settings: Faults, show_titles: bool) -> ParsedTickets:
    """Parse the ids, dates, states and attributes, and find repeated rows."""
    table = roles.table
    ids = roles.take_or_blank("id")
    uses = np.bincount(ids.codes, minlength=len(ids.values))
    dates = read_ticket_dates(roles, settings, need_updated=any(ids.values[uses > 1]))
    attributes = read_attributes(roles, settings, show_titles)
    numbers = roles.candidates("number")
    closes = dates.closed.known | dates.closed.unreadable if dates.closed else None
    pull_request = _pull_requests(roles, attributes.type)
    repeated, conflicting = _repeats(ids, dates, pull_request)
    return ParsedTickets(
        rows=table.rows,
        ids=table.columns[numbers[0]] if numbers else ids,
        remarks=table.remark_rows(),
        opened=dates.opened,
        closed=dates.closed,
        date_order=dates.order,
        states=read_states(roles, closes, attributes.labels, settings),
        attributes=attributes,
        pull_request=pull_request,
        repeated=repeated,
        conflicting=conflicting,
        notices=dates.notices,
    )


def _pull_requests(roles: Roles, types: Column) -> Mask:
    columns = roles.table.columns
    found = types.where(lambda word: says(word, "pull_request"))
    # A column headed "Pull request", in words, links a bug to its fix.
    markers = (header for header in roles.candidates("pull_request") if " " not in header)
    if column := roles.take("pull_request", markers):
        found |= column.where(lambda cell: not is_nothing(cell) and not says(cell, "no"))
    for header in roles.candidates("url")[:1]:
        if roles.tracker.urls_are_own:
            found |= columns[header].where(_PULL_REQUEST_URL.search)
    return found


def _repeats(ids: Column, dates: TicketDates, pull_request: Mask) -> tuple[Mask, Mask]:
    """Of the rows that share an id, keep the one changed last, else closed last, else the last."""
    repeated, conflicting = np.zeros((2, len(ids.codes)), bool)
    # GitLab numbers its merge requests apart from its issues.
    eligible = dates.opened.known & ~pull_request
    shared = np.bincount(ids.codes[eligible], minlength=len(ids.values)) > 1
    shared[shared] = [not is_nothing(value) for value in ids.values[shared]]
    at = np.flatnonzero(shared[ids.codes] & eligible)
    if len(at) == 0:
        return repeated, conflicting
    recency = [np.nan_to_num(d.seconds[at]) for d in (dates.closed, dates.updated) if d is not None]
    at = at[np.lexsort((at, *recency, ids.codes[at]))]
    is_last = np.append(np.diff(ids.codes[at]) != 0, True)
    kept = at[is_last][np.cumsum(is_last) - is_last]
    repeated[at] = ~is_last
    conflicting[at] = dates.opened.seconds[at] != dates.opened.seconds[kept]
    return repeated, conflicting
