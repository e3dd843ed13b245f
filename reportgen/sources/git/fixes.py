"""The way in to a clone's fixes: which commits they are, and where each bug came from."""

import gc
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from reportgen.errors import Notice
from reportgen.manifest.inputs import CommitSettings
from reportgen.sources.commits import Link, Log
from reportgen.sources.fix_history import Basis, Evidence, Fix, FixHistory, Origin
from reportgen.sources.git import fix_wording as wording
from reportgen.sources.git.diffs import Progress, Store, product_paths
from reportgen.sources.git.main_line import MainLine
from reportgen.sources.git.objects import opened
from reportgen.sources.git.tracing import Trace
from reportgen.wording import plural

_BY_WORDS = ("convention", "subject")
# Habits change, so each is judged by the commits this near, on either side.
_NEIGHBOURS = 50
_CONVENTION_SHARE = 0.5
# Where nearly all commits have copies, as after history was rewritten, a copy says nothing.
_WHOLESALE_SHARE = 0.8


class Candidate(NamedTuple):
    """A fix, if it turns out to change the product's code, and not only its own branch's."""

    basis: Basis
    subject: wording.Subject
    tickets: tuple[str, ...]
    stated: list[int]  # the commits that it names as the cause, oldest first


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
    candidates = _find_candidates(line, tickets or {}, settings.fixes)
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


def _find_candidates(
    line: MainLine, tickets: Mapping[str, Link], pattern: str | None
) -> dict[int, Candidate]:
    """The commits whose tickets, messages or backports say that they are fixes, in order.

    A pull request's merge may be one.
    """
    log = line.log
    fixed_tickets = defaultdict(list)
    for ticket, link in tickets.items():
        for first in {line.first_copy(at) for at in link.commits}:
            fixed_tickets[first].append(ticket)
    own = re.compile(pattern) if pattern else None
    judged = [at for at in line.order if at not in line.merges or at in line.titles]
    subjects = [
        wording.parse_subject(line.titles.get(at) or log.commits[at].subject) for at in judged
    ]
    typed = _share_nearby([bool(subject.kind) for subject in subjects])
    typed_fixes = _share_nearby([subject.kind == "fix" for subject in subjects])
    # A copy is in a release, or on a branch, that lacks the commit itself.
    picked = [log.reach(at) != log.holders[at] for at in judged]
    all_picked = _share_nearby(picked, least=_NEIGHBOURS)

    found = {}
    for index, (at, subject) in enumerate(zip(judged, subjects, strict=True)):
        message, copies = log.commits[at].message, log.copies(at)
        stands = log.standing(at) >> log.trunk & 1
        if not stands or (len(copies) > 1 and line.first_copy(at) != at):
            continue
        trailers = wording.trailers(message)
        stated = {line.named(*trailer) for trailer in trailers} - {None}
        is_typed = subject.kind and typed(index) >= _CONVENTION_SHARE and typed_fixes(index) > 0
        basis: Basis
        if at in fixed_tickets:
            basis = "ticket"
        elif stated or any(not name.isdigit() for name, _ in trailers):
            basis = "trailer"
        elif own and own.search(f"{line.titles[at]}\n{message}" if at in line.titles else message):
            basis = "convention"
        else:
            if not own and is_typed and subject.kind == "fix":
                basis = "convention"
            elif picked[index] and all_picked(index) < _WHOLESALE_SHARE:
                basis = "backport"
            elif not own and not is_typed and wording.is_worded_as_fix(subject, message):
                basis = "subject"
            else:
                continue
            if wording.is_upkeep(subject):
                continue
        stated = stated or {*map(line.named, wording.causes(message)), *log.commits[at].reverts[:1]}
        earlier = [c for c in stated if c in line.place and line.place[c] < line.place[at]]
        earlier.sort(key=line.place.__getitem__)
        found[at] = Candidate(basis, subject, tuple(sorted(fixed_tickets.get(at, ()))), earlier)
    return found


def _share_nearby(flags: list[bool], least: int = 1) -> Callable[[int], float]:
    """The share of the flags near an index that are set, out of at least `least`."""
    before = [0, *accumulate(flags)]

    def share(index: int) -> float:
        start, end = max(index - _NEIGHBOURS, 0), min(index + _NEIGHBOURS, len(flags))
        return (before[end] - before[start]) / max(end - start, least)

    return share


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
            tags=log.standing(at),
            paths=paths,
            scope=candidate.subject.scope,
            tickets=candidate.tickets,
            breaking=wording.is_breaking(candidate.subject, commit.message),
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
        return Origin(commit, evidence, self._backports(at), self._log.standing(at))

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
