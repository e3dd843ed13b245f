"""Reads one project and asks every question of it."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from reportgen.assessments import (
    backports,
    faults,
    fix_time,
    origins,
    package,
    review,
    upgrade,
    versions,
)
from reportgen.assessments.faults import NEEDS_TRACKER, Curves
from reportgen.assessments.fix_time.export_checks import LACKING
from reportgen.assessments.since import with_changes
from reportgen.assessments.verdict import DOUBTS, doubts_none_open, hides_faults
from reportgen.assessments.versions import Versions
from reportgen.errors import InputError, Notice
from reportgen.manifest.baseline import Baseline
from reportgen.manifest.schema import Forecast, Project, Upgrade
from reportgen.releases.catalogue import Release
from reportgen.results.base import NOT_NEEDED, Skipped
from reportgen.results.reliability import ReliabilityResult
from reportgen.results.report import Report
from reportgen.results.versions import VersionsResult
from reportgen.sources.clone import Tracing, with_fixes
from reportgen.sources.history import History
from reportgen.sources.read import Source, history_at, read_clone, read_source
from reportgen.timeline import YEAR_DAYS
from reportgen.version import __version__
from reportgen.wording import one_line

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


@dataclass(frozen=True)
class _Request:
    """What is asked of one project. `assess_project` describes the fields."""

    as_of: dt.date | None
    today: dt.date | None
    release: str | None
    tag: str | None
    brief: bool
    tracing: Tracing | None
    start: Callable[[Curves], Curves] = lambda task: task
    whole: History | None = None  # the history with nothing hidden, if it is at hand


def assess_project(
    project: Project,
    as_of: dt.date | None = None,
    today: dt.date | None = None,
    release: str | None = None,
    tag: str | None = None,
    brief: bool = False,
    start: Callable[[Curves], Curves] = lambda task: task,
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
    # Only their assessments can tell whether these tables suit the data.
    unfitted = brief and not manifest.model_fields_set & {"reliability", "effort"}
    asked = _Request(as_of, today, release, tag, unfitted, tracing, start)
    report, history = _report(project, source, asked)
    if brief:
        return report

    def rewind(day: dt.date) -> Report:
        """The verdict and decision of that day. A release not yet named then is no error."""
        whole = None if as_of or manifest.as_of else history
        then = _Request(day, day, None, release or tag, brief=True, tracing=None, whole=whole)
        return _report(_for_rewinding(project, report), source, then)[0]

    return with_changes(report, history, since or manifest.since, rewind)


def _for_rewinding(project: Project, now: Report) -> Project:
    """The project with today's forecast horizon, and no setting that only advises its users."""
    horizon = None if isinstance(now.forecast, Skipped) else now.forecast.horizon
    settings = {"forecast": Forecast(horizon=horizon), "upgrade": Upgrade()}
    return replace(project, manifest=project.manifest.model_copy(update=settings))


def _report(project: Project, source: Source | None, asked: _Request) -> tuple[Report, History]:
    """The report but for what has changed. With no `source`, it is on the clone alone."""
    manifest, today = project.manifest, asked.today
    as_of = asked.as_of or manifest.as_of
    if source:
        history, own, known = history_at(source, as_of, today), source.own, source.package
    else:
        history, own, known = read_clone(project, asked.release or asked.tag, as_of, today)
    if asked.tracing or source is None:
        history = with_fixes(history, project, today, asked.tracing)
    inherited = []
    if source and as_of:
        inherited = _hidden_by_rewinding(asked.whole or history_at(source, None), history)
    with _naming_the_manifest(project):
        if source:
            found = faults.assess(history, manifest, inherited, today, asked.brief, asked.start)
        else:
            found = faults.of_clone(history, manifest, today)
        releases = versions.assess(history)
        traced = origins.assess(history) if asked.tracing else origins.Origins(NOT_NEEDED)
        meeting = review.assess(
            history,
            manifest,
            releases,
            release=asked.release,
            tag=asked.tag,
            incomplete=hides_faults(found.notices),
            uncounted=doubts_none_open(found.notices),
            rewound=asked.as_of is not None,
            series=traced.series,
        )
        growth, curve = found.curves()
        remaining = growth.credible_remaining if isinstance(growth, ReliabilityResult) else None
        upgrading = upgrade.Upgrade(NOT_NEEDED)
        if not asked.brief or manifest.upgrade.model_fields_set:  # only the plan can check them
            future = found.outlook, curve, remaining
            upgrading = upgrade.assess(history, manifest, *future, releases, known, traced.series)
        published = package.assess(known, as_of, history.data_until) if known else None
        outcomes = package.with_gates(
            found.gates(meeting.result), manifest.gates, known, published, today
        )
    warnings = [*found.notices, *meeting.notices, *upgrading.notices]
    lists = [*upgrading.lists, *meeting.lists, *traced.lists]
    reviewed, by_release = meeting.result, _result_of(releases, asked.brief)
    if isinstance(releases, Versions):
        warnings += releases.notices
        if not asked.brief:
            reviewed = backports.listed(reviewed, history, releases, manifest.show_titles)
            lists += releases.lists
    lacks_reports = source is None and isinstance(upgrading.plan, Skipped)
    report = Report(
        **_identity(project),
        **found.fields,
        as_of=history.as_of,
        verdict=found.verdict,
        warnings=sorted(warnings + package.notices(published), key=_precedence),
        gates=outcomes,
        reliability=growth,
        versions=by_release,
        review=review.decided(reviewed, outcomes, found.verdict, found.timing),
        upgrade=NEEDS_TRACKER if lacks_reports else upgrading.plan,
        advice=upgrading.advice,
        package=published,
        ticket_lists=lists,
        origins=traced.result,
        expires=_next_planned(own.releases, today),
        since=NOT_NEEDED,
    )
    return report, history


def _result_of(releases: Versions | Skipped, brief: bool) -> VersionsResult | Skipped:
    if isinstance(releases, Skipped):
        return releases
    return NOT_NEEDED if brief else releases.result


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


def _precedence(notice: Notice) -> tuple[bool, bool]:
    """The first page has room for a few: those on the verdict, then those on the advice."""
    return notice.code not in DOUBTS, notice.code not in _ABOUT_THE_ADVICE


def _hidden_by_rewinding(whole: History, history: History) -> list[Notice]:
    """Rewinding reopens some tickets, but not those that the export left out."""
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
