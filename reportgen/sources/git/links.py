"""Which commits fix which tickets."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_

import numpy as np
import pandas as pd

from reportgen.sources.cells.date_formats import DAY
from reportgen.sources.commits import Link, Log
from reportgen.sources.git import messages

# A bare number is taken for a ticket's only if that closed this near the commit.
_NEAR_SECONDS = 3 * DAY
# A commit this long before the one that a ticket closed with was only a step towards the fix.
_LAST_STEP_SECONDS = 7 * DAY
# A forge closes an issue this soon after it merges the pull request that fixes it.
_MERGE_SECONDS = 3
_FEWEST_MERGES, _TIMES_CHANCE, _SHIFT_DAYS = 3, 10, (-2, -1, 1, 2)
_KEY = re.compile(r"(?<![A-Z0-9])(?=([A-Z][A-Z0-9_]{0,40}-\d+))")
# A hash or a version is taken whole, so that no number is read out of it.
_NUMBER = re.compile(r"\b[0-9A-F]{7,}\b|\d+(?:\.\d+)*")


def link_tickets(log: Log, frame: pd.DataFrame, origin: float, link: str | None) -> dict[int, Link]:
    """The commits of each fixed ticket that has any, by its row in `frame`.

    `origin` is the moment that the frame's days count from, and `link` a ticket's web address.
    """
    rows = np.flatnonzero(frame["fixed"]).tolist()
    opened, closed = (
        (origin + DAY * frame[name]).round().tolist() for name in ("opened", "closed")
    )
    ids, urls = frame["id"].tolist(), frame["url"].tolist()
    by_id = {ids[row].removeprefix("#").upper(): row for row in rows}
    named: dict[int, list[int]] = defaultdict(list)
    undone: dict[int, list[int]] = defaultdict(list)
    for at, commit in enumerate(log.commits):
        if not log.holders[at]:
            continue
        message = messages.unwrapped(commit.message)
        withdrawn = messages.undoes_by_name(message.partition("\n")[0])
        for ticket, place, certain in messages.references(message):
            # No commit can know of a ticket that was not yet open.
            if (row := by_id.get(ticket)) is None or commit.time < opened[row] - DAY:
                continue
            if ticket in withdrawn:
                if not commit.reverts:
                    undone[row].append(at)
                continue
            # Nor does taking a ticket's fix out fix it, wherever the message names the ticket.
            if set(commit.reverts) & set(named.get(row, ())) and messages.says_undo(commit.subject):
                continue
            home = (urls[row] or link or log.remote or "").lower()
            if (
                place
                and home
                and f"/{place.removeprefix('www.')}/" not in f"{home.replace('//www.', '//')}/"
            ):
                continue
            is_sure = certain and (home or not place)
            if is_sure or abs(commit.time - closed[row]) <= _NEAR_SECONDS:
                named[row].append(at)
    closers = frame["closer"].tolist()
    position = {commit.hash: at for at, commit in enumerate(log.commits) if log.holders[at]}
    for row in rows:
        if closers[row] in position:
            named[row].append(position[closers[row]])
    for row, at in _merged_as_closed(log, {row: closed[row] for row in rows}).items():
        if not (row in named and _is_shipping(log, named[row])):
            named[row].append(at)
    return {row: _link(log, found, undone[row], closed[row]) for row, found in named.items()}


def commits_telling_of(log: Log, ids: Iterable[str], fixes: Iterable[str]) -> frozenset[str]:
    """The hashes of the commits that may tell of some tickets, given those known to fix them.

    A mere mention counts, as do copies and reverts, which repeat a subject.
    """
    names = {name.removeprefix("#").upper() for name in ids}
    found = set(fixes)
    for commit in log.commits:
        text = commit.message.upper()
        repeats = commit.reverts if commit.original is None else (*commit.reverts, commit.original)
        if any(log.commits[at].hash in found for at in repeats) or not names.isdisjoint(
            _KEY.findall(text) + _NUMBER.findall(text)
        ):
            found.add(commit.hash)
    return frozenset(found)


def _is_shipping(log: Log, commits: list[int]) -> bool:
    """Whether any of these commits is in a tag or HEAD, and not only on some other branch."""
    return any(log.holders[at] & ((2 << log.head) - 1) for at in commits)


def _merged_as_closed(log: Log, closed: dict[int, float]) -> dict[int, int]:
    """The commit made just before each ticket closed, if that happens far more than by chance."""
    held = (at for at, tips in enumerate(log.holders) if tips)
    by_time = sorted(held, key=lambda at: log.commits[at].time)
    times = [log.commits[at].time for at in by_time]
    timed = {row: moment for row, moment in closed.items() if moment % DAY > 0}  # NaN is not

    def matches(shift: float) -> dict[int, int]:
        last = {row: bisect_right(times, moment + shift) - 1 for row, moment in timed.items()}
        return {
            row: by_time[at]
            for row, at in last.items()
            if at >= 0 and timed[row] + shift - times[at] <= _MERGE_SECONDS
        }

    found = matches(0)
    if len(found) < _FEWEST_MERGES:
        return {}
    chance = np.mean([len(matches(days * DAY)) for days in _SHIFT_DAYS])
    return found if len(found) >= _TIMES_CHANCE * chance else {}


def _link(log: Log, named: list[int], undone: list[int], closed: float) -> Link:
    def in_effect(at: int) -> int:
        """A merge stands only while the work that it brought does."""
        if len(log.commits[at].parents) < 2 or not (merged := log.merged_by(at)):
            return log.in_effect[at]
        work = set(merged).intersection(named) or merged
        return log.in_effect[at] & reduce(or_, (log.in_effect[each] for each in work))

    def standing(commits: list[int]) -> int:
        tips = 0
        for at in sorted((*commits, *undone)):
            tips = tips & ~log.in_effect[at] if at in undone else tips | in_effect(at)
        return tips

    every = sorted({copy for at in named for copy in log.copies(at) if log.holders[copy]})
    commits = _without_earlier_steps(log, every, closed) if len(every) > 1 else every
    holders = standing(commits)
    return Link(
        commits=commits,
        holders=holders,
        partial=holders if commits == every else standing(every),
        time=min(log.commits[at].time for at in commits),
        on_trunk=any(log.holders[at] >> log.trunk & 1 for at in commits),
    )


def _without_earlier_steps(log: Log, commits: Sequence[int], closed: float) -> list[int]:
    """Leaves out a test or a first try, where what closed the ticket came later on its line."""
    closing = [
        at
        for at in commits
        if -DAY <= closed - log.commits[at].time <= _LAST_STEP_SECONDS
        and len(log.commits[at].parents) < 2
        and log.commits[at].original is None
        and log.in_effect[at]
    ]
    early = {
        copy
        for last in closing
        for at in commits
        if log.commits[last].time - log.commits[at].time > _LAST_STEP_SECONDS
        and log.holders[at] & log.holders[last] == log.holders[last]
        and last not in log.copies(at)
        for copy in log.copies(at)
    }
    return [at for at in commits if at not in early]
