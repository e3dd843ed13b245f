"""How far behind is the installed version of a package, and which known flaws has it?"""

import datetime as dt

from reportgen.assessments.gates import vulnerabilities_gate
from reportgen.dependencies.ecosystems import is_prerelease
from reportgen.dependencies.flaws import Flaw
from reportgen.dependencies.known import KnownPackage, known_package
from reportgen.errors import Notice
from reportgen.manifest.schema import Gates, Manifest, Project
from reportgen.results.dependencies import PackageResult, Vulnerability
from reportgen.results.gates import GateResult
from reportgen.wording import one_line, quoted, some


def assess(project: Project, as_of: dt.date | None) -> PackageResult | None:
    """The standing of the package that a project names, if it names one."""
    package = known_package(project)
    return None if package is None else standing(package, as_of)


def standing(package: KnownPackage, as_of: dt.date | None) -> PackageResult:
    """With no installed version, that of the latest. `as_of` hides releases, but no advisory."""
    record = package.record
    releases = [r for r in package.releases if not (as_of and r.date and r.date > as_of)]
    latest = releases[-1] if releases else None
    version = package.installed or (latest.version if latest else None)
    result = PackageResult(
        name=package.name,
        ecosystem=package.ecosystem,
        installed=version,
        fetched=record.fetched if record else None,
        latest=latest.version if latest else None,
        doubt=_doubt(package, version),
    )
    if record is None or version is None or (key := package.order(version)) is None:
        return result
    higher = [each.version for each in releases if key < package.order(each.version)]
    days = [each.date for each in record.releases or () if package.order(each.version) == key]
    days_behind = None
    if latest and latest.date and days and days[0]:
        days_behind = max((latest.date - days[0]).days, 0) if higher else 0
    flaws = package.flaws_in(version)
    targets = higher if releases else _named_fixes(package, version)
    found = [_vulnerability(flaw, targets) for flaw in flaws]
    clean = (each for each in targets if flaws and not package.flaws_in(each))
    return result.model_copy(
        update={
            "releases_behind": len(higher) if releases else None,
            "days_behind": days_behind,
            "advisories": len(flaws) if flaws or not result.doubt else None,
            "vulnerabilities": sorted(found, key=lambda each: (-(each.score or 0), each.id)),
            "smallest_safe": next(clean, None),
        }
    )


def gates(limits: Gates, package: PackageResult | None) -> list[GateResult]:
    """The gate on known vulnerabilities, if it is set."""
    limit = limits.max_vulnerabilities
    if limit is None:
        return []
    if package is None:
        return [vulnerabilities_gate(limit, None, "Name the project's package under [package].")]
    return [vulnerabilities_gate(limit, package.advisories, package.doubt)]


def notices(package: PackageResult | None) -> list[Notice]:
    """Warnings of vulnerabilities, and of not knowing whether there are any."""
    found = []
    if package and package.vulnerabilities:
        names = some((each.id for each in package.vulnerabilities), 5)
        remedy = "No release is free of known ones."
        if package.smallest_safe:
            remedy = f"The lowest release above it with none is {package.smallest_safe}."
        message = f"Version {package.installed} has known vulnerabilities: {names}. {remedy}"
        found.append(Notice("known-vulnerabilities", message))
    if package and package.doubt:
        message = f"Security releases may be missing from this report. {package.doubt}"
        found.append(Notice("package-unknown", message))
    return found


def credited(manifest: Manifest) -> str | None:
    """The manifest's credit, with that for a package's data."""
    if manifest.package is None or manifest.simulated:
        return manifest.credit
    ours = "Package data from deps.dev (CC BY 4.0); advisories from OSV, under their sources' terms"
    return f"{manifest.credit.rstrip('.')}. {ours}" if manifest.credit else ours


def _doubt(package: KnownPackage, version: str | None) -> str | None:
    record = package.record
    if record is None:
        return "It has not been looked up yet: run reportgen fetch."
    if record.advisories_failure or record.advisories is None:
        return f"The look-up at OSV failed: {record.advisories_failure}."
    # OSV's answer for a name that it has never met is the same as for a sound package.
    if not record.listed:
        return "deps.dev does not know this package. If it is private, exclude it."
    if record.releases is None:
        return f"The look-up at deps.dev failed: {record.releases_failure}."
    if version is None:
        return "It has no final release: give the version as upgrade.installed."
    if package.order(version) is None:
        return f"{quoted(version)} is not a version in its ecosystem."
    if vague := [f.names[0] for f in package.flaws if not (f.is_readable or f.affects(version))]:
        return f"It is not clear which versions these advisories affect: {some(vague, 3)}."
    return None


def _named_fixes(package: KnownPackage, version: str) -> list[str]:
    """Without a list of releases, the higher versions that advisories name as fixes."""
    named = {name for flaw in package.flaws for name in flaw.fixed_versions}
    valid = sorted(name for name in named if package.order(name) is not None)
    finals = (name for name in valid if not is_prerelease(package.ecosystem, name))
    return sorted(
        (n for n in finals if package.order(version) < package.order(n)), key=package.order
    )


def _vulnerability(flaw: Flaw, targets: list[str]) -> Vulnerability:
    return Vulnerability(
        id=flaw.names[0],
        advisories=sorted(each.id for each in flaw.advisories),
        summary=one_line(next((each.summary for each in flaw.advisories if each.summary), "")),
        score=flaw.score,
        fixed_in=next((each for each in targets if not flaw.affects(each)), None),
    )
