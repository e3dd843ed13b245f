"""How long do fixes wait for a release, and to which platforms, components and files do they go?"""

from collections.abc import Sequence

from reportgen.report import words
from reportgen.report.charts.plot import Axis, Bar, Bars, Colour, Plot, Point, Series
from reportgen.report.page import (
    Answer,
    Block,
    Figure,
    Panel,
    Section,
    Table,
    Text,
    Tone,
    figures,
    sentences,
)
from reportgen.report.sections import shared
from reportgen.report.words import Clock, count, days, fixes, percent
from reportgen.results.origins import OriginsResult, Place, Waits
from reportgen.results.report import Report
from reportgen.wording import plural

_NAMES = "fixes", "Fixes", "Where do the fixes go, and how soon do they ship?"
_MOST_BARS, _MOST_SMALL_BARS, _FEWEST_FIXES = 6, 4, 5
_HALF_YEAR = 182
_LEAST_SHARE = 0.05  # of the recent fixes that are for one platform, for a place on page 1
_DIRECTIONS: dict[str | None, tuple[str, Tone]] = {
    "shorter": ("That is for the last year, and shorter than {} in the two years before.", "good"),
    "longer": ("That is for the last year, and longer than {} in the two years before.", "bad"),
    "stable": (
        "That is for the last year: no clear change from {} in the two years before.",
        "neutral",
    ),
    None: ("That is for the last year. In the two before, it was {}.", "neutral"),
}


def section(report: Report, clock: Clock) -> Section | None:
    """The section on a clone's fixes."""
    origins = report.origins
    if not isinstance(origins, OriginsResult) or not origins.fixes:
        return None
    waits, said = origins.waits, [("Platforms.", _platforms(origins))]
    if origins.components:
        said.append(("Components.", _components(origins.components, origins)))
    blocks: list[Block] = [Text(f"{each.headline}. {each.text}", lead) for lead, each in said]
    waiting = None
    if waits:
        note = "For fixes to released bugs, counting those that are still waiting."
        waiting = Figure("fixes-waits", "The wait for a release", _waits_plot(waits, clock), note)
    kind = "scope" if origins.by_scope else "folder"
    components = Figure("fixes-components", f"Fixes by {kind}", _bars(origins.components))
    note = "From each fix's scope and subject, or from its files if they are for one platform."
    platforms = Figure("fixes-platforms", "Fixes by platform", _bars(origins.platforms), note)
    blocks.append(figures(waiting, components, platforms))
    if origins.files:
        header = ("File", "Last two years", "The two before", "All fixes")
        rows = [(f.name, count(f.recent), count(f.earlier), count(f.fixes)) for f in origins.files]
        note = "A file that is large, or often changed, gets more fixes whatever its quality."
        blocks.append(Table("fixes-files", "The files fixed again and again", header, rows, note))
    return Section(*_NAMES, _waits(waits) if waits else None, blocks)


def overview(report: Report) -> Panel | None:
    """What leads page 1 with a clone alone: the fixes, where they go, and what is not known."""
    origins = report.origins
    if report.data.kind != "commits" or not isinstance(origins, OriginsResult):
        return None
    headline = f"{fixes(origins.recent)} in the last two years"
    if not origins.fixes:
        headline = "No commit is marked as a fix"
    if any(each.code == "shallow-history" for each in report.warnings):
        headline = f"The clone is shallow: it shows only {plural(report.data.rows, 'commit')}"
    busiest = [f"{_tail(c.name)} ({c.recent:,})" for c in _telling(origins)[:2] if c.recent]
    text = sentences(
        f"The most fixes went to {words.listing(busiest)}." if busiest else None,
        "There is no verdict: that needs a tracker, which would also add open bugs and the time "
        "to fix them.",
    )
    return Panel(_NAMES[0] if origins.fixes else "", "From the clone alone", Answer(headline, text))


def waits_panel(report: Report, clock: Clock) -> Panel | None:
    """The wait for a release, which is all that a clone knows of fix time."""
    if not isinstance(report.origins, OriginsResult) or not (waits := report.origins.waits):
        return None
    figure = shared.small("first-waits", "The wait for a release", _waits_plot(waits, clock))
    return Panel(_NAMES[0], "How soon do fixes reach users?", _waits(waits), figure)


def platforms_panel(report: Report, clock: Clock) -> Panel | None:
    """The platforms that the fixes are for."""
    if not isinstance(origins := report.origins, OriginsResult) or not origins.fixes:
        return None
    most = max((each.recent for each in origins.platforms), default=0)
    if most < max(_FEWEST_FIXES, _LEAST_SHARE * origins.recent):
        return None
    bars = _bars(origins.platforms, _MOST_SMALL_BARS)
    figure = shared.small("first-fix-platforms", "Fixes by platform", bars)
    return Panel(_NAMES[0], "Which platforms need fixes?", _platforms(origins), figure)


