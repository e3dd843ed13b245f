"""Which releases hold each fix, by the best evidence that the fix has."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reportgen.assessments.versions.branches import Branches, branches_of
from reportgen.assessments.versions.claims import (
    Shipped,
    named_versions,
    next_releases,
    of_other_products,
)
from reportgen.models.data import Flags, Indices
from reportgen.releases.catalogue import Catalogue
from reportgen.sources.commits import Link
from reportgen.sources.fix_history import Fix, Origin
from reportgen.sources.history import History, Tickets

# A set of fixes, eight to a byte, so that 100,000 fixes in 2,000 releases take 25 MB.
FixSet = NDArray[np.uint8]
BASES = ("fix_version", "git", "close_date")
_FIX_VERSION, _GIT, _CLOSE_DATE, _UNPLACED = range(4)


@dataclass(frozen=True, eq=False)
class Contents:
    """The fixed faults, and the set of them that each release holds."""

    catalogue: Catalogue
    branches: Branches | None  # None unless a whole clone has tags of these releases
    rows: Indices  # each fix's position among the faults, or with a clone alone, among its fixes
    basis: NDArray[np.int8]  # a position in BASES, or past them where there is no evidence
    critical: FixSet
    knows_critical: bool
    holds: FixSet  # a row per release
    inherited: FixSet  # fixed before the first listed release's time
    unmatched: Counter[str]  # the fixes that name each version that is no release
    disputed: Indices  # the faults whose commits are not in the tag that their fix version names
    # A row per release: the fixes, released or not, whose bug it has. None unless some were
    # traced. A fix with no known origin is taken to be of a bug in every release that lacks it.
    has_bug: FixSet | None = None
    traced: FixSet | None = None  # the fixes whose origin is known

    @cached_property
    def released(self) -> FixSet:
        """The fixes that some release holds."""
        return np.bitwise_or.reduce(self.holds, axis=0)

    @property
    def unreleased(self) -> FixSet:
        """The fixes that have evidence, and that no release holds."""
        return np.packbits(self.basis != _UNPLACED) & ~self.released

    @cached_property
    def sees_backports(self) -> bool:
        """Whether most fixes are placed by better evidence than their close dates."""
        return bool((self.basis < _CLOSE_DATE).sum() > (self.basis == _CLOSE_DATE).sum())

    def sees(self, at: int) -> bool:
        """Whether a release's own fixes can be told: close dates cannot show a backport."""
        return (
            self.sees_backports or at in self.catalogue.on_main_line or bool(self.brings(at).any())
        )

    def is_guess(self, fixes: FixSet) -> bool:
        """Whether a count of these fixes rests mostly on close dates; for none, whether most do."""
        if not fixes.any():
            return not self.sees_backports
        return 2 * size(fixes & self._by_close_date) > size(fixes)

    @cached_property
    def _by_close_date(self) -> FixSet:
        return np.packbits(self.basis == _CLOSE_DATE)

    def gains(self, start: int, end: int) -> FixSet:
        """The fixes that release `end` holds and release `start` does not."""
        return self.holds[end] & ~self.holds[start]

    def sheds(self, start: int, end: int) -> FixSet:
        """The fixes whose bug release `start` has and release `end` does not. Needs `has_bug`."""
        assert self.has_bug is not None
        return self.has_bug[start] & ~self.has_bug[end]

    def brings(self, at: int) -> FixSet:
        """A release's fixes over the one before it in its line."""
        before = self.catalogue.previous(at)
        return self.holds[at] & ~(self.inherited if before is None else self.holds[before])

    def lacks(self, at: int) -> FixSet:
        """The fixes that some release holds and this one does not."""
        return self.released & ~self.holds[at]

    def count(self, fixes: FixSet) -> tuple[int, int | None]:
        """How many fixes a set holds, and how many are critical if the data can tell."""
        return size(fixes), size(fixes & self.critical) if self.knows_critical else None

    def positions(self, fixes: FixSet) -> Indices:
        """Where the members of a set stand in `rows`."""
        filled = np.flatnonzero(fixes)
        byte, bit = np.nonzero(np.unpackbits(fixes[filled, None], axis=1))
        return 8 * filled[byte] + bit

    def faults(self, fixes: FixSet) -> Indices:
        """The positions among the faults of a set's members."""
        return self.rows[self.positions(fixes)]


def size(fixes: FixSet) -> int:
    """How many fixes a set holds."""
    return int(np.bitwise_count(fixes).sum())


def contents_of(history: History, tickets: Tickets | None, catalogue: Catalogue) -> Contents:
    """The fixed `tickets`, or with none the clone's fixes, placed in the releases."""
    branches = branches_of(history, catalogue)
    fixes = history.fixes.fixes if history.fixes else ()
    if tickets is None:
        contents = _of_commits(fixes, catalogue, branches)
        origins = [fix.origin for fix in fixes]
    else:
        contents = _of_tickets(history, tickets, catalogue, branches)
        # Of a ticket's several commits, the later ones tend to blame the first.
        by_id = {name: fix.origin for fix in fixes[::-1] if fix.origin for name in fix.tickets}
        origins = [by_id.get(name) for name in tickets.frame["id"].iloc[contents.rows]]
    if branches and history.fixes and history.fixes.traced and any(origins):
        return _with_origins(contents, origins, branches)
    return contents


