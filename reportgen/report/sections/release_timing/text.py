"""Does a delay pay? The efforts' second opinion on when to release."""

from reportgen.report import words
from reportgen.report.charts.plot import Axis, Colour, Marker, Plot, Point, Series
from reportgen.report.page import Answer, Block, Figure, Section, Text, figures, sentences
from reportgen.report.sections import shared
from reportgen.report.sections.shared import points, time_axis
from reportgen.report.words import Clock, days, estimate, number, percent
from reportgen.results.base import Range, Skipped, costs_given
from reportgen.results.release_timing import Advice, EffortRange, ReleaseTimingResult, own_advice
from reportgen.results.report import Report

_NAMES = "release-timing", "Release timing", "Does delaying a release pay?"
_EFFORTS = {
    "release_timing.fix_effort": "an early fix",
    "release_timing.late_fix_effort": "a late fix",
    "release_timing.daily_effort": "a day's delay",
}


def section(report: Report, clock: Clock) -> Section:
    """The section on delaying a release. It is in the appendix until the efforts are the user's."""
    result = report.release_timing
    if isinstance(result, Skipped):
        return shared.skipped(*_NAMES, result)
    if isinstance(advice := result.advice, Skipped):
        return shared.skipped(*_NAMES, advice)
    if report.stop and report.stop.basis != "efforts":
        reason = "To have costs set the stopping date, give the efforts under [release_timing]."
        return shared.skipped(*_NAMES, Skipped(reason=reason))
    blocks: list[Block] = [
        Text(_reasoning(result, advice, clock, dated=report.stop is None), "The advice."),
        Text(_firmness(advice, clock), "How firm it is."),
        figures(_saving_figure(advice, clock)),
    ]
    answer = Answer(_headline(advice, clock), _why(result, advice, clock))
    if report.signal("reports") == "unknown":
        text = "The advice rests on the trend in reports, which this data cannot show."
        answer = Answer("The data cannot show whether a delay pays", text, "unknown")
    return Section(
        *_NAMES, answer, blocks, appendix=own_advice(result, report.verdict_reasons) is None
    )


def second_opinion(report: Report, clock: Clock) -> str | None:
    """The advice in a sentence, for the review."""
    result = report.release_timing
    if isinstance(result, Skipped) or isinstance(advice := result.advice, Skipped):
        return None
    if report.signal("reports") == "unknown":
        return None
    if advice.action == "wait":
        until = clock.when(advice.release)
        finding = f"a delay until about {until} pays, as reports are forecast to fall"
    else:
        finding = "waiting for reports to thin out gains nothing"
    return f"{_basis(result)}, {finding}."


def _basis(result: ReleaseTimingResult) -> str:
    return "On your efforts" if costs_given(result.settings) else "On assumed efforts"


def _headline(advice: Advice, clock: Clock) -> str:
    if advice.action == "on_schedule":
        return "Keep to the schedule: a delay gains nothing"
    if advice.action == "when_ready":
        return "Release when ready: waiting gains nothing"
    if advice.at_limit:
        return f"Hold the release, and review on {clock.when(advice.release)}"
    return f"Hold the release until about {clock.when(advice.release)}"


def _why(result: ReleaseTimingResult, advice: Advice, clock: Clock) -> str:
    basis = _basis(result)
    doubt = None if advice.firm else "The forecast is too uncertain to make this firm."
    if advice.action == "wait":
        spread = advice.saving_range
        gain = (
            f"{basis}, waiting saves about {number(advice.saving)} units of effort (range "
            f"{number(spread.low)} to {number(spread.high)}), as the {clock.noun} rate is "
            "forecast to fall."
        )
        return sentences(gain, doubt)
    rate = {
        "falling": "is not falling fast enough to pay for a delay",
        "steady": f"does not fall, so a later release would meet no fewer {clock.nouns}",
        "rising": f"is rising, so a later release would meet more {clock.nouns}",
    }[advice.rate]
    due, assumed = None, "" if costs_given(result.settings) else " (on assumed efforts)"
    if advice.action == "on_schedule":
        due = f"If this cycle is as long as the last, it ends on {clock.when(advice.release)}."
    return sentences(f"The forecast {clock.noun} rate {rate}{assumed}.", due, doubt)


