"""The failures to come under a plan of effort, and the scenarios that the data leaves open."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import softmax

from reportgen.models.covariates.families import Family
from reportgen.models.covariates.fitting import Fit, free_parameters, rescaled
from reportgen.models.covariates.likelihood import EffortLog, evaluate, hazards
from reportgen.models.covariates.planning import centred_slopes, predictive_quantile
from reportgen.models.data import Floats

_PROPOSALS, _SCENARIOS = 2000, 200
_MOST_CELLS = 2_000_000  # proposals × periods
_WIDENING = 1.5  # the proposals must reach further than the likelihood does
_WIDEST = 3.0  # their spread along a direction that the data leaves flat


@dataclass(frozen=True, eq=False)
class EffortOutlook:
    """An `Outlook` from the best detection model, which is the first of `rivals`.

    Past the last of `planned`, failures go on at that period's rate.
    """

    log: EffortLog
    rivals: Sequence[Fit]
    dispersion: float
    planned: Floats  # [period, covariate]
    usual: Floats  # likewise, with the log's average effort
    length: float  # of a period, in the data's unit

    def expected(self, ahead: Floats) -> Floats:
        return self._by(self._best[0][0], ahead)

    def quantile(self, ahead: Floats, level: float) -> Floats:
        periods = np.minimum(ahead / self.length, len(self.planned))
        ends = np.unique(np.r_[0, np.floor(periods), np.ceil(periods)]).astype(int)
        found = np.interp(periods, ends, [self._predictive(end)(level) for end in ends])
        within = self.expected(periods * self.length)
        return np.asarray(found * self.expected(ahead) / np.maximum(within, 1e-300))

    def scenarios(self, ahead: Floats) -> Floats:
        """`expected` [scenario, time] under equally likely models and parameters."""
        return np.array([self._by(means, ahead) for means in self._scenarios[0]])

    def time_to_rate(self, rate: float) -> tuple[float, Floats]:
        """The testing left until failures stay within `rate`: by the best fit, and by scenario.

        It is in whole periods, and infinite if not within the plan. A period is judged by what
        average effort would find in it, if that is more: testing less meets no target.
        """

        def wait(yields: Floats) -> float:
            above = np.flatnonzero(yields > rate * self.length)
            periods = above[-1] + 1 if len(above) else 0
            return periods * self.length if periods < len(yields) else math.inf

        return wait(self._best[1][0]), np.array([wait(each) for each in self._scenarios[1]])

    def _by(self, means: Floats, ahead: Floats) -> Floats:
        ends = self.length * np.arange(len(means) + 1)
        beyond = np.maximum(ahead - ends[-1], 0) / self.length * means[-1]
        return np.asarray(np.interp(ahead, ends, np.r_[0, np.cumsum(means)]) + beyond)

    def _predictive(self, periods: int) -> Callable[[float], int]:
        if periods not in self._predictives:
            planned = self.planned[:periods]
            found = predictive_quantile(self.log, self.rivals, planned, self.dispersion)
            self._predictives[periods] = found
        return self._predictives[periods]

    @cached_property
    def _predictives(self) -> dict[int, Callable[[float], int]]:
        return {0: lambda level: 0}

    @cached_property
    def _best(self) -> Floats:
        return self._coming(self.rivals[0].family, self.rivals[0].point[None])

    @cached_property
    def _scenarios(self) -> Floats:
        """As `_coming`. Rivals share the scenarios by their AIC weights."""
        random = np.random.default_rng(0)
        weights = softmax([-fit.aic / 2 / self.dispersion for fit in self.rivals])
        shares = np.diff(np.round(np.cumsum(weights) * _SCENARIOS), prepend=0).astype(int)
        parts = [
            self._coming(fit.family, likely_points(self.log, fit, self.dispersion, share, random))
            for fit, share in zip(self.rivals, shares, strict=True)
            if share
        ]
        found = self.log.total / self.dispersion  # the level is as unsure as this Poisson count
        return np.concatenate(parts, axis=1) * random.gamma(found, 1 / found, (_SCENARIOS, 1))

    def _coming(self, family: Family, points: Floats) -> Floats:
        """[0, point, period]: the failures expected. [1]: those of average effort, if more."""
        past = len(self.log.faults)
        hazard = hazards(self.log.followed_by(self.planned), family, points)
        usual = hazards(self.log.followed_by(self.usual), family, points)
        total = self.log.total / -np.expm1(-hazard[:, :past].sum(axis=1, keepdims=True))
        left = total * np.exp(hazard - np.cumsum(hazard, axis=1))
        return np.asarray(-left * np.expm1([-hazard, -np.maximum(hazard, usual)]))[..., past:]


def likely_points(
    log: EffortLog, fit: Fit, dispersion: float, count: int, random: np.random.Generator
) -> Floats:
    """`count` points drawn in proportion to their likelihood, by importance resampling.

    The normal approximation only proposes them: in a short log the likelihood is skewed.
    """
    scaled, units = rescaled(log)
    free = free_parameters(fit.family, fit.subset, len(fit.coefficients))
    _, information = centred_slopes(scaled, fit, fit.point * units, len(log.faults))
    curvatures, axes = np.linalg.eigh(information / dispersion / _WIDENING**2)
    spreads = (np.maximum(curvatures, 0) + _WIDEST**-2) ** -0.5
    proposals = min(_PROPOSALS, max(_MOST_CELLS // len(log.faults), 1))
    steps = random.standard_normal((proposals, len(spreads)))
    steps[0] = 0  # so that one is sure to be possible
    points = np.tile(fit.point * units, (proposals, 1))
    points[:, free] += (steps * spreads) @ axes.T
    weights = evaluate(scaled, fit.family, points)[0] / dispersion + (steps**2).sum(axis=1) / 2
    return np.asarray(points[random.choice(proposals, count, p=softmax(weights))] / units)
