"""GitHub and GitHub Enterprise."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from urllib.parse import quote

import httpx

from reportgen.errors import InputError
from reportgen.remote.client import RefusedError, TooSlowError
from reportgen.remote.replies import MALFORMED, Json, as_list, text_of
from reportgen.remote.trackers.connector import Page
from reportgen.remote.trackers.forge import NO_RELEASES, Forge
from reportgen.snapshot import ReleaseRecord, TicketRecord

_HEADERS = {"Accept": "application/vnd.github+json", "X-GitHub-Api-Version": "2022-11-28"}
# Each divides the one before, so that a smaller page can start where a larger one ended.
_PAGE_SIZES = (100, 20, 5, 1)
_CLOSING = (
    "fragment closing on Issue { timelineItems(itemTypes: [CLOSED_EVENT], last: 1) { nodes { "
    "... on ClosedEvent { closer { ... on Commit { oid } "
    "... on PullRequest { mergeCommit { oid } } } } } } }"
)


class GitHub(Forge):
    """The connector for GitHub's REST API."""

    headers = _HEADERS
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
            self.notes.append(NO_RELEASES)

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
        url = httpx.URL(f"{self.client.api.removesuffix('/v3')}/graphql")
        try:
            reply = self.client.post(
                url, {"query": query, "variables": {"owner": owner, "name": name}}
            )
            found = reply.body["data"]["repository"]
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
        reply = self.client.get(self.client.url(f"/repos/{self.project}/commits/{sha}"), _HEADERS)
        return text_of(reply.body["commit"]["committer"]["date"])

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
