"""The hazard-rate model of a port, by Nakamichi, Tamura and Yamada.

The time to failure k is exponential with hazard

    z_k = w1·(1 − α·e^(−αk))^(k−1) + w2·(N − k + 1),    w1, w2 ≥ 0,  −1 < α < 1,  N ≥ n.

The first term is the upstream code, the second the N faults of one's own components.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, ndtri

from reportgen.models.data import Floats, Intervals
from reportgen.models.optimise import maximise, root

# For α < 0 the upstream term grows doubly exponentially, so its logarithm is held here.
_LOG_CEILING = 200.0

Method = Literal["least_squares", "likelihood"]

# Longer logs are fitted in runs of consecutive failures, so that cost stops growing.
_MOST_RUNS = 400
# N is searched up to this many times n: past it the own term is a constant.
MOST_OWN_FAULTS = 1000
# For α < 0 the upstream term can shrink to a spike that explains only the last few short gaps,
# and the fit keeps improving as it does. So it may grow only this much over the log.
_MOST_LOG_GROWTH = math.log(100)
_MOST_MIX = 20.0
# The cost is per failure, and so flat that the search would otherwise stop short.
_COST_SCALE = 1e4
_MIXES = np.array([-9.0, -6, -4.5, -3, -2, -1, 0, 1, 2, 3, 5])

# Four parameters need a few failures each before a fit means anything.
LEAST_FAILURES = 10
# A wait this many times the whole log stands for "no more failures".
_NEVER = 1000.0
_REFITS = 8


@dataclass(frozen=True)
class Hazard:
    """The hazard rate's parameters: w1, w2, α and N, in that order."""

    upstream_rate: float
    own_rate: float
    settling: float
    own_faults: float

    @property
    def upstream_importance(self) -> float:
        return self.upstream_rate / (self.upstream_rate + self.own_rate)

    def upstream(self, failure: ArrayLike) -> Floats:
        return self.upstream_rate * np.exp(log_upstream(self.settling, np.asarray(failure, float)))

    def own(self, failure: ArrayLike) -> Floats:
        return self.own_rate * np.maximum(self.own_faults - np.asarray(failure, float) + 1, 0.0)

    def rate(self, failure: ArrayLike) -> Floats:
        """z_k, the hazard before each numbered failure."""
        return self.upstream(failure) + self.own(failure)

    def reliability(self, failure: int, ahead: ArrayLike) -> Floats:
        """The chance that this failure takes longer than `ahead` to come."""
        return np.exp(-self.rate(failure) * np.asarray(ahead, float))

    def squared_error(self, data: Intervals) -> float:
        return float(((data.gaps - 1 / self.rate(np.arange(1, data.total + 1))) ** 2).sum())

    def log_likelihood(self, data: Intervals) -> float:
        rates = self.rate(np.arange(1, data.total + 1))
        quiet = self.rate(data.total + 1) * data.quiet
        return float((np.log(rates) - rates * data.gaps).sum() - quiet)


def log_upstream(settling: float | Floats, failure: Floats) -> Floats:
    """The logarithm of the upstream term's factor, (1 − α·e^(−αk))^(k−1)."""
    step = settling * np.exp(np.minimum(-settling * failure, _LOG_CEILING))
    return np.minimum((failure - 1) * np.log1p(-step), _LOG_CEILING)


def runs(gaps: Floats, most: int) -> tuple[Floats, Floats, Floats]:
    """Group consecutive failures into at most `most` runs: middle number, size and mean gap."""
    edges = np.linspace(0, len(gaps), min(most, len(gaps)) + 1).round().astype(int)
    sizes = np.diff(edges).astype(float)
    return (edges[:-1] + edges[1:] + 1) / 2, sizes, np.add.reduceat(gaps, edges[:-1]) / sizes


def fit_hazard(data: Intervals, method: Method, starts: int = 6) -> Hazard:
    """The best of local searches from the `starts` best valleys of a grid."""
    search = _Search.of(data, method)
    return search.hazard(search.best(starts))


def importance_interval(data: Intervals, fit: Hazard) -> tuple[float, float]:
    """The 90% profile-likelihood interval of w1/(w1 + w2) around `fit`, the likeliest hazard."""
    search = _Search.of(data, "likelihood")
    limit = fit.log_likelihood(data) - ndtri(0.95) ** 2 / 2
    centre = math.log(fit.upstream_rate / fit.own_rate)

    def slack(log_odds: float) -> float:
        return search.hazard(search.best_at(log_odds)).log_likelihood(data) - limit

    def end(side: int) -> float:
        # From the outside in, because the profile can have several peaks.
        outer = None
        for log_odds in side * np.array([9.0, 6, 4, 2, 0, -2, -4, -6, -9]):
            if side * (log_odds - centre) <= 0:
                break
            if slack(log_odds) >= 0:
                return crossing(log_odds, outer, side)
            outer = log_odds
        return crossing(centre, outer, side)

    def crossing(inner: float, outer: float | None, side: int) -> float:
        if outer is None:
            return float(side > 0)
        if slack(inner) < 0:
            return float(expit(outer))
        return float(expit(root(slack, inner, outer, 0.02)))

    return end(-1), end(1)


