"""Does delaying a release pay? A second opinion from efforts, and the paper's effort curve."""

from reportgen.report import words
from reportgen.report.charts.plot import Axis, Colour, Marker, Plot, Point, Series
from reportgen.report.page import Answer, Block, Figure, Section, Text, figures, sentences
from reportgen.report.sections import shared
from reportgen.report.sections.shared import dots, line, points, time_axis
from reportgen.report.words import Clock, days, estimate, number, percent
from reportgen.results.base import Range, Skipped, costs_given
from reportgen.results.release_timing import (
    Advice,
    CycleModel,
    EffortRange,
    Optimum,
    ReleaseTimingResult,
    own_advice,
)
from reportgen.results.report import Report

_NAMES = "release-timing", "Release timing", "Does delaying a release pay?"
_EFFORTS = {
    "release_timing.fix_effort": "an early fix",
    "release_timing.late_fix_effort": "a late fix",
    "release_timing.daily_effort": "a day's delay",
}
_MODEL_NAMES = "effort-model", "The effort of one release cycle"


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
    own = own_advice(result, report.verdict_reasons)
    return Section(*_NAMES, answer, blocks, appendix=own is None)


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
    return f"On {shared.whose(result.settings)} efforts, {finding}."


def _headline(advice: Advice, clock: Clock) -> str:
    if advice.action == "on_schedule":
        return "Keep to the schedule: a delay gains nothing"
    if advice.action == "when_ready":
        return "Release when ready: waiting gains nothing"
    if advice.at_limit:
        return f"Hold the release, and review on {clock.when(advice.release)}"
    return f"Hold the release until about {clock.when(advice.release)}"


def _why(result: ReleaseTimingResult, advice: Advice, clock: Clock) -> str:
    basis = f"On {shared.whose(result.settings)} efforts"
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
    if (reached := advice.target_reached) and reached.time <= result.now.time:
        target = "The target rate is met."
    elif reached:
        target = f"The forecast reaches the target rate around {clock.when(reached)}."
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
    parts = ["Waiting would not pay even if a day's delay were free."]
    if (daily := advice.break_even_daily_effort) is not None:
        parts = [f"Waiting is worth it if a day costs less than {number(daily)}."]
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
    band = [Point(p.time, p.low, p.high) for p in curve]
    series = [
        Series("Forecast's 90% range", "band", Colour.FORECAST, band),
        Series("Expected", "dashed", Colour.FORECAST, points((p.time, p.saving) for p in curve)),
    ]
    title, markers = "No delay is expected to pay for itself", []
    if waits:
        title = f"Waiting {days(advice.wait_days)} saves the most"
        markers = [Marker(advice.release.time, "best")]
    up = Axis("Effort saved by releasing then rather than now")
    return Figure("release-saving", title, Plot(time_axis(clock), up, series, markers, levels=(0,)))


def models(report: Report, clock: Clock) -> Section | None:
    """The appendix on the release-timing paper's effort curve."""
    result = report.release_timing
    if isinstance(result, Skipped):
        return None
    model, cycle = result.model, _about_cycle(result, clock)
    if isinstance(model, Skipped):
        text, figure = sentences(cycle, model.reason), None
    elif report.stop:
        text = (
            "A logarithmic Poisson curve is fitted to the cycle. It knows nothing of the test "
            "effort, so its dates are left to report.json."
        )
        figure = _cycle_figure(model, clock, "The curve, beside the cycle so far")
    else:
        text, figure = (
            sentences(cycle, _findings(model, clock)),
            _effort_figure(result, model, clock),
        )
    return shared.appendix(*_MODEL_NAMES, [Text(text), figures(figure)])


def _about_cycle(result: ReleaseTimingResult, clock: Clock) -> str:
    """When the cycle began, and how long earlier ones took."""
    cycle = result.cycle
    marks = {"manifest": "", "data_start": ", with the data"}
    mark = marks.get(cycle.basis, f", with {cycle.release}")
    before = f"; the one before took {days(cycle.previous_days)}" if cycle.due else ""
    if (spread := cycle.recent_days) and spread.high and spread.high > spread.low:
        before += f", and recent ones {words.between(days(spread.low), days(spread.high))}"
    began = f"{'on' if cycle.start.date else 'at'} {clock.when(cycle.start)}"
    return f"This cycle began {began}{mark}{before}."


