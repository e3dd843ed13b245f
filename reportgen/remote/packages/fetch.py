"""Bringing packages' records up to date, and the snapshots of a lock file's trackers."""

import datetime as dt
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from reportgen.dependencies.known import package_named_by
from reportgen.dependencies.listing import Dependency, Listing, snapshot_of
from reportgen.dependencies.record import PackageRecord, read_record, write_record
from reportgen.errors import InputError
from reportgen.manifest.inputs import Tracker
from reportgen.manifest.schema import Project
from reportgen.remote.client import (
    MALFORMED,
    Credentials,
    JsonClient,
    RefusedError,
    UnreachableError,
    WallClock,
    longest_wait,
)
from reportgen.remote.packages import lookups
from reportgen.remote.storage import record_path, sole_writer, store_path, writable_path
from reportgen.remote.trackers.address import address_of, tracker_among
from reportgen.remote.trackers.fetch import fetch_project
from reportgen.wording import plural

_GONE = (404, 410, 451)


@dataclass
class Fetcher:
    """One run's look-ups. A failure is added to `errors`, and stops nothing else."""

    full: bool = False
    progress: Callable[[str], None] = lambda line: None
    environ: Mapping[str, str] = field(default_factory=lambda: os.environ)
    clock: WallClock = field(default_factory=WallClock)
    errors: list[InputError] = field(default_factory=list)
    _clients: dict[str, JsonClient] = field(default_factory=dict)
    _down: dict[str, str] = field(default_factory=dict)  # API -> why it is asked no more

    def fetch_package(self, project: Project) -> str:
        """Look up the package that an ordinary project names. Returns a summary."""
        path = record_path(project)
        with self._writing(path):
            record = self._look_up(project, path, with_links=False)
            write_record(path, record)
        return f"{_counts(record)} in {path.name}"

    def fetch_listing(self, listing: Listing) -> str:
        """Look up a lock file's packages, and then fetch each of their trackers once."""
        # Of a package's several versions, one that needs its tracker comes last, and so wins.
        ordered = sorted(listing.looked_up, key=lambda each: not each.vulnerabilities_only)
        packages = {(each.entry.ecosystem, each.entry.name): each for each in ordered}
        store, before = store_path(listing.owner), len(self.errors)
        users: dict[str, list[tuple[Project, PackageRecord]]] = {}
        unknown = 0
        with self._writing(store):
            done = _Checkpoint(listing, self.clock.now().date(), self.full)
            for number, dependency in enumerate(packages.values(), 1):
                with self.collecting_errors():
                    record, tracker = self._update(dependency, listing, done)
                    self.progress(f"{record.name}: {_counts(record)} ({number}/{len(packages)})")
                    unknown += not record.listed
                    if tracker and record.tracker:
                        snapshot = snapshot_of(record.tracker, listing.settings)
                        project = _ticket_project(dependency.project, tracker, snapshot)
                        users.setdefault(snapshot, []).append((project, record))
            for snapshot, sharing in users.items():
                with self.collecting_errors():
                    if snapshot not in done and self._fetch_tickets(sharing):
                        done.add(snapshot)
            done.path.unlink(missing_ok=True)
        counts = f"{plural(len(packages), 'package')} and {plural(len(users), 'tracker')}"
        summary = f"{counts} in {store.name}"
        if skipped := len(listing.dependencies) - len(listing.looked_up):
            summary += f"; {skipped:,} not looked up"
        if unknown:
            summary += f"; {unknown:,} not known to deps.dev"
            summary += ", so check packages_api" if unknown == len(packages) else ""
        if failed := len(self.errors) - before:
            summary += f"; {failed:,} failed"
        return summary

    def _update(
        self, dependency: Dependency, listing: Listing, done: "_Checkpoint"
    ) -> tuple[PackageRecord, Tracker | None]:
        project, entry, settings = dependency.project, dependency.entry, listing.settings
        path, before = record_path(project), len(self.errors)
        tracker: Tracker | str | None = project.manifest.tracker
        follows_links = settings.trackers and not (
            tracker or dependency.own_export or dependency.vulnerabilities_only
        )
        record = read_record(path, entry.ecosystem, entry.name) if path.name in done else None
        record = record or self._look_up(project, path, with_links=follows_links)
        url = why = None
        if follows_links:
            tracker = tracker_among(record.links, settings.hosts)
        if isinstance(tracker, str):
            tracker, why = None, tracker if record.listed and not record.releases_failure else None
        if tracker:
            try:
                url = address_of(tracker).url
            except InputError as error:
                where, why = f"{project.origin}, {entry.name}", "Its tracker's URL is not valid."
                self.errors.append(InputError(f"{where}, tracker.url", error.cause, error.remedy))
        record = record.model_copy(update={"tracker": url, "no_tracker": why})
        write_record(path, record)
        if len(self.errors) == before:
            done.add(path.name)
        return record, tracker

    def _look_up(self, project: Project, path: Path, with_links: bool) -> PackageRecord:
        table, (ecosystem, name) = project.manifest.package, package_named_by(project)
        assert table
        earlier = read_record(path, ecosystem, name)
        fields: dict[str, Any] = dict(earlier) if earlier else {"reportgen_package": 1}
        fields |= {"ecosystem": ecosystem, "name": name, "fetched": self.clock.now().date()}
        if not with_links:
            fields["links"] = []
        spellings = {name}

        def releases(client: JsonClient) -> None:
            found, spelled = lookups.releases_of(client, ecosystem, name)
            spellings.add(spelled)
            if not found and earlier and earlier.releases:
                cause = "it no longer lists this package, whose stored releases are kept"
                remedy = (
                    f"Check packages_api. If the package has left its index, delete {path.name}."
                )
                raise client.error(cause, remedy)
            fields.update(releases=found, listed=found is not None)
            if found and with_links:
                newest = max(found, key=lambda each: (each.default, each.date or dt.date.min))
                fields["links"] = lookups.links_of(client, ecosystem, name, newest.version)

        def advisories(client: JsonClient) -> None:
            fields["advisories"] = lookups.advisories_of(client, ecosystem, spellings)

        failure = fields["releases_failure"] = self._attempt(table.packages_api, name, releases)
        fields["releases_kept_from"] = earlier.releases_fetched if failure and earlier else None
        failure = self._attempt(table.advisories_api, name, advisories)
        fields["advisories_failure"] = failure
        fields["advisories_kept_from"] = earlier.advisories_fetched if failure and earlier else None
        return PackageRecord(**fields)

    def _attempt(self, api: str, name: str, ask: Callable[[JsonClient], None]) -> str | None:
        """Call `ask` with the client for `api`. Returns why it failed, if it did."""
        if api not in self._clients:
            self._clients[api] = JsonClient(
                api, api, Credentials(), self.clock, longest_wait(self.environ), self.progress
            )
        client = self._clients[api]
        try:
            with self._unless_down(api):
                ask(client)
        except InputError as error:
            failure = error
        except MALFORMED as error:
            cause = f"the reply is not what this service sends ({type(error).__name__})"
            failure = client.error(cause, client.advice("refused"))
        else:
            return None
        self.errors.append(InputError(f"{name} at {api}", failure.cause, failure.remedy))
        return failure.cause

    def _fetch_tickets(self, sharing: list[tuple[Project, PackageRecord]]) -> bool:
        project = max((each for each, _ in sharing), key=lambda each: each.manifest.show_titles)
        tracker = project.manifest.tracker
        assert tracker
        address = address_of(tracker)
        try:
            with self._unless_down(address.api, address.url):
                outcome = fetch_project(
                    project,
                    full=self.full,
                    progress=self.progress,
                    environ=self.environ,
                    clock=self.clock,
                )
        except InputError as error:
            why = f"Its tracker could not be fetched: {error.cause.rstrip('.')}."
            for user, record in sharing:
                write_record(record_path(user), record.model_copy(update={"no_tracker": why}))
            # A dead link in a stranger's metadata is nothing that the user can mend.
            linked = all(record.links for _, record in sharing)
            if not (linked and isinstance(error, RefusedError) and error.status in _GONE):
                raise
            self.progress(f"{address.url} has no tickets to give: {error.cause}")
            return False
        self.progress(f"{address.url}: {plural(outcome.tickets, 'ticket')}")
        return True

    @contextmanager
    def _unless_down(self, api: str, subject: str = "") -> Iterator[None]:
        """A circuit breaker: once a server cannot be reached, later requests fail at once."""
        if api in self._down:
            raise InputError(subject or api, self._down[api], "Fetch again later.")
        try:
            yield
        except UnreachableError as error:
            self._down[api] = f"not asked, after an earlier failure ({error.cause})"
            raise

    @contextmanager
    def collecting_errors(self) -> Iterator[None]:
        """Add a block's InputError to `errors`, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.errors.append(error)

    @contextmanager
    def _writing(self, path: Path) -> Iterator[None]:
        try:
            with sole_writer(path):
                yield
        except OSError as error:
            cause = f"it cannot be written ({error.strerror})"
            remedy = "Check the folder's permissions and free space."
            raise InputError(error.filename or path, cause, remedy) from None
        finally:
            while self._clients:
                self._clients.popitem()[1].close()


class _Checkpoint:
    """What an interrupted fetch finished, which the next one skips on the same day."""

    def __init__(self, listing: Listing, today: dt.date, afresh: bool) -> None:
        name = f"{listing.settings.store}/fetch.partial"
        self.path = writable_path(listing.owner, name, name, "Remove the link.")
        self.path.parent.mkdir(parents=True, exist_ok=True)
        lines = self.path.read_text("utf-8", "replace").split("\n") if self.path.exists() else []
        self._names = set() if afresh or lines[:1] != [str(today)] else set(lines)
        if not self._names:
            self.path.write_text(f"{today}\n", "utf-8")

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def add(self, name: str) -> None:
        with self.path.open("a", encoding="utf-8") as file:
            file.write(f"{name}\n")


def _ticket_project(project: Project, tracker: Tracker, snapshot: str) -> Project:
    """The project that fetches a package's tickets. Its releases come from deps.dev."""
    if "releases" not in tracker.model_fields_set:
        tracker = tracker.model_copy(update={"releases": "none"})
    faults = project.manifest.faults.model_copy(update={"path": snapshot})
    manifest = project.manifest.model_copy(update={"tracker": tracker, "faults": faults})
    return replace(project, manifest=manifest)


def _counts(record: PackageRecord) -> str:
    if not record.listed:
        return "not known to deps.dev"
    releases = "?" if record.releases_failure else f"{len(record.releases or ()):,}"
    advisories = "?" if record.advisories_failure else f"{len(record.advisories or ()):,}"
    return f"releases {releases}, advisories {advisories}"
