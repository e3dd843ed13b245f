"""Whether to release, and why: the answer that the first page, the index and the summary share."""

from reportgen.report import words
from reportgen.report.page import Answer, Panel, Tone, sentences
from reportgen.report.sections import release_timing
from reportgen.report.sections.upgrade.advice import fixes
from reportgen.report.words import Clock, count
from reportgen.results.base import Skipped
from reportgen.results.report import Report
from reportgen.results.review import HELD_UP, Clearing, Obstacle, ReviewResult
from reportgen.wording import one_line, plural

QUESTION = "When should maintainers release?"
_NAMED_TICKETS = 3
_NOUNS = {"in_release": "bug", "critical": "critical bug", "regressions": "regression"}


def panel(report: Report, clock: Clock) -> Panel | None:
    """The review; with none, the gates or the user's own efforts, if there are any."""
    review = report.review
    if isinstance(review, Skipped):
        if report.readiness == "gates":
            headline, text = f"Hold the release: {_gates(report)}", _uncounted_gate(report)
            return Panel("", QUESTION, Answer(headline, text or "", "bad"))
        if release_timing.own_advice(report) is None:
            return None
        said = release_timing.section(report, clock).answer
        return Panel("release-timing", QUESTION, said) if said else None
    said = answer(report, review, clock)
    chief = _chief(report, review)
    tickets = [each for each in chief.tickets if each.id][:_NAMED_TICKETS] if chief else []
    question = f"Release review: {review.version}" if review.version else QUESTION
    among = _named(chief, review) if tickets and chief and _others(review, chief) else ""
    return Panel("review", question, said, tickets=tickets, tickets_of=among)


def answer(report: Report, review: ReviewResult, clock: Clock) -> Answer:
    """What to do, what the release holds, and what stands in its way."""
    headline, tone = _headline(report, review)
    text = sentences(_contents(review), _in_the_way(report, review), _uncounted_gate(report))
    own = release_timing.own_advice(report)
    if own and own.action == "wait" and not review.released:
        text = sentences(text, release_timing.second_opinion(report, clock))
        tone = "neutral" if tone == "good" else tone
    return Answer(headline, text, tone)


def _named(obstacle: Obstacle, review: ReviewResult) -> str:
    """An obstacle in words, such as "3 critical bugs"."""
    aimed = f" aimed at {review.version}" * (obstacle.kind == "in_release")
    return plural(obstacle.open, _NOUNS[obstacle.kind]) + aimed


def clears(clearing: Clearing) -> str:
    """When all should be closed, such as "in about 6 weeks"."""
    if clearing.days is None:
        return "probably not within a year"
    spread = words.between(
        words.days(clearing.earliest_days), words.days(clearing.latest_days, "over a year")
    )
    return f"in about {words.days(clearing.days)} (90% range {spread})"


def _headline(report: Report, review: ReviewResult) -> tuple[str, Tone]:
    name = review.version or "the next release"
    readiness, chief = report.readiness, _chief(report, review)
    if readiness == "gates":
        subject = f"{name} is out, but" if review.released else f"Hold {name}:"
        return f"{subject} {_gates(report)}", "bad"
    if readiness == "empty":
        return f"Nothing to release: no bug fix since {review.follows}", "neutral"
    if readiness == "allowed":
        return f"{review.version or 'The next release'} passes its gates", "neutral"
    if readiness == "blocked":
        if review.released:
            return f"{name} is out, with bugs aimed at it still open", "bad"
        return f"{name} is not ready: fix or defer what is aimed at it", "bad"
    if chief and readiness in ("unusual", "open", "usual"):
        kind = f"{_NOUNS[chief.kind]}s"
        if review.released:
            return f"{name} is out; check the open {kind}", "neutral"
        if readiness != "usual":
            tone: Tone = "bad" if readiness == "unusual" else "neutral"
            return f"Triage the open {kind} before {name}", tone
        if sets_record(review, chief):
            return f"Check the open {kind} before {name}: a few more than usual", "neutral"
        return f"Check the open {kind}, then ship {name}", "neutral"
    if readiness == "unknown":
        return f"The data cannot show whether {name} is ready", "unknown"
    troubled = report.verdict in ("worsening", "watch", "not-enough-evidence")
    return (
        f"No known {_NOUNS[review.counted[0].kind]} stands in the way of {name}",
        "neutral" if troubled else "good",
    )


