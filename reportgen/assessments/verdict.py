"""One verdict per project, from the rules in docs/reading-the-report.md."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from reportgen.assessments.reliability.trend import FEWEST_RECENT_FAULTS
from reportgen.errors import Notice
from reportgen.results.base import Skipped
from reportgen.results.covariates import EffortTrend
from reportgen.results.fix_time import FixTimeResult
from reportgen.results.reliability import RecentTrend
from reportgen.results.verdict import Reason, Signal, Trust, Verdict


@dataclass(frozen=True)
class Doubt:
    """What a warning about the data does to the verdict and the gates."""

    text: str
    reports: tuple[Signal, ...] = ()  # the signals that it cannot have caused, which stand
    fixes: tuple[Signal, ...] = ()
    hides_faults: bool = True  # so a count or a median within its limit proves nothing


_ANY: tuple[Signal, ...] = ("good", "neutral", "bad")
# What is counted, and what besides quality can lower or raise the count.
_READINGS = {
    "bug": ("Bug reports", "fewer users", "more users"),
    "failure": ("Failures", "lighter use", "heavier use"),
}
_FLATTERS = "recent ones are missing and any improvement may be an illusion."
DOUBTS = {
    "no-open-faults": Doubt(f"The export lacks its open bugs, so {_FLATTERS}", ("bad",), ("bad",)),
    "fixed-only": Doubt(
        f"The export holds few or no unfixed bugs, so {_FLATTERS}", ("bad",), ("bad",)
    ),
    "open-only": Doubt(
        "The export holds open tickets only, so older bugs are missing and any rise "
        "may be an illusion."
    ),
    "late-dates": Doubt(
        "The last date looks mistyped, so the silence before it may be an illusion."
    ),
    "cut-off-export": Doubt(
        "The export looks cut off or incomplete, so its trend may be an illusion."
    ),
    "labelling-fell": Doubt(
        "Fewer new tickets are labelled than before, so bugs may be going uncounted.", ("bad",)
    ),
    "labelling-rose": Doubt(
        "More new tickets are labelled than before, which by itself raises the count of bugs.",
        hides_faults=False,
    ),
    "dismissals-rose": Doubt(
        "More bugs are closed as duplicate or invalid than before, which lowers the count.",
        ("bad",),
        ("neutral", "bad"),
    ),
    "dismissals-fell": Doubt(
        "Fewer bugs are closed as duplicate or invalid than before, which raises the count.",
        fixes=_ANY,
        hides_faults=False,
    ),
    "tracker-deserted": Doubt(
        "The whole tracker has gone quiet, so bugs may be reported elsewhere, or not at all.",
        fixes=("bad",),
    ),
}
# These leave the trend as it is, but more bugs may be open than are counted.
_HIDE_OPEN = {"data-ends-early", "openings-stop-early", "uncounted-open", "cannot-rewind"}


def decide(
    recent: RecentTrend,
    fix_time: FixTimeResult | Skipped,
    notices: Iterable[Notice],
    noun: str = "bug",
    effort: EffortTrend | None = None,
) -> tuple[Verdict, list[Reason]]:
    """The verdict and its reasons, from the trend in reports and the direction of fix times."""
    doubts = [DOUBTS[notice.code] for notice in notices if notice.code in DOUBTS]
    reports = _allowing_for(effort, _reports(recent, noun))
    reports = _unless_doubted(reports, [doubt.reports for doubt in doubts])
    fixes = _unless_doubted(_fixes(fix_time), [doubt.fixes for doubt in doubts])
    signals = {reports.signal, fixes.signal}
    verdict: Verdict
    if "bad" in signals:
        verdict = "worsening" if reports.signal == "bad" and fixes.signal != "good" else "watch"
    elif reports.signal == "unknown":
        verdict = "not-enough-evidence"
    else:
        verdict = "improving" if "good" in signals else "steady"
    about_data = [Reason(topic="data", signal="unknown", text=doubt.text) for doubt in doubts]
    return verdict, [*about_data, reports, fixes]


def trust_in_parts(reasons: Iterable[Reason]) -> Trust:
    """Which findings on a component, platform or port stand, given the verdict's reasons.

    A doubt that withholds the whole project's trend withholds that of each part. Where the
    project's rise stands despite it, so does a part's rise, but nothing else.
    """
    signals = {reason.topic: reason.signal for reason in reasons}
    if "data" not in signals:
        return "all"
    return "rises" if signals["reports"] == "bad" else "none"


def is_withheld(trust: Trust, rising: bool) -> bool:
    """Whether a part's trend is withheld."""
    return trust == "none" or (trust == "rises" and not rising)


