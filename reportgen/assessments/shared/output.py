"""The models' output, as results hold it."""

import math

import numpy as np

from reportgen.models.data import Indices
from reportgen.models.growth.checks import Goodness
from reportgen.results.base import Moment
from reportgen.results.reliability import FitCheck
from reportgen.timeline import Timeline


def moment_on(timeline: Timeline, time: float) -> Moment:
    """A time, with its date."""
    return Moment(time=time, date=timeline.date_at(time))


def evenly_spaced(first: int, last: int, most: int) -> Indices:
    """At most `most` positions from `first` to `last`, to keep a result's series short."""
    return np.unique(np.linspace(first, last, most).round().astype(np.intp))


def fit_check(goodness: Goodness | None) -> FitCheck | None:
    """A goodness-of-fit test, if one could be made."""
    return FitCheck.model_validate(goodness, from_attributes=True) if goodness else None


def finite(value: float) -> float | None:
    """`value`, or None for infinity, which JSON cannot hold."""
    return value if math.isfinite(value) else None
