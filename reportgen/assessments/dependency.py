"""A package's row in the upgrade list, and its report if it has tickets."""

import datetime as dt
from pathlib import Path
from typing import Any

from reportgen.assessments import package
from reportgen.assessments.gates import without_tickets
from reportgen.assessments.project import assess_project
from reportgen.assessments.upgrade.advice import installed_release, recommend
from reportgen.assessments.versions.moves import Adviser
from reportgen.dependencies.known import KnownPackage, known_package
from reportgen.dependencies.listing import Dependency
from reportgen.errors import InputError
from reportgen.manifest.baseline import Baseline
from reportgen.results.base import Skipped
from reportgen.results.dependencies import DependencyRow, PackageResult, Urgency
from reportgen.results.report import Report
from reportgen.results.upgrade import Recommendation
from reportgen.snapshot import is_snapshot, read_snapshot
from reportgen.sources.releases.known import CALENDAR, known_releases


def assess_dependency(
    dependency: Dependency,
    as_of: dt.date | None,
    today: dt.date | None,
    since: Baseline | None = None,
) -> tuple[DependencyRow, Report | None]:
    """The row of an entry that may be looked up. A tracker that gives no report is no error."""
    project, why = dependency.project, dependency.no_report
    as_of, known = as_of or project.manifest.as_of, known_package(project)
    assert known
    report = None
    try:
        report = None if why else assess_project(project, as_of, today, since=since)
    except InputError as error:
        if dependency.own_export:
            raise
        _require_whole(project.locate(project.manifest.faults.path))
        why = f"Its tickets give no report: {error.cause.rstrip('.')}."
    facts = (report and report.package) or package.assess(known, as_of)
    fields: dict[str, Any] = {"no_report": why}
    if report:
        advice = report.advice
        fields |= {"slug": project.slug, "verdict": report.verdict, "gates": report.gates}
        fields |= _fixes_lacking(report) | {"shares_tracker": dependency.shares_tracker}
    else:
        limits = project.manifest.gates
        advice = _from_releases(known, as_of, project.manifest.release_timing.major_digits)
        unknown = f"Not known, as the package has no report. {why or ''}"
        others = without_tickets(limits, unknown, facts.fetched, today)
        gates = package.with_gates(others, limits, known, facts, today)
        fields["gates"] = sorted(gates, key=lambda gate: gate.key != "max_vulnerabilities")
    if advice:
        fields |= {"move": advice.move, "next_update": advice.next_update}
    row = DependencyRow(
        **dict(facts),
        **fields,
        manifest=dependency.listed_in,
        simulated=project.manifest.simulated,
        direct=dependency.entry.direct,
        via=list(dependency.entry.via),
        vulnerabilities_only=dependency.vulnerabilities_only,
        urgency=_urgency(facts, advice),
    )
    return row, report


def _require_whole(snapshot: Path) -> None:
    """A damaged store is an error, where tickets that give no report are not."""
    try:
        read_snapshot(snapshot)
    except InputError as error:
        remedy = error.remedy if is_snapshot(snapshot) else "Delete the file, and fetch again."
        raise InputError(error.where, error.cause, remedy) from None


def _from_releases(
    known: KnownPackage, as_of: dt.date | None, major_digits: int | None
) -> Recommendation | None:
    """The advice that a report would give, were there no fixes to count."""
    if (day := as_of or known.known_until) is None:
        return None
    catalogue, _ = known_releases((), known, major_digits, CALENDAR, day)
    installed = installed_release(known.installed, catalogue, known)
    return recommend(Adviser(catalogue), installed) if installed else None


def _fixes_lacking(report: Report) -> dict[str, Any]:
    versions = report.versions
    if isinstance(versions, Skipped) or report.advice is None:
        return {}
    release = versions.find(report.advice.installed)
    if release is None or not versions.sees_fixes_of(release):
        return {}
    return {
        "fixes_lacking": release.lacks,
        "critical_fixes_lacking": release.lacks_critical,
        "fixes_guessed": release.guessed,
        "fixes_at_least": release.at_least,
        "fixes_until": versions.fixes_until,
    }


def _urgency(facts: PackageResult, advice: Recommendation | None) -> Urgency:
    if facts.advisories != 0:
        return "vulnerable" if facts.advisories else "unknown"
    if advice is None or advice.move.to or facts.deprecated:
        return "update"
    if facts.is_in_doubt:
        return "unknown"
    return "current" if advice.move.reason == "newest" else "wait"
