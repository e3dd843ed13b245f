"""A project's files, read once, and its history on any date."""

import dataclasses
import datetime as dt
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from reportgen.dependencies.known import KnownPackage, known_package
from reportgen.errors import InputError, Notice, SettingNeededError
from reportgen.manifest.discover import is_manifest
from reportgen.manifest.inputs import Kind
from reportgen.manifest.schema import Manifest, Project
from reportgen.releases.catalogue import Release
from reportgen.snapshot import Snapshot, is_snapshot, read_snapshot
from reportgen.sources import limits
from reportgen.sources.cells.columns import Roles, named_in, wanted_for_faults
from reportgen.sources.cells.date_formats import DAY
from reportgen.sources.cells.dates import seconds_at
from reportgen.sources.clone import clone_history
from reportgen.sources.commits import Link, Log
from reportgen.sources.formats import snapshots
from reportgen.sources.formats.files import read_table
from reportgen.sources.formats.pages import cut_off_export
from reportgen.sources.formats.table import RawTable, WantedColumns
from reportgen.sources.history import Accounting, Gaps, History, Tickets
from reportgen.sources.kinds import check_keys, detect_kind, needs_unknown_columns
from reportgen.sources.releases.known import CALENDAR, known_releases
from reportgen.sources.releases.lists import read_releases, releases_of
from reportgen.sources.releases.own import OwnReleases, own_releases
from reportgen.sources.series.as_of import SeriesData
from reportgen.sources.series.counts import read_counts
from reportgen.sources.series.intervals import DatedLog, read_intervals, read_porting_log
from reportgen.sources.tickets.as_of import TicketData
from reportgen.sources.tickets.parsing import parse_tickets
from reportgen.sources.tickets.selection import select, unmatched_filters
from reportgen.timeline import Timeline
from reportgen.wording import one_line, some

_NEEDS_MANIFEST = " Settings go in a manifest, which reportgen init FILE writes."


@dataclass(frozen=True)
class Source:
    """A project's files, parsed but not yet cut at a date."""

    origin: Path  # the manifest, or the bare data file
    data: TicketData | SeriesData
    layout: str
    rows: int
    repeated_headers: int
    headers: tuple[str, ...]
    columns: Mapping[str, str]
    sheets: tuple[str, ...]  # of a workbook in which several look like data
    own: OwnReleases
    package: KnownPackage | None
    major_digits: int | None
    porting_log: Gaps | DatedLog | None
    notices: tuple[Notice, ...]  # about the files as a whole, whatever the date


def read_source(project: Project, reviewed: str | None = None) -> Source:
    """Read and parse every file that a project names. `reviewed` may pick a family of tags."""
    with _pointing_to_init(project.origin):
        return _read_source(project, reviewed)


def read_clone(
    project: Project, reviewed: str | None, as_of: dt.date | None, today: dt.date | None
) -> tuple[History, OwnReleases, KnownPackage | None]:
    """The history of a project that has a clone and no fault data, and what it was made from."""
    path, package = project.manifest.releases.path, known_package(project)
    listed, notices = _read_release_list(project.locate(path), project) if path else ([], [])
    own = own_releases(project, listed, {}, reviewed)
    own = dataclasses.replace(own, notices=(*notices, *own.notices))
    return clone_history(project, own, package, as_of, today), own, package


