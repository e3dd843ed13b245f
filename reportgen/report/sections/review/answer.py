"""Whether to release, and why: the answer that the first page, the index and the summary share."""

from dataclasses import replace

from reportgen.report import words
from reportgen.report.page import Answer, Panel, Tone, sentences
from reportgen.report.sections import covariates, release_timing
from reportgen.report.sections.upgrade.advice import fixes, guess
from reportgen.report.words import Clock, count
from reportgen.results.gates import release_gates
from reportgen.results.release_timing import own_advice
from reportgen.results.report import Report
from reportgen.results.review import Clearing, Decision, Doubt, NoReview, Obstacle, ReviewResult
from reportgen.wording import one_line, plural

QUESTION = "When should maintainers release?"
_NAMED_TICKETS = 3
_NOUNS = {"in_release": "bug", "critical": "critical bug", "regressions": "regression"}
_BY_GATES = ("gate-failed", "gate-unknown")
_DOUBTS: dict[Doubt | None, str] = {
    "uncounted": "More may be open: see the warnings.",
    "severities": "It is not known which severities are critical.",
}
_TONES: dict[Decision, Tone] = {
    "go": "good",
    "check": "neutral",
    "hold": "bad",
    "unknown": "unknown",
    "empty": "neutral",
}


def panel(report: Report, clock: Clock) -> Panel | None:
    """The review; with none, the gates or the user's own efforts, if there are any."""
    review = report.review
    if isinstance(review, NoReview):
        return _without_review(report, review, clock)
    main = review.main
    tickets = [each for each in main.tickets if each.id][:_NAMED_TICKETS] if main else []
    question = f"Release review: {review.version}" if review.version else QUESTION
    among = _named(main, review) if tickets and main and _others(review, main) else ""
    said = answer(report, review, clock)
    return Panel("review", question, said, tickets=tickets, tickets_of=among)


def answer(report: Report, review: ReviewResult, clock: Clock) -> Answer:
    """What to do, what the release holds, and what stands in its way."""
    if report.data.kind == "commits":
        return Answer(_headline(report, review), _from_commits(review), _TONES[review.decision])
    text = sentences(
        _contents(review),
        _in_the_way(report, review),
        _DOUBTS.get(review.doubt),
        _untriaged(report, review),
        _uncounted_gate(report),
    )
    own = own_advice(report.release_timing, report.verdict_reasons)
    if own and own.action == "wait" and not review.released:
        text = sentences(text, release_timing.second_opinion(report, clock))
    return Answer(_headline(report, review), text, _TONES[review.decision])


def _from_commits(review: ReviewResult) -> str:
    since = None
    if review.follows:
        since = f"{'It follows' if review.version else 'The highest release is'} {review.follows}."
    out = f"It came out on {words.date(review.released)}." if review.released else None
    return sentences(out, since, "Readiness depends on open bugs, which are not known.")


def _without_review(report: Report, review: NoReview, clock: Clock) -> Panel | None:
    tone = _TONES[review.decision]
    stop = covariates.stop.answer(report, clock)
    if review.decision_cause in _BY_GATES:
        headline = _gate_headline(report, review.decision, "the release", released=False)
        text = sentences(_uncounted_gate(report), f"{stop.headline}. {stop.text}" if stop else None)
        return Panel("", QUESTION, Answer(headline, text, tone))
    own = own_advice(report.release_timing, report.verdict_reasons)
    if stop and (report.stop or own is None):
        said = replace(stop, tone=tone) if review.decision == "hold" else stop
        return Panel("test-effort", covariates.stop.QUESTION, said)
    if own is None:
        return None
    timing = release_timing.section(report, clock).answer
    return Panel("release-timing", QUESTION, replace(timing, tone=tone)) if timing else None


def _named(obstacle: Obstacle, review: ReviewResult) -> str:
    """An obstacle in words, such as "3 critical bugs"."""
    aimed = f" aimed at {review.version}" if obstacle.kind == "in_release" else ""
    return plural(obstacle.open, _NOUNS[obstacle.kind]) + aimed


def clears(clearing: Clearing) -> str:
    """When all should be closed, such as "in about 6 weeks"."""
    if clearing.days is None:
        return "probably not within a year"
    spread = words.between(
        words.days(clearing.earliest_days), words.days(clearing.latest_days, "over a year")
    )
    return f"in about {words.days(clearing.days)} (90% range {spread})"


