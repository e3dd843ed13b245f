"""Every row of a ticket export, understood but not yet filtered or cut at a date."""

import re
from dataclasses import dataclass

import numpy as np

from reportgen.errors import Notice
from reportgen.manifest.schema import Manifest
from reportgen.sources.cells.columns import Roles
from reportgen.sources.cells.dates import Dates
from reportgen.sources.formats.table import Column, Mask, RowNames
from reportgen.sources.tickets.attributes import Attributes, read_attributes
from reportgen.sources.tickets.dates import read_ticket_dates
from reportgen.sources.tickets.identity import has_repeats, identify
from reportgen.sources.tickets.restricted import read_restricted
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
    restricted: Mask  # no report may name it
    repeated: Mask  # another row is the one kept for this id
    conflicting: Mask  # repeated, yet opened at another time than that row
    notices: tuple[Notice, ...]

    def name_rows(self, mask: Mask) -> str:
        """Such as "rows 4 (AB-3), 9 (AB-8)"."""
        at = np.flatnonzero(mask)
        ids = ("" if self.restricted[i] else one_line(self.ids[i], 30) for i in at[:5])
        names = [
            f"{self.rows.name(i)}{f' ({id_})' if id_ else ''}"
            for i, id_ in zip(at, ids, strict=False)
        ]
        return f"{self.rows.word}{'s' if len(at) > 1 else ''} {some(names, total=len(at))}"


def parse_tickets(roles: Roles, manifest: Manifest) -> ParsedTickets:
    """Parse the ids, dates, states and attributes, and find repeated rows."""
    table, settings = roles.table, manifest.faults
    ids = roles.take_or_blank("id")
    dates = read_ticket_dates(roles, settings, need_updated=has_repeats(ids))
    attributes = read_attributes(roles, settings, manifest.show_titles)
    numbers = roles.candidates("number")
    closes = dates.closed.known | dates.closed.unreadable if dates.closed else None
    pull_request = _pull_requests(roles, attributes.type)
    identity = identify(roles, ids, dates, pull_request)
    restricted = np.zeros(len(table), bool)
    if not manifest.show_restricted:
        restricted = read_restricted(roles, identity.ids)
    return ParsedTickets(
        rows=table.rows,
        ids=table.columns[numbers[0]] if numbers else identity.ids,
        remarks=table.remark_rows(),
        opened=dates.opened,
        closed=dates.closed,
        date_order=dates.order,
        states=read_states(roles, closes, attributes.labels, settings),
        attributes=attributes,
        pull_request=pull_request,
        restricted=restricted,
        repeated=identity.repeated,
        conflicting=identity.conflicting,
        notices=(*dates.notices, *identity.notices, *attributes.notices),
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
