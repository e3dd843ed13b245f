"""What a package's record says, in the order of its versions, and which are fit to install."""

import datetime as dt
import re
from dataclasses import dataclass, replace
from functools import cached_property

from reportgen.dependencies.ecosystems import ECOSYSTEMS, parse_purl
from reportgen.dependencies.record import PackageRecord, Published, read_record
from reportgen.dependencies.vulnerabilities import KnownVulnerability, distinct_vulnerabilities
from reportgen.errors import InputError
from reportgen.manifest.schema import Project
from reportgen.releases.catalogue import Release
from reportgen.releases.risk import Rating
from reportgen.releases.versions import Version, ecosystem_version

Releases = dict[Version, Published]  # lowest first

_STRAY_AGE = dt.timedelta(days=365)
_FEW = 2  # releases of a major version, which may then have been published by mistake
# Maven's qualifiers that mark a release or its patch, and so no variant of it.
_ORDINARY = re.compile(r"(final|ga|release|incubating|v|r|u|sp|sr|sec|patch|build|b)?\d*|[a-z]")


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
    def listed(self) -> Releases:
        """Every version on the index, lowest first."""
        return self._in_order((self.record and self.record.releases) or [])

    @cached_property
    def releases(self) -> Releases:
        """The final releases, lowest first, less any above the installed one that are unfit."""
        finals = {version: each for version, each in self.listed.items() if not version.prerelease}
        return _fit_releases(self.ecosystem, finals, self.installed)

    @cached_property
    def offered(self) -> Releases:
        """What one can update to: the releases or, with no list, the fixes that advisories name."""
        if self.releases:
            return self.releases
        fixes = sorted({name for each in self.vulnerabilities for name in each.fixed_versions})
        named = self._in_order([Published(version=name) for name in fixes])
        return {key: each for key, each in named.items() if not key.prerelease}

    def _in_order(self, listed: list[Published]) -> Releases:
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


def _fit_releases(ecosystem: str, finals: Releases, installed_name: str | None) -> Releases:
    """The final releases, less any above the installed one that should not be offered.

    Those are the deprecated ones, variant builds, strays, and those held back from the default.
    """
    installed = ecosystem_version(ecosystem, installed_name or "")
    default = next((key for key, each in finals.items() if each.default), None)
    unfit = _strays(finals, default) if ecosystem != "npm" or default is None else set()
    if not all(each.deprecated for each in finals.values()):
        unfit |= {version for version, each in finals.items() if each.deprecated}
    if ecosystem == "maven":
        own = "" if not installed or installed.prerelease else _variant(installed_name or "")
        unfit |= _other_variants(finals, own, default)
    elif default and default not in unfit:
        # Whoever is above the default has chosen that line, and still needs its patches.
        line = installed.major if installed and installed > default else None
        unfit |= {each for each in _held_back(ecosystem, finals, default) if each.major != line}
    return {
        version: each
        for version, each in finals.items()
        if version not in unfit or (installed and version <= installed)
    }


def _held_back(ecosystem: str, finals: Releases, default: Version) -> set[Version]:
    """The releases above the one that the index installs by default.

    npm's default is the tag `latest`, and Go's passes over `+incompatible`. Elsewhere it is the
    highest release, so one that came later and is higher was yanked or unlisted.
    """
    day = finals[default].date
    return {
        version
        for version, each in finals.items()
        if version > default
        if ecosystem in ("npm", "golang") or (day and each.date and each.date > day)
    }


def _strays(finals: Releases, default: Version | None) -> set[Version]:
    """High numbers, such as 20030203 or a mistaken 5.0.0, that lower releases went on without.

    A late backport does not make a whole major version stray: a late new series does.
    """
    dated = {version: each.date for version, each in finals.items() if each.date}
    found = set()
    if default in dated:
        cutoff = dated[default] - _STRAY_AGE
        found = {version for version, day in dated.items() if version > default and day < cutoff}
    for major in sorted({version.major for version in dated}, reverse=True):
        members = {version for version in dated if version.major == major}
        lower = (
            day
            for version, day in dated.items()
            if version.major < major and (len(members) <= _FEW or len(version.significant) < 3)
        )
        if max(lower, default=dt.date.min) - max(dated[each] for each in members) <= _STRAY_AGE:
            break
        found |= members
    return found


def _other_variants(finals: Releases, own: str, default: Version | None) -> set[Version]:
    """Builds such as 31.1-android or 1.3.9-native-mt, while the `own` variant is still made."""
    variants = {version: _variant(each.version) for version, each in finals.items()}
    numbers = [version.significant for version in finals if variants[version] == own]
    highest, is_default = max(numbers, default=None), default and variants[default] == own
    return {
        version
        for version, variant in variants.items()
        if variant != own and highest is not None
        if version.significant <= highest or (is_default and variant)
    }


def _variant(name: str) -> str:
    """The words after a Maven version's numbers that name a kind of build; "" if none do."""
    words = re.split(r"[._-]", re.sub(r"^[\d.]+", "", name.lower())) if name[:1].isdigit() else []
    return "-".join(word for word in words if not _ORDINARY.fullmatch(word))