def _headline(report: Report, review: ReviewResult) -> str:
    name, cause, main = review.version or "the next release", review.decision_cause, review.main
    if cause in _BY_GATES:
        return _gate_headline(report, review.decision, name, released=bool(review.released))
    if cause == "nothing-new":
        return f"Nothing to release: no bug fix since {review.follows}"
    if cause == "no-evidence" and report.data.kind == "commits" and review.sees_fixes:
        held = fixes(review.fixes, None) if review.fixes else "no bug fix"
        if review.version:
            return f"{review.version} {'brought' if review.released else 'would bring'} {held}"
        return f"Not yet in any release: {held}"
    if cause == "no-evidence":
        return f"The data cannot show whether {name} is ready"
    if cause == "untriaged":
        untriaged = plural(review.untriaged or 0, "untriaged bug")
        return f"The data cannot show whether {name} is ready: {untriaged}"
    if cause == "gates-allow":
        return f"{review.version or 'The next release'} passes its gates"
    if cause == "delay-pays":
        return f"Check the timing of {name}: on your efforts, a delay pays"
    if cause == "aimed-at-it":
        if review.released:
            return f"{name} is out, with bugs aimed at it still open"
        return f"{name} is not ready: fix or defer what is aimed at it"
    if main is None:
        clear = f"No known {_NOUNS[review.counted[0].kind]} stands in the way of {name}"
        return f"{clear}, but check the project's trend" if cause == "trend" else clear
    kind = f"{_NOUNS[main.kind]}s"
    if review.released:
        return f"{name} is out; check the open {kind}"
    if cause != "as-usual":
        return f"Triage the open {kind} before {name}"
    if review.sets_record(main):
        return f"Check the open {kind} before {name}: a few more than usual"
    return f"Check the open {kind}, then ship {name}"


def _gate_headline(report: Report, decision: Decision, name: str, *, released: bool) -> str:
    gates = release_gates(report.gates)
    missed = sum(gate.outcome != "passed" for gate in gates)
    which = "its gate" if len(gates) == 1 else f"{missed} of {len(gates)} gates"
    if decision == "unknown":
        return f"The data cannot show whether {name} is ready: {which} could not be checked"
    subject = f"{name} is out, but" if released else f"Hold {name}:"
    return f"{subject} {which} {'has' if missed == 1 else 'have'} not passed"


def _uncounted_gate(report: Report) -> str | None:
    """Why the headline passes over a gate that is listed under it."""
    apart = [gate for gate in report.gates if gate not in release_gates(report.gates)]
    if apart and (report.review.decision_cause in _BY_GATES or apart[0].outcome != "passed"):
        return "The gate on vulnerabilities is about the installed version, not this release."
    return None


def _untriaged(report: Report, review: ReviewResult) -> str | None:
    """How many open bugs have no severity. A few are left to the gate, if that is set."""
    gated = any(gate.key == "max_open_critical" for gate in report.gates)
    if not review.untriaged or (gated and not review.doubt):
        return None
    bugs = f"{plural(review.untriaged, 'open bug')} {'has' if review.untriaged == 1 else 'have'}"
    hiding = ", and may hide critical ones" if review.doubt == "untriaged" else ""
    return f"{bugs} no severity{hiding}."


def _contents(review: ReviewResult) -> str | None:
    if not review.sees_fixes:
        return "The data cannot show which fixes it has."
    held = fixes(review.fixes, review.critical_fixes) if review.fixes else "no bug fix"
    held += guess(review.guessed)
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
    main = review.main
    if main is None:
        if review.standing == "clear":
            kinds = _NOUNS | {"in_release": "bug aimed at it"}
            none = " or ".join(kinds[each.kind] for each in review.counted)
            return f"No {none} is open."
        if review.counted and review.incomplete:
            return "The data may lack the open bugs that would hold it up."
        if review.counted:
            return "No open bug is marked as in its way."
        return "No open ticket is marked as critical or as a regression."
    state = f"Still open: {_named(main, review)}"
    if main.usual:
        earlier = review.earlier_counts(main)
        spread = words.between(count(min(earlier)), count(max(earlier)))
        state += f", against {spread} just before the last {len(earlier)} releases"
    gated = {gate.key for gate in release_gates(report.gates)}
    if gated and main.gate not in gated and review.decision_cause not in _BY_GATES:
        state += ", which no gate covers"
    return sentences(f"{state}.", _outlook(review, main), _others(review, main))


def _others(review: ReviewResult, main: Obstacle) -> str | None:
    """The obstacles beside the main one, in brief."""
    named = []
    for each in review.counted:
        if each is main or not each.open:
            continue
        notes = ["more than usual"] if each.usual == "more" else []
        if each.open_at_gravest < each.open and (severity := each.tickets[0].severity):
            notes.insert(0, f"{each.open_at_gravest:,} marked {one_line(severity, 24)}")
        named.append(_named(each, review) + (f" ({', '.join(notes)})" if notes else ""))
    return f"Also open: {words.listing(named)}; the counts can overlap." if named else None


def _outlook(review: ReviewResult, main: Obstacle) -> str | None:
    clearing = main.clearing
    if clearing is None:
        return None
    if clearing.on == review.planned:
        return (
            f"At the usual pace about {count(clearing.expected_open)} will remain on "
            f"{words.date(clearing.on)} (90% range {clearing.low:,} to {clearing.high:,})."
        )
    if clearing.days is None:
        lingering = "it" if main.open == 1 else "some"
        return f"At the usual pace {lingering} will probably still be open in a year."
    return f"At the usual pace {'it' if main.open == 1 else 'all'} should close {clears(clearing)}."
