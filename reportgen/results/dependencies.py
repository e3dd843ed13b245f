"""A package's releases and vulnerabilities, and its row in the upgrade list."""

import datetime as dt
from collections.abc import Iterable
from typing import Literal, get_args

from pydantic import Field

from reportgen.dependencies.locks.entry import SkipReason
from reportgen.releases.risk import Rating, Severity
from reportgen.results.base import Result
from reportgen.results.gates import GateResult
from reportgen.results.verdict import Verdict
from reportgen.results.versions import Move

Urgency = Literal["vulnerable", "unknown", "update", "wait", "current", "not-looked-up"]
Source = Literal["releases", "advisories", "tickets"]
MOST_URGENT_FIRST: tuple[Urgency, ...] = get_args(Urgency)


class Vulnerability(Result):
    """One vulnerability, however many advisories describe it."""

    id: str
    """Its CVE, if it has one."""
    advisories: list[str]
    """The OSV records that describe it."""
    summary: str
    score: float | None
    """The highest CVSS base score in them."""
    severity: Severity | None = None
    """The highest that its score or an advisory's label gives."""
    fixed_in: str | None
    """The lowest higher release that is free of it, and is not malicious."""

    @property
    def rating(self) -> Rating:
        return Rating(self.id, self.score, self.severity)


class PackageResult(Result):
    """An installed version among its package's releases and advisories. None: not known."""

    name: str
    ecosystem: str
    """As in a package URL: pypi, npm, maven, golang, cargo, nuget, gem. Empty if not known."""
    installed: str | None
    fetched: dt.date | None = None
    """The earlier of the next two."""
    releases_fetched: dt.date | None = None
    """The day of deps.dev's last answer."""
    advisories_fetched: dt.date | None = None
    """The day of OSV's last answer."""
    stale: list[Source] = Field(default_factory=list)
    """The sources whose last fetch failed, so that what is shown of them is older, or missing."""
    latest: str | None = None
    """The highest final release that is fit to install."""
    releases_behind: int | None = None
    days_behind: int | None = None
    """From the installed release's date to the latest's."""
    advisories: int | None = None
    """The distinct vulnerabilities in the installed version. Never 0 for want of an answer."""
    vulnerabilities: list[Vulnerability] = Field(default_factory=list)
    """Most severe first."""
    smallest_safe: str | None = None
    """Where it is vulnerable, the lowest higher release that has no known vulnerability."""
    safe_below: str | None = None
    """Where no higher release is free of them, the highest lower one that is."""
    deprecated: bool = False
    """Its index advises against the installed version."""
    deprecation: str | None = None
    """The reason that the index gives."""
    doubt: str | None = None
    """Why `advisories` is missing or may be too low, and why any source is stale."""

    @property
    def is_malicious(self) -> bool:
        return any(each.severity == "malware" for each in self.vulnerabilities)

    @property
    def is_in_doubt(self) -> bool:
        """Whether the evidence falls short of advice to stay on this version."""
        return self.advisories is None or "releases" in self.stale


class DependencyRow(PackageResult):
    """One entry of a lock file."""

    manifest: str
    """The name of the manifest that lists it."""
    simulated: bool
    direct: bool | None
    via: list[str] = Field(default_factory=list)
    """For an indirect entry, up to five direct packages that bring it in, where the file tells."""
    vulnerabilities_only: bool = False
    """It is looked up under check_indirect, and the pages list it only if it may be vulnerable."""
    urgency: Urgency
    """unknown: its look-up failed, or has not been made."""
    not_looked_up: str | None = None
    """Why its name was sent nowhere."""
    move: Move | None = None
    """What to do now."""
    next_update: dt.date | None = None
    """Where the advice is to stay: when the wait ends, or the plan next updates."""
    slug: str | None = None
    """Of its report, if it has one."""
    no_report: str | None = None
    """Why it has none."""
    verdict: Verdict | None = None
    fixes_lacking: int | None = None
    critical_fixes_lacking: int | None = None
    fixes_guessed: bool = False
    """Those counts rest mostly on close dates."""
    fixes_at_least: bool = False
    """Its version is older than its tickets, so it lacks more."""
    fixes_until: dt.date | None = None
    """The last day of its tickets, if releases came after it, whose fixes are not counted."""
    shares_tracker: bool = False
    """Its verdict and fixes are those of a tracker that other listed packages use too."""
    gates: list[GateResult] = Field(default_factory=list)

    @property
    def is_own(self) -> bool:
        """Whether it is the project itself, which is no package to check."""
        return self.not_looked_up == f"{SkipReason.OWN}."

    @property
    def needs_no_line(self) -> bool:
        """Whether it was looked up only for vulnerabilities, and there is nothing to tell."""
        passed = all(gate.outcome == "passed" for gate in self.gates)
        return self.vulnerabilities_only and self.advisories == 0 and passed and not self.doubt


class Coverage(Result):
    """How many entries of the lock files were checked for vulnerabilities."""

    checked: int
    not_checked: int
    """Those that were not looked up, or whose count is not known."""

    @classmethod
    def of(cls, rows: Iterable[DependencyRow]) -> "Coverage":
        packages = (row for row in rows if not row.is_own)
        known = [row.advisories is not None and "advisories" not in row.stale for row in packages]
        return cls(checked=sum(known), not_checked=len(known) - sum(known))


def most_urgent_first(rows: Iterable[DependencyRow]) -> list[DependencyRow]:
    """By urgency, then the most severe vulnerability, the fixes lacking and the time behind."""

    def key(row: DependencyRow) -> tuple[object, ...]:
        scores = (each.rating.weight for each in row.vulnerabilities)
        lacking = row.critical_fixes_lacking, row.fixes_lacking, row.days_behind
        worse = (max(scores, default=0), row.advisories, *lacking)
        names = row.name, row.ecosystem, row.installed or "", row.manifest
        return MOST_URGENT_FIRST.index(row.urgency), *(-(each or 0) for each in worse), *names

    return sorted(rows, key=key)
