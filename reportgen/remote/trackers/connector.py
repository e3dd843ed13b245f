"""What `fetch` asks of every tracker, and the parts that the connectors share.

Page numbers lose tickets: when one on an earlier page is edited or deleted, the rest move up.
Servers also refuse deep pages. So each request of a listing says where the last one ended.
"""

import datetime as dt
import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from reportgen.errors import InputError
from reportgen.free_text import marks_of
from reportgen.remote.client import Credentials, Json, JsonClient, Problem, WallClock, text_of
from reportgen.remote.trackers.address import Address
from reportgen.remote.trackers.credentials import sign_in_advice
from reportgen.snapshot import ReleaseRecord, TicketRecord

_TRACKER_ADVICE: dict[Problem, str] = {
    "denied": "",
    "moved": "If the project has moved, change url under [tracker]. If that is a login page, "
    "a token is needed.",
    "limited": "Limits are higher with a token.",
    "refused": "Check the tracker's URL.",
    "web page": "Check the tracker's URL and kind.",
}
# Given the id to start after and an offset: the tickets, and how many match if the server says.
Search = Callable[[str | None, int], tuple[list[Json], int | None]]


@dataclass(frozen=True)
class Page:
    """One page of a tracker's listing."""

    tickets: Sequence[TicketRecord]
    last_change: dt.datetime | None
    position: str | None  # where a later run can take up the listing


class TrackerClient(JsonClient):
    """The client for one project on a tracker, whose errors say how to sign in."""

    first_wait = 60

    def __init__(
        self,
        address: Address,
        credentials: Credentials,
        clock: WallClock,
        longest_wait: float,
        progress: Callable[[str], None],
    ) -> None:
        super().__init__(address.url, address.api, credentials, clock, longest_wait, progress)
        self.address = address

    def sign_in_advice(self) -> str:
        return sign_in_advice(self.address.kind, self.api, self.credentials)

    def advice(self, problem: Problem) -> str:
        if problem == "limited" and self.credentials.variable:
            return ""
        return f"{_TRACKER_ADVICE[problem]} {self.sign_in_advice()}".strip()


class Connector(ABC):
    """Lists one project's tickets and releases. Each tracker has a subclass."""

    def __init__(self, client: TrackerClient, titles: bool, shows_restricted: bool) -> None:
        self.client, self.titles, self.shows_restricted = client, titles, shows_restricted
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

    @abstractmethod
    def no_longer_public(self, stored: set[str]) -> set[str]:
        """Those of the `stored` ids that are now restricted, or are not listed at all.

        A ticket that becomes restricted is in no listing of changes, unless the token may see it.
        """

    def tags(self, known: Sequence[ReleaseRecord]) -> Iterable[ReleaseRecord]:
        raise self.client.error("this tracker has no tags", "Remove releases from [tracker].")

    def from_text(self, title: Any, body: Any = None, restricted: Any = None) -> dict[str, Any]:
        """A record's marks, whether it is restricted, and its title if that may be stored."""
        title, wanted = text_of(title), self.titles and (self.shows_restricted or not restricted)
        return {
            "marks": marks_of(title, text_of(body)),
            "title": title if wanted else "",
            "restricted": bool(restricted),
        }

    def pseudonym(self, identity: object) -> str:
        """A hash that stands for a person: the same at every fetch, but not in other projects."""
        if not identity:
            return ""
        text = f"{self.client.address.url}\n{identity}"
        return "p-" + hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]

    def _by_id(self, search: Search, after: str | None) -> Iterator[list[Json]]:
        """Pages of a listing sorted by `id`. A short page is not the end: servers cap silently."""
        seen: set[str] = set()
        offset = 0
        while True:
            items, total = search(after, offset)
            if not items:
                if total is not None and offset < total:
                    cause = f"the server holds back {total - offset} of the tickets that it counts"
                    raise self.client.error(cause, "Try again later, or ask its administrator.")
                return
            ids = [str(item["id"]) for item in items]
            if offset and seen.issuperset(ids):
                raise self._endless_listing()
            yield items
            if total is not None and offset + len(items) >= total:
                return
            if offset or seen.intersection(ids):
                offset += len(items)  # the server ignores `after`, which leaves only counting
            else:
                after = ids[-1]
            seen.update(ids)

    def _endless_listing(self) -> InputError:
        cause = "the server sends the same page again and again"
        return self.client.error(cause, "Try again later.")
