"""Whether delaying a release pays, given a forecast N of the faults to come.

A release made after d days is supported for L days from then, so its effort is

    C(d) = m1·N(d) + m2·(N(d + L) − N(d)) + m3·d.

At a steady rate the middle term is the same for every d: waiting pays only if the rate falls.
"""

from dataclasses import dataclass

import numpy as np

from reportgen.models.data import Floats
from reportgen.models.optimise import root
from reportgen.models.release.effort import Efforts


@dataclass(frozen=True, eq=False)
class FaultPath:
    """Cumulative faults at rising `days` from now, the first of them 0."""

    days: Floats
    faults: Floats

    def by(self, days: Floats | float) -> Floats:
        return np.asarray(np.interp(days, self.days, self.faults))

    def rate(self, day: float, width: float) -> float:
        """The mean rate over the `width` days from `day`."""
        return float(self.by(day + width) - self.by(day)) / width

    def reaching(self, total: float, day: float) -> list["FaultPath"]:
        """Two ways to have `total` faults by `day`: at another level, or by a steady drift.

        A quantile curve is no such scenario: its bend near zero is chance, not a change of rate.
        """
        expected = float(self.by(day))
        if expected <= 0:
            return [self]
        steps, middles = np.diff(self.faults), (self.days[1:] + self.days[:-1]) / 2

        def drifted(drift: float) -> FaultPath:
            faults = np.cumsum(steps * np.exp(drift * np.minimum(middles / day, 1.0)))
            return FaultPath(self.days, np.r_[0.0, faults])

        def miss(drift: float) -> float:
            return float(drifted(drift).by(day)) - total

        steepest = 10.0
        if miss(-steepest) >= 0 or miss(steepest) <= 0:
            drift = -steepest if total < expected else steepest
        else:
            drift = root(miss, -steepest, steepest)
        return [FaultPath(self.days, self.faults * total / expected), drifted(drift)]


@dataclass(frozen=True, eq=False)
class Waits:
    """What each wait, the first of them 0, changes against releasing now."""

    days: Floats
    found: Floats  # faults fixed while waiting
    spared: Floats  # how many fewer arrive during support

    @classmethod
    def under(cls, forecast: FaultPath, days: Floats, support: float) -> "Waits":
        """The waits of `days` under a forecast, for a release supported for `support` days."""
        found = forecast.by(days)
        in_support = forecast.by(days + support) - found
        spared = in_support[0] - in_support
        # Rounding must not turn a steady rate into a gain.
        return cls(days, found, np.where(abs(spared) > 1e-9 * in_support[0], spared, 0.0))

    def savings(self, efforts: Efforts) -> Floats:
        """C(0) − C(d): the effort that each wait saves."""
        return efforts.late_fix * self.spared - efforts.fix * self.found - efforts.daily * self.days

    def best(self, efforts: Efforts) -> int:
        return int(self.savings(efforts).argmax())

    def break_even_daily(self, efforts: Efforts) -> float | None:
        """Some wait pays exactly when the daily effort is below this."""
        return _most(efforts.late_fix * self.spared - efforts.fix * self.found, self.days)

    def break_even_fix(self, efforts: Efforts) -> float | None:
        """Some wait pays exactly when the effort of an early fix is below this."""
        return _most(efforts.late_fix * self.spared - efforts.daily * self.days, self.found)

    def break_even_late_fix(self, efforts: Efforts) -> float | None:
        """Some wait pays exactly when the effort of a late fix is above this."""
        spared_per_effort = _most(self.spared, efforts.fix * self.found + efforts.daily * self.days)
        return 1 / spared_per_effort if spared_per_effort else None


def break_even_fall(rate: float, efforts: Efforts) -> float | None:
    """The share by which the rate must fall during support for a first day's wait to pay."""
    cost, at_stake = efforts.fix * rate + efforts.daily, efforts.late_fix * rate
    return cost / at_stake if cost < at_stake else None


def _most(gains: Floats, amounts: Floats) -> float | None:
    some = amounts > 0
    best = float((gains[some] / amounts[some]).max(initial=0.0))
    return best if best > 0 else None
