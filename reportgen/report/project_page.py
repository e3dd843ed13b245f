"""A project's page: the decision first, then the evidence, then the record and the models."""

from collections.abc import Sequence
from dataclasses import dataclass

from reportgen.report import words
from reportgen.report.first_page import FirstPage, first_page
from reportgen.report.page import Figure, Section, Table
from reportgen.report.sections import (
    backports,
    components,
    covariates,
    data,
    fix_time,
    fixes,
    forecast,
    methods,
    origins,
    platforms,
    portability,
    release_timing,
    reliability,
    review,
    upgrade,
    upgrade_plan,
)
from reportgen.report.words import Clock
from reportgen.results.base import Skipped
from reportgen.results.report import Report
from reportgen.timeline import YEAR_DAYS, Timeline
from reportgen.wording import one_line, plural

_QUESTIONS = (
    review.section,
    reliability.section,
    origins.section,
    covariates.section,
    forecast.section,
    fix_time.section,
    portability.section,
    platforms.section,
    components.section,
    fixes.section,
    release_timing.section,
    backports.section,
    upgrade.section,
    upgrade_plan.section,
)
_MODELS = (
    methods.papers,
    reliability.models,
    covariates.models,
    fix_time.models,
    portability.models,
    platforms.models,
    components.models,
    release_timing.models,
    methods.section,
)
# Of a project's many CSV files, those that people take to a spreadsheet.
_DOWNLOADS = {
    "review-open": "Open bugs in the way",
    "review-fixes": "Fixes in this release",
    "changes": "Opened and closed lately",
    "upgrade-fixes": "Fixes in your upgrade",
    "fixes": "Every fix and its releases",
    "reports": "Reports over time",
    "forecast": "Forecast",
    "effort-plans": "Effort plans",
}
_LONGEST_NAME, _LONGEST_MARK = 100, 12


@dataclass(frozen=True)
class ProjectPage:
    """The contents of a project's page and PDF."""

    report: Report
    name: str
    byline: str
    first: FirstPage
    questions: dict[str, Section]  # by id, including those not assessed
    sections: Sequence[Section]  # those with something to show, the appendix last

    @property
    def not_assessed(self) -> list[Section]:
        if self.report.data.kind == "commits":  # page 1 says once what a tracker would add
            return []
        unanswered = (each for each in self.questions.values() if not each.blocks)
        return [each for each in unanswered if each.answer and each.answer.tone == "unknown"]

    @property
    def downloads(self) -> dict[str, str]:
        """The few CSV files that the page leads to, with their labels. None is empty."""
        body = [section for section in self.sections if not section.appendix]
        filled = {each.id for each in self.report.ticket_lists if each.rows}
        filled |= {each.id for each in self.tables}
        filled |= {figure.id for section in body for figure in section.figures}
        return {f"{name}.csv": label for name, label in _DOWNLOADS.items() if name in filled}

    @property
    def figures(self) -> list[Figure]:
        first = [panel.figure for panel in self.first.panels if panel.figure]
        return first + [figure for section in self.sections for figure in section.figures]

    @property
    def tables(self) -> list[Table]:
        blocks = (block for section in self.sections for block in section.blocks)
        return [block for block in blocks if isinstance(block, Table)]


def clock_of(report: Report) -> Clock:
    """The wording of times and rates that suits a report's data."""
    timeline = Timeline(report.data.unit, report.data.start)
    return Clock(timeline, report.data.span, report.data.noun, _releases(report, timeline))


def shown_name(report: Report) -> str:
    """The project's name, short enough for a heading, and marked if its data is simulated."""
    name = one_line(report.name, _LONGEST_NAME)
    return f"{name} (simulated)" if report.simulated and "simulated" not in name.lower() else name


def project_page(report: Report) -> ProjectPage:
    """Put a report into words, charts and tables."""
    clock = clock_of(report)
    questions = {each.id: each for ask in _QUESTIONS if (each := ask(report, clock))}
    shown = [section for section in questions.values() if section.blocks]
    shown += [data.section(report, clock), *filter(None, (ask(report, clock) for ask in _MODELS))]
    return ProjectPage(
        report=report,
        name=shown_name(report),
        byline=_byline(report, clock),
        first=first_page(report, clock),
        questions=questions,
        sections=sorted(shown, key=lambda section: section.appendix),
    )


def _byline(report: Report, clock: Clock) -> str:
    faults = plural(report.data.faults, clock.noun)
    if report.as_of is None:
        return f"{faults} in {clock.duration(report.data.span)} · undated"
    if report.data.kind == "commits":
        faults += f" among {plural(report.data.rows, 'commit')}"
    since = f" since {words.date(report.data.first)}" if report.data.first else ""
    return f"As of {words.date(report.as_of)} · {faults}{since}"


def _releases(report: Report, timeline: Timeline) -> list[tuple[float, str]]:
    """The start of each series; every main-line release where new series are rare."""
    versions = report.versions
    if isinstance(versions, Skipped) or report.as_of is None or timeline.start is None:
        return []
    marks = [(each.began, each.name) for each in versions.series if each.began <= report.as_of]
    if sum((report.as_of - day).days < 3 * YEAR_DAYS for day, _ in marks) < 2:
        marks = [
            (each.date, each.version)
            for each in versions.releases
            if each.main_line and each.date <= report.as_of
        ]
    return [(timeline.time_of(day), name) for day, name in marks if len(name) <= _LONGEST_MARK]
