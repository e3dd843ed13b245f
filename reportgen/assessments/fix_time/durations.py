"""Tickets as times to fix, with the open ones censored."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reportgen.models.data import Flags, Floats, Indices
from reportgen.models.survival import Survival, kaplan_meier, log_rank
from reportgen.models.trend.laplace import LEVEL
from reportgen.results.base import Range
from reportgen.results.fix_time import LEAST_FIXES, FixTimes, SeverityTest
from reportgen.sources.history import Tickets

# Big trackers make any difference significant, so one must also be this large a ratio of speeds.
LEAST_RATIO = 1.25
# A clean-up closes at least this many faults, and this share of all, each over so many days old.
_BULK_LEAST, _BULK_SHARE, _BULK_AGE_DAYS = 30, 0.02, 30
# By the length of a clean-up in days: how many times the usual number of closes it must reach.
_TIMES_USUAL = {1: 10, 7: 5}


@dataclass(frozen=True, eq=False)
class Fixes:
    """Faults in order of opening, less those closed on an unknown date."""

    rows: Indices  # positions among all the tickets
    opened: Floats
    days: Floats  # to the close, or so far
    closed: Flags
    unfixed: Flags  # closed as won't fix, stale or the like
    critical: Flags

    @classmethod
    def of(cls, tickets: Tickets, span: float) -> "Fixes":
        """The tickets' durations as they stood at time `span`."""
        frame = tickets.frame
        opened, ended = frame["opened"].to_numpy(float), frame["closed"].to_numpy(float)
        still_open = frame["open"].to_numpy(bool)
        # Rounded, so that equal fix times tie however far from the start they lie.
        days = np.maximum(np.where(still_open, span, ended) - opened, 0.0).round(8)
        critical = frame["critical"].to_numpy(bool)
        unfixed = ~still_open & ~frame["fixed"].to_numpy(bool)
        every = cls(np.arange(len(frame)), opened, days, ~still_open, unfixed, critical)
        return every[~np.isnan(days)]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, chosen: Flags | slice) -> "Fixes":
        if not isinstance(chosen, slice) and chosen.all():
            return self  # a copy of a million tickets is costly, and nothing changes them
        at = chosen if isinstance(chosen, slice) else np.flatnonzero(chosen)  # once, not per field
        return Fixes(*(getattr(self, field.name)[at] for field in fields(self)))

    @property
    def ends(self) -> Floats:
        """When each fault was closed, or last seen open."""
        return self.opened + self.days

    @property
    def fixed_or_open(self) -> "Fixes":
        """Those that have a fix time, or may yet get one."""
        return self[~self.unfixed]

    @cached_property
    def bulk_close_days(self) -> dict[int, int]:
        """The days on which old faults were closed in bulk, and how many were closed on each."""
        if not self.closed.any():
            return {}
        days = self._end_days[self.closed]
        closed, old = np.bincount(days), np.bincount(days, self.days[self.closed] > _BULK_AGE_DAYS)
        bulk = np.zeros(len(closed), bool)
        for length, times_usual in _TIMES_USUAL.items():
            window = np.ones(length)
            usual = _lower_median(np.convolve(closed, window))
            least = max(_BULK_LEAST, _BULK_SHARE * len(days), times_usual * usual)
            heavy = np.convolve(old * ~bulk, window) >= least
            # Within a heavy week, the days that did more than their usual share.
            bulk |= (np.convolve(heavy, window, "valid") > 0) & (old > usual / length)
        return {int(day): int(closed[day]) for day in np.flatnonzero(bulk)}

    @property
    def closed_in_bulk(self) -> Flags:
        """The faults that were closed on the days of a clean-up, whatever they were closed as."""
        return self.closed & np.isin(self._end_days, list(self.bulk_close_days))

    @property
    def _end_days(self) -> Indices:
        # The nudge keeps a rounded close at midnight in its own day.
        return np.floor(self.ends + 1e-7).astype(np.intp)

    def still_waiting(self, chosen: Flags, span: float) -> "Fixes":
        """The same faults, with the `chosen` ones as if they were still open at time `span`."""
        days = np.where(chosen, span - self.opened, self.days)
        return replace(
            self, days=days, closed=self.closed & ~chosen, unfixed=self.unfixed & ~chosen
        )

    def opened_between(self, start: float, end: float) -> "Fixes":
        first, last = np.searchsorted(self.opened, [start, end])
        return self[first:last]

    def survival(self) -> Survival:
        """The Kaplan–Meier curve."""
        return kaplan_meier(self.days, self.closed)

    def median(self) -> float | None:
        return self.survival().quantile(0.5)

    def closed_only_median(self) -> float | None:
        return float(np.median(self.days[self.closed])) if self.closed.any() else None

    def summary(self) -> FixTimes:
        """The median with its interval, and the shares done in 7, 30 and 90 days."""
        curve = self.survival()
        low, high = curve.median_interval()
        return FixTimes(
            faults=len(self),
            open=int((~self.closed).sum()),
            median_days=curve.quantile(0.5),
            median_range=None if low is None else Range(low=low, high=high),
            p90_days=curve.quantile(0.9),
            within_7_days=curve.ended_by(7),
            within_30_days=curve.ended_by(30),
            within_90_days=curve.ended_by(90),
        )


def _lower_median(counts: NDArray[np.number]) -> float:
    """Of the counts above zero, so that a history closed on two days still has a usual one."""
    busy = np.sort(counts[counts > 0])
    return float(busy[(len(busy) - 1) // 2]) if busy[0] < busy[-1] else 1.0


def median_days(times: FixTimes) -> float:
    """The median, which is longer than any other where it is not reached."""
    return math.inf if times.median_days is None else times.median_days


def compare_groups(
    groups: dict[str, Fixes], slowness: Callable[[FixTimes], float] = median_days
) -> SeverityTest | None:
    """The log-rank test over the groups that have enough faults; None with fewer than two.

    The slowest and fastest are named by `slowness`, the figure that the reader is shown. As curves
    can cross, the test's own speeds must also set those two clearly apart.
    """
    usable = {name: group for name, group in groups.items() if len(group) >= LEAST_FIXES}
    if len(usable) < 2 or sum(group.closed.sum() for group in usable.values()) < LEAST_FIXES:
        return None
    members = list(usable.values())
    test = log_rank(
        np.concatenate([group.days for group in members]),
        np.concatenate([group.closed for group in members]),
        np.repeat(np.arange(len(members)), [len(group) for group in members]),
    )
    speeds = dict(zip(usable, test.speeds, strict=True))
    fastest, *_, slowest = sorted(
        usable, key=lambda name: (slowness(usable[name].summary()), -speeds[name])
    )
    return SeverityTest(
        statistic=test.statistic,
        degrees=test.degrees,
        p_value=test.p_value,
        separate=bool(test.p_value < LEVEL and speeds[fastest] >= LEAST_RATIO * speeds[slowest]),
        fastest=fastest,
        slowest=slowest,
    )
