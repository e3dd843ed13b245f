"""The way in to a clone's fixes: which commits they are, and where each bug came from."""

import gc
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import reduce
from operator import or_
from pathlib import Path

from reportgen.errors import Notice
from reportgen.manifest.inputs import CommitSettings
from reportgen.sources.commits import Link, Log
from reportgen.sources.fix_history import Evidence, Fix, FixHistory, Origin
from reportgen.sources.git.candidates import Candidate, find_candidates
from reportgen.sources.git.diffs import Progress, Store, product_paths
from reportgen.sources.git.fix_wording import is_breaking
from reportgen.sources.git.main_line import MainLine
from reportgen.sources.git.objects import opened
from reportgen.sources.git.tracing import Trace
from reportgen.wording import plural

_BY_WORDS = ("convention", "subject")


@contextmanager
def _without_cycle_collection() -> Iterator[None]:
    """Python would search the new records for cycles again and again, a fifth of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_cycle_collection()
def read_fixes(
    repository: Path,
    log: Log,
    settings: CommitSettings,
    tickets: Mapping[str, Link] | None = None,
    *,
    trace: bool = True,
    store: Store | None = None,
    progress: Progress | None = None,
) -> FixHistory:
    """The fixes behind the trunk of `log`, traced unless `trace` or `settings.trace` is false.

    `tickets` has the commits of each fixed bug ticket, by its id. `store` is the build cache, which
    changes only how long this takes. Without tracing, only the trees of likely fixes are read.
    """
    trace = trace and settings.trace
    if not log.trunk_line:
        return FixHistory((), 0, trace, {}, {})
    line = MainLine(log)
    candidates = find_candidates(line, tickets or {}, settings.fixes)
    parts = {part for at in candidates for part in line.brought.get(at, [at])} - line.merges
    with opened(repository, log.commits[log.trunk_line[-1]].hash, settings) as objects:
        if trace:
            traced = Trace(objects, line, parts, store, progress)
            paths = {commit: change.paths for commit, change in traced.changes.items()}
        else:
            merges = {line.merge_of[at] for at in parts if at in line.merge_of}
            parts.update(at for merge in merges for at in line.brought[merge])
            traced, paths = None, product_paths(objects, [log.commits[at].hash for at in parts])
    fixes = tuple(_Fixes(line, paths, traced).among(candidates))
    notices = traced.notices() if traced else []
    if objects.boundary:
        message = (
            f"The clone is shallow. Only the fixes among its {plural(len(line.order), 'commit')} "
            "are counted, and bugs from before those have no origin. Run git fetch --unshallow "
            "--tags, or give actions/checkout fetch-depth: 0."
        )
        notices.insert(0, Notice("shallow-history", message))
    changes, renamed = (traced.changes, traced.renamed()) if traced else ({}, {})
    return FixHistory(fixes, len(line.order), trace, changes, renamed, tuple(notices))


class _Fixes:
    """Turns candidates into fixes, given the product's files that each commit changes."""

    def __init__(
        self, line: MainLine, paths: Mapping[str, tuple[str, ...]], trace: Trace | None
    ) -> None:
        self._line, self._log, self._paths, self._trace = line, line.log, paths, trace

    def among(self, candidates: Mapping[int, Candidate]) -> Iterable[Fix]:
        line, found = self._line, dict[int, Fix]()
        for at, candidate in candidates.items():
            if at not in line.merges:
                if not self._mends_own_branch(at, candidate):
                    found[at] = self._fix(at, candidate, [at])
            elif inner := [each for each in line.brought[at] if each in found]:
                for each in inner if candidate.tickets else ():
                    tickets = tuple(sorted({*found[each].tickets, *candidate.tickets}))
                    found[each] = replace(found[each], basis="ticket", tickets=tickets)
            else:
                found[at] = self._fix(at, candidate, line.brought[at])
            if at in found and not found[at].paths:
                del found[at]
        # Squashed, a pull request's several tries at one bug would have been one commit.
        seen = set()
        for at, fix in found.items():
            bug = line.merge_of.get(at), fix.blamed or fix.paths, fix.tickets
            if not (at in line.merge_of and fix.basis in ("ticket", *_BY_WORDS) and bug in seen):
                yield fix
            seen.add(bug)

    def _mends_own_branch(self, at: int, candidate: Candidate) -> bool:
        """Whether it fixes what its own pull request brought, which was never on the trunk."""
        if (merge := self._line.merge_of.get(at)) is None:
            return False
        branch = self._line.brought[merge]
        if candidate.stated:
            return candidate.stated[0] in branch
        if candidate.basis not in _BY_WORDS:
            return False
        if self._trace:
            return any(first in branch for first in self._trace.ranked([at])[:1])
        return set(self._paths_of([at])) <= set(self._paths_of(branch[: branch.index(at)]))

    def _fix(self, at: int, candidate: Candidate, parts: Sequence[int]) -> Fix:
        line, log, commit = self._line, self._log, self._log.commits[at]
        paths = self._paths_of(parts)
        branch = line.brought.get(line.merge_of.get(at, at), ())
        ranked = self._trace.ranked(parts, branch) if self._trace else []
        blamed = ranked[0] if ranked else None
        # A backport shows that the bug was in every release and branch that it went to.
        mended = log.reach(at) & ~log.holders[at]
        origin = fits = None
        if blamed is not None:
            origin = self._origin(blamed, "blamed")
            fits = not mended & ~log.reach(blamed) if mended else None
        if candidate.stated:
            origin = self._origin(candidate.stated[0], "stated")
        elif fits is False:
            older = (c for c in self._next_best(at, ranked, paths) if not mended & ~log.reach(c))
            origin = next((self._origin(each, "backport") for each in older), origin)
        return Fix(
            commit=commit.hash,
            subject=line.titles.get(at) or commit.subject,
            basis=candidate.basis,
            backports=self._backports(at),
            tags=self._tags(at),
            paths=paths,
            scope=candidate.subject.scope,
            tickets=candidate.tickets,
            breaking=is_breaking(candidate.subject, commit.message),
            stated=self._hashes(candidate.stated),
            blamed=None if blamed is None else log.commits[blamed].hash,
            origin=origin,
            blame_fits_backports=fits,
        )

    def _next_best(self, at: int, ranked: list[int | None], paths: Iterable[str]) -> Iterator[int]:
        """The other suspects, then those who changed the same files, then any earlier commit."""
        yield from (each for each in ranked if each is not None)
        place = self._line.place
        same_files = (
            {c for path in paths for c in self._trace.touching(path)} if self._trace else ()
        )
        yield from sorted((c for c in same_files if place[c] < place[at]), key=lambda c: -place[c])
        while parents := self._log.commits[at].parents:
            yield (at := parents[0])

    def _origin(self, at: int, evidence: Evidence) -> Origin:
        commit = self._log.commits[at].hash
        return Origin(commit, evidence, self._backports(at), self._tags(at))

    def _tags(self, at: int) -> int:
        return reduce(or_, (self._log.in_effect[copy] for copy in self._log.copies(at)))

    def _backports(self, at: int) -> tuple[str, ...]:
        """The commit's cherry-picks that had been made by the log's day, oldest first."""
        log = self._log
        copies = [copy for copy in log.copies(at) if copy != at and log.holders[copy]]
        copies.sort(key=lambda copy: (log.commits[copy].time, log.commits[copy].hash))
        return self._hashes(copies)

    def _hashes(self, commits: Iterable[int]) -> tuple[str, ...]:
        return tuple([self._log.commits[at].hash for at in commits])

    def _paths_of(self, commits: Iterable[int]) -> tuple[str, ...]:
        return tuple(sorted({p for c in self._hashes(commits) for p in self._paths.get(c, ())}))
