"""Whether to release, and why: the answer that the first page, the index and the summary share."""

from dataclasses import replace

from reportgen.report import words
from reportgen.report.page import Answer, Fact, Panel, Tone, sentences
from reportgen.report.sections import effort_plans, release_timing
from reportgen.report.words import Clock, count, count_range, extent, fixes, guess
from reportgen.results.base import Skipped
from reportgen.results.gates import release_gates
from reportgen.results.release_timing import own_advice
from reportgen.results.report import Report
from reportgen.results.review import Clearing, Decision, Doubt, NoReview, Obstacle, ReviewResult
from reportgen.wording import one_line, plural, some

QUESTION = "When should maintainers release?"
OPEN = {
    "in_release": "Open, aimed at it",
    "critical": "Open critical",
    "regressions": "Open regressions",
}
_NOUNS = {"in_release": "bug", "critical": "critical bug", "regressions": "regression"}
_NEEDS_OPEN_BUGS = "Readiness depends on open bugs, which are not known."
_NAMED = 3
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
    tickets = [each for each in review.most_severe if each.id]
    question = f"Release review: {review.version}" if review.version else QUESTION
    return Panel(
        "review",
        question,
        answer(report, review, clock),
        tickets=tickets,
        tickets_of="most severe in its way" if tickets else "",
        key_figures=_key_figures(review),
        remark=_remark(report, review, clock),
    )


def _remark(report: Report, review: ReviewResult, clock: Clock) -> str:
    """What the key figures leave unsaid."""
    if report.data.kind == "commits":
        return _readiness(review)
    main = review.main
    return sentences(
        _holding_it(review),
        _outlook(review, main, _named(main, review)) if main else _in_the_way(report, review),
        "The counts can overlap." if main and _others(review, main) else None,
        _cautions(report, review, clock),
    )


def _holding_it(review: ReviewResult) -> str | None:
    """The tickets that hold the release, where more severe ones have taken their place."""
    if review.decision_cause != "aimed-at-it" or review.main is None:
        return None
    aimed = [each.id for each in review.main.tickets if each.id]
    if set(aimed[:_NAMED]) <= {each.id for each in review.most_severe}:
        return None
    return f"Aimed at it: {some(aimed, _NAMED, review.main.open)}."


def _key_figures(review: ReviewResult) -> list[Fact]:
    """What it ships, and then each kind of open bug in its way; from a clone alone, its size."""
    facts = [fixes_fact(review)]
    for each in review.counted:
        notes = [marked] if (marked := _marked(each)) else []
        if each.usual:
            notes.append(f"{extent(review.earlier_counts(each))} at earlier releases")
        label = OPEN[each.kind]
        if review.incomplete and not each.open:
            facts.append(Fact(label, "?", "the data cannot show"))
        else:
            facts.append(Fact(label, count(each.open), "; ".join(notes)))
    if review.open is None:
        facts += [commits_fact(review), breaking_fact(review), expected_fact(review)]
    elif len(facts) < 4 and not review.incomplete:
        facts.append(Fact("Open in all", count(review.open)))
    return [fact for fact in facts if fact]


def ungated(report: Report) -> str | None:
    """Why the gates have all passed, and yet the decision is not to go ahead."""
    review, gates = report.review, release_gates(report.gates)
    if not gates or review.decision == "go" or review.decision_cause in _BY_GATES:
        return None
    if any(gate.outcome != "passed" for gate in gates) or isinstance(review, NoReview):
        return None
    keys = {gate.key for gate in gates}
    waiting = [each for each in review.counted if each.open and each.gate not in keys]
    if not waiting:
        return None
    bugs = words.listing([_named(each, review) for each in waiting])
    verb, them = ("is", "it") if sum(each.open for each in waiting) == 1 else ("are", "them")
    return f"Passing the gates is not enough: {bugs} {verb} open, and no gate counts {them}."


def answer(report: Report, review: ReviewResult, clock: Clock) -> Answer:
    """What to do, what the release holds, and what stands in its way."""
    if report.data.kind == "commits":
        text = _from_commits(review)
    else:
        text = sentences(
            _contents(review), _in_the_way(report, review), _cautions(report, review, clock)
        )
    return Answer(_headline(report, review), text, _TONES[review.decision])


def _cautions(report: Report, review: ReviewResult, clock: Clock) -> str:
    text = sentences(_DOUBTS.get(review.doubt), _untriaged(report, review), _uncounted_gate(report))
    own = own_advice(report.release_timing, report.verdict_reasons)
    if own and own.action == "wait" and not review.released:
        text = sentences(text, release_timing.second_opinion(report, clock))
    return text


def _from_commits(review: ReviewResult) -> str:
    since = None
    if review.follows:
        since = f"{'It follows' if review.version else 'The highest release is'} {review.follows}."
    out = f"It came out on {words.date(review.released)}." if review.released else None
    return sentences(out, since, _readiness(review))


