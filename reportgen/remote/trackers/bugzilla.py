"""Bugzilla 5 and later, Mozilla's and Red Hat's."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from reportgen.remote.client import Json, RefusedError, as_list, text_of, texts_of
from reportgen.remote.trackers.connector import Connector, Page, TrackerClient
from reportgen.snapshot import ReleaseRecord, TicketRecord, iso, optional_time, utc_time

_FIELDS = (
    "id,creation_time,last_change_time,cf_last_resolved,is_open,status,resolution,type,"
    "severity,priority,op_sys,keywords,component,version,creator,assigned_to,cf_last_closed,"
    "target_milestone,summary,groups"
)
_VISIBILITY = "id,groups"
_PAGE_SIZE, _LIGHT_PAGE_SIZE = 500, 10_000
_HISTORIES_PER_REQUEST = 100
_UNSET = ("---", "--", "unspecified", "Unspecified")
_KEY_HEADER = "X-BUGZILLA-API-KEY"
_NOT_SIGNED_IN = (410, 505)  # Bugzilla's codes: login_required, user_access_by_id_denied


class Bugzilla(Connector):
    """The connector for Bugzilla's REST API."""

    def connect(self) -> None:
        """Find the API, and the form in which it takes a key. Installations differ in both."""
        client, credentials = self.client, self.client.credentials
        client.credentials = replace(credentials, headers={})
        version = _locate_api(client)
        client.credentials = credentials
        if not credentials.variable or ".rh" in version:  # Red Hat's takes only a bearer token
            return
        key = credentials.headers["Authorization"].removeprefix("Bearer ")
        client.credentials = replace(credentials, headers={_KEY_HEADER: key})
        if _ignores_key(client):
            query = {"Bugzilla_api_key": key}
            client.credentials = replace(credentials, headers={}, query=query)

    def pages(self, since: dt.datetime | None, position: str | None) -> Iterator[Page]:
        bugs: list[Json] = []
        for bugs in self._by_id(partial(self._search, _FIELDS, since), position):
            closed = self._close_times([bug for bug in bugs if not _is_open(bug)])
            yield Page(
                [self._ticket(bug, closed.get(bug["id"])) for bug in bugs],
                max(utc_time(bug["last_change_time"]) for bug in bugs),
                str(bugs[-1]["id"]),
            )
        # A product that is misspelt or hidden from us also gives an empty list.
        if not bugs and not self.client.read("/product", names=self.project)["products"]:
            remedy = f"Check its spelling. {self.client.sign_in_advice()}"
            raise self.client.error(f"there is no product {self.project!r} to be seen", remedy)

    def releases(self, known: Sequence[ReleaseRecord]) -> list[ReleaseRecord]:
        return []  # Bugzilla's versions have no dates, and need not have been released

    def no_longer_public(self, stored: set[str]) -> set[str]:
        bugs = chain.from_iterable(self._by_id(partial(self._search, _VISIBILITY, None), None))
        return stored - {str(bug["id"]) for bug in bugs if not bug.get("groups")}

    def _search(
        self, fields: str, since: dt.datetime | None, after: str | None, offset: int
    ) -> tuple[list[Json], None]:
        query: Json = {"product": self.project, "component": self.client.address.components}
        if since:
            query["last_change_time"] = iso(since)
        if after:
            query |= {"f1": "bug_id", "o1": "greaterthan", "v1": int(after)}
        limit = _LIGHT_PAGE_SIZE if fields == _VISIBILITY else _PAGE_SIZE
        body = self.client.read(
            "/bug", **query, order="bug_id", limit=limit, offset=offset, include_fields=fields
        )
        return as_list(body["bugs"]), None

    def _close_times(self, bugs: list[Json]) -> dict[int, dt.datetime | None]:
        """Close times by id: a field on Mozilla's and Red Hat's, else from each bug's history."""
        times = {
            bug["id"]: optional_time(bug.get("cf_last_resolved") or bug.get("cf_last_closed"))
            for bug in bugs
        }
        wanted = [int(number) for number, time in times.items() if time is None]
        while wanted:
            batch = wanted[:_HISTORIES_PER_REQUEST]
            histories = as_list(self.client.read(f"/bug/{batch[0]}/history", ids=batch)["bugs"])
            answered = {bug["id"]: _last_resolved(bug["history"]) for bug in histories}
            times |= answered
            # A server that takes one bug at a time answers for the first alone.
            wanted = [number for number in wanted[1:] if number not in answered]
        return times

    def _ticket(self, bug: Json, closed: dt.datetime | None) -> TicketRecord:
        return TicketRecord(
            id=str(bug["id"]),
            opened=utc_time(bug["creation_time"]),
            open=_is_open(bug),
            closed=closed,
            state=text_of(bug.get("status")),
            resolution=_choice(bug.get("resolution")),
            type=_choice(bug.get("type")),
            severity=_choice(bug.get("severity")),
            priority=_choice(bug.get("priority")),
            platform=_choice(bug.get("op_sys")),
            reporter=self.pseudonym(bug.get("creator")),
            assignee=self.pseudonym(bug.get("assigned_to")),
            labels=texts_of(bug.get("keywords")),
            components=_choices(bug.get("component")),
            versions=_choices(bug.get("version")),
            fix_versions=_choices(bug.get("target_milestone")),
            **self.from_text(bug.get("summary"), restricted=bug.get("groups")),
        )


def _is_open(bug: Json) -> bool:
    return bool(bug.get("is_open", not _choice(bug.get("resolution"))))


def _last_resolved(history: list[Json]) -> dt.datetime | None:
    """When it last went from no resolution to one. Verifying or relabelling it is not that."""
    times = [
        utc_time(event["when"])
        for event in history
        for change in event["changes"]
        if change["field_name"] == "resolution"
        and _choice(change.get("added"))
        and not _choice(change.get("removed"))
    ]
    return max(times, default=None)


def _choice(value: Any) -> str:
    return "" if text_of(value) in _UNSET else text_of(value)


def _choices(value: Any) -> tuple[str, ...]:
    """The values of a field that some installations make a list, such as the component."""
    return texts_of(map(_choice, value if isinstance(value, list) else [value]))


def _locate_api(client: TrackerClient) -> str:
    """Point the client at /rest, or at rest.cgi where that is not set up. Returns the version."""
    usual = client.api
    for api in (usual, f"{usual}.cgi") if usual.endswith("/rest") else (usual,):
        client.api = api
        try:
            return str(client.read("/version")["version"])
        except RefusedError as refusal:
            if refusal.status != 404:
                return ""
    client.api = usual
    return ""


def _ignores_key(client: TrackerClient) -> bool:
    """Whether a key in the header is ignored: stock 5.0 and 5.2 then list only the public bugs."""
    try:
        client.read("/user", ids=1, include_fields="id")  # needs a sign-in
    except RefusedError as refusal:
        # With no code it was not Bugzilla that refused, and only the URL is sure to work.
        return refusal.code is None or refusal.code in _NOT_SIGNED_IN
    return False
