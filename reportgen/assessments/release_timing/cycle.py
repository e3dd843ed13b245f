"""The current release cycle and the one before, from the manifest or the release list."""

import datetime as dt
import itertools
from dataclasses import dataclass
from typing import Literal

from reportgen.assessments.shared.series import moment
from reportgen.assessments.shared.settings import Settings
from reportgen.manifest.questions import ReleaseTiming
from reportgen.releases.catalogue import Catalogue, Release
from reportgen.releases.scheme import Series
from reportgen.results.base import Moment, Range, Setting, Skipped
from reportgen.results.release_timing import Cycle
from reportgen.sources.history import History

Basis = Literal["manifest", "prerelease", "release", "data_start"]

_RECENT_CYCLES = 5


@dataclass(frozen=True)
class Cycles:
    """The current release cycle, and what is known of those before it."""

    history: History
    unit_days: float
    current: Cycle
    previous_start: float | None  # on the timeline, where it is known
    previous_days: Setting
    majors: Setting

    def time(self, day: float) -> float:
        """A day of the current cycle, on the history's timeline."""
        return self.current.start.time + day / self.unit_days

    def moment(self, day: float) -> Moment:
        return moment(self.history, self.time(day))


def find_cycles(history: History, settings: ReleaseTiming, unit_days: float) -> Cycles | Skipped:
    """Where the current cycle began, and how long the previous one took."""
    catalogue = history.releases
    majors, prereleases = _first_releases(catalogue)
    firsts, latest = list(majors.values()), next(reversed(majors), ())
    coming = [
        release
        for release in prereleases.values()
        if not firsts or _is_in_higher_series(release, firsts[-1], catalogue)
    ]

    def time_of(release: Release) -> float:
        assert release.date
        return history.timeline.time_of(release.date)

    # Both cycles are measured the same way: from pre-release, or from release to release.
    basis: Basis = "data_start"
    opener, before = None, None
    if coming and (latest in prereleases or len(firsts) < 2):
        basis, opener, before = "prerelease", coming[0], prereleases.get(latest)
    elif firsts:
        basis, opener, before = "release", firsts[-1], firsts[-2] if len(firsts) > 1 else None
    start = time_of(opener) if opener else 0.0
    found = (time_of(firsts[-1]) - time_of(before)) * unit_days if before else None
    if basis == "prerelease":
        pairs = [(prereleases[each], end) for each, end in majors.items() if each in prereleases]
    else:
        pairs = list(itertools.pairwise(firsts))
    lengths = [
        (time_of(end) - time_of(first)) * unit_days for first, end in pairs[-_RECENT_CYCLES:]
    ]

    if settings.cycle_start is not None:
        given = settings.cycle_start
        if isinstance(given, dt.date) and history.timeline.start is None:
            return Skipped(reason="release_timing.cycle_start is a date; set faults.start too.")
        time = history.timeline.time_of(given) if isinstance(given, dt.date) else given
        if time > history.span:
            return Skipped(
                reason="release_timing.cycle_start is after the end of the data; set it earlier."
            )
        basis, opener, start = "manifest", None, time

    elapsed = (history.span - start) * unit_days
    read = Settings("release_timing", settings).read
    meaning = "length of the previous cycle, in days"
    previous = read("previous_cycle_days", meaning, max(elapsed, 1.0), found or None)
    known = previous.source != "assumed" and basis != "data_start"
    due = start + previous.value / unit_days
    return Cycles(
        history,
        unit_days,
        current=Cycle(
            start=moment(history, start),
            basis=basis,
            release=opener.name if opener else None,
            elapsed_days=elapsed,
            previous_days=previous.value,
            recent_days=Range(low=min(lengths), high=max(lengths)) if len(lengths) > 1 else None,
            due=moment(history, due) if known else None,
            overdue=known and due < history.span,
        ),
        previous_start=time_of(before) if before and basis != "manifest" else None,
        previous_days=previous,
        majors=read("major_releases", "past major releases", 1, len(firsts) or None),
    )


def _is_in_higher_series(release: Release, other: Release, catalogue: Catalogue) -> bool:
    assert release.version and other.version
    series = catalogue.scheme.series
    return release.version > other.version and series(release.version) != series(other.version)


def _first_releases(catalogue: Catalogue) -> tuple[dict[Series, Release], dict[Series, Release]]:
    """Each new series' first release, and its first pre-release, in order of date.

    A release on an older branch, such as 1.9.5 after 2.0, starts no cycle.
    """
    majors: dict[Series, Release] = {}
    prereleases: dict[Series, Release] = {}
    newest: Series = ()
    for release in catalogue.entries if catalogue.scheme.numbered else ():
        if not (release.version and release.date):
            continue
        if newest and not _is_in_higher_series(release, majors[newest], catalogue):
            continue
        series = catalogue.scheme.series(release.version)
        if release.prerelease:
            prereleases.setdefault(series, release)
            continue
        # Two series released on one day, such as 3.8 with 4.2, end one cycle.
        if newest and majors[newest].date == release.date:
            del majors[newest]
        majors[series], newest = release, series
    return majors, prereleases
