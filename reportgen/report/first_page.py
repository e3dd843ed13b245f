"""The first page: what to do about the release, the verdict, and four subjects at a glance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from reportgen.errors import Notice
from reportgen.report.page import Panel
from reportgen.report.sections import (
    components,
    covariates,
    fix_time,
    forecast,
    origins,
    platforms,
    portability,
    reliability,
    review,
    upgrade,
)
from reportgen.report.words import Clock, listing
from reportgen.results.base import Skipped
from reportgen.results.origins import OriginsResult
from reportgen.results.report import Report
from reportgen.results.verdict import Reason
from reportgen.wording import plural

_PANELS, _MOST_WARNINGS = 4, 3
_LINE, _HEADING = 120, 50  # the letters that fit across a printed page
_HALF_LINE, _ANSWER_LINES = 55, 4  # a panel's width, and the lines that its text usually takes
# These bear on details of the release list, and on nothing that the first page decides.
_DETAILS = ("unmatched-versions", "repeated-releases", "unused-tags", "late-tags", "fix-not-in-tag")


@dataclass(frozen=True)
class FirstPage:
    """What a reader sees in twenty seconds."""

    release: Panel | None
    release_leads: bool  # a named release is under review, or the question is a user's
    reasons: Sequence[Reason]
    panels: Sequence[Panel]
    lacking: str | None  # the subjects that the data cannot show
    warnings: Sequence[Notice]
    more_warnings: int
    extra_lines: int  # roughly, those of a long name or answer, gates, titles, notes and warnings
    known: Panel | None = None  # in place of the verdict, for a clone alone


def first_page(report: Report, clock: Clock) -> FirstPage:
    """Each subject that has an answer. Spare room goes to whatever else has one."""
    subjects = {"upgrade timing": upgrade.panel(report, clock)}
    spares: list[Panel | None] = []
    if not report.too_little_data:
        subjects = {
            "reliability": reliability.panel(report, clock),
            "fix times": fix_time.panel(report, clock),
            "portability": portability_panel(report, clock),
        } | subjects
        spares = [
            covariates.panel(report, clock),
            components.panel(report, clock),
            fix_time.backlog_panel(report, clock),
            forecast.record_panel(report, clock),
        ]
    if isinstance(report.origins, OriginsResult):
        subjects = {
            "reliability": subjects.get("reliability") or origins.panel(report, clock),
            "fix times": subjects.get("fix times") or origins.waits_panel(report, clock),
            "portability": subjects.get("portability") or origins.platforms_panel(report, clock),
            "upgrade timing": subjects["upgrade timing"],
        }
        spares.append(origins.components_panel(report, clock))
    release = review.panel(report, clock)
    leads = not isinstance(report.review, Skipped) and report.review.version is not None
    # The reader of an installed package's page is its user, unless a release is under review.
    if report.package and report.advice and not leads:
        release, leads = subjects.pop("upgrade timing"), True
        release = release and replace(release, figure=None)
    if "covariates" in report.data.columns:  # nobody asks these of a test log
        subjects = {name: panel for name, panel in subjects.items() if panel}
    panels = [panel for panel in (*subjects.values(), *spares) if panel][:_PANELS]
    lacking = [name for name, panel in subjects.items() if panel is None]
    warnings = [each for each in report.warnings if each.code not in _DETAILS][:_MOST_WARNINGS]
    return FirstPage(
        release=release,
        release_leads=leads,
        reasons=_reasons(report),
        panels=panels,
        lacking=listing(lacking, joiner="or") if lacking and not report.too_little_data else None,
        warnings=warnings,
        more_warnings=len(report.warnings) - len(warnings),
        extra_lines=_extra_lines(report, release, warnings) + _notes(panels),
        known=origins.overview(report),
    )


def portability_panel(report: Report, clock: Clock) -> Panel | None:
    """A declared port, unless it is well and some platform is not."""
    port, systems = portability.panel(report, clock), platforms.panel(report, clock)
    if systems and systems.answer.tone == "bad" and not (port and port.answer.tone == "bad"):
        return systems
    return port or systems


def _reasons(report: Report) -> list[Reason]:
    """What is not known is said once: by its cause, where the verdict gives one."""
    if report.too_little_data and report.data.kind != "commits":
        held = plural(report.data.faults, report.data.noun)
        either = " or to forecast from" if isinstance(report.forecast, Skipped) else ""
        text = f"The data holds {held}: too few to show a trend{either}."
        return [Reason(topic="data", signal="unknown", text=text)]
    explained = {"fixes", "reports"} if report.export_misleads else {"fixes"}
    return [
        reason
        for reason in report.verdict_reasons
        if reason.signal != "unknown" or reason.topic not in explained
    ]


def _extra_lines(report: Report, release: Panel | None, warnings: Sequence[Notice]) -> int:
    gates = sum(1 + len(gate.text) // _LINE for gate in report.gates) + bool(report.gates)
    boxes = sum(2 + min(len(each.message) // _LINE, 2) for each in warnings) + 2 * report.simulated
    titles = sum(bool(ticket.title) for ticket in release.tickets) if release else 0
    titles += bool(release and release.tickets_of)
    answer = max(len(release.answer.text) // _HALF_LINE - _ANSWER_LINES, 0) if release else 0
    return gates + boxes + titles + answer + 2 * min(len(report.name) // _HEADING, 2)


def _notes(panels: Sequence[Panel]) -> int:
    return sum(bool(panel.figure and panel.figure.note) for panel in panels)