def _readiness(review: ReviewResult) -> str:
    """What commits cannot say of a release that is still to come."""
    return "" if review.released or review.decision == "empty" else _NEEDS_OPEN_BUGS


def _without_review(report: Report, review: NoReview, clock: Clock) -> Panel | None:
    tone = _TONES[review.decision]
    stop = effort_plans.when_to_stop(report, clock)
    if review.decision_cause in _BY_GATES:
        headline = _gate_headline(report, review.decision, "the release", released=False)
        text = sentences(_uncounted_gate(report), f"{stop.headline}. {stop.text}" if stop else None)
        return Panel("", QUESTION, Answer(headline, text, tone))
    own = own_advice(report.release_timing, report.verdict_reasons)
    if stop and (report.stop or own is None):
        said = replace(stop, tone=tone) if review.decision == "hold" else stop
        return Panel("test-effort", effort_plans.STOP_QUESTION, said)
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
        waits = None if isinstance(report.origins, Skipped) else report.origins.waits
        if waits and waits.waiting and report.data.kind != "commits":
            return f"No bug ticket awaits a release, but the commits have {fixes(waits.waiting)}"
        return f"Nothing to release: no bug fix since {review.follows}"
    if cause == "no-evidence" and report.data.kind == "commits" and review.sees_fixes:
        held = fixes(review.fixes) if review.fixes else "no bug fix"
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
        return "The tickets do not say which bugs are critical, or regressions."
    state = f"Still open: {_named(main, review)}"
    if main.usual:
        earlier = review.earlier_counts(main)
        state += f", against {extent(earlier)} just before the last {len(earlier)} releases"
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
        if marked := _marked(each):
            notes.insert(0, marked)
        named.append(_named(each, review) + (f" ({', '.join(notes)})" if notes else ""))
    return f"Also open: {words.listing(named)}; the counts can overlap." if named else None


def _marked(obstacle: Obstacle) -> str | None:
    """How many have the highest severity among them, unless all do."""
    if obstacle.open_at_gravest < obstacle.open and (severity := obstacle.tickets[0].severity):
        return f"{obstacle.open_at_gravest:,} marked {one_line(severity, 24)}"
    return None


def _outlook(review: ReviewResult, main: Obstacle, named: str = "") -> str | None:
    """When the bugs should close. They are `named` where no sentence before this one does so."""
    clearing = main.clearing
    if clearing is None:
        return None
    among = f" of the {named}" if named else ""
    alone = f"the {named.removeprefix('1 ')}" if named else "it"
    if clearing.on == review.planned:
        return (
            f"At the usual pace about {count(clearing.expected_open)}{among} will remain on "
            f"{words.date(clearing.on)} (90% range {clearing.low:,} to {clearing.high:,})."
        )
    if clearing.days is None:
        lingering = alone if main.open == 1 else f"some{among}"
        return f"At the usual pace {lingering} will probably still be open in a year."
    every = alone if main.open == 1 else f"all{among}"
    return f"At the usual pace {every} should close {clears(clearing)}."


def fixes_fact(review: ReviewResult) -> Fact | None:
    """How many fixes it ships, and since when."""
    if not review.sees_fixes:
        return Fact("Fixes", "–", "the data cannot show which")
    has_start = review.follows or review.released or review.open_in_release is not None
    if review.version and not has_start:
        return None  # nothing says which of all fixes are new
    notes = (
        f"since {review.follows}" if review.follows else None,
        f"{review.version} came out on {words.date(review.released)}" if review.released else None,
        f"{count(review.critical_fixes)} critical" if review.critical_fixes else None,
        "a guess from close dates" if review.guessed else None,
    )
    return Fact("Fixes", count(review.fixes), "; ".join(filter(None, notes)))


def commits_fact(review: ReviewResult) -> Fact | None:
    """Its size, against that of earlier releases."""
    if review.commits is None:
        return None
    earlier = [each.commits for each in review.previous if each.commits is not None]
    against = f"{extent(earlier)} in the last {len(earlier)} releases" if earlier[1:] else ""
    return Fact("Commits", count(review.commits), against)


def breaking_fact(review: ReviewResult) -> Fact | None:
    """How many of its commits are marked as breaking, in a project that marks them."""
    if review.breaking is None:
        return None
    return Fact("Breaking", count(len(review.breaking)), "commits that are marked so")


def expected_fact(review: ReviewResult) -> Fact | None:
    """The bugs that its new code should turn out to have."""
    if review.expected_bugs is None or review.expected_range is None:
        return None
    spread = count_range(review.expected_range.low, review.expected_range.high)
    value = count(review.expected_bugs) if review.expected_bugs >= 1 else "under 1"
    label = "Bugs expected at release" if review.released else "Bugs to expect"
    return Fact(label, value, f"in its new code, over 180 days; 90% range {spread}")
