"""The manifest as a whole, and a project: a manifest with its place on disk."""

import contextlib
import datetime as dt
import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from reportgen import git
from reportgen.errors import InputError
from reportgen.manifest.base import ManifestTable, NonNegative, Positive
from reportgen.manifest.baseline import Baseline, parse_baseline
from reportgen.manifest.data_files import check_size, pages_of
from reportgen.manifest.inputs import (
    CommitSettings,
    Dependencies,
    Faults,
    Package,
    Releases,
    Tracker,
)
from reportgen.manifest.questions import Components, Effort, FixTime, Portability, ReleaseTiming


class Reliability(ManifestTable):
    """Which growth curve to use, and a fault rate to aim for."""

    model: str | None = None
    """Use this growth model rather than the one with the lowest AIC."""
    parameters: dict[str, float] | None = None
    """Use these parameters of `model` rather than fitting them."""
    target_intensity: Positive | None = None
    """A fault rate to aim for, per unit of time. Assumed: half of today's."""

    @model_validator(mode="after")
    def _parameters_need_a_model(self) -> Self:
        if self.parameters is not None and self.model is None:
            raise ValueError("parameters are given without a model; add the key model")
        return self


class Forecast(ManifestTable):
    """How far ahead to forecast."""

    horizon: Positive | None = None
    """How far ahead to forecast, in the data's unit. Default: about a quarter of a year."""


class Upgrade(ManifestTable):
    """The version in use, the period of use, and what updates and failures cost."""

    start: NonNegative | dt.date | None = Field(default=None, alias="from")
    """When use begins: a date, or a time since the start of the data. Default: as_of."""
    installed: str | None = None
    """The version in use, from the release list."""
    until: NonNegative | dt.date | None = None
    """When use ends: a date, or a time since the start of the data. Default: a year on."""
    failure_rate: Positive | None = None
    """Failures that one fault causes you per unit of time. Assumed: 0.1 a year."""
    update_cost: NonNegative | None = None
    """The cost of one planned update. Assumed: 1."""
    failure_cost: Positive | None = None
    """The cost of one failure. Assumed: 1."""
    emergency_cost: NonNegative | None = None
    """The cost of an update forced by a failure. Assumed: 1.5 times update_cost."""
    regression_cost: NonNegative | None = None
    """The expected cost of what an update breaks, added to every update. Assumed: 0."""
    series_cost: NonNegative | None = None
    """What a move to another series costs on top of an update. Assumed: 0."""


class ReviewSettings(ManifestTable):
    """The release under review."""

    version: str | None = Field(default=None, min_length=1)
    """Its version. --release wins over it. Default: whatever is unreleased."""
    milestone: str | None = Field(default=None, min_length=1)
    """The milestone or fix version that it answers to, if that is not named after the version."""
    date: dt.date | None = None
    """When it is planned."""


class AcceptedAdvisory(ManifestTable):
    """A vulnerability that max_vulnerabilities passes over, for a time."""

    id: str = Field(min_length=1)
    """Any of its names, such as a CVE or GHSA id."""
    reason: str = Field(min_length=1)
    """Why it is accepted. The gate's text shows it."""
    until: dt.date
    """The last day on which it is."""


class Gates(ManifestTable):
    """The conditions that `reportgen check` requires."""

    no_decay: bool = False
    """Fail when faults are being reported significantly more often."""
    max_forecast_faults: NonNegative | None = None
    """A ceiling on the faults expected over the forecast horizon."""
    max_median_fix_days: NonNegative | None = None
    """A ceiling on the median days to fix a recent fault."""
    max_open_critical: int | None = Field(default=None, ge=0)
    """A ceiling on the critical faults still open."""
    max_open_in_release: int | None = Field(default=None, ge=0)
    """A ceiling on the open faults aimed at the release under review."""
    max_open_regressions: int | None = Field(default=None, ge=0)
    """A ceiling on the regressions still open."""
    max_data_age_days: NonNegative | None = None
    """A ceiling on the days from the end of the data to the day of the review."""
    max_vulnerabilities: int | None = Field(default=None, ge=0)
    """A ceiling on the known vulnerabilities in a package's installed version."""
    min_severity: Literal["low", "medium", "high", "critical"] = "low"
    """The lowest severity that max_vulnerabilities counts. One with no severity always counts."""
    accepted_advisories: list[AcceptedAdvisory] = Field(default_factory=list)
    """The vulnerabilities that max_vulnerabilities does not count."""

    @field_validator("accepted_advisories", mode="wrap")
    @classmethod
    def _whole_entries(cls, entries: Any, validate: Callable[[Any], Any]) -> Any:
        try:
            return validate(entries)
        except ValidationError:
            example = '[{ id = "CVE-2026-0001", reason = "Never called", until = 2027-03-31 }]'
            raise ValueError(
                f"each needs just an id, a reason and a last day; write it like {example}"
            ) from None

    @property
    def in_force(self) -> list[str]:
        """The keys of the gates that are set."""
        keys = self.model_dump(exclude_defaults=True)
        return [key for key in keys if key.startswith(("no_", "max_"))]


