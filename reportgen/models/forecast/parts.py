"""The simple forecasts that the lead forecast blends.

Each is fitted at the end of every step in one pass, from the steps up to there alone.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from reportgen.models.data import Floats

Indices = NDArray[np.intp]

# Jeffreys' prior: a silent stretch shows that the rate is low, not that it is zero.
_UNSEEN_FAULTS = 0.5
# How far the curves' rates fall over the history: by e^-x, or to 1/(1 + x).
_EXPONENTIAL_FALLS = np.geomspace(0.1, 20, 16)
_LOGARITHMIC_FALLS = np.geomspace(0.1, 2000, 16)


class Part(Protocol):
    @property
    def evidence(self) -> Floats:
        """At each step, the length of a plain average that would be as precise."""

    def expected(self, steps: Indices, ahead: Floats) -> Floats:
        """Faults in the time `ahead` of the end of each of `steps`."""


@dataclass(frozen=True, eq=False)
class Level:
    """The recent rate, carried forward."""

    rates: Floats
    evidence: Floats

    def expected(self, steps: Indices, ahead: Floats) -> Floats:
        return self.rates[steps] * ahead


def level(edges: Floats, faults: Floats, half_life: float, shrink: float = 0.0) -> Level:
    ends, lengths = edges[1:], np.diff(edges)
    watched = _discounted(lengths, ends, half_life)
    evidence = watched**2 / _discounted(lengths, ends, half_life / 2)
    long = (_discounted(faults, ends, half_life * 4) + _UNSEEN_FAULTS) / _discounted(
        lengths, ends, half_life * 4
    )
    if not shrink:
        return Level(
            (_discounted(faults, ends, half_life) + _UNSEEN_FAULTS * watched / ends) / watched,
            evidence,
        )
    return Level(
        (_discounted(faults, ends, half_life) + shrink) / (watched + shrink / long), evidence
    )


def _discounted(values: Floats, times: Floats, half_life: float) -> Floats:
    """Running sums in which a value loses half its weight every `half_life`."""
    age = times * np.log(2) / half_life
    with np.errstate(divide="ignore"):  # log(0) is -inf, which adds nothing
        return np.exp(np.logaddexp.accumulate(np.log(values) + age) - age)


@dataclass(frozen=True, eq=False)
class FallingCurve:
    """Exponential and logarithmic Poisson growth curves, averaged by their likelihood."""

    ends: Floats
    sizes: Floats
    """Steps by shapes: each shape's fitted multiplier times its share of the likelihood."""
    evidence: Floats

    def expected(self, steps: Indices, ahead: Floats) -> Floats:
        span = self.ends[-1]
        return (self.sizes[steps] * _gains(self.ends[steps] / span, ahead / span)).sum(axis=-1)


def falling_curve(edges: Floats, faults: Floats) -> FallingCurve:
    ends, span = edges[1:], edges[-1]
    gains = _gains(edges[:-1] / span, np.diff(edges) / span)
    reached, found = np.cumsum(gains, axis=0), np.cumsum(faults)[:, None]
    fit = np.cumsum(faults[:, None] * np.log(gains), axis=0) - found * np.log(reached)
    shares = np.exp(fit - fit.max(axis=1, keepdims=True))
    shares /= shares.sum(axis=1, keepdims=True)
    # The end of a fitted slope is a quarter as precise as the mean of the same data.
    return FallingCurve(ends, shares * (found + _UNSEEN_FAULTS) / reached, ends / 4)


def _gains(start: Floats, length: Floats) -> Floats:
    """How much each shape rises over `length` from `start`; the history runs from 0 to 1."""
    start, length = start[:, None], length[:, None]
    exponential = np.exp(-_EXPONENTIAL_FALLS * start) * -np.expm1(-_EXPONENTIAL_FALLS * length)
    logarithmic = np.log1p(_LOGARITHMIC_FALLS * length / (1 + _LOGARITHMIC_FALLS * start))
    return np.hstack([exponential, logarithmic])
