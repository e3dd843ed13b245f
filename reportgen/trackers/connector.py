"""What `fetch` asks of every tracker."""

import datetime as dt
import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from reportgen.snapshot import ReleaseRecord, TicketRecord
from reportgen.trackers.client import Client

Json = dict[str, Any]


@dataclass(frozen=True)
class Page:
    tickets: Sequence[TicketRecord]
    last_change: dt.datetime | None
    position: str | None  # where a later run can take up the listing


class Connector(ABC):
    def __init__(self, client: Client) -> None:
        self.client = client
        self.project = client.address.project
        self.notes: list[str] = []  # what the user should know about the result

    @abstractmethod
    def pages(self, since: dt.datetime | None, position: str | None) -> Iterator[Page]:
        """Every ticket changed from `since` on, after `position`. One may come twice."""

    @abstractmethod
    def releases(self, known: Sequence[ReleaseRecord]) -> list[ReleaseRecord]:
        """Every published release. `known` is what the last fetch stored."""

    def tags(self, known: Sequence[ReleaseRecord]) -> list[ReleaseRecord]:
        raise self.client.error("this tracker has no tags", "Remove releases from [tracker].")

    def pseudonym(self, identity: object) -> str:
        """The same at every fetch, so that diffs stay small, but different in each project."""
        if not identity:
            return ""
        text = f"{self.client.address.url}\n{identity}"
        return "p-" + hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]


def word(value: Any, key: str = "name") -> str:
    """Trackers give a value as text, as an object that holds the text, or as null."""
    if isinstance(value, dict):
        value = value.get(key)
    return "" if value is None else str(value)


def words(values: Iterable[Any] | None, key: str = "name") -> tuple[str, ...]:
    return tuple(sorted({word(value, key) for value in values or ()} - {""}))


def objects(value: Any) -> list[Json]:
    """Anything but a list is an error, so that it cannot pass for an empty page."""
    if not isinstance(value, list):
        raise TypeError("a list was expected")
    return value
