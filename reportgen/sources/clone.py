"""A clone as a source: its last day, its fixes, and when each commit reached the main line."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from reportgen.dependencies.known import KnownPackage
from reportgen.errors import InputError
from reportgen.manifest.schema import Project
from reportgen.sources import limits
from reportgen.sources.cells.date_formats import DAY
from reportgen.sources.cells.dates import day_of, seconds_at
from reportgen.sources.commits import Log
from reportgen.sources.fix_history import Fix
from reportgen.sources.history import Accounting, History, Tickets
from reportgen.sources.releases.known import known_releases
from reportgen.sources.releases.own import OwnReleases
from reportgen.timeline import Timeline
from reportgen.wording import one_line

if TYPE_CHECKING:
    from reportgen.sources.git.diffs import Store

# A date is wrong if it is so far before the median of the last so many.
_SLACK_DAYS, _NEIGHBOURS = 7, 21


@dataclass(frozen=True)
class Tracing:
    """How to trace fixes to their origins. Neither field changes the result."""

    store: "Store | None" = None
    progress: Callable[[int, int], None] | None = None  # commits read, and commits to read


def clone_history(
    project: Project,
    own: OwnReleases,
    package: KnownPackage | None,
    as_of: dt.date | None,
    today: dt.date | None,
) -> History:
    """The history of a project that has no fault data, still without its fixes.

    It ends on `as_of`, or else on the day of its last commit or release.
    """
    repository = project.locate(project.manifest.releases.git or "")
    if own.log is None:
        raise InputError(repository, "it has no commits", "Name a clone that has some.")
    if as_of and as_of > limits.LAST_DAY:
        cause = f"as_of is {as_of}, after the year {limits.LAST_DAY.year}"
        raise InputError(repository, cause, "Correct the year.")
    log = own.log.until(seconds_at(as_of) + DAY) if as_of else own.log
    landed = landing_times(log, today)
    if not landed:
        cause = f"its main line has no commit dated up to {as_of or today or limits.LAST_DAY}"
        raise InputError(repository, cause, "Choose a later date.")
    limit = as_of or today or limits.LAST_DAY
    released = (each.date for each in own.releases if each.date and each.date <= limit)
    until = max([day_of(max(landed.values())), *released])
    day, timeline = as_of or until, Timeline("day", day_of(min(landed.values())))
    digits = project.manifest.release_timing.major_digits
    releases, notices = known_releases(own.releases, package, digits, timeline, day, own.naming)
    span = timeline.time_of(day) + 1
    return History(
        faults=None,
        timeline=timeline,
        span=span,
        openings_span=span,
        as_of=day,
        data_until=until,
        accounting=Accounting(
            one_line(repository.resolve().name), "a git repository", 0, 0, {}, {}
        ),
        known_releases=releases,
        notices=(*own.notices, *notices),
        log=log,
        landed=landed,
    )


def with_fixes(
    history: History, project: Project, today: dt.date | None, tracing: Tracing | None
) -> History:
    """`history` with the fixes of its clone, if it has one. With no `tracing`, none is blamed."""
    log, faults, manifest = history.log, history.faults, project.manifest
    if log is None or history.as_of is None or (log.shallow and faults is not None):
        return history
    if not (landed := history.landed or landing_times(log, today)):
        return history
    from reportgen.sources.git.fixes import read_fixes  # slow to load, and only for a clone

    ids = faults.frame["id"].tolist() if isinstance(faults, Tickets) else []
    fixes = read_fixes(
        project.locate(manifest.releases.git or ""),
        log,
        manifest.commits,
        {ids[row]: link for row, link in history.links.items()},
        trace=tracing is not None,
        store=tracing.store if tracing else None,
        progress=tracing.progress if tracing else None,
    )

    def publishable(fix: Fix) -> Fix:
        if fix.commit in history.withheld:
            return replace(fix, subject="", scope="")
        return fix if manifest.show_titles else replace(fix, subject="")

    fixes = replace(fixes, fixes=tuple(map(publishable, fixes.fixes)))
    accounting, notices = history.accounting, history.notices
    if faults is None:
        others = {"not a fix to the product's code": fixes.commits - len(fixes.fixes)}
        accounting = replace(
            accounting, rows=fixes.commits, counted=len(fixes.fixes), excluded=others
        )
        # This says that the commits go unused, which holds only beside tickets.
        notices = tuple(each for each in notices if each.code != "shallow-clone")
    return replace(
        history,
        fixes=fixes,
        landed=landed,
        accounting=accounting,
        notices=(*fixes.notices, *notices),
    )


def landing_times(log: Log, today: dt.date | None) -> dict[str, int]:
    """When each commit reached the main line, in seconds since 1970, by its hash.

    For one that was merged, that is the merge's time, as it would be had it been squashed. A date
    that is impossible, or out of step with its neighbours, gives way to theirs. A commit keeps its
    own date if it was released from a branch that was merged only later.
    """
    line = log.trunk_line
    times = np.array([min(log.commits[at].time, 2**62) for at in line], np.int64)
    last = seconds_at(today or limits.LAST_DAY) + 2 * DAY  # a day's grace for time zones
    if (times[-_NEIGHBOURS:] >= last).sum() > _NEIGHBOURS / 2:  # then it is `today` that is early
        last = seconds_at(limits.LAST_DAY)
    possible = np.flatnonzero((times >= seconds_at(limits.FIRST_DAY)) & (times < last))
    if not len(possible):
        return {}
    # No commit is later than the next, so one that is far too early would drag all others back.
    padded = np.pad(times[possible], (_NEIGHBOURS - 1, 0), "edge")
    usual = np.median(np.lib.stride_tricks.sliding_window_view(padded, _NEIGHBOURS), axis=1)
    possible = possible[times[possible] >= usual - _SLACK_DAYS * DAY]
    before = np.searchsorted(possible, np.arange(len(line)), side="right") - 1
    steady = np.minimum.accumulate(times[possible[np.maximum(before, 0)]][::-1])[::-1]
    landed: dict[str, int] = {}
    for tip, time in zip(line, steady.tolist(), strict=True):
        waiting = [tip]
        while waiting:
            commit = log.commits[waiting.pop()]
            if commit.hash not in landed:
                landed[commit.hash] = time
                waiting += commit.parents
    seen = set(line)
    for at in (tag.commit for tag in log.tags):
        while at is not None and at not in seen:
            seen.add(at)
            commit = log.commits[at]
            if commit.hash in landed and commit.time >= steady[0]:
                landed[commit.hash] = min(landed[commit.hash], commit.time)
            at = next(iter(commit.parents), None)
    return landed
