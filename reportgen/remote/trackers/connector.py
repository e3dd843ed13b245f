"""What `fetch` asks of every tracker."""

import datetime as dt
import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from reportgen.free_text import marks_of
from reportgen.remote.client import Credentials, JsonClient, Trouble, WallClock
from reportgen.remote.replies import word
from reportgen.remote.trackers.address import Address
from reportgen.remote.trackers.credentials import sign_in_advice
from reportgen.snapshot import ReleaseRecord, TicketRecord

NO_RELEASES = 'it has no releases; releases = "tags" under [tracker] uses its tags'
_TRACKER_ADVICE: dict[Trouble, str] = {
    "denied": "",
    "moved": "If the project has moved, change url under [tracker]. If that is a login page, "
    "a token is needed.",
    "limited": "Limits are higher with a token.",
    "refused": "Check the tracker's URL.",
    "web page": "Check the tracker's URL and kind.",
}


@dataclass(frozen=True)
class Page:
    """One page of a tracker's listing."""

    tickets: Sequence[TicketRecord]
    last_change: dt.datetime | None
    position: str | None  # where a later run can take up the listing


class TrackerClient(JsonClient):
    """The client for one project on a tracker."""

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

    def advice(self, trouble: Trouble) -> str:
        if trouble == "limited" and self.credentials.variable:
            return ""
        return f"{_TRACKER_ADVICE[trouble]} {self.sign_in_advice()}".strip()


class Connector(ABC):
    """Lists one project's tickets and releases. Each tracker has a subclass."""

    def __init__(self, client: TrackerClient, titles: bool = False) -> None:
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