@dataclass(frozen=True, eq=False)
class _Search:
    """A global search for the hazard-rate model, by least squares and by likelihood.

    The overall size of the hazard has a closed form under both, which leaves three coordinates:

        bend     asinh(α·n), as α acts on a scale of 1/n
        mix      the log of the upstream term's mean over the own term's
        spare    ln(1 + N − n)
    """

    method: Method
    failures: int
    mean_gap: float
    # One entry per run, then one for the quiet time, which waits for failure n + 1.
    numbers: Floats
    sizes: Floats
    times: Floats  # in mean gaps
    bends: Floats
    spares: Floats

    @classmethod
    def of(cls, data: Intervals, method: Method) -> "_Search":
        n, mean_gap = data.total, float(data.gaps.mean())
        numbers, sizes, gaps = runs(data.gaps, _MOST_RUNS)
        quiet = data.quiet if method == "likelihood" else 0.0
        top = math.asinh(0.999 * n)

        def excess(bend: float) -> float:
            return float(log_upstream(math.sinh(bend) / n, np.array(n + 1.0))) - _MOST_LOG_GROWTH

        bottom = root(excess, -top, 0.0) if excess(-top) > 0 else -top
        spares = np.r_[0.0, np.log1p(n * np.array([0.01, 0.04, 0.12, 0.4, 2, MOST_OWN_FAULTS - 1]))]
        return cls(
            method=method,
            failures=n,
            mean_gap=mean_gap,
            numbers=np.r_[numbers, n + 1],
            sizes=np.r_[sizes, 0.0],
            times=np.r_[gaps * sizes, quiet] / mean_gap,
            bends=np.r_[np.linspace(bottom, 0, 13)[:-1], np.linspace(0, top, 20)[1:]],
            spares=spares,
        )

    def best(self, starts: int) -> Floats:
        grid = np.stack(np.meshgrid(self.bends, _MIXES, self.spares, indexing="ij"), axis=-1)
        costs = np.array([self.cost(bend, _MIXES[:, None], self.spares) for bend in self.bends])
        # Valleys lie apart along α, and at one α on either side of an even mix.
        candidates = []
        for side in (_MIXES < 0, _MIXES >= 0):
            points = grid[:, side].reshape(len(self.bends), -1, 3)
            values = costs[:, side].reshape(len(self.bends), -1)
            profile = np.r_[np.inf, values.min(axis=1), np.inf]
            dips = (profile[1:-1] <= profile[:-2]) & (profile[1:-1] <= profile[2:])
            candidates += [
                (values[row].min(), points[row, values[row].argmin()])
                for row in np.flatnonzero(dips)
            ]
        candidates.sort(key=lambda candidate: candidate[0])
        bounds = [self.bends[[0, -1]], np.array([-_MOST_MIX, _MOST_MIX]), self.spares[[0, -1]]]
        found = _descend(self.cost, [start for _, start in candidates[:starts]], bounds)
        return min(found, key=lambda point: (self._is_spike(point), float(self.cost(*point))))

    def best_at(self, log_odds: float) -> Floats:
        """The best point with ln(w1/w2) fixed."""

        def cost(bend: Floats, spare: Floats) -> Floats:
            return self.cost(bend, log_odds + self._log_sizes(bend, spare), spare)

        grid = np.stack(np.meshgrid(self.bends, self.spares), axis=-1).reshape(-1, 2)
        costs = cost(*grid.T)
        starts = [grid[side][costs[side].argmin()] for side in (grid[:, 0] < 0, grid[:, 0] > 0)]
        found = _descend(cost, starts, [self.bends[[0, -1]], self.spares[[0, -1]]])
        bend, spare = found[cost(*found.T).argmin()]
        return np.array([bend, log_odds + self._log_sizes(bend, spare), spare])

    def cost(self, bend: Floats, mix: Floats, spare: Floats) -> Floats:
        """Per failure and up to a constant: the squared error, or minus the log-likelihood."""
        rates = self._rates(bend, mix, spare)
        seen, sizes = rates[..., :-1], self.sizes[:-1]
        if self.method == "likelihood":
            return np.log(rates @ self.times) - np.log(seen) @ sizes / self.failures
        waits = 1 / seen
        return -((waits @ self.times[:-1]) ** 2) / (waits**2 @ sizes) / self.failures

    def hazard(self, point: Floats) -> Hazard:
        bend, mix, spare = point
        rates = self._rates(bend, mix, spare)
        if self.method == "likelihood":
            size = self.failures / (rates @ self.times)
        else:
            size = (rates[:-1] ** -2 @ self.sizes[:-1]) / (self.times[:-1] / rates[:-1]).sum()
        upstream, own = self._terms(bend, spare)
        size *= self.failures / self.mean_gap
        return Hazard(
            upstream_rate=float(size * expit(mix) / (upstream @ self.sizes)),
            own_rate=float(size * expit(-mix) / (own @ self.sizes)),
            settling=math.sinh(bend) / self.failures,
            own_faults=self.failures + math.expm1(spare),
        )

    def _is_spike(self, point: Floats) -> bool:
        """A least-squares fit held only by the limit on α, in a log whose hazard has not risen."""
        rates = self._rates(*point)
        on_limit = point[0] <= self.bends[0] + 1e-6
        return bool(self.method == "least_squares" and on_limit and rates[-1] < rates[0])

    def _terms(self, bend: Floats, spare: Floats) -> tuple[Floats, Floats]:
        settling = np.sinh(bend)[..., None] / self.failures
        left = np.expm1(spare)[..., None] + (self.failures + 1 - self.numbers)
        return np.exp(log_upstream(settling, self.numbers)), left

    def _rates(self, bend: Floats, mix: Floats, spare: Floats) -> Floats:
        upstream, own = self._terms(bend, spare)
        upstream_weight = expit(mix) * self.failures / (upstream @ self.sizes)
        own_weight = expit(-mix) * self.failures / (own @ self.sizes)
        return upstream_weight[..., None] * upstream + own_weight[..., None] * own

    def _log_sizes(self, bend: Floats, spare: Floats) -> Floats:
        """What turns ln(w1/w2) into the mix."""
        upstream, own = self._terms(bend, spare)
        return np.log((upstream @ self.sizes) / (own @ self.sizes))


