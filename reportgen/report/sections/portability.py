"""Is the port stable?"""

from reportgen.report.charts.plot import Axis, Colour, Plot, Series
from reportgen.report.page import (
    Answer,
    Block,
    Fact,
    Facts,
    Figure,
    Panel,
    Section,
    Text,
    Tone,
    figures,
    sentences,
)
from reportgen.report.sections import shared
from reportgen.report.sections.shared import dots, line, points
from reportgen.report.words import Clock, count, number, percent, unit_for
from reportgen.results.base import Skipped, assumed, costs_given
from reportgen.results.portability import PortabilityResult
from reportgen.results.report import Report
from reportgen.wording import plural

_NAMES = "portability", "Portability", "Is the port stable?"
_DIRECTIONS: dict[str, tuple[str, Tone]] = {
    "growth": ("The port is settling", "good"),
    "stable": ("The port shows no clear sign of settling", "neutral"),
    "decay": ("The port is failing more often", "bad"),
}


def section(report: Report, clock: Clock) -> Section:
    """The section on a declared port. The model appears in it only if it passes its checks."""
    result = report.portability
    if isinstance(result, Skipped):
        return shared.skipped(*_NAMES, result)
    if not result.is_port:
        text = "If it is, add a [portability] table to the manifest."
        return Section(*_NAMES, Answer("This data is not marked as a port", text, "unknown"))
    trend = "The answer rests on a trend test of the gaps between failures, which needs no model."
    blocks: list[Block] = [Text(trend)]
    if result.model_holds:
        blocks.append(_facts(result, clock))
        if not result.target_assumed:
            blocks.append(Text(_target(result, clock), "The target."))
        if costs_given(result.settings):
            blocks.append(Text(_least_cost(result, clock), "How much longer."))
    return Section(*_NAMES, _answer(result, clock), blocks)


def panel(report: Report, clock: Clock) -> Panel | None:
    """A declared port's direction, over the gaps that were seen."""
    result = report.portability
    if isinstance(result, Skipped) or not result.is_port:
        return None
    said = _answer(result, clock)
    plot = _gaps_plot(result, clock, fitted=False)
    return Panel("portability", _NAMES[2], said, shared.small("first-port", said.headline, plot))


def models(report: Report, clock: Clock) -> Section | None:
    """The appendix on the hazard-rate model."""
    result = report.portability
    if isinstance(result, Skipped):
        return None
    failures = Axis("Failure number")
    errors = points((point.failure, point.value) for point in result.relative_errors)
    survival = points((point.ahead, point.reliability) for point in result.reliability_curve)
    laplace = points((point.failure, point.value) for point in result.laplace_curve)
    blocks: list[Block] = [Text(_model(result), "The model.")]
    if not (result.is_port and result.model_holds):
        blocks.append(_facts(result, clock))
    if result.is_port:
        plans = sentences(_target(result, clock), _least_cost(result, clock))
        blocks.append(Text(plans, "How much longer."))
    charts = figures(
        _gaps_figure(result, clock),
        shared.no_failure_figure("port-reliability", clock, survival, "failure"),
        shared.laplace_figure("port-laplace", failures, laplace, "failures", result.withheld),
        shared.relative_error_figure("port-relative-error", failures, errors, "the end date"),
    )
    return shared.appendix("hazard-rate", "The hazard-rate model", [*blocks, charts])


def _answer(result: PortabilityResult, clock: Clock) -> Answer:
    headline, tone = _DIRECTIONS[result.direction]
    if result.withheld:
        return Answer("No trend can be read in the port", "See the warnings.", "unknown")
    usual = result.duration / result.failures
    contrary = result.recent_mtbf < usual if tone == "good" else result.recent_mtbf > usual
    text = (
        f"The last {result.recent_failures} failures came {clock.duration(result.recent_mtbf)} "
        f"apart, against {clock.duration(usual)} over the whole port."
    )
    if contrary and tone != "neutral":
        text += " So short a run can go against the trend by chance."
    return Answer(headline, text, tone)


