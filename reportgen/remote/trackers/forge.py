"""What GitHub and GitLab share: issues listed by last change, in pages that link to the next."""

import datetime as dt
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

import httpx

from reportgen.remote.client import RefusedError
from reportgen.remote.replies import Json, Reply, as_list, text_of, texts_of
from reportgen.remote.trackers.connector import Connector, Page
from reportgen.snapshot import TicketRecord, iso, optional_time, utc_time

NO_RELEASES = 'it has no releases; releases = "tags" under [tracker] uses its tags'


class Forge(Connector):
    """The base of the connectors for GitHub and GitLab."""

    headers: ClassVar[Mapping[str, str]] = {}  # sent with every request

    @abstractmethod
    def _issues_since(self, since: str | None) -> httpx.URL:
        """The first page of the issues changed since an ISO time, oldest change first."""

    @abstractmethod
    def _ticket(self, item: Json) -> TicketRecord: ...

    def pages(self, since: dt.datetime | None, position: str | None) -> Iterator[Page]:
        """Pages sorted by `updated_at`. Each one's position is the time that it reaches."""
        reached = optional_time(position) or since
        while True:
            since = reached
            # A second early, in case the server's bound is exclusive.
            url = self._issues_since(iso(since - dt.timedelta(seconds=1)) if since else None)
            try:
                for reply in self._linked_pages(url):
                    items = as_list(reply.body)
                    changes = [utc_time(item["updated_at"]) for item in items]
                    reached = _advance(reached, changes)
                    tickets = [self._ticket(item) for item in items if "pull_request" not in item]
                    yield Page(
                        tickets, max(changes, default=None), iso(reached) if reached else None
                    )
                    following = _next_url(reply)
                    if following is None:
                        return
                    if reached != since and not {"after", "cursor"} & set(following.params):
                        break  # the link is a page number: ask by time instead
            except RefusedError as refusal:
                too_deep = refusal.status in (405, 422)
                if not too_deep or reached == since:
                    raise

    def _linked_pages(self, url: httpx.URL, *, can_shrink: bool = False) -> Iterator[Reply]:
        """The pages of a listing, following each one's link to the next."""
        visited = set()
        while url not in visited:
            visited.add(url)
            reply = self.client.get(url, self.headers, can_shrink=can_shrink)
            yield reply
            following = _next_url(reply)
            if following is None:
                return
            url = following
        raise self._endless_listing()

    def _shared_fields(self, item: Json, login: str) -> dict[str, Any]:
        """The fields of a ticket that both name alike. `login` is the key of a user's name."""
        assignees = item.get("assignees") or [item.get("assignee")]
        milestone = texts_of([item.get("milestone")], "title")
        return {
            "opened": utc_time(item["created_at"]),
            "open": item["state"] != "closed",
            "closed": optional_time(item.get("closed_at")),
            "state": text_of(item["state"]),
            "type": text_of(item.get("type")),
            "assignee": self.pseudonym(text_of(assignees[0], login)),
            "labels": texts_of(item.get("labels")),
            "versions": milestone,
            "fix_versions": milestone,
        }


def _next_url(reply: Reply) -> httpx.URL | None:
    # GitLab's page number comes first: behind a proxy its links can name the wrong host.
    if page := reply.headers.get("x-next-page"):
        return reply.url.copy_set_param("page", page)
    return reply.url.join(reply.next_link) if reply.next_link else None


def _advance(reached: dt.datetime | None, times: list[dt.datetime]) -> dt.datetime | None:
    if not times or times != sorted(times):
        return reached
    # Short of the page's end: a ticket edited as the page was made can show a later time than
    # it was sorted by, and going on from that time would skip everything between.
    time = times[len(times) * 9 // 10]
    return max(time, reached) if reached else time
