"""What further test effort will find, how to spend it, and when testing can stop."""

from reportgen.report.page import Answer, Block, Table, Text, sentences
from reportgen.report.sections import shared
from reportgen.report.words import Clock, Shown, count, estimate, listing, number
from reportgen.results.base import Moment, Skipped
from reportgen.results.covariates import CovariatesResult, EffortPlans, Outcome, Stop
from reportgen.results.report import Report
from reportgen.wording import plural

STOP_QUESTION = "When can testing stop?"


def blocks(result: CovariatesResult, clock: Clock) -> list[Block]:
    """The planned effort, the budget and the target, in words and in a table."""
    plans = result.plans
    if plans is None:
        return []
    coming = [period for period in result.periods if period.failures is None]
    stretch = clock.duration(coming[-1].end - coming[0].start)
    blind = None if result.stop else "The report's forecast follows time alone, not the effort."
    planned = Text(
        sentences(_planned(plans, stretch), _onward(result), blind), "The planned effort."
    )
    if plans.best_split is None:
        text = (
            "In the best model no activity raises the failures found, so there is no advice on "
            "a budget or a target."
        )
        return [planned, Text(text, "The budget.")]
    return [
        planned,
        Text(_budget(plans, plans.best_split), "The budget."),
        Text(_target(plans), "The target."),
        _table(result, plans, plans.best_split, stretch),
    ]


def _finds(outcome: Outcome) -> str:
    found = f"about {plural(estimate(outcome.expected), 'more failure')}"
    span = f"90% range {count(outcome.range.low)} to {count(outcome.range.high)}"
    return f"{'hardly any more failures' if outcome.expected < 0.05 else found} ({span})"


def _caution(outcome: Outcome) -> str | None:
    if outcome.outside:
        return (
            f"This takes {listing(outcome.outside)} outside the range that the data has seen, "
            "where the model is untested."
        )
    if outcome.costlier_than_seen:
        return "This is more effort at once than the data has seen, so the model is untested there."
    return None


def _planned(plans: EffortPlans, stretch: str) -> str:
    assumed = plans.assumed_activities
    if len(assumed) == len(plans.planned.effort):
        return sentences(
            f"None is set, so testing is assumed to go on as lately. Over {stretch}, that "
            f"should find {_finds(plans.planned)}.",
            _caution(plans.planned),
        )
    return sentences(
        f"Over {stretch}, it should find {_finds(plans.planned)}.",
        f"That assumes the recent level of {listing(assumed)}." if assumed else None,
        "If effort has drifted one way and this plan reverses that, the range is too narrow.",
        _caution(plans.planned),
    )


def _onward(result: CovariatesResult) -> str | None:
    names = [c.name for c in result.covariates if c.role != "activity" and c.coefficient]
    if not names:
        return None
    return f"Any further testing takes {listing(names)} past the data, so trust it only briefly."


def _budget(plans: EffortPlans, split: Outcome) -> str:
    budget, spare = number(plans.budget, 3), plans.budget - split.cost
    whose = f"The same cost, {budget}," if plans.budget_assumed else f"A budget of {budget},"
    return sentences(
        f"{whose} spent as in the table, should find {_finds(split)}.",
        f"It leaves {number(spare, 3)} unspent: no useful activity has been seen at a higher level."
        if spare > 1e-6 * plans.budget
        else None,
        _caution(split),
    )


def _target(plans: EffortPlans) -> str:
    goal = plural(number(plans.target, 6), "more failure")
    goal += " (an assumed target)" if plans.target_assumed else ""
    cheapest = plans.cheapest
    if cheapest is None:
        most = "next to none" if plans.most_findable < 0.05 else estimate(plans.most_findable)
        return (
            f"No effort within the range seen is expected to find {goal} in that time. The most "
            f"that it can be expected to find is {most}."
        )
    if cheapest.expected > plans.target * 1.001:
        text = f"Even the least effort seen is expected to find {goal}."
    else:
        text = (
            f"The least that is expected to find {goal} costs {number(cheapest.cost, 3)}. "
            "It will fall short up to half the time."
        )
    return sentences(text, _caution(cheapest))


def _table(result: CovariatesResult, plans: EffortPlans, split: Outcome, stretch: str) -> Table:
    options = {"Planned": plans.planned, "Best split": split}
    if plans.cheapest:
        options["Least for the target"] = plans.cheapest
    outcomes, blank = options.values(), Shown("", None)
    rows: list[tuple[str, ...]] = [
        (
            activity.name,
            f"{number(activity.least, 3)} to {number(activity.most, 3)}",
            number(activity.cost, 3),
            *(number(outcome.effort[activity.name], 3) for outcome in outcomes),
        )
        for activity in result.covariates
        if activity.role == "activity"
    ]
    rows += [
        ("Cost", "", blank, *(number(outcome.cost, 3) for outcome in outcomes)),
        ("Failures expected", "", blank, *(estimate(outcome.expected) for outcome in outcomes)),
    ]
    periods, unpriced = plural(plans.periods, "period"), listing(plans.costs_assumed)
    note = sentences(
        f"Amounts are in all, over {periods}." if plans.periods > 1 else None,
        "No activity is cut below the least seen, unless the budget forces it.",
        f"A unit of {unpriced} is assumed to cost 1." if unpriced else None,
        "Set the plan, the costs, the budget and the target under [effort] in the manifest.",
    )
    header = ("Activity", "Seen in a period", "Unit cost", *options)
    title = f"Ways to spend the next {stretch.removeprefix('1 ')}"
    return Table("effort-plans", title, header, rows, note, most=len(rows))


def when_to_stop(report: Report, clock: Clock) -> Answer | None:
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
    """Not called a 90% range: in simulations it held 77 to 84% of the time."""
    if stop.earliest is None:
        return None
    first = _day(stop.earliest, clock)
    if stop.latest is None:
        start = "now" if first == "now" else f"at {first}"
        return f"The likely range starts {start}, with no end yet."
    if stop.latest == stop.earliest:
        return "That holds across the likely range."
    last = _day(stop.latest, clock)
    return f"The likely range is {first} to {last}; such ranges hold about four times in five."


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
