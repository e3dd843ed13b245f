"""Which releases hold a commit: by their tags, or for those with none, by their branches."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import compress

import numpy as np

from reportgen.models.data import Flags, Floats, Indices
from reportgen.releases.catalogue import Catalogue
from reportgen.sources.commits import Log
from reportgen.sources.history import History

_SAYS_COPY = re.compile(r"back.?port|cherry.?pick", re.IGNORECASE)


class Branches:
    """A catalogue's releases among a log's tags and branches."""

    def __init__(self, history: History, log: Log, catalogue: Catalogue) -> None:
        self._history, self.log, self._catalogue = history, log, catalogue
        versions = [catalogue.scheme.exact(tag.name) for tag in log.tags]
        self._finals = {v: tip for tip, v in enumerate(versions) if v and not v.prerelease}
        # A pre-release under review stands for its final release, so the name comes first.
        by_name = {tag.name: tip for tip, tag in enumerate(log.tags)}
        self.tags = [
            by_name.get(name, self._finals.get(version))
            for version, name in zip(catalogue.versions, catalogue.names, strict=True)
        ]

    @cached_property
    def times(self) -> Floats:
        """When each commit of the log was made, on the history's timeline."""
        return self._history.time_at(np.array([commit.time for commit in self.log.commits], float))

    @cached_property
    def on_trunk(self) -> Flags:
        return np.array([tips >> self.log.trunk & 1 for tips in self.log.holders], bool)

    def holding(self, holders: Sequence[int], times: Floats) -> Callable[[int], Flags]:
        """For a release, which of some commits it holds, given their tips and their times.

        One with no tag holds what the last tag before it does, and what its branch had by its date.
        """
        distinct = {tips: code for code, tips in enumerate(dict.fromkeys(holders))}
        codes = np.array([distinct[tips] for tips in holders], np.intp)
        width = len(self.log.tips) // 8 + 1
        packed = b"".join(tips.to_bytes(width, "little") for tips in distinct)
        table = np.frombuffer(packed, np.uint8).reshape(-1, width)

        def in_tip(tip: int | None) -> Flags:
            if tip is None:
                return np.zeros(len(codes), bool)
            return (table[:, tip // 8] >> tip % 8 & 1).astype(bool)[codes]

        def held(at: int) -> Flags:
            if self.tags[at] is not None:
                return in_tip(self.tags[at])
            before, catalogue = self._tag_before(at), self._catalogue
            in_time = np.floor(times) <= catalogue.times[at]
            return in_tip(before) | (in_tip(self._continuation(at, before)) & in_time)

        return held

    def having(self, commits: Sequence[tuple[str, int]]) -> Callable[[int], Flags]:
        """`holding`, for commits of the main line, each given by its hash and its tips."""
        landed = np.array([self._history.landed[commit] for commit, _ in commits])
        return self.holding([tips for _, tips in commits], self._history.time_at(landed))

    @cached_property
    def changes(self) -> Callable[[int], Flags]:
        """For a release, the commits of the log whose change it has, as they are or as a copy."""
        tips = [self.log.standing(at) for at in range(len(self.log.commits))]
        return self.holding(tips, self.times)

    def added(self, start: int, end: int) -> Flags:
        """The commits whose change release `end` has and release `start` lacks."""
        return self.changes(end) & ~self.changes(start)

    @cached_property
    def breaking(self) -> list[int]:
        """The commits marked as breaking, newest first. If none is, finding none says nothing."""
        from reportgen.sources.git import fix_wording  # slow to load, and only for a clone

        return [
            at
            for at, commit in enumerate(self.log.commits)
            if commit.original is None and ("!:" in commit.message or "BREAKING" in commit.message)
            if fix_wording.is_breaking(fix_wording.parse_subject(commit.subject), commit.message)
        ][::-1]

    def fixes_off_trunk(self, commits: Flags) -> list[int]:
        """Of these commits, those worded as fixes that the trunk has in no form, newest first."""
        from reportgen.sources.git import fix_wording, messages

        log, on_trunk, found = self.log, self.on_trunk, []
        if not (off_trunk := np.flatnonzero(commits & ~on_trunk).tolist()):
            return []
        titles = {messages.title_of(each.subject).text for each in compress(log.commits, on_trunk)}
        for at in reversed(off_trunk):
            commit = log.commits[at]
            title = messages.title_of(commit.subject)
            subject = fix_wording.parse_subject(commit.subject)
            is_copy = commit.original is not None or _SAYS_COPY.search(commit.message)
            if is_copy or title.text in titles or title.pull_requests[1:] or commit.parents[1:]:
                continue
            is_fix = fix_wording.is_worded_as_fix(subject, commit.message)
            if is_fix and not fix_wording.is_upkeep(subject):
                found.append(at)
        return found

    def could_hold(self, closed: Floats) -> Callable[[int], Flags] | None:
        """For a release, whether its branch had the trunk's work up to each of these times.

        None where releases are not cut from the trunk, so that this says nothing.
        """
        log = self.log
        line = log.trunk_line
        # One wrong date must not hide the commits after it.
        times = np.minimum.accumulate(self.times[line][::-1])[::-1]
        newest = max(at for at, tip in enumerate(self.tags) if tip is not None)
        earlier: Indices = np.flatnonzero(times < self._catalogue.times[newest])
        cut_from = sum(log.holders[line[at]] >> (self.tags[newest] or 0) & 1 for at in earlier)
        if not line or 2 * cut_from < len(earlier):
            return None
        last = np.maximum(np.searchsorted(times, closed, side="right") - 1, 0)
        return self.holding([log.holders[line[at]] for at in last], times[last])

    def _tag_before(self, at: int) -> int | None:
        before = self._catalogue.previous(at)
        while before is not None and self.tags[before] is None:
            before = self._catalogue.previous(before)
        return None if before is None else self.tags[before]

    def _continuation(self, at: int, before: int | None) -> int | None:
        """The tip that an untagged release lies behind: a later tag on its line, or a branch."""
        catalogue, log = self._catalogue, self.log
        higher = min((each for each in self._finals if each > catalogue.versions[at]), default=None)
        if higher and catalogue.scheme.series(higher) == catalogue.series[at]:
            return self._finals[higher]
        series = re.escape(catalogue.series_name(at)).replace(r"\.", "[._-]")
        for tip, branch in enumerate(log.branches, log.head):
            if re.search(rf"(?<![\d.]){series}(?:\.[x0])?(?![\d.])", branch.name):
                return tip
        if higher is None:
            # Where HEAD only ever points at releases, a new series comes from the trunk.
            is_parked = any(tag.commit == log.branches[0].commit for tag in log.tags)
            return log.trunk if is_parked and catalogue.opens_series(at) else log.head
        if at in catalogue.on_main_line:
            return self._finals[higher]
        return None if before is None else self._branch_from(before, self._finals[higher])

    def _branch_from(self, tag: int, higher: int) -> int | None:
        """A branch that goes on from `tag`, without most of what the `higher` tag added to it."""
        log, fork = self.log, self.log.tags[tag].commit
        added = {tips: n for tips, n in self._sets.items() if tips >> higher & ~(tips >> tag) & 1}
        for tip in range(log.head, len(log.tips)):
            shared = sum(n for tips, n in added.items() if tips >> tip & 1)
            if (
                fork is not None
                and log.holders[fork] >> tip & 1
                and 2 * shared < sum(added.values())
            ):
                return tip
        return None

    @cached_property
    def _sets(self) -> Counter[int]:
        """How many commits each set of tips holds."""
        return Counter(self.log.holders)


def branches_of(history: History, catalogue: Catalogue) -> Branches | None:
    """None unless the commits can say anything of these releases."""
    if history.log is None or history.log.shallow:
        return None
    branches = Branches(history, history.log, catalogue)
    return branches if any(tip is not None for tip in branches.tags) else None
