"""Which fixes are waiting for a backport?"""

from collections import Counter
from dataclasses import replace

from reportgen.report.page import Answer, Section, Table, by_columns, sentences
from reportgen.report.sections.shared import ticket_links
from reportgen.report.words import Clock, listing
from reportgen.results.report import Report
from reportgen.results.review import Backport, ReviewResult
from reportgen.wording import plural

_NAMES = "backports", "Backports", "Which fixes may need a backport?"
_NOTE = (
    "These are candidates, and most are never backported. A series is taken to have a bug that was "
    "reported against it or an earlier version, or whose probable origin it holds."
)


def section(report: Report, clock: Clock) -> Section | None:
    """The candidates, where there are any. Those for a patch are in its review."""
    review = report.review
    if not isinstance(review, ReviewResult) or review.kind == "patch":
        return None
    if not (found := review.missing_backports):
        return None
    counts = Counter(each.series for each in found)
    stranded = counts.pop(None, 0)
    parts = [f"{fixes:,} for {series}" for series, fixes in counts.items()]
    lacking = f"Fixes on the main line whose bug a maintained series has: {listing(parts)}."
    unmerged = f"Fixes in a patch that seem not to have reached the main line: {stranded:,}."
    text = sentences(lacking if parts else None, unmerged if stranded else None)
    return Section(*_NAMES, Answer(plural(len(found), "candidate"), text), [table(found)])


def table(found: list[Backport]) -> Table:
    """The candidates in their order, without the columns that none of them fills."""
    columns = {
        "Fix": [ticket_links([each]) or "Not named" for each in found],
        "Missing from": [each.series or "the main line" for each in found],
        "Severity": [each.severity for each in found],
        "Title": [each.title or "" for each in found],
    }
    filled = {name: cells for name, cells in columns.items() if any(cells)}
    title = "The most severe first" if "Severity" in filled else "The newest first"
    whole = by_columns("missing-backports", title, filled, _NOTE)
    return replace(whole, most=10, narrow="Title" not in filled)
