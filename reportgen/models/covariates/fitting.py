"""Fits the detection models with no starting values, and chooses covariates by AIC.

The checks say how well a fit describes the data, and how far it bounds the faults left.
"""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from reportgen.models.covariates.families import FAMILIES, Family
from reportgen.models.covariates.likelihood import OWN, EffortLog, climb, evaluate
from reportgen.models.data import Flags, Floats
from reportgen.models.growth.checks import Goodness, pearson_test
from reportgen.models.growth.fit import PEAK_MARGIN

Subset = tuple[int, ...]

_SPARE_PERIODS = 2  # beyond a model's parameters, or it would only retrace the data
_MOST_SUBSETS, _MOST_CELLS = 64, 8192  # subsets, and subsets × periods, for trying them all
_MOST_CANDIDATES = 8
# Searches start with few, most and nearly all faults found: these are the bounds on Σu.
_BANDS = (0, 0.5, 2.5, math.inf)

_FEWEST_EXPECTED = 2  # per block. Test logs are short, and 5 would leave most of them unchecked
_FEWEST_REMAINING = 0.01
_ENDLESS = 1e4  # times the faults found


@dataclass(frozen=True, eq=False)
class Fit:
    """One family, fitted with one subset of the covariates."""

    family: Family
    subset: Subset
    point: Floats
    log_likelihood: float

    @property
    def parameters(self) -> int:
        """Their number, the total included."""
        return 1 + self.family.shapes + len(self.subset) - self.family.linear

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.log_likelihood

    @property
    def coefficients(self) -> Floats:
        """β for every covariate: 0 for those left out."""
        return self.point[OWN:] * (math.exp(self.point[0]) if self.family.linear else 1)

    def means(self, log: EffortLog) -> Floats:
        """The failures expected in each period."""
        return evaluate(log, self.family, self.point[None])[1][0]

    def remaining(self, log: EffortLog) -> float:
        """The faults not yet found. It means nothing unless their interval has an upper end."""
        whole = float(evaluate(log, self.family, self.point[None])[2][0])
        return log.total * math.exp(-whole) / -math.expm1(-whole)


def select(log: EffortLog, families: Iterable[str] = FAMILIES) -> list[Fit]:
    """Every model tried, lowest AIC first: all subsets where they are few, else stepwise."""
    scaled, units = rescaled(log)
    columns = _shortlist(scaled)
    narrow = replace(scaled, covariates=scaled.covariates[:, columns])
    fits = []
    for name in families:
        for fit in filter(_is_allowed, _search(narrow, FAMILIES[name])):
            point = np.zeros(len(units))
            point[[*range(OWN), *(OWN + column for column in columns)]] = fit.point
            subset = tuple(columns[place] for place in fit.subset)
            fits.append(replace(fit, subset=subset, point=point / units))
    return sorted(fits, key=lambda fit: round(fit.aic, 4))


def _shortlist(log: EffortLog) -> list[int]:
    """The covariates worth a search in every family: of many, the first that cloglog would add."""
    count, family = log.covariates.shape[1], FAMILIES["cloglog"]
    if count <= _MOST_CANDIDATES:
        return list(range(count))
    starts = list(starting_points(log, family))
    chosen: Subset = ()
    while len(chosen) < _MOST_CANDIDATES:
        larger = [subset for subset in _neighbours(chosen, count) if len(subset) > len(chosen)]
        fits = _fit(log, family, dict.fromkeys(larger, starts))
        best = min(fits.values(), key=lambda fit: fit.aic)
        chosen, starts = best.subset, [best.point]
    return list(chosen)


def _is_allowed(fit: Fit) -> bool:
    """A linear fit with a β at or below 0 is at best the fit without that covariate."""
    used = fit.coefficients[list(fit.subset)]
    return not fit.family.linear or bool(len(used) and (used > 0).all())


def most_covariates(periods: int, shapes: int = 1) -> int:
    """How many covariates a model with `shapes` parameters of its own may use at once."""
    return periods - _SPARE_PERIODS - 1 - shapes


def rescaled(log: EffortLog) -> tuple[EffortLog, Floats]:
    """The log with covariates of at most 1, and the factors that carry a point over to it."""
    largest = log.covariates.max(axis=0)
    largest = np.where(largest > 0, largest, 1)
    return replace(log, covariates=log.covariates / largest), np.r_[np.ones(OWN), largest]


def free_parameters(family: Family, subset: Subset, covariates: int) -> Flags:
    """Which places of a point a model may move."""
    free = np.zeros(OWN + covariates, bool)
    free[[*range(family.shapes), *(OWN + column for column in subset)]] = True
    return free


def starting_points(log: EffortLog, family: Family) -> Floats:
    """The best point of the family's grid in each band of Σu."""
    shapes = np.array(list(itertools.product(*family.grid)))
    points = np.zeros((len(shapes), OWN + log.covariates.shape[1]))
    points[:, OWN:] = family.linear
    points[:, : family.shapes] = shapes
    values, _, whole = evaluate(log, family, points)
    bands = [(low <= whole) & (whole < high) for low, high in itertools.pairwise(_BANDS)]
    return np.array([points[band][values[band].argmax()] for band in bands if band.any()])


