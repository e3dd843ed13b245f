"""The tables that say where the data is and how to read it."""

import datetime as dt
import re
import zoneinfo
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from reportgen.manifest.base import ManifestTable, NonNegative, Positive
from reportgen.timeline import Unit
from reportgen.wording import is_web_address

Kind = Literal["tickets", "counts", "intervals"]
TrackerKind = Literal["github", "gitlab", "jira", "bugzilla"]


def _check_encoding(name: str) -> str:
    try:
        b"text".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError('that is not a known encoding; use a name such as "cp1252"') from None
    return name


def _check_pattern(pattern: str) -> str:
    try:
        re.compile(pattern)
    except (re.error, OverflowError, RecursionError) as error:
        raise ValueError(f"that is not a regular expression ({error})") from None
    return pattern


Encoding = Annotated[str, AfterValidator(_check_encoding)]
Words = Annotated[list[str], Field(min_length=1)]


class Columns(ManifestTable):
    """The header of each column, where it is not recognised. "" means: use no column."""

    id: str | None = None
    """The ticket's key or number. Rows that share one are one ticket."""
    project: str | None = None
    """Its project, where ids begin again in each."""
    opened: str | None = None
    """The date on which the ticket was opened."""
    closed: str | None = None
    """The date on which it was resolved or closed."""
    updated: str | None = None
    """The date of its last change: picks the latest of repeated rows."""
    status: str | None = None
    """Its status, such as Open or Closed."""
    resolution: str | None = None
    """Why it was closed, such as Fixed or Duplicate."""
    type: str | None = None
    """Its type, such as Bug or Task."""
    labels: str | None = None
    """Its labels or tags."""
    title: str | None = None
    """Its title, read for a prefix such as [Bug] and for the name of a system."""
    body: str | None = None
    """Its description, read for an issue form's answers on the system. Never published."""
    url: str | None = None
    """The address of its page."""
    severity: str | None = None
    """Its severity or priority."""
    component: str | None = None
    """The components of a ticket, or the component of a count."""
    version: str | None = None
    """The versions that it affects."""
    fix_version: str | None = None
    """The versions that hold its fix, or that it is aimed at: fix versions, or a milestone."""
    platform: str | None = None
    """The operating system or platform."""
    reporter: str | None = None
    """Who opened it. Never published."""
    assignee: str | None = None
    """Who it is assigned to. Never published."""
    restricted: str | None = None
    """Whether it is confidential, or its security level. It is then counted, but not named."""
    period: str | None = None
    """For counts: the period's date or number."""
    length: str | None = None
    """For counts: the length of the period."""
    end: str | None = None
    """For counts: the time at which the period ends, in place of its length."""
    running_total: str | None = None
    """For counts: the faults found up to the end of the period, in place of faults."""
    faults: str | None = None
    """For counts: the faults found in the period."""
    gap: str | None = None
    """For intervals: the time since the failure before."""
    failure_time: str | None = None
    """For intervals: the time from the start to the failure, in place of gap."""


class Faults(ManifestTable):
    """The bug history."""

    path: str = Field(min_length=1)
    """The data file, or a folder or glob of an export's pages, relative to the manifest."""
    kind: Kind | None = None
    """Detected from the columns when not given."""
    unit: Unit | None = None
    """Of lengths and gaps, and of every duration and rate in the manifest. Tickets use days."""
    start: dt.date | None = Field(default=None, ge=dt.date(1900, 1, 1))
    """For counts and intervals: the date of time 0."""
    quiet: NonNegative = 0.0
    """For intervals: the time watched after the last failure."""
    columns: Columns = Field(default_factory=Columns)
    """The header of each column, where it is not recognised."""
    encoding: Encoding | None = None
    """The file's text encoding, such as "cp1252". Default: detected."""
    sheet: str | None = None
    """The sheet of a workbook. Default: the one whose headers are best recognised."""
    sheets: Words | None = None
    """Build one project from each of these sheets."""
    covariates: list[str] | None = None
    """For counts: the columns of test effort. Default: every further column of a C-SFRAT file."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where a number such as 1,234 reads both ways."""
    date_format: str | None = None
    """One of day-first, month-first and year-first, or a pattern such as "%d/%m/%Y %H:%M"."""
    timezone: str | None = None
    """The zone of times that name none, such as "Europe/Berlin". Default: UTC."""
    since: dt.date | None = Field(default=None, ge=dt.date(1970, 1, 1))
    """Leave out tickets opened before this day."""
    keep: Literal["bugs", "all"] = "bugs"
    """With "all", tickets count whatever their type and resolution. Pull requests never do."""
    types: Words | None = None
    """The types that are faults. With labels, this replaces the default choice of bugs."""
    labels: Words | None = None
    """The labels that mark a fault. A ticket needs one of types or one of labels."""
    require_labels: Words | None = None
    """Keep only the faults that have one of these labels."""
    exclude_labels: Words | None = None
    """Leave out the tickets that have any of these labels."""
    components: Words | None = None
    """Keep only the faults in one of these components."""
    versions: Words | None = None
    """Keep only the faults that affect one of these versions. "3.4" also matches 3.4.6."""
    exclude_resolutions: list[str] | None = None
    """The resolutions that mean "no fault". Default: duplicate, invalid and not a bug."""
    fixed_resolutions: Words | None = None
    """Your own resolutions, statuses or labels that mean a closed fault was fixed."""
    unfixed_resolutions: Words | None = None
    """Those that mean it was closed with no fix."""
    open_statuses: Words | None = None
    """Your own statuses that mean open."""
    closed_statuses: Words | None = None
    """Your own statuses that mean closed."""
    critical: list[str] | None = None
    """The severities that count as critical. Default: blocker, critical, P0 and the like."""
    untriaged: list[str] | None = None
    """More severities that mean "not set yet". With [], a bug with no severity is not critical."""
    regression_labels: Words | None = None
    """The labels or types that mark a regression. Default: those that say regression."""
    link: str | None = None
    """The address of a ticket's page, with {id} for its id."""

    @model_validator(mode="after")
    def _one_sheet_or_several(self) -> Self:
        if self.sheet and self.sheets:
            raise ValueError("both sheet and sheets are given; keep one of them")
        return self

    @field_validator("link")
    @classmethod
    def _web_address(cls, link: str | None) -> str | None:
        if link is not None and not (is_web_address(link) and "{id}" in link):
            raise ValueError(
                'that is no link to a ticket; write it like "https://HOST/browse/{id}"'
            )
        return link

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name is None:
            return None
        zones = {zone.casefold(): zone for zone in zoneinfo.available_timezones()}
        if name.strip().casefold() not in zones:
            raise ValueError('that is not a known time zone; use a name such as "Europe/Berlin"')
        return zones[name.strip().casefold()]


