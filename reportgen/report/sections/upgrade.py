"""When should users upgrade? Their choices, and what each release lacks."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

from reportgen.report import words
from reportgen.report.charts.plot import CATEGORIES, Axis, Bar, Bars, Colour, Plot, Point, Series
from reportgen.report.page import (
    Figure,
    Links,
    Panel,
    Section,
    Table,
    Text,
    VersionTable,
    by_columns,
    figures,
    present,
    sentences,
)
from reportgen.report.sections import shared, upgrade_advice, upgrade_plan
from reportgen.report.sections.shared import ticket_links
from reportgen.report.words import Clock, Shown, count, estimate, listing
from reportgen.results.base import Skipped
from reportgen.results.report import Report
from reportgen.results.tickets import Ticket
from reportgen.results.upgrade import Choice, Recommendation
from reportgen.results.versions import Move, ReleaseFixes, VersionsResult

_NAMES = "upgrade", "Upgrade", "When should users upgrade?"
_NOT_CHECKED = "No package is named, so no advisory was looked up. Name it under [package]."
_FILES = {"fixes": "Every fix and its releases", "upgrade-fixes": "The fixes in your choices"}
_BASES = {
    "fix_version": "their fix version",
    "git": "the git history",
    "close_date": "their close date",
}
_CHOICE_COLUMNS = (
    *("Move to", "Series", "Fixes gained", "Critical", "Critical gains", "Fixes lost", "Losses"),
    *("Reported only later", "Open against it", "Sheds", "Takes on", "Expected", "Breaking"),
)
_MOST_POINTS, _MOST_SMALL_BARS, _MOST_PRINTED = 120, 4, 30
# On a phone, the version and its answer must be in view together.
_PAGE_COLUMNS = (
    *("If you run", "Go to", "Gains", "Loses", "Among its gains"),
    *("Known bugs", "Fixes lacking", "Open against it", "Released"),
)
_FILE_COLUMNS = (
    *("If you run", "Released", "Fixes lacking", "Critical", "Such as", "Go to"),
    *("Gains", "Loses", "Known bugs", "Open against it"),
)
_COLUMN_NOTES = {
    "Gains": "Gains and losses are the fixes of that move.",
    "Fixes lacking": "Fixes lacking are all that any other release holds.",
    "Known bugs": "Known bugs are those fixed somewhere that the release probably has.",
}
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


def section(report: Report, clock: Clock) -> Section:
    """The section on upgrading. With no release list, only the plan can answer."""
    versions, said = report.versions, upgrade_advice.answer(report, clock)
    if isinstance(versions, Skipped):
        return Section(*_NAMES, said) if said else shared.skipped(*_NAMES, versions)
    advice, files = report.advice, shared.ticket_files(report, _FILES)
    choices = (_choices_table(advice), _breaking(advice)) if advice and advice.choices else ()
    blocks = present(
        *choices,
        None if report.package else Text(_NOT_CHECKED, "Vulnerabilities: not checked."),
        _releases_table(versions, advice.installed if advice else None),
        figures(_series_figure(versions, clock)),
        *upgrade_advice.wait_blocks(versions.wait),
        Text(_evidence(report, versions), "The evidence.", files=files),
    )
    return Section(*_NAMES, said, blocks)


def panel(report: Report, clock: Clock) -> Panel | None:
    """The recommendation, over what the reader's release and its rivals lack."""
    versions, plan, said = report.versions, report.upgrade, upgrade_advice.answer(report, clock)
    if said is None:
        return None
    if isinstance(versions, Skipped):
        if report.advice or isinstance(plan, Skipped):
            return Panel("", _NAMES[2], said)
        figure = upgrade_plan.fixes_lacking(plan, clock)
        chart = figure and shared.small("first-upgrade", figure.title, figure.chart)
        return Panel("upgrade-plan", _NAMES[2], said, chart)
    installed, advised = None, versions.recommended
    if report.advice:
        installed, advised = report.advice.installed, [report.advice.move.to or versions.settled]
    return Panel("upgrade", _NAMES[2], said, _lacking_figure(versions, installed, advised))


