"""What each paper's model says, and whether it passed its checks, in one table."""

from reportgen.report.page import Section, Table, Text
from reportgen.report.sections import shared
from reportgen.report.sections.upgrade.plan import action
from reportgen.report.words import Clock, days, estimate, number
from reportgen.results.base import Skipped, costs_given
from reportgen.results.reliability import FitCheck
from reportgen.results.report import Report

_Finding = tuple[str, str] | Skipped  # what it says, and how its checks came out


def section(report: Report, clock: Clock) -> Section:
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
    unfitted = [
        name.partition(" (")[0].lower()
        for name, each in findings.items()
        if isinstance(each, Skipped)
    ]
    note = f"Not fitted to this data: {', '.join(unfitted)}." if unfitted else ""
    table = Table(
        "papers",
        "What each says, and how it fared",
        ("Model", "What it says", "Its checks"),
        rows,
        note,
    )
    return shared.appendix("papers", "The papers' models", [table if rows else Text(note)])


def _checked(check: FitCheck | None) -> str:
    if check is None:
        return "Not checked: too little data"
    return "Passed" if check.passed else "Failed: the data strays from it"


def _growth(report: Report, clock: Clock) -> _Finding:
    if isinstance(result := report.reliability, Skipped):
        return result
    left = "It cannot say how many remain."
    if report.remaining is not None:
        left = f"About {estimate(report.remaining)} remain."
    return f"{clock.nouns.capitalize()} come at {clock.rate(result.intensity)}. {left}", _checked(
        result.fit_check
    )


def _plan(report: Report, clock: Clock) -> _Finding:
    if isinstance(plan := report.upgrade, Skipped):
        return plan
    costs = "your costs" if costs_given(plan.settings) else "assumed costs"
    return f"{action(plan, clock)}.", f"None to pass; it rests on {costs}"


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
    return said, "Failed: " + (
        "a constant rate fits as well" if result.fits_agree else "its two fits disagree"
    )


def _network(report: Report) -> _Finding:
    if isinstance(result := report.components, Skipped):
        return result
    if isinstance(network := result.network, Skipped):
        return network
    named = (each for each in result.components if not each.pooled)
    top = max(named, key=lambda each: each.importance or 0)
    return (
        f"{top.name} matters most.",
        f"None to pass; it misses by {number(network.rmse)} in 1",
    )


def _effort(report: Report, clock: Clock) -> _Finding:
    if isinstance(result := report.release_timing, Skipped):
        return result
    if isinstance(model := result.model, Skipped):
        return model
    best = model.optimum
    if best.release is None:
        return "It gives no date.", "Failed: its rate rises without limit"
    said = f"Effort is least for a release at {clock.when(best.release)}."
    if best.case == "interior" and not model.set_by_penalty:
        efforts = "your" if costs_given(result.settings) else "assumed"
        return said, f"Passed, on {efforts} efforts"
    cause = (
        "a penalty for lateness sets it" if model.set_by_penalty else "it is an end of the range"
    )
    return said, f"Failed: {cause}"
