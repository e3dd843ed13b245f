"""The release review: what is in it, what stands in its way, and whether that is usual."""

from reportgen.report import words
from reportgen.report.charts.plot import Bar, Bars
from reportgen.report.page import Figure, Section, Table, Text, figures
from reportgen.report.sections import release_timing, shared
from reportgen.report.sections.review import summary
from reportgen.report.sections.review.answer import KINDS, QUESTION, answer, clears
from reportgen.report.words import Clock, Shown, count
from reportgen.results.base import Skipped
from reportgen.results.report import Report
from reportgen.results.review import Obstacle, ReviewResult, Share

_NAMES = "review", "Release review", QUESTION
_USUAL = {
    "fewer": "fewer than before any",
    "usual": "about the same",
    "more": "more than before any",
}


def section(report: Report, clock: Clock) -> Section:
    """The section on the release under review."""
    review = report.review
    if isinstance(review, Skipped):
        return shared.skipped(*_NAMES, review)
    second_page = summary.blocks(report, review)
    blocks = list(second_page)
    if review.sees_fixes and review.open is not None:
        severities = _shares("review-severities", "severity", review.by_severity)
        blocks.append(
            figures(severities, _shares("review-components", "component", review.by_component))
        )
    if review.obstacles:
        blocks.append(_obstacles(report, review))
    if review.previous:
        blocks.append(_earlier_releases(review))
    if not review.released and (opinion := release_timing.second_opinion(report, clock)):
        blocks.append(Text(opinion, "A second opinion."))
    return Section(*_NAMES, answer(report, review, clock), blocks, summary_blocks=len(second_page))


def _shares(figure_id: str, by: str, shares: list[Share]) -> Figure | None:
    if len(shares) < 2:
        return None
    bars = [Bar(share.name, share.fixes, count(share.fixes)) for share in shares]
    return Figure(figure_id, f"What is in it, by {by}", Bars("Bugs fixed", bars))


def _open(review: ReviewResult, obstacle: Obstacle) -> Shown:
    """An export that lacks its open bugs cannot show that none is open."""
    return (
        Shown("?", obstacle.open)
        if review.incomplete and not obstacle.open
        else count(obstacle.open)
    )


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
        rows.append((summary.label(review, each.kind), _open(review, each), left, done, usual))
    header = ("Bugs", "Open", f"Still open {on}", "All closed", "Against earlier releases")
    note = (
        "By this project's pace for bugs of the same age, with 90% ranges. Bugs yet to be reported "
        "are not counted, and a team that pushes or defers will be quicker. A bug can be of "
        "several kinds."
    )
    return Table("review-obstacles", "What stands in the way, and until when", header, rows, note)


def _earlier_releases(review: ReviewResult) -> Table:
    # Today's fix versions cannot show what was aimed at a release and then put off.
    compared = [each for each in review.obstacles if each.kind != "in_release"]
    now = (
        review.version or "Unreleased",
        "now"
        if not review.released
        else "(open today)"
        if compared
        else words.date(review.released),
        count(review.fixes if review.sees_fixes else None),
        *(_open(review, each) for each in compared),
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
    opens = (f"Open {KINDS[each.kind].lower()}" for each in compared)
    header = ("Release", "Date", "Fixes", *opens, "Bugs in the next 30 days", "Days to a patch")
    like = {"series": "that began a series", "patch": "that were patches"}.get(
        review.kind or "", "on the main line"
    )
    note = (
        f"The last releases {like}. Open bugs are counted the day before each, by today's "
        "severities. Later bugs were reported against any version, and need not come from that "
        "release."
    )
    columns = dict(zip(header, zip(now, *rows, strict=True), strict=True))
    if review.commits is not None:
        sizes = review.commits, *(each.commits for each in review.previous)
        columns["Commits"] = tuple(map(count, sizes))
    if review.open is None:
        del columns["Bugs in the next 30 days"]
        note = f"The last releases {like}."
    cells = list(zip(*columns.values(), strict=True))
    return Table("review-eves", "Is that usual here?", list(columns), cells, note)
