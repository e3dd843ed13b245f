"""GitHub and GitHub Enterprise."""

import datetime as dt
from collections.abc import Iterator, Sequence
from urllib.parse import quote

import httpx

from reportgen.remote.client import RefusedError
from reportgen.remote.replies import Json, day, word, words
from reportgen.remote.trackers.connector import NO_RELEASES, Connector, Page
from reportgen.remote.trackers.paging import by_last_change, by_shrinking_page
from reportgen.snapshot import ReleaseRecord, TicketRecord, optional_time, utc_time

_HEADERS = {"Accept": "application/vnd.github+json", "X-GitHub-Api-Version": "2022-11-28"}


class GitHub(Connector):
    """The connector for GitHub's REST API."""

    def pages(self, since: dt.datetime | None, position: str | None) -> Iterator[Page]:
        start = optional_time(position) or since
        return by_last_change(self.client, self._issues_since, start, _HEADERS, self._tickets)

    def releases(self, known: Sequence[ReleaseRecord]) -> Iterator[ReleaseRecord]:
        found = set()
        try:
            for item in self._listing("releases"):
                if not item.get("draft"):
                    found.add(word(item["tag_name"]))
                    yield _release(item)
        except RefusedError as refusal:
            if refusal.status != 422 or not found:
                raise
            self.notes.append(f"GitHub lists only the newest {len(found):,} releases")
            yield from (release for release in known if release.name not in found)
        if not found:
            self.notes.append(NO_RELEASES)

    def tags(self, known: Sequence[ReleaseRecord]) -> Iterator[ReleaseRecord]:
        dates = {release.name: release.date for release in known}
        for tag in self._listing("tags"):
            yield ReleaseRecord(word(tag), dates.get(word(tag)) or self._commit_date(tag))

    def _issues_since(self, since: str | None) -> httpx.URL:
        query = {"state": "all", "per_page": 100, "sort": "updated", "direction": "asc"}
        window = {"since": since} if since else {}
        return self.client.url(f"/repos/{self.project}/issues", {**query, **window})

    def _listing(self, name: str) -> Iterator[Json]:
        # A release comes with all its assets, so a page of them can be more than GitHub can make.
        url = self.client.url(f"/repos/{self.project}/{name}")
        return by_shrinking_page(self.client, url, _HEADERS)

    def _commit_date(self, tag: Json) -> dt.date:
        sha = quote(tag["commit"]["sha"], safe="")
        reply = self.client.get(self.client.url(f"/repos/{self.project}/commits/{sha}"), _HEADERS)
        return utc_time(reply.body["commit"]["committer"]["date"]).date()

    def _tickets(self, items: list[Json]) -> list[TicketRecord]:
        return [self._ticket(item) for item in items if "pull_request" not in item]

    def _ticket(self, item: Json) -> TicketRecord:
        assignees = item.get("assignees") or [item.get("assignee")]
        milestone = words([item.get("milestone")], "title")
        return TicketRecord(
            id=str(item["number"]),
            opened=utc_time(item["created_at"]),
            open=item["state"] != "closed",
            closed=optional_time(item.get("closed_at")),
            state=word(item["state"]),
            resolution=word(item.get("state_reason")),
            type=word(item.get("type")),
            reporter=self.pseudonym(word(item.get("user"), "login")),
            assignee=self.pseudonym(word(assignees[0], "login")),
            labels=words(item.get("labels")),
            versions=milestone,
            fix_versions=milestone,
            **self.from_text(item.get("title"), item.get("body")),
        )


def _release(item: Json) -> ReleaseRecord:
    date = day(item.get("published_at"))  # created_at is the commit's date
    return ReleaseRecord(word(item["tag_name"]), date, bool(item.get("prerelease")))