def _descend(cost: Callable[..., Floats], starts: list[Floats], bounds: list[Floats]) -> Floats:
    """The bottom of the valley that each start lies in."""

    def gain(_: object, points: Floats) -> Floats:
        return -_COST_SCALE * cost(*np.moveaxis(points, -1, 0))

    return maximise(gain, np.array(starts), *np.array(bounds).T)[0]


@dataclass(frozen=True, eq=False)
class PortingOutlook:
    """The port's future: entry j describes it after j more failures are met and fixed."""

    times: Floats  # the expected porting time that takes
    rates: Floats  # the hazard then; zero, in the last entry, if failures run out

    def first_reaching(self, mtbf: float) -> int | None:
        """How many more failures it takes to reach `mtbf`; None if it is not reached."""
        reached = self.rates * mtbf <= 1
        return int(reached.argmax()) if reached.any() else None

    def costs(self, fix: float, field: float, porting: float, service_time: float) -> Floats:
        """Fixes and time until stopping, then failures in service at the hazard left."""
        fixes = np.arange(len(self.times))
        return fix * fixes + porting * self.times + field * service_time * self.rates

    def break_even(self, fix: float, field: float, service_time: float) -> float | None:
        """The cost of porting time below which going on pays."""
        costs = self.costs(fix, field, 0.0, service_time)
        best = float(((costs[0] - costs[1:]) / self.times[1:]).max(initial=0.0))
        return best if best > 0 else None


def look_ahead(fit: Hazard, data: Intervals, failures: int) -> PortingOutlook:
    """The expected times and hazards over the next `failures` failures."""
    rates = fit.rate(data.total + 1 + np.arange(failures + 1))
    spent = rates * data.span * _NEVER < 1
    if spent.any():
        rates = np.r_[rates[: spent.argmax()], 0.0]
    return PortingOutlook(times=np.r_[0.0, np.cumsum(1 / rates[:-1])], rates=rates)


def next_mtbf(fit: Hazard, data: Intervals) -> float | None:
    """The expected time to the next failure; None where the fit expects no more."""
    rate = float(look_ahead(fit, data, 0).rates[0])
    return 1 / rate if rate else None


def relative_errors(data: Intervals) -> list[tuple[int, float]]:
    """Refit on the first k failures, and compare the predicted time of the last with the real.

    A refit that expects failures to run out before the last predicts no time, and is left out.
    """
    total, times = data.total, data.times
    first = max(LEAST_FAILURES, total // 4)
    errors = []
    for seen in np.unique(np.linspace(first, total, _REFITS + 1)[:-1].astype(int)):
        if seen >= total or times[seen - 1] == 0:
            continue
        past = Intervals(data.gaps[:seen])
        ahead = look_ahead(fit_hazard(past, "least_squares", starts=3), past, total - seen)
        if len(ahead.times) > total - seen:
            errors.append((int(seen), float((past.span + ahead.times[-1]) / times[-1] - 1)))
    return errors
