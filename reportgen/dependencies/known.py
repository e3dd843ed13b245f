"""What a package's record says, in the order of its versions."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

from reportgen.dependencies.ecosystems import ECOSYSTEMS, parse_purl
from reportgen.dependencies.record import PackageRecord, Published, read_record
from reportgen.dependencies.vulnerabilities import KnownVulnerability, distinct_vulnerabilities
from reportgen.errors import InputError
from reportgen.manifest.schema import Project
from reportgen.releases.versions import Version, ecosystem_version

_STRAY_AGE = dt.timedelta(days=365)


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

    def vulnerability_ids(self, version: Version) -> frozenset[str]:
        """Those that affect a version, each by its first name."""
        return frozenset(each.names[0] for each in self.vulnerabilities_in(version))

    @cached_property
    def releases(self) -> dict[Version, Published]:
        """The final releases, lowest first, less any above the installed one that are unfit."""
        listed = (self.record and self.record.releases) or []
        if self.ecosystem == "maven":
            listed = _one_flavour(listed, self.installed or "")
        finals = self._finals(listed)
        default = next(((key, each.date) for key, each in finals.items() if each.default), None)
        all_deprecated = all(each.deprecated for each in finals.values())
        installed = self.version(self.installed)

        def is_unfit(version: Version, release: Published) -> bool:
            if installed and version <= installed:
                return False
            if release.deprecated and not all_deprecated:
                return True
            # A stray such as 20030203, which outranks every real version.
            if not (default and default[1] and release.date):
                return False
            return default[0] < version and release.date < default[1] - _STRAY_AGE

        return {version: each for version, each in finals.items() if not is_unfit(version, each)}

    @cached_property
    def offered(self) -> dict[Version, Published]:
        """What one can update to: the releases or, with no list, the fixes that advisories name."""
        fixes = sorted({name for each in self.vulnerabilities for name in each.fixed_versions})
        return self.releases or self._finals([Published(version=name) for name in fixes])

    def _finals(self, listed: list[Published]) -> dict[Version, Published]:
        valid = {version: each for each in listed if (version := self.version(each.version))}
        return {version: valid[version] for version in sorted(valid) if not version.prerelease}


def _one_flavour(releases: list[Published], installed: str) -> list[Published]:
    """Of twins such as 31.1-jre and 31.1-android, the one that is like the installed version."""
    flavour = installed.partition("-")[2]
    parts = [each.version.partition("-") for each in releases]
    twinned = {number for number, _, suffix in parts if suffix == flavour}
    return [
        each
        for each, (number, _, suffix) in zip(releases, parts, strict=True)
        if suffix == flavour or not suffix.isalpha() or number not in twinned
    ]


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
