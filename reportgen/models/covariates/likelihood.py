"""The Poisson likelihood of a detection model, and its maximum, for many points at once.

A point is a row (a, b, β_1, …, β_k). With u_i the family's hazard, period i expects
μ_i = total · (1 − e^(−u_i)) · exp(−Σ_(k<i) u_k) failures.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from reportgen.models.covariates.families import Family
from reportgen.models.data import Flags, Floats

OWN = 2  # the places in a point that are kept for the family's own parameters
_PROBE = 1e-6
_LARGEST_SHAPE = 30.0
_LONGEST_STEP = 3.0
_SMALLEST_GAIN = 1e-7
_MOST_STEPS = 300


@dataclass(frozen=True, eq=False)
class EffortLog:
    """Consecutive periods, with their failures and covariates."""

    lengths: Floats  # in typical periods, so all 1 where they are even
    faults: Floats
    covariates: Floats  # [period, covariate], as they would be in a period of typical length

    @cached_property
    def ages(self) -> Floats:
        """Each period's number i. For uneven periods, that of a typical one with its middle."""
        return np.maximum(np.cumsum(self.lengths) - self.lengths / 2 + 0.5, 1)

    @property
    def total(self) -> float:
        return float(self.faults.sum())

    def followed_by(self, covariates: Floats) -> "EffortLog":
        """The log with typical periods to come, whose failures stand at 0."""
        count = len(covariates)
        return EffortLog(
            np.r_[self.lengths, np.ones(count)],
            np.r_[self.faults, np.zeros(count)],
            np.vstack([self.covariates, covariates]),
        )


def hazards(log: EffortLog, family: Family, points: Floats, nudge: int | None = None) -> Floats:
    """u [point, period]. `nudge` first moves a, b or β·x (0, 1 or 2) by a small step."""
    inputs = [points[:, :1], points[:, 1:OWN], points[:, OWN:] @ log.covariates.T]
    if nudge is not None:
        inputs[nudge] = inputs[nudge] + _PROBE
    a, b, effect = inputs
    with np.errstate(all="ignore"):  # far tails, which the likelihood rules out
        return np.clip(family.hazard(effect, log.ages, a, b) * log.lengths, 1e-280, 1e4)


def log_shares(hazard: Floats) -> Floats:
    """ln p_i: the share of all faults that each period is expected to find."""
    return np.log(-np.expm1(-hazard)) - (np.cumsum(hazard, axis=-1) - hazard)


def share_slopes(log: EffortLog, family: Family, points: Floats) -> tuple[Floats, Floats]:
    """The derivatives of ln p_i [point, period, parameter], and of Σu [point, 1, parameter]."""
    hazard = hazards(log, family, points)
    slopes = np.zeros((*hazard.shape, points.shape[1]))
    for place in range(family.shapes):
        slopes[..., place] = hazards(log, family, points, place) - hazard
    slopes[..., OWN:] = (hazards(log, family, points, OWN) - hazard)[..., None] * log.covariates
    slopes /= _PROBE
    running = np.cumsum(slopes, axis=1)
    return slopes / -np.expm1(-hazard)[..., None] - running, running[:, -1:]


def evaluate(
    log: EffortLog, family: Family, points: Floats, remaining: Floats | None = None
) -> tuple[Floats, Floats, Floats]:
    """Each point's log-likelihood, its μ_i and its Σu.

    The total is the likeliest one, unless the faults `remaining` at the end are held.
    """
    hazard = hazards(log, family, points)
    whole = hazard.sum(axis=1)
    if remaining is None:
        log_total = np.log(log.total / -np.expm1(-whole))
    else:
        log_total = np.log(remaining) + whole
    log_means = log_shares(hazard) + log_total[:, None]
    means = np.exp(np.minimum(log_means, 100))
    values = log_means @ log.faults - means.sum(axis=1) - gammaln(log.faults + 1).sum()
    return np.where(np.isfinite(values), values, -np.inf), means, whole


def climb(
    log: EffortLog, family: Family, starts: Floats, free: Flags, remaining: Floats | None = None
) -> tuple[Floats, Floats]:
    """Fisher scoring with Levenberg's damping, from each start, over its `free` parameters.

    Returns the points reached and their log-likelihoods.
    """
    points = starts.copy()
    values, means, whole = evaluate(log, family, points, remaining)
    damping = np.full(len(points), 0.1)
    rows = np.flatnonzero(np.isfinite(values))
    for _ in range(_MOST_STEPS):
        if not len(rows):
            break
        held = None if remaining is None else remaining[rows]
        slopes, whole_slopes = share_slopes(log, family, points[rows])
        if held is None:
            whole_slopes = whole_slopes / -np.expm1(np.minimum(whole[rows], 700))[:, None, None]
        slopes = (slopes + whole_slopes) * free[rows, None]
        step, promised = _step(slopes, log.faults, means[rows], damping[rows])
        trial = points[rows] + step
        trial[:, :OWN] = np.clip(trial[:, :OWN], -_LARGEST_SHAPE, _LARGEST_SHAPE)
        reached, new_means, new_whole = evaluate(log, family, trial, held)
        gain = reached - values[rows]
        better = gain > 0
        moved = rows[better]
        points[moved], values[moved] = trial[better], reached[better]
        means[moved], whole[moved] = new_means[better], new_whole[better]
        factor = np.where(gain > promised / 3, 0.2, np.where(gain > promised / 10, 1, 6))
        damping[rows] = np.maximum(damping[rows] * factor, 1e-12)
        rows = rows[promised > _SMALLEST_GAIN]
    return points, values


def _step(slopes: Floats, faults: Floats, means: Floats, damping: Floats) -> tuple[Floats, Floats]:
    """The damped step, and the gain that it would bring if the likelihood were linear."""
    across = slopes.transpose(0, 2, 1)
    score = across @ (faults - means)[..., None]
    information = across @ (slopes * means[..., None])
    # The second term keeps the matrix invertible when covariates are collinear.
    ridge = damping + 1e-13 * np.trace(information, axis1=1, axis2=2)
    step = np.linalg.solve(information + ridge[:, None, None] * np.eye(score.shape[1]), score)
    step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
    return step[..., 0], (step * score).sum(axis=(1, 2))
