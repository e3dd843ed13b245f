"""GitLab.com and self-managed GitLab."""

import datetime as dt
from collections.abc import Iterator, Sequence
from urllib.parse import quote

import httpx

from reportgen.remote.replies import Json, day, objects, word, words
from reportgen.remote.trackers.connector import NO_RELEASES, Connector, Page
from reportgen.remote.trackers.paging import by_last_change, by_link
from reportgen.snapshot import ReleaseRecord, TicketRecord, optional_time, utc_time


class GitLab(Connector):
    """The connector for GitLab's REST API."""

    def pages(self, since: dt.datetime | None, position: str | None) -> Iterator[Page]:
        start = optional_time(position) or since
        return by_last_change(self.client, self._issues_since, start, {}, self._tickets)

    def releases(self, known: Sequence[ReleaseRecord]) -> list[ReleaseRecord]:
        found = [
            ReleaseRecord(word(item["tag_name"]), day(item.get("released_at")))
            for item in self._listing("releases")
            if not item.get("upcoming_release")
        ]
        if not found:
            self.notes.append(NO_RELEASES)
        return found

    def tags(self, known: Sequence[ReleaseRecord]) -> list[ReleaseRecord]:
        return [
            ReleaseRecord(word(tag), day(word(tag.get("commit"), "committed_date")))
            for tag in self._listing("repository/tags")
        ]

    def _url(self, name: str, **query: str) -> httpx.URL:
        path = f"/projects/{quote(self.project, safe='')}/{name}"
        return self.client.url(path, {"per_page": 100, **query})

    def _issues_since(self, since: str | None) -> httpx.URL:
        window = {"updated_after": since} if since else {}
        return self._url(
            "issues", state="all", scope="all", order_by="updated_at", sort="asc", **window
        )

    def _listing(self, name: str) -> Iterator[Json]:
        for reply in by_link(self.client, self._url(name), {}):
            yield from objects(reply.body)

    def _tickets(self, items: list[Json]) -> list[TicketRecord]:
        return [self._ticket(item) for item in items]

    def _ticket(self, item: Json) -> TicketRecord:
        assignees = item.get("assignees") or [item.get("assignee")]
        severity = word(item.get("severity"))
        milestone = words([item.get("milestone")], "title")
        return TicketRecord(
            id=str(item["iid"]),
            opened=utc_time(item["created_at"]),
            open=item["state"] != "closed",
            closed=optional_time(item.get("closed_at")),
            state=word(item["state"]),
            resolution=_resolution(item),
            type=word(item.get("type")),
            severity="" if severity == "UNKNOWN" else severity,
            reporter=self.pseudonym(word(item.get("author"), "username")),
            assignee=self.pseudonym(word(assignees[0], "username")),
            labels=words(item.get("labels")),
            versions=milestone,
            fix_versions=milestone,
            **self.from_text(item.get("title"), item.get("description")),
        )


def _resolution(item: Json) -> str:
    if word(item.get("_links"), "closed_as_duplicate_of"):
        return "duplicate"
    return "moved" if item.get("moved_to_id") else ""
