"""What opens and closes the appendix: the papers' models in brief, and the verdict's rules."""

from collections.abc import Iterator

from reportgen.report.page import Block, Section, Table, Text, sentences
from reportgen.report.sections import shared, upgrade_plan
from reportgen.report.sections.shared import parameters, scores
from reportgen.report.words import Clock, days, estimate, number
from reportgen.results.base import Skipped
from reportgen.results.report import Report

_VERDICT = (
    "Worsening: reports are rising, and fixes are not getting faster. Watch: fixes are getting "
    "slower, or reports are rising while fixes get faster. Improving: reports are falling or fixes "
    "getting faster, and nothing is worse. Steady: neither shows a clear change. Not enough "
    "evidence: too few recent reports, or an export that misleads. Each of the two tests finds a "
    "change in at most about one steady project in twenty."
)
_Finding = tuple[str, str] | Skipped  # what it says, and how its checks came out


def section(report: Report, clock: Clock) -> Section:
    """The section on methods."""
    blocks: list[Block] = [Text(_VERDICT, "The verdict.")]
    title = "The verdict's rules, and the other fits"
    if report.data.kind == "commits":
        title, blocks = "The model of a series' own bugs", []
    if not isinstance(report.origins, Skipped):
        latest = report.origins.latest
        text = sentences(
            "The project's series share one growth curve, scaled by each one's size and by a "
            "random factor, so counts are negative binomial. Recent series weigh most. A series "
            "has more or fewer bugs than usual only if it is outside its 90% range, and the pace "
            "of fixes to older code does not explain it.",
            f"The curve that was fitted for {latest.series} is {latest.curve}." if latest else None,
        )
        blocks.append(Text(text, "A series' own bugs."))
    if rows := list(_other_models(report)):
        header, note = ("Model", "Log-likelihood", "AIC", "Parameters"), _formulas(report)
        blocks.append(Table("other-models", "The other fitted models", header, rows, note))
    return shared.appendix("methods", title, blocks)


def _other_models(report: Report) -> Iterator[tuple[str, ...]]:
    if not isinstance(report.fix_time, Skipped):
        for fit in report.fix_time.models:
            yield f"Fix time, {fit.id}", *scores(fit), parameters(fit.parameters, fit.bounded)
    if not isinstance(port := report.portability, Skipped):
        squares, likely = (
            dict(zip(("w1", "w2", "α", "N"), each.model_dump().values(), strict=True))
            for each in (port.parameters, port.likelihood.parameters)
        )
        fitted = parameters({**squares, "sum of squares": port.sse})
        yield "Hazard rate, least squares", number(None), number(None), fitted
        yield "Hazard rate, likelihood", *scores(port.likelihood), parameters(likely)
    timing = report.release_timing
    if not isinstance(timing, Skipped) and not isinstance(cycle := timing.model, Skipped):
        values = {
            "λ0": cycle.initial_intensity,
            "θ − P": cycle.decay,
            "P": cycle.influence,
            "θ": cycle.theta,
        }
        yield "Release cycle", *scores(cycle), parameters(values)


def _formulas(report: Report) -> str:
    formulas = {
        "Fix time: the running sum of weekly means is total × (1 − exp(−B(t) − noise × W(t))), "
        "with W a random walk.": report.fix_time,
        "Hazard before failure k: w1 × (1 − α·exp(−αk))^(k−1) + w2 × "
        "(N − k + 1).": report.portability,
        "Release cycle: M(t) = ln(λ0 × (θ − P) × t + 1) / (θ − P). Only θ − P is identified, so P "
        "moves θ and never the curve.": report.release_timing,
    }
    return sentences(
        *(text for text, result in formulas.items() if not isinstance(result, Skipped))
    )


def papers(report: Report, clock: Clock) -> Section:
    """The opening of the appendix, and all that the default PDF has of it."""
    findings = {
        "Growth curve (Okamura et al.)": _growth(report, clock),
        "Update plan (Okamura et al.)": _plan(report, clock),
        "Fix-time trend (Sone et al.)": _fix_time(report),
        "Hazard rate (Nakamichi et al.)": _hazard(report, clock),
        "Component network (Tamura et al.)": _network(report),
        "Release effort (Tamura et al.)": _effort(report, clock),
    }
    rows = [(name, *each) for name, each in findings.items() if not isinstance(each, Skipped)]
    unfitted = [name for name, each in findings.items() if isinstance(each, Skipped)]
    names = ", ".join(name.partition(" (")[0].lower() for name in unfitted)
    note = f"Not fitted to this data: {names}." if unfitted else ""
    header = ("Model", "What it says", "Its checks")
    table = Table("papers", "What each says, and how it fared", header, rows, note)
    return shared.appendix("papers", "The papers' models", [table if rows else Text(note)])


def _growth(report: Report, clock: Clock) -> _Finding:
    if isinstance(result := report.reliability, Skipped):
        return result
    left = "It cannot say how many remain."
    if report.remaining is not None:
        left = f"About {estimate(report.remaining)} remain."
    said = f"{clock.nouns.capitalize()} come at {clock.rate(result.intensity)}. {left}"
    if result.fit_check is None:
        return said, "Not checked: too little data"
    return said, "Passed" if result.fit_check.passed else "Failed: the data strays from it"


def _plan(report: Report, clock: Clock) -> _Finding:
    if isinstance(plan := report.upgrade, Skipped):
        return plan
    said = f"{upgrade_plan.action(plan, clock)}."
    return said, f"None to pass; it rests on {shared.whose(plan.settings)} costs"


def _fix_time(report: Report) -> _Finding:
    if isinstance(result := report.fix_time, Skipped):
        return result
    if isinstance(trend := result.trend, Skipped):
        return trend
    if not trend.well_founded:
        return "No forecast can be quoted.", "Failed: the data pins it down too weakly"
    said = f"A bug opened 13 weeks from now takes a mean of {days(trend.forecast.expected)} to fix."
    return said, "Passed, but it sees only closed bugs"


def _hazard(report: Report, clock: Clock) -> _Finding:
    if isinstance(result := report.portability, Skipped):
        return result
    said = "It expects no further failure."
    if result.mtbf is not None:
        said = f"The next failure comes in about {clock.duration(result.mtbf)}."
    if result.model_holds:
        return said, "Passed"
    if result.withheld:
        return said, "Failed: the data is in doubt"
    cause = "a constant rate fits as well" if result.fits_agree else "its two fits disagree"
    return said, f"Failed: {cause}"


def _network(report: Report) -> _Finding:
    if isinstance(result := report.components, Skipped):
        return result
    if isinstance(network := result.network, Skipped):
        return network
    named = (each for each in result.components if not each.pooled)
    top = max(named, key=lambda each: each.importance or 0)
    return f"{top.name} matters most.", f"None to pass; it misses by {number(network.rmse)} in 1"


def _effort(report: Report, clock: Clock) -> _Finding:
    if isinstance(result := report.release_timing, Skipped):
        return result
    if isinstance(model := result.model, Skipped):
        return model
    best = model.optimum
    if best.release is None:
        return "It gives no date.", "Failed: its rate rises without limit"
    said = f"Effort is least for a release at {clock.when(best.release)}."
    if model.set_by_penalty:
        return said, "Failed: a penalty for lateness sets it"
    if best.case != "interior":
        return said, "Failed: it is an end of the range"
    return said, f"Passed, on {shared.whose(result.settings)} efforts"
