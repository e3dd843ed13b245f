"""Is it getting more reliable? The trend in reports, and the growth curves fitted to them."""

from dataclasses import replace

from reportgen.report import words
from reportgen.report.charts.plot import Axis, Colour, Marker, Plot, Point, Series
from reportgen.report.page import (
    Answer,
    Block,
    Fact,
    Facts,
    Figure,
    Panel,
    Section,
    Table,
    Text,
    Tone,
    figures,
    present,
    sentences,
)
from reportgen.report.sections import forecast, shared, since
from reportgen.report.sections.shared import dots, line, parameters, points, scores, time_axis
from reportgen.report.words import Clock, fixed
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
    cumulative = None if report.remaining is None else _cumulative_figure(result, clock)
    blocks = present(
        Text(_trend(report, result, clock), "The trend."),
        since.figures_then(report),
        figures(_reports_figure(result, clock), cumulative),
    )
    text = sentences(said.text, _remaining(report, result))
    return Section(*_NAMES, replace(said, text=text), blocks)


def panel(report: Report, clock: Clock) -> Panel | None:
    """The trend, and the forecast where the trend can be read."""
    result, coming = report.reliability, report.forecast
    if isinstance(result, Skipped):
        return None
    said = _answer(report, result, clock)
    if said.tone == "unknown" or isinstance(coming, Skipped):
        figure = shared.small("outlook", said.headline, _reports_figure(result, clock).chart)
    else:
        text = sentences(
            said.text, _lately(result, coming, clock), forecast.in_brief(coming, clock)
        )
        said, figure = replace(said, text=text), forecast.outlook(result, coming, clock)
    return Panel("reliability", _NAMES[2], said, figure)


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
        year = f"the year to {clock.until(result.now)}"
        when = "in the last year" if clock.is_now(result.now) else f"in {year}"
        before = "the year before"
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


def models(report: Report, clock: Clock) -> Section | None:
    """The appendix on every fitted curve, with the best one's figures and checks."""
    result = report.reliability
    if isinstance(result, Skipped):
        return None
    time = time_axis(clock)
    errors = points((point.time, point.value) for point in result.relative_error)
    survival = points((point.time, point.value) for point in result.reliability)
    laplace = points((point.time, point.value) for point in result.laplace_curve)
    withheld = report.signal("reports") == "unknown"
    blocks: list[Block] = [
        Text(
            sentences(_curve(result, clock), _why_no_remaining(report, result, clock)), "The curve."
        ),
        _facts(result, clock, ahead=report.stop is None),
        figures(
            _rate_figure(result, clock),
            _cumulative_figure(result, clock) if report.remaining is None else None,
            _mtbf_figure(result, clock),
            shared.no_failure_figure("reliability", clock, survival, clock.noun),
            shared.laplace_figure("laplace", time, laplace, clock.nouns, withheld),
            shared.relative_error_figure("relative-error", time, errors, "the total"),
        ),
        _table(result, clock),
    ]
    # A curve through a handful of points would only lend them a weight that they lack.
    shown = blocks[-1:] if report.too_little_data else blocks
    return shared.appendix("growth-curves", "Growth curves", shown)


def _why_no_remaining(report: Report, result: ReliabilityResult, clock: Clock) -> str | None:
    if result.bounded_range is None:
        return f"The data cannot yet show how many {clock.nouns} remain."
    if result.credible_remaining is None:
        return f"No curve fits well enough to say how many {clock.nouns} remain."
    if report.remaining is None:
        return (
            f"Its count of {clock.nouns} remaining supposes that reports die away, which the "
            "trend and the forecast do not both bear out. Plan with the forecast."
        )
    return None


def _facts(result: ReliabilityResult, clock: Clock, ahead: bool) -> Facts:
    """Without `ahead`, only the present: the model of test effort says what is to come."""
    rates, mtbfs = result.intensity_range, result.mtbf_range
    rate_range = "By the fitted curve."
    if rates and rates.high is not None:
        low, high = clock.rate_figure(rates.low), clock.rate_figure(rates.high)
        rate_range += f" 95% range {low} to {high}."
    facts = [Fact(f"{clock.noun.capitalize()} rate now", clock.rate(result.intensity), rate_range)]
    if result.mtbf is not None and result.mtbf < clock.span:
        spread = f"95% range {clock.durations(mtbfs)}." if mtbfs else None
        detail = sentences(f"Mean time between {clock.nouns}.", spread)
        facts.append(Fact("MTBF now", clock.duration(result.mtbf), detail))
    if not ahead:
        return Facts(facts)
    facts.append(_remaining_fact(result, clock))
    reached = result.target_reached
    if reached is None:
        when = "Not in sight"
    else:
        when = "Reached" if reached.time <= result.now.time else clock.when(reached)
    assumed = ", assumed: half of today's" if result.target.source == "assumed" else ""
    detail = f"When this curve falls to {clock.rate(result.target.value)}{assumed}."
    return Facts([*facts, Fact("Target rate", when, detail)])


def _remaining_fact(result: ReliabilityResult, clock: Clock) -> Fact:
    label = f"{clock.nouns.capitalize()} remaining"
    if result.bounded_range is None:
        return Fact(label, "Not known", "The data sets no upper limit.")
    span = shared.span_of(result.bounded_range)
    if result.credible_remaining is None:
        return Fact(label, "Unreliable", f"The curves say {span}, but are not borne out.")
    left = words.estimate(result.credible_remaining)
    return Fact(label, f"about {left}", f"The closest curves allow {span}.")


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
    outline = "it only outlines the past, with widened ranges. Plan with the forecast instead."
    check = shared.goodness_of_fit(result.fit_check, clock.nouns, outline)
    rivals, doubt = words.listing(result.endless_rivals), None
    if result.remaining is not None and rivals:
        doubt = f"Curves that fit about as well ({rivals}) set no limit on the total."
    if result.floor is not None:
        doubt = (
            f"A rate that settles at about {clock.rate(result.floor)} fits as well, and under it "
            f"{clock.nouns} never run out."
        )
    return sentences(choice, check, doubt)


