"""The release review: what is in it, what stands in its way, and whether that is usual."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from reportgen.report import words
from reportgen.report.charts.plot import Bar, Bars
from reportgen.report.page import (
    Block,
    Fact,
    Facts,
    Figure,
    Links,
    Section,
    Table,
    Text,
    by_columns,
    figures,
    present,
    sentences,
)
from reportgen.report.sections import backports, release_timing, shared
from reportgen.report.sections.review_answer import (
    OPEN,
    QUESTION,
    answer,
    breaking_fact,
    clears,
    commits_fact,
    expected_fact,
    fixes_fact,
)
from reportgen.report.words import Clock, Shown, count, days, extent
from reportgen.results.base import OTHERS, Skipped
from reportgen.results.report import Report
from reportgen.results.review import Obstacle, ReviewResult, Share
from reportgen.results.tickets import Ticket
from reportgen.wording import one_line, plural

_NAMES = "review", "Release review", QUESTION
_KINDS = {"in_release": "Aimed at it", "critical": "Critical", "regressions": "Regressions"}
_USUAL = {
    "fewer": "fewer than before any",
    "usual": "about the same",
    "more": "more than before any",
}
_UNKNOWN = {
    "in_release": "No fix versions or milestones say which bugs are aimed at it.",
    "critical": "The data does not say which bugs are critical.",
    "regressions": "Too few bugs are marked as regressions to tell.",
}
_FILES = {"review-fixes": "Its fixes", "review-open": "The open bugs"}
_MOST_PLACES = 5


def section(report: Report, clock: Clock) -> Section:
    """The section on the release under review."""
    review = report.review
    if isinstance(review, Skipped):
        return shared.skipped(*_NAMES, review)
    blocks = _second_page(report, review)
    summary_blocks = len(blocks)
    if review.sees_fixes and review.open is not None:
        severities = _shares("review-severities", "severity", review.by_severity)
        components = _shares("review-components", "component", review.by_component)
        blocks.append(figures(severities, components))
    if review.obstacles:
        blocks.append(_obstacles(report, review))
    if review.previous:
        blocks.append(_earlier_releases(review))
    if not review.released and (opinion := release_timing.second_opinion(report, clock)):
        blocks.append(Text(opinion, "A second opinion."))
    return Section(*_NAMES, answer(report, review, clock), blocks, summary_blocks=summary_blocks)


def _shares(figure_id: str, by: str, shares: list[Share]) -> Figure | None:
    if len(shares) < 2:
        return None
    bars = [Bar(share.name, share.fixes, count(share.fixes)) for share in shares]
    return Figure(figure_id, f"What is in it, by {by}", Bars("Bugs fixed", bars))


def _open(review: ReviewResult, obstacle: Obstacle) -> Shown:
    """An export that lacks its open bugs cannot show that none is open."""
    return Shown("?", 0) if review.incomplete and not obstacle.open else count(obstacle.open)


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
        rows.append((_label(review, each.kind), _open(review, each), left, done, usual))
    header = ("Bugs", "Open", f"Still open {on}", "All closed", "Against earlier releases")
    note = (
        "By this project's pace for bugs of the same age, with 90% ranges. Bugs yet to be reported "
        "are not counted, and a team that pushes or defers will be quicker. A bug can be of "
        "several kinds."
    )
    return Table("review-obstacles", "What stands in the way, and until when", header, rows, note)


def _earlier_releases(review: ReviewResult) -> Table:
    previous = review.previous
    # Today's fix versions cannot show what was aimed at a release and then put off.
    compared = [each for each in review.obstacles if each.kind != "in_release"]
    when = "now"
    if review.released:
        when = "(open today)" if compared else words.date(review.released)
    fixes = review.fixes if review.sees_fixes else None
    columns: dict[str, Sequence[str]] = {
        "Release": [review.version or "Unreleased", *(each.version for each in previous)],
        "Date": [when, *(words.date(each.date) for each in previous)],
        "Fixes": [count(fixes), *(count(each.fixes) for each in previous)],
    }
    for each in compared:
        columns[OPEN[each.kind]] = [_open(review, each), *map(count, review.earlier_counts(each))]
    like = {"series": "that began a series", "patch": "that were patches"}
    note = f"The last releases {like.get(review.kind or '', 'on the main line')}."
    if review.open is not None:
        after = (count(each.reports_after) for each in previous)
        columns["Bugs in the next 30 days"] = [count(None), *after]
        note += (
            " Open bugs are counted the day before each, by today's severities. Later bugs were "
            "reported against any version, and need not come from that release."
        )
    patched = (count(each.days_to_patch, missing="none") for each in previous)
    columns["Days to a patch"] = [count(None), *patched]
    if review.commits is not None:
        columns["Commits"] = [count(review.commits), *(count(each.commits) for each in previous)]
    return by_columns("review-eves", "Is that usual here?", columns, note)


def _second_page(report: Report, review: ReviewResult) -> list[Block]:
    """The blocks of page 2. What the data cannot give is left out."""
    obstacles = sorted(review.obstacles, key=lambda each: each not in review.counted)
    files = shared.ticket_files(report, _FILES)
    return present(
        *_ships(review),
        _backports(review),
        _open_facts(review),
        *(_obstacle(review, each) for each in obstacles if each.open),
        _new_tickets(review),
        Text(_limits(report, review), "What the review cannot see.", files=files),
        _how_to_get_more(report, review),
    )


def _label(review: ReviewResult, kind: str) -> str:
    """A kind of open bug, as a heading."""
    coming = kind == "in_release" and not review.version
    return "Aimed at a coming release" if coming else _KINDS[kind]


def _ships(review: ReviewResult) -> list[Block | None]:
    fixes = fixes_fact(review)
    breaking = review.breaking or []
    row = (
        fixes,
        commits_fact(review) or _earlier_fixes(review),
        breaking_fact(review),
        expected_fact(review) or _reports_after(review),
    )
    shown = [fact for fact in row if fact]
    listed = fixes is not None and review.sees_fixes
    return [
        Facts(shown) if shown else None,
        _concentration(review) if listed else None,
        _fixes(review) if listed else None,
        _table("review-breaking", f"Marked as breaking: {count(len(breaking))}", breaking, True),
    ]


def _fixes(review: ReviewResult) -> Table | None:
    """The fixes by title; where they have none, their ids by severity."""
    named = review.named_fixes
    order = "most severe" if any(each.severity for each in named) else "newest"
    title = f"Its fixes: {count(review.fixes)}, the {order} first"
    if any(each.title for each in named):
        return _table("review-fixes", title, named, commits=review.open is None)
    rows = [
        (severity or "Not given", shared.ticket_links(list(tickets)))
        for severity, tickets in groupby((it for it in named if it.id), lambda it: it.severity)
    ]
    if not rows or review.open is None:  # bare hashes tell a reader nothing
        return None
    if review.fixes > len(named):
        title = f"Its fixes: the {order} {len(named)} of {count(review.fixes)}"
    return Table("review-fixes", title, ("Severity", "Tickets"), rows)


def _earlier_fixes(review: ReviewResult) -> Fact | None:
    if len(earlier := [each.fixes for each in review.previous]) < 2:
        return None
    return Fact("Fixes in earlier releases", extent(earlier), _like(review, len(earlier)))


def _reports_after(review: ReviewResult) -> Fact | None:
    after = [each.reports_after for each in review.previous if each.reports_after is not None]
    if len(after) < 2:
        return None
    detail = f"in the 30 days after each of {_like(review, len(after))}, against any version"
    return Fact("Bug reports to expect", extent(after), detail)


def _like(review: ReviewResult, releases: int) -> str:
    kind = {"series": "new series", "patch": "patches"}.get(review.kind or "", "releases")
    return f"the last {releases} {kind}"


def _concentration(review: ReviewResult) -> Text | None:
    if review.areas:
        unit, places = "Commits by folder", [(each.name, each.commits) for each in review.areas]
    else:
        unit = "Fixes by component"
        places = [(each.name, each.fixes) for each in review.by_component if each.name != OTHERS]
    named = [f"{one_line(name, 40)} {count(number)}" for name, number in places[:_MOST_PLACES]]
    return Text(f"{unit}: {', '.join(named)}.", "Where the change is.") if named else None


def _backports(review: ReviewResult) -> Block | None:
    if review.kind != "patch" or (found := review.missing_backports) is None:
        return None
    if not found:
        return Text("No fix on the main line is known to be needed here.", "Missing backports.")
    table = backports.table(found)
    return replace(table, title=f"Missing backports: {plural(len(found), 'candidate')}")


def _open_facts(review: ReviewResult) -> Facts | None:
    if review.open is None or (review.incomplete and not review.open):
        return None
    doubt = "the data may lack some" if review.incomplete else ""
    row = [Fact("Open bugs", count(review.open), doubt)]
    if review.open_new is not None:
        detail = f"opened since {_last(review)}, and still open"
        row.append(Fact("New", count(review.open_new), detail))
    if review.untriaged is not None and review.open_critical is not None:
        row.append(Fact("Untriaged", count(review.untriaged), "open, with no severity"))
    if review.put_off is not None:
        more = f"; {count(review.left_over)} more at past releases" if review.left_over else ""
        row.append(Fact("Put off", count(review.put_off), f"aimed at a later release{more}"))
    elif review.left_over is not None:
        row.append(Fact("Left over", count(review.left_over), "aimed at releases that are out"))
    return Facts(row)


def _last(review: ReviewResult) -> str | None:
    return review.version if review.released else review.follows


def _obstacle(review: ReviewResult, obstacle: Obstacle) -> Table | None:
    title = f"{_label(review, obstacle.kind)}: {count(obstacle.open)} open"
    return _table(f"review-{obstacle.kind.replace('_', '-')}", title, obstacle.tickets, aged=True)


def _new_tickets(review: ReviewResult) -> Table | None:
    title = f"New since {_last(review)}: {count(review.open_new)} open"
    return _table("review-new", title, review.named_new, aged=True)


def _table(
    name: str, title: str, tickets: Sequence[Ticket], commits: bool = False, aged: bool = False
) -> Table | None:
    """Tickets, or `commits`, with those of their columns that they have."""
    if not tickets:
        return None
    ids = [each.id or ("Restricted" if each.restricted else "No id") for each in tickets]
    links = [Links([(text, each.link)]) for text, each in zip(ids, tickets, strict=True)]
    columns: dict[str, Sequence[str]] = {"Commit" if commits else "Ticket": links}
    if aged or any(each.severity for each in tickets):
        columns["Severity"] = [each.severity or "–" for each in tickets]
    if aged:
        columns["Age"] = [Shown(days(each.age_days), each.age_days) for each in tickets]
    if titled := any(each.title for each in tickets):
        columns["Subject" if commits else "Title"] = [each.title or "" for each in tickets]
    return replace(by_columns(name, title, columns), most=len(tickets), narrow=not titled)


def _limits(report: Report, review: ReviewResult) -> str:
    if report.data.kind == "commits":
        return "It sees only the commits: no open bugs or test results. Long lists are cut short."
    known = {each.kind for each in review.obstacles}
    return sentences(
        "It sees only the bugs in the tracker, and no features or tests.",
        "The data may lack open bugs, so their counts may be too low."
        if review.incomplete
        else None,
        "Long lists are cut short, with the most severe first.",
        *(text for kind, text in _UNKNOWN.items() if kind not in known),
        "Open bugs are counted on the report's date, not the release's."
        if review.released
        else None,
    )


def _how_to_get_more(report: Report, review: ReviewResult) -> Text | None:
    """How to get the titles and links that the tables lack."""
    tickets = (*review.named_fixes, *review.most_severe, *review.named_new)
    named = [each for each in tickets if each.id]
    titles = "For titles, build with --show-titles, from data that has them."
    links = 'For links, set link = "https://…/{id}" under [faults] in the manifest.'
    text = sentences(
        None if any(each.title for each in named) else titles,
        None if any(each.link for each in named) or report.data.kind == "commits" else links,
    )
    return Text(text) if named and text else None
