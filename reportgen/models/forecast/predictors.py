"""The simple forecasts that the forecast blends.

Each is fitted at the end of every step in one pass, from the steps up to there alone.
"""

from dataclasses import dataclass

import numpy as np

from reportgen.models.data import Floats, Indices

# Jeffreys' prior: a silent history shows that the rate is low, not that it is zero.
_UNSEEN_FAULTS = 0.5
# How far the curves' rates fall over the history: to e^-x of the first, or to 1/(1 + x).
_EXPONENTIAL_FALLS = np.geomspace(0.1, 20, 48)
_LOGARITHMIC_FALLS = np.geomspace(0.1, 2000, 48)
# The constant rate counts for as much as this many of the falling shapes.
_CONSTANT_PRIOR = 12.0
# It counts for more until there are about this many steps: a handful cannot show a shape.
_STEPS_FOR_A_SHAPE = 8


@dataclass(frozen=True, eq=False)
class RecentRate:
    """An exponentially weighted rate, carried forward."""

    rates: Floats
    evidence: Floats
    """At each step, the length of a plain average that would be as precise."""

    def expected(self, steps: Indices, ahead: Floats) -> Floats:
        """Faults in the time `ahead` of the end of each of `steps`."""
        return self.rates[steps] * ahead


def recent_rate(edges: Floats, faults: Floats, half_life: float) -> RecentRate:
    """The exponentially weighted fault rate at the end of each step."""
    ends, lengths = edges[1:], np.diff(edges)
    watched = _discounted(lengths, ends, half_life)
    rates = _discounted(faults, ends, half_life) / watched + _UNSEEN_FAULTS / ends
    return RecentRate(rates, watched**2 / _discounted(lengths, ends, half_life / 2))


def _discounted(values: Floats, times: Floats, half_life: float) -> Floats:
    """Running sums in which a value loses half its weight every `half_life`."""
    # The cap keeps the weights from underflowing; only steps too old to matter reach it.
    weights = 0.5 ** np.minimum((times[-1] - times) / half_life, 900)
    return (np.cumsum(weights * values.T, axis=-1) / weights).T


@dataclass(frozen=True, eq=False)
class GrowthCurve:
    """Constant, exponential and logarithmic Poisson curves, averaged by their likelihood.

    None of them rises: a rising rate cannot be carried forward for years, and is left to the
    recent rate to follow.
    """

    ends: Floats
    sizes: Floats
    """Steps by shapes: each shape's fitted multiplier times its share of the likelihood."""

    @property
    def evidence(self) -> Floats:
        # The end of a fitted line has four times the variance of the mean of the same data.
        return self.ends / 4

    def expected(self, steps: Indices, ahead: Floats) -> Floats:
        span = self.ends[-1]
        return (self.sizes[steps] * _gains(self.ends[steps] / span, ahead / span)).sum(axis=1)


def growth_curve(edges: Floats, faults: Floats, half_life: float) -> GrowthCurve:
    """The likelihood-weighted average of the falling curves at the end of each step."""
    lengths, span = np.diff(edges), edges[-1]
    gains = _gains(edges[:-1] / span, lengths / span)
    reached = _discounted(gains, edges[1:], half_life)
    found = _discounted(faults[:, None], edges[1:], half_life)
    fit = _discounted(faults[:, None] * np.log(gains), edges[1:], half_life)
    fit -= found * np.log(reached)
    fit /= _dispersion(lengths, faults)[:, None]
    seen = np.arange(1, len(faults) + 1)
    fit[:, 0] += np.log(_CONSTANT_PRIOR * (1 + (_STEPS_FOR_A_SHAPE / seen) ** 2))
    shares = np.exp(fit - fit.max(axis=1, keepdims=True))
    shares /= shares.sum(axis=1, keepdims=True)
    sizes = found / reached + _UNSEEN_FAULTS / np.cumsum(gains, axis=0)
    return GrowthCurve(edges[1:], shares * sizes)


def _gains(start: Floats, length: Floats) -> Floats:
    """How much each shape rises over `length` from `start`; the history runs from 0 to 1."""
    start, length = start[:, None], length[:, None]
    exponential = np.exp(-_EXPONENTIAL_FALLS * start) * -np.expm1(-_EXPONENTIAL_FALLS * length)
    logarithmic = np.log1p(_LOGARITHMIC_FALLS * length / (1 + _LOGARITHMIC_FALLS * start))
    return np.hstack([length, exponential, logarithmic])


def _dispersion(lengths: Floats, faults: Floats) -> Floats:
    """Variance over mean up to each step, from neighbouring steps, so that trend is left out."""
    pairs = faults[1:] + faults[:-1]
    contrast = faults[1:] * lengths[:-1] - faults[:-1] * lengths[1:]
    chi_squared = contrast**2 / (lengths[1:] * lengths[:-1] * np.maximum(pairs, 1))
    return np.maximum(np.cumsum(np.r_[1.0, chi_squared]) / np.cumsum(np.r_[1, pairs > 0]), 1)


Predictor = RecentRate | GrowthCurve
