"""When can testing stop?"""

from reportgen.report.page import Answer, sentences
from reportgen.report.sections import shared
from reportgen.report.words import Clock, estimate
from reportgen.results.base import Moment, Skipped
from reportgen.results.covariates import CovariatesResult, Stop
from reportgen.results.report import Report
from reportgen.wording import plural

QUESTION = "When can testing stop?"


def answer(report: Report, clock: Clock) -> Answer | None:
    """The stopping date with its range, or why there is none. None for data with no effort."""
    result = report.covariates
    if isinstance(result, Skipped) or result.plans is None or report.too_little_data:
        return None
    if (stop := result.stop) is None:
        return Answer("The log cannot show when testing can stop", _lack(result), "unknown")
    lately = len(result.plans.assumed_activities) == len(result.plans.planned.effort)
    text = sentences(
        _spread(stop, clock),
        _criterion(stop, clock, "as lately" if lately else "as planned"),
        _left(result, stop, clock),
    )
    return Answer(_headline(stop, clock), text)


def _lack(result: CovariatesResult) -> str:
    if result.trend is None or result.trend.withheld:
        return "No trend can be read from it."
    if result.fit_check is None:
        return "It has too few failures to check a model against."
    if not result.fit_check.passed:
        return "The failures stray from even the best model of test effort."
    return "The best model of test effort sees no end to the failures yet."


def _day(moment: Moment, clock: Clock) -> str:
    return "now" if clock.is_now(moment) else clock.when(moment)


def _headline(stop: Stop, clock: Clock) -> str:
    if stop.when is None:
        return "Keep testing: no stopping date is in sight"
    if not clock.is_now(stop.when):
        return f"Test until about {clock.when(stop.when)}"
    if stop.basis == "efforts":
        return "Testing can stop: on your efforts, more would not pay"
    met = "Failures are down to the assumed target"
    return "Testing can stop: failures are down to your target" if stop.basis == "target" else met


def _spread(stop: Stop, clock: Clock) -> str | None:
    if stop.earliest is None:
        return None
    first = _day(stop.earliest, clock)
    if stop.latest is None:
        return (
            f"The 90% range starts {'now' if first == 'now' else f'at {first}'}, with no end yet."
        )
    if stop.latest == stop.earliest:
        return "That holds across the 90% range."
    return f"The 90% range is {first} to {_day(stop.latest, clock)}."


def _criterion(stop: Stop, clock: Clock, testing: str) -> str:
    ahead = stop.when is not None and not clock.is_now(stop.when)
    if stop.target_intensity is None:
        if stop.when is None:
            return "On your efforts, testing still pays at the longest delay considered."
        return f"On your efforts, testing {testing} pays until then." if ahead else ""
    rate = f"{clock.rate(stop.target_intensity)} or fewer"
    target = "your target" if stop.basis == "target" else "an assumed target"
    if ahead:
        return f"With testing {testing}, {clock.nouns} then fall to {rate}, {target}."
    if stop.when:
        return f"The usual effort would now find {rate}, {target}."
    return f"With testing {testing}, {clock.nouns} do not fall to {rate}, {target}."


def _left(result: CovariatesResult, stop: Stop, clock: Clock) -> str:
    if result.remaining is None or (span := result.remaining_range) is None:
        return "The log cannot yet show how many remain."
    if (span.high or 1) < 1:
        return "This kind of testing should find hardly any more."
    left = plural(estimate(result.remaining), f"more {clock.noun}")
    by_then = f", {estimate(stop.expected)} of them by then" if stop.expected else ""
    return f"This kind of testing can find about {left} ({shared.span_of(span)}){by_then}."