def _search(log: EffortLog, family: Family) -> list[Fit]:
    periods, count = log.covariates.shape
    room = min(count, most_covariates(periods, family.shapes))
    if room < 0:
        return []
    starts = starting_points(log, family)
    if 2**count <= min(_MOST_SUBSETS, _MOST_CELLS / periods):
        sizes = range(room + 1)
        subsets = [s for size in sizes for s in itertools.combinations(range(count), size)]
        fits = _fit(log, family, {subset: list(starts) for subset in subsets})
    else:
        fits = _stepwise(log, family, starts, room)
    # A second peak often shows only from the optimum of a model with one covariate more or less.
    nearby = {
        subset: [fit.point, *(fits[s].point for s in _neighbours(subset, count) if s in fits)]
        for subset, fit in fits.items()
    }
    return list(_fit(log, family, nearby).values())


def _stepwise(log: EffortLog, family: Family, starts: Floats, room: int) -> dict[Subset, Fit]:
    """Add or drop one covariate at a time while AIC falls, from none and from all."""
    count = log.covariates.shape[1]
    ends = [(), tuple(range(count))] if room == count else [()]
    fits = _fit(log, family, {subset: list(starts) for subset in ends})
    for here in ends:
        while True:
            near = [subset for subset in _neighbours(here, count) if len(subset) <= room]
            fits |= _fit(
                log, family, {s: [*starts, fits[here].point] for s in near if s not in fits}
            )
            best = min([here, *near], key=lambda subset: fits[subset].aic)
            if best == here:
                break
            here = best
    return fits


def _neighbours(subset: Subset, count: int) -> list[Subset]:
    return [tuple(sorted({*subset} ^ {column})) for column in range(count)]


def _fit(log: EffortLog, family: Family, starts: dict[Subset, list[Floats]]) -> dict[Subset, Fit]:
    """Each subset's best fit from any of its starts."""
    owners = [subset for subset, points in starts.items() for _ in points]
    if not owners:
        return {}
    masks = {subset: free_parameters(family, subset, log.covariates.shape[1]) for subset in starts}
    free = np.array([masks[subset] for subset in owners])
    points, values = climb(log, family, np.vstack(list(starts.values())) * free, free)
    fits: dict[Subset, Fit] = {}
    for subset, point, value in zip(owners, points, values, strict=True):
        if subset not in fits or value > fits[subset].log_likelihood:
            fits[subset] = Fit(family, subset, point, float(value))
    return fits


def goodness_of_fit(log: EffortLog, fit: Fit) -> Goodness | None:
    """Pearson's test on blocks of periods. None when there are too few failures for one."""
    seen, due = np.cumsum(log.faults), np.cumsum(fit.means(log))
    return pearson_test(seen, due, fit.parameters, _FEWEST_EXPECTED)


def remaining_interval(log: EffortLog, fit: Fit, dispersion: float = 1.0) -> tuple[float, float]:
    """The 95% profile-likelihood interval of the faults remaining. It may reach 0 or infinity."""
    margin = PEAK_MARGIN * dispersion
    coarse = np.geomspace(_FEWEST_REMAINING, _ENDLESS * log.total, 16)
    centre = min(max(fit.remaining(log), coarse[0]), coarse[-1])
    held = np.unique(np.r_[coarse, centre])
    inside = np.flatnonzero((_drops(log, fit, held) <= margin) | (held == centre))
    first, last = inside[0], inside[-1]
    low = _crossing(log, fit, margin, held[first], held[first - 1]) if first else 0.0
    if last == len(held) - 1:
        return low, math.inf
    return low, _crossing(log, fit, margin, held[last], held[last + 1])


def _crossing(log: EffortLog, fit: Fit, margin: float, inside: float, outside: float) -> float:
    held = np.geomspace(inside, outside, 8)
    # The root of the drop is nearly straight, so it interpolates well.
    roots = np.sqrt(np.maximum.accumulate(np.maximum(_drops(log, fit, held), 0)))
    return math.exp(np.interp(math.sqrt(margin), roots, np.log(held)))


def _drops(log: EffortLog, fit: Fit, remaining: Floats) -> Floats:
    """The log-likelihood lost by holding the faults remaining at each value."""
    scaled, units = rescaled(log)
    starts = np.vstack([fit.point * units, starting_points(scaled, fit.family)])
    points = np.tile(starts, (len(remaining), 1))
    free = np.tile(free_parameters(fit.family, fit.subset, len(fit.coefficients)), (len(points), 1))
    _, values = climb(scaled, fit.family, points * free, free, np.repeat(remaining, len(starts)))
    return fit.log_likelihood - values.reshape(len(remaining), -1).max(axis=1)
