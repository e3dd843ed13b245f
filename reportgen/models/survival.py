"""Times to an event when some have not had it yet: Kaplan–Meier and the log-rank test."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, ndtri, stdtr

from reportgen.models.data import Flags, Floats, Indices

# A product of fractions that is exactly one half can come out a rounding error above it.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Survival:
    """The share still waiting just after each time at which an event happened."""

    times: Floats
    waiting: Floats
    log_variance: Floats  # Greenwood's variance of ln(waiting)
    watched: float  # the longest duration, ended or not

    def quantile(self, share: float) -> float | None:
        """The first time by which `share` have had the event; None if it is not reached."""
        return self._first(self.waiting <= 1 - share + _ROUNDING)

    def ended_by(self, time: float) -> float | None:
        """The share that has had the event; None if no one waiting was watched that long."""
        if time > self.watched and not (len(self.waiting) and self.waiting[-1] == 0):
            return None
        passed = int(np.searchsorted(self.times, time, side="right"))
        return 1 - float(self.waiting[passed - 1]) if passed else 0.0

    def median_interval(self) -> tuple[float | None, float | None]:
        """Where the 90% log-log confidence band crosses one half (Brookmeyer and Crowley)."""
        some = self.waiting > 0
        waiting = np.where(some, self.waiting, 0.5)
        spread = ndtri(0.95) * np.sqrt(self.log_variance) / -np.log(waiting)
        lower, upper = waiting ** np.exp(spread), waiting ** np.exp(-spread)
        return self._first(~some | (lower <= 0.5)), self._first(some & (upper <= 0.5))

    def _first(self, reached: Flags) -> float | None:
        return float(self.times[reached.argmax()]) if reached.any() else None


def kaplan_meier(durations: ArrayLike, ended: ArrayLike) -> Survival:
    """The Kaplan–Meier estimate. `ended` is false where a duration is right-censored."""
    every = np.asarray(durations, float)
    times, events = np.unique(every[np.asarray(ended, bool)], return_counts=True)
    at_risk = _at_risk(every, times)
    return Survival(
        times=times,
        waiting=np.cumprod(1 - events / at_risk, dtype=np.float64),
        log_variance=np.cumsum(events / (at_risk * np.maximum(at_risk - events, 1))),
        watched=float(every.max(initial=0.0)),
    )


@dataclass(frozen=True, eq=False)
class LogRank:
    """The result of a log-rank test."""

    statistic: float
    degrees: int
    p_value: float
    speeds: Floats  # each group's events over those expected were all groups alike


def log_rank(durations: Floats, ended: Flags, groups: Indices) -> LogRank:
    """Test whether groups 0, 1, ... have the event equally fast."""
    times, events = np.unique(durations[ended], return_counts=True)
    count = int(groups.max()) + 1
    shares = np.empty((count, len(times)))
    for group in range(count):
        shares[group] = _at_risk(durations[groups == group], times)
    total = shares.sum(axis=0)
    shares /= total
    observed, expected = np.bincount(groups[ended], minlength=count), shares @ events
    weights = events * (total - events) / np.maximum(total - 1, 1)
    covariance = np.diag(shares @ weights) - np.einsum("it,t,jt->ij", shares, weights, shares)
    # Groups that were never at risk together leave the covariance short of full rank.
    variances, axes = np.linalg.eigh(covariance)
    informative = variances > 1e-9 * max(variances[-1], 1.0)
    gaps = ((observed - expected) @ axes)[informative]
    statistic, degrees = float((gaps**2 / variances[informative]).sum()), len(gaps)
    return LogRank(
        statistic=statistic,
        degrees=degrees,
        p_value=float(chdtrc(degrees, statistic)) if degrees else 1.0,
        # Half an event on each side keeps a group with none at a finite ratio.
        speeds=(observed + 0.5) / (expected + 0.5),
    )


def compare_speeds(
    durations: Floats, ended: Flags, second: Flags, batches: Indices
) -> tuple[float, float]:
    """The second group's event rate over the first's, and the p-value of their being equal.

    Members of one batch may be correlated, which the log-rank variance ignores. So the
    p-value is the larger of the plain one and a cluster-robust one.
    """
    plain = log_rank(durations, ended, second.astype(np.intp))
    residuals = _score_residuals(durations, ended, second)
    batch = np.unique(2 * batches + second, return_inverse=True)[1]
    sums, sizes = np.bincount(batch, residuals), np.bincount(batch)
    # About each group's own mean, or a real difference would count as its own noise.
    group = (np.bincount(batch, second) > 0).astype(np.intp)
    means = np.bincount(group, sums) / np.maximum(np.bincount(group, sizes), 1)
    spread = math.sqrt(((sums - sizes * means[group]) ** 2).sum())
    p_value = plain.p_value
    if len(sums) > 2 and spread > 0:
        statistic = abs(sums.sum()) / spread * math.sqrt(1 - 2 / len(sums))
        p_value = max(p_value, 2 * float(stdtr(len(sums) - 2, -statistic)))
    return float(plain.speeds[1] / plain.speeds[0]), p_value


def _score_residuals(durations: Floats, ended: Flags, second: Flags) -> Floats:
    """Each member's part of the second group's observed less expected events (Lin and Wei)."""
    times, events = np.unique(durations[ended], return_counts=True)
    at_risk = _at_risk(durations, times)
    share, hazard = _at_risk(durations[second], times) / at_risk, events / at_risk
    passed = np.searchsorted(times, durations, side="right")
    exposure = np.r_[0.0, np.cumsum(hazard)][passed]
    shared_exposure = np.r_[0.0, np.cumsum(share * hazard)][passed]
    return ended * (second - np.r_[0.0, share][passed]) - (second * exposure - shared_exposure)


def _at_risk(durations: Floats, times: Floats) -> Floats:
    return (len(durations) - np.searchsorted(np.sort(durations), times)).astype(float)
