"""The verdict's rules and every fitted model, for the record."""

from collections.abc import Mapping

from reportgen.report.page import Block, Section, Table, Text, sentences
from reportgen.report.words import Clock, fixed, number
from reportgen.results.base import Skipped
from reportgen.results.report import Report


def section(report: Report, clock: Clock) -> Section:
    """The section on methods."""
    blocks: list[Block] = [
        Text(
            "Worsening: fault reports are rising, and fixes are not getting faster. Watch: fixes "
            "are getting slower, or reports are rising while fixes get faster. Improving: reports "
            "are falling or fixes getting faster, and nothing is worse. Steady: neither shows a "
            "clear change. Not enough evidence: too few recent faults, or an export that misleads. "
            "Each of the two tests finds a change in at most about one steady project in twenty.",
            "The verdict.",
        )
    ]
    if not isinstance(report.reliability, Skipped):
        models = report.reliability.models
        rows = [
            (
                fit.id,
                fixed(fit.log_likelihood, 2),
                fixed(fit.aic, 1),
                fixed(fit.bic, 1),
                _parameters(fit.parameters, fit.bounded),
            )
            for fit in models
        ]
        blocks += [
            Text(
                "Faults are taken to arrive at random, with M(t) expected by time t. For most "
                "curves "
                "M(t) = total × G(t), where G is a distribution function; each is fitted by "
                "maximum "
                "likelihood. AIC = 2 × parameters − 2 × log-likelihood, and BIC is a stricter "
                "form; "
                "lower is better, and differences under 2 mean little.",
                "Growth curves.",
            ),
            Table(
                "growth-models",
                "Growth curves, best first",
                (
                    "Curve",
                    "Log-likelihood",
                    "AIC",
                    "BIC",
                    f"Parameters (time in {clock.timeline.unit}s)",
                ),
                rows,
                "“No limit”: the data does not bound the total, so the curve holds only near "
                "the data.",
            ),
        ]
    if others := _other_models(report):
        header = ("Model", "Log-likelihood", "AIC", "Parameters")
        blocks.append(
            Table("other-models", "The other fitted models", header, others, _formulas(report))
        )
    return Section("methods", "Methods", "Methods", None, blocks)


def _parameters(parameters: Mapping[str, float | None], bounded: bool = True) -> str:
    return ", ".join(
        f"{name.replace('_', ' ')} "
        f"{'no limit' if name == 'total' and not bounded else number(value, 4)}"
        for name, value in parameters.items()
        if value is not None
    )


def _other_models(report: Report) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []

    def add(name: str, log_likelihood: float, aic: float, parameters: str) -> None:
        rows.append((name, fixed(log_likelihood, 2), fixed(aic, 1), parameters))

    if not isinstance(report.fix_time, Skipped):
        for fit in report.fix_time.models:
            add(
                f"Fix time, {fit.id}",
                fit.log_likelihood,
                fit.aic,
                _parameters(fit.parameters, fit.bounded),
            )
    if not isinstance(port := report.portability, Skipped):
        names = ("w1", "w2", "α", "N")
        squares, likely = (
            dict(zip(names, each.model_dump().values(), strict=True))
            for each in (port.parameters, port.likelihood.parameters)
        )
        parameters = _parameters({**squares, "sum of squares": port.sse})
        rows.append(("Hazard rate, least squares", number(None), number(None), parameters))
        add(
            "Hazard rate, likelihood",
            port.likelihood.log_likelihood,
            port.likelihood.aic,
            _parameters(likely),
        )
    timing = report.release_timing
    if not isinstance(timing, Skipped) and not isinstance(cycle := timing.model, Skipped):
        values = {
            "λ0": cycle.initial_intensity,
            "θ − P": cycle.decay,
            "P": cycle.influence,
            "θ": cycle.theta,
        }
        add("Release cycle", cycle.log_likelihood, cycle.aic, _parameters(values))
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
