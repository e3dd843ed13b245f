"""The failures that further effort is expected to find, and how to split a budget for it.

Every family finds more as β·x rises, and β·x is linear in effort. So the split is a fractional
knapsack: start from the least of each activity, and fill the best value for money first.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, logsumexp, softmax

from reportgen.models.covariates.fitting import Fit, free_parameters, rescaled
from reportgen.models.covariates.likelihood import EffortLog, hazards, log_shares, share_slopes
from reportgen.models.data import Floats
from reportgen.models.optimise import root

_LEAST, _MOST = 1e-9, 1e12  # effort far outside the data can overflow a model
_SHARES = (0.05, 0.95)


def expected_failures(log: EffortLog, fit: Fit, planned: Floats) -> Floats:
    """The failures expected in each of the `planned` periods [period, covariate]."""
    past = len(log.faults)
    shares = log_shares(hazards(log.followed_by(planned), fit.family, fit.point[None])[0])
    log_means = shares[past:] - logsumexp(shares[:past]) + math.log(log.total)
    return np.exp(np.minimum(log_means, math.log(_MOST)))


def prediction_interval(
    log: EffortLog, fits: Sequence[Fit], planned: Floats, dispersion: float = 1.0
) -> tuple[float, float]:
    """A 90% range for all the failures in the planned periods. It holds the first fit's figure."""
    mean = max(expected_failures(log, fits[0], planned).sum(), _LEAST)
    low, high = map(predictive_quantile(log, fits, planned, dispersion), _SHARES)
    return min(low, math.floor(mean)), max(high, math.ceil(mean))


def predictive_quantile(
    log: EffortLog, fits: Sequence[Fit], planned: Floats, dispersion: float
) -> Callable[[float], int]:
    """The quantile function of all the failures in the planned periods.

    Each fit gives a negative binomial, for chance and the error in its parameters. These are
    mixed with weights by AIC.
    """
    means = np.array([max(expected_failures(log, fit, planned).sum(), _LEAST) for fit in fits])
    # Past 1 the delta method means nothing, and would pile the distribution up at 0.
    errors = np.clip([_relative_variance(log, fit, planned) for fit in fits], _LEAST, 1)
    weights = softmax([-fit.aic / 2 / dispersion for fit in fits])
    excess = dispersion - 1 + dispersion * means * errors  # variance / mean − 1

    def at_most(failures: int) -> float:
        return float(weights @ betainc(means / excess, failures + 1, 1 / (1 + excess)))

    return lambda level: bisect_left(range(int(_MOST)), level, key=at_most)


def centred_slopes(log: EffortLog, fit: Fit, point: Floats, past: int) -> tuple[Floats, Floats]:
    """The derivatives of ln μ_i [period, free parameter], and the Fisher information.

    Both are given the total found in the first `past` periods, which are those observed.
    """
    free = free_parameters(fit.family, fit.subset, len(fit.coefficients))
    slopes = share_slopes(log, fit.family, point[None])[0][0][:, free]
    seen = softmax(log_shares(hazards(log, fit.family, point[None])[0])[:past])
    slopes = slopes - seen @ slopes[:past]
    return slopes, log.total * (slopes[:past].T * seen) @ slopes[:past]


def _relative_variance(log: EffortLog, fit: Fit, planned: Floats) -> float:
    """The variance of ln(expected failures), by the delta method."""
    past = len(log.faults)
    whole, units = rescaled(log.followed_by(planned))
    point = fit.point * units
    slopes, information = centred_slopes(whole, fit, point, past)
    shares = log_shares(hazards(whole, fit.family, point[None])[0])
    gradient = softmax(shares[past:]) @ slopes[past:]
    # A direction that the data leaves flat, such as that of an endless total, is left out.
    return 1 / log.total + float(gradient @ np.linalg.pinv(information, 1e-9) @ gradient)


@dataclass(frozen=True, eq=False)
class Choices:
    """For each activity: what a unit adds to β·x, what it costs, and the amounts to stay within."""

    gains: Floats
    costs: Floats
    least: Floats
    most: Floats

    def cost(self, amounts: Floats) -> float:
        return float(self.costs @ amounts)

    @property
    def fullest(self) -> Floats:
        """The amounts past which no money helps."""
        return np.where(self.gains > 0, self.most, self.least)


def best_split(choices: Choices, budget: float) -> Floats:
    """The amounts that find the most. A budget too small for the least of each scales them down."""
    floor = choices.cost(choices.least)
    if budget < floor:
        return choices.least * budget / floor
    amounts, left = choices.least.copy(), budget - floor
    for activity in np.argsort(-choices.gains / choices.costs, kind="stable"):
        room = choices.fullest[activity] - amounts[activity]
        spent = min(left, room * choices.costs[activity])
        amounts[activity] += spent / choices.costs[activity]
        left -= spent
    return amounts


def cheapest_split(
    choices: Choices, finds: Callable[[Floats], float], target: float
) -> Floats | None:
    """The cheapest amounts that are expected to find `target`. None if even the most will not."""
    if finds(choices.least) >= target:
        return choices.least
    low, high = choices.cost(choices.least), choices.cost(choices.fullest)

    def surplus(budget: float) -> float:
        return finds(best_split(choices, budget)) - target

    if surplus(high) < 0:
        return None
    return best_split(choices, root(surplus, low, high, high * 1e-12))
