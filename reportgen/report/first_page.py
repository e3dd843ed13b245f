"""The first page: what to do about the release, the verdict, and four subjects at a glance."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from reportgen.errors import Notice
from reportgen.report.page import Panel, sentences
from reportgen.report.sections import (
    components,
    covariates,
    fix_time,
    fixes,
    forecast,
    origins,
    platforms,
    portability,
    reliability,
    review_answer,
    since,
    upgrade,
)
from reportgen.report.words import Clock, date, listing
from reportgen.results.base import Skipped
from reportgen.results.components import ComponentsResult
from reportgen.results.origins import OriginsResult
from reportgen.results.platforms import PlatformsResult
from reportgen.results.portfolio import CardChanges
from reportgen.results.report import Report
from reportgen.results.verdict import Reason
from reportgen.wording import plural

_PANELS, _MOST_WARNINGS = 4, 3
_LINE, _HEADING = 120, 50  # the letters that fit across a printed page
_HALF_LINE, _ANSWER_LINES = 55, 4  # a panel's width, and the lines that its text usually takes
# These bear on details of the input, and on nothing that the first page decides.
_DETAILS = (
    *("unmatched-versions", "repeated-releases", "unused-tags", "late-tags", "fix-not-in-tag"),
    *("closed-without-date", "tag-dates", "split-components", "unread-files", "other-products"),
)
_FEW_OPEN = (
    "The data seems to leave out open bugs. More may be open than this report shows, and fixes "
    "look faster than they are."
)
# Where the figures that raised a warning would only puzzle a reader.
_FOR_THE_READER = {"fixed-only": _FEW_OPEN, "all-closed": _FEW_OPEN}
# Where only the remedy said what a warning means.
_MEANING = {"long-silence": "The data may be missing for that time."}
# A sentence for whoever builds the report. "Data and assumptions" and the console keep it.
_REMEDY = re.compile(
    r"(Export|Choose|Set|List|Check|Label|Run|Move|Name|Add|Delete|Download|To) "
    r"|.*\b(set \[|set [a-z]+_[a-z]+|under \[)"
)
_ISO_DATE = re.compile(r"(?<![\w\"-])\d{4}-\d\d-\d\d(?![\w\"-])")
# A panel on platforms or components needs this share of the bugs to name one, or else so many.
_LEAST_SHARE, _ENOUGH_NAMED = 0.2, 300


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
    ungated: str | None = None  # why gates that pass do not settle it
    known: Panel | None = None  # in place of the verdict, for a clone alone
    changes: CardChanges | None = None
    changes_asked: bool = False  # only then do they take room on the printed page


def first_page(report: Report, clock: Clock) -> FirstPage:
    """Each subject that has an answer. Spare room goes to whatever else has one."""
    subjects = {"upgrade timing": upgrade.panel(report, clock)}
    spares: list[Panel | None] = []
    if not report.too_little_data:
        subjects = {
            "reliability": reliability.panel(report, clock),
            "fix times": fix_time.panel(report, clock),
            "portability": _unless_thin(portability_panel(report, clock), report.platforms),
        } | subjects
        spares = [
            covariates.panel(report, clock),
            _unless_thin(components.panel(report, clock), report.components),
            fix_time.backlog_panel(report, clock),
            forecast.record_panel(report, clock),
        ]
    if isinstance(report.origins, OriginsResult):
        subjects = {
            "reliability": subjects.get("reliability") or origins.panel(report, clock),
            "fix times": subjects.get("fix times") or fixes.waits_panel(report, clock),
            "portability": subjects.get("portability") or fixes.platforms_panel(report, clock),
            "upgrade timing": subjects["upgrade timing"],
        }
        spares.append(fixes.components_panel(report, clock))
    release = review_answer.panel(report, clock)
    leads = not isinstance(report.review, Skipped) and report.review.version is not None
    # The reader of an installed package's page is its user, unless a release is under review.
    if report.package and report.advice and not leads:
        release, leads = subjects.pop("upgrade timing"), True
        release = release and replace(release, figure=None)
    if "covariates" in report.data.columns:  # nobody asks these of a test log
        subjects = {name: panel for name, panel in subjects.items() if panel}
    panels = [panel for panel in (*subjects.values(), *spares) if panel][:_PANELS]
    lacking = [name for name, panel in subjects.items() if panel is None]
    if "portability" in lacking and portability_panel(report, clock):
        lacking.remove("portability")  # it only gave up its place, and its section has an answer
    warnings = [_for_the_reader(each) for each in report.warnings if each.code not in _DETAILS]
    warnings, ungated = warnings[:_MOST_WARNINGS], review_answer.ungated(report)
    asked = not isinstance(report.since, Skipped) and report.since.asked
    changes = since.changes(report)
    extra_lines = _extra_lines(report, release, warnings) + bool(ungated)
    extra_lines += sum(bool(panel.figure and panel.figure.note) for panel in panels)
    if changes and asked:
        letters = len(changes.baseline + changes.moved + changes.text)
        extra_lines += 3 + letters // _LINE + bool(changes.opened or changes.closed)
    return FirstPage(
        release=release,
        release_leads=leads,
        reasons=_reasons(report),
        panels=panels,
        lacking=listing(lacking, joiner="or") if lacking and not report.too_little_data else None,
        warnings=warnings,
        more_warnings=len(report.warnings) - len(warnings),
        extra_lines=extra_lines,
        ungated=ungated,
        changes=changes,
        changes_asked=asked,
        known=fixes.overview(report),
    )


def portability_panel(report: Report, clock: Clock) -> Panel | None:
    """A declared port, unless it is well and some platform is not."""
    port, systems = portability.panel(report, clock), platforms.panel(report, clock)
    if systems and systems.answer.tone == "bad" and not (port and port.answer.tone == "bad"):
        return systems
    return port or systems


def _unless_thin(
    panel: Panel | None, result: PlatformsResult | ComponentsResult | Skipped
) -> Panel | None:
    """`panel`, unless few bugs say anything on its subject."""
    if not panel or isinstance(result, Skipped) or panel.target == "portability":
        return panel
    needed = min(_LEAST_SHARE * (result.named + result.unnamed), _ENOUGH_NAMED)
    return panel if result.named >= needed else None


def _for_the_reader(notice: Notice) -> Notice:
    """A warning with what it means for the figures, and without how to mend the input."""
    first, *rest = re.split(r"(?<=\.) (?=[A-Z])", _FOR_THE_READER.get(notice.code, notice.message))
    kept = (each for each in rest if not _REMEDY.match(each))
    text = sentences(first, *kept, _MEANING.get(notice.code))
    return Notice(notice.code, _ISO_DATE.sub(_in_words, text))


def _in_words(day: re.Match[str]) -> str:
    try:
        return date(dt.date.fromisoformat(day[0]))
    except ValueError:
        return day[0]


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
    if release and release.key_figures:
        answer = 1 + len(release.remark) // _HALF_LINE
    return gates + boxes + titles + answer + 2 * min(len(report.name) // _HEADING, 2)
