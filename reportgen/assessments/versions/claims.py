"""What each fix's evidence says of the releases that it is in."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reportgen.assessments.versions.named import version_named
from reportgen.models.data import Flags, Floats, Indices
from reportgen.releases.catalogue import Catalogue
from reportgen.releases.versions import is_version_name


class Shipped(IntEnum):
    """Whether the version that a fix names is out, lowest version first for one release below."""

    YES = 0
    NOT_YET = 1  # its series has releases, but none so high
    NO_SERIES = 2  # no release of its series is listed


@dataclass(frozen=True, eq=False)
class Claims:
    """Pairs of a fix and a version that it is in."""

    fix: Indices
    # The first release that holds it in that series or, where none has shipped, the release below.
    # It is −1 for a series older than the whole list.
    release: Indices
    shipped: Indices  # a `Shipped`
    out: Floats  # when that release came out: −∞ before the list, +∞ if it has not

    def joined(self, other: "Claims") -> "Claims":
        return Claims(*(np.r_[a, b] for a, b in zip(self._arrays, other._arrays, strict=True)))

    def chosen(self, mask: Flags) -> "Claims":
        return Claims(*(array[mask] for array in self._arrays))

    def within(self, members: list[int]) -> "Claims":
        """Those on one series."""
        chosen = (self.release >= members[0]) & (self.release <= members[-1])
        return self.chosen(chosen & (self.shipped != Shipped.NO_SERIES))

    def inherited(self, members: list[int], catalogue: Catalogue, fixes: int) -> Flags:
        """The fixes that a series takes from earlier ones, and that name no version in it."""
        began = min(catalogue.times[at] for at in members)
        held = np.zeros(fixes, bool)
        held[self.fix[(self.release < members[0]) & (self.out <= began)]] = True
        held[self.within(members).fix] = False
        return held

    @property
    def is_highest(self) -> Flags:
        """Whether a claim's version is the highest that its fix names."""
        rank = self.release * len(Shipped) + self.shipped
        highest = np.full(self.fix.max(initial=0) + 1, rank.min(initial=0))
        np.maximum.at(highest, self.fix, rank)
        return rank == highest[self.fix]

    @property
    def _arrays(self) -> tuple[NDArray[Any], ...]:
        return self.fix, self.release, self.shipped, self.out


def named_versions(names: pd.Series, catalogue: Catalogue) -> tuple[Claims, Counter[str]]:
    """The claims of each fix's fix versions, and how often each unknown version is named."""

    @cache
    def place(name: str) -> tuple[int, Shipped, float] | None:
        version = version_named(name, catalogue)
        if version is None:
            return None
        at = catalogue.first_holding(version)
        if version < catalogue.versions[0]:
            return -1 if at is None else at, Shipped.YES, -np.inf
        if at is not None:
            return at, Shipped.YES, catalogue.times[at]
        below = catalogue.at_or_below(version)
        listed = catalogue.series[below] == catalogue.scheme.series(version)
        return below, Shipped.NOT_YET if listed else Shipped.NO_SERIES, np.inf

    def is_expected(name: str) -> bool:
        if is_version_name(name) and not catalogue.scheme.naming.families.keeps(name):
            return True  # another product's, which has its own warning
        version = version_named(name, catalogue)
        return version is not None and catalogue.expects(version)

    pairs = [(fix, name) for fix, each in enumerate(names) for name in each]
    placed = np.array([(fix, *at) for fix, name in pairs if (at := place(name))], float)
    fix, release, shipped, out = placed.reshape(-1, 4).T.copy()
    named = Counter(name for _, name in pairs)
    unmatched = Counter({name: n for name, n in named.items() if not is_expected(name)})
    return Claims(fix.astype(int), release.astype(int), shipped.astype(int), out), unmatched


def of_other_products(names: pd.Series, catalogue: Catalogue) -> Flags:
    """The fixes whose fix versions are all of families that were set aside."""
    families = catalogue.scheme.naming.families
    if not families.others:
        return np.zeros(len(names), bool)

    @cache
    def is_foreign(each: tuple[str, ...]) -> bool:
        versions = list(filter(is_version_name, each))
        return bool(versions) and not any(map(families.keeps, versions))

    return np.array([is_foreign(each) for each in names], bool)


def next_releases(
    fixes: Indices,
    closed: Floats,
    timed: Flags,
    catalogue: Catalogue,
    could_hold: Callable[[int], Flags] | None,
) -> Claims:
    """Each fix in the first main-line release after it closed whose branch `could_hold` it.

    Where `timed`, a fix has a time of day to go by.
    """
    line = np.array(catalogue.main_line)
    times = np.array(catalogue.times)[line]
    by_day = np.searchsorted(times, closed[fixes], side="right")
    by_time = np.searchsorted(np.array(catalogue.moments)[line], closed[fixes], side="right")
    after = np.where(timed[fixes], by_time, by_day)
    for position, at in enumerate(catalogue.main_line):
        if could_hold and (due := after == position).any():
            after[due & ~could_hold(at)] += 1
    fixes, after = fixes[after < len(line)], after[after < len(line)]
    return Claims(fixes, line[after], np.full(len(fixes), Shipped.YES), times[after])
