"""Which releases hold each fix, by the best evidence that the fix has."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reportgen.assessments.versions.claims import (
    Shipped,
    named_versions,
    next_releases,
    tags_holding,
)
from reportgen.models.survival import Labels
from reportgen.releases.catalogue import Catalogue
from reportgen.sources.history import History, Tickets

# A set of fixes, eight to a byte, so that 100,000 fixes in 2,000 releases take 25 MB.
FixSet = NDArray[np.uint8]
BASES = ("fix_version", "git", "close_date")
_FIX_VERSION, _GIT, _CLOSE_DATE, _UNPLACED = range(4)


@dataclass(frozen=True, eq=False)
class Contents:
    """The fixed faults, and the set of them that each release holds."""

    catalogue: Catalogue
    rows: Labels  # each fix's position among the faults
    basis: NDArray[np.int8]  # a position in BASES, or past them where there is no evidence
    critical: FixSet
    knows_critical: bool
    holds: FixSet  # a row per release
    inherited: FixSet  # fixed before the first listed release's time
    unmatched: Counter[str]  # the fixes that name each version that is no release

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
        return self.sees_backports or at in self.catalogue.on_main_line

    def gains(self, start: int, end: int) -> FixSet:
        """The fixes that release `end` holds and release `start` does not."""
        return self.holds[end] & ~self.holds[start]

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

    def positions(self, fixes: FixSet) -> Labels:
        """Where the members of a set stand in `rows`."""
        filled = np.flatnonzero(fixes)
        byte, bit = np.nonzero(np.unpackbits(fixes[filled, None], axis=1))
        return 8 * filled[byte] + bit

    def faults(self, fixes: FixSet) -> Labels:
        """The positions among the faults of a set's members."""
        return self.rows[self.positions(fixes)]


def size(fixes: FixSet) -> int:
    """How many fixes a set holds."""
    return int(np.bitwise_count(fixes).sum())


def contents_of(history: History, tickets: Tickets, catalogue: Catalogue) -> Contents:
    """Place each fix by its fix versions, else by its commits, else by its close date."""
    frame = tickets.frame
    rows = np.flatnonzero(frame["fixed"])
    closed = frame["closed"].to_numpy()[rows]
    basis = np.full(len(rows), _UNPLACED, np.int8)
    claims, unmatched = named_versions(frame["fix_versions"].iloc[rows], catalogue)
    basis[claims.fix] = _FIX_VERSION

    by_git = np.zeros((len(catalogue), 0), bool)
    reverted = np.zeros(len(rows), bool)
    tagged = map(catalogue.scheme.exact, history.commits.tags if history.commits else ())
    if history.commits and not set(tagged).isdisjoint(catalogue.versions):
        holders = history.commits.holders
        bits = [holders.get(name.removeprefix("#")) for name in frame["id"].to_numpy()[rows]]
        basis[np.array([bool(each) for each in bits], bool) & (basis == _UNPLACED)] = _GIT
        reverted = np.array([each == 0 for each in bits], bool)
        masks = [bits[at] or 0 for at in np.flatnonzero(basis == _GIT)]
        by_git = tags_holding(history.commits, masks, catalogue)

    basis[(basis == _UNPLACED) & ~np.isnan(closed) & ~reverted] = _CLOSE_DATE
    guessed, timed = np.flatnonzero(basis == _CLOSE_DATE), tickets.closed_at_a_time[rows]
    claims = claims.joined(next_releases(guessed, closed, timed, catalogue))
    # A fix made for a series that never came out goes on into those that begin after it.
    placed = np.isin(claims.fix, claims.fix[claims.out < np.inf])
    adrift = (claims.shipped == Shipped.NO_SERIES) & claims.is_highest & ~placed
    adrift &= ~np.isnan(closed[claims.fix])
    claims.out[adrift] = closed[claims.fix[adrift]]

    holds = np.zeros((len(catalogue), (len(rows) + 7) // 8), np.uint8)
    git_fixes = np.flatnonzero(basis == _GIT)
    for members in catalogue.members.values():
        held, own = claims.inherited(members, catalogue, len(rows)), claims.within(members)
        for at in members:
            held[own.fix[(own.release == at) & (own.shipped == Shipped.YES)]] = True
            if len(git_fixes):
                held[git_fixes] = by_git[at]
            holds[at] = np.packbits(held)
    released = np.unpackbits(np.bitwise_or.reduce(holds, axis=0), count=len(rows)).astype(bool)
    basis[claims.fix[adrift & released[claims.fix]]] = _CLOSE_DATE
    inherited = np.isin(np.arange(len(rows)), claims.fix[claims.out == -np.inf])
    critical = np.packbits(frame["critical"].to_numpy()[rows])
    return Contents(
        catalogue,
        rows,
        basis,
        critical,
        tickets.knows_critical,
        holds,
        np.packbits(inherited),
        unmatched,
    )