def components_panel(report: Report, clock: Clock) -> Panel | None:
    """The components that the fixes go to."""
    if not isinstance(origins := report.origins, OriginsResult) or not origins.components:
        return None
    places = _telling(origins)
    bars = _bars(places, _MOST_SMALL_BARS)
    figure = shared.small("first-fix-components", "Fixes by component", bars)
    return Panel(_NAMES[0], "Where do the fixes go?", _components(places, origins), figure)


def _telling(origins: OriginsResult) -> Sequence[Place]:
    """The components, or the files where a single folder has most fixes and so says little."""
    folders = [] if origins.by_scope else origins.components
    is_flat = any(2 * each.recent > origins.recent for each in folders)
    return origins.files if is_flat and any(f.recent for f in origins.files) else origins.components


def _waits(waits: Waits) -> Answer:
    now = "No fix to a released bug is waiting now."
    if waits.waiting:
        now = (
            f"Waiting now: {fixes(waits.waiting)} to released bugs, for up to "
            f"{days(waits.longest_days).removeprefix('under ')}."
        )
    if not waits.fixes:
        return Answer("No released bug has been fixed in the last year", now)
    trend, tone = _DIRECTIONS[waits.direction]
    if waits.median_days is None:
        headline = "Most of the last year's fixes are still waiting for a release"
        return Answer(headline, now, "bad" if tone == "bad" else "neutral")
    before = waits.earlier_median_days
    # The test weighs every wait, and can point the other way from two medians.
    if before is not None and tone != "neutral" and (waits.median_days > before) != (tone == "bad"):
        trend, tone = _DIRECTIONS[None]
    return Answer(
        f"Half of fixes are released {words.within(waits.median_days)}",
        sentences(None if before is None else trend.format(days(before)), now),
        tone,
    )


def _waits_plot(waits: Waits, clock: Clock) -> Plot:
    length = _HALF_YEAR / (clock.timeline.unit_days or 1)
    starts = [clock.timeline.time_of(each.start) for each in waits.periods]
    points = [
        Point(start + length, each.median_days, start=start)
        for start, each in zip(starts, waits.periods, strict=True)
    ]
    up = Axis("Median days from fix to release, by half-year")
    return Plot(shared.time_axis(clock), up, [Series("Median", "bars", Colour.MODEL, points)])


def _bars(places: Sequence[Place], most: int = _MOST_BARS) -> Bars:
    bars = [
        Bar(_tail(each.name), each.recent, count(each.recent)) for each in places if each.recent
    ]
    return Bars("Fixes in the last two years", bars[:most] if len(bars) > 1 else [])


def _tail(path: str) -> str:
    """A folder by its last two parts, which are what tells it from the others."""
    parts = path.split("/")
    return "…/" + "/".join(parts[-3:]) if len(parts) > 3 and not parts[-1] else path


def _share(place: Place, origins: OriginsResult) -> str:
    before = ""
    if origins.earlier >= _FEWEST_FIXES:
        before = f", against {percent(place.earlier / origins.earlier)} in the two before"
    return (
        f"That is {count(place.recent)} of the last two years' {fixes(origins.recent)}: "
        f"{percent(place.recent / origins.recent)}{before}."
    )


def _most(places: Sequence[Place]) -> str:
    """The first place, with any that tie with it."""
    tied = [_tail(each.name) for each in places if each.recent == places[0].recent]
    return words.listing(tied, 3)


def _platforms(origins: OriginsResult) -> Answer:
    places = origins.platforms
    if not places or places[0].recent < _FEWEST_FIXES:
        named = words.listing([f"{each.name} ({each.recent})" for each in places if each.recent])
        which = f"those that name one are for {named}" if named else "none names one"
        text = f"Of the last two years' {fixes(origins.recent)}, {which}."
        return Answer(f"{'Few' if named else 'No'} recent fixes are for one platform", text)
    return Answer(f"The most platform fixes are for {_most(places)}", _share(places[0], origins))


def _components(places: Sequence[Place], origins: OriginsResult) -> Answer:
    first = places[0]
    if not first.recent:
        text = f"Before that, the most went to {first.name}: {fixes(first.fixes)}."
        return Answer("Nothing has been fixed in the last two years", text)
    return Answer(f"The most fixes go to {_most(places)}", _share(first, origins))
