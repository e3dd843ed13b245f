"""How far behind is the installed version of a package, and is it vulnerable?"""

import datetime as dt

from reportgen.assessments.gates import vulnerabilities_gate
from reportgen.dependencies.known import KnownPackage
from reportgen.dependencies.vulnerabilities import KnownVulnerability
from reportgen.errors import Notice
from reportgen.manifest.schema import Gates, Manifest
from reportgen.releases.versions import Version
from reportgen.results.dependencies import PackageResult, Vulnerability
from reportgen.results.gates import GateResult
from reportgen.wording import one_line, quoted, some


def assess(package: KnownPackage, as_of: dt.date | None) -> PackageResult:
    """Where the installed version stands, or else the latest.

    `as_of` hides later releases, but no advisory.
    """
    offered = {
        version: each
        for version, each in package.offered.items()
        if not (as_of and each.date and each.date > as_of)
    }
    record, latest = package.record, offered[max(offered)] if offered and package.releases else None
    name = package.installed or (latest.version if latest else None)
    result = PackageResult(
        name=package.name,
        ecosystem=package.ecosystem,
        installed=name,
        fetched=record.fetched if record else None,
        latest=latest.version if latest else None,
        doubt=_doubt(package, name),
    )
    if record is None or (installed := package.version(name)) is None:
        return result
    higher = {version: each.version for version, each in offered.items() if version > installed}
    days = [r.date for r in record.releases or () if package.version(r.version) == installed]
    days_behind = None
    if latest and latest.date and days and days[0]:
        days_behind = max((latest.date - days[0]).days, 0) if higher else 0
    found = [_vulnerability(each, higher) for each in package.vulnerabilities_in(installed)]
    clean = (higher[each] for each in higher if found and not package.vulnerabilities_in(each))
    return result.model_copy(
        update={
            "releases_behind": len(higher) if latest else None,
            "days_behind": days_behind,
            "advisories": len(found) if found or not result.doubt else None,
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


def _doubt(package: KnownPackage, name: str | None) -> str | None:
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
    if name is None:
        return "It has no final release: give the version as upgrade.installed."
    if (version := package.version(name)) is None:
        return f"{quoted(name)} is not a version in its ecosystem."
    unreadable = (each for each in package.vulnerabilities if not each.is_readable)
    if vague := [each.names[0] for each in unreadable if not each.affects(version)]:
        return f"It is not clear which versions these advisories affect: {some(vague, 3)}."
    return None


def _vulnerability(known: KnownVulnerability, higher: dict[Version, str]) -> Vulnerability:
    return Vulnerability(
        id=known.names[0],
        advisories=sorted(each.id for each in known.advisories),
        summary=one_line(next((each.summary for each in known.advisories if each.summary), "")),
        score=known.score,
        fixed_in=next(
            (name for version, name in higher.items() if not known.affects(version)), None
        ),
    )
