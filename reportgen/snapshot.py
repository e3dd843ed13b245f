"""The file that `fetch` writes and `build` reads: a tracker's tickets and releases at one moment.

It is UTF-8 JSON Lines, one record to a line and in a fixed order, so that a changed ticket is a
one-line diff. Empty fields are left out, and times are UTC:

    {"reportgen_snapshot":1,"tracker":"github","url":"https://github.com/o/r","taken":"...Z",...}
    {"ticket":"7","opened":"2026-01-31T14:05:09Z","open":true,"state":"open","labels":["bug"]}
    {"release":"v1.2.0","date":"2026-02-01","time":"2026-02-01T16:00:00Z"}
    {"end":true,"tickets":1,"releases":1}

A file without its last line, or whose counts disagree with it, is refused as incomplete.

Tickets of every type are stored, in the tracker's own words; pull requests are not. Which of them
are faults is for `sources` to decide.

Every later release must read every earlier version. A new optional field needs no new version,
since readers pass over fields they do not know; any change of meaning does.
"""

import dataclasses
import datetime as dt
import json
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reportgen.errors import InputError

VERSION = 1
# Raised when `fetch` begins to store more of each ticket, so that the next fetch fills it in.
# 2: fix versions, marks and titles. 3: which tickets are restricted, and closers.
REVISION = 3
# How an unfinished download begins. Known here so that it cannot pass for some other JSON export.
UNFINISHED = b'{"reportgen_partial":'
SNAPSHOT_OPENING = re.compile(r'\ufeff?\{\s*"reportgen_(snapshot|partial)"\s*:')
# What reading a damaged line raises.
DAMAGED = (ValueError, KeyError, TypeError, OverflowError, RecursionError)

_MARKER = "reportgen_snapshot"
_TEXT_FIELDS = (
    *("state", "resolution", "type", "severity", "priority", "platform"),
    *("reporter", "assignee", "marks", "title", "closer"),
)
LIST_FIELDS = ("labels", "components", "versions", "fix_versions")
_REFETCH = "Restore it from version control, or run `reportgen fetch --full`."


@dataclass(frozen=True, slots=True)
class TicketRecord:
    """One ticket, in the tracker's own words. Text that the tracker does not have is ""."""

    id: str  # as people quote it: 123, or KAFKA-123
    opened: dt.datetime
    open: bool  # the tracker's own judgement of `state`; it wins over `closed`
    closed: dt.datetime | None = None  # None also for a closed ticket whose date is unknown
    state: str = ""  # open, opened, closed, In Progress, RESOLVED, ...
    resolution: str = ""  # completed, not_planned, duplicate, moved, Won't Fix, INVALID, ...
    type: str = ""  # Bug, defect, ISSUE, INCIDENT, ...; stock Bugzilla has none
    severity: str = ""  # stock Bugzilla marks feature requests here, as "enhancement"
    priority: str = ""
    platform: str = ""  # Bugzilla's operating system
    reporter: str = ""  # a pseudonym
    assignee: str = ""  # a pseudonym
    labels: tuple[str, ...] = ()  # Bugzilla's keywords
    components: tuple[str, ...] = ()
    versions: tuple[str, ...] = ()  # the versions affected; on GitHub and GitLab, the milestone
    fix_versions: tuple[str, ...] = ()  # Jira's, or the milestone
    marks: str = ""  # what the title and body show, such as "[Bug] Windows": see free_text.py
    title: str = ""  # only where the manifest has show_titles
    closer: str = ""  # the full hash of the commit that closed it, where GitHub names one
    restricted: bool = False  # confidential, limited to a level or group, or gone from sight


@dataclass(frozen=True, slots=True)
class ReleaseRecord:
    """One published release or tag."""

    name: str
    date: dt.date | None = None
    prerelease: bool = False  # the tracker's flag alone; the name may also say so
    time: dt.datetime | None = None  # on `date`, where the tracker gives a time of day

    @classmethod
    def at(cls, name: str, time: str | None, prerelease: bool = False) -> "ReleaseRecord":
        """The release of an ISO 8601 time, which a tracker may leave empty."""
        moment = optional_time(time)
        return cls(name, moment.date() if moment else None, prerelease, moment)


