"""How far behind is the installed version of a package, and is it vulnerable?"""

import datetime as dt

from reportgen.assessments.gates import allowing_for_look_ups, vulnerabilities_gate
from reportgen.dependencies.known import KnownPackage
from reportgen.dependencies.vulnerabilities import KnownVulnerability
from reportgen.errors import Notice
from reportgen.manifest.schema import Gates, Manifest
from reportgen.releases.risk import MALICIOUS, risk_of
from reportgen.releases.versions import Version
from reportgen.results.dependencies import PackageResult, Source, Vulnerability
from reportgen.results.gates import GateResult
from reportgen.wording import one_line, quoted, some


def assess(
    package: KnownPackage, as_of: dt.date | None, tickets_until: dt.date | None = None
) -> PackageResult:
    """Where the installed version stands, or else the latest.

    `as_of` hides later releases, but no advisory. `tickets_until` is the last day of its tickets,
    if it has a report.
    """
    offered = {
        version: each
        for version, each in package.offered.items()
        if not (as_of and each.date and each.date > as_of)
    }
    record, latest = package.record, offered[max(offered)] if offered and package.releases else None
    name = package.installed or (latest.version if latest else None)
    stale, doubt = _stale(package, tickets_until), _doubt(package, name)
    answers = (record.releases_fetched, record.advisories_fetched) if record else (None, None)
    result = PackageResult(
        name=package.name,
        ecosystem=package.ecosystem,
        installed=name,
        fetched=min(filter(None, answers), default=None),
        releases_fetched=answers[0],
        advisories_fetched=answers[1],
        stale=list(stale),
        latest=latest.version if latest else None,
        doubt=" ".join(dict.fromkeys(filter(None, (doubt, *stale.values())))) or None,
    )
    if record is None or (installed := package.version(name)) is None:
        return result
    higher = {version: each.version for version, each in offered.items() if version > installed}
    own, days_behind = package.listed.get(installed), None
    if latest and latest.date and own and own.date:
        days_behind = max((latest.date - own.date).days, 0) if higher else 0
    known = package.vulnerabilities_in(installed)
    risks = {version: risk_of(package.ratings(version)) for version in offered} if known else {}
    benign = {key: name for key, name in higher.items() if known and risks[key] < MALICIOUS}
    found = [_vulnerability(each, benign) for each in known]
    clean = {key: offered[key] for key, risk in risks.items() if not risk}
    above = next((each.version for key, each in clean.items() if key > installed), None)
    below = (each.version for each in reversed(clean.values()) if not each.deprecated)
    if "releases" in stale and not higher:
        latest = days_behind = None  # a later one may be out
    return result.model_copy(
        update={
            "releases_behind": len(higher) if latest else None,
            "days_behind": days_behind,
            "advisories": len(found) if found or not doubt else None,
            "vulnerabilities": sorted(found, key=lambda each: (-each.rating.weight, each.id)),
            "smallest_safe": above,
            "safe_below": None if above else next(below, None),
            "deprecated": bool(own and own.deprecated),
            "deprecation": (own and own.reason) or None,
        }
    )


def with_gates(
    others: list[GateResult],
    limits: Gates,
    package: KnownPackage | None,
    facts: PackageResult | None,
    today: dt.date | None,
) -> list[GateResult]:
    """A project's other gates as its look-ups leave them, then the gate on vulnerabilities."""
    found = allowing_for_look_ups(others, facts, today) if facts else others
    if limits.max_vulnerabilities is None:
        return found
    doubt: str | None = "Name the project's package under [package]."
    known = []
    if package and facts:
        doubt, version = _doubt(package, facts.installed), package.version(facts.installed)
        known = package.vulnerabilities_in(version) if version else []
    return [*found, vulnerabilities_gate(limits, known, doubt, today)]


def notices(package: PackageResult | None) -> list[Notice]:
    """Warnings of vulnerabilities, and of not knowing whether there are any."""
    found = []
    if package and package.vulnerabilities:
        names = some((each.id for each in package.vulnerabilities), 5)
        remedy = "No later release is free of known ones."
        if package.safe_below:
            remedy += f" The earlier {package.safe_below} is."
        if package.smallest_safe:
            remedy = f"The lowest release above it with none is {package.smallest_safe}."
        fault = "is malicious" if package.is_malicious else "has known vulnerabilities"
        message = f"Version {package.installed} {fault}: {names}. {remedy}"
        found.append(Notice("known-vulnerabilities", message))
    if package and package.doubt:
        missing = "Recent bugs" if package.stale == ["tickets"] else "Security releases"
        message = f"{missing} may be missing from this report. {package.doubt}"
        found.append(Notice("package-unknown", message))
    return found


def credited(manifest: Manifest) -> str | None:
    """The manifest's credit, with that for a package's data."""
    if manifest.package is None or manifest.simulated:
        return manifest.credit
    ours = "Package data from deps.dev (CC BY 4.0); advisories from OSV, under their sources' terms"
    return f"{manifest.credit.rstrip('.')}. {ours}" if manifest.credit else ours


def _stale(package: KnownPackage, tickets_until: dt.date | None) -> dict[Source, str]:
    """For each source whose last fetch failed, why, and how old its stored answer is."""
    record, found = package.record, dict[Source, str]()
    if record is None:
        return found

    def failed(service: str, why: str, stored: object, day: dt.date | None) -> str:
        kept = "" if stored is None else f" Its answer of {day or 'an earlier day'} is used."
        return f"The look-up at {service} failed: {why}.{kept}"

    if why := record.advisories_failure:
        found["advisories"] = failed("OSV", why, record.advisories, record.advisories_fetched)
    if why := record.releases_failure:
        found["releases"] = failed("deps.dev", why, record.releases, record.releases_fetched)
    if tickets_until and record.tracker and record.no_tracker:
        found["tickets"] = f"{record.no_tracker} The tickets up to {tickets_until} are used."
    return found


def _doubt(package: KnownPackage, name: str | None) -> str | None:
    """Why the count of a version's vulnerabilities may be too low."""
    record = package.record
    if record is None:
        return "It has not been looked up yet: run reportgen fetch."
    if record.advisories_failure or record.advisories is None:
        return _stale(package, None).get("advisories", "OSV has not been asked.")
    # OSV's answer for a name that it has never met is the same as for a sound package.
    # With no installed version the latest is judged, which stale releases may not show.
    if not record.releases or (record.releases_failure and package.installed is None):
        unknown = "deps.dev does not know this package. Check packages_api, and that it is public."
        return _stale(package, None).get("releases", unknown)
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
        score=known.rating.score,
        severity=known.rating.severity,
        fixed_in=next(
            (name for version, name in higher.items() if not known.affects(version)), None
        ),
    )