def hides_faults(notices: Iterable[Notice]) -> bool:
    """Whether the data may lack so many faults that its figures flatter the project."""
    return any(DOUBTS[notice.code].hides_faults for notice in notices if notice.code in DOUBTS)


def hides_open_faults(notices: Iterable[Notice]) -> bool:
    """Whether some faults that were open on the report's date may not be counted as open."""
    return any(notice.code in _HIDE_OPEN for notice in notices)


def doubts_none_open(notices: Collection[Notice]) -> bool:
    """Whether finding no open fault is too little for a "go", even where a gate may pass on it."""
    return hides_open_faults(notices) or any(notice.code == "all-closed" for notice in notices)


def _unless_doubted(reason: Reason, spared: list[tuple[Signal, ...]]) -> Reason:
    """The reason, made unknown unless its signal is among those `spared` by every doubt."""
    if reason.signal == "unknown" or all(reason.signal in signals for signals in spared):
        return reason
    subject = "reports are going up or down"
    if reason.topic == "fixes":
        subject = "fixes are getting faster or slower"
    return Reason(
        topic=reason.topic, signal="unknown", text=f"The data cannot show whether {subject}."
    )


def _allowing_for(effort: EffortTrend | None, reports: Reason) -> Reason:
    """The reason, given how much testing was done. A rise stands either way: it is still work."""
    finding = effort.finding if effort else None
    if reports.signal == "good" and finding == "tested-less":
        text = "Failures have fallen, but so has test effort, which can explain it."
        return Reason(topic="reports", signal="neutral", text=text)
    if reports.signal == "good" and finding == "thinning":
        text = "Failures have fallen, and less testing does not explain it."
        return Reason(topic="reports", signal="good", text=text)
    if reports.signal == "bad" and finding == "tested-more":
        text = "Failures have risen, but so has test effort, which can explain it."
        return Reason(topic="reports", signal="bad", text=text)
    return reports


def _reports(recent: RecentTrend, noun: str) -> Reason:
    subject, less_use, more_use = _READINGS[noun]
    when = "" if recent.whole_history else " over the last two years"
    if recent.faults < FEWEST_RECENT_FAULTS:
        text = (
            f"Too few {noun}s were reported{when} to judge: {recent.faults}, where "
            f"{FEWEST_RECENT_FAULTS} are needed. Quiet can mean sound, or little used."
        )
        return Reason(topic="reports", signal="unknown", text=text)
    if not recent.testable:
        text = "The history has too few periods to show a trend."
        return Reason(topic="reports", signal="unknown", text=text)
    if recent.died_away:
        text = f"{subject} have died away. That can mean sound software, or {less_use}."
        return Reason(topic="reports", signal="good", text=text)
    if recent.step:
        when = " lately"
    if recent.direction == "growth":
        text = f"{subject} have fallen{when}. That can mean better software, or {less_use}."
        return Reason(topic="reports", signal="good", text=text)
    if recent.direction == "decay":
        text = f"{subject} have risen{when}. That can mean worse software, or {more_use}."
        return Reason(topic="reports", signal="bad", text=text)
    text = f"{subject} show no clear rise or fall{when}."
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
