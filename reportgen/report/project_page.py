"""A project's page: the decision first, then the evidence, then the record."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from reportgen.report import words
from reportgen.report.page import Answer, Figure, Section, Table, sentences
from reportgen.report.sections import (
    fix_time,
    forecast,
    parts,
    portability,
    record,
    release,
    reliability,
    shared,
    upgrade,
)
from reportgen.report.words import Clock, count, number
from reportgen.results.base import Skipped
from reportgen.results.card import verdict_label
from reportgen.results.report import Report
from reportgen.timeline import Timeline

_QUESTIONS = (
    reliability.section,
    forecast.section,
    fix_time.section,
    portability.section,
    parts.platforms_section,
    parts.components_section,
    release.section,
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
    return Clock(Timeline(report.data.unit, report.data.start), report.data.span)


def shown_name(report: Report) -> str:
    unlabelled = report.simulated and "simulated" not in report.name.lower()
    return f"{report.name} (simulated)" if unlabelled else report.name


def project_page(report: Report) -> ProjectPage:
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
            record.data_section(report, clock),
            record.methods_section(report, clock),
        ],
        port=_port(report, questions["portability"]),
        outlook=forecast.outlook_figure(report, clock),
        since=_since(report),
        assumed=_assumed(report, clock),
    )


def _byline(report: Report, clock: Clock) -> str:
    faults = words.plural(report.data.faults, "fault")
    if report.as_of is None:
        return f"{faults} in {clock.duration(report.data.span)} · undated"
    since = f" since {words.date(report.data.first)}" if report.data.first else ""
    return f"As of {words.date(report.as_of)} · {faults}{since}"


def _port(report: Report, section: Section) -> Answer:
    """With no port to judge, the comparison of platforms is the nearest answer."""
    if isinstance(report.portability, Skipped) and not report.data.port_declared:
        text = "The data covers no port to another platform."
        if not isinstance(report.platforms, Skipped):
            text = parts.platform_findings(report.platforms)
        return Answer("No port is declared", text, "unknown")
    assert section.answer
    return section.answer


def _since(report: Report) -> str | None:
    since = report.since
    if isinstance(since, Skipped):
        return None
    then, now = since.then, since.now
    changes = [words.plural(now.faults - then.faults, "new fault")]
    pairs: dict[str, tuple[float | None, float | None, Callable[[float], str]]] = {
        "open": (then.open, now.open, count),
        "open critical": (then.open_critical, now.open_critical, count),
        "forecast": (then.expected, now.expected, words.estimate),
        "recent median fix time": (then.recent_median_days, now.recent_median_days, words.days),
    }
    for name, (old, new, say) in pairs.items():
        if old is not None and new is not None:
            same = say(old) == say(new)
            changes.append(
                f"{name} still {say(new)}"
                if same
                else f"{name} from {words.between(say(old), say(new))}"
            )
    verdict = (
        "the same" if then.verdict == now.verdict else f"“{verdict_label(then.verdict).lower()}”"
    )
    when = (
        f"release {since.release} ({words.date(then.as_of)})"
        if since.release
        else words.date(then.as_of)
    )
    return sentences(f"Since {when}: {'; '.join(changes)}.", f"The verdict then was {verdict}.")


def _assumed(report: Report, clock: Clock) -> str | None:
    phrases = []
    assumed = shared.assumed(record.all_settings(report))
    for setting in assumed:
        if setting.key == "upgrade.failure_rate":
            phrases.append(f"each fault fails once in {clock.duration(1 / setting.value)}")
        elif setting.key in _ASSUMED:
            phrases.append(_ASSUMED[setting.key].format(number(setting.value, 3)))
    if not phrases:
        return "Some figures behind the advice are defaults." if assumed else None
    text = "; ".join(phrases)
    return f"{text[0].upper()}{text[1:]}."
