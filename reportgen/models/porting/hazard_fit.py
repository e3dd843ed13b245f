"""A global search for the hazard-rate model, by least squares and by likelihood.

The overall size of the hazard has a closed form under both, which leaves three coordinates:

    bend     asinh(α·n), as α acts on a scale of 1/n
    mix      the log of the upstream term's mean over the own term's
    spare    ln(1 + N − n)
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import expit, ndtri

from reportgen.models.data import Floats, Intervals
from reportgen.models.optimise import maximise, root
from reportgen.models.porting.hazard import Hazard, log_upstream, runs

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