class Releases(ManifestTable):
    """When versions came out."""

    path: str | None = None
    """A release list with the columns version, date and, optionally, security."""
    git: str | None = Field(default=None, min_length=1)
    """A local clone or bare repository, whose commits name tickets and whose tags are releases."""
    tags: str | None = None
    """Use only the tags that match this pattern, such as "core@*"."""
    every: Positive | None = None
    """The time between releases, where there is no list."""
    date_format: str | None = None
    """Of the release list, as under [faults]."""
    encoding: Encoding | None = None
    """The release list's text encoding. Default: detected."""

    @model_validator(mode="after")
    def _list_or_cadence(self) -> Self:
        if self.path and self.every:
            raise ValueError("both path and every are given; keep one of them")
        return self


class CommitSettings(ManifestTable):
    """Which commits of the clone under [releases] are fixes, and whether to trace them."""

    fixes: Annotated[str, AfterValidator(_check_pattern)] | None = Field(default=None, min_length=1)
    """A regular expression for the messages of fixes, in place of the usual wordings."""
    paths: tuple[str, ...] = ()
    """The product's code, as patterns of .gitignore. Default: all but tests, docs and the like."""
    exclude: tuple[str, ...] = ()
    """Files that are not the product's code, likewise."""
    branch: str | None = Field(default=None, min_length=1)
    """The main line. Default: the branch that new work goes to, which is usually HEAD."""
    trace: bool = True
    """Trace each fix to the commit that brought its bug."""

    @field_validator("paths", "exclude")
    @classmethod
    def _plain_patterns(cls, patterns: tuple[str, ...]) -> tuple[str, ...]:
        if any(not pattern.strip() or pattern.startswith(("!", "../")) for pattern in patterns):
            raise ValueError(
                'a pattern cannot be empty or begin with "!" or "../"; write it from the top of '
                "the repository, and put what to leave out under exclude"
            )
        return tuple(pattern.strip().replace("\\", "/") for pattern in patterns)


class Tracker(ManifestTable):
    """Where `reportgen fetch` gets the snapshot. Tokens are set in the environment alone."""

    url: str
    """The repository or tracker project, as a browser shows it."""
    kind: TrackerKind | None = None
    """Detected from the URL when not given."""
    api_url: str | None = None
    """The root of the REST API, where it is not in the usual place."""
    releases: Literal["releases", "tags", "none"] = "releases"
    """What to store as releases. Tags are for GitHub and GitLab."""
    full_refresh_days: int = Field(default=30, ge=0, le=36500)
    """Download everything again this often, to notice deleted and moved tickets. 0: never."""


def _check_root(url: str) -> str:
    if not is_web_address(url) or "?" in url or "#" in url:
        raise ValueError('that is not the root of an API; write it like "https://HOST/v1"')
    return url.rstrip("/")


ApiRoot = Annotated[str, AfterValidator(_check_root)]


class Services(ManifestTable):
    """Where packages are looked up."""

    packages_api: ApiRoot = "https://api.deps.dev/v3"
    """The root of deps.dev's API, or of a mirror."""
    advisories_api: ApiRoot = "https://api.osv.dev/v1"
    """The root of OSV's API, or of a mirror."""


class Package(Services):
    """The package that a project is published as, for its releases and advisories."""

    purl: str
    """Its package URL, such as "pkg:pypi/django"."""
    path: str = Field(default="package-record.json", min_length=1)
    """The file in which `reportgen fetch` keeps what it finds."""


class Dependencies(Services):
    """A lock file, each of whose packages is a project. It takes the place of [faults]."""

    path: str = Field(min_length=1)
    """The lock file or SBOM, relative to the manifest."""
    include: Literal["direct", "all"] = "direct"
    """Which packages to look up. Where the file does not tell the direct ones, all are."""
    check_indirect: bool = False
    """Look indirect packages up too, for vulnerabilities alone: no tracker, and no report."""
    exclude: list[str] = Field(default_factory=list)
    """Names that are never looked up, with * for any text."""
    indexes: list[str] = Field(default_factory=list)
    """The indexes that hold public packages. Default: the file's commonest."""
    hosts: dict[str, TrackerKind] = Field(default_factory=dict)
    """More hosts that a package's links may be followed to, each with its kind of tracker."""
    trackers: bool = True
    """Fetch each package's tickets, and give it a report."""
    pdfs: bool = False
    """Give each package's report a PDF too."""
    store: str = Field(default="dependency-data", min_length=1)
    """The folder in which `reportgen fetch` keeps what it finds."""
    packages: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """By name, a package's own settings: any tables of a manifest, such as tracker or gates."""
