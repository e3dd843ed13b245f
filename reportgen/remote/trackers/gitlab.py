"""GitLab.com and self-managed GitLab."""

from collections.abc import Iterator, Sequence
from urllib.parse import quote

import httpx

from reportgen.remote.replies import Json, as_list, text_of
from reportgen.remote.trackers.forge import NO_RELEASES, Forge
from reportgen.snapshot import ReleaseRecord, TicketRecord


class GitLab(Forge):
    """The connector for GitLab's REST API."""

    def releases(self, known: Sequence[ReleaseRecord]) -> list[ReleaseRecord]:
        found = [
            ReleaseRecord.at(text_of(item["tag_name"]), item.get("released_at"))
            for item in self._listing("releases")
            if not item.get("upcoming_release")
        ]
        if not found:
            self.notes.append(NO_RELEASES)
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
            resolution=_resolution(item),
            severity="" if severity == "UNKNOWN" else severity,
            reporter=self.pseudonym(text_of(item.get("author"), "username")),
            **self._shared_fields(item, "username"),
            **self.from_text(item.get("title"), item.get("description"), item.get("confidential")),
        )


def _resolution(item: Json) -> str:
    if text_of(item.get("_links"), "closed_as_duplicate_of"):
        return "duplicate"
    return "moved" if item.get("moved_to_id") else ""
