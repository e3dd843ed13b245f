"""Are fixes getting faster?"""

from collections.abc import Mapping
from dataclasses import replace

from reportgen.report import words
from reportgen.report.page import (
    Answer,
    Fact,
    Facts,
    Panel,
    Section,
    Table,
    Text,
    Tone,
    figures,
    present,
    sentences,
)
from reportgen.report.sections import fix_time_charts as charts
from reportgen.report.sections import shared
from reportgen.report.words import Clock, count, days, number, percent
from reportgen.results.base import OTHERS, Skipped
from reportgen.results.fix_time import NOT_SET, Comparison, FixTimeResult, FixTimes
from reportgen.results.report import Report
from reportgen.wording import plural

_NAMES = "fix-time", "Fix time", "Are fixes getting faster?"
_HEADLINES: dict[Tone, str] = {
    "good": "Fixes are getting faster",
    "neutral": "No clear change in fix times",
    "bad": "Fixes are getting slower",
    "unknown": "No trend can be read in fix times",
}
_DISAGREE = "The quick fixes and the slow ones do not agree on a change."
_COLUMNS = ("Bugs", "Open", "Median days", "90% by day", "In 7 days", "In 30", "In 90")


def section(report: Report, clock: Clock) -> Section:
    """The section on fix time."""
    result = report.fix_time
    if isinstance(result, Skipped):
        return shared.skipped(*_NAMES, result)
    tone, comparison = report.signal("fixes"), _comparison(report, result)
    severities = [(each.name, each.times) for each in result.severities]
    quarters = [(each.label, each.times) for each in reversed(result.quarters)]
    by_quarter = _table("Quarter", "Fix time by quarter opened", quarters)
    blocks = present(
        _facts(report, result, clock),
        Text(_method(result, comparison), "Open bugs count too."),
        figures(
            charts.by_quarter(result, clock),
            charts.resolved(result, comparison),
            charts.backlog(report, result, clock),
            charts.outcomes(result, clock),
            charts.ages(result),
        ),
        Text(_outcomes(result), "Closed is not fixed."),
        Text(_severities(report, result), "By severity."),
        _table("Severity", "Fix time by severity", severities) if len(severities) > 1 else None,
        replace(by_quarter, note="“Not reached”: too few of these bugs are fixed yet.", most=6),
    )
    text = sentences(_medians(result, comparison, clock), _open(result, report.review.untriaged))
    return Section(*_NAMES, Answer(_HEADLINES[tone], text, tone), blocks)


def panel(report: Report, clock: Clock) -> Panel | None:
    """The direction of fix times, with the recent median against the earlier one."""
    result, tone = report.fix_time, report.signal("fixes")
    if isinstance(result, Skipped):
        return None
    if comparison := _comparison(report, result):
        text = sentences(_in_brief(comparison, clock), _no_finding(result, comparison))
        figure = charts.windows(result, comparison)
    else:
        bugs = "the bugs" if isinstance(result.comparison, Skipped) else "the recent bugs"
        text = f"{_median(result.headline, f'{bugs} in the data')}."
        figure = charts.recent_quarters(result, clock)
    return Panel("fix-time", _NAMES[2], Answer(_HEADLINES[tone], text, tone), figure)


def backlog_panel(report: Report, clock: Clock) -> Panel | None:
    """The open bugs over time, for a first page with room to spare."""
    result = report.fix_time
    if isinstance(result, Skipped) or report.export_misleads:
        return None
    if not (figure := charts.backlog(report, result, clock)):
        return None
    text = f"{count(result.open)} open"
    if (age := result.backlog.median_age_days) is not None:
        text += f", with a median age of {days(age)}"
    said = Answer(figure.title, sentences(f"{text}.", figure.note))
    chart = shared.small("first-backlog", figure.title, figure.chart)
    return Panel("fix-time", "Is the team keeping up?", said, chart)


def models(report: Report, clock: Clock) -> Section | None:
    """The appendix on the stochastic models of fix time."""
    result = report.fix_time
    if isinstance(result, Skipped):
        return None
    text = Text(sentences(_model(result, clock), shared.export_caveat(report)))
    drawn = figures(charts.by_severity(result, clock), charts.model_trend(result, clock))
    return shared.appendix("fix-time-model", "The trend in fix times", [text, drawn])


