"""The recent releases: what each lacks, and where to go from it."""

from reportgen.report import words
from reportgen.report.charts.plot import CATEGORIES, Axis, Bar, Bars, Colour, Plot, Point, Series
from reportgen.report.page import Figure, Table, sentences
from reportgen.report.sections.shared import small, ticket_links
from reportgen.report.words import Clock, count
from reportgen.results.upgrade import UpgradeResult
from reportgen.results.versions import ReleaseFixes, VersionsResult

_MOST_POINTS, _MOST_SMALL_BARS = 120, 4
_MOVES = {
    "newest": "Stay: the newest",
    "young": "Stay: next series is young",
    "maintained": "Stay: a move gains little",
    "security": "{}: security fix",
    "patch": "{}: newest patch",
    "ended": "{}: series ended",
    "fixes": "{}: more fixes",
}


def table(versions: VersionsResult) -> Table:
    """Every release, with the recent ones shown."""
    ordered = sorted(versions.releases, key=lambda release: release.recent)[::-1]
    counted = any(release.lacks is not None for release in ordered)
    critical = any(release.lacks_critical is not None for release in ordered)
    rows = []
    for release in ordered:
        seen = versions.sees_fixes_of(release)
        lacks = [count(release.lacks if seen else None)] * counted
        grave = count(release.lacks_critical if seen else None)
        named = ticket_links(release.gravest_lacking[:2] * seen, release.lacks_critical)
        move = _MOVES[release.move.reason].format(release.move.to)
        rows.append(
            (release.version, words.date(release.date), *lacks, *[grave, named] * critical, move)
        )
    header = (
        "If you run",
        "Released",
        *["Fixes lacking"] * counted,
        *["Critical", "Such as"] * critical,
        "Go to",
    )
    hidden = counted and not all(versions.sees_fixes_of(each) for each in ordered if each.recent)
    note = sentences(
        "Fixes lacking are those that some other release holds, in any series." * counted,
        "A dash: close dates cannot show what was backported." * hidden,
        "“Series ended” is inferred from its silence; check the project's support policy."
        * any(each.move.reason == "ended" for each in ordered if each.recent),
    )
    shown = sum(release.recent for release in ordered)
    return Table("releases", "Find your version", header, rows, note, most=shown)


def choices(plan: UpgradeResult) -> Table:
    """The releases on offer against the installed one."""
    rows = [
        (
            choice.version
            + " (recommended)" * bool(plan.advice and plan.advice.to == choice.version),
            "yours" if choice.same_series else "newer",
            count(choice.gains),
            count(choice.critical_gains),
            ticket_links(choice.gravest_gains, choice.critical_gains),
            count(choice.loses),
            ticket_links(choice.gravest_losses, choice.loses),
        )
        for choice in plan.choices
    ]
    header = (
        "Move to",
        "Series",
        "Fixes gained",
        "Critical",
        "Critical gains",
        "Fixes lost",
        "Losses",
    )
    note = "A higher release can lack a fix that was only made in your series." * any(
        choice.loses for choice in plan.choices
    )
    return Table("upgrade-choices", f"Your choices from {plan.installed}", header, rows, note)


def by_series(versions: VersionsResult, clock: Clock) -> Figure | None:
    """Each recent series' releases over time, by the fixes that they lack."""
    if clock.timeline.start is None:
        return None
    seen = [each for each in versions.releases if versions.sees_fixes_of(each)][-_MOST_POINTS:]
    names = list(dict.fromkeys(each.series for each in reversed(seen)))
    series = [
        Series(
            name,
            "joined",
            colour,
            [
                Point(clock.timeline.time_of(each.date), each.lacks)
                for each in seen
                if each.series == name
            ],
        )
        for name, colour in zip(names, CATEGORIES, strict=False)
    ]
    if not any(point.y for each in series for point in each.points):
        return None
    alive = [each.name for each in versions.series if each.state == "maintained"]
    title = "Only the newest series seems to get patches"
    if alive:
        title = f"Beside the newest series, patches still come for {words.listing(alive[::-1], 3)}"
    plot = Plot(
        Axis(timeline=clock.timeline), Axis("Fixes lacking, by release date and series"), series
    )
    return Figure("release-series", title, plot, "Each dot is a release. Lower is better.")


def lacking(versions: VersionsResult, installed: str | None, advised: list[str]) -> Figure | None:
    """For the first page: the reader's release and its rivals, by the fixes that they lack."""
    heads = [series.newest for series in reversed(versions.series)]
    every = [each.version for each in reversed(versions.releases)]
    asked = [name for name in dict.fromkeys((installed, *advised)) if name and name in every]
    wanted = list(dict.fromkeys((*asked, *heads, *every)))
    named = [
        each
        for each in map(versions.named, wanted[: 4 * _MOST_SMALL_BARS])
        if versions.sees_fixes_of(each)
    ]
    shown = sorted(named[:_MOST_SMALL_BARS], key=lambda each: every.index(each.version))
    chart = Bars("Fixes missing from each version", [_bar(each, installed) for each in shown])
    unseen = [name for name in asked if not versions.sees_fixes_of(versions.named(name))]
    note = f"Not shown: {words.listing(unseen)}, as close dates cannot show backports."
    return small("first-upgrade", "The fixes that recent releases lack", chart, note * bool(unseen))


def _bar(release: ReleaseFixes, installed: str | None) -> Bar:
    yours = release.version == installed
    label, colour = release.version + " (yours)" * yours, Colour.FORECAST if yours else Colour.MODEL
    return Bar(label, release.lacks or 0, count(release.lacks), colour)
