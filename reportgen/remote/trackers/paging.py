"""Ways through a long listing that lose nothing when tickets change along the way.

Page numbers do lose tickets: when one on an earlier page is edited or deleted, the rest move up.
Servers also refuse deep pages. So each request says where the last one ended.
"""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress

import httpx

from reportgen.errors import InputError
from reportgen.remote.client import RefusedError, TooSlowError
from reportgen.remote.replies import Json, Reply, objects
from reportgen.remote.trackers.connector import Page, TrackerClient
from reportgen.snapshot import TicketRecord, iso, utc_time

# Given the id to start after and an offset: the tickets, and how many match if the server says.
Search = Callable[[str | None, int], tuple[list[Json], int | None]]
# Each divides the one before, so that a smaller page can start where a larger one ended.
_PAGE_SIZES = (100, 20, 5, 1)


def by_link(
    client: TrackerClient, url: httpx.URL, headers: Mapping[str, str], *, can_shrink: bool = False
) -> Iterator[Reply]:
    """The pages of a listing, following each one's link to the next."""
    visited = set()
    while url not in visited:
        visited.add(url)
        reply = client.get(url, headers, can_shrink=can_shrink)
        yield reply
        following = _next_url(reply)
        if following is None:
            return
        url = following
    raise repeating(client)


def by_shrinking_page(
    client: TrackerClient, url: httpx.URL, headers: Mapping[str, str]
) -> Iterator[Json]:
    """The items of a listing with numbered pages, which get smaller if the server times out."""
    passed = 0
    for size in _PAGE_SIZES:
        start = url.copy_merge_params({"per_page": size, "page": passed // size + 1})
        with suppress(TooSlowError):
            for reply in by_link(client, start, headers, can_shrink=size > 1):
                yield from objects(reply.body)
                passed += size
            return


def by_last_change(
    client: TrackerClient,
    listing_since: Callable[[str | None], httpx.URL],
    since: dt.datetime | None,
    headers: Mapping[str, str],
    tickets_in: Callable[[list[Json]], list[TicketRecord]],
) -> Iterator[Page]:
    """Pages of a listing sorted by `updated_at`. Each one's position is the time it reaches."""
    reached = since
    while True:
        since = reached
        # A second early, in case the server's bound is exclusive.
        url = listing_since(iso(since - dt.timedelta(seconds=1)) if since else None)
        try:
            for reply in by_link(client, url, headers):
                items = objects(reply.body)
                changes = [utc_time(item["updated_at"]) for item in items]
                reached = _advance(reached, changes)
                position = iso(reached) if reached else None
                yield Page(tickets_in(items), max(changes, default=None), position)
                following = _next_url(reply)
                if following is None:
                    return
                if reached != since and not {"after", "cursor"} & set(following.params):
                    break  # the link is a page number: ask by time instead
        except RefusedError as refusal:
            too_deep = refusal.status in (405, 422)
            if not too_deep or reached == since:
                raise


def by_id(client: TrackerClient, search: Search, after: str | None) -> Iterator[list[Json]]:
    """Pages of a listing sorted by `id`. A short page is not the end: servers cap silently."""
    seen: set[str] = set()
    offset = 0
    while True:
        items, total = search(after, offset)
        if not items:
            if total is not None and offset < total:
                cause = f"the server holds back {total - offset} of the tickets that it counts"
                raise client.error(cause, "Try again later, or ask its administrator.")
            return
        ids = [str(item["id"]) for item in items]
        if offset and seen.issuperset(ids):
            raise repeating(client)
        yield items
        if total is not None and offset + len(items) >= total:
            return
        if offset or seen.intersection(ids):
            offset += len(items)  # the server ignores `after`, which leaves only counting
        else:
            after = ids[-1]
        seen.update(ids)


def repeating(client: TrackerClient) -> InputError:
    """The error for a listing that never ends."""
    return client.error("the server sends the same page again and again", "Try again later.")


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
