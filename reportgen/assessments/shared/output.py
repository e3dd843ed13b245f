"""The models' output, and the settings behind it, as results hold them."""

import math
from dataclasses import dataclass

import numpy as np

from reportgen.models.data import Indices
from reportgen.models.growth.checks import Goodness
from reportgen.results.base import Moment, Setting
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


@dataclass(frozen=True)
class Settings:
    """One table of the manifest, such as "upgrade", as the figures that advice rests on."""

    name: str
    table: object

    def read(self, key: str, meaning: str, assumed: float, found: float | None = None) -> Setting:
        """The manifest's value, else the one `found` in the data, else the `assumed` one."""
        given, key = getattr(self.table, key), f"{self.name}.{key}"
        if given is not None:
            return Setting(key=key, meaning=meaning, value=given, source="manifest")
        if found is not None:
            return Setting(key=key, meaning=meaning, value=found, source="data")
        return Setting(key=key, meaning=meaning, value=assumed, source="assumed")
