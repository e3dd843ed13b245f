"""What `fetch` asks of every tracker."""

import datetime as dt
import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from reportgen.free_text import marks_of
from reportgen.snapshot import ReleaseRecord, TicketRecord, utc_time
from reportgen.trackers.client import Client

Json = dict[str, Any]

NO_RELEASES = 'it has no releases; releases = "tags" under [tracker] uses its tags'
# What reading a reply of the wrong shape raises.
MISSHAPEN = (KeyError, TypeError, ValueError, AttributeError, OverflowError)


@dataclass(frozen=True)
class Page:
    """One page of a tracker's listing."""

    tickets: Sequence[TicketRecord]
    last_change: dt.datetime | None
    position: str | None  # where a later run can take up the listing


class Connector(ABC):
    """Lists one project's tickets and releases. Each tracker has a subclass."""

    def __init__(self, client: Client, titles: bool = False) -> None:
        self.client, self.titles = client, titles
        self.project = client.address.project
        self.notes: list[str] = []  # what the user should know about the result

    def connect(self) -> None:  # noqa: B027  (most trackers need nothing)
        """Find out what must be known about the server before the first listing."""

    @abstractmethod
    def pages(self, since: dt.datetime | None, position: str | None) -> Iterator[Page]:
        """Every ticket changed from `since` on, after `position`. One may come twice."""

    @abstractmethod
    def releases(self, known: Sequence[ReleaseRecord]) -> Iterable[ReleaseRecord]:
        """Every published release. `known` is what the last fetch stored.

        Those that are yielded before a failure are kept.
        """

    def tags(self, known: Sequence[ReleaseRecord]) -> Iterable[ReleaseRecord]:
        raise self.client.error("this tracker has no tags", "Remove releases from [tracker].")

    def from_text(self, title: Any, body: Any = None) -> dict[str, Any]:
        """The fields of a record that come from free text: its marks, and the title if wanted."""
        return {"marks": marks_of(word(title), word(body)), "title": word(title) * self.titles}

    def pseudonym(self, identity: object) -> str:
        """The same at every fetch, so that diffs stay small, but different in each project."""
        if not identity:
            return ""
        text = f"{self.client.address.url}\n{identity}"
        return "p-" + hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]


def word(value: Any, key: str = "name") -> str:
    """The text of a value that a tracker gives as text, as an object that holds it, or as null."""
    if isinstance(value, dict):
        value = value.get(key)
    return "" if value is None else str(value)


def words(values: Iterable[Any] | None, key: str = "name") -> tuple[str, ...]:
    """The distinct texts of a list of values, sorted."""
    return tuple(sorted({word(value, key) for value in values or ()} - {""}))


def day(time: str | None) -> dt.date | None:
    """The UTC day of a time that a tracker may leave empty."""
    return utc_time(time).date() if time else None


def objects(value: Any) -> list[Json]:
    """A reply that must be a list: anything else could pass for an empty page."""
    if not isinstance(value, list):
        raise TypeError("a list was expected")
    return value
