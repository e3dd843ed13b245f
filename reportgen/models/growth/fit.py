"""A fitted growth curve and the measures that follow from it."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from reportgen.models.data import Floats
from reportgen.models.growth.curves import GrowthModel, Shape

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
