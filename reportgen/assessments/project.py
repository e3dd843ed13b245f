"""Reads one project and asks every question of it."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, ParamSpec, TypeVar

from reportgen.assessments import (
    backports,
    components,
    covariates,
    fix_time,
    gates,
    origins,
    package,
    platforms,
    portability,
    release_timing,
    reliability,
    review,
    upgrade,
    versions,
)
from reportgen.assessments.evidence import gather_evidence, summary
from reportgen.assessments.fix_time.export_checks import LACKING
from reportgen.assessments.reliability.trend import recent_trend
from reportgen.assessments.shared.series import failure_data
from reportgen.assessments.since import with_changes
from reportgen.assessments.verdict import DOUBTS, hides_faults, hides_open_faults
from reportgen.assessments.versions import Versions
from reportgen.errors import InputError, Notice
from reportgen.manifest.baseline import Baseline
from reportgen.manifest.schema import Forecast, Manifest, Project, Upgrade
from reportgen.models.growth import Fit
from reportgen.releases.catalogue import Release
from reportgen.results.base import NOT_NEEDED, Skipped
from reportgen.results.components import ComponentsResult
from reportgen.results.release_timing import ReleaseTimingResult, own_advice
from reportgen.results.reliability import ReliabilityResult
from reportgen.results.report import Report
from reportgen.results.verdict import Reason
from reportgen.results.versions import VersionsResult
from reportgen.sources.clone import Tracing, with_fixes
from reportgen.sources.history import History
from reportgen.sources.read import Source, history_at, read_clone, read_source
from reportgen.timeline import YEAR_DAYS
from reportgen.version import __version__
from reportgen.wording import one_line

_P = ParamSpec("_P")
_T = TypeVar("_T")
_Curves = Callable[[], tuple[ReliabilityResult | Skipped, Fit | None]]
# These say that the advice is not about what was asked, or that it is urgent.
_ABOUT_THE_ADVICE = (
    "known-vulnerabilities",
    "unknown-installed",
    "unknown-tag",
    "release-not-reviewed",
    "uncounted-open",
    "cannot-rewind",
    "review-date-passed",
)
_NEED_REPORTS = (
    *("reliability", "covariates", "forecast", "fix_time", "portability", "platforms"),
    *("components", "release_timing", "since"),
)
_NO_TRACKER = "A clone shows fixes, but not when bugs were reported, or which are open."
_NEEDS_TRACKER = Skipped(
    reason="It needs bug reports. Run reportgen init on the clone to add them."
)


def assess_project(
    project: Project,
    as_of: dt.date | None = None,
    today: dt.date | None = None,
    release: str | None = None,
    tag: str | None = None,
    brief: bool = False,
    start: Callable[[_Curves], _Curves] = lambda task: task,
    tracing: Tracing | None = None,
    since: Baseline | None = None,
) -> Report:
    """One project's whole report, as of a date.

    `today` is for the gate on the data's age, and tells planned releases from past ones.
    `release` or `tag` names the release to review.
    `brief` leaves out the fits that no gate, warning or setting needs. `start` may begin a task
    elsewhere, and returns what waits for its result. `tracing` gives that of a clone its cache and
    progress; a `brief` report traces nothing, as no gate needs it. `since` wins over the
    manifest's baseline.
    """
    manifest = project.manifest
    tracing = None if brief else tracing or Tracing()
    source = read_source(project, release or tag) if manifest.has_faults else None
    if source:
        # Only their assessments can tell whether these tables suit the data.
        unfitted = brief and not manifest.model_fields_set & {"reliability", "effort"}
        report, history = _from_faults(
            project, source, as_of, today, release, tag, tracing, unfitted, start
        )
    else:
        report, history = _from_clone(project, as_of, today, release, tag, tracing)
    if brief:
        return report

    def rewind(day: dt.date) -> Report:
        """The verdict and decision of that day. A release not yet named then is no error."""
        earlier, named = _for_rewinding(project, report), release or tag
        if source:
            return _from_faults(earlier, source, day, day, None, named, None, brief=True)[0]
        return _from_clone(earlier, day, day, None, named, tracing)[0]

    return with_changes(report, history, since or manifest.since, rewind)


def _for_rewinding(project: Project, now: Report) -> Project:
    """The project with today's forecast horizon, and no setting that only advises its users."""
    horizon = None if isinstance(now.forecast, Skipped) else now.forecast.horizon
    settings = {"forecast": Forecast(horizon=horizon), "upgrade": Upgrade()}
    return replace(project, manifest=project.manifest.model_copy(update=settings))


