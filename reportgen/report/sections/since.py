"""What has changed since last time, in a sentence."""

from collections.abc import Callable

from reportgen.report import words
from reportgen.report.page import sentences
from reportgen.report.words import count
from reportgen.results.base import Skipped
from reportgen.results.report import Report
from reportgen.results.verdict import verdict_label
from reportgen.wording import plural


def summary(report: Report) -> str | None:
    """The changes in one sentence, and the verdict then."""
    since = report.since
    if isinstance(since, Skipped):
        return None
    then, now = since.then, since.now
    changes = [plural(now.faults - then.faults, f"new {report.data.noun}")]
    pairs: dict[str, tuple[float | None, float | None, Callable[[float], str]]] = {
        "open": (then.open, now.open, count),
        "open critical": (then.open_critical, now.open_critical, count),
        "forecast": (then.expected, now.expected, words.estimate),
        "recent median fix time": (then.recent_median_days, now.recent_median_days, words.days),
    }
    if report.signal("reports") == "unknown":
        del pairs["forecast"]
    if report.export_misleads and report.signal("fixes") == "unknown":
        del pairs["recent median fix time"]
    for name, (old, new, say) in pairs.items():
        if old is not None and new is not None:
            same = say(old) == say(new)
            changes.append(
                f"{name} still {say(new)}"
                if same
                else f"{name} from {words.between(say(old), say(new))}"
            )
    verdict = (
        "the same" if then.verdict == now.verdict else f"“{verdict_label(then.verdict).lower()}”"
    )
    when = (
        f"release {since.release} ({words.date(then.as_of)})"
        if since.release
        else words.date(then.as_of)
    )
    return sentences(f"Since {when}: {'; '.join(changes)}.", f"The verdict then was {verdict}.")
