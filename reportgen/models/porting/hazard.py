"""The hazard-rate model of a port, by Nakamichi, Tamura and Yamada.

The time to failure k is exponential with hazard

    z_k = w1·(1 − α·e^(−αk))^(k−1) + w2·(N − k + 1),    w1, w2 ≥ 0,  −1 < α < 1,  N ≥ n.

The first term is the upstream code, the second the N faults of one's own components.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reportgen.models.data import Floats, Intervals

# For α < 0 the upstream term grows doubly exponentially, so its logarithm is held here.
_LOG_CEILING = 200.0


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