def _read_source(project: Project, reviewed: str | None) -> Source:
    manifest, settings = project.manifest, project.manifest.faults
    path = project.locate(settings.path)
    snapshot = read_snapshot(path) if is_snapshot(path) else None
    roles, kind = _find_columns(project, snapshot)
    table = roles.table
    data, notices = _read_faults(kind, roles, manifest, snapshot)

    releases: list[Release] = []
    package = known_package(project)
    if manifest.releases.path:
        releases, more = _read_release_list(project.locate(manifest.releases.path), project)
        notices += more
    elif snapshot and not manifest.releases.every and not (package and package.releases):
        # A package's index wins over its tracker, which other packages may share.
        releases = releases_of(snapshot)
    named = data.fix_versions if isinstance(data, TicketData) else {}
    own = own_releases(project, releases, named, reviewed)
    notices += own.notices
    porting_log = None
    if manifest.portability and manifest.portability.path:
        timeline = data.timeline if isinstance(data, SeriesData) else Timeline("day")
        log = project.locate(manifest.portability.path)
        porting_log, about_log = read_porting_log(log, timeline, settings)
        notices += about_log
    tracker = roles.tracker.name if kind == "tickets" else ""
    return Source(
        origin=project.origin,
        data=data,
        layout=f"{tracker} {table.format}".strip(),
        rows=len(table) + table.repeated_headers,
        repeated_headers=table.repeated_headers,
        headers=tuple(table.headers),
        columns=roles.used,
        sheets=tuple(table.sheets),
        own=own,
        package=package,
        major_digits=manifest.release_timing.major_digits,
        porting_log=porting_log,
        notices=(*table.notices, *notices),
    )


def _find_columns(project: Project, snapshot: Snapshot | None) -> tuple[Roles, Kind]:
    """Columns with unknown headers cost memory, so they are read only once they prove needed."""
    settings = project.manifest.faults
    path, named = project.locate(settings.path), named_in(settings.columns)
    wanted = wanted_for_faults(named, project.manifest.show_titles)

    def read(wanted: WantedColumns) -> RawTable:
        return read_table(path, wanted, settings.encoding, settings.sheet, project.fault_files())

    table = snapshots.table_of(path, snapshot) if snapshot else read(wanted)
    if len(table) == 0:
        remedy = "Check the search that it was exported from, and that you were signed in."
        raise InputError(path, "it has no rows of data", remedy)
    roles = Roles(table, named)
    kind = settings.kind or detect_kind(roles)
    check_keys(project, kind)
    if needs_unknown_columns(roles, kind) and set(table.headers) - set(table.columns):
        del roles, table
        roles = Roles(read(dataclasses.replace(wanted, unknown=True)), named)
    return roles, kind


def history_at(source: Source, as_of: dt.date | None, today: dt.date | None = None) -> History:
    """The history at the end of `as_of`. Default: the snapshot's date, else the data's last.

    A release that is listed for a day after `today` is only planned.
    """
    path = source.data.path
    if as_of and as_of > limits.LAST_DAY:
        cause = f"as_of is {as_of}, after the year {limits.LAST_DAY.year}"
        raise InputError(path, cause, "Correct the year.")
    with _pointing_to_init(source.origin):
        view = source.data.at(as_of)
    day = view.as_of if as_of and view.as_of else _last_known_day(source, view.as_of, today)
    timeline = view.timeline if view.as_of else CALENDAR
    releases, about_releases = known_releases(
        source.own.releases, source.package, source.major_digits, timeline, day, source.own.naming
    )
    ports, log, links = source.porting_log, source.own.log, {}
    if log and as_of:
        log = log.until(seconds_at(as_of) + DAY)
    if log and not log.shallow and isinstance(view.faults, Tickets) and view.timeline.start:
        from reportgen.sources.git.links import link_tickets  # slow to load, and only for a clone

        origin = seconds_at(view.timeline.start)
        links = link_tickets(log, view.faults.frame, origin, view.faults.link)
    headers = {"repeated header": source.repeated_headers} if source.repeated_headers else {}
    return History(
        faults=view.faults,
        timeline=view.timeline,
        span=view.span,
        openings_span=view.openings_span,
        as_of=view.as_of,
        data_until=view.data_until,
        accounting=Accounting(
            file=one_line(path.name),
            layout=source.layout,
            rows=source.rows,
            counted=view.counted,
            excluded=view.excluded | headers,
            columns=source.columns,
            other_types=view.other_types,
        ),
        known_releases=releases,
        porting_log=ports.at(view.as_of) if isinstance(ports, DatedLog) else ports,
        notices=(*source.notices, *view.notices, *about_releases),
        log=log,
        links=links,
        withheld=_withheld(source.data, view.faults, log, links),
    )


