"""What has changed since last time."""

from collections.abc import Callable

from reportgen.report import words
from reportgen.report.page import Text, sentences
from reportgen.report.sections import shared
from reportgen.report.words import count, listing
from reportgen.results.base import Skipped
from reportgen.results.portfolio import CardChanges
from reportgen.results.report import Report
from reportgen.results.review import Decision
from reportgen.results.since import Figures, SinceResult
from reportgen.results.verdict import verdict_label
from reportgen.wording import one_line, plural

_NAMED = 3
_DECISIONS: dict[Decision | None, str] = {
    "go": "Go",
    "check": "Check first",
    "hold": "Hold",
    "unknown": "Not known",
    "empty": "Nothing to release",
}


def changes(report: Report) -> CardChanges | None:
    """What moved, as the top of the page, the index and the summary say it."""
    since = report.since
    if isinstance(since, Skipped):
        return None
    then, now = since.then, since.now
    moved = []
    if then.verdict != now.verdict:
        old, new = verdict_label(then.verdict), verdict_label(now.verdict)
        moved.append(f"The verdict went from {old} to {new}.")
    if _compares_decisions(report, since) and then.decision != now.decision:
        old, new = (_decision(each, named=then.reviewed != now.reviewed) for each in (then, now))
        moved.append(f"The release decision went from {old} to {new}.")
    names = [one_line(each.version, 24) for each in since.releases]
    released = f"Released: {listing(names, _NAMED + 1)}." if names else None
    return CardChanges(
        baseline=_baseline(since),
        moved=sentences(*moved),
        text=sentences(
            released,
            _counts(report, since),
            None if moved else _unmoved(report, since),
            shared.export_caveat(report),
        ),
        opened=[each for each in since.opened_tickets if each.id][:_NAMED],
        closed=[each for each in since.closed_tickets if each.id][:_NAMED],
    )


def _compares_decisions(report: Report, since: SinceResult) -> bool:
    """Whether the decision then, beside the one now, would tell the reader anything."""
    then, now = since.then.decision, since.now.decision
    if report.package and report.advice and not since.now.reviewed:
        return False  # the reader of an installed package's page does not release it
    if since.release and then == "empty" and not since.asked:
        return now in ("empty", "hold")  # a release leaves nothing to release, until the next fix
    return then is not None


def _baseline(since: SinceResult) -> str:
    day = words.date(since.then.as_of)
    return f"{one_line(since.release, 24)} ({day})" if since.release else day


def _decision(figures: Figures, named: bool) -> str:
    subject = one_line(figures.reviewed or "the next release", 24)
    return _DECISIONS[figures.decision] + (f" (for {subject})" if named else "")


def _counts(report: Report, since: SinceResult) -> str:
    then, now, noun = since.then, since.now, report.data.noun
    if since.opened is None:
        more = max(now.faults - then.faults, 0)
        return f"{plural(more, f'more {noun}')}." if more else f"No more {noun}s."
    text = f"{plural(since.opened, noun)} opened"
    if since.closed is not None:
        text += f" and {count(since.closed)} closed"
    if then.open_critical is not None and now.open_critical not in (None, then.open_critical):
        text += f"; open critical from {count(then.open_critical)} to {count(now.open_critical)}"
    return f"{text}."


def _unmoved(report: Report, since: SinceResult) -> str | None:
    decided = _compares_decisions(report, since) and since.then.decision != "unknown"
    if report.data.kind == "commits":  # which has no verdict
        return "The release decision is unchanged." if decided else None
    return f"The verdict {'and the decision are' if decided else 'is'} unchanged."


def figures_then(report: Report) -> Text | None:
    """The other headline figures, then and now, and the list of tickets."""
    since = report.since
    if isinstance(since, Skipped):
        return None
    then, now = since.then, since.now
    pairs: dict[str, tuple[float | None, float | None, Callable[[float], str]]] = {
        "open": (then.open, now.open, count),
        "forecast": (then.expected, now.expected, words.estimate),
        "recent median fix time": (then.recent_median_days, now.recent_median_days, words.days),
    }
    if report.signal("reports") == "unknown":
        del pairs["forecast"]
    if report.export_misleads and report.signal("fixes") == "unknown":
        del pairs["recent median fix time"]
    parts = [_counts(report, since).removesuffix(".")]
    for name, (old, new, say) in pairs.items():
        if old is not None and new is not None:
            way = "still" if say(old) == say(new) else "from"
            parts.append(f"{name} {way} {words.between(say(old), say(new))}")
    earlier = f"“{verdict_label(then.verdict).lower()}”"
    verdict = "the same" if then.verdict == now.verdict else earlier
    return Text(
        f"{'; '.join(parts)}. The verdict then was {verdict}.",
        f"Since {_baseline(since)}.",
        files=shared.ticket_files(report, {"changes": "Opened and closed"}),
    )
