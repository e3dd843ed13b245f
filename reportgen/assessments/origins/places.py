"""Where the fixes go: to which platforms, components and files."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from reportgen.free_text import ARCHITECTURES, SYSTEMS, title_marks
from reportgen.results.origins import Place
from reportgen.sources.cells.date_formats import DAY
from reportgen.sources.fix_history import Fix
from reportgen.sources.history import History
from reportgen.timeline import YEAR_DAYS
from reportgen.wording import one_line

_MOST_PLACES = 12
_TOP = "(top folder)"
_UNIX, _ZOS = "Unix", "z/OS"
# Words that mean a platform in a scope or a path, though not in prose.
_IN_CODE = {"win": "Windows", "unix": _UNIX, "posix": _UNIX, "zos": _ZOS, "os390": _ZOS}
# And the reverse: these are addresses, macro files and processor cores.
_NOT_IN_CODE = {"mac", "macs", "m1", "m2", "m3", "m4", "m5"}


class Tally:
    """Counts fixes by name: in all, in the last two years, and in the two before."""

    def __init__(self, history: History, fixes: Sequence[Fix], now: float) -> None:
        assert history.fixes
        assert history.log
        self.fixes, self.log, renamed = fixes, history.log, history.fixes.renamed
        # By today's names, so that a move of folders changes nothing.
        self.paths = [{renamed.get(path, path) for path in fix.paths} for fix in fixes]
        ages = (max(now - history.landed[fix.commit], 0) / DAY for fix in fixes)
        self.spells = [int(age / (2 * YEAR_DAYS)) for age in ages]  # of two years, back from now

    @property
    def whole(self) -> Place:
        return _place("", Counter(self.spells))

    def by(self, names: Iterable[Iterable[str]]) -> list[Place]:
        """The names with the most recent fixes, given those of each fix."""
        counts: dict[str, Counter[int]] = defaultdict(Counter)
        for spell, each in zip(self.spells, names, strict=True):
            for name in filter(None, each):
                counts[name][spell] += 1
        ranked = sorted(counts, key=lambda name: (-counts[name][0], -counts[name].total(), name))
        return [_place(name, counts[name]) for name in ranked[:_MOST_PLACES]]


def _place(name: str, spells: Counter[int]) -> Place:
    return Place(name=one_line(name), fixes=spells.total(), recent=spells[0], earlier=spells[1])


def platforms(tally: Tally) -> list[Place]:
    """By a fix's scope and subject, or else by its files, if those are for one platform alone."""
    subjects = {commit.hash: commit.subject for commit in tally.log.commits}

    def of(fix: Fix, paths: set[str]) -> set[str]:
        said = _marks(subjects[fix.commit]) | _named_in(fix.scope)
        found = said or {name for path in paths for name in _named_in(path)}
        if found <= {*SYSTEMS, _ZOS, _UNIX} - {"Windows"}:
            found = found - {_UNIX} or found  # src/unix/darwin.c is for macOS
        return found if said or len(found) == 1 else set()

    return tally.by(map(of, tally.fixes, tally.paths))


def _marks(text: str) -> set[str]:
    return {mark for mark in title_marks(text).split() if mark in (*SYSTEMS, *ARCHITECTURES)}


@lru_cache(maxsize=65536)
def _named_in(code: str) -> frozenset[str]:
    words = set(re.findall(r"x86.64|[a-z0-9]+", code.lower())) - _NOT_IN_CODE
    named = ({_IN_CODE[word]} if word in _IN_CODE else _marks(f"on {word}") for word in words)
    return frozenset().union(*named)


def components(tally: Tally) -> tuple[list[Place], bool]:
    """Folders, or scopes where most fixes have one and one folder has most; and which it is."""
    latest = min(tally.spells, default=0)
    current = [at for at, spell in enumerate(tally.spells) if spell == latest]
    folders, crowded = folders_of([tally.paths[at] for at in current])
    if crowded and 2 * sum(bool(tally.fixes[at].scope) for at in current) > len(current):
        return tally.by(set(re.split(r" *, *", fix.scope)) for fix in tally.fixes), True
    return tally.by(map(folders, tally.paths)), False


def folders_of(changed: Sequence[set[str]]) -> tuple[Callable[[set[str]], set[str]], bool]:
    """What gives a commit's folders, at a depth that tells these commits' paths apart.

    With it, whether one folder still has most of them.
    """
    opened = {""}

    def folders(paths: set[str]) -> set[str]:
        found = set()
        for path in paths:
            folder, parts = "", path.split("/")[:-1]
            while parts and folder in opened:
                folder += f"{parts.pop(0)}/"
            found.add(folder or _TOP)
        return found

    # A folder with most of the changes, such as src/, says little until it is opened.
    while True:
        counts = Counter(name for paths in changed for name in folders(paths))
        crowded = {name for name, commits in counts.items() if 2 * commits > len(changed)}
        if crowded <= opened:
            return folders, bool(crowded)
        opened |= crowded


def files(tally: Tally) -> list[Place]:
    """The files that are fixed again and again."""
    return [each for each in tally.by(tally.paths) if each.fixes > 1]