def _evidence(report: Report, versions: VersionsResult) -> str:
    placed = [f"{count(fixes)} by {_BASES[basis]}" for basis, fixes in versions.basis if fixes]
    if not placed:
        return upgrade_advice.reach(versions) or (
            "The data does not say when bugs were fixed, so only dates and versions are compared."
        )
    rewound = versions.basis.fix_version and "after as_of" in report.data.excluded
    return sentences(
        f"Fixed bugs are placed in releases: {listing(placed)}.",
        f"Another {count(versions.unplaced)} could not be placed." if versions.unplaced else None,
        "Fix versions are as they stood at export, so this rewound report has some hindsight."
        if rewound
        else None,
        upgrade_advice.reach(versions),
    )


def _choices_table(advice: Recommendation) -> Table:
    """A column for each choice. The CSV file has a row for each."""
    choices, advised = advice.choices, advice.move.to
    names = [f"{advised} (recommended)" if c.version == advised else c.version for c in choices]
    columns = [_sides(choice) for choice in choices]
    labels = [label for label in columns[0] if any(each[label] != "–" for each in columns)]
    notes = []
    if "Fixes gained" not in labels:
        notes.append("The data cannot count what these moves gain or lose.")
    if any(each.loses for each in choices):
        notes.append("A higher release can lack a fix that was only made in your series.")
    if any(each.reported_later for each in choices):
        notes.append("A bug that was reported only against later versions may still be in yours.")
    if any(each.sheds is not None for each in choices):
        notes.append("Known bugs are placed by the commits that probably brought them.")
    if any(each.guessed for each in choices):
        notes.append("The counts are a guess from close dates.")
    title = f"Your choices from {advice.installed}"
    across = [(label, *(each[label] for each in columns)) for label in labels]
    shown = Table("upgrade-choices", title, ("Move to", *names), across, sentences(*notes))
    rows = [_choice_row(name, choice) for name, choice in zip(names, choices, strict=True)]
    return replace(shown, header=_CHOICE_COLUMNS, rows=rows, shown=shown)


def _breaking(advice: Recommendation) -> Table | None:
    """The commits marked as breaking in the advised move, or else in the furthest."""
    advised = (each for each in advice.choices if each.version == advice.move.to)
    choice = next(advised, advice.choices[-1])
    if not choice.breaking:
        return None
    columns: dict[str, Sequence[str]] = {"Commit": [ticket_links([it]) for it in choice.breaking]}
    if titled := any(commit.title for commit in choice.breaking):
        columns["Subject"] = [commit.title or "" for commit in choice.breaking]
    title = f"Marked as breaking, on the way to {choice.version}"
    return replace(by_columns("upgrade-breaking", title, columns), most=10, narrow=not titled)


def _sides(choice: Choice) -> dict[str, str]:
    expected = "–" if choice.expected_new is None else f"about {estimate(choice.expected_new)}"
    breaking = None if choice.breaking is None else len(choice.breaking)
    return {
        "Series": "yours" if choice.same_series else "newer",
        "Fixes gained": _with_examples(choice.gains),
        "…of which critical": _with_examples(choice.critical_gains, choice.gravest_gains),
        "…reported only against later versions": _with_examples(choice.reported_later),
        "Fixes lost": _with_examples(choice.loses, choice.gravest_losses),
        "Known bugs that it sheds": _with_examples(choice.sheds),
        "Known bugs that it takes on": _with_examples(choice.takes_on),
        "Expected in 180 days, from code new to you": expected,
        "Bugs open against it": _with_examples(choice.open_against, choice.gravest_open),
        "Commits marked as breaking": _with_examples(breaking),
    }