def _with_origins(contents: Contents, origins: list[Origin | None], branches: Branches) -> Contents:
    traced = np.array([origin is not None for origin in origins], bool)
    brought = branches.having([(origin.commit, origin.tags) for origin in origins if origin])
    has_bug, present = np.zeros_like(contents.holds), np.ones(len(origins), bool)
    for at, held in enumerate(contents.holds):
        present[traced] = brought(at)
        has_bug[at] = np.packbits(present & (contents.basis != _UNPLACED)) & ~held
    return replace(contents, has_bug=has_bug, traced=np.packbits(traced))


def _of_commits(fixes: Sequence[Fix], catalogue: Catalogue, branches: Branches | None) -> Contents:
    none = np.packbits(np.zeros(len(fixes), bool))
    holds = np.zeros((len(catalogue), len(none)), np.uint8)
    if branches:
        held = branches.having([(fix.commit, fix.tags) for fix in fixes])
        for at in range(len(catalogue)):
            holds[at] = np.packbits(held(at))
    return Contents(
        catalogue=catalogue,
        branches=branches,
        rows=np.arange(len(fixes)),
        basis=np.full(len(fixes), _GIT if branches else _UNPLACED, np.int8),
        critical=none,
        knows_critical=False,
        holds=holds,
        inherited=none,
        unmatched=Counter(),
        disputed=np.zeros(0, np.intp),
    )


def _of_tickets(
    history: History, tickets: Tickets, catalogue: Catalogue, branches: Branches | None
) -> Contents:
    """Place each fix by its commits, else by its fix versions, else by its close date."""
    frame = tickets.frame
    rows = np.flatnonzero(frame["fixed"])
    closed, names = frame["closed"].to_numpy()[rows], frame["fix_versions"].iloc[rows]
    basis = np.where(np.isnan(closed), _UNPLACED, _CLOSE_DATE).astype(np.int8)
    claims, unmatched = named_versions(names, catalogue)
    basis[claims.fix] = _FIX_VERSION
    has_version = basis == _FIX_VERSION

    linked = np.flatnonzero(np.isin(rows, list(history.links) if branches else []))
    links = [history.links[row] for row in rows[linked].tolist()]
    basis[linked] = [_GIT if link.holders else _UNPLACED for link in links]
    foreign = of_other_products(names, catalogue)
    basis[foreign] = _UNPLACED

    by_date, timed = np.flatnonzero(basis == _CLOSE_DATE), tickets.closed_at_a_time[rows]
    closed_by = np.where(timed, closed, closed + 1)[by_date]
    could_hold = branches.could_hold(closed_by) if branches else None
    claims = claims.joined(next_releases(by_date, closed, timed, catalogue, could_hold))
    # A fix made for a series that never came out goes on into those that begin after it.
    placed = np.isin(claims.fix, claims.fix[claims.out < np.inf])
    adrift = (claims.shipped == Shipped.NO_SERIES) & claims.is_highest & ~placed
    adrift &= ~np.isnan(closed[claims.fix]) & (basis[claims.fix] == _FIX_VERSION)
    claims.out[adrift] = closed[claims.fix[adrift]]

    holds = np.zeros((len(catalogue), (len(rows) + 7) // 8), np.uint8)
    for members in catalogue.members.values():
        held, own = claims.inherited(members, catalogue, len(rows)), claims.within(members)
        for at in members:
            held[own.fix[(own.release == at) & (own.shipped == Shipped.YES)]] = True
            holds[at] = np.packbits(held)
    disputed = np.zeros(len(rows), bool)
    if branches and links:
        by_commits = _by_commits(history, branches, catalogue, links)
        shipped = claims.chosen((claims.shipped == Shipped.YES) & (claims.out > -np.inf))
        for at, tag in enumerate(branches.tags):
            held = np.unpackbits(holds[at], count=len(rows)).astype(bool)
            held[linked] = by_commits(at, held[linked], has_version[linked])
            holds[at] = np.packbits(held & ~foreign)
            claimed = shipped.fix[shipped.release == at]
            disputed[claimed] |= ~held[claimed] & (tag is not None)
    released = np.unpackbits(np.bitwise_or.reduce(holds, axis=0), count=len(rows)).astype(bool)
    basis[claims.fix[adrift & released[claims.fix]]] = _CLOSE_DATE
    inherited = np.isin(np.arange(len(rows)), claims.fix[claims.out == -np.inf])
    return Contents(
        catalogue=catalogue,
        branches=branches,
        rows=rows,
        basis=basis,
        critical=np.packbits(frame["critical"].to_numpy()[rows]),
        knows_critical=tickets.knows_critical,
        holds=holds,
        inherited=np.packbits(inherited),
        unmatched=unmatched,
        disputed=rows[disputed],
    )


def _by_commits(
    history: History, branches: Branches, catalogue: Catalogue, links: list[Link]
) -> Callable[[int, Flags, Flags], Flags]:
    """Which linked fixes a release holds, given which it should by the fix versions that some have.

    Commits decide, except where they are silent: on a release with no tag, on whether a first try
    was the fix, and on later series when only a backport names the ticket.
    """
    times = history.time_at(np.array([link.time for link in links]))
    whole = branches.holding([link.holders for link in links], times)
    partial = branches.holding([link.partial for link in links], times)
    only_backported = np.array([bool(link.holders) and not link.on_trunk for link in links])
    last_series = np.full(len(links), len(catalogue))  # the highest that the commits reach
    for members in catalogue.members.values():
        last_series[only_backported & whole(members[-1])] = members[-1]

    def held(at: int, claimed: Flags, has_version: Flags) -> Flags:
        if branches.tags[at] is None and catalogue.dates[at] <= catalogue.as_of:
            return np.where(has_version, claimed, whole(at))
        return whole(at) | (claimed & (partial(at) | (at > last_series)))

    return held
