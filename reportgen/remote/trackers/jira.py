"""Jira Cloud and Jira Data Center."""

import datetime as dt
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import chain
from typing import Any

from reportgen.remote.client import Json, as_list, text_of, texts_of
from reportgen.remote.trackers.connector import Connector, Page
from reportgen.snapshot import ReleaseRecord, TicketRecord, optional_time, utc_time

_FIELDS = (
    "created,updated,resolutiondate,status,resolution,issuetype,priority,"
    "labels,components,versions,fixVersions,reporter,assignee,summary,environment,security"
)
_PAGE_SIZE = 1000  # the server lowers it as it sees fit


class Jira(Connector):
    """The connector for Jira's REST API."""

    def pages(self, since: dt.datetime | None, position: str | None) -> Iterator[Page]:
        if self.client.credentials.variable:
            self.client.read("/2/myself")  # unlike a search, this fails on a bad token
        for items in self._search(_FIELDS, since, position):
            yield Page(
                [self._ticket(item) for item in items],
                max(utc_time(item["fields"]["updated"]) for item in items),
                str(items[-1]["id"]),
            )

    def releases(self, known: Sequence[ReleaseRecord]) -> list[ReleaseRecord]:
        return [
            ReleaseRecord(text_of(version), _release_date(version))
            for version in as_list(self.client.read(f"/2/project/{self.project}/versions"))
            if version.get("released")  # otherwise its date is a plan
        ]

    def no_longer_public(self, stored: set[str]) -> set[str]:
        items = chain.from_iterable(self._search("security", None, None))
        return stored - {each["key"] for each in items if not _is_restricted(each)}

    def _search(
        self, fields: str, since: dt.datetime | None, after: str | None
    ) -> Iterator[list[Json]]:
        if self._is_cloud:
            return self._search_cloud(fields, since, after)
        return self._by_id(partial(self._search_data_center, fields, since), after)

    @cached_property
    def _is_cloud(self) -> bool:
        return self.client.read("/2/serverInfo").get("deploymentType") == "Cloud"

    def _search_cloud(
        self, fields: str, since: dt.datetime | None, after: str | None
    ) -> Iterator[list[Json]]:
        query = {"jql": self._jql(since, after), "fields": fields, "maxResults": _PAGE_SIZE}
        tokens = set()
        while True:
            body = self.client.read("/3/search/jql", **query)
            if items := as_list(body["issues"]):
                yield items
            token = body.get("nextPageToken")
            if not token or body.get("isLast"):
                break
            if token in tokens:
                raise self._endless_listing()
            tokens.add(token)
            query["nextPageToken"] = token
        if not items and not tokens:
            # Cloud answers for a project we may not see as for an empty one; this is refused.
            self.releases(())

    def _search_data_center(
        self, fields: str, since: dt.datetime | None, after: str | None, offset: int
    ) -> tuple[list[Json], int]:
        jql = self._jql(since, after)
        body = self.client.read(
            "/2/search", jql=jql, fields=fields, maxResults=_PAGE_SIZE, startAt=offset
        )
        return as_list(body["issues"]), int(body["total"])

    def _jql(self, since: dt.datetime | None, after: str | None) -> str:
        # The key is letters, digits and underscores; quoted, it may also be a word such as AND.
        terms = [f'project = "{self.project}"']
        if since:
            # In milliseconds, since a written date is read in the account's own time zone.
            terms.append(f"updated >= {int(since.timestamp()) * 1000}")
        if after:
            terms.append(f"id > {int(after)}")
        return " AND ".join(terms) + " ORDER BY id ASC"

    def _ticket(self, item: Json) -> TicketRecord:
        key, fields = item["key"], item["fields"]
        if not key.startswith(f"{self.project}-"):
            # Carrying on would store each changed ticket under both its old key and its new one.
            cause = f"the project's key has changed: a ticket is now {key}"
            raise self.client.error(cause, "Put the new key in url under [tracker].")
        status = fields.get("status") or {}
        category = text_of(status.get("statusCategory"), "key")
        resolved = fields.get("resolution") or fields.get("resolutiondate")
        return TicketRecord(
            id=key,
            opened=utc_time(fields["created"]),
            open=category != "done" if category not in ("", "undefined") else not resolved,
            closed=optional_time(fields.get("resolutiondate")),
            state=text_of(status),
            resolution=text_of(fields.get("resolution")),
            type=text_of(fields.get("issuetype")),
            priority=text_of(fields.get("priority")),
            reporter=self.pseudonym(_identity(fields.get("reporter"))),
            assignee=self.pseudonym(_identity(fields.get("assignee"))),
            labels=texts_of(fields.get("labels")),
            components=texts_of(fields.get("components")),
            versions=texts_of(fields.get("versions")),
            fix_versions=texts_of(fields.get("fixVersions")),
            **self.from_text(
                fields.get("summary"), _as_form(fields.get("environment")), _is_restricted(item)
            ),
        )


def _is_restricted(item: Json) -> bool:
    """Whether it has a security level, other than one that is called Public."""
    level = (item.get("fields") or {}).get("security")
    return bool(level) and text_of(level).casefold() != "public"


def _identity(user: Json | None) -> str:
    known_as = (text_of(user, key) for key in ("accountId", "key", "name", "displayName"))
    return next(filter(None, known_as), "")


def _release_date(version: Json) -> dt.date | None:
    return dt.date.fromisoformat(version["releaseDate"]) if version.get("releaseDate") else None


def _as_form(environment: Any) -> str:
    """Jira's environment as the answer to a form's question. Cloud gives it as a document tree."""
    return f"### Platform\n{' '.join(_text_in(environment).split())}" if environment else ""


def _text_in(node: Any) -> str:
    if not isinstance(node, dict):
        return text_of(node)
    return " ".join([text_of(node.get("text")), *map(_text_in, node.get("content") or ())])