def _from_faults(
    project: Project,
    source: Source,
    as_of: dt.date | None,
    today: dt.date | None,
    release: str | None,
    tag: str | None,
    tracing: Tracing | None,
    brief: bool,
    start: Callable[[_Curves], _Curves] = lambda task: task,
) -> tuple[Report, History]:
    """The report on tickets, counts or intervals, but for what has changed."""
    manifest = project.manifest
    rewound, as_of = as_of is not None, as_of or manifest.as_of
    history = history_at(source, as_of, today)
    if tracing:
        history = with_fixes(history, project, today, tracing)
    inherited = _hidden_by_rewinding(source, history) if as_of else []

    def unless_brief(assess: Callable[_P, _T], *args: _P.args, **more: _P.kwargs) -> _T | Skipped:
        return NOT_NEEDED if brief else assess(*args, **more)

    with _naming_the_manifest(project):
        curves = _no_curves if brief else start(_growth_curves(history, manifest))
        evidence = gather_evidence(history, manifest, inherited=inherited, brief=brief)
        parts = unless_brief(components.assess, history, manifest.components, evidence.trust)
        influence = parts.influence if isinstance(parts, ComponentsResult) else None
        timing: ReleaseTimingResult | Skipped = NOT_NEEDED
        if not brief or manifest.release_timing.model_fields_set:  # efforts bear on the decision
            settings = manifest.release_timing
            timing = release_timing.assess(history, settings, evidence.outlook, influence)
        by_platform = unless_brief(platforms.assess, history, evidence.trust)
        releases = versions.assess(history)
        traced = origins.assess(history) if tracing else origins.Origins(NOT_NEEDED)
        incomplete = hides_faults(evidence.notices)
        meeting = review.assess(
            history,
            manifest,
            releases,
            release=release,
            tag=tag,
            incomplete=incomplete,
            uncounted=hides_open_faults(evidence.notices),
            rewound=rewound,
            series=traced.series,
        )
        growth, curve = curves()
        growth = covariates.allowing_for_effort(growth, evidence.effort)
        remaining = growth.credible_remaining if isinstance(growth, ReliabilityResult) else None
        upgrading = upgrade.Upgrade(NOT_NEEDED)
        if not brief or manifest.upgrade.model_fields_set:  # only the plan can check them
            future = evidence.outlook, curve, remaining
            upgrading = upgrade.assess(
                history, manifest, *future, releases, source.package, traced.series
            )
        warnings = [*evidence.notices, *meeting.notices, *upgrading.notices]
        lists = [*upgrading.lists, *meeting.lists, *traced.lists]
        if isinstance(releases, Versions):
            warnings += releases.notices
            lists += [] if brief else releases.lists
        known = source.package
        published = package.assess(known, as_of, history.data_until) if known else None
        outcomes = gates.evaluate(manifest.gates, evidence, meeting.result, today)
        outcomes = package.with_gates(outcomes, manifest.gates, known, published, today)
        reviewed = (
            meeting.result
            if brief
            else backports.listed(meeting.result, history, releases, manifest.show_titles)
        )
        own_timing = own_advice(timing, evidence.reasons)
        report = Report(
            **_identity(project),
            as_of=history.as_of,
            verdict=evidence.verdict,
            verdict_reasons=evidence.reasons,
            warnings=sorted(warnings + package.notices(published), key=_precedence),
            gates=outcomes,
            data=evidence.data,
            reliability=growth,
            covariates=unless_brief(
                covariates.assess,
                history,
                manifest,
                evidence.effort_model,
                evidence.effort,
                own_timing,
            ),
            forecast=evidence.forecast,
            fix_time=evidence.fix_time,
            portability=unless_brief(
                portability.assess, history, manifest.portability, evidence.trust
            ),
            platforms=by_platform,
            components=parts,
            release_timing=timing,
            versions=unless_brief(_result_of, releases),
            review=review.decided(reviewed, outcomes, evidence.verdict, own_timing),
            upgrade=upgrading.plan,
            advice=upgrading.advice,
            package=published,
            ticket_lists=lists,
            origins=traced.result,
            expires=_next_planned(source.own.releases, today),
            since=NOT_NEEDED,
        )
    return report, history