def _with_examples(total: int | None, examples: list[Ticket] | None = None) -> str:
    """A count, and the first few of what it counts."""
    named = ticket_links(examples or []).parts[:2]
    if not named:
        return str(count(total))
    (first, link), *others = named
    return Links([(count(total), None), (f"such as {first}", link), *others])


def _choice_row(name: str, choice: Choice) -> tuple[str, ...]:
    return (
        name,
        "yours" if choice.same_series else "newer",
        count(choice.gains),
        count(choice.critical_gains),
        ticket_links(choice.gravest_gains, choice.critical_gains),
        count(choice.loses),
        ticket_links(choice.gravest_losses, choice.loses),
        *map(count, (choice.reported_later, choice.open_against, choice.sheds, choice.takes_on)),
        count(choice.expected_new),
        count(None if choice.breaking is None else len(choice.breaking)),
    )


def _releases_table(versions: VersionsResult, installed: str | None) -> VersionTable:
    """Every release with its move. In print, each series' newest release and the installed one."""
    ordered = versions.releases[::-1]
    cells = {each.version: _release_cells(versions, each) for each in ordered}
    filled = {name for row in cells.values() for name, cell in row.items() if cell not in ("", "–")}
    if "Critical" in filled:
        filled.add("Such as")

    def view(columns: Sequence[str], releases: list[ReleaseFixes]) -> Table:
        header = [name for name in columns if name in filled]
        rows = [[cells[each.version][name] for name in header] for each in releases]
        note = _releases_note(versions, releases, filled)
        return Table("releases", "Find your version", header, rows, note, most=len(rows))

    whole = view(_FILE_COLUMNS, sorted(ordered, key=lambda each: not each.recent))
    heads = [series.newest for series in versions.series[-_MOST_PRINTED:]]
    printed = view(_PAGE_COLUMNS, [each for each in ordered if each.version in (*heads, installed)])
    if len(printed.rows) < len(ordered):
        left_out = f"The site has all {len(ordered):,} releases."
        printed = replace(printed, note=sentences(printed.note, left_out))
    recent, shown = sum(each.recent for each in ordered), view(_PAGE_COLUMNS, ordered)
    table = replace(whole, most=recent, shown=shown)
    return VersionTable(**vars(table), printed=printed, installed=installed)


def _release_cells(versions: VersionsResult, release: ReleaseFixes) -> dict[str, str]:
    move, seen = release.move, versions.sees_fixes_of(release)
    floor = "at least " if release.at_least else ""

    def with_critical(total: int | None, critical: int | None, floor: str = "") -> Shown:
        among = f" ({critical:,} critical)" if critical else ""
        return count(None) if total is None else Shown(f"{floor}{total:,}{among}", total)

    return {
        "If you run": release.version,
        "Released": words.date(release.date),
        "Fixes lacking": with_critical(release.lacks if seen else None, None, floor),
        "Critical": count(release.lacks_critical if seen else None),
        "Such as": ticket_links(
            release.gravest_lacking[:2] if seen else [], release.lacks_critical
        ),
        "Go to": _go_to(move, counted=release.lacks is not None),
        "Gains": with_critical(move.gains, move.critical_gains, floor),
        "Loses": with_critical(move.loses, move.critical_losses),
        "Among its gains": ticket_links([release.gravest_gain] if release.gravest_gain else []),
        "Known bugs": count(release.known_bugs),
        "Open against it": count(release.open_against),
    }


def _releases_note(versions: VersionsResult, shown: list[ReleaseFixes], columns: set[str]) -> str:
    notes = [text for name, text in _COLUMN_NOTES.items() if name in columns]
    if any(each.guessed for each in shown):
        notes.append("The counts are a guess from close dates.")
    if any(each.at_least for each in shown):
        notes.append("“At least”: the release is older than the data.")
    if any(each.fixes is not None and not versions.sees_fixes_of(each) for each in shown):
        notes.append("A dash: close dates cannot show what was backported.")
    if versions.fixes_until and "Fixes lacking" in columns:
        notes.append(
            f"Fixes are counted up to {words.date(versions.fixes_until)}, when the data ends, so "
            "later releases have no count."
        )
    if any(each.move.reason == "ended" for each in shown):
        notes.append(
            "“Series ended” is inferred from its silence; check the project's support policy."
        )
    return sentences(*notes)


