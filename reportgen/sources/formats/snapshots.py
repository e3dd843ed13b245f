"""A snapshot as a table, so that it meets the same filters and accounting as an export."""

import datetime as dt
import re
from pathlib import Path

from reportgen.errors import InputError
from reportgen.snapshot import LIST_FIELDS, Snapshot
from reportgen.sources.formats.table import (
    ColumnBuilder,
    Page,
    RawTable,
    RowNames,
    list_cell,
)

_WORDS = ("id", "state", "resolution", "type", "severity", "priority", "platform", "title")
_OTHERS = ("reporter", "assignee", "closer")


def table_of(path: Path, snapshot: Snapshot) -> RawTable:
    """A snapshot's tickets as a table."""
    if not snapshot.tickets:
        cause = "the snapshot holds no tickets"
        raise InputError(path, cause, "Check the address under [tracker], and fetch again.")
    # The first revision has no fix versions, but these trackers' `versions` are milestones.
    milestones = snapshot.revision == 1 and snapshot.tracker in ("github", "gitlab")
    builder = ColumnBuilder(path)
    for line, ticket in enumerate(snapshot.tickets, 2):
        cells = {name: getattr(ticket, name) for name in _WORDS + _OTHERS}
        cells |= {name: list_cell(getattr(ticket, name)) for name in LIST_FIELDS}
        cells |= {"opened": _text(ticket.opened), "closed": _text(ticket.closed)}
        cells["restricted"] = str(ticket.restricted or not snapshot.marks_restricted)
        if milestones:
            cells["fix_versions"] = cells["versions"]
        builder.add_record(line, cells | {"is_open": str(ticket.open), "body": ticket.marks})
    columns, lines = builder.finish()
    return RawTable(
        path,
        "snapshot",
        list(columns),
        columns,
        RowNames(lines, "line"),
        tracker=snapshot.tracker,
        pages=[Page(len(lines), len(lines))],
    )


def link_of(snapshot: Snapshot) -> str | None:
    """The address of a ticket's page on the snapshot's tracker, with {id} in it."""
    url = snapshot.url
    return {
        "github": f"{url}/issues/{{id}}",
        "gitlab": f"{url}/-/issues/{{id}}",
        "jira": re.sub(r"/(browse|projects)/\w+$", "/browse/{id}", url),
        "bugzilla": re.sub(r"/buglist\.cgi.*", "/show_bug.cgi?id={id}", url),
    }.get(snapshot.tracker)


def _text(moment: dt.datetime | None) -> str:
    return moment.isoformat() if moment else ""
