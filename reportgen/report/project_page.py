"""A project's page: the decision first, then the evidence, then the record."""

from collections.abc import Sequence
from dataclasses import dataclass

from reportgen.report import words
from reportgen.report.page import Answer, Figure, Section, Table
from reportgen.report.sections import (
    components,
    data,
    fix_time,
    forecast,
    methods,
    platforms,
    portability,
    release_timing,
    reliability,
    since,
    upgrade,
)
from reportgen.report.words import Clock, number
from reportgen.results.base import Skipped, assumed
from reportgen.results.report import Report
from reportgen.timeline import Timeline
from reportgen.wording import plural

_QUESTIONS = (
    reliability.section,
    forecast.section,
    fix_time.section,
    portability.section,
    platforms.section,
    components.section,
    release_timing.section,
    upgrade.section,
)
# How the first page names the assumptions that its advice rests on.
_ASSUMED = {
    "upgrade.update_cost": "an update costs {}",
    "upgrade.failure_cost": "a failure costs {}",
    "release_timing.fix_effort": "an early fix takes an effort of {}",
    "release_timing.late_fix_effort": "a late fix, {}",
    "release_timing.daily_effort": "a day's delay, {}",
    "release_timing.support_days": "a release is supported for {} days",
}


@dataclass(frozen=True)
class ProjectPage:
    """The contents of a project's page and PDF."""

    report: Report
    name: str
    byline: str
    questions: dict[str, Section]  # by id, including those not assessed
    sections: Sequence[Section]  # those with something to show
    port: Answer
    outlook: Figure | None
    since: str | None
    assumed: str | None

    @property
    def not_assessed(self) -> list[Section]:
        return [section for section in self.questions.values() if not section.blocks]

    @property
    def figures(self) -> list[Figure]:
        first = [self.outlook] if self.outlook else []
        return first + [figure for section in self.sections for figure in section.figures]

    @property
    def tables(self) -> list[Table]:
        blocks = (block for section in self.sections for block in section.blocks)
        return [block for block in blocks if isinstance(block, Table)]


def clock_of(report: Report) -> Clock:
    """The wording of times and rates that suits a report's data."""
    return Clock(Timeline(report.data.unit, report.data.start), report.data.span)


def shown_name(report: Report) -> str:
    """The project's name, marked if its data is simulated."""
    unlabelled = report.simulated and "simulated" not in report.name.lower()
    return f"{report.name} (simulated)" if unlabelled else report.name


def project_page(report: Report) -> ProjectPage:
    """Put a report into words, charts and tables."""
    clock = clock_of(report)
    questions = {section.id: section for section in (ask(report, clock) for ask in _QUESTIONS)}
    evidence = [section for section in questions.values() if section.blocks]
    return ProjectPage(
        report=report,
        name=shown_name(report),
        byline=_byline(report, clock),
        questions=questions,
        sections=[
            *evidence,
            data.section(report, clock),
            methods.section(report, clock),
        ],
        port=_port(report, questions["portability"]),
        outlook=forecast.outlook_figure(report, clock),
        since=since.summary(report),
        assumed=_assumed(report, clock),
    )


def _byline(report: Report, clock: Clock) -> str:
    faults = plural(report.data.faults, "fault")
    if report.as_of is None:
        return f"{faults} in {clock.duration(report.data.span)} · undated"
    since = f" since {words.date(report.data.first)}" if report.data.first else ""
    return f"As of {words.date(report.as_of)} · {faults}{since}"


def _port(report: Report, section: Section) -> Answer:
    """With no port to judge, the comparison of platforms is the nearest answer."""
    if isinstance(report.portability, Skipped) and not report.data.port_declared:
        text = "The data covers no port to another platform."
        if not isinstance(report.platforms, Skipped):
            text = platforms.platform_findings(report.platforms)
        return Answer("No port is declared", text, "unknown")
    assert section.answer
    return section.answer


def _assumed(report: Report, clock: Clock) -> str | None:
    phrases = []
    defaults = assumed(report.settings)
    for setting in defaults:
        if setting.key == "upgrade.failure_rate":
            phrases.append(f"each fault fails once in {clock.duration(1 / setting.value)}")
        elif setting.key in _ASSUMED:
            phrases.append(_ASSUMED[setting.key].format(number(setting.value, 3)))
    if not phrases:
        return "Some figures behind the advice are defaults." if defaults else None
    text = "; ".join(phrases)
    return f"{text[0].upper()}{text[1:]}."
