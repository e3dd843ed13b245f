"""A clone's commits as records, each with the tags and branches that hold it."""

import heapq
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple


class Commit(NamedTuple):
    """One commit. It refers to others by their positions in the log."""

    hash: str
    parents: tuple[int, ...]
    author_time: int  # seconds since 1970
    time: int  # when it was committed
    message: str
    original: int | None = None  # the commit that it is a cherry-pick or backport of
    reverts: tuple[int, ...] = ()  # for a merge's revert, also the commits that were merged
    bundles: tuple[int, ...] = ()  # the originals, where it is several cherry-picks squashed

    @property
    def subject(self) -> str:
        return self.message.partition("\n")[0]


class Tip(NamedTuple):
    """A tag or a branch."""

    name: str
    commit: int | None  # None where the log is cut before its first commit


@dataclass(frozen=True)
class Link:
    """The commits that fix one ticket."""

    commits: list[int]  # positions in the log, with their cherry-picks
    holders: int  # the tips in which the fix stands: none, if it was reverted everywhere
    partial: int  # those, and the tips that have only an earlier step towards it
    time: int  # of the first of them
    on_trunk: bool  # False: it was made on other branches only, as far as the messages show


@dataclass(frozen=True, eq=False)
class Log:
    """The commits behind the project's release tags, HEAD and its long-lived branches.

    Parents come before their children. A set of tips is an integer with a bit for each of `tips`.
    """

    commits: Sequence[Commit]
    tags: tuple[Tip, ...]  # of the project's own releases and pre-releases
    branches: tuple[Tip, ...]  # HEAD first
    trunk: int  # the position among `tips` of the branch that new work goes to
    shallow: bool = False
    remote: str | None = None  # the web address of its origin

    @property
    def tips(self) -> tuple[Tip, ...]:
        return self.tags + self.branches

    @property
    def head(self) -> int:
        """HEAD's position among `tips`."""
        return len(self.tags)

    @cached_property
    def holders(self) -> list[int]:
        """For each commit, the tips that contain it. None does, if the log is cut before it."""
        found = [0] * len(self.commits)
        for position, tip in enumerate(self.tips):
            if tip.commit is not None:
                found[tip.commit] |= 1 << position
        for at in reversed(range(len(found))):
            tips = found[at]
            for parent in self.commits[at].parents:
                # Sharing one integer along a line of commits keeps thousands of tags cheap.
                found[parent] = found[parent] | tips if found[parent] else tips
        return found

    @cached_property
    def in_effect(self) -> list[int]:
        """For each commit, the tips that contain it and no standing revert of it or of a copy."""
        found = list(self.holders)
        for at in reversed(range(len(found))):
            for target in self.commits[at].reverts:
                for copy in self.copies(target):
                    if copy < at:  # one that is picked again after the revert stands
                        found[copy] &= ~found[at]
        return found

    def with_hash(self, prefix: str) -> int | None:
        """The one commit whose hash begins so."""
        first = bisect_left(self._by_hash, prefix, key=lambda at: self.commits[at].hash)
        near = self._by_hash[first : first + 2]
        found = [at for at in near if self.commits[at].hash.startswith(prefix)]
        return found[0] if len(found) == 1 else None

    def copies(self, at: int) -> list[int]:
        """A commit's original and all of its cherry-picks, itself among them."""
        original = self.commits[at].original
        return self._copies.get(at if original is None else original, [at])

    def reach(self, at: int) -> int:
        """The tips that contain a commit or any copy of it."""
        return reduce(or_, (self.holders[copy] for copy in self.copies(at)))

    def standing(self, at: int) -> int:
        """The tips in which a commit or any copy of it is in effect."""
        return reduce(or_, (self.in_effect[copy] for copy in self.copies(at)))

    def merged_by(self, merge: int) -> list[int]:
        """The commits that a merge brought to its first parent's line."""
        first, *others = self.commits[merge].parents or (0,)
        is_new = dict.fromkeys(others, True) | {first: False}
        queue, waiting, found = [-at for at in is_new], sum(is_new.values()), []
        heapq.heapify(queue)
        # Newest first, so every child of a commit has marked it before its turn.
        while waiting:
            at = -heapq.heappop(queue)
            if is_new[at]:
                found.append(at)
                waiting -= 1
            for parent in self.commits[at].parents:
                if parent not in is_new:
                    heapq.heappush(queue, -parent)
                was_new = is_new.get(parent)
                is_new[parent] = is_new[at] and was_new is not False
                waiting += is_new[parent] - bool(was_new)
        return found

    @cached_property
    def trunk_line(self) -> list[int]:
        """The commits that the trunk has pointed at, oldest first."""
        line, at = [], self.tips[self.trunk].commit
        while at is not None:
            line.append(at)
            at = next(iter(self.commits[at].parents), None)
        return line[::-1]

    def until(self, moment: float) -> "Log":
        """The log with each tip moved back to where it stood before `moment`.

        Positions stay as they are, and later commits are held by nothing.
        """
        last: list[int | None] = []
        for at, commit in enumerate(self.commits):
            before = last[commit.parents[0]] if commit.parents else None
            last.append(at if commit.time < moment else before)
        tips = tuple(Tip(name, None if at is None else last[at]) for name, at in self.tips)
        if tips == self.tips:
            return self
        return replace(self, tags=tips[: self.head], branches=tips[self.head :])

    @cached_property
    def _by_hash(self) -> list[int]:
        return sorted(range(len(self.commits)), key=lambda at: self.commits[at].hash)

    @cached_property
    def _copies(self) -> dict[int, list[int]]:
        groups: dict[int, list[int]] = {}
        for at, commit in enumerate(self.commits):
            for original in commit.bundles if commit.original is None else [commit.original]:
                groups.setdefault(original, [original]).append(at)
        return groups
