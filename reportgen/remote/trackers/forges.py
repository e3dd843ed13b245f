"""GitHub and GitLab, which list issues by last change, in pages that link to the next."""

import datetime as dt
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, ClassVar
from urllib.parse import quote

import httpx

from reportgen.errors import InputError
from reportgen.remote.client import (
    MALFORMED,
    Json,
    RefusedError,
    Reply,
    TooSlowError,
    as_list,
    text_of,
    texts_of,
)
from reportgen.remote.trackers.connector import Connector, Page
from reportgen.snapshot import ReleaseRecord, TicketRecord, iso, optional_time, utc_time

_NO_RELEASES = 'it has no releases; releases = "tags" under [tracker] uses its tags'
_GITHUB_HEADERS = {"Accept": "application/vnd.github+json", "X-GitHub-Api-Version": "2022-11-28"}
# Each divides the one before, so that a smaller page can start where a larger one ended.
_PAGE_SIZES = (100, 20, 5, 1)
_CLOSING = (
    "fragment closing on Issue { timelineItems(itemTypes: [CLOSED_EVENT], last: 1) { nodes { "
    "... on ClosedEvent { closer { ... on Commit { oid } "
    "... on PullRequest { mergeCommit { oid } } } } } } }"
)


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
                    position = iso(reached) if reached else None
                    yield Page(tickets, max(changes, default=None), position)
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


