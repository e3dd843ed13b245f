"""Fix time and the backlog on the first page."""

from reportgen.report import words
from reportgen.report.page import Answer, Panel, Tone, sentences
from reportgen.report.sections import shared
from reportgen.report.sections.fix_time import charts
from reportgen.report.sections.fix_time.text import HEADLINES, NAMES, median
from reportgen.report.words import Clock, count, days, percent
from reportgen.results.base import Skipped
from reportgen.results.fix_time import FixTimeResult
from reportgen.results.report import Report


def panel(report: Report, clock: Clock) -> Panel | None:
    """The direction of fix times, with the recent median against the earlier one."""
    result, tone = report.fix_time, report.signal("fixes")
    if isinstance(result, Skipped):
        return None
    text = sentences(
        _in_brief(result, tone, clock), _no_finding(result) if tone == "neutral" else None
    )
    figure = charts.recent_quarters(result, clock) if tone == "unknown" else charts.windows(result)
    return Panel("fix-time", NAMES[2], Answer(HEADLINES[tone], text, tone), figure)


def backlog_panel(report: Report, clock: Clock) -> Panel | None:
    """The open bugs over time, for a first page with room to spare."""
    result = report.fix_time
    if isinstance(result, Skipped) or report.export_misleads:
        return None
    if not (figure := charts.backlog(result, clock)):
        return None
    text = f"{count(result.open)} open"
    if (age := result.backlog.median_age_days) is not None:
        text += f", with a median age of {days(age)}"
    chart = shared.small("first-backlog", figure.title, figure.chart)
    return Panel("fix-time", "Is the team keeping up?", Answer(figure.title, f"{text}."), chart)


def _no_finding(result: FixTimeResult) -> str | None:
    """Why medians that look far apart are not called a change."""
    comparison = result.comparison
    if isinstance(comparison, Skipped):
        return None
    recent, earlier = comparison.recent.median_days, comparison.earlier.median_days
    if recent is None or earlier is None or not shared.differ(recent, earlier):
        return None
    if comparison.p_value >= comparison.level:
        return "That could be chance."
    return "Over all ages, the two curves are close."


def _in_brief(result: FixTimeResult, tone: Tone, clock: Clock) -> str:
    comparison = result.comparison
    if isinstance(comparison, Skipped):
        return f"{median(result.overall, 'the bugs in the data')}."
    recent, earlier = comparison.recent, comparison.earlier
    lately = (
        f"bugs from the last {clock.duration(comparison.end.time - comparison.recent_start.time)}"
    )
    if tone == "unknown":
        return f"{median(recent, 'the recent bugs in the data')}."
    if recent.median_days is not None and earlier.median_days is not None:
        within = days(recent.median_days).replace("under an", "an")
        before = days(earlier.median_days)
        return f"Half of {lately} are fixed within {within}, against {before} before."
    for length, now, then in (
        (90, recent.within_90_days, earlier.within_90_days),
        (30, recent.within_30_days, earlier.within_30_days),
    ):
        if now is not None and then is not None:
            share = words.capital(percent(now))
            return (
                f"{share} of {lately} are fixed in {length} days, against {percent(then)} before."
            )
    return f"{median(recent, 'recent bugs')}."