def _gates(report: Report) -> str:
    gates = report.release_gates
    missed = sum(gate.outcome != "passed" for gate in gates)
    if len(gates) == 1:
        return "its gate has not passed"
    return f"{missed} of {len(gates)} gates {'has' if missed == 1 else 'have'} not passed"


def _uncounted_gate(report: Report) -> str | None:
    """Why the headline passes over a gate that is listed under it."""
    apart = [gate for gate in report.gates if gate not in report.release_gates]
    if apart and (report.readiness == "gates" or apart[0].outcome != "passed"):
        return "The gate on vulnerabilities is about the installed version, not this release."
    return None


def _chief(report: Report, review: ReviewResult) -> Obstacle | None:
    """The open bugs that most deserve the meeting's time."""

    def urgency(obstacle: Obstacle) -> tuple[bool, ...]:
        gate = report.gate_on(obstacle)
        return (
            gate is not None and gate.outcome == "failed",
            gate is None or gate.outcome != "passed",
            obstacle.kind == "in_release",
            obstacle.usual == "more",
            obstacle.usual is None or sets_record(review, obstacle),
        )

    return max((each for each in review.counted if each.open), key=urgency, default=None)


def sets_record(review: ReviewResult, obstacle: Obstacle) -> bool:
    """Whether more are open than on any earlier eve."""
    return obstacle.open > max(_on_earlier_eves(review, obstacle))


def _contents(review: ReviewResult) -> str | None:
    if not review.sees_fixes:
        return "Close dates cannot show which fixes it has."
    held = fixes(review.fixes, review.critical_fixes) if review.fixes else "no bug fix"
    if review.released:
        return f"It came out on {words.date(review.released)}, with {held}."
    if review.version and review.follows:
        return f"Since {review.follows} it has gained {held}."
    if review.version and review.open_in_release is None:
        return "With no release list or fix versions, the data cannot show what is new in it."
    if review.version:
        return f"It has {held}."
    return f"Not yet in any release: {held}." if review.fixes else None


def _in_the_way(report: Report, review: ReviewResult) -> str:
    chief = _chief(report, review)
    if chief is None:
        if review.standing == "clear":
            kinds = _NOUNS | {"in_release": "bug aimed at it"}
            none = " or ".join(kinds[each.kind] for each in review.counted)
            return f"No {none} is open."
        if review.counted:
            return "The data may lack the open bugs that would hold it up."
        return "No ticket is marked as critical or as a regression."
    state = f"Still open: {_named(chief, review)}"
    if chief.usual:
        earlier = _on_earlier_eves(review, chief)
        spread = words.between(count(min(earlier)), count(max(earlier)))
        state += f", against {spread} just before the last {len(earlier)} releases"
    if report.release_gates and report.readiness in HELD_UP:
        state += ", which no gate covers"
    return sentences(f"{state}.", _outlook(review, chief), _others(review, chief))


def _others(review: ReviewResult, chief: Obstacle) -> str | None:
    """The obstacles beside the chief one, in brief."""
    named = []
    for each in review.counted:
        if each is chief or not each.open:
            continue
        notes = ["more than usual"] * (each.usual == "more")
        if each.open_at_gravest < each.open and (severity := each.tickets[0].severity):
            notes.insert(0, f"{each.open_at_gravest:,} marked {one_line(severity, 24)}")
        named.append(_named(each, review) + f" ({', '.join(notes)})" * bool(notes))
    return f"Also open: {words.listing(named)}; the counts can overlap." if named else None


def _on_earlier_eves(review: ReviewResult, obstacle: Obstacle) -> list[int]:
    return [getattr(eve, f"open_{obstacle.kind}") for eve in review.previous]


def _outlook(review: ReviewResult, chief: Obstacle) -> str | None:
    clearing = chief.clearing
    if clearing is None:
        return None
    if clearing.on == review.planned:
        return (
            f"At the usual pace about {count(clearing.expected_open)} will remain on "
            f"{words.date(clearing.on)} (90% range {clearing.low:,} to {clearing.high:,})."
        )
    if clearing.days is None:
        lingering = "it" if chief.open == 1 else "some"
        return f"At the usual pace {lingering} will probably still be open in a year."
    return (
        f"At the usual pace {'it' if chief.open == 1 else 'all'} should close {clears(clearing)}."
    )