class GitHub(Forge):
    """The connector for the REST API of GitHub and GitHub Enterprise."""

    headers = _GITHUB_HEADERS
    _asks_closers = True

    def pages(self, since: dt.datetime | None, position: str | None) -> Iterator[Page]:
        for page in super().pages(since, position):
            closers = self._closers([each.id for each in page.tickets if not each.open])
            tickets = [replace(each, closer=closers.get(each.id, "")) for each in page.tickets]
            yield replace(page, tickets=tickets)

    def no_longer_public(self, stored: set[str]) -> set[str]:
        return set()  # an issue is as public as its repository

    def releases(self, known: Sequence[ReleaseRecord]) -> Iterator[ReleaseRecord]:
        found = set()
        try:
            for item in self._listing("releases"):
                if not item.get("draft"):
                    found.add(text_of(item["tag_name"]))
                    yield _release(item)
        except RefusedError as refusal:
            if refusal.status != 422 or not found:
                raise
            self.notes.append(f"GitHub lists only the newest {len(found):,} releases")
            yield from (release for release in known if release.name not in found)
        if not found:
            self.notes.append(_NO_RELEASES)

    def tags(self, known: Sequence[ReleaseRecord]) -> Iterator[ReleaseRecord]:
        dated = {release.name: release for release in known if release.date}
        for tag in self._listing("tags"):
            yield dated.get(text_of(tag)) or ReleaseRecord.at(text_of(tag), self._commit_time(tag))

    def _closers(self, numbers: list[str]) -> dict[str, str]:
        """The commit that closed each issue. Only GraphQL tells, and only to a token."""
        if not (numbers and self._asks_closers and self.client.credentials.variable):
            return {}
        owner, name = self.project.split("/")
        issues = " ".join(f"i{n}: issue(number: {n}) {{ ...closing }}" for n in map(int, numbers))
        query = (
            "query($owner: String!, $name: String!) "
            f"{{ repository(owner: $owner, name: $name) {{ {issues} }} }} {_CLOSING}"
        )
        request = {"query": query, "variables": {"owner": owner, "name": name}}
        url = httpx.URL(f"{self.client.api.removesuffix('/v3')}/graphql")
        try:
            found = self.client.post(url, request).body["data"]["repository"]
            return {number: _closer(found.get(f"i{number}")) for number in numbers}
        except (InputError, *MALFORMED):
            self._asks_closers = False
            self.notes.append("GitHub did not say which commits closed the issues")
            return {}

    def _issues_since(self, since: str | None) -> httpx.URL:
        query = {"state": "all", "per_page": 100, "sort": "updated", "direction": "asc"}
        window = {"since": since} if since else {}
        return self.client.url(f"/repos/{self.project}/issues", {**query, **window})

    def _listing(self, name: str) -> Iterator[Json]:
        """The releases or tags, in pages that get smaller whenever the server times out.

        A release comes with all its assets, so a page of them can be more than GitHub can make.
        """
        passed = 0
        for size in _PAGE_SIZES:
            query = {"per_page": size, "page": passed // size + 1}
            url = self.client.url(f"/repos/{self.project}/{name}", query)
            with suppress(TooSlowError):
                for reply in self._linked_pages(url, can_shrink=size > 1):
                    yield from as_list(reply.body)
                    passed += size
                return

    def _commit_time(self, tag: Json) -> str:
        sha = quote(tag["commit"]["sha"], safe="")
        url = self.client.url(f"/repos/{self.project}/commits/{sha}")
        return text_of(self.client.get(url, self.headers).body["commit"]["committer"]["date"])

    def _ticket(self, item: Json) -> TicketRecord:
        return TicketRecord(
            id=str(item["number"]),
            resolution=text_of(item.get("state_reason")),
            reporter=self.pseudonym(text_of(item.get("user"), "login")),
            **self._shared_fields(item, "login"),
            **self.from_text(item.get("title"), item.get("body")),
        )


def _closer(issue: Json | None) -> str:
    """The hash of the commit, or of the pull request's merge commit, that last closed an issue."""
    events = issue["timelineItems"]["nodes"] if issue else None
    closer = (events and events[-1] and events[-1].get("closer")) or {}
    return text_of(closer.get("mergeCommit") or closer, "oid")


def _release(item: Json) -> ReleaseRecord:
    time = item.get("published_at")  # created_at is the commit's date
    return ReleaseRecord.at(text_of(item["tag_name"]), time, bool(item.get("prerelease")))


class GitLab(Forge):
    """The connector for the REST API of GitLab.com and self-managed GitLab."""

    def releases(self, known: Sequence[ReleaseRecord]) -> list[ReleaseRecord]:
        found = [
            ReleaseRecord.at(text_of(item["tag_name"]), item.get("released_at"))
            for item in self._listing("releases")
            if not item.get("upcoming_release")
        ]
        if not found:
            self.notes.append(_NO_RELEASES)
        return found

    def tags(self, known: Sequence[ReleaseRecord]) -> list[ReleaseRecord]:
        return [
            ReleaseRecord.at(text_of(tag), text_of(tag.get("commit"), "committed_date"))
            for tag in self._listing("repository/tags")
        ]

    def no_longer_public(self, stored: set[str]) -> set[str]:
        # A listing cannot be cut down to ids, so first count. GitLab counts up to 10,000.
        url = self._issues_since(None).copy_merge_params({"confidential": "false", "per_page": 1})
        if self.client.get(url).headers.get("x-total") == str(len(stored)):
            return set()
        pages = self.pages(None, None)
        return stored - {each.id for page in pages for each in page.tickets if not each.restricted}

    def _url(self, name: str, **query: str) -> httpx.URL:
        path = f"/projects/{quote(self.project, safe='')}/{name}"
        return self.client.url(path, {"per_page": 100, **query})

    def _issues_since(self, since: str | None) -> httpx.URL:
        window = {"updated_after": since} if since else {}
        return self._url(
            "issues", state="all", scope="all", order_by="updated_at", sort="asc", **window
        )

    def _listing(self, name: str) -> Iterator[Json]:
        for reply in self._linked_pages(self._url(name)):
            yield from as_list(reply.body)

    def _ticket(self, item: Json) -> TicketRecord:
        severity = text_of(item.get("severity"))
        return TicketRecord(
            id=str(item["iid"]),
            resolution=_gitlab_resolution(item),
            severity="" if severity == "UNKNOWN" else severity,
            reporter=self.pseudonym(text_of(item.get("author"), "username")),
            **self._shared_fields(item, "username"),
            **self.from_text(item.get("title"), item.get("description"), item.get("confidential")),
        )


def _gitlab_resolution(item: Json) -> str:
    if text_of(item.get("_links"), "closed_as_duplicate_of"):
        return "duplicate"
    return "moved" if item.get("moved_to_id") else ""
