"""Is it getting more reliable?"""

from reportgen.report import words
from reportgen.report.charts.plot import Axis
from reportgen.report.page import (
    Answer,
    Block,
    Fact,
    Facts,
    Section,
    Text,
    Tone,
    figures,
    sentences,
)
from reportgen.report.sections import shared
from reportgen.report.sections.reliability import charts
from reportgen.report.sections.shared import points
from reportgen.report.words import Clock
from reportgen.results.base import Skipped
from reportgen.results.forecast import ForecastResult
from reportgen.results.reliability import ReliabilityResult
from reportgen.results.report import Report

_NAMES = "reliability", "Reliability", "Is it getting more reliable?"
_HEADLINES: dict[Tone, str] = {
    "good": "Fault reports are falling",
    "bad": "Fault reports are rising",
    "neutral": "No clear change in fault reports",
    "unknown": "Too few reports to tell",
}


def section(report: Report, clock: Clock) -> Section:
    """The section on reliability."""
    result = report.reliability
    if isinstance(result, Skipped):
        return shared.skipped(*_NAMES, result)
    tone = report.signal("reports")
    headline = shared.headline(report, tone, _HEADLINES)
    answer = Answer(
        headline, sentences(_rates(result, clock), _remaining(result, report.forecast)), tone
    )
    time = Axis(timeline=clock.timeline)
    errors = points((point.time, point.value) for point in result.relative_error)
    blocks: list[Block] = [
        _facts(result, clock),
        Text(_trend(result, clock), "The trend."),
        Text(_curve(result, clock), "The curve."),
        figures(
            charts.rate(result, clock),
            charts.cumulative(result, clock),
            charts.mtbf(result, clock),
            shared.no_failure_figure(
                "reliability", clock, points((p.time, p.value) for p in result.reliability), "fault"
            ),
            shared.laplace_figure(
                "laplace", time, points((p.time, p.value) for p in result.laplace_curve)
            ),
            shared.relative_error_figure("relative-error", time, errors, "the total"),
        ),
    ]
    return Section(*_NAMES, answer, blocks)


def _rates(result: ReliabilityResult, clock: Clock) -> str:
    recent = result.recent
    later, earlier = clock.rate(recent.later_rate), clock.rate_figure(recent.earlier_rate)
    if recent.died_away:
        return f"Faults came at {later} in the last two years, against {earlier} before."
    if not recent.faults:
        return "No fault was reported in the last two years."
    if recent.step:
        return (
            f"Faults have come at {later} since {clock.when(recent.step)}, against {earlier} "
            "before."
        )
    if recent.whole_history:
        return (
            f"Faults came at {later} in the second half of the history, against {earlier} in "
            "the first."
        )
    return f"Faults came at {later} in the last year, against {earlier} the year before."


def _remaining(result: ReliabilityResult, forecast: ForecastResult | Skipped) -> str:
    if (span := result.bounded_range) is None:
        return "The data cannot yet show how many faults remain."
    if result.credible_remaining is None:
        return "No growth curve fits well enough to say how many faults remain."
    if (span.high or 1) < 1:
        return "The fitted curve expects hardly any more reports, which need not mean no faults."
    exceeded = not isinstance(forecast, Skipped) and forecast.expected > result.credible_remaining
    return (
        "If reports die away as the fitted curve assumes, about "
        f"{words.estimate(result.credible_remaining)} "
        f"are still to come ({shared.span_of(span)})"
        + ("; the forecast does not assume that." if exceeded else ".")
    )


def _facts(result: ReliabilityResult, clock: Clock) -> Facts:
    rates, mtbfs = result.intensity_range, result.mtbf_range
    rate_range = "By the fitted curve."
    if rates and rates.high is not None:
        rate_range += (
            f" 95% range {clock.rate_figure(rates.low)} to {clock.rate_figure(rates.high)}."
        )
    facts = [Fact("Fault rate now", clock.rate(result.intensity), rate_range)]
    if result.mtbf is not None and result.mtbf < clock.span:
        detail = f" 95% range {clock.durations(mtbfs)}." if mtbfs else ""
        facts.append(
            Fact("MTBF now", clock.duration(result.mtbf), f"Mean time between faults.{detail}")
        )
    if (span := result.bounded_range) is None:
        facts.append(Fact("Faults remaining", "Not known", "The data sets no upper limit."))
    elif result.credible_remaining is None:
        detail = f"The curves say {shared.span_of(span)}, but are not borne out."
        facts.append(Fact("Faults remaining", "Unreliable", detail))
    else:
        detail = f"The closest curves allow {shared.span_of(span)}."
        facts.append(
            Fact("Faults remaining", f"about {words.estimate(result.credible_remaining)}", detail)
        )
    reached = result.target_reached
    if reached is None:
        when = "Not in sight"
    else:
        when = "Reached" if reached.time <= result.now.time else clock.when(reached)
    assumed = ", assumed: half of today's" if result.target.source == "assumed" else ""
    detail = f"When this curve falls to {clock.rate(result.target.value)}{assumed}."
    return Facts([*facts, Fact("Target rate", when, detail)])


def _trend(result: ReliabilityResult, clock: Clock) -> str:
    moves = {"growth": "a real fall", "decay": "a real rise", "stable": "no change beyond chance"}
    recent, whole = result.recent, result.trend
    if not whole.testable:
        return "There are too few faults or periods to test for a trend."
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


def _curve(result: ReliabilityResult, clock: Clock) -> str:
    if result.pinned == "parameters":
        choice = (
            f"The manifest pins the {result.best} curve and its parameters, so they are assumed."
        )
    elif result.pinned:
        choice = f"The manifest pins the {result.best} curve."
    else:
        choice = (
            f"Of {len(result.models)} growth curves, {result.best} has the lowest AIC, a score "
            "that weighs closeness of fit against complexity."
        )
    if result.fit_check is None:
        check = "There are too few faults to check how well it fits."
    elif result.fit_check.passed:
        check = f"The data is consistent with it ({words.p_value(result.fit_check.p_value)})."
    else:
        check = (
            f"The data strays from it {words.number(result.fit_check.dispersion)} times as much "
            "as chance explains, so it is an outline of the past, and its ranges are widened. "
            "Plan with the forecast instead."
        )
    rivals = result.endless_rivals
    doubt = None
    if result.remaining is not None and rivals:
        doubt = (
            f"Curves that fit about as well ({words.listing(rivals)}) set no limit on the total."
        )
    if result.floor is not None:
        doubt = (
            f"A rate that settles at about {clock.rate(result.floor)} fits as well, and under it "
            "faults never run out."
        )
    return sentences(choice, check, doubt)