def _reasoning(result: ReleaseTimingResult, advice: Advice, clock: Clock, dated: bool) -> str:
    now = advice.faults_if_now
    month = advice.month_delay_cost
    target = "The forecast rate does not reach the target rate within that time."
    if reached := advice.target_reached:
        met = reached.time <= result.now.time
        target = (
            "The target rate is met."
            if met
            else f"The forecast reaches the target rate around {clock.when(reached)}."
        )
    rate = "stays level"
    if advice.rate != "steady" and advice.rate_now:
        change = percent(abs(advice.rate_after_support / advice.rate_now - 1))
        rate = f"{'falls' if advice.rate == 'falling' else 'rises'} by {change}"
    return sentences(
        f"A {clock.noun} costs more after a release than before it, and each day of delay costs "
        f"too. So waiting pays only if the release would then meet fewer {clock.nouns}.",
        f"Released now, it would meet about {estimate(now.expected)} while supported (90% range "
        f"{estimate(now.low)} to {estimate(now.high)}), as the forecast rate {rate}.",
        target if dated else None,
        f"A 30-day delay {'costs' if month >= 0 else 'saves'} about {number(abs(month))} units "
        "of effort.",
    )


def _firmness(advice: Advice, clock: Clock) -> str:
    parts = []
    if advice.break_even_daily_effort is None:
        parts.append("Waiting would not pay even if a day's delay were free.")
    else:
        parts.append(
            "Waiting is worth it if a day costs less than "
            f"{number(advice.break_even_daily_effort)}."
        )
    if advice.action != "wait" and advice.break_even_fall is not None:
        parts.append(
            f"It would start to pay if the rate fell by {percent(advice.break_even_fall)} over "
            "the support period."
        )
    ranges = [
        f"{_EFFORTS[effort.key]} takes {words.costs_between(_within_reason(effort))}"
        for effort in advice.effort_ranges
    ]
    if ranges:
        parts.append(f"Changing one effort at a time, the advice holds if {words.listing(ranges)}.")
    if advice.earliest == advice.latest:
        parts.append("It holds across the forecast's 90% range.")
    else:
        parts.append(
            "Across the forecast's 90% range the best date runs from "
            f"{clock.when(advice.earliest)} to "
            f"{clock.when(advice.latest)}, and following the advice loses at most "
            f"{number(advice.regret)}."
        )
    return sentences(*parts)


def _within_reason(effort: EffortRange) -> Range:
    """A limit a hundred times the effort is no limit that anyone will meet."""
    far = effort.range.high is not None and effort.range.high > 100 * effort.value > 0
    return Range(low=effort.range.low, high=None) if far else effort.range


def _saving_figure(advice: Advice, clock: Clock) -> Figure:
    waits = advice.action == "wait"
    # Losses from far longer waits would flatten the saving out of sight.
    curve = [p for p in advice.curve if not waits or p.wait_days <= max(3 * advice.wait_days, 30)]
    return Figure(
        "release-saving",
        f"Waiting {days(advice.wait_days)} saves the most"
        if waits
        else "No delay is expected to pay for itself",
        Plot(
            time_axis(clock),
            Axis("Effort saved by releasing then rather than now"),
            [
                Series(
                    "Forecast's 90% range",
                    "band",
                    Colour.FORECAST,
                    [Point(p.time, p.low, p.high) for p in curve],
                ),
                Series(
                    "Expected", "dashed", Colour.FORECAST, points((p.time, p.saving) for p in curve)
                ),
            ],
            [Marker(advice.release.time, "best")] if waits else [],
            levels=(0,),
        ),
    )
