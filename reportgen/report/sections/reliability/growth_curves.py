"""The appendix on the growth curves, and the measures that come from the best one."""

from reportgen.report import words
from reportgen.report.page import Block, Fact, Facts, Section, Table, Text, figures, sentences
from reportgen.report.sections import shared
from reportgen.report.sections.reliability import charts
from reportgen.report.sections.shared import points, time_axis
from reportgen.report.words import Clock, fixed
from reportgen.results.base import Skipped
from reportgen.results.reliability import ReliabilityResult
from reportgen.results.report import Report


def section(report: Report, clock: Clock) -> Section | None:
    """Every fitted curve, with the best one's figures and checks."""
    result = report.reliability
    if isinstance(result, Skipped):
        return None
    time = time_axis(clock)
    errors = points((point.time, point.value) for point in result.relative_error)
    survival = points((point.time, point.value) for point in result.reliability)
    laplace = points((point.time, point.value) for point in result.laplace_curve)
    withheld = report.signal("reports") == "unknown"
    blocks: list[Block] = [
        Text(sentences(_curve(result, clock), _remaining(report, result, clock)), "The curve."),
        _facts(result, clock, ahead=report.stop is None),
        figures(
            charts.rate(result, clock),
            charts.cumulative(result, clock) if report.remaining is None else None,
            charts.mtbf(result, clock),
            shared.no_failure_figure("reliability", clock, survival, clock.noun),
            shared.laplace_figure("laplace", time, laplace, clock.nouns, withheld),
            shared.relative_error_figure("relative-error", time, errors, "the total"),
        ),
        _table(result, clock),
    ]
    # A curve through a handful of points would only lend them a weight that they lack.
    shown = blocks[-1:] if report.too_little_data else blocks
    return shared.appendix("growth-curves", "Growth curves", shown)


def _remaining(report: Report, result: ReliabilityResult, clock: Clock) -> str | None:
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
        rate_range += (
            f" 95% range {clock.rate_figure(rates.low)} to {clock.rate_figure(rates.high)}."
        )
    facts = [Fact(f"{clock.noun.capitalize()} rate now", clock.rate(result.intensity), rate_range)]
    if result.mtbf is not None and result.mtbf < clock.span:
        detail = f" 95% range {clock.durations(mtbfs)}." if mtbfs else ""
        facts.append(
            Fact(
                "MTBF now", clock.duration(result.mtbf), f"Mean time between {clock.nouns}.{detail}"
            )
        )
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
    rivals = result.endless_rivals
    doubt = None
    if result.remaining is not None and rivals:
        doubt = (
            f"Curves that fit about as well ({words.listing(rivals)}) set no limit on the total."
        )
    if result.floor is not None:
        doubt = (
            f"A rate that settles at about {clock.rate(result.floor)} fits as well, and under it "
            f"{clock.nouns} never run out."
        )
    return sentences(choice, check, doubt)


def _table(result: ReliabilityResult, clock: Clock) -> Table:
    rows = [
        (
            fit.id,
            fixed(fit.log_likelihood, 2),
            fixed(fit.aic, 1),
            fixed(fit.bic, 1),
            shared.parameters(fit.parameters, fit.bounded),
        )
        for fit in result.models
    ]
    header = (
        "Curve",
        "Log-likelihood",
        "AIC",
        "BIC",
        f"Parameters (time in {clock.timeline.unit}s)",
    )
    note = (
        f"M(t) {clock.nouns} are expected by time t. For most curves M(t) = total × G(t), where G "
        "is a distribution function; each is fitted by maximum likelihood. AIC = 2 × parameters − "
        "2 × log-likelihood, and BIC is a stricter form; lower is better, and differences under 2 "
        "mean little. “No limit”: the data does not bound the total, so the curve holds only near "
        "the data."
    )
    return Table("growth-models", "Growth curves, best first", header, rows, note)
