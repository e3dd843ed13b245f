"""The four standard distributions behind the truncated and logarithmic growth curves."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from reportgen.models.data import Floats

Function = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Law:
    """`stretch` maps a search coordinate in `reach` to z.

    It is chosen so that the ridge towards the law's limiting curves is a straight line, and
    `reach` stops where a tail probability would underflow.
    """

    hazard: Function  # -ln(1 - F(z)), accurate in both tails
    log_density: Function
    reach: tuple[float, float]
    stretch: Function = np.positive


def log_one_minus_exp(x: Floats) -> Floats:
    """ln(1 - e^-x) for x >= 0."""
    return np.where(x < 1, np.log(-np.expm1(-x)), np.log1p(-np.exp(-x)))


def _capped_exp(z: Floats) -> Floats:
    return np.exp(np.minimum(z, 600))


def _softplus(z: Floats) -> Floats:
    return np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))


NORMAL = Law(
    hazard=lambda z: -log_ndtr(-z),
    log_density=lambda z: -0.5 * (z * z + math.log(2 * math.pi)),
    reach=(math.asinh(-35), math.asinh(300)),
    stretch=np.sinh,
)
LOGISTIC = Law(hazard=_softplus, log_density=lambda z: z - 2 * _softplus(z), reach=(-25, 25))
EXTREME_MAX = Law(
    hazard=lambda z: np.where(z > 40, z, -log_one_minus_exp(_capped_exp(-z))),
    log_density=lambda z: -z - _capped_exp(-z),
    reach=(-6.45, 25),
)
EXTREME_MIN = Law(hazard=_capped_exp, log_density=lambda z: z - _capped_exp(z), reach=(-25, 10))
