"""A series' own bugs: one discovery curve for a project, scaled by each series' size.

By age t, series i has had a Poisson number of its own bugs fixed, with mean
θᵢ · rate · sizeᵢ · G(t). G is one of the growth curves, scaled to 1 at `WINDOW` days, and θᵢ is
gamma with mean 1. So counts are negative binomial, and each bug that comes in updates θᵢ.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, gammaln

from reportgen.models.data import Floats, Indices
from reportgen.models.growth.curves import MODELS, Frame, GrowthModel, Shape
from reportgen.models.optimise import maximise

WINDOW = 180.0
_FEWEST_BUGS = 5
_CURVES = ("exponential", "pareto", "log-extreme-min", "power-law")
# Bins of age, in days. A commit's date is rough evidence of when its bug was found.
_EDGES = np.r_[0.0, 14 * 1.6 ** np.arange(20)]
# Habits drift, so a series' weight halves with every so many later series, or days if longer.
_HALF_LIFE_SERIES, _HALF_LIFE_DAYS = 2, 365
# The standard deviation of θ is taken to be about 0.4, within a factor of two, until seen.
_SPREADS = 0.4 * 2 ** np.linspace(-3, 2, 21)
_LOG_PRIOR = -0.5 * np.linspace(-3, 2, 21) ** 2


@dataclass(frozen=True, eq=False)
class Cohort:
    """One series' code: its size, the days since its release, and its age at each bug's fix."""

    size: float
    age: float
    bugs: Floats

    def earlier(self, days: float) -> "Cohort":
        """The series as it was known so many days ago."""
        return Cohort(self.size, self.age - days, self.bugs[self.bugs <= self.age - days])

    def found_by(self, age: float) -> int:
        return int((self.bugs <= age).sum())


@dataclass(frozen=True)
class Expected:
    """A negative binomial count. Those of several series add up, taken as independent."""

    mean: float = 0.0
    excess: float = 0.0  # its variance, less the Poisson variance

    def __add__(self, other: "Expected") -> "Expected":
        return Expected(self.mean + other.mean, self.excess + other.excess)

    def at_most(self, count: ArrayLike) -> Floats:
        """The chance of no more than `count`."""
        counts, mean = np.asarray(count, float), max(self.mean, 1e-12)
        shape = mean**2 / max(self.excess, 1e-9 * mean**2)
        return np.where(counts < 0, 0.0, betainc(shape, counts + 1, shape / (shape + mean)))

    @property
    def range(self) -> tuple[int, int]:
        """The 5th and 95th percentiles."""
        # By Cantelli's inequality, the 95th is within five standard deviations.
        chances = self.at_most(np.arange(self.mean + 5 * (self.mean + self.excess) ** 0.5 + 2))
        low, high = np.searchsorted(chances, [0.05, 0.95])
        return int(low), int(high)


@dataclass(frozen=True)
class Discovery:
    """How a project's bugs come to be fixed, by the size and age of the code that brought them."""

    model: GrowthModel
    shape: Shape
    rate: float  # bugs for each unit of size, in a series' first WINDOW days
    variance: float  # of θ for a new series, with the doubt about `rate`

    def curve(self, ages: ArrayLike) -> Floats:
        """G at each age in days."""
        with np.errstate(divide="ignore"):  # a curve in log time is 0 at age 0
            found = self.model.curve(np.asarray(ages, float), self.shape)
        return found / self.model.curve(np.array(WINDOW), self.shape)

    def expect(
        self, size: float, age: float = 0.0, found: int | None = None, days: float = WINDOW
    ) -> Expected:
        """The bugs to be fixed in the next `days`, in code of this size and age.

        `found` are those fixed so far. Without it, the code is taken to be like any of its size.
        """
        past, by_then = self.rate * size * self.curve([age, age + days])
        shape = scale = 1 / self.variance
        if found is not None:
            shape, scale = shape + found, scale + past
        mean = float(shape / scale * (by_then - past))
        return Expected(mean, mean**2 / shape)


