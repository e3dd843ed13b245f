"""The one decision on a release, which every headline and colour follows."""

from collections.abc import Mapping

from reportgen.results.gates import GateResult, release_gates
from reportgen.results.release_timing import Advice
from reportgen.results.review import (
    Cause,
    Decision,
    NoReview,
    Obstacle,
    ReviewResult,
    ReviewStanding,
)
from reportgen.results.verdict import Verdict

_RULES: dict[Cause, tuple[Decision, str]] = {
    "gate-failed": ("hold", "A release gate has failed."),
    "nothing-new": ("empty", "No bug has been fixed since the last release."),
    "aimed-at-it": ("hold", "Bugs aimed at the release are open, and no gate allows them."),
    "gate-unknown": ("unknown", "A release gate could not be evaluated."),
    "no-evidence": ("unknown", "The data cannot show which serious bugs are open."),
    "more-than-usual": ("check", "More serious bugs are open than before earlier releases."),
    "open-bugs": ("check", "Serious bugs are open, with too few earlier releases to compare."),
    "as-usual": ("check", "Serious bugs are open, about as many as before earlier releases."),
    "untriaged": ("unknown", "Open bugs with no severity may hide critical ones."),
    "delay-pays": ("check", "On the manifest's efforts, a delay pays."),
    "trend": ("check", "No known bug is in its way, but the project's trend is not good."),
    "gates-allow": ("go", "Its gates allow the bugs that are open."),
    "clear": ("go", "No known bug is in its way."),
}
_CAUSES: dict[ReviewStanding, Cause] = {
    "unusual": "more-than-usual",
    "open": "open-bugs",
    "usual": "as-usual",
}


def standing_of(
    obstacles: list[Obstacle], incomplete: bool = False, doubted: bool = False
) -> ReviewStanding:
    """The worst that these obstacles show.

    `incomplete`: the data may lack many open faults. `doubted`: it cannot show that there are none.
    """
    waiting = [each for each in obstacles if each.open]
    if any(each.kind == "in_release" for each in waiting):
        return "blocked"
    if incomplete or not obstacles:
        return "unknown"
    if any(each.usual == "more" for each in waiting):
        return "unusual"
    if any(each.usual is None for each in waiting):
        return "open"
    if waiting:
        return "usual"
    return "unknown" if doubted else "clear"


def decided(
    review: ReviewResult | NoReview,
    gates: list[GateResult],
    verdict: Verdict,
    timing: Advice | None,
) -> ReviewResult | NoReview:
    """`review` with its decision. `timing` is the release advice, if it rests on real efforts."""
    outcomes = {gate.key: gate.outcome for gate in release_gates(gates)}
    found: dict[str, object] = {}
    delay_pays = timing is not None and timing.action == "wait"
    if isinstance(review, ReviewResult):
        cause = _cause(review, outcomes, verdict, delay_pays and not review.released)
        found["main_obstacle"] = _main_obstacle(review, outcomes)
    elif "failed" in outcomes.values():
        cause = "gate-failed"
    elif "unknown" in outcomes.values():
        cause = "gate-unknown"
    else:
        cause = "delay-pays" if delay_pays else "no-evidence"
    decision, reason = _RULES[cause]
    if cause == "delay-pays" and isinstance(review, NoReview):
        decision = "hold"  # with no bugs to review, the efforts are all that there is to go by
    found |= {"decision": decision, "decision_cause": cause, "decision_reason": reason}
    return review.model_copy(update=found)


def _cause(
    review: ReviewResult, outcomes: Mapping[str, str], verdict: Verdict, delay_pays: bool
) -> Cause:
    """The first rule that applies. A gate answers for its own kind of bug, and for no other."""
    ungated = [each for each in review.counted if each.gate not in outcomes]
    standing = standing_of(ungated)
    if "failed" in outcomes.values():
        return "gate-failed"
    if standing == "blocked":
        return "aimed-at-it"
    if "unknown" in outcomes.values():
        return "gate-unknown"
    if not (review.version or review.fixes):
        return "nothing-new"
    if review.incomplete or not review.counted:
        return "no-evidence"
    if standing in _CAUSES:
        return _CAUSES[standing]
    if review.doubt in ("uncounted", "severities"):
        return "no-evidence"
    if review.doubt == "untriaged" and "max_open_critical" not in outcomes:
        return "untriaged"
    if delay_pays:
        return "delay-pays"
    if review.doubt or any(each.open for each in review.counted):
        return "gates-allow"
    return "trend" if verdict in ("worsening", "watch") else "clear"


def _main_obstacle(review: ReviewResult, outcomes: Mapping[str, str]) -> str | None:
    """The kind of open bug that most deserves the meeting's time."""

    def urgency(obstacle: Obstacle) -> tuple[bool, ...]:
        return (
            outcomes.get(obstacle.gate) == "failed",
            outcomes.get(obstacle.gate) != "passed",
            obstacle.kind == "in_release",
            obstacle.usual == "more",
            obstacle.usual is None or review.sets_record(obstacle),
        )

    main = max((each for each in review.counted if each.open), key=urgency, default=None)
    return main.kind if main else None
