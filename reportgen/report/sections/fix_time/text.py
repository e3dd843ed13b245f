"""Are fixes getting faster?"""

from reportgen.report import words
from reportgen.report.page import (
    Answer,
    Block,
    Fact,
    Facts,
    Section,
    Table,
    Text,
    Tone,
    figures,
    sentences,
)
from reportgen.report.sections import shared
from reportgen.report.sections.fix_time import charts
from reportgen.report.words import Clock, count, days, number, percent
from reportgen.results.base import Skipped
from reportgen.results.fix_time import FixTimeResult, FixTimes
from reportgen.results.report import Report
from reportgen.wording import plural

NAMES = "fix-time", "Fix time", "Are fixes getting faster?"
HEADLINES: dict[Tone, str] = {
    "good": "Fixes are getting faster",
    "neutral": "No clear change in fix times",
    "bad": "Fixes are getting slower",
    "unknown": "No trend can be read in fix times",
}
_COLUMNS = ("Bugs", "Open", "Median days", "90% by day", "In 7 days", "In 30", "In 90")


def section(report: Report, clock: Clock) -> Section:
    """The section on fix time."""
    result = report.fix_time
    if isinstance(result, Skipped):
        return shared.skipped(*NAMES, result)
    tone = report.signal("fixes")
    blocks: list[Block] = [
        _facts(result, clock),
        Text(_method(result), "Open bugs count too."),
        figures(
            charts.by_quarter(result, clock),
            charts.resolved(result),
            charts.backlog(result, clock),
            charts.outcomes(result, clock),
            charts.ages(result),
        ),
        Text(_outcomes(result), "Closed is not fixed."),
        Text(_severities(result), "By severity."),
    ]
    if len(result.severities) > 1:
        rows = [(severity.name, *_cells(severity.times)) for severity in result.severities]
        blocks.append(
            Table("fix-time-by-severity", "Fix time by severity", ("Severity", *_COLUMNS), rows)
        )
    rows = [(quarter.label, *_cells(quarter.times)) for quarter in reversed(result.quarters)]
    note = "“Not reached”: too few of these bugs are fixed yet."
    blocks.append(
        Table(
            "fix-time-by-quarter",
            "Fix time by quarter opened",
            ("Quarter", *_COLUMNS),
            rows,
            note,
            most=6,
        )
    )
    answer = Answer(HEADLINES[tone], sentences(_medians(result, clock), _open(result)), tone)
    return Section(*NAMES, answer, blocks)


def _range(times: FixTimes) -> str:
    span = times.median_range
    if span is None:
        return ""
    if span.high is None:
        return f" (90% range {days(span.low)} or more)"
    if days(span.low) == days(span.high):
        return ""
    return f" (90% range {words.between(days(span.low), days(span.high))})"


def median(times: FixTimes, faults: str) -> str:
    """The median with its range, as a sentence about `faults` with no full stop."""
    if times.median_days is None:
        if times.within_90_days is None:
            return f"Fewer than half of {faults} are fixed"
        return (
            f"Of {faults}, {percent(times.within_90_days)} are fixed within 90 days, and over half "
            "are still open"
        )
    within = days(times.median_days).replace("under an", "an")
    return f"Half of {faults} are fixed within {within}{_range(times)}"


def _medians(result: FixTimeResult, clock: Clock) -> str:
    comparison = result.comparison
    if isinstance(comparison, Skipped):
        return f"{median(result.overall, 'all bugs')}."
    recent = median(
        comparison.recent, f"the bugs opened since {clock.when(comparison.recent_start)}"
    )
    window = clock.duration(comparison.recent_start.time - comparison.earlier_start.time)
    earlier = comparison.earlier.median_days
    if earlier is None:
        return f"{recent}; of those from the {window} before, fewer than half are fixed."
    return f"{recent}; in the {window} before, the median was {days(earlier)}."


def _open(result: FixTimeResult) -> str:
    swept = None
    if result.swept.faults:
        swept = (
            f"Clean-ups and staleness closed {count(result.swept.faults)} with no fix in the last "
            f"{days(result.backlog.change_days)}."
        )
    return sentences(_still_open(result), swept)


def _still_open(result: FixTimeResult) -> str:
    if not result.open:
        return "The data holds no open bugs."
    critical = (
        "" if result.open_critical is None else f", {count(result.open_critical)} of them critical"
    )
    return (
        f"In all, {count(result.open)} {'is' if result.open == 1 else 'are'} still open{critical}."
    )


def _facts(result: FixTimeResult, clock: Clock) -> Facts:
    times, backlog = result.headline, result.backlog
    which = "Over all bugs."
    if not isinstance(result.comparison, Skipped):
        which = f"Of bugs since {clock.when(result.recent_start)}."
    moved = f"{'Up' if backlog.change > 0 else 'Down'} {count(abs(backlog.change))}"
    change = moved if backlog.change else "No change"
    facts = [
        Fact("Median fix time", days(times.median_days), which),
        Fact("Fixed in 30 days", percent(times.within_30_days, "Not known"), which),
        Fact("Open bugs", count(result.open), f"{change} in the last {days(backlog.change_days)}."),
    ]
    if backlog.median_age_days is not None:
        detail = f"Of the open bugs. The oldest: {days(backlog.oldest_days)}."
        facts.append(Fact("Median age", days(backlog.median_age_days), detail))
    return Facts(facts)


def _method(result: FixTimeResult) -> str:
    comparison = result.comparison
    parts = [
        "Recent bugs that are fixed are the quick ones, so fixed bugs alone always flatter. "
        "These figures use the Kaplan–Meier method, which counts an open bug as taking at least "
        "its age so far."
    ]
    if days(result.closed_only_median_days) != days(result.median_days) and None not in (
        result.closed_only_median_days,
        result.median_days,
    ):
        parts.append(
            f"Over the whole history, ignoring them would turn a median of "
            f"{days(result.median_days)} into {days(result.closed_only_median_days)}."
        )
    if isinstance(comparison, Skipped):
        parts.append(comparison.reason)
    else:
        parts.append(
            f"Recent bugs are fixed at {number(comparison.speed_ratio)} times the earlier pace "
            f"({words.p_value(comparison.p_value)}); a change is called only when it is both "
            "significant and large."
        )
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
        lately = (
            f"In the last {days(result.backlog.change_days)}, that was "
            f"{percent(recent.unfixed / recent.closed)} of closes."
        )
    return sentences(
        f"Of {plural(total.closed, 'closed bug')}, {count(total.unfixed)} ended with no fix, "
        f"and have no fix time: {words.listing(ways, 5)}.",
        lately,
    )


def _severities(result: FixTimeResult) -> str:
    test = result.severity_test
    if isinstance(test, Skipped):
        return test.reason
    evidence = f"(log-rank test, {words.p_value(test.p_value)})"
    if not test.separate:
        return f"Severities do not differ by enough to read them apart {evidence}."
    return (
        f"Severities are fixed at different speeds {evidence}, so read them apart: {test.fastest} "
        f"is the fastest and {test.slowest} the slowest."
    )


def _cells(times: FixTimes) -> tuple[str, ...]:
    return (
        count(times.faults),
        count(times.open),
        *(
            number(d, 3 if d and d >= 100 else 2, "not reached")
            for d in (times.median_days, times.p90_days)
        ),
        *map(percent, (times.within_7_days, times.within_30_days, times.within_90_days)),
    )
