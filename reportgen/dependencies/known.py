"""What a package's record says, in the order of its versions."""

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property

from reportgen.dependencies.ecosystems import ECOSYSTEMS, parse_purl
from reportgen.dependencies.record import PackageRecord, Published, read_record
from reportgen.dependencies.targets import fit_releases
from reportgen.dependencies.vulnerabilities import KnownVulnerability, distinct_vulnerabilities
from reportgen.errors import InputError
from reportgen.manifest.schema import Project
from reportgen.releases.catalogue import Release
from reportgen.releases.risk import Rating
from reportgen.releases.versions import Version, ecosystem_version


@dataclass(frozen=True, eq=False)
class KnownPackage:
    """A project's package. `record` is None until it is fetched."""

    ecosystem: str
    name: str
    installed: str | None
    record: PackageRecord | None

    def version(self, name: str | None) -> Version | None:
        """One of its versions, in its ecosystem's order; None for a name that is not valid."""
        return ecosystem_version(self.ecosystem, name or "")

    @property
    def known_until(self) -> dt.date | None:
        """The last day that its releases are known for."""
        if self.record is None:
            return None
        days = (each.date for each in self.record.releases or () if each.date)
        known = filter(None, (self.record.releases_fetched, *days))
        return max(known, default=self.record.fetched)

    @cached_property
    def vulnerabilities(self) -> list[KnownVulnerability]:
        """Every known vulnerability, whichever versions it affects."""
        advisories = (self.record and self.record.advisories) or []
        return distinct_vulnerabilities(self.ecosystem, advisories)

    def vulnerabilities_in(self, version: Version) -> list[KnownVulnerability]:
        """Those that affect a version."""
        return [each for each in self.vulnerabilities if each.affects(version)]

    def ratings(self, version: Version) -> frozenset[Rating]:
        """The names and severities of those that affect a version."""
        return frozenset(each.rating for each in self.vulnerabilities_in(version))

    def described(self, release: Release) -> Release:
        """A release with its vulnerabilities, and whether it is deprecated."""
        if release.version is None:
            return release
        listed = self.listed.get(release.version)
        deprecated = bool(listed and listed.deprecated)
        return replace(
            release, vulnerabilities=self.ratings(release.version), deprecated=deprecated
        )

    @cached_property
    def listed(self) -> dict[Version, Published]:
        """Every version on the index, lowest first."""
        return self._in_order((self.record and self.record.releases) or [])

    @cached_property
    def releases(self) -> dict[Version, Published]:
        """The final releases, lowest first, less any above the installed one that are unfit."""
        finals = {version: each for version, each in self.listed.items() if not version.prerelease}
        return fit_releases(self.ecosystem, finals, self.installed)

    @cached_property
    def offered(self) -> dict[Version, Published]:
        """What one can update to: the releases or, with no list, the fixes that advisories name."""
        fixes = sorted({name for each in self.vulnerabilities for name in each.fixed_versions})
        named = self._in_order([Published(version=name) for name in fixes])
        return self.releases or {key: each for key, each in named.items() if not key.prerelease}

    def _in_order(self, listed: list[Published]) -> dict[Version, Published]:
        valid = {version: each for each in listed if (version := self.version(each.version))}
        return {version: valid[version] for version in sorted(valid)}


def package_named_by(project: Project) -> tuple[str, str]:
    """The ecosystem and name in a project's `[package]`."""
    assert project.manifest.package
    where = f"{project.origin}, package.purl"
    try:
        purl = parse_purl(project.manifest.package.purl)
    except ValueError:
        remedy = "Write it like pkg:pypi/django or pkg:maven/org.apache.kafka/kafka-clients."
        raise InputError(where, "that is not a package URL", remedy) from None
    if purl.ecosystem not in ECOSYSTEMS:
        cause = f"deps.dev does not cover {purl.ecosystem}"
        raise InputError(where, cause, f"Use one of {', '.join(ECOSYSTEMS)}.")
    if purl.version:
        raise InputError(where, "it holds a version", "Give that as installed under [upgrade].")
    return purl.ecosystem, purl.name


def known_package(project: Project) -> KnownPackage | None:
    """The package that a project names, if it names one."""
    table = project.manifest.package
    if table is None:
        return None
    ecosystem, name = package_named_by(project)
    record = read_record(project.locate(table.path), ecosystem, name)
    return KnownPackage(ecosystem, name, project.manifest.upgrade.installed, record)