def extremes(groups: Mapping[str, FixTimes], slowest: str, fastest: str, on: str) -> str:
    """The groups with the longest and shortest medians, and the rows that were left out.

    `on` is the preposition that goes before a group's name.
    """
    slow, fast = (days(groups[name].median_days) for name in (slowest, fastest))
    left_out = [
        name if times.comparable else f"{name} (too few bugs)"
        for name, times in groups.items()
        if name in (OTHERS, NOT_SET) or not times.comparable
    ]
    return sentences(
        f"Over the whole history, fixes are slowest {on} {slowest} and fastest {on} {fastest}.",
        f"Their medians: {slow} and {fast}.",
        f"Not compared: {words.listing(left_out)}." if left_out else None,
    )


def days_cell(length: float | None) -> str:
    """A fix time in a table's column of days."""
    return number(length, 3 if length and length >= 100 else 2, "not reached")


def _comparison(report: Report, result: FixTimeResult) -> Comparison | None:
    """The recent bugs against the earlier ones, unless the verdict withholds that."""
    if isinstance(result.comparison, Skipped) or report.signal("fixes") == "unknown":
        return None
    return result.comparison


def _range(times: FixTimes) -> str:
    span = times.median_range
    if span is None:
        return ""
    if span.high is None:
        return " (and it may well be longer)"
    low, high = days(span.low), days(span.high)
    return "" if low == high else f" (90% range {words.between(low, high)})"


def _median(times: FixTimes, faults: str) -> str:
    """The median with its range, as a sentence about `faults` with no full stop."""
    if times.median_days is None:
        if times.within_90_days is None:
            return f"Fewer than half of {faults} are fixed"
        return (
            f"Of {faults}, {percent(times.within_90_days)} are fixed within 90 days, and over half "
            "are still open"
        )
    return f"Half of {faults} are fixed {words.within(times.median_days)}{_range(times)}"


def _medians(result: FixTimeResult, comparison: Comparison | None, clock: Clock) -> str:
    if isinstance(result.comparison, Skipped):
        return f"{_median(result.overall, 'all bugs')}."
    recent = _median(result.recent, f"the bugs opened since {clock.when(result.recent_start)}")
    if comparison is None:
        return f"{recent}."
    window = clock.duration(comparison.recent_start.time - comparison.earlier_start.time)
    earlier, share = comparison.earlier.median_days, comparison.earlier.within_90_days
    if comparison.recent.median_days is None and None not in (share, result.recent.within_90_days):
        return f"{recent}; in the {window} before, {percent(share)} were fixed within 90 days."
    if earlier is None:
        return f"{recent}; of those from the {window} before, fewer than half are fixed."
    return f"{recent}; in the {window} before, the median was {days(earlier)}."


def _in_brief(comparison: Comparison, clock: Clock) -> str:
    recent, earlier = comparison.recent, comparison.earlier
    lately = f"bugs from {clock.last(comparison.window_days, comparison.end)}"
    if recent.median_days is not None and earlier.median_days is not None:
        within, before = words.within(recent.median_days), days(earlier.median_days)
        return f"Half of {lately} are fixed {within}, against {before} before."
    for length, now, then in (
        (90, recent.within_90_days, earlier.within_90_days),
        (30, recent.within_30_days, earlier.within_30_days),
    ):
        if now is not None and then is not None:
            share, before = words.capital(percent(now)), percent(then)
            return f"{share} of {lately} are fixed in {length} days, against {before} before."
    return f"{_median(recent, 'recent bugs')}."


def _no_finding(result: FixTimeResult, comparison: Comparison) -> str | None:
    """Why figures that look far apart are not called a change."""
    if result.direction != "stable":
        return None
    if comparison.significant and comparison.large:
        return _DISAGREE
    recent, earlier = comparison.recent.median_days, comparison.earlier.median_days
    if recent is None or earlier is None or not shared.differ(recent, earlier):
        return None
    if comparison.significant:
        return "Over all ages, the two curves are close."
    return "That could be chance."


def _open(result: FixTimeResult, untriaged: int | None) -> str:
    critical, parts = result.open_critical, ["The data holds no open bugs."]
    if result.open:
        among = "" if critical is None else f", {count(critical)} of them critical"
        verb = "is" if result.open == 1 else "are"
        parts = [f"In all, {count(result.open)} {verb} still open{among}."]
    if untriaged and critical is not None:
        parts.append(f"Untriaged, with no severity: {count(untriaged)}.")
    if result.swept.faults:
        parts.append(
            f"Clean-ups and staleness closed {count(result.swept.faults)} with no fix in the last "
            f"{days(result.backlog.change_days)}."
        )
    return sentences(*parts)