def _withheld(
    data: TicketData | SeriesData, faults: object, log: Log | None, links: Mapping[int, Link]
) -> frozenset[str]:
    """The commits that may tell of any restricted ticket in the file, be it a fault or not."""
    if not (log and isinstance(data, TicketData) and isinstance(faults, Tickets)):
        return frozenset()
    rows = data.parsed.restricted.nonzero()[0].tolist()
    if not rows:
        return frozenset()
    from reportgen.sources.git.links import commits_telling_of

    fixes = [data.parsed.attributes.closer[row] for row in rows]
    restricted = faults.frame["restricted"].to_numpy()
    fixes += [log.commits[at].hash for row in links if restricted[row] for at in links[row].commits]
    return commits_telling_of(log, (data.parsed.ids[row] for row in rows), filter(None, fixes))


def _last_known_day(source: Source, data_until: dt.date | None, today: dt.date | None) -> dt.date:
    listed = (each.date for each in source.own.releases if each.date)
    out = (day for day in listed if today is None or day <= today)
    looked_up = source.package.known_until if source.package else None
    return max(filter(None, (data_until, looked_up, *out)), default=limits.FIRST_DAY)


@contextmanager
def _pointing_to_init(origin: Path) -> Iterator[None]:
    """A remedy that names a key is of no use until there is a manifest."""
    try:
        yield
    except SettingNeededError as error:
        if not is_manifest(origin):
            raise type(error)(error.where, error.cause, error.remedy + _NEEDS_MANIFEST) from None
        raise


def _read_faults(
    kind: Kind, roles: Roles, manifest: Manifest, snapshot: Snapshot | None
) -> tuple[TicketData | SeriesData, list[Notice]]:
    table, settings = roles.table, manifest.faults
    if kind != "tickets":
        series = (read_counts if kind == "counts" else read_intervals)(roles, settings)
        if settings.start and series.timeline.unit_days is None:
            message = "[faults] start is set but unit is not, so the report has no dates."
            return series, [Notice("start-without-unit", message)]
        return series, []
    parsed = parse_tickets(roles, manifest)
    cut_off = cut_off_export(table, int(parsed.repeated.sum()))
    notices = [*parsed.notices, *cut_off, *_overlong_rows(table)]
    if unmatched := unmatched_filters(parsed.attributes, settings):
        message = f"No ticket matches these filters under [faults]: {some(unmatched)}."
        notices.append(Notice("unmatched-filter", message))
    if snapshot and not snapshot.marks_restricted and not manifest.show_restricted:
        message = (
            "The snapshot is from before reportgen noted which tickets are restricted, so none is "
            "named or linked. Run reportgen fetch, or set show_restricted = true to name them all."
        )
        notices.append(Notice("restrictions-unknown", message))
    taken = snapshot.taken.date() if snapshot else None
    if taken and not limits.FIRST_DAY <= taken <= limits.LAST_DAY:
        cause = f"the snapshot is dated {taken}"
        raise InputError(table.path, cause, "Set the machine's clock, and fetch again.")
    selection = select(parsed.attributes, roles.tracker, settings)
    link = snapshots.link_of(snapshot) if snapshot else None
    return TicketData(table.path, parsed, selection, settings, taken, link), notices


def _read_release_list(path: Path, project: Project) -> tuple[list[Release], list[Notice]]:
    if is_snapshot(path):
        return releases_of(read_snapshot(path)), []
    return read_releases(path, project.manifest.releases)


def _overlong_rows(table: RawTable) -> list[Notice]:
    if not table.overlong_rows:
        return []
    rows = some(map(table.rows.name, table.overlong_rows[:5]), total=len(table.overlong_rows))
    message = (
        f"These rows have more cells than the header: {rows}. "
        "Their values may be in the wrong columns. Put quotes around text that holds a separator."
    )
    return [Notice("extra-cells", message)]
