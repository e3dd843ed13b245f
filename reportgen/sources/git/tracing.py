"""Reading the main line's diffs, and ranking the commits that may have brought a fix's bug."""

import json
import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import closing
from functools import cached_property

from reportgen.errors import Notice
from reportgen.sources.fix_history import Change
from reportgen.sources.git.blame import UNKNOWN, Replay, Suspect
from reportgen.sources.git.diffs import Batch, Progress, Shelf, Store, digest, read_batches
from reportgen.sources.git.main_line import MainLine
from reportgen.sources.git.objects import HUGE_BYTES, Objects
from reportgen.sources.git.patches import NO_BLOB
from reportgen.wording import plural, quoted, some

# Most bugs are found while they are young, so votes are divided by the commit's age plus this.
_YOUTH_SECONDS = 90 * 86400


class Trace:
    """What the main line's commits changed, and who wrote the lines that `fixes` change."""

    def __init__(
        self,
        objects: Objects,
        line: MainLine,
        fixes: Collection[int],
        store: Store | None,
        progress: Progress | None,
    ) -> None:
        commits, shelf = line.log.commits, Shelf.of(store, objects)
        self._line = line
        self._position = {commits[at].hash: at for at in line.order}
        merges = {commits[at].hash for at in line.merges}
        listed = re.findall(r"^\s*([0-9a-f]{40,64})\b", objects.ignored_revisions, re.MULTILINE)
        self._ignored = frozenset(listed)
        self._batches: list[Batch] = []
        with closing(read_batches(objects, list(self._position), merges, shelf, progress)) as read:
            self._suspects = self._blame(read, {commits[at].hash for at in fixes}, shelf)
        self._edits = {c: edits for batch in self._batches for c, edits in batch.edits.items()}
        self.changes: dict[str, Change] = {}
        for commit, edits in self._edits.items():
            if commit not in merges and (paths := tuple([e.path for e in edits if e.blob])):
                added = 0 if commit in self._ignored else sum([edit.added for edit in edits])
                merge = line.merge_of.get(self._position[commit])
                self.changes[commit] = Change(paths, added, commits[merge].hash if merge else None)

    def ranked(self, parts: Iterable[int], spared: Collection[int] = ()) -> list[int | None]:
        """Who may have brought the bug that the commits `parts` fix, the likeliest first.

        None stands for history that the clone lacks. No commit in `spared` is named.
        """
        commits = self._line.log.commits
        scores: dict[int | None, float] = defaultdict(float)
        direct = set()
        for part in parts:
            for commit, votes, is_direct in self._suspects[commits[part].hash]:
                at = None if commit == UNKNOWN else self._position[commit]
                if at not in spared:
                    written = commits[self._line.order[0] if at is None else at].time
                    # A date in the future is a wrong one, and earns nothing.
                    age = abs(commits[part].time - written)
                    scores[at] += votes / (age + _YOUTH_SECONDS)
                    if is_direct:
                        direct.add(at)
        # Where one commit wrote all the lines in question, it is the answer whatever is near.
        sole = direct if len(direct) == 1 else set()
        return sorted(scores, key=lambda at: (at not in sole, -scores[at]))

    def touching(self, path: str) -> list[int]:
        """The commits that changed a file under this name, oldest first."""
        return self._by_path.get(path, [])

    def renamed(self) -> dict[str, str]:
        """Each former path's latest, unless a new file has taken the name since."""
        latest: dict[str, str] = {}
        taken = set()
        for edits in reversed(self._edits.values()):
            moves = [(e.former_path, latest.get(e.path, e.path)) for e in edits if e.former_path]
            latest |= {old: new for old, new in moves if old not in latest}
            taken.update(
                [e.path for e in edits if e.parent_blobs == [NO_BLOB] and e.path not in latest]
            )
        return {old: new for old, new in latest.items() if old != new and old not in taken}

    def notices(self) -> list[Notice]:
        """Warnings that name the product's files whose changes could not be read."""
        missing = {path for batch in self._batches for path in batch.missing.values()}
        huge = {path for batch in self._batches for path in batch.huge}
        causes = [
            (missing, "the clone lacks them", "Clone it again without --filter."),
            (
                huge,
                f"they are over {HUGE_BYTES // 2**20} MB",
                "If they are not the product's code, list them under [commits] exclude.",
            ),
        ]
        return [
            Notice(
                "unread-files",
                f"Versions of {plural(len(paths), 'file')} were not read, as {cause}: "
                f"{some(map(quoted, sorted(paths)), 3)}. Their changes add nothing to a series' "
                f"size, and bugs in them may have no origin. {remedy}",
            )
            for paths, cause, remedy in causes
            if paths
        ]

    def _blame(
        self, batches: Iterable[Batch], fixes: Collection[str], shelf: Shelf
    ) -> dict[str, list[Suspect]]:
        """A commit's suspects follow from the commits before it, so those make the cache's key."""
        suspects: dict[str, list[Suspect]] = {}
        key, replayed = digest(sorted(self._ignored)), 0
        at = self._position
        replay = Replay(self._ignored, lambda a, b: self._line.is_ancestor(at[a], at[b]))
        for batch in batches:
            self._batches.append(batch)
            key = digest(key, list(batch.edits), sorted(batch.missing))
            if wanted := [commit for commit in batch.edits if commit in fixes]:
                stored = json.loads(found["suspects"]) if (found := shelf.get(key)) else {}
                if new := [commit for commit in wanted if commit not in stored]:
                    for earlier in self._batches[replayed:]:
                        for commit, edits in earlier.edits.items():
                            replay.add(commit, edits)
                    replayed = len(self._batches)
                    stored |= {commit: replay.suspects(commit) for commit in new}
                    shelf.put(key, {"suspects": json.dumps(stored).encode()})
                suspects |= stored
        return suspects

    @cached_property
    def _by_path(self) -> dict[str, list[int]]:
        found = defaultdict(list)
        for commit, change in self.changes.items():
            for path in change.paths:
                found[path].append(self._position[commit])
        return found