def _table(result: ReliabilityResult, clock: Clock) -> Table:
    rows = [
        (fit.id, *scores(fit), fixed(fit.bic, 1), parameters(fit.parameters, fit.bounded))
        for fit in result.models
    ]
    unit = clock.timeline.unit
    header = ("Curve", "Log-likelihood", "AIC", "BIC", f"Parameters (time in {unit}s)")
    note = (
        f"M(t) {clock.nouns} are expected by time t. For most curves M(t) = total × G(t), where G "
        "is a distribution function; each is fitted by maximum likelihood. AIC = 2 × parameters − "
        "2 × log-likelihood, and BIC is a stricter form; lower is better, and differences under 2 "
        "mean little. “No limit”: the data does not bound the total, so the curve holds only near "
        "the data."
    )
    return Table("growth-models", "Growth curves, best first", header, rows, note)


def _fitted(result: ReliabilityResult, measure: str, factor: float = 1) -> list[Series]:
    curve = points((point.time, getattr(point, measure) * factor) for point in result.curve)
    now = result.now.time
    return [
        Series("Fitted curve", "line", Colour.MODEL, [p for p in curve if p.x <= now]),
        Series("Extended", "dashed", Colour.FORECAST, [p for p in curve if p.x >= now]),
    ]


def _bars(result: ReliabilityResult, clock: Clock) -> Series:
    factor = clock.rate_unit[1]
    bars = [Point(p.end, factor * p.rate, start=p.start) for p in result.periods]
    return Series("Reported", "bars", Colour.DATA, bars)


def _reports_figure(result: ReliabilityResult, clock: Clock) -> Figure:
    """Faults per period, as counted."""
    units = Axis(f"{clock.nouns.capitalize()} per {clock.rate_unit[0]}")
    plot = Plot(time_axis(clock), units, [_bars(result, clock)])
    return Figure("reports", _peak_title(result, clock), plot)


def _rate_figure(result: ReliabilityResult, clock: Clock) -> Figure:
    """Faults per period under the fitted intensity."""
    (unit, factor), bars = clock.rate_unit, _bars(result, clock)
    highest = max(bar.y or 0 for bar in bars.points)
    up = Axis(f"{clock.nouns.capitalize()} per {unit} (intensity)", top=1.3 * (highest or 1))
    markers = [Marker(result.change.at.time, "abrupt change")] if result.change else []
    plot = Plot(time_axis(clock), up, [bars, *_fitted(result, "intensity", factor)], markers)
    return Figure("fault-rate", f"The {result.best} curve over the reports", plot)


def _peak_title(result: ReliabilityResult, clock: Clock) -> str:
    if len({round(period.rate * clock.rate_unit[1], 9) for period in result.periods}) == 1:
        return "Reports have come at an even rate"
    if (peak := result.peak) is None:
        return "Reports show no peak beyond chance"
    middle = (peak.start + peak.end) / 2
    if day := clock.timeline.date_at(middle):
        return f"Reports peaked around {words.MONTHS[day.month - 1]} {day.year}"
    part = ("early in", "in the middle of", "late in")[int(3 * middle / result.now.time)]
    return f"Reports peaked {part} the history"


def _cumulative_figure(result: ReliabilityResult, clock: Clock) -> Figure:
    """Cumulative faults under the fitted mean value function."""
    total = result.periods[-1].cumulative
    seen = dots("Reported", Colour.DATA, ((p.end, p.cumulative) for p in result.periods))
    up = Axis(f"{clock.nouns.capitalize()}, cumulative", top=2 * total)
    plot = Plot(time_axis(clock), up, [seen, *_fitted(result, "cumulative")])
    ending = (
        "with no sure end in sight" if result.credible_remaining is None else "and levelling off"
    )
    return Figure("cumulative-faults", f"{words.count(total)} {clock.nouns} so far, {ending}", plot)


def _mtbf_figure(result: ReliabilityResult, clock: Clock) -> Figure | None:
    """Instantaneous and cumulative MTBF."""
    if result.cumulative_mtbf is None:
        return None
    past = [point for point in result.curve if point.time <= result.now.time]
    # An empty period lengthens the gap that ends in the next one.
    busy = [period for period in result.periods if period.faults]
    starts = [0.0, *(period.end for period in busy)]
    seen = [
        Point(p.end, (p.end - s) / p.faults, start=s) for p, s in zip(busy, starts, strict=False)
    ]

    def fitted(label: str, measure: str, colour: Colour) -> Series:
        values = ((point.time, getattr(point, measure)) for point in past)
        return line(label, colour, ((t, v) for t, v in values if v and v < clock.span))

    average = clock.duration(result.cumulative_mtbf)
    if result.mtbf is None or result.mtbf >= clock.span:
        title = f"A {clock.noun} every {average} on average, and now hardly any"
    else:
        title = f"A {clock.noun} every {clock.duration(result.mtbf)} now, and {average} on average"
    series = [
        Series("Observed", "dots", Colour.DATA, seen),
        fitted("At the time", "mtbf", Colour.MODEL),
        fitted("Cumulative", "cumulative_mtbf", Colour.GREEN),
    ]
    plot = Plot(time_axis(clock), Axis(f"MTBF in {clock.timeline.unit}s, log scale", "log"), series)
    note = f"MTBF is the mean time between {clock.nouns}: higher is better."
    return Figure("mtbf", title, plot, note)