def fit_discovery(cohorts: Sequence[Cohort]) -> Discovery | None:
    """The curve, rate and spread of some series, oldest first. None with too little to go by."""
    watched = [each for each in cohorts if each.size > 0 and each.age > 0]
    found = np.array([len(each.bugs) for each in watched], float)
    if found.sum() < _FEWEST_BUGS:
        return None
    ages, sizes = np.array([(each.age, each.size) for each in watched]).T
    later = np.arange(len(watched))[::-1]
    halvings = np.minimum(later / _HALF_LIFE_SERIES, (ages - ages.min()) / _HALF_LIFE_DAYS)
    # The curve and the spread need more data than the rate does, and change more slowly.
    weights, slower = 0.5**halvings, 0.5 ** (halvings / 3)
    model, shape = _best_curve(watched, slower)
    exposure = sizes * Discovery(model, shape, 1, 1).curve(ages)

    # For each spread, the likeliest rate. Half a bug keeps a quiet spell from making it 0.
    k = 1 / _SPREADS[:, None] ** 2
    rates = np.full_like(k, (weights @ found + 0.5) / (weights @ exposure))
    for _ in range(8):
        worth = weights / (1 + rates * exposure / k)
        rates = ((worth @ found + 0.5) / (worth @ exposure))[:, None]
    means = rates * exposure
    fits = gammaln(found + k) - gammaln(k) + k * np.log(k) + found * np.log(means)
    belief = (fits - (found + k) * np.log(k + means)) @ slower + _LOG_PRIOR
    belief = np.exp(belief - belief.max())
    belief /= belief.sum()
    doubts = ((worth * weights * means).sum(axis=1) + 0.5) / (
        (worth * means).sum(axis=1) + 0.5
    ) ** 2
    variances = (1 + _SPREADS**2) * (1 + doubts) - 1
    return Discovery(model, shape, float(belief @ rates[:, 0]), float(belief @ variances))


def _best_curve(cohorts: Sequence[Cohort], weights: Floats) -> tuple[GrowthModel, Shape]:
    """The curve with the lowest AIC, given each series' count, so that θ drops out."""
    ages = np.array([each.age for each in cohorts])
    edges = _EDGES[: np.searchsorted(_EDGES, ages.max()) + 1]
    counts = np.array([np.histogram(each.bugs, edges)[0] for each in cohorts]) * weights[:, None]
    series, bins = np.nonzero(counts)
    # A series' last bin ends at its age.
    spans = np.c_[edges[bins], np.minimum(edges[bins + 1], ages[series]), ages[series]]
    spans[:, 0] = np.minimum(spans[:, 0], 0.99 * spans[:, 1])
    times, places = np.unique(spans, return_inverse=True)
    start, end, whole = places.reshape(spans.shape).T
    frame = Frame(*np.array([ages.max(), WINDOW, WINDOW, np.log(WINDOW), 1.0]))

    def fitted(model: GrowthModel) -> tuple[float, GrowthModel, Shape]:
        def likelihood(_: Indices, points: Floats) -> Floats:
            shape = model.shape_at(frame, *np.moveaxis(points[..., None], -2, 0))
            with np.errstate(all="ignore"):  # far from the peak, a bin's share underflows
                curve = model.curve(times, shape)
                shares = np.log((curve[..., end] - curve[..., start]) / curve[..., whole])
                return np.nan_to_num(shares @ counts[series, bins], nan=-np.inf, neginf=-np.inf)

        # Within these bounds every curve still rises at WINDOW days and beyond.
        bounds = np.full(len(model.axes), 4.0)
        points, values = maximise(likelihood, np.zeros((1, len(bounds))) - 0.5, -bounds, bounds / 4)
        shape = tuple(map(float, model.shape_at(frame, *points[0])))
        return float(len(bounds) - values[0]), model, shape

    return min((fitted(MODELS[name]) for name in _CURVES), key=lambda fit: round(fit[0], 3))[1:]