@dataclass(frozen=True)
class Snapshot:
    """A tracker's tickets and releases at one moment."""

    tracker: str  # github, gitlab, jira or bugzilla
    url: str
    taken: dt.datetime  # the tickets are complete up to this moment
    tickets: tuple[TicketRecord, ...] = ()
    releases: tuple[ReleaseRecord, ...] = ()
    # For the next fetch: the latest change seen, and when every ticket was last downloaded.
    last_change: dt.datetime | None = None
    last_full: dt.datetime | None = None
    revision: int = 1
    titles: bool = False
    shows_restricted: bool = False  # restricted tickets were stored as any others, titles and all

    @property
    def marks_restricted(self) -> bool:
        """Whether a ticket that is not marked as restricted is known not to be."""
        return self.revision >= 3 or self.tracker == "github"  # which has no such tickets


def is_snapshot(path: Path) -> bool:
    """Whether `fetch` wrote the file, be it whole, unfinished, damaged or of a later version."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return SNAPSHOT_OPENING.match(file.read(64).decode(errors="replace")) is not None
    except OSError:
        return False


def check_format(path: Path) -> None:
    """Refuse an unfinished download, and a snapshot that a later reportgen wrote."""
    with path.open("rb") as file:
        opening = file.read(64)
    if opening.startswith(UNFINISHED):
        remedy = "Finish it with `reportgen fetch`, and use the snapshot that gives."
        raise InputError(path, "this is an unfinished download", remedy)
    found = re.match(rb"[^:]*:\s*(\d+)", opening)
    if found and int(found[1]) > VERSION:
        cause = f"this snapshot has format version {int(found[1])}, newer than {VERSION}"
        raise InputError(path, cause, "Upgrade reportgen to read it.")


def read_snapshot(path: Path) -> Snapshot:
    """Read a whole snapshot, or raise InputError."""
    if not is_snapshot(path):
        raise InputError(path, "there is no snapshot here", "Run `reportgen fetch`.")
    check_format(path)
    tickets: list[TicketRecord] = []
    releases: list[ReleaseRecord] = []
    number, end = 1, None
    try:
        with path.open("rb") as file:
            header = _header_from(json.loads(next(file)))
            for line in file:
                number += 1
                if not line.strip():
                    continue
                record = json.loads(line)
                if end is not None:
                    raise ValueError("a record follows the last line")
                if "ticket" in record:
                    tickets.append(ticket_from_json(record))
                elif "release" in record:
                    releases.append(_release_from(record))
                else:
                    end = record["tickets"], record["releases"]
    except DAMAGED as error:
        cause = "the snapshot is damaged or cut off here"
        raise InputError(f"{path}, line {number}", cause, _REFETCH) from error
    if end is None:
        raise InputError(path, "the snapshot is incomplete: its last line is missing", _REFETCH)
    if end != (len(tickets), len(releases)):
        cause = (
            f"the snapshot is incomplete: it should hold {end[0]} tickets and {end[1]} releases, "
            f"but holds {len(tickets)} and {len(releases)}"
        )
        raise InputError(path, cause, _REFETCH)
    return dataclasses.replace(header, tickets=tuple(tickets), releases=tuple(releases))


def write_snapshot(path: Path, snapshot: Snapshot) -> None:
    """Write a whole snapshot."""
    write_atomically(path, map(json_line, _records(snapshot)))


def write_atomically(path: Path, pieces: Iterable[bytes]) -> None:
    """Replace a file in one step, so that it is never seen half written."""
    draft = path.with_name(f".{path.name}.{os.urandom(4).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def json_line(record: dict[str, Any]) -> bytes:
    """A record as one line of JSON Lines."""
    text = json.dumps(record, ensure_ascii=False, separators=(",", ":"), default=iso)
    # JSON may carry half a surrogate pair, which UTF-8 cannot: it stays a JSON escape.
    return text.encode(errors="backslashreplace") + b"\n"


def ticket_to_json(ticket: TicketRecord) -> dict[str, Any]:
    """A ticket as a record, without its empty fields."""
    names = ("closed", "restricted", *_TEXT_FIELDS, *LIST_FIELDS)
    optional = {name: getattr(ticket, name) for name in names}
    return {"ticket": ticket.id, "opened": ticket.opened, "open": ticket.open, **_filled(optional)}


def ticket_from_json(record: dict[str, Any]) -> TicketRecord:
    """The ticket in a record. A field of the wrong type raises TypeError."""
    optional: dict[str, Any] = {
        name: _typed(record[name], str) for name in _TEXT_FIELDS if name in record
    }
    for name in LIST_FIELDS:
        if name in record:
            optional[name] = tuple(_typed(word, str) for word in _typed(record[name], list))
    return TicketRecord(
        id=_typed(record["ticket"], str),
        opened=utc_time(record["opened"]),
        open=_typed(record["open"], bool),
        closed=optional_time(record.get("closed")),
        restricted=_typed(record.get("restricted", False), bool),
        **optional,
    )


def utc_time(text: str) -> dt.datetime:
    """An ISO 8601 time, to the second. Without a zone it is taken as UTC."""
    time = dt.datetime.fromisoformat(text).replace(microsecond=0)
    return time.astimezone(dt.UTC) if time.tzinfo else time.replace(tzinfo=dt.UTC)


def optional_time(text: str | None) -> dt.datetime | None:
    """The UTC time in `text`, or None if it is empty."""
    return utc_time(text) if text else None


def iso(time: dt.date) -> str:
    """A date, or a UTC time ending in Z."""
    return time.isoformat().replace("+00:00", "Z")


def _records(snapshot: Snapshot) -> Iterator[dict[str, Any]]:
    names = ("tracker", "url", "taken", "last_change", "last_full", "titles", "shows_restricted")
    header = {name: getattr(snapshot, name) for name in names}
    yield {
        _MARKER: VERSION,
        **_filled(header | {"revision": snapshot.revision > 1 and snapshot.revision}),
    }
    # Length first, so that 9 comes before 10 and new tickets land at the end.
    for ticket in sorted(snapshot.tickets, key=lambda ticket: (len(ticket.id), ticket.id)):
        yield ticket_to_json(ticket)
    for release in sorted(snapshot.releases, key=lambda it: (it.date or dt.date.max, it.name)):
        details = {"date": release.date, "prerelease": release.prerelease, "time": release.time}
        yield {"release": release.name, **_filled(details)}
    yield {"end": True, "tickets": len(snapshot.tickets), "releases": len(snapshot.releases)}


def _header_from(record: dict[str, Any]) -> Snapshot:
    if record[_MARKER] != VERSION:
        raise ValueError("not a version number")
    return Snapshot(
        tracker=_typed(record["tracker"], str),
        url=_typed(record["url"], str),
        taken=utc_time(record["taken"]),
        last_change=optional_time(record.get("last_change")),
        last_full=optional_time(record.get("last_full")),
        revision=_typed(record.get("revision", 1), int),
        titles=_typed(record.get("titles", False), bool),
        shows_restricted=_typed(record.get("shows_restricted", False), bool),
    )


def _release_from(record: dict[str, Any]) -> ReleaseRecord:
    return ReleaseRecord(
        name=_typed(record["release"], str),
        date=dt.date.fromisoformat(record["date"]) if "date" in record else None,
        prerelease=_typed(record.get("prerelease", False), bool),
        time=optional_time(record.get("time")),
    )


def _filled(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value}


def _typed(value: Any, kind: type) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"expected {kind.__name__}")
    return value
