"""A package's row in the upgrade list, and its report if it has tickets."""

import datetime as dt
from typing import Any

from reportgen.assessments import package
from reportgen.assessments.gates import without_tickets
from reportgen.assessments.project import assess_project
from reportgen.assessments.shared.releases import DatedRelease
from reportgen.assessments.shared.version_series import numbering_of
from reportgen.assessments.versions.lines import Lines
from reportgen.assessments.versions.moves import Adviser
from reportgen.assessments.versions.wait import measure_wait
from reportgen.dependencies.known import KnownPackage, known_package
from reportgen.dependencies.listing import Dependency
from reportgen.errors import InputError
from reportgen.results.base import Skipped
from reportgen.results.dependencies import DependencyRow, PackageResult, Urgency
from reportgen.results.report import Report
from reportgen.results.versions import Move
from reportgen.sources.releases.packages import number_of, with_advisories


def assess_dependency(
    dependency: Dependency, as_of: dt.date | None, today: dt.date | None
) -> tuple[DependencyRow, Report | None]:
    """The row of an entry that may be looked up. A tracker that gives no report is no error."""
    project, why = dependency.project, dependency.no_report
    as_of, known = as_of or project.manifest.as_of, known_package(project)
    assert known
    standing, report = package.standing(known, as_of), None
    try:
        report = None if why else assess_project(project, as_of, today)
    except InputError as error:
        if dependency.own_export:
            raise
        why = f"Its tickets give no report: {error.cause.rstrip('.')}."
    move, next_update = _from_releases(known, as_of, project.manifest.release_timing.major_digits)
    fields: dict[str, Any] = {"move": move, "next_update": next_update, "no_report": why}
    if report:
        fields |= {"slug": project.slug, "verdict": report.verdict, "gates": report.gates}
        fields |= _from_tickets(report, known, standing) | {
            "shares_tracker": dependency.shares_tracker
        }
    else:
        limits = project.manifest.gates
        fields["gates"] = [
            *package.gates(limits, standing),
            *without_tickets(limits, why or "", standing.fetched, today),
        ]
    fields["move"] = _checked(fields["move"], known, standing)
    row = DependencyRow(
        **dict(standing),
        **fields,
        manifest=dependency.listed_in,
        simulated=project.manifest.simulated,
        direct=dependency.entry.direct,
        urgency=_urgency(standing, fields["move"]),
    )
    return row, report


def _from_releases(
    known: KnownPackage, as_of: dt.date | None, major_digits: int | None
) -> tuple[Move | None, dt.date | None]:
    """The advice of the release rules with no ledger of fixes, and when any wait ends."""
    installed = number_of(known, known.installed)
    if known.record is None or installed is None:
        return None, None
    day, releases = as_of or known.record.fetched, with_advisories([], known)
    dated = [
        DatedRelease(r.name, r.version, r.date, r.date.toordinal(), r.security, r.flaws)
        for r in releases
        if r.version and r.date and not (as_of and r.date > as_of)
    ]
    if not dated:
        return None, None
    lines = Lines(dated, numbering_of(releases, major_digits))
    adviser = Adviser(lines, None, measure_wait(lines, None, knows_critical=False), day)
    move = adviser.advise(installed)[0]
    return move, adviser.settles if move.reason == "young" else None


def _from_tickets(report: Report, known: KnownPackage, standing: PackageResult) -> dict[str, Any]:
    """The fixes lacking, and the report's advice unless it predates the latest release."""
    versions, plan = report.versions, report.upgrade
    installed = number_of(known, known.installed)
    if isinstance(versions, Skipped) or installed is None:
        return {}
    numbered = [(number_of(known, each.version), each) for each in versions.releases]
    release = next((each for number, each in numbered if number == installed), None)
    if release is None:
        return {}
    fields: dict[str, Any] = {}
    if versions.sees_fixes_of(release):
        fields = {"fixes_lacking": release.lacks, "critical_fixes_lacking": release.lacks_critical}
    if numbered[-1][0] != number_of(known, standing.latest):
        return fields
    move, planned = release.move, None
    if not isinstance(plan, Skipped):
        move, planned = plan.advice or move, plan.taken[0].at.date if plan.taken else None
    when = versions.settles if move.reason == "young" else planned
    return fields | {"move": move, "next_update": None if move.to else when}


def _checked(move: Move | None, known: KnownPackage, standing: PackageResult) -> Move | None:
    """The rules see only dated final releases, which the installed one need not be among."""
    if standing.installed is None or (installed := known.order(standing.installed)) is None:
        return None
    to = known.order(move.to) if move and move.to else None
    if move and move.to and to is not None and not installed < to:
        move = Move(reason="newest", to=None) if not standing.releases_behind else None
    if standing.smallest_safe:
        if move and move.to and to is not None and not known.flaws_in(move.to):
            return Move(reason="security", to=move.to)
        return Move(reason="security", to=standing.smallest_safe)
    if not (move and move.to):
        fixes = [each.fixed_in for each in standing.vulnerabilities if each.fixed_in]
        best = min(fixes, key=lambda version: len(known.flaws_in(version)), default=None)
        if best and len(known.flaws_in(best)) < len(standing.vulnerabilities):
            return Move(reason="security", to=best)
    if standing.releases_behind == 0:
        return Move(reason="newest", to=None)
    return None if move and move.reason == "newest" else move


def _urgency(standing: PackageResult, move: Move | None) -> Urgency:
    if standing.advisories != 0:
        return "vulnerable" if standing.advisories else "unknown"
    if move is None or move.to:
        return "update"
    return "current" if move.reason == "newest" else "wait"
