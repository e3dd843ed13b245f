"""The running sum of weekly mean fix times as a growth curve with noise.

The stochastic differential equation models of Sone, Tamura and Yamada.

Ω(t) = α·(1 − exp(−B(t) − σ·W(t))), with W a Wiener process and t in weeks:

    exponential    B = βt
    delayed-s      B = βt − ln(1 + βt)
    inflection-s   B = βt + ln((1 + c·e^(−βt)) / (1 + c))
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from reportgen.models.data import Floats
from reportgen.models.optimise import maximise

Shape = Literal["exponential", "delayed-s", "inflection-s"]

# The search runs over ln(α/Ω − 1), Ω the last sum. The likelihood rises without limit as this
# goes to −∞, and levels off as it goes to +∞.
_HEADROOM = np.linspace(-14.0, 9.0, 47)
_LOG_INFLECTIONS = np.array([0.0, 0.3, 0.8, 1.5, 2.5, 4.0, 6.0, 9.0, 14.0])  # ln(1 + c)


@dataclass(frozen=True)
class TrendFit:
    """One shape's maximum-likelihood fit: `total` is α, `rate` β, `inflection` c and `noise` σ."""

    id: Shape
    total: float
    rate: float
    inflection: float
    noise: float
    log_likelihood: float
    bounded: bool

    @property
    def parameters(self) -> dict[str, float]:
        shared = {"total": self.total, "rate": self.rate, "noise": self.noise}
        return shared | {"inflection": self.inflection} if self.id == "inflection-s" else shared

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.log_likelihood

    def expected(self, weeks: Floats) -> Floats:
        """The expected mean fix time of the week that ends at each of `weeks` (1 or more)."""
        before, after = (self._drift(t) - self.noise**2 * t / 2 for t in (weeks - 1, weeks))
        return self.total * np.exp(-before) * -np.expm1(before - after)

    def simulate(self, weeks: Floats, paths: int) -> Floats:
        """Seeded paths of the weekly mean, a row each, at rising whole `weeks`."""
        draws = np.random.default_rng(0).standard_normal((2, paths, len(weeks)))
        skipped = np.diff(weeks, prepend=0.0) - 1
        wiener = np.cumsum(draws[0] * np.sqrt(skipped) + draws[1], axis=1)
        after = self._drift(weeks) + self.noise * wiener
        before = self._drift(weeks - 1) + self.noise * (wiener - draws[1])
        return self.total * np.exp(-before) * -np.expm1(before - after)

    def _drift(self, weeks: Floats) -> Floats:
        return _drift(self.id, self.rate * weeks, self.inflection)


def fit_trends(weekly_means: ArrayLike) -> list[TrendFit]:
    """The shapes whose likelihood has a maximum away from α = Ω, lowest AIC first."""
    means = np.asarray(weekly_means, float)
    if not means.sum() > 0:
        return []
    fits = (_fit(shape, np.cumsum(means)) for shape in get_args(Shape))
    return sorted((fit for fit in fits if fit), key=lambda fit: fit.aic)


def _fit(shape: Shape, sums: Floats) -> TrendFit | None:
    weeks, reached = len(sums), np.r_[0.0, sums / sums[-1]]
    progress = np.arange(weeks + 1) / weeks
    inflected = shape == "inflection-s"

    def misses(points: Floats) -> tuple[Floats, Floats, Floats]:
        """ΔZ − ΔB, the mean of ln((α − Ω)/Ω) from the Jacobian, and β times the last week."""
        headroom = np.exp(points[..., :1])
        inflection = np.expm1(points[..., 2:]) if inflected else 0.0
        climbed = -np.log1p(-reached / (1 + headroom))
        # B(T) lies close to Z(T) at any α, so searching their ratio removes a narrow ridge.
        reach = _reach(shape, climbed[..., -1:] * np.exp(points[..., 1:2]), inflection)
        gaps = climbed - _drift(shape, reach * progress, inflection)
        log_jacobian = np.log1p(headroom[..., 0]) - climbed.sum(axis=-1) / weeks
        return np.diff(gaps), log_jacobian, reach[..., 0]

    def variance_of(gaps: Floats, log_jacobian: Floats) -> Floats:
        # Identical weeks fit exactly, which would make the likelihood infinite.
        return np.maximum((gaps**2).mean(axis=-1), (1e-6 * np.exp(-log_jacobian) / weeks) ** 2)

    def log_likelihood(points: Floats) -> Floats:
        """With σ at its best."""
        gaps, log_jacobian, _ = misses(points)
        spread = np.log(2 * math.pi * variance_of(gaps, log_jacobian))
        return -weeks * ((spread + 1) / 2 + log_jacobian + math.log(sums[-1]))

    best = _interior_peak(log_likelihood, inflected)
    if best is None:
        return None
    gaps, log_jacobian, reach = misses(best)
    height, limit = log_likelihood(np.array([best, np.r_[_HEADROOM[-1], best[1:]]]))
    return TrendFit(
        id=shape,
        total=float(sums[-1] * (1 + math.exp(best[0]))),
        rate=float(reach / weeks),
        inflection=math.expm1(best[2]) if inflected else 0.0,
        noise=math.sqrt(variance_of(gaps, log_jacobian)),
        log_likelihood=float(height),
        bounded=bool(best[0] < _HEADROOM[-6] and height > limit),
    )


def _interior_peak(log_likelihood: Callable[[Floats], Floats], inflected: bool) -> Floats | None:
    """Climb from the two best peaks of a grid, and keep the higher that stays clear of α = Ω."""
    tails = [[0.0, c] for c in _LOG_INFLECTIONS] if inflected else [[0.0]]
    grid = np.array([[[headroom, *tail] for tail in tails] for headroom in _HEADROOM])
    heights = log_likelihood(grid)
    profile = np.r_[heights.max(axis=1), -np.inf]
    peaks = 1 + np.flatnonzero((profile[1:-1] > profile[:-2]) & (profile[1:-1] >= profile[2:]))
    rows = peaks[np.argsort(-profile[peaks])][:2]
    size = grid.shape[2]
    points, values = maximise(
        lambda _, at: log_likelihood(at),
        grid[rows, heights[rows].argmax(axis=1)],
        np.array([_HEADROOM[0], -3.0, 0.0][:size]),
        np.array([_HEADROOM[-1], 3.0, 30.0][:size]),
    )
    interior = points[:, 0] > _HEADROOM[1]
    return points[interior][values[interior].argmax()] if interior.any() else None


def _drift(shape: Shape, reach: Floats, inflection: Floats | float) -> Floats:
    """B as a function of βt. The exponential shape is the inflected one with c = 0."""
    if shape == "delayed-s":
        return reach - np.log1p(reach)
    # The first form is exact near zero; the second cannot overflow.
    near = np.minimum(reach, 200.0)
    return np.log1p(np.expm1(near) / (1 + inflection)) + (reach - near)


def _reach(shape: Shape, drift: Floats, inflection: Floats | float) -> Floats:
    """The βt at which B equals `drift`."""
    if shape != "delayed-s":
        return np.log1p((1 + inflection) * np.expm1(drift))
    reach = drift + np.sqrt(2 * drift)
    for _ in range(6):  # Newton's method, from above on a convex curve
        reach -= (reach - np.log1p(reach) - drift) * (1 + reach) / reach
    return reach
