"""The appendix on the stochastic models of fix time."""

from reportgen.report import words
from reportgen.report.page import Block, Section, Text, figures
from reportgen.report.sections import shared
from reportgen.report.sections.fix_time import charts
from reportgen.report.words import Clock, days
from reportgen.results.base import Skipped
from reportgen.results.fix_time import FixTimeResult
from reportgen.results.report import Report


def models(report: Report, clock: Clock) -> Section | None:
    """The appendix on the stochastic models of fix time."""
    result = report.fix_time
    if isinstance(result, Skipped):
        return None
    blocks: list[Block] = [
        Text(_model(result, clock)),
        figures(charts.by_severity(result, clock), charts.model_trend(result, clock)),
    ]
    return shared.appendix("fix-time-model", "The trend in fix times", blocks)


def _model(result: FixTimeResult, clock: Clock) -> str:
    trend = result.trend
    if isinstance(trend, Skipped):
        return trend.reason
    ahead = trend.forecast
    forecast = "The data pins it down too weakly to quote a forecast."
    if trend.well_founded:
        forecast = (
            f"For bugs opened 13 weeks from now it expects a mean of {days(ahead.expected)} "
            f"(90% range {words.between(days(ahead.low), days(ahead.high))})."
        )
    return (
        f"The best of three stochastic models, {trend.best}, is trained on bugs opened up to "
        f"{clock.when(trend.cutoff)}, since later ones may still close or reopen. {forecast} "
        "It sees only closed bugs and can only end in decline, so the answer on fix times does "
        "not rest on it."
    )
