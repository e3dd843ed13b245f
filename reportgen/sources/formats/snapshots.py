"""A snapshot as a table, so that it meets the same filters and accounting as an export."""

import datetime as dt
from pathlib import Path

from reportgen.errors import InputError
from reportgen.snapshot import Snapshot
from reportgen.sources.formats.table import ITEM_END, ColumnBuilder, RawTable

_WORDS = ("id", "state", "resolution", "type", "severity", "priority", "platform")
_PEOPLE = ("reporter", "assignee")
_LISTS = ("labels", "components", "versions")


def table_of(path: Path, snapshot: Snapshot) -> RawTable:
    """A snapshot's tickets as a table."""
    if not snapshot.tickets:
        cause = "the snapshot holds no tickets"
        raise InputError(path, cause, "Check the address under [tracker], and fetch again.")
    builder = ColumnBuilder(path)
    for line, ticket in enumerate(snapshot.tickets, 2):
        cells = {name: getattr(ticket, name) for name in _WORDS + _PEOPLE}
        cells |= {name: "".join(x + ITEM_END for x in getattr(ticket, name)) for name in _LISTS}
        cells |= {"opened": _text(ticket.opened), "closed": _text(ticket.closed)}
        builder.add_record(line, cells | {"is_open": str(ticket.open)})
    columns, lines = builder.finish()
    return RawTable(
        path,
        "snapshot",
        list(columns),
        columns,
        lines,
        "line",
        tracker=snapshot.tracker,
        reported_total=len(lines),
    )


def _text(moment: dt.datetime | None) -> str:
    return moment.isoformat() if moment else ""
