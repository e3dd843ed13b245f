"""The release review: what is in it, what stands in its way, and whether that is usual."""

from reportgen.report import words
from reportgen.report.charts.plot import Bar, Bars
from reportgen.report.page import Block, Figure, Links, Section, Table, Text, figures, sentences
from reportgen.report.sections import release_timing, shared
from reportgen.report.sections.review.answer import QUESTION, answer, clears
from reportgen.report.words import Clock, Shown, count, days
from reportgen.results.base import Skipped
from reportgen.results.report import Report
from reportgen.results.review import Obstacle, ReviewResult, Share

_NAMES = "review", "Release review", QUESTION
_KINDS = {"in_release": "Aimed at it", "critical": "Critical", "regressions": "Regressions"}
_UNKNOWN = {
    "in_release": "No fix versions or milestones say which bugs are aimed at it.",
    "critical": "The data does not say which bugs are critical.",
    "regressions": "Too few bugs are marked as regressions to tell.",
}
_USUAL = {
    "fewer": "fewer than before any",
    "usual": "about the same",
    "more": "more than before any",
}
_FILES = {"review-fixes": "Its fixes", "review-open": "The open bugs"}


def section(report: Report, clock: Clock) -> Section:
    """The section on the release under review."""
    review = report.review
    if isinstance(review, Skipped):
        return shared.skipped(*_NAMES, review)
    blocks: list[Block] = []
    if review.sees_fixes:
        severities = _shares("review-severities", "severity", review.by_severity)
        blocks.append(
            figures(severities, _shares("review-components", "component", review.by_component))
        )
    if review.obstacles:
        blocks.append(_obstacles(report, review))
    listed = sorted(review.obstacles, key=lambda each: each not in review.counted)
    blocks += [_tickets(review, each) for each in listed if each.open]
    if review.previous:
        blocks.append(_earlier_releases(review))
    unknown = [
        text
        for kind, text in _UNKNOWN.items()
        if all(each.kind != kind for each in review.obstacles)
    ]
    limits = sentences(
        "It sees only the bugs in the tracker, and no features or tests.",
        *unknown,
        f"Open bugs with no severity: {count(review.untriaged)}." if review.untriaged else None,
        "Open bugs are counted on the report's date, not the release's."
        if review.released
        else None,
    )
    if report.data.kind == "commits":
        limits = "It sees only the fixes among the commits: no open bugs, features or tests."
    blocks.append(
        Text(limits, "What the review cannot see.", files=shared.ticket_files(report, _FILES))
    )
    if not review.released and (opinion := release_timing.second_opinion(report, clock)):
        blocks.append(Text(opinion, "A second opinion."))
    return Section(*_NAMES, answer(report, review, clock), blocks)


def _label(review: ReviewResult, kind: str) -> str:
    return (
        "Aimed at a coming release" if kind == "in_release" and not review.version else _KINDS[kind]
    )


def _shares(figure_id: str, by: str, shares: list[Share]) -> Figure | None:
    if len(shares) < 2:
        return None
    bars = [Bar(share.name, share.fixes, count(share.fixes)) for share in shares]
    return Figure(figure_id, f"What is in it, by {by}", Bars("Bugs fixed", bars))


def _against_earlier(report: Report, review: ReviewResult, obstacle: Obstacle) -> str:
    if obstacle.usual is None:
        return "–"
    if obstacle.usual != "more" and report.export_misleads:
        return "the data cannot tell"
    if obstacle.usual == "usual" and review.sets_record(obstacle):
        return "a few more than usual"
    return _USUAL[obstacle.usual]


def _obstacles(report: Report, review: ReviewResult) -> Table:
    rows, on = [], "in 30 days"
    for each in review.obstacles:
        left, done = "–", "the data cannot tell" if each.open else "–"
        if clearing := each.clearing:
            left = f"{count(clearing.expected_open)} ({clearing.low:,} to {clearing.high:,})"
            done, on = clears(clearing).replace("90% range ", ""), f"on {words.date(clearing.on)}"
        usual = _against_earlier(report, review, each)
        rows.append((_label(review, each.kind), count(each.open), left, done, usual))
    header = ("Bugs", "Open", f"Still open {on}", "All closed", "Against earlier releases")
    note = (
        "By this project's pace for bugs of the same age, with 90% ranges. Bugs yet to be reported "
        "are not counted, and a team that pushes or defers will be quicker. A bug can be of "
        "several kinds."
    )
    return Table("review-obstacles", "What stands in the way, and until when", header, rows, note)


def _tickets(review: ReviewResult, obstacle: Obstacle) -> Table:
    titled = any(ticket.title for ticket in obstacle.tickets)
    header = ("Ticket", "Severity", "Age", "Title")[: 4 if titled else 3]
    rows = [
        (
            Links([(ticket.id or ("Restricted" if ticket.restricted else "No id"), ticket.link)]),
            ticket.severity or "–",
            Shown(days(ticket.age_days), ticket.age_days),
            ticket.title or "",
        )[: len(header)]
        for ticket in obstacle.tickets
    ]
    title = f"{_label(review, obstacle.kind)}: the open tickets"
    if obstacle.open > len(rows):
        title = (
            f"{_label(review, obstacle.kind)}: the most severe and newest {len(rows)} of "
            f"{obstacle.open:,}"
        )
    return Table(f"review-{obstacle.kind.replace('_', '-')}", title, header, rows, narrow=True)


def _earlier_releases(review: ReviewResult) -> Table:
    # Today's fix versions cannot show what was aimed at a release and then put off.
    compared = [each for each in review.obstacles if each.kind != "in_release"]
    now = (
        review.version or "Unreleased",
        "(open today)" if review.released else "now",
        count(review.fixes if review.sees_fixes else None),
        *(count(each.open) for each in compared),
        count(None),
        count(None),
    )
    rows = [
        (
            earlier.version,
            words.date(earlier.date),
            count(earlier.fixes),
            *(count(getattr(earlier, f"open_{each.kind}")) for each in compared),
            count(earlier.reports_after),
            Shown("none", None) if earlier.days_to_patch is None else count(earlier.days_to_patch),
        )
        for earlier in review.previous
    ]
    opens = (f"Open {_KINDS[each.kind].lower()}" for each in compared)
    header = ("Release", "Date", "Fixes", *opens, "Bugs in the next 30 days", "Days to a patch")
    like = {"series": "that began a series", "patch": "that were patches"}.get(
        review.kind or "", "on the main line"
    )
    note = (
        f"The last releases {like}. Open bugs are counted the day before each, by today's "
        "severities. Later bugs were reported against any version, and need not come from that "
        "release."
    )
    return Table("review-eves", "Is that usual here?", header, [now, *rows], note)
