"""One verdict per project, from the rules in docs/reading-the-report.md."""

from collections.abc import Iterable

from reportgen.errors import Notice
from reportgen.results.base import Skipped
from reportgen.results.fix_time import FixTimeResult
from reportgen.results.reliability import RecentTrend
from reportgen.results.verdict import Reason, Verdict

FEWEST_RECENT_FAULTS = 20
# Exports whose missing tickets would by themselves look like a trend.
MISLEADING = {
    "no-open-faults": "The export lacks its open faults, so recent ones are missing and "
    "any improvement may be an illusion.",
    "open-only": "The export holds open tickets only, so older faults are missing and any rise "
    "may be an illusion.",
    "late-dates": "The last date looks mistyped, so the silence before it may be an illusion.",
    "cut-off-export": "The export looks cut off at a row limit, so its trend may be an illusion.",
}


def decide(
    recent: RecentTrend, fix_time: FixTimeResult | Skipped, notices: Iterable[Notice]
) -> tuple[Verdict, list[Reason]]:
    """The verdict and its reasons, from the trend in reports and the direction of fix times."""
    doubts = misleading(notices)
    # Leaving out open faults can only flatter a project, so bad news from such an export stands.
    believed = {"bad"} if doubts == [MISLEADING["no-open-faults"]] else set()
    reports, fixes = (
        reason
        if not doubts or reason.signal in believed
        else reason.model_copy(update={"signal": "unknown"})
        for reason in (_reports(recent), _fixes(fix_time))
    )
    signals = {reports.signal, fixes.signal}
    verdict: Verdict
    if "bad" in signals:
        verdict = "worsening" if reports.signal == "bad" and fixes.signal != "good" else "watch"
    elif reports.signal == "unknown":
        verdict = "not-enough-evidence"
    else:
        verdict = "improving" if "good" in signals else "steady"
    about_data = [Reason(topic="data", signal="unknown", text=text) for text in doubts]
    return verdict, [*about_data, reports, fixes]


def misleading(notices: Iterable[Notice]) -> list[str]:
    """Why no verdict or gate should take this export at its word."""
    return [MISLEADING[notice.code] for notice in notices if notice.code in MISLEADING]


def _reports(recent: RecentTrend) -> Reason:
    when = "" if recent.whole_history else " over the last two years"
    if recent.faults < FEWEST_RECENT_FAULTS:
        text = (
            f"Too few faults were reported{when} to judge: {recent.faults}, where "
            f"{FEWEST_RECENT_FAULTS} are needed. Quiet can mean sound, or little used."
        )
        return Reason(topic="reports", signal="unknown", text=text)
    if not recent.testable:
        text = "The history has too few periods to show a trend."
        return Reason(topic="reports", signal="unknown", text=text)
    if recent.step:
        when = " lately"
    if recent.direction == "growth":
        text = f"Fault reports have fallen{when}. That can mean better software, or fewer users."
        return Reason(topic="reports", signal="good", text=text)
    if recent.direction == "decay":
        text = f"Fault reports have risen{when}. That can mean more faults, or more users."
        return Reason(topic="reports", signal="bad", text=text)
    text = f"Fault reports show no clear rise or fall{when}."
    return Reason(topic="reports", signal="neutral", text=text)


def _fixes(fix_time: FixTimeResult | Skipped) -> Reason:
    if isinstance(fix_time, Skipped):
        return Reason(topic="fixes", signal="unknown", text="Fix times are not known.")
    if not fix_time.direction_tested:
        return Reason(topic="fixes", signal="unknown", text="Too few fixes to show a change.")
    if fix_time.direction == "faster":
        return Reason(topic="fixes", signal="good", text="Fixes are getting faster.")
    if fix_time.direction == "slower":
        return Reason(topic="fixes", signal="bad", text="Fixes are getting slower.")
    return Reason(topic="fixes", signal="neutral", text="Fix times show no clear change.")
