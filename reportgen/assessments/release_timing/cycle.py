"""The current release cycle and the one before, from the manifest or the release list."""

import datetime as dt
import itertools
from dataclasses import dataclass
from typing import Literal

from reportgen.assessments.shared.series import moment
from reportgen.assessments.shared.settings import setting
from reportgen.assessments.shared.version_series import Series, numbering_of
from reportgen.manifest.questions import ReleaseTiming
from reportgen.results.base import Range, Setting, Skipped
from reportgen.results.release_timing import Cycle
from reportgen.sources.history import History

Basis = Literal["manifest", "prerelease", "release", "data_start"]

_RECENT_CYCLES = 5


@dataclass(frozen=True)
class Cycles:
    """The current release cycle, and what is known of those before it."""

    current: Cycle
    previous_start: float | None  # on the timeline, where it is known
    previous_days: Setting
    majors: Setting


@dataclass(frozen=True)
class _Mark:
    name: str
    time: float


def find_cycles(history: History, settings: ReleaseTiming, unit_days: float) -> Cycles | Skipped:
    """Where the current cycle began, and how long the previous one took."""
    majors, previews = _majors(history, settings.major_digits)
    marks, latest = list(majors.values()), max(majors, default=())
    coming = [mark for series, mark in previews.items() if series > latest]
    # Both cycles are measured the same way: from pre-release, or from release to release.
    basis: Basis = "data_start"
    start, before = _Mark("", 0.0), None
    if coming and (latest in previews or len(marks) < 2):
        basis, start, before = "prerelease", coming[0], previews.get(latest)
    elif marks:
        basis, start, before = "release", marks[-1], marks[-2] if len(marks) > 1 else None
    found = (marks[-1].time - before.time) * unit_days if before else None
    if basis == "prerelease":
        pairs = [(previews[series], end) for series, end in majors.items() if series in previews]
    else:
        pairs = list(itertools.pairwise(marks))
    lengths = [(end.time - first.time) * unit_days for first, end in pairs[-_RECENT_CYCLES:]]

    if settings.cycle_start is not None:
        given = settings.cycle_start
        if isinstance(given, dt.date) and history.timeline.start is None:
            return Skipped(reason="release_timing.cycle_start is a date; set faults.start too.")
        time = history.timeline.time_of(given) if isinstance(given, dt.date) else given
        if time > history.span:
            return Skipped(
                reason="release_timing.cycle_start is after the end of the data; set it earlier."
            )
        basis, start = "manifest", _Mark("", time)

    elapsed = (history.span - start.time) * unit_days
    previous = setting(
        "release_timing.previous_cycle_days",
        "length of the previous cycle, in days",
        settings.previous_cycle_days,
        max(elapsed, 1.0),
        found or None,
    )
    known = previous.source != "assumed" and basis != "data_start"
    due = start.time + previous.value / unit_days
    return Cycles(
        current=Cycle(
            start=moment(history, start.time),
            basis=basis,
            release=start.name or None,
            elapsed_days=elapsed,
            previous_days=previous.value,
            recent_days=Range(low=min(lengths), high=max(lengths)) if len(lengths) > 1 else None,
            due=moment(history, due) if known else None,
            overdue=known and due < history.span,
        ),
        previous_start=before.time if before and basis != "manifest" else None,
        previous_days=previous,
        majors=setting(
            "release_timing.major_releases",
            "past major releases",
            settings.major_releases,
            1,
            len(marks) or None,
        ),
    )


def _majors(
    history: History, digits: int | None
) -> tuple[dict[Series, _Mark], dict[Series, _Mark]]:
    """Each new series' first release, and its first pre-release, in order of date.

    A release on an older branch, such as 1.9.5 after 2.0, starts no cycle.
    """
    majors: dict[Series, _Mark] = {}
    previews: dict[Series, _Mark] = {}
    if history.timeline.start is None:
        return majors, previews
    newest: Series = ()
    numbering = numbering_of(history.releases, digits)
    for release in history.releases:
        series = numbering.series(release.version) if release.version else ()
        if release.date is None or series <= newest:
            continue
        mark = _Mark(release.name, history.timeline.time_of(release.date))
        if release.prerelease:
            previews.setdefault(series, mark)
            continue
        # Two series released on one day, such as 3.8 with 4.2, end one cycle.
        if newest and majors[newest].time == mark.time:
            del majors[newest]
        majors[series], newest = mark, series
    return majors, previews