def _target(result: PortabilityResult, clock: Clock) -> str:
    target = result.target
    whose = "the assumed" if result.target_assumed else "the"
    goal = f"{whose} target of {clock.duration(target.mtbf)} between failures"
    if target.case == "reached":
        return f"By the model, it meets {goal}."
    if target.case == "never" or target.more_time is None:
        never = f"More porting is not expected to reach {goal}"
        if target.best_mtbf:
            return f"{never}: it gets no further than {clock.duration(target.best_mtbf)}."
        return f"{never}."
    return f"Reaching {goal} should take about {clock.duration(target.more_time)} more."


def _facts(result: PortabilityResult, clock: Clock) -> Facts:
    facts = [Fact("Failures", count(result.failures), f"In {clock.duration(result.duration)}.")]
    if result.mtbf is not None:
        detail = f"Mean time between failures. At the start: {clock.duration(result.first_mtbf)}."
        facts.append(Fact("MTBF now", clock.duration(result.mtbf), detail))
    if result.upstream_importance is not None and (span := result.importance_range):
        spread = f"{percent(span.low)} to {percent(span.high)}"
        detail = f"High suggests a stable port. 90% range {spread}."
        facts.append(Fact("Upstream importance", percent(result.upstream_importance), detail))
    if result.upstream_hazard_share is not None:
        own = percent(result.own_hazard_share)
        detail = f"Of today's risk of failure; your own code has {own}."
        facts.append(Fact("Upstream share", percent(result.upstream_hazard_share), detail))
    return Facts(facts)


def _model(result: PortabilityResult) -> str:
    parts = ["A hazard-rate model is fitted to the gaps between failures, in two ways."]
    if result.is_port:
        parts.append(
            "It splits the risk between the upstream code and your own from the timing alone, "
            "which the data pins down only weakly."
        )
    if result.fits_agree:
        parts.append("The two fits agree on the next gap to within a factor of two.")
    else:
        parts.append(
            "The two fits disagree on the next gap, so no answer in this report rests on them."
        )
    if not result.likelihood.beats_constant:
        parts.append("A constant failure rate describes the gaps just as well.")
    return sentences(*parts)


def _least_cost(result: PortabilityResult, clock: Clock) -> str:
    plan = result.least_cost
    costs = (each for each in result.settings if each.key != "portability.target_mtbf")
    basis = "On assumed costs" if assumed(costs) else "On your costs"
    if plan.case == "stop":
        advice = f"{basis}, it is cheapest to stop porting now."
    else:
        advice = (
            f"{basis}, it is cheapest to go on for "
            f"{'at least' if plan.case == 'at_limit' else 'about'} "
            f"{clock.duration(plan.more_time)}, or {plural(plan.more_failures, 'more failure')}, "
            f"which saves {number(plan.saving)}."
        )
    if plan.break_even_porting_cost is None:
        return f"{advice} Going on would not pay even if it were free."
    limit = number(plan.break_even_porting_cost)
    return f"{advice} Going on pays if porting costs less than {limit} per {clock.timeline.unit}."


def _gaps_figure(result: PortabilityResult, clock: Clock) -> Figure:
    gaps = result.gaps
    first, last = (clock.duration(point.least_squares) for point in (gaps[0], gaps[-1]))
    change = f"stays at {last}" if first == last else f"went from {first} to {last}"
    plot = _gaps_plot(result, clock, fitted=True)
    return Figure("port-mtbf", f"The fitted gap between failures {change}", plot)


def _gaps_plot(result: PortabilityResult, clock: Clock, fitted: bool) -> Plot:
    gaps, longest = result.gaps, max(gap.observed for gap in result.gaps)
    unit, size = unit_for(clock.timeline.unit, longest)
    series = [dots("Observed", Colour.DATA, ((g.failure, g.observed / size) for g in gaps))]
    if fitted:
        likely = points((g.failure, g.likelihood / size) for g in gaps)
        series += [
            line(
                "Least squares", Colour.MODEL, ((g.failure, g.least_squares / size) for g in gaps)
            ),
            Series("Likelihood", "dashed", Colour.GREEN, likely),
        ]
    up = Axis(f"{unit.capitalize()}s between failures", top=1.2 * longest / size)
    return Plot(Axis("Failure number"), up, series)
