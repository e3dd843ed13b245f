"""When a set of open faults will be closed, from how fast faults of the same age have closed."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from reportgen.models.data import Flags, Floats

# All faults share a pace, log-normal about the usual one: teams push before a release, and rest.
PACE_SPREAD = 0.4
_PACES = 40
_AGE_GROUPS = 200
_DRAWS = 50  # for each pace


@dataclass(frozen=True, eq=False)
class ClosingHazard:
    """The Nelson–Aalen estimate of the cumulative hazard of closing, by age."""

    ages: Floats
    cumulative: Floats
    events: int

    def between(self, ages: Floats, ahead: float) -> Floats:
        """The hazard that faults of `ages` meet in the time `ahead`. Past any close, none."""
        ends = (np.interp(age, self.ages, self.cumulative) for age in (ages + ahead, ages))
        return np.subtract(*ends)


def closing_hazard(entered: Floats, left: Floats, closed: Flags) -> ClosingHazard:
    """From the ages at which each fault came under watch, and left it by closing or censoring."""
    ages, events = np.unique(left[closed], return_counts=True)
    under_watch = np.searchsorted(np.sort(entered), ages, side="right")
    at_risk = under_watch - np.searchsorted(np.sort(left), ages)
    cumulative = np.cumsum(events / np.maximum(at_risk, events))
    return ClosingHazard(np.r_[0.0, ages], np.r_[0.0, cumulative], int(events.sum()))


@dataclass(frozen=True, eq=False)
class OpenFaults:
    """Open faults in groups of like age, under each of a set of equally likely paces."""

    hazard: ClosingHazard
    ages: Floats
    sizes: Floats
    paces: Floats

    @classmethod
    def of(cls, hazard: ClosingHazard, ages: Floats) -> "OpenFaults":
        """The faults of these ages. Few past closes leave the usual pace itself in doubt."""
        groups = np.array_split(np.sort(ages), min(len(ages), _AGE_GROUPS))
        doubt = np.sqrt(PACE_SPREAD**2 + 1 / max(hazard.events, 1))
        paces = np.exp(doubt * ndtri((np.arange(_PACES) + 0.5) / _PACES))
        means, sizes = np.array([(group.mean(), len(group)) for group in groups]).T
        return cls(hazard, means, sizes, paces)

    def still_open(self, ahead: float) -> tuple[float, int, int]:
        """The number expected to be open after `ahead`, and its 90% interval."""
        chances = np.exp(-self.paces[:, None] * self.hazard.between(self.ages, ahead))
        shape = (_DRAWS, *chances.shape)
        draws = np.random.default_rng(0).binomial(self.sizes.astype(int), chances, shape)
        low, high = np.quantile(draws.sum(axis=-1), [0.05, 0.95], method="inverted_cdf")
        return float((chances @ self.sizes).mean()), int(low), int(high)

    def days_to_clear(self, longest: int) -> list[int | None]:
        """The 5%, 50% and 95% points of the days until all are closed; None past `longest`."""

        def all_closed(days: int) -> float:
            met = self.paces[:, None] * self.hazard.between(self.ages, days)
            return float(np.prod((-np.expm1(-met)) ** self.sizes, axis=-1).mean())

        days = range(1, longest + 1)
        reached = (bisect_left(days, share, key=all_closed) for share in (0.05, 0.5, 0.95))
        return [days[at] if at < longest else None for at in reached]
