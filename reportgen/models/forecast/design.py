"""The choices in the forecast that the study in benchmarks/ varies."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Design:
    """The forecast's tuning constants. Times are in steps: weeks, given a year of dates or more."""

    half_lives: tuple[float, ...] = (3.0,)
    """One weighted recent rate for each."""
    curve: bool = True
    """Whether a growth curve over the whole history competes with those rates."""
    curve_half_life: float = 104.0
    """Older faults count for less in the curve's likelihood."""
    sharpness: float = 1.0
    """How strongly past error decides the weights; 0 ignores it."""
    credible_faults: float = 20.0
    """A recent rate that rests on this many faults has its weight halved."""
    trim_bursts: bool = True
    holidays: bool = True
    drift: float = 0.15
    """The relative change in the rate to allow for over 13 steps, before past errors rescale it."""


SHIPPED = Design()
