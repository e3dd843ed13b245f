"""The effort of releasing sooner or later: by a fitted cycle, or by a forecast.

From Tamura, Hadatsuki, Yamada and Kimura, the effort of releasing on day t of a cycle whose faults
follow a logarithmic Poisson curve is

E(t) = m1·M(t) + m2·(M(t0) − M(t)) + m3·t + G(t),    G = (1 − c)·exp((t − t0)/v) past t0
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from reportgen.models.data import Floats
from reportgen.models.optimise import root

Case = Literal["interior", "at_start", "at_previous_cycle", "at_limit", "pole"]


@dataclass(frozen=True)
class Efforts:
    """The effort of an early fix, of a late fix, and of a day before the release."""

    fix: float  # m1
    late_fix: float  # m2
    daily: float  # m3


@dataclass(frozen=True)
class FaultCurve:
    """M(t) = ln(λ0·(θ − P)·t + 1)/(θ − P), t in days, fitted up to day `fitted_days`."""

    initial_intensity: float
    decay: float
    fitted_days: float = 0.0

    @property
    def pole(self) -> float | None:
        return -1 / (self.initial_intensity * self.decay) if self.decay < 0 else None

    @property
    def usable_days(self) -> float:
        """Half way from the data to the pole, where the fitted rate has already doubled."""
        return math.inf if self.pole is None else (self.fitted_days + self.pole) / 2

    def mean(self, days: ArrayLike) -> Floats:
        steady = self.initial_intensity * np.asarray(days, float)
        return np.log1p(self.decay * steady) / self.decay if self.decay else steady

    def intensity(self, day: float) -> float:
        return self.initial_intensity / (1 + self.initial_intensity * self.decay * day)

    def day_of(self, intensity: float) -> float | None:
        """When a falling rate passes `intensity`: negative if it began below."""
        if self.decay <= 0:
            return None
        return (1 / intensity - 1 / self.initial_intensity) / self.decay


@dataclass(frozen=True, eq=False)
class EffortMinimum:
    """An effort curve and its least point, which the case `pole` lacks."""

    case: Case
    day: float | None
    effort: float | None
    days: Floats
    efforts: Floats


_NO_CURVE = EffortMinimum("pole", None, None, np.empty(0), np.empty(0))


def cycle_optimum(
    curve: FaultCurve, efforts: Efforts, previous: float, majors: float, new_share: float
) -> EffortMinimum:
    """The day of least E(t), where `previous` is t0, `majors` v and `new_share` c."""
    if previous >= curve.usable_days:
        return _NO_CURVE

    def effort(days: Floats) -> Floats:
        penalty = (1 - new_share) * np.exp(np.maximum(days - previous, 0) / majors)
        return _plain(curve, efforts, previous, days) + np.where(days > previous, penalty, 0.0)

    # Once the penalty grows faster than early fixes save, effort only rises.
    end = previous + majors
    for _ in range(200):
        if end >= curve.usable_days:
            end = curve.usable_days
            break
        growth = (1 - new_share) / majors * math.exp((end - previous) / majors)
        if growth > 3 * (efforts.late_fix - efforts.fix) * curve.intensity(end):
            break
        end += majors / 2

    day = min(
        _least(effort, 0.0, previous),
        _least(effort, math.nextafter(previous, end), end),
        key=lambda day: float(effort(np.array(day))),
    )
    days = np.unique(np.r_[np.linspace(0, end, 100), np.linspace(previous, end, 40), day])
    if day == curve.usable_days:
        return EffortMinimum("pole", None, None, days, effort(days))
    edges: dict[float, Case] = {0.0: "at_start", previous: "at_previous_cycle", end: "at_limit"}
    return EffortMinimum(
        edges.get(day, "interior"), day, float(effort(np.array(day))), days, effort(days)
    )


def life_cycle_optimum(curve: FaultCurve, efforts: Efforts, horizon: float) -> EffortMinimum:
    """E(t) with the end of support for t0, and no penalty."""
    if horizon >= curve.usable_days:
        return _NO_CURVE

    def effort(days: Floats) -> Floats:
        return _plain(curve, efforts, horizon, days)

    day = _least(effort, 0.0, horizon)
    days = np.unique(np.r_[np.linspace(0, horizon, 100), day])
    edges: dict[float, Case] = {0.0: "at_start", horizon: "at_limit"}
    return EffortMinimum(
        edges.get(day, "interior"), day, float(effort(np.array(day))), days, effort(days)
    )


def _plain(curve: FaultCurve, efforts: Efforts, horizon: float, days: Floats) -> Floats:
    found = curve.mean(days)
    late = curve.mean(horizon) - found
    return efforts.fix * found + efforts.late_fix * late + efforts.daily * days


def _least(effort: Callable[[Floats], Floats], start: float, end: float) -> float:
    """Effort need not be convex, so ever finer grids close in. An end is returned exactly."""
    for _ in range(3):
        days = np.linspace(start, end, 513)
        best = int(effort(days).argmin())
        start, end = days[max(best - 1, 0)], days[min(best + 1, len(days) - 1)]
    return float(days[best])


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
    """What each wait, the first of them 0, changes against releasing now.

    Given a forecast N of the faults to come, a release made after d days, and supported for L days
    from then, has the effort

        C(d) = m1·N(d) + m2·(N(d + L) − N(d)) + m3·d.

    At a steady rate the middle term is the same for every d: waiting pays only if the rate falls.
    """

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