class Manifest(ManifestTable):
    """A reportgen manifest: one project's data and settings."""

    name: str | None = None
    """The project's name. Default: its folder's."""
    credit: str | None = None
    """Where the data comes from."""
    simulated: bool = False
    """Label the data as simulated wherever it shows."""
    complete_export: bool = False
    """The export leaves nothing out, so drop the warnings that suspect it does."""
    show_titles: bool = False
    """Fetch, store and show the titles of tickets. Off, as a site may be more public than they."""
    show_restricted: bool = False
    """Treat confidential and other restricted tickets as any others: name them and link to them."""
    as_of: dt.date | None = None
    """Report as of the end of this day. Default: the snapshot's date, else the data's last."""
    since: Baseline | None = None
    """Count changes from this date, so many days back, or this version. Default: a release."""
    faults: Faults
    releases: Releases = Field(default_factory=Releases)
    commits: CommitSettings = Field(default_factory=CommitSettings)
    tracker: Tracker | None = None
    package: Package | None = None
    dependencies: Dependencies | None = None
    reliability: Reliability = Field(default_factory=Reliability)
    forecast: Forecast = Field(default_factory=Forecast)
    upgrade: Upgrade = Field(default_factory=Upgrade)
    fix_time: FixTime = Field(default_factory=FixTime)
    portability: Portability | None = None
    components: Components = Field(default_factory=Components)
    release_timing: ReleaseTiming = Field(default_factory=ReleaseTiming)
    review: ReviewSettings = Field(default_factory=ReviewSettings)
    effort: Effort = Field(default_factory=Effort)
    gates: Gates = Field(default_factory=Gates)

    @property
    def has_faults(self) -> bool:
        """False where there is no [faults] table, so that the clone is all there is to read."""
        return bool(self.faults.path)

    @model_validator(mode="before")
    @classmethod
    def _clone_in_place_of_faults(cls, document: Any) -> Any:
        if not isinstance(document, dict) or {"faults", "tracker", "dependencies"} & set(document):
            return document
        if not (isinstance(releases := document.get("releases"), dict) and "git" in releases):
            return document
        for table in ("reliability", "forecast", "fix_time", "portability", "effort"):
            if table in document:
                raise ValueError(f"[{table}] needs a bug history; add [faults], or remove it")
        return {**document, "faults": Faults.model_construct(path="")}

    @field_validator("since", mode="plain", json_schema_input_type=Baseline | None)
    @classmethod
    def _read_baseline(cls, value: object) -> Baseline | None:
        return None if value is None else parse_baseline(value)

    @model_validator(mode="before")
    @classmethod
    def _lock_file_in_place_of_faults(cls, document: Any) -> Any:
        if not isinstance(document, dict) or document.get("dependencies") is None:
            return document
        for table in ("faults", "tracker", "releases", "commits", "package"):
            if table in document:
                raise ValueError(
                    f"[{table}] is about one project, and [dependencies] stands for many; put it "
                    'in a manifest of its own, or under [dependencies.packages."NAME"]'
                )
        if isinstance(upgrade := document.get("upgrade"), dict) and "installed" in upgrade:
            raise ValueError("the lock file says what is installed; remove upgrade.installed")
        return {**document, "faults": {"path": "-"}}  # never read: each package has its own


@dataclass(frozen=True)
class Project:
    """A checked manifest, with its slug and its place on disk."""

    slug: str
    origin: Path  # the manifest, or the bare data file or clone
    manifest: Manifest

    @property
    def name(self) -> str:
        return self.manifest.name or self.slug

    def locate(self, path: str) -> Path:
        return self.origin.parent / path

    def fault_files(self) -> list[Path]:
        """The file that `[faults] path` names, or those of its folder or glob."""
        if not self.manifest.has_faults:
            return []
        return pages_of(self.origin.parent, self.manifest.faults.path, self._other_files())

    def data_files(self) -> list[Path]:
        """Every file that the report depends on, beside the manifest."""
        return [*self.fault_files(), *self._other_files()]

    def _other_files(self) -> list[Path]:
        porting_log = self.manifest.portability.path if self.manifest.portability else None
        return [self.locate(path) for path in (self.manifest.releases.path, porting_log) if path]

    def record_digest(self) -> bytes:
        """SHA-256 of the package's record; empty if there is none to read."""
        if self.manifest.package:
            with contextlib.suppress(OSError):
                return hashlib.sha256(self.locate(self.manifest.package.path).read_bytes()).digest()
        return b""

    def digest(self) -> str:
        """SHA-256 over the contents of the manifest and the data files, and the git tags."""
        whole = hashlib.sha256()
        pages = self.fault_files()
        if pages != [self.locate(self.manifest.faults.path)]:  # warnings name the pages
            whole.update(ascii([page.name for page in pages]).encode())
        own = [] if self.origin.is_dir() else [self.origin]
        for path in dict.fromkeys([*own, *pages, *self._other_files()]):
            try:
                check_size(path)
                with path.open("rb") as file:
                    whole.update(hashlib.file_digest(file, "sha256").digest())
            except OSError as error:
                cause = f"it cannot be read ({error.strerror})"
                raise InputError(path, cause, "Check the path and its permissions.") from error
        whole.update(self.record_digest())
        if self.manifest.releases.git:
            whole.update(repr(git.state(self.locate(self.manifest.releases.git))).encode())
        return whole.hexdigest()
