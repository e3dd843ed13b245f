"""Which commits wrote the lines that a fix changes, found by replaying edits in memory.

Every line that was ever added has a number: its version's, then its index among the lines that
the version added. A file's version is an array of these, worked out when a fix asks for it.
"""

import json
from array import array
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from reportgen.sources.git.patches import NO_BLOB, Edit, Script

# What wrote the lines from before a shallow clone's history, or of a file that was not read.
UNKNOWN = ""
_LINE_BITS = 24
_KEPT_EVERY = 8  # versions of a file; those between are replayed again, to save memory
_NEAR = 12  # lines on either side of a hunk
_MOST_LINES = 200  # of one hunk; a longer one is sampled

# A line's vote for the commit that wrote it. docs/methods/origins.md says how these were chosen.
_CHANGED = 1.0
_MOVED = 0.5
_REPLACED = 0.25  # what a changed line had itself replaced: a refactoring may have taken it over
_BESIDE = 0.2  # the nearest line of code on either side of a hunk
_FURTHER = 0.1  # the n-th nearest has this over n


class Suspect(NamedTuple):
    """A commit that wrote lines in or near a fix."""

    commit: str
    votes: float
    direct: bool  # it wrote a line that the fix changes, or one beside lines that it only adds


@dataclass(slots=True, eq=False)
class _Version:
    """A file as one commit left it."""

    number: int  # from 1; a line numbered 0 is of unknown origin
    commit: str
    edit: Edit
    parents: list["_Version | None"]  # None if unknown, or if the file is new
    siblings: dict[str, "_Version"]  # all that the commit made, by path
    depth: int
    whole: bool  # its every line is of known origin
    lines: "array[int] | None" = None


