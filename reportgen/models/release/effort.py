"""The effort of releasing on day t of a cycle whose faults follow a logarithmic Poisson curve.

From Tamura, Hadatsuki, Yamada and Kimura:

E(t) = m1·M(t) + m2·(M(t0) − M(t)) + m3·t + G(t),    G = (1 − c)·exp((t − t0)/v) past t0
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from reportgen.models.data import Floats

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