def _go_to(move: Move, counted: bool) -> str:
    if move.malware:
        return f"{move.to or 'Remove it'}: yours is malware"
    if move.unfixed and not move.to:
        return "Mitigate or replace: vulnerable"
    if move.reason == "deprecated" and not move.to:
        return "Replace it: deprecated"
    if move.reason == "maintained" and not counted:
        return "Stay: maintained"
    return _MOVES[move.reason].format(move.to) + (", still vulnerable" if move.unfixed else "")


def _series_figure(versions: VersionsResult, clock: Clock) -> Figure | None:
    """Each recent series' releases over time, by the fixes that they lack."""
    if clock.timeline.start is None:
        return None
    seen = [each for each in versions.releases if versions.sees_fixes_of(each)][-_MOST_POINTS:]
    names = list(dict.fromkeys(each.series for each in reversed(seen)))
    series, time_of = [], clock.timeline.time_of
    for name, colour in zip(names, CATEGORIES, strict=False):
        lacking = [Point(time_of(each.date), each.lacks) for each in seen if each.series == name]
        series.append(Series(name, "joined", colour, lacking))
    if not any(point.y for each in series for point in each.points):
        return None
    alive = [each.name for each in versions.series if each.state == "maintained"]
    title = "Only the newest series seems to get patches"
    if versions.fixes_until:
        title = f"The fixes that each release lacked on {words.date(versions.fixes_until)}"
    elif alive:
        title = f"Beside the newest series, patches still come for {words.listing(alive[::-1], 3)}"
    up = Axis("Fixes lacking, by release date and series")
    plot = Plot(Axis(timeline=clock.timeline), up, series)
    return Figure("release-series", title, plot, "Each dot is a release. Lower is better.")


def _lacking_figure(
    versions: VersionsResult, installed: str | None, advised: list[str]
) -> Figure | None:
    """For the first page: the reader's release and its rivals, by the fixes that they lack."""
    seen = {it.version: it for it in reversed(versions.releases) if versions.sees_fixes_of(it)}
    heads = {each.series: name for name, each in reversed(seen.items())}
    asked = [each for each in map(versions.find, dict.fromkeys((installed, *advised))) if each]
    wanted = dict.fromkeys((*(each.version for each in asked), *reversed(heads.values()), *seen))
    shown = [name for name in wanted if name in seen][:_MOST_SMALL_BARS]
    bars = [_bar(each, installed) for name, each in seen.items() if name in shown]
    hidden = [each.version for each in asked if each.fixes is not None and each.version not in seen]
    if hidden:
        note = f"Not shown: {words.listing(hidden)}, as close dates cannot show backports."
    else:
        note = sentences(
            _as_of(versions.fixes_until, asked) if versions.fixes_until else None,
            "A guess from close dates." if any(seen[name].guessed for name in shown) else None,
        )
    if not note and versions.unreleased:
        note = "Unreleased fixes are not counted."
    chart = Bars("Fixes missing from each version", bars)
    return shared.small("first-upgrade", "The fixes that recent releases lack", chart, note)


def _as_of(until: dt.date, asked: list[ReleaseFixes]) -> str:
    """The chart's date, and the releases that it lacks for being newer."""
    newer = listing([each.version for each in asked if each.date > until])
    return f"As of {words.date(until)}{f', before {newer} came out' if newer else ''}."


def _bar(release: ReleaseFixes, installed: str | None) -> Bar:
    text = f"≥ {count(release.lacks)}" if release.at_least else count(release.lacks)
    if release.version == installed:
        return Bar(f"{installed} (yours)", release.lacks or 0, text, Colour.FORECAST)
    return Bar(release.version, release.lacks or 0, text)