def _from_clone(
    project: Project,
    rewound_to: dt.date | None,
    today: dt.date | None,
    release: str | None,
    tag: str | None,
    tracing: Tracing | None,
) -> tuple[Report, History]:
    """The report on a clone alone, which asks no question that needs bug reports."""
    manifest, as_of = project.manifest, rewound_to or project.manifest.as_of
    history, own, known = read_clone(project, release or tag, as_of, today)
    history = with_fixes(history, project, today, tracing)
    with _naming_the_manifest(project):
        releases = versions.assess(history)
        traced = origins.assess(history) if tracing else origins.Origins(NOT_NEEDED)
        meeting = review.assess(
            history,
            manifest,
            releases,
            release=release,
            tag=tag,
            rewound=rewound_to is not None,
            series=traced.series,
        )
        upgrading = upgrade.assess(
            history, manifest, None, None, None, releases, known, traced.series
        )
    published = package.assess(known, as_of, history.data_until) if known else None
    reviewed = backports.listed(meeting.result, history, releases, manifest.show_titles)
    why = f"Not known. {_NO_TRACKER}"
    outcomes = gates.without_tickets(manifest.gates, why, history.data_until, today)
    outcomes = package.with_gates(outcomes, manifest.gates, known, published, today)
    warnings = [*history.notices, *meeting.notices, *upgrading.notices, *package.notices(published)]
    lists = [*upgrading.lists, *meeting.lists, *traced.lists]
    unasked: dict[str, Any] = dict.fromkeys(_NEED_REPORTS, _NEEDS_TRACKER)
    report = Report(
        **_identity(project),
        **unasked,
        as_of=history.as_of,
        verdict="not-enough-evidence",
        verdict_reasons=[
            Reason(topic="reports", signal="unknown", text=_NO_TRACKER),
            Reason(topic="fixes", signal="unknown", text="Fix times are not known."),
        ],
        warnings=sorted(warnings, key=_precedence),
        gates=outcomes,
        data=summary(history, manifest),
        versions=_result_of(releases),
        review=review.decided(reviewed, outcomes, "not-enough-evidence", None),
        upgrade=_NEEDS_TRACKER if isinstance(upgrading.plan, Skipped) else upgrading.plan,
        advice=upgrading.advice,
        package=published,
        ticket_lists=lists + (releases.lists if isinstance(releases, Versions) else []),
        origins=traced.result,
        expires=_next_planned(own.releases, today),
    )
    return report, history


def _result_of(releases: Versions | Skipped) -> VersionsResult | Skipped:
    return releases.result if isinstance(releases, Versions) else releases


def _identity(project: Project) -> dict[str, Any]:
    """The fields of a report that say what it is about."""
    credit = package.credited(project.manifest)
    return {
        "version": __version__,
        "inputs_sha256": project.digest(),
        "name": one_line(project.name, len(project.name)),
        "credit": credit and one_line(credit, len(credit)),
        "simulated": project.manifest.simulated,
    }


def _next_planned(releases: Iterable[Release], today: dt.date | None) -> dt.date | None:
    planned = (each.date for each in releases if each.date and today and each.date > today)
    return min(planned, default=None)


def _growth_curves(history: History, manifest: Manifest) -> _Curves:
    """The slowest assessment, as a task that another process can take."""
    data, recent = failure_data(history), recent_trend(history)
    return partial(reliability.assess, data, history.timeline, manifest.reliability, recent)


def _no_curves() -> tuple[Skipped, None]:
    return NOT_NEEDED, None


def _precedence(notice: Notice) -> tuple[bool, bool]:
    """The first page has room for a few: those on the verdict, then those on the advice."""
    return notice.code not in DOUBTS, notice.code not in _ABOUT_THE_ADVICE


def _hidden_by_rewinding(source: Source, history: History) -> list[Notice]:
    """Rewinding reopens some tickets, but not those that the export left out."""
    whole = history_at(source, None)
    if (
        not (whole.as_of and history.as_of)
        or not 0 < (whole.as_of - history.as_of).days < YEAR_DAYS
    ):
        return []
    return [notice for notice in fix_time.notices(whole) if notice.code in LACKING]


@contextmanager
def _naming_the_manifest(project: Project) -> Iterator[None]:
    """An assessment knows the key that is wrong, but not the file that holds it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{project.origin}, {error.where}", error.cause, error.remedy) from error
