"""The pages of an unfinished download, kept so that the next fetch can go on from there.

One JSON line says what is being downloaded, and each further line is a page. It is not a snapshot,
and `build` refuses it.
"""

import datetime as dt
import json
from dataclasses import dataclass, field
from pathlib import Path

from reportgen.errors import InputError
from reportgen.remote.trackers.connector import Page
from reportgen.snapshot import (
    DAMAGED,
    UNFINISHED,
    TicketRecord,
    json_line,
    optional_time,
    ticket_from_json,
    ticket_to_json,
    utc_time,
)


@dataclass
class Download:
    """The tickets downloaded so far, and where to go on from."""

    url: str
    since: dt.datetime | None  # None: everything
    started: dt.datetime
    contents: tuple[int, bool, bool]  # the snapshot's revision, titles and shows_restricted
    tickets: dict[str, TicketRecord] = field(default_factory=dict)
    last_change: dt.datetime | None = None
    position: str | None = None

    def add(self, page: Page) -> None:
        self.tickets.update((ticket.id, ticket) for ticket in page.tickets)
        self.last_change = max(filter(None, (self.last_change, page.last_change)), default=None)
        self.position = page.position


class Journal:
    """The file that records a download's progress."""

    def __init__(self, snapshot: Path) -> None:
        self.path = snapshot.with_name(f"{snapshot.name}.partial")
        if self.path.is_symlink() or (self.path.exists() and not self._is_ours()):
            cause = "fetch keeps its progress under this name, but this file is something else"
            raise InputError(self.path, cause, "Move it away.")

    def recover(self) -> Download | None:
        """The download up to its last whole page. Anything after that is cut from the file."""
        if not self.path.exists():
            return None
        download, whole = None, 0
        with self.path.open("r+b") as file:
            for line in file:
                try:
                    if not line.endswith(b"\n"):
                        break
                    if download is None:
                        download = _download_from(line)
                    else:
                        download.add(_page_from(line))
                except DAMAGED:
                    break
                whole += len(line)
            file.truncate(whole)
        return download if download and download.position else None

    def record(self, download: Download, page: Page) -> None:
        with self.path.open("ab") as file:
            if file.tell() == 0:
                what = {"url": download.url, "since": download.since, "started": download.started}
                header = {"reportgen_partial": 1, **what, "contents": download.contents}
                file.write(json_line(header))
            tickets = [ticket_to_json(ticket) for ticket in page.tickets]
            where = {"position": page.position, "last_change": page.last_change}
            file.write(json_line({**where, "tickets": tickets}))

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)

    def _is_ours(self) -> bool:
        if not self.path.is_file():
            return False
        with self.path.open("rb") as file:
            return UNFINISHED.startswith(file.read(len(UNFINISHED)))


def _download_from(line: bytes) -> Download:
    record = json.loads(line)
    if record["reportgen_partial"] != 1:
        raise ValueError("another version wrote it")
    since, started = optional_time(record["since"]), utc_time(record["started"])
    return Download(record["url"], since, started, tuple(record.get("contents", (1, False, False))))


def _page_from(line: bytes) -> Page:
    record = json.loads(line)
    tickets = [ticket_from_json(ticket) for ticket in record["tickets"]]
    return Page(tickets, optional_time(record["last_change"]), record["position"])
