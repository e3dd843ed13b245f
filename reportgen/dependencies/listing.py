"""A manifest with `[dependencies]`, as the many projects that it stands for."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any

from reportgen.dependencies.ecosystems import file_stem, purl_of
from reportgen.dependencies.locks.entry import Entry
from reportgen.dependencies.locks.read import read_lock
from reportgen.dependencies.record import read_record
from reportgen.dependencies.selection import matches, select
from reportgen.errors import InputError
from reportgen.manifest.inputs import Dependencies, Services
from reportgen.manifest.load import validated
from reportgen.manifest.schema import Manifest, Project

_NO_SNAPSHOT = "trackers/none.jsonl"
_NO_TICKETS = ("max_vulnerabilities", "min_severity", "accepted_advisories", "max_data_age_days")


@dataclass(frozen=True)
class Dependency:
    """An entry of a lock file, as a project."""

    entry: Entry
    project: Project  # for an entry that is not looked up, only its gates and labels count
    listed_in: str  # the name of the manifest
    no_report: str | None = None  # why it has no tickets to report on
    shares_tracker: bool = False
    own_export: bool = False  # its settings name a file of faults
    pdf: bool = False
    vulnerabilities_only: bool = False  # it is indirect, and looked up for those alone


@dataclass(frozen=True)
class Listing:
    """Every entry of one lock file."""

    owner: Project
    settings: Dependencies
    dependencies: list[Dependency]
    unused_settings: list[str]  # the keys of [dependencies.packages] that match no entry

    @property
    def looked_up(self) -> list[Dependency]:
        """Those whose names may be sent to the services."""
        return [each for each in self.dependencies if each.entry.skipped is None]


def list_dependencies(owner: Project, prefix: str = "") -> Listing:
    """Read the lock file, and make a project of each entry. Their slugs start with `prefix`."""
    settings = owner.manifest.dependencies
    assert settings
    entries = select(read_lock(owner.locate(settings.path)), settings)
    shared = owner.manifest.model_dump(
        by_alias=True, exclude_unset=True, exclude={"dependencies", "faults", "name"}
    )
    for key, own in settings.packages.items():
        _check_own_settings(owner, key, _merged({**shared, "faults": {"path": "-"}}, own))
    brief = {each for each in entries if each.direct is False and settings.include == "direct"}
    versions = Counter((e.ecosystem, e.name) for e in entries if not e.skipped and e not in brief)
    dependencies = []
    for entry in entries:
        keys = [key for key in settings.packages if matches(key, entry)]
        if entry.skipped and not keys:
            dependencies.append(Dependency(entry, owner, owner.name))
            continue
        stem = file_stem(f"{entry.ecosystem}-{entry.name}")
        several = versions[entry.ecosystem, entry.name] > 1 or entry in brief
        slug = prefix + (file_stem(f"{stem}-{entry.version}") if several else stem)
        tables = _tables_of(entry, settings, stem, several)
        document = _merged(shared, tables)
        for key in keys:
            document = _merged(document, settings.packages[key])
        if entry in brief:
            document = _without_tickets(document, tables)
        manifest = _validated(owner, keys, document)
        project = Project(slug, owner.origin, manifest)
        export = not manifest.faults.path.endswith(_NO_SNAPSHOT)
        facts = {"own_export": export, "pdf": settings.pdfs, "vulnerabilities_only": entry in brief}
        dependencies.append(Dependency(entry, project, owner.name, None, **facts))
    unused = [key for key in settings.packages if not any(matches(key, each) for each in entries)]
    return Listing(owner, settings, dependencies, unused)


def with_tickets(listing: Listing) -> list[Dependency]:
    """The entries, each pointed at the snapshot that the last fetch chose for it."""
    found = [
        each if each.entry.skipped else _with_snapshot(each, listing.settings)
        for each in listing.dependencies
    ]
    reported = [each for each in found if not (each.entry.skipped or each.no_report)]
    users = {(each.project.manifest.faults.path, each.entry.name) for each in reported}
    shared = {path for path, count in Counter(path for path, _ in users).items() if count > 1}
    return [
        replace(each, shares_tracker=True) if each.project.manifest.faults.path in shared else each
        for each in found
    ]


def snapshot_of(tracker_url: str, settings: Dependencies) -> str:
    """Where a tracker's tickets are kept, from the manifest's folder."""
    stem = file_stem(tracker_url.partition("://")[2].lower())
    return str(PurePosixPath(settings.store, "trackers", f"{stem}.jsonl"))


def _with_snapshot(dependency: Dependency, settings: Dependencies) -> Dependency:
    project, entry = dependency.project, dependency.entry
    assert project.manifest.package
    if dependency.own_export:
        return dependency
    if dependency.vulnerabilities_only:
        return replace(dependency, no_report="An indirect package has no report.")
    if not (settings.trackers or project.manifest.tracker):
        return replace(dependency, no_report="Trackers are turned off.")
    path = project.locate(project.manifest.package.path)
    try:
        record = read_record(path, entry.ecosystem, entry.name)
    except InputError:  # building the package reports it
        record = None
    if record is None or record.tracker is None:
        why = (record and record.no_tracker) or "No tracker is known."
        return replace(dependency, no_report=why)
    snapshot = snapshot_of(record.tracker, settings)
    if not project.locate(snapshot).is_file():
        return replace(dependency, no_report=record.no_tracker or "Its tracker is not fetched yet.")
    update = {
        "faults": project.manifest.faults.model_copy(update={"path": snapshot}),
        "credit": project.manifest.credit or f"Tickets at {record.tracker}",
    }
    manifest = project.manifest.model_copy(update=update)
    return replace(dependency, project=replace(project, manifest=manifest))


def _tables_of(entry: Entry, settings: Dependencies, stem: str, several: bool) -> dict[str, Any]:
    tables: dict[str, Any] = {
        "name": f"{entry.name} {entry.version}" if several else entry.name,
        "faults": {"path": str(PurePosixPath(settings.store, _NO_SNAPSHOT))},
    }
    if entry.skipped:
        return tables
    package = settings.model_dump(include=set(Services.model_fields)) | {
        "purl": purl_of(entry.ecosystem, entry.name),
        "path": str(PurePosixPath(settings.store, "packages", f"{stem}.json")),
    }
    return tables | {"package": package, "upgrade": {"installed": entry.version}}


def _without_tickets(document: dict[str, Any], tables: dict[str, Any]) -> dict[str, Any]:
    """A package's settings, less its tracker, its export and the gates that need either."""
    gates = {key: value for key, value in document.get("gates", {}).items() if key in _NO_TICKETS}
    return document | {"tracker": None, "faults": tables["faults"], "gates": gates}


def _check_own_settings(owner: Project, key: str, document: dict[str, Any]) -> None:
    upgrade = document.get("upgrade")
    sets_version = isinstance(upgrade, dict) and "installed" in upgrade
    if sets_version or {"dependencies", "package"} & document.keys():
        cause = "the lock file says which package and version this is"
        remedy = "Remove package, dependencies and upgrade.installed."
        raise InputError(_place(owner, [key]), cause, remedy)
    _validated(owner, [key], document)


def _validated(owner: Project, keys: list[str], document: dict[str, Any]) -> Manifest:
    """A package's manifest. Tables under `keys` that are each valid may clash when merged."""
    try:
        return validated(document, owner.origin)
    except InputError as mistake:
        place = _place(owner, keys) + mistake.where.removeprefix(str(owner.origin))
        raise InputError(place, mistake.cause, mistake.remedy) from None


def _place(owner: Project, keys: list[str]) -> str:
    return f"{owner.origin}, " + " and ".join(f'[dependencies.packages."{key}"]' for key in keys)


def _merged(base: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    both = (key for key in over if isinstance(base.get(key), dict) and isinstance(over[key], dict))
    return base | over | {key: _merged(base[key], over[key]) for key in both}