def _facts(report: Report, result: FixTimeResult, clock: Clock) -> Facts:
    times, backlog = result.headline, result.backlog
    which = "Over all bugs."
    if not isinstance(result.comparison, Skipped):
        which = f"Of bugs since {clock.when(result.recent_start)}."
    moved = f"{'Up' if backlog.change > 0 else 'Down'} {count(abs(backlog.change))}"
    change = f"{moved if backlog.change else 'No change'} in the last {days(backlog.change_days)}."
    if report.export_misleads:
        change = "In the data, which is in doubt."
    facts = [
        Fact("Median fix time", days(times.median_days), which),
        Fact("Fixed in 30 days", percent(times.within_30_days, "Not known"), which),
        Fact("Open bugs", count(result.open), change),
    ]
    if backlog.median_age_days is not None:
        detail = f"Of the open bugs. The oldest: {days(backlog.oldest_days)}."
        facts.append(Fact("Median age", days(backlog.median_age_days), detail))
    return Facts(facts)


def _method(result: FixTimeResult, comparison: Comparison | None) -> str:
    parts = [
        "Recent bugs that are fixed are the quick ones, so fixed bugs alone always flatter. "
        "These figures use the Kaplan–Meier method, which counts an open bug as taking at least "
        "its age so far."
    ]
    median, flattering = days(result.median_days, ""), days(result.closed_only_median_days, "")
    if median and flattering and median != flattering:
        parts.append(
            f"Over the whole history, ignoring them would turn a median of {median} into "
            f"{flattering}."
        )
    if isinstance(result.comparison, Skipped):
        parts.append(result.comparison.reason)
    elif comparison is None:
        parts.append("Recent bugs are not compared with earlier ones: see the warnings.")
    else:
        ratio = number(comparison.speed_ratio)
        parts.append(
            f"Recent bugs are fixed at {'about' if ratio == '1' else f'{ratio} times'} the earlier "
            f"pace ({words.p_value(comparison.p_value)}); a change is called only when it is both "
            "significant and large."
        )
        if comparison.significant and comparison.large and result.direction == "stable":
            parts.append(_DISAGREE)
        if comparison.closed_only:
            parts.append("As open bugs may be missing, only equally quick fixes are compared.")
    if result.left_out:
        parts.append(f"Left out for want of a usable close date: {count(result.left_out)}.")
    return sentences(*parts)


def _outcomes(result: FixTimeResult) -> str:
    total, recent = result.outcomes.total, result.outcomes.recent
    if not total.unfixed:
        return "Nothing in the data marks a bug as closed without a fix, so all count as fixed."
    ways = [
        f"{count(number)} {charts.OUTCOMES[name].lower()}"
        for name, number in total
        if number and name != "fixed"
    ]
    lately = None
    if recent.closed:
        period, share = days(result.backlog.change_days), percent(recent.unfixed / recent.closed)
        lately = f"In the last {period}, that was {share} of closes."
    return sentences(
        f"Of {plural(total.closed, 'closed bug')}, {count(total.unfixed)} ended with no fix, "
        f"and so with no fix time: {words.listing(ways, 5)}.",
        lately,
    )


def _severities(report: Report, result: FixTimeResult) -> str:
    test = result.severity_test
    if isinstance(test, Skipped):
        return test.reason
    evidence = f"(log-rank test, {words.p_value(test.p_value)})"
    if not test.separate:
        text = f"Over the whole history, severities do not clearly differ in speed {evidence}."
        return sentences(text, shared.export_caveat(report))
    groups = {each.name: each.times for each in result.severities}
    return sentences(
        f"Severities are fixed at different speeds {evidence}, so read them apart.",
        extremes(groups, test.slowest, test.fastest, "for"),
        shared.export_caveat(report),
    )


def _table(by: str, title: str, groups: list[tuple[str, FixTimes]]) -> Table:
    rows = [
        (
            name,
            *map(count, (times.faults, times.open)),
            *map(days_cell, (times.median_days, times.p90_days)),
            *map(percent, (times.within_7_days, times.within_30_days, times.within_90_days)),
        )
        for name, times in groups
    ]
    return Table(f"fix-time-by-{by.lower()}", title, (by, *_COLUMNS), rows)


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
