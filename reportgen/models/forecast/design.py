"""The constants of the lead forecast. The study in benchmarks/ varies them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Design:
    """Lengths of time are in steps: weeks, on a calendar history of a year or more."""

    half_lives: tuple[float, ...] = (3.0, 26.0)
    """One weighted recent rate for each."""
    curve: bool = True
    """Whether a falling growth curve competes with those rates."""
    sharpness: float = 1.0
    """How strongly past error decides the weights; 0 gives a plain average."""
    memory: float = 52.0
    """The half-life of past errors."""
    trim_bursts: bool = True
    holidays: bool = True
    drift: float = 0.2
    """The relative change in the rate to allow for over 13 steps, until past errors say more."""
    shrink: float = 2.0
    burst: tuple[float, float, float] = (2, 1.5, 2)
    curve_prior: float = 1.0
    span_share: float = 0.25
    power: float = 0.5
    growth: float = 0.7


SHIPPED = Design()
