"""What a package's record says, in the order of its versions."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from reportgen.dependencies.ecosystems import ECOSYSTEMS, is_prerelease, order, parse_purl
from reportgen.dependencies.flaws import Flaw, distinct_flaws
from reportgen.dependencies.record import PackageRecord, Published, read_record
from reportgen.errors import InputError
from reportgen.manifest.schema import Project

_STRAY_AGE = dt.timedelta(days=365)


@dataclass(frozen=True, eq=False)
class KnownPackage:
    """A project's package. `record` is None until it is fetched."""

    ecosystem: str
    name: str
    installed: str | None
    record: PackageRecord | None

    def order(self, version: str) -> Any:
        """A key that sorts versions; None for one that is not valid."""
        return order(self.ecosystem, version)

    @cached_property
    def flaws(self) -> list[Flaw]:
        """Every known flaw, whichever versions it affects."""
        return distinct_flaws(self.ecosystem, (self.record and self.record.advisories) or [])

    def flaws_in(self, version: str) -> list[Flaw]:
        """The known flaws of a valid version."""
        return [flaw for flaw in self.flaws if flaw.affects(version)]

    @cached_property
    def releases(self) -> list[Published]:
        """The final releases, lowest first, less any above the installed one that are unfit."""
        finals = [
            each
            for each in (self.record and self.record.releases) or ()
            if self.order(each.version) is not None
            and not is_prerelease(self.ecosystem, each.version)
        ]
        if self.ecosystem == "maven":
            finals = _one_flavour(finals, self.installed or "")
        finals.sort(key=lambda each: self.order(each.version))
        default = next((each for each in finals if each.default), None)
        all_deprecated = all(each.deprecated for each in finals)
        installed = self.order(self.installed or "")

        def is_unfit(release: Published) -> bool:
            key = self.order(release.version)
            if installed is not None and not installed < key:
                return False
            if release.deprecated and not all_deprecated:
                return True
            # A stray such as 20030203, which outranks every real version.
            if not (default and default.date and release.date):
                return False
            return self.order(default.version) < key and release.date < default.date - _STRAY_AGE

        return [each for each in finals if not is_unfit(each)]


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
