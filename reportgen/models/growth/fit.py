"""Maximum-likelihood fits of the growth models, and the measures that follow from one."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from reportgen.models.data import Counts, FailureData, Floats, Intervals
from reportgen.models.growth.curves import CONSTANT, MODELS, GrowthModel, Shape, model_named
from reportgen.models.growth.search import Search, count_likelihood, sample_of

# Half the 95% point of chi-squared with one degree of freedom.
PEAK_MARGIN = 1.920729


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted growth curve. Public attributes: id, log_likelihood, aic, bounded, parameters."""

    model: GrowthModel = field(repr=False)
    size: float
    shape: Shape
    log_likelihood: float
    # How far the likelihood stands above its value for an endless supply of faults.
    peak_height: float = 0.0

    def __repr__(self) -> str:
        return (
            f"Fit(id={self.id!r}, log_likelihood={self.log_likelihood:.3f}, aic={self.aic:.3f}, "
            f"bounded={self.bounded}, parameters={self.parameters})"
        )

    @property
    def id(self) -> str:
        return self.model.id

    @property
    def aic(self) -> float:
        return 2 * len(self.model.names) - 2 * self.log_likelihood

    def bic(self, observations: int) -> float:
        return len(self.model.names) * math.log(observations) - 2 * self.log_likelihood

    @property
    def bounded(self) -> bool:
        """Whether the 95% profile-likelihood interval of the total has an upper end."""
        return self.peak_height > PEAK_MARGIN

    @property
    def parameters(self) -> dict[str, float]:
        values = self.model.to_named(self.size, *self.shape)
        return dict(zip(self.model.names, map(float, values), strict=True))

    @property
    def pole(self) -> float | None:
        """The time at which the curve becomes infinite, if it does."""
        return self.model.pole(*self.shape)

    def mean(self, times: ArrayLike) -> Floats:
        """Expected cumulative faults; infinite from the pole on."""
        at = np.asarray(times, float)
        with np.errstate(all="ignore"):  # ln 0 at the start, and the pole
            return self._before_pole(at, self.size * self.model.curve(at, self.shape))

    def intensity(self, times: ArrayLike) -> Floats:
        """Expected faults per unit of time, for times after 0."""
        at = np.asarray(times, float)
        with np.errstate(all="ignore"):  # far tails, and the pole
            rate = np.exp(np.log(self.size) + self.model.log_rate(at, *self.shape))
        return self._before_pole(at, rate)

    def remaining(self, times: ArrayLike) -> Floats:
        """Faults not yet found, for a finite model. Meaningless unless the fit is bounded."""
        with np.errstate(all="ignore"):  # ln 0 at the start
            return self.size * np.exp(-self.model.hazard(np.asarray(times, float), *self.shape))

    def reliability(self, now: float, ahead: ArrayLike) -> Floats:
        """The chance of no new fault from `now` until `ahead` later."""
        return np.exp(self.mean(now) - self.mean(now + np.asarray(ahead, float)))

    def time_to_intensity(self, target: float, now: float, latest: float) -> float | None:
        """The time from which the intensity stays at or under `target`, if by `latest`."""
        times = np.linspace(now, latest, 2001)
        above = np.flatnonzero(self.intensity(times) > target)
        if not len(above):
            return now
        if above[-1] == len(times) - 1:
            return None
        times = np.linspace(times[above[-1]], times[above[-1] + 1], 2001)
        return float(times[np.argmax(self.intensity(times) <= target)])

    def _before_pole(self, times: Floats, values: Floats) -> Floats:
        return values if self.pole is None else np.where(times < self.pole, values, np.inf)


def fit_growth(data: Counts | Intervals, models: Iterable[str] | None = None) -> list[Fit]:
    """Fit the growth models named (default: all) and return them best first, by AIC.

    A model with no finite likelihood is left out. With no faults at all, that leaves `constant`.
    """
    if not isinstance(data, FailureData):
        raise TypeError("data must be reportgen.Counts or reportgen.Intervals")
    names = [models] if isinstance(models, str) else MODELS if models is None else models
    chosen = [model_named(name) for name in dict.fromkeys(names)]
    if not data.total:
        return [Fit(CONSTANT, 0.0, (), 0.0)] if CONSTANT in chosen else []
    search = Search([data])
    fits = (_fits(model, search, [data])[0] for model in chosen)
    return ranked(fit for fit in fits if fit)


def ranked(fits: Iterable[Fit]) -> list[Fit]:
    """The fits by AIC, lowest first."""
    # Curves that share a limit tie but for rounding, which must not decide their order.
    order = list(MODELS)
    return sorted(fits, key=lambda fit: (round(fit.aic, 3), order.index(fit.id)))


def fit_many(datasets: Sequence[FailureData], model_id: str) -> list[Fit | None]:
    """Fit one model to many data sets of one kind in a batch. None where there is no fit."""
    usable = [data for data in datasets if data.total]
    fits = iter(_fits(model_named(model_id), Search(usable), usable) if usable else [])
    return [next(fits) if data.total else None for data in datasets]


def fit_given(data: FailureData, model_id: str, parameters: Mapping[str, float]) -> Fit:
    """The curve with these parameters. It is never bounded: the data did not choose its total."""
    model = model_named(model_id)
    if set(parameters) != set(model.names):
        raise ValueError(f"{model.id} takes the parameters {', '.join(model.names)}")
    if any(value <= 0 for name, value in parameters.items() if name not in ("location", "decay")):
        raise ValueError("only location and decay may be zero or negative")
    size, *shape = model.from_named(*(np.float64(parameters[name]) for name in model.names))
    expected = float(Fit(model, size, tuple(shape), 0.0).mean(data.span))
    value = count_likelihood(data, expected) if 0 < expected < math.inf else -math.inf
    if data.total:
        value += float(sample_of([data]).shape_likelihood(model, np.arange(1), tuple(shape))[0, 0])
    if not value > -1e100:
        raise ValueError("the data could not have come from these parameters")
    return Fit(model, float(size), tuple(map(float, shape)), value)


def _fits(model: GrowthModel, search: Search, datasets: Sequence[FailureData]) -> list[Fit | None]:
    points, values = search.best(model)
    limits = search.best(model.limit)[1] if model.limit else values
    shapes = search.sample.shapes(model, np.arange(len(datasets)), points[:, None])
    fits: list[Fit | None] = []
    for row, data in enumerate(datasets):
        if not values[row] > -1e100 or _would_spike(model, data):
            fits.append(None)
            continue
        shape = tuple(part[row].item() for part in shapes)
        # The best size makes the curve end at the number of faults seen.
        size = data.total / float(Fit(model, 1.0, shape, 0.0).mean(data.span))
        log_likelihood = float(values[row]) + count_likelihood(data, data.total)
        fits.append(Fit(model, size, shape, log_likelihood, float(values[row] - limits[row])))
    return fits


def _would_spike(model: GrowthModel, data: FailureData) -> bool:
    """With fewer distinct failure times than parameters, the likelihood may be infinite."""
    if isinstance(data, Counts):
        return False
    return 1 + int(np.count_nonzero(data.gaps[1:])) < len(model.names)