def _optimum(optimum: Optimum, clock: Clock) -> str:
    if optimum.release is None:
        return "cannot be given"
    if optimum.case == "at_start":
        return f"is the cycle's first day, as {clock.nouns} come too slowly to pay for any testing"
    when = clock.when(optimum.release)
    if optimum.case == "at_limit":
        return f"lies beyond {when}, the end of the range searched"
    if optimum.case == "at_previous_cycle":
        when += ", just before the penalty for lateness begins"
    return f"is {when}, which is already past" if optimum.already_past else f"is {when}"


def _findings(model: CycleModel, clock: Clock) -> str:
    """The effort model's dates, in a paragraph."""
    young = model.fitted_to == "previous_cycle"
    cycle = "the previous cycle, as this one is young" if young else "this cycle"
    parts = [f"A logarithmic Poisson curve is fitted to {cycle}."]
    if model.decay < 0:
        pole = f", and the curve breaks down near {clock.when(model.pole)}" if model.pole else ""
        parts.append(f"Its {clock.noun} rate is rising (reliability decay){pole}.")
    if model.optimum.case == "pole":
        parts.append("So it gives no date of least effort.")
    else:
        parts.append(f"Its date of least effort {_optimum(model.optimum, clock)}.")
        if model.set_by_penalty:
            parts.append("That date is set mostly by a penalty for outlasting the previous cycle.")
    if model.life_cycle.case != "pole":
        date = _optimum(model.life_cycle, clock)
        parts.append(f"Counting the whole support period instead, the date {date}.")
    target, goal = model.target, f"the target rate of {clock.rate(model.target.intensity)}"
    if target.case == "ahead" and target.when:
        parts.append(f"This curve reaches {goal} around {clock.when(target.when)}.")
    else:
        cases = {"reached": "It already meets {}.", "never": "It never reaches {}."}
        parts.append(cases.get(target.case, "It is over ten years from {}.").format(goal))
    return sentences(*parts)


def _effort_figure(result: ReleaseTimingResult, model: CycleModel, clock: Clock) -> Figure | None:
    """Effort by release date; where it has no minimum, the cycle's fitted curve."""
    optimum = model.optimum
    if optimum.release is None or optimum.effort is None or not optimum.curve:
        title = "are speeding up in this cycle, so effort has no lowest point"
        return _cycle_figure(model, clock, f"{clock.nouns.capitalize()} {title}")
    last = optimum.curve[-1].time
    life_cycle = [(p.time, p.effort) for p in model.life_cycle.curve if p.time <= last]
    top = 1.3 * max(optimum.curve[0].effort, optimum.effort, *(y for _, y in life_cycle), 1)
    series = [
        line("This cycle", Colour.MODEL, ((p.time, p.effort) for p in optimum.curve)),
        line("Life cycle", Colour.GREEN, life_cycle),
        dots("Lowest", Colour.INK, [(optimum.release.time, optimum.effort)]),
    ]
    markers = [Marker(result.now.time, "now")] if result.now.time <= last else []
    plot = Plot(
        time_axis(clock), Axis("Expected effort, by release date", top=top), series, markers
    )
    title = f"The effort model is lowest at {clock.when(optimum.release)}"
    return Figure("release-effort", title, plot)


def _cycle_figure(model: CycleModel, clock: Clock, title: str) -> Figure:
    series = [
        dots("Reported", Colour.DATA, ((p.day, p.observed) for p in model.fit)),
        line("Fitted curve", Colour.MODEL, ((p.day, p.fitted) for p in model.fit)),
    ]
    up = Axis(f"{clock.nouns.capitalize()}, cumulative")
    return Figure("release-cycle", title, Plot(Axis("Days into the cycle"), up, series))
