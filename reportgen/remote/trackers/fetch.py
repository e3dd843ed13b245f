"""Bringing one project's snapshot up to date."""

import datetime as dt
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import httpx

from reportgen.errors import InputError
from reportgen.manifest.inputs import Tracker
from reportgen.manifest.schema import Project
from reportgen.remote.client import MALFORMED, RefusedError, WallClock, longest_wait
from reportgen.remote.storage import snapshot_path, sole_writer
from reportgen.remote.trackers.address import NAMES, address_of
from reportgen.remote.trackers.bugzilla import Bugzilla
from reportgen.remote.trackers.connector import Connector, TrackerClient
from reportgen.remote.trackers.credentials import credentials_for
from reportgen.remote.trackers.forges import GitHub, GitLab
from reportgen.remote.trackers.jira import Jira
from reportgen.remote.trackers.journal import Download, Journal
from reportgen.snapshot import (
    REVISION,
    ReleaseRecord,
    Snapshot,
    TicketRecord,
    read_snapshot,
    write_snapshot,
)
from reportgen.wording import plural

CONNECTORS: dict[str, type[Connector]] = {
    "github": GitHub,
    "gitlab": GitLab,
    "jira": Jira,
    "bugzilla": Bugzilla,
}
# Search indexes and replicas lag behind writes, so each update looks back this far.
OVERLAP = dt.timedelta(minutes=10)


@dataclass(frozen=True)
class FetchOutcome:
    """What a fetch changed."""

    path: Path
    full: bool
    tickets: int
    added: int
    changed: int
    removed: int
    releases: int
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        counts = (
            f"{plural(self.tickets, 'ticket')} ({self.added:,} new, {self.changed:,} changed, "
            f"{self.removed:,} gone) and {plural(self.releases, 'release')} in {self.path.name}"
        )
        return "; ".join((counts, *self.notes))