class Replay:
    """The owners of lines throughout a history, but for the commits `ignored`."""

    def __init__(self, ignored: Collection[str], is_ancestor: Callable[[str, str], bool]) -> None:
        self._ignored, self._is_ancestor = ignored, is_ancestor
        self._versions: list[_Version] = []
        self._by_commit: dict[str, dict[str, _Version]] = {}
        self._by_blob: dict[str, list[_Version]] = {}
        self._script = lru_cache(2**15)(self._script_of)
        self._source = lru_cache(2**16)(self._source_of)
        self._lines = lru_cache(256)(self._lines_of)

    def add(self, commit: str, edits: Iterable[Edit]) -> None:
        """Take in a commit, after its parents."""
        made = self._by_commit.setdefault(commit, {})
        for edit in edits:
            if edit.script and edit.blob:
                path = edit.former_path or edit.path
                parents = [self._version_of(blob, path, commit) for blob in edit.parent_blobs]
                depth = parents[0].depth + 1 if parents[0] else 0
                whole = parents[0].whole if parents[0] else edit.parent_blobs[0] == NO_BLOB
                number = len(self._versions) + 1
                made[edit.path] = _Version(number, commit, edit, parents, made, depth, whole)
                self._versions.append(made[edit.path])
        for version in made.values():
            if version.edit.blob != NO_BLOB:
                self._by_blob.setdefault(version.edit.blob, []).append(version)

    def suspects(self, commit: str) -> list[Suspect]:
        """The commits that wrote the code in and around this one's changes."""
        versions = [v for v in self._by_commit[commit].values() if len(v.parents) == 1]
        moved = {
            (path or version.edit.path, line)
            for version in versions
            for path, line in self._script(version).copies.values()
        }
        votes: dict[str, float] = defaultdict(float)
        direct = set()
        for version in versions:
            if version.edit.parent_blobs[0] != NO_BLOB:
                for owner, weight, is_direct in self._votes(version, moved):
                    votes[owner] += weight
                    if is_direct:
                        direct.add(owner)
        return [Suspect(owner, weight, owner in direct) for owner, weight in votes.items()]

    def owners(self, commit: str, path: str) -> list[str | None]:
        """Who wrote each line of a file, as `commit` found it; None for blanks and comments."""
        (parent,) = self._by_commit[commit][path].parents
        sources = map(self._source, self._lines(parent) if parent else ())
        return [source[0] if source else None for source in sources]

    def _version_of(self, blob: str, path: str, commit: str) -> _Version | None:
        """The version that `commit` found. A copy, a revert or another branch makes a blob anew."""
        makers = self._by_blob.get(blob, [])
        if len(makers) > 1:
            ranked = sorted(makers, key=lambda each: (each.edit.path != path, -each.number))
            return next((each for each in ranked if self._is_ancestor(each.commit, commit)), None)
        return makers[0] if makers else None

    def _votes(
        self, version: _Version, moved: set[tuple[str, int]]
    ) -> Iterator[tuple[str, float, bool]]:
        script, parent = self._script(version), version.parents[0]
        lines = self._lines(parent) if parent else array("q")
        is_whole = bool(parent and parent.whole)

        def code_in(numbers: range) -> Iterator[tuple[int, str, int]]:
            for at in numbers:
                line = lines[at] if at < len(lines) else 0
                if (line or not is_whole) and (source := self._source(line)):
                    yield at, *source

        first_added = 0
        for start, removed, added in script.hunks[0]:
            end, step = start + removed, removed // _MOST_LINES + 1
            changed = list(code_in(range(start, end, step)))
            for at, owner, line in changed:
                yield owner, step * (_MOVED if (version.edit.path, at) in moved else _CHANGED), True
                if (replaced := self._replaced(line)) and (source := self._source(replaced)):
                    yield source[0], step * _REPLACED, False
            if changed or "1" in script.code[first_added : first_added + added]:
                above = range(start - 1, max(start - _NEAR, 0) - 1, -1)
                for side in above, range(end, end + _NEAR):
                    for rank, (_, owner, _) in enumerate(code_in(side), 1):
                        weight = _BESIDE if rank == 1 else _FURTHER / rank
                        yield owner, weight, rank == 1 and not changed
            first_added += added

    def _source_of(self, line: int) -> tuple[str, int] | None:
        """The commit that wrote a line, and its number there. None unless it is code."""
        while line:
            version, index = self._versions[(line >> _LINE_BITS) - 1], line % 2**_LINE_BITS
            script = self._script(version)
            if script.code[index : index + 1] == "0":
                return None
            if copy := script.copies.get(str(index)):
                path, at = copy
                # There is none if the line came from a file that is not the product's.
                origin = version.siblings.get(path or version.edit.path)
                if origin is None:
                    return version.commit, line
                line = self._line_before(origin, at)
            elif version.commit in self._ignored and (replaced := self._replaced(line)):
                line = replaced
            else:
                return version.commit, line
        return UNKNOWN, 0

    def _replaced(self, line: int) -> int:
        """The line that stood in this one's place before its commit; 0 if there was none."""
        if line:
            version, index = self._versions[(line >> _LINE_BITS) - 1], line % 2**_LINE_BITS
            for start, removed, added in self._script(version).hunks[0]:
                if index < added:
                    at = start + index * removed // added
                    return self._line_before(version, at) if removed else 0
                index -= added
        return 0

    def _line_before(self, version: _Version, at: int) -> int:
        lines = self._lines(version.parents[0]) if version.parents[0] else ()
        return lines[at] if at < len(lines) else 0

    @staticmethod
    def _script_of(version: _Version) -> Script:
        return Script(*json.loads(version.edit.script))

    def _lines_of(self, wanted: _Version) -> "array[int]":
        """A version's lines. They stop short where the rest is of unknown origin."""
        made: dict[_Version | None, array[int]] = {None: array("q")}
        pending = [wanted]
        while pending:  # no recursion: a file may have thousands of versions
            version = pending[-1]
            if version.lines is not None:
                made[pending.pop()] = version.lines
            elif lacking := [p for p in version.parents if p and p not in made]:
                pending += lacking
            elif pending.pop() not in made:
                made[version] = self._apply(version, [made[parent] for parent in version.parents])
                if version.depth % _KEPT_EVERY == 0 or len(version.parents) > 1:
                    version.lines = made[version]
                for parent in filter(None, version.parents):
                    made.pop(parent, None)
        return made[wanted]

    def _apply(self, version: _Version, parents: list["array[int]"]) -> "array[int]":
        own = version.number << _LINE_BITS
        results = []
        for old, hunks in zip(parents, self._script(version).hunks, strict=True):
            if hunks and (short := hunks[-1][0] - len(old)) > 0:
                old = old + array("q", bytes(8 * short))
            new, kept_from, number = array("q"), 0, own
            for start, removed, added in hunks:
                new += old[kept_from:start]
                new.fromlist(list(range(number, number + added)))  # twice as fast as extend
                kept_from, number = start + removed, number + added
            results.append(new + old[kept_from:])
        merged = results[0]
        # A merge's line is its own only if it is new against every parent.
        for other in results[1:]:
            other += array("q", bytes(8 * max(len(merged) - len(other), 0)))
            for at, line in enumerate(merged):
                if line >= own > other[at]:
                    merged[at] = other[at]
        return merged
