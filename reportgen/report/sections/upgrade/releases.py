"""The recent releases: what each lacks, and where to go from it."""

from reportgen.report import words
from reportgen.report.charts.plot import CATEGORIES, Axis, Bar, Bars, Colour, Plot, Point, Series
from reportgen.report.page import Figure, Table, sentences
from reportgen.report.sections.shared import small, ticket_links
from reportgen.report.words import Clock, Shown, count
from reportgen.results.upgrade import Recommendation
from reportgen.results.versions import Move, ReleaseFixes, VersionsResult

_MOST_POINTS, _MOST_SMALL_BARS = 120, 4
_MOVES = {
    "newest": "Stay: the newest",
    "young": "Stay: next series is young",
    "maintained": "Stay: no clear gain",
    "security": "{}: security fix",
    "patch": "{}: newest patch",
    "ended": "{}: series ended",
    "fixes": "{}: more fixes",
    "deprecated": "{}: not deprecated",
    "undated": "{}: highest, undated",
}


def table(versions: VersionsResult) -> Table:
    """Every release, with the recent ones shown."""
    ordered = sorted(versions.releases, key=lambda release: release.recent)[::-1]
    counted = any(release.lacks is not None for release in ordered)
    critical = any(release.lacks_critical is not None for release in ordered)
    header = ["If you run", "Released", "Fixes lacking", "Critical", "Such as"]
    width = 5 if critical else 3 if counted else 2
    rows = []
    for release in ordered:
        counts = count(None), count(None), ticket_links([])
        if versions.sees_fixes_of(release):
            named = ticket_links(release.gravest_lacking[:2], release.lacks_critical)
            counts = _lacks(release), count(release.lacks_critical), named
        cells = release.version, words.date(release.date), *counts
        rows.append((*cells[:width], _go_to(release.move)))
    recent = [each for each in ordered if each.recent]
    notes = {
        "Fixes lacking are those that some other release holds, in any series.": counted,
        "The counts are a guess from close dates.": any(each.guessed for each in recent),
        "“At least”: the release is older than the data.": any(each.at_least for each in recent),
        "A dash: close dates cannot show what was backported.": any(
            each.fixes is not None and not versions.sees_fixes_of(each) for each in recent
        ),
        f"Fixes are counted up to {words.date(versions.fixes_until or recent[0].date)}, when the "
        "data ends, so later releases have no count.": counted and versions.fixes_until,
        "“Series ended” is inferred from its silence; check the project's support policy.": any(
            each.move.reason == "ended" for each in recent
        ),
    }
    note = sentences(*(text for text, applies in notes.items() if applies))
    return Table(
        "releases", "Find your version", (*header[:width], "Go to"), rows, note, len(recent)
    )


def _lacks(release: ReleaseFixes) -> Shown:
    return Shown(("at least " if release.at_least else "") + count(release.lacks), release.lacks)


def _go_to(move: Move) -> str:
    if move.malware:
        return f"{move.to or 'Remove it'}: yours is malware"
    if move.unfixed and not move.to:
        return "Mitigate or replace: vulnerable"
    if move.reason == "deprecated" and not move.to:
        return "Replace it: deprecated"
    return _MOVES[move.reason].format(move.to) + (", still vulnerable" if move.unfixed else "")


def choices(advice: Recommendation) -> Table:
    """The releases on offer against the installed one."""
    rows = [
        (
            f"{choice.version} (recommended)"
            if choice.version == advice.move.to
            else choice.version,
            "yours" if choice.same_series else "newer",
            count(choice.gains),
            count(choice.critical_gains),
            ticket_links(choice.gravest_gains, choice.critical_gains),
            count(choice.loses),
            ticket_links(choice.gravest_losses, choice.loses),
        )
        for choice in advice.choices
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
    note = ""
    if any(choice.loses for choice in advice.choices):
        note = "A higher release can lack a fix that was only made in your series."
    if any(choice.guessed for choice in advice.choices):
        note = sentences(note, "The counts are a guess from close dates.")
    return Table("upgrade-choices", f"Your choices from {advice.installed}", header, rows, note)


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
    if versions.fixes_until:
        title = f"The fixes that each release lacked on {words.date(versions.fixes_until)}"
    elif alive:
        title = f"Beside the newest series, patches still come for {words.listing(alive[::-1], 3)}"
    plot = Plot(
        Axis(timeline=clock.timeline), Axis("Fixes lacking, by release date and series"), series
    )
    return Figure("release-series", title, plot, "Each dot is a release. Lower is better.")


def lacking(versions: VersionsResult, installed: str | None, advised: list[str]) -> Figure | None:
    """For the first page: the reader's release and its rivals, by the fixes that they lack."""
    seen = {
        each.version: each for each in reversed(versions.releases) if versions.sees_fixes_of(each)
    }
    heads = {each.series: name for name, each in reversed(seen.items())}
    asked = [each for each in map(versions.find, dict.fromkeys((installed, *advised))) if each]
    wanted = dict.fromkeys((*(each.version for each in asked), *reversed(heads.values()), *seen))
    shown = [name for name in wanted if name in seen][:_MOST_SMALL_BARS]
    bars = [_bar(each, installed) for name, each in seen.items() if name in shown]
    title, note = "Fixes missing from each version", ""
    if versions.fixes_until:
        title = f"Fixes missing on {words.date(versions.fixes_until)}"
    if any(seen[name].guessed for name in shown):
        title += " (a guess)"
    if hidden := [
        each.version for each in asked if each.fixes is not None and each.version not in seen
    ]:
        note = f"Not shown: {words.listing(hidden)}, as close dates cannot show backports."
    return small("first-upgrade", "The fixes that recent releases lack", Bars(title, bars), note)


def _bar(release: ReleaseFixes, installed: str | None) -> Bar:
    label, colour = release.version, Colour.MODEL
    if release.version == installed:
        label, colour = f"{label} (yours)", Colour.FORECAST
    return Bar(
        label,
        release.lacks or 0,
        f"≥ {count(release.lacks)}" if release.at_least else count(release.lacks),
        colour,
    )
