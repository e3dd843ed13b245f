"""The ways in which the chance of finding a remaining fault can follow effort and time.

Each family gives u = −ln(1 − h) for a period, where h is that chance. `effect` is β·x, `age` is
the period's number i, and `a` and `b` are the family's own parameters on an unbounded scale.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_ndtr

from reportgen.models.data import Floats

Hazard = Callable[[Floats, Floats, Floats, Floats], Floats]  # (effect, age, a, b) -> u
Baseline = Callable[[Floats, Floats, Floats], Floats]  # (age, a, b) -> −ln(1 − b_i)


@dataclass(frozen=True)
class Family:
    """A detection model, with the values of `a` and `b` that a search starts from."""

    id: str
    hazard: Hazard
    grid: tuple[Floats, ...]
    linear: bool = False  # u ∝ β·x: no β may be negative, and `a` only rescales them

    @property
    def shapes(self) -> int:
        """The number of its own parameters."""
        return len(self.grid)


def _logit(effect: Floats, _age: Floats, a: Floats, _b: Floats) -> Floats:
    return np.logaddexp(0, a + effect)


def _probit(effect: Floats, _age: Floats, a: Floats, _b: Floats) -> Floats:
    return -log_ndtr(-(a + effect))


def _cloglog(effect: Floats, _age: Floats, a: Floats, _b: Floats) -> Floats:
    return np.exp(a + effect)


def _linear_effort(effect: Floats, _age: Floats, a: Floats, _b: Floats) -> Floats:
    """The exponential growth curve with effort for time. Only here does no effort find nothing."""
    return np.exp(a) * (np.maximum(effect, 0) + 1e-9)


def _proportional(baseline: Baseline) -> Hazard:
    """Proportional hazards: h = 1 − (1 − b_i)^exp(β·x)."""
    return lambda effect, age, a, b: baseline(age, a, b) * np.exp(effect)


def _negative_binomial(age: Floats, a: Floats, _b: Floats) -> Floats:
    """b_i = i·p² / (1 + p·(i − 1))."""
    p = expit(a)
    return -np.log1p(-age * p**2 / (1 + p * (age - 1)))


def _weibull_2(age: Floats, a: Floats, _b: Floats) -> Floats:
    """b_i = 1 − q^(2i − 1)."""
    return np.exp(a) * (2 * age - 1)


def _weibull_3(age: Floats, a: Floats, b: Floats) -> Floats:
    """b_i = 1 − exp(−c·i^k), with k > −1, or some faults would never be found."""
    return np.exp(a + np.expm1(b) * np.log(age))


def _s_distribution(age: Floats, a: Floats, b: Floats) -> Floats:
    """b_i = p·(1 − q^i)."""
    return -np.log1p(expit(a) * np.expm1(-np.exp(b) * age))


def _truncated_logistic(age: Floats, a: Floats, b: Floats) -> Floats:
    """b_i = (1 − exp(−1/d)) / (1 + exp(−(i − c)/d))."""
    slope = np.exp(a)
    return -np.log1p(np.expm1(-slope) * expit(slope * age - b))


def _salvia_bollinger(age: Floats, a: Floats, _b: Floats) -> Floats:
    """b_i = 1 − c/i."""
    return np.exp(a) + np.log(age)


def _generalised_salvia_bollinger(age: Floats, a: Floats, b: Floats) -> Floats:
    """b_i = 1 − c / ((i − 1)·α + 1)."""
    return np.exp(a) + np.log1p((age - 1) * np.exp(b))


def _steps(low: float, high: float) -> Floats:
    return np.arange(low, high + 0.25, 0.5)


_LEVELS = _steps(-12, 1)
FAMILIES = {
    family.id: family
    for family in (
        Family("cloglog", _cloglog, (_LEVELS,)),
        Family("logit", _logit, (_LEVELS,)),
        Family("probit", _probit, (_LEVELS / 2,)),
        Family("linear-effort", _linear_effort, (_LEVELS,), linear=True),
        # b_i = p is cloglog again. It is listed under both names, as each has its users.
        Family("geometric", _cloglog, (_LEVELS,)),
        Family("negative-binomial", _proportional(_negative_binomial), (_LEVELS,)),
        Family("discrete-weibull-2", _proportional(_weibull_2), (_steps(-18, 0),)),
        Family("discrete-weibull-3", _proportional(_weibull_3), (_LEVELS, _steps(-1, 1))),
        Family("s-distribution", _proportional(_s_distribution), (_LEVELS, _steps(-4, 0))),
        Family(
            "truncated-logistic", _proportional(_truncated_logistic), (_steps(-8, 0), _steps(0, 6))
        ),
        Family("ifr-salvia-bollinger", _proportional(_salvia_bollinger), (_steps(-3, 1),)),
        Family(
            "ifr-generalised-salvia-bollinger",
            _proportional(_generalised_salvia_bollinger),
            (_LEVELS, _steps(-10, 0)),
        ),
    )
}
