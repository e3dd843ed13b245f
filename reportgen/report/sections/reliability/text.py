"""Is it getting more reliable?"""

from dataclasses import replace

from reportgen.report import words
from reportgen.report.page import Answer, Block, Panel, Section, Text, Tone, figures, sentences
from reportgen.report.sections import forecast, shared, since
from reportgen.report.sections.reliability import charts
from reportgen.report.words import Clock
from reportgen.results.base import Skipped
from reportgen.results.forecast import ForecastResult
from reportgen.results.reliability import ReliabilityResult
from reportgen.results.report import Report
from reportgen.wording import plural

_NAMES = "reliability", "Reliability", "Is it getting more reliable?"
_CHANGES: dict[Tone, str] = {"good": "are falling", "bad": "are rising"}


def section(report: Report, clock: Clock) -> Section:
    """The section on reliability."""
    result = report.reliability
    if isinstance(result, Skipped):
        return shared.skipped(*_NAMES, result)
    said = _answer(report, result, clock)
    blocks: list[Block] = [
        Text(_trend(report, result, clock), "The trend."),
        *([changes] if (changes := since.figures_then(report)) else []),
        figures(
            charts.reports(result, clock),
            None if report.remaining is None else charts.cumulative(result, clock),
        ),
    ]
    text = sentences(said.text, _remaining(report, result))
    return Section(*_NAMES, replace(said, text=text), blocks)


def panel(report: Report, clock: Clock) -> Panel | None:
    """The trend, and the forecast where the trend can be read."""
    result, coming = report.reliability, report.forecast
    if isinstance(result, Skipped):
        return None
    said = _answer(report, result, clock)
    if said.tone == "unknown" or isinstance(coming, Skipped):
        figure = shared.small("outlook", said.headline, charts.reports(result, clock).chart)
        return Panel("reliability", _NAMES[2], said, figure)
    text = sentences(said.text, _lately(result, coming, clock), forecast.in_brief(coming, clock))
    return Panel(
        "reliability", _NAMES[2], replace(said, text=text), forecast.outlook(report, clock)
    )


def _answer(report: Report, result: ReliabilityResult, clock: Clock) -> Answer:
    tone = report.signal("reports")
    subject = "bug reports" if clock.noun == "bug" else clock.nouns
    if tone == "unknown":
        held = plural(result.recent.faults, clock.noun)
        if not result.recent.whole_history:
            held += f" from {clock.last(result.now.time - result.recent.since.time, result.now)}"
        return Answer(f"No trend can be read in {subject}", f"The data holds {held}.", tone)
    headline = f"No clear change in {subject}"
    if tone in _CHANGES:
        headline = f"{words.capital(subject)} {_CHANGES[tone]}"
    elif result.recent.direction == "growth":  # only test effort makes a fall no news
        headline = f"{words.capital(subject)} fell, but so did testing"
    recent = result.recent
    text = _rates(result, clock)
    if recent.direction == "stable" and shared.differ(recent.earlier_rate, recent.later_rate):
        text += " That could be chance."
    return Answer(headline, text, tone)


def _rates(result: ReliabilityResult, clock: Clock) -> str:
    recent = result.recent
    later, earlier = clock.rate(recent.later_rate), clock.rate_figure(recent.earlier_rate)
    if recent.died_away:
        when, before = "in the last two years", "before"
    elif recent.step:
        when, before = f"since {clock.when(recent.step)}", "before"
    elif recent.whole_history:
        when, before = "in the second half of the history", "in the first"
    else:
        year = (
            "the last year"
            if clock.is_now(result.now)
            else f"the year to {clock.until(result.now)}"
        )
        when, before = f"in {year}", "the year before"
    return f"{words.capital(later)} {when}, against {earlier} {before}."


def _lately(result: ReliabilityResult, coming: ForecastResult, clock: Clock) -> str | None:
    """The latest count, where it explains a forecast far from the rate just quoted."""
    at_that_rate = result.recent.later_rate * coming.horizon
    if coming.previous is None or not shared.differ(at_that_rate, coming.expected):
        return None
    if abs(coming.previous - coming.expected) >= abs(at_that_rate - coming.expected):
        return None
    return f"The last {clock.period(coming.horizon)} brought {words.estimate(coming.previous)}."


def _remaining(report: Report, result: ReliabilityResult) -> str | None:
    if report.remaining is None or (span := result.bounded_range) is None:
        return None
    if (span.high or 1) < 1:
        return "The fitted curve expects hardly any more, which need not mean that none is left."
    return (
        f"If they die away as the fitted curve assumes, about {words.estimate(report.remaining)} "
        f"are still to come ({shared.span_of(span)})."
    )


def _trend(report: Report, result: ReliabilityResult, clock: Clock) -> str:
    recent, whole, moves = result.recent, result.trend, shared.TREND_FINDINGS
    if not whole.testable:
        return f"There are too few {clock.nouns} or periods to test for a trend."
    if report.signal("reports") == "unknown":
        return " ".join(each.text for each in report.verdict_reasons if each.topic != "fixes")
    parts = []
    if recent.died_away or (not recent.whole_history and recent.testable):
        parts.append(
            f"The last two years show {moves[recent.direction]} ({words.p_value(recent.p_value)})."
        )
    parts += [
        f"The whole history shows {moves[whole.direction]} ({words.p_value(whole.p_value)}).",
        "Here p is how often a steady but bursty project would show as much; under 0.05 counts.",
    ]
    if change := result.change:
        parts.append(
            f"The rate changed abruptly around {clock.when(change.at)}, from "
            f"{clock.rate_figure(change.rate_before)} to {clock.rate(change.rate_after)}. "
            "A launch, an import or a change of process can do that."
        )
    return sentences(*parts)
