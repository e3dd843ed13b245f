"""Every fitted model of test effort, for the record."""

from reportgen.report.page import Section, Table, Text, sentences
from reportgen.report.sections.shared import span_of
from reportgen.report.words import Clock, estimate, fixed, number
from reportgen.results.base import Skipped
from reportgen.results.covariates import Covariate, CovariatesResult
from reportgen.results.report import Report

_SHOWN = 10


def models(report: Report, clock: Clock) -> Section | None:
    """The appendix on the models of test effort."""
    result = report.covariates
    if isinstance(result, Skipped):
        return None
    rows = [
        (
            fit.id,
            ", ".join(fit.covariates) or "none",
            fixed(fit.log_likelihood, 2),
            fixed(fit.aic, 1),
        )
        for fit in result.models
    ]
    coefficients = ", ".join(
        f"{each.name} {number(each.coefficient, 4)}"
        for each in result.covariates
        if each.coefficient is not None
    )
    text = sentences(
        "Each period finds each remaining fault with a chance that follows its covariates. "
        f"Of {len(rows):,} models, {result.best} has the lowest AIC.",
        f"Its coefficients: {coefficients}." if coefficients else None,
        *map(_role, result.covariates),
        _remaining(result),
    )
    header = ("Family", "Covariates", "Log-likelihood", "AIC")
    note = "Geometric and cloglog are one model under two names."
    table = Table("effort-models", "The fitted models, best first", header, rows, note, _SHOWN)
    names = "test-effort-models", "Test effort models", "Models of test effort"
    return Section(*names, None, [Text(text), table], appendix=True)


def _role(covariate: Covariate) -> str | None:
    if covariate.total_of:
        return f"The column {covariate.name} is taken as the running total of {covariate.total_of}."
    if covariate.role == "clock":
        return f"The column {covariate.name} is taken as a clock."
    return None


def _remaining(result: CovariatesResult) -> str:
    if result.remaining is None or result.remaining_range is None:
        return "These models cannot yet show how many faults remain."
    if (result.remaining_range.high or 1) < 1:
        return "They expect this kind of testing to find hardly any more faults."
    left = "fewer than 1" if result.remaining < 1 else f"about {estimate(result.remaining)}"
    return (
        f"Of the faults that this kind of testing can find, it leaves {left}; the closest models "
        f"allow {span_of(result.remaining_range)}."
    )
