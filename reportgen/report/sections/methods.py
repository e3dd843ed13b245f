"""The verdict's rules and the smaller models' parameters, for the record."""

from reportgen.report.page import Block, Section, Table, Text, sentences
from reportgen.report.sections.shared import appendix, parameters
from reportgen.report.words import Clock, fixed, number
from reportgen.results.base import Skipped
from reportgen.results.report import Report


def section(report: Report, clock: Clock) -> Section:
    """The section on methods."""
    blocks: list[Block] = [
        Text(
            "Worsening: reports are rising, and fixes are not getting faster. Watch: fixes "
            "are getting slower, or reports are rising while fixes get faster. Improving: reports "
            "are falling or fixes getting faster, and nothing is worse. Steady: neither shows a "
            "clear change. Not enough evidence: too few recent reports, or an export that "
            "misleads. "
            "Each of the two tests finds a change in at most about one steady project in twenty.",
            "The verdict.",
        )
    ]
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
    if others := _other_models(report):
        header = ("Model", "Log-likelihood", "AIC", "Parameters")
        blocks.append(
            Table("other-models", "The other fitted models", header, others, _formulas(report))
        )
    return appendix("methods", title, blocks)


def _other_models(report: Report) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []

    def add(name: str, log_likelihood: float, aic: float, fitted: str) -> None:
        rows.append((name, fixed(log_likelihood, 2), fixed(aic, 1), fitted))

    if not isinstance(report.fix_time, Skipped):
        for fit in report.fix_time.models:
            add(
                f"Fix time, {fit.id}",
                fit.log_likelihood,
                fit.aic,
                parameters(fit.parameters, fit.bounded),
            )
    if not isinstance(port := report.portability, Skipped):
        names = ("w1", "w2", "α", "N")
        squares, likely = (
            dict(zip(names, each.model_dump().values(), strict=True))
            for each in (port.parameters, port.likelihood.parameters)
        )
        fitted = parameters({**squares, "sum of squares": port.sse})
        rows.append(("Hazard rate, least squares", number(None), number(None), fitted))
        add(
            "Hazard rate, likelihood",
            port.likelihood.log_likelihood,
            port.likelihood.aic,
            parameters(likely),
        )
    timing = report.release_timing
    if not isinstance(timing, Skipped) and not isinstance(cycle := timing.model, Skipped):
        values = {
            "λ0": cycle.initial_intensity,
            "θ − P": cycle.decay,
            "P": cycle.influence,
            "θ": cycle.theta,
        }
        add("Release cycle", cycle.log_likelihood, cycle.aic, parameters(values))
    return rows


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
