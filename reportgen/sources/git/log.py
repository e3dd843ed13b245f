"""Reading a clone's commits into a `Log`, with their cherry-picks and reverts found."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from reportgen import git
from reportgen.releases.versions import parse_version
from reportgen.sources.commits import Commit, Log, Tip
from reportgen.sources.git import messages

_TRUNK_NAMES = ("develop", "development", "dev", "main", "master", "trunk")
_MAINTENANCE = re.compile(
    r"stable|maint|release|hotfix|support|lts|\d+[._]\d+|\d\.x", re.IGNORECASE
)
# A develop branch that has been still for longer than this behind HEAD is no longer in use.
_STALE_SECONDS = 90 * 86400


def read_log(
    repository: Path, state: git.State, tags: Sequence[git.Ref], branch: str | None = None
) -> Log | None:
    """The commits behind `tags`, HEAD and the long-lived branches; None if there are none.

    `branch` is the trunk, if the manifest names one of the clone's.
    """
    lasting = [
        each
        for each in state.branches
        if each.name in (*_TRUNK_NAMES, branch)
        or _MAINTENANCE.match(each.name.removeprefix("branch-").lstrip("v"))
    ]
    head = state.head or next(iter([*lasting, *tags[::-1]]), None)
    if head is None:
        return None
    refs = [*tags, head, *lasting]
    commits: list[Commit] = []
    position: dict[str, int] = {}
    for name, parents, author_time, time, message in git.commits(repository, refs):
        position[name] = len(commits)
        known = tuple(position[each] for each in parents if each in position)
        commits.append(Commit(name, known, author_time, time, message))
    tips = tuple(Tip(ref.name, position[ref.commit]) for ref in refs)
    names = [each.name for each in (head, *lasting)]
    trunk = len(tags) + (names.index(branch) if branch else _trunk([head, *lasting]))
    log = Log(commits, tips[: len(tags)], tips[len(tags) :], trunk, state.shallow, state.remote)
    if not branch and _is_released_from_head(log):
        log = replace(log, trunk=log.head)
    # In place, since relations change nothing that the log has worked out so far.
    commits[:] = _with_relations(log)
    return log


def _trunk(branches: list[git.Ref]) -> int:
    """HEAD, unless a develop branch is in use, or HEAD is detached or on a maintenance branch."""
    head = branches[0]
    is_aside = head.name == "HEAD" or _MAINTENANCE.search(head.name)
    for name in _TRUNK_NAMES if is_aside else _TRUNK_NAMES[:3]:
        for at, branch in enumerate(branches):
            if branch.name == name and branch.commit_time > head.commit_time - _STALE_SECONDS:
                return at
    return 0


def _is_released_from_head(log: Log) -> bool:
    """Whether HEAD, though named like "v1.x", has had several series that the trunk lacks."""
    if log.branches[0].name == "HEAD" or not _MAINTENANCE.search(log.branches[0].name):
        return False
    tips = ((tag.name, log.holders[tag.commit]) for tag in log.tags if tag.commit is not None)
    ahead = [parse_version(name) for name, has in tips if has >> log.head & ~(has >> log.trunk) & 1]
    return len({each.numbers[:2] for each in ahead if each and not each.prerelease}) > 1


def _with_relations(log: Log) -> list[Commit]:
    commits = list(log.commits)
    finder = _Finder(log)
    for at, (original, *more) in _originals(log, finder).items():
        if more:
            commits[at] = commits[at]._replace(bundles=(original, *more))
        else:
            commits[at] = commits[at]._replace(original=original)
    for at, commit in enumerate(commits):
        if (undone := messages.reverted_by(commit.message)) and len(commit.parents) < 2:
            targets = finder.undone(undone, at)
            merged = (each for target in targets for each in log.merged_by(target))
            commits[at] = commit._replace(reverts=(*targets, *merged))
    return commits


class _Finder:
    """Finds the commits that a message refers to."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self.titles = [messages.title_of(commit.subject) for commit in log.commits]
        self._by_title: dict[str | int, list[int]] = {}  # and by pull request
        for at, title in enumerate(self.titles):
            self._by_title.setdefault(title.text, []).append(at)
            if title.pull_requests:
                self._by_title.setdefault(title.pull_requests[-1], []).append(at)

    def picked(self, at: int) -> set[int]:
        """By trailer or pull request; or if labelled as a backport, the one with its subject."""
        commit, title = self._log.commits[at], self.titles[at]
        found = {*map(self._log.with_hash, messages.picked_from(commit.message))}
        for number in messages.picked_requests(commit.subject):
            found.update(self._by_title.get(number, ())[:1])
        if not found and title.labelled:
            alike = [each for each in self._by_title[title.text] if not self.titles[each].labelled]
            found.update(alike if len(alike) == 1 else ())
        return {each for each in found if each is not None}

    def undone(self, undone: messages.Undone, before: int) -> list[int]:
        """By hash or pull request, or else the last commit with the quoted subject."""

        def last(key: str | int) -> int | None:
            return max((at for at in self._by_title.get(key, ()) if at < before), default=None)

        title = messages.title_of(undone.subject)
        for found in (
            map(self._log.with_hash, undone.hashes),
            map(last, undone.pull_requests),
            map(last, title.pull_requests[-1:]),
            map(last, filter(None, [title.text])),
        ):
            if targets := [at for at in found if at is not None]:
                return targets
        return []


def _originals(log: Log, finder: _Finder) -> dict[int, list[int]]:
    """Each copy's originals: of the commits that make one change, the first on the trunk.

    One names the other, or they share a subject with its author's time or, where a
    forge has squashed them anew, with its first pull request.
    """
    commits, leader = log.commits, dict[int, int]()

    def root(at: int) -> int:
        while at in leader:
            at = leader[at]
        return at

    def precedence(at: int) -> tuple[bool, int, int]:
        return not log.holders[at] >> log.trunk & 1, commits[at].time, at

    first: dict[tuple[str, int], int] = {}
    picked = {at: finder.picked(at) for at, each in enumerate(commits) if len(each.parents) < 2}
    bundles = {}
    # Several trailers are a copy of a copy, or a bundle. The simple cases tell which.
    for at in sorted(picked, key=lambda at: max(len(picked[at]), 1)):
        twins = set(map(root, picked[at]))
        if len(twins) > 1:
            bundles[at] = twins
            continue
        title = finder.titles[at]
        marks = commits[at].author_time, *(-number for number in title.pull_requests[:1])
        for twin in twins.union(first.setdefault((title.text, mark), at) for mark in marks):
            if twin != at and root(twin) != root(at):
                original, copy = sorted((root(twin), root(at)), key=precedence)
                leader[copy] = original
    return {at: [root(at)] for at in leader} | {
        at: sorted(set(map(root, twins))) for at, twins in bundles.items()
    }