def fetch_project(
    project: Project,
    *,
    full: bool = False,
    progress: Callable[[str], None] = lambda line: None,
    environ: Mapping[str, str] = os.environ,
    clock: WallClock | None = None,
) -> FetchOutcome:
    """Update the snapshot, or raise InputError. It changes only once every ticket has come.

    `full` downloads every ticket, rather than those changed since the last fetch.
    """
    tracker, clock = project.manifest.tracker, clock or WallClock()
    if tracker is None:
        raise InputError(project.origin, "there is no [tracker]", "Add one, with its url.")
    try:
        address = address_of(tracker)
    except InputError as error:
        raise InputError(f"{project.origin}, tracker.url", error.cause, error.remedy) from None
    path = snapshot_path(project)
    credentials = credentials_for(address.kind, address.api, environ)
    progress(f"fetching {address.url} with {credentials.variable or 'no token'}")
    if credentials.withheld:
        progress(f"not for this host, so not sent: {', '.join(credentials.withheld)}")
    client = TrackerClient(address, credentials, clock, longest_wait(environ), progress)
    try:
        with closing(client), sole_writer(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            shown = project.manifest.show_titles, project.manifest.show_restricted
            connector = CONNECTORS[address.kind](client, *shown)
            return _Fetch(tracker, connector, path).run(full)
    except OSError as error:
        cause = f"the snapshot cannot be written ({error.strerror})"
        raise InputError(path, cause, "Check the folder's permissions and free space.") from None


class _Fetch:
    """One update of one snapshot."""

    def __init__(self, tracker: Tracker, connector: Connector, path: Path) -> None:
        self.tracker, self.connector, self.path = tracker, connector, path
        self.client = client = connector.client
        self.address, self.clock, self.progress = client.address, client.clock, client.progress
        self.contents = REVISION, connector.titles, connector.shows_restricted
        self.resumed = False
        self.journal = Journal(path)

    def run(self, full: bool) -> FetchOutcome:
        previous = self._previous(full)
        with self._explaining_failure(), self._checking_replies():
            self.connector.connect()
            download = self._tickets(None if full else self._changes_since(previous))
            if download.since is None and previous.tickets and not download.tickets:
                raise self._all_gone(previous)
            current = _merged(previous, download)
            if (download.since or self.resumed) and not self.connector.shows_restricted:
                current = self._hiding_the_restricted(current)
        current = self._save_with_releases(current)
        before = {ticket.id: ticket for ticket in previous.tickets}
        after = {ticket.id: ticket for ticket in current.tickets}
        return FetchOutcome(
            path=self.path,
            full=download.since is None,
            tickets=len(after),
            added=len(after.keys() - before.keys()),
            changed=sum(before[key] != after[key] for key in before.keys() & after.keys()),
            removed=len(before.keys() - after.keys()),
            releases=len(current.releases),
            notes=tuple(self.connector.notes),
        )

    def _previous(self, full: bool) -> Snapshot:
        """The snapshot to build on; an empty one if there is none of this project."""
        empty = Snapshot(self.address.kind, self.address.url, self.clock.now())
        if not self.path.exists():
            return empty
        try:
            previous = read_snapshot(self.path)
        except InputError:
            if full:
                return empty
            raise
        if (previous.tracker, previous.url) != (empty.tracker, empty.url):
            self.connector.notes.append("it replaces a snapshot taken from another address")
            return empty
        return previous

    def _changes_since(self, previous: Snapshot) -> dt.datetime | None:
        """The time from which to ask for changes; None if everything must be downloaded."""
        if previous.last_change is None or previous.last_full is None:
            return None
        if (previous.revision, previous.titles, previous.shows_restricted) != self.contents:
            self.progress("the snapshot holds other fields than are now stored; downloading all")
            return None
        age = (self.clock.now() - previous.last_full).days
        if 0 < self.tracker.full_refresh_days <= age:
            self.progress(f"the last full download was {age} days ago; making another")
            return None
        return previous.last_change - OVERLAP

    def _tickets(self, since: dt.datetime | None) -> Download:
        earlier = self.journal.recover()
        # An unfinished full download serves whatever is asked for now.
        same = earlier and (earlier.url, earlier.contents) == (self.address.url, self.contents)
        if earlier and same and earlier.since in (None, since):
            self.progress(f"resuming after {plural(len(earlier.tickets), 'ticket')}")
            self.resumed = self._resume(earlier)
            if self.resumed:
                return earlier
        self.journal.discard()
        download = Download(self.address.url, since, self.clock.now(), self.contents)
        self._download_rest(download)
        return download

    def _resume(self, download: Download) -> bool:
        """Finish an interrupted download. Returns False if it has to start again."""
        position, now = download.position, self.clock.now()
        try:
            self._download_rest(download)
        except RefusedError as refusal:
            # Jira refuses to go on from a ticket that has since been deleted.
            if refusal.status != 400 or download.position != position:
                raise
            self.progress("the server cannot go on from there; starting again")
            return False
        # Tickets from the earlier run may have changed since.
        for page in self.connector.pages(download.started - OVERLAP, None):
            download.add(page)
        download.started = now
        return True

    def _download_rest(self, download: Download) -> None:
        for page in self.connector.pages(download.since, download.position):
            self.journal.record(download, page)
            download.add(page)
            self.progress(f"{plural(len(download.tickets), 'ticket')} downloaded")

    def _hiding_the_restricted(self, snapshot: Snapshot) -> Snapshot:
        """The snapshot, with the tickets marked that have been restricted since they were stored.

        One that is gone from sight may only have been deleted, but nothing tells the two apart.
        """
        public = {ticket.id for ticket in snapshot.tickets if not ticket.restricted}
        hidden = self.connector.no_longer_public(public)
        if hidden:
            gone = plural(len(hidden), "ticket")
            self.connector.notes.append(f"{gone} no longer public will be counted but not named")
        tickets = (
            replace(each, restricted=True, title="") if each.id in hidden else each
            for each in snapshot.tickets
        )
        return replace(snapshot, tickets=tuple(tickets))

    def _save_with_releases(self, snapshot: Snapshot) -> Snapshot:
        """Write the snapshot even if the releases fail, so that no request has to be made again."""
        found: dict[str, ReleaseRecord] = {}
        try:
            with self._checking_replies():
                for release in self._releases(snapshot.releases):
                    found[release.name] = release
        except (InputError, KeyboardInterrupt) as error:
            if not snapshot.tickets:  # nothing to keep, and the project may not exist
                raise
            known = {release.name: release for release in snapshot.releases} | found
            self._save(snapshot, known)
            if isinstance(error, KeyboardInterrupt):
                raise
            remedy = (
                f"{error.remedy} The tickets were saved, with the "
                f"{plural(len(known), 'release')} known so far. "
                'To do without releases, set releases = "none" in [tracker].'
            )
            cause = f"the {self.tracker.releases} are incomplete: {error.cause}"
            raise InputError(error.where, cause, remedy) from None
        return self._save(snapshot, found)

    def _save(self, snapshot: Snapshot, releases: dict[str, ReleaseRecord]) -> Snapshot:
        snapshot = replace(snapshot, releases=tuple(releases.values()))
        write_snapshot(self.path, snapshot)
        self.journal.discard()
        return snapshot

    def _releases(self, known: tuple[ReleaseRecord, ...]) -> Iterable[ReleaseRecord]:
        if self.tracker.releases == "none":
            return ()
        self.progress(f"listing {self.tracker.releases}")
        if self.tracker.releases == "tags":
            return self.connector.tags(known)
        return self.connector.releases(known)

    def _all_gone(self, previous: Snapshot) -> InputError:
        cause = f"the tracker shows no tickets, where there were {len(previous.tickets):,}"
        remedy = f"{self.client.sign_in_advice()} If they are really gone, delete the snapshot."
        return self.client.error(cause, remedy)

    @contextmanager
    def _checking_replies(self) -> Iterator[None]:
        try:
            yield
        except MALFORMED as error:
            cause = f"the reply is not what {NAMES[self.address.kind]} sends ({error!r})"
            raise self.client.error(cause, "Check the URL and kind.") from None
        except httpx.InvalidURL:
            cause = "the server sent a link that is not a web address"
            raise self.client.error(cause, "Check the URL and kind.") from None

    @contextmanager
    def _explaining_failure(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if self.path.exists():
                error.remedy += " The previous snapshot is unchanged."
            if self.journal.path.exists():
                error.remedy += " The next fetch resumes where this one stopped."
            raise


def _merged(previous: Snapshot, download: Download) -> Snapshot:
    full = download.since is None
    before = {ticket.id: ticket for ticket in previous.tickets}
    fresh = {key: _keeping_closer(new, before.get(key)) for key, new in download.tickets.items()}
    last_change = download.last_change or previous.last_change
    return replace(
        previous,
        taken=download.started,
        tickets=tuple((fresh if full else before | fresh).values()),
        # No later than the start: a ticket may have changed just after its page was read.
        last_change=min(last_change, download.started) if last_change else None,
        last_full=download.started if full else previous.last_full,
        revision=download.contents[0],
        titles=download.contents[1],
        shows_restricted=download.contents[2],
    )


def _keeping_closer(new: TicketRecord, old: TicketRecord | None) -> TicketRecord:
    """A fetch with no token learns no closers, and must not lose those of an earlier one."""
    if old and old.closer and not (new.closer or new.open) and new.closed == old.closed:
        return replace(new, closer=old.closer)
    return new
