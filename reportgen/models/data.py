"""The arrays, and the two forms of failure data, that the models take."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


@dataclass(frozen=True, init=False, eq=False)
class Counts:
    """Faults counted in consecutive periods, which may differ in length."""

    lengths: Floats
    faults: Floats

    def __init__(self, lengths: ArrayLike, faults: ArrayLike) -> None:
        object.__setattr__(self, "lengths", _series(lengths, "lengths"))
        object.__setattr__(self, "faults", _series(faults, "faults"))
        if len(self.lengths) != len(self.faults) or not len(self.lengths):
            raise ValueError("lengths and faults must be equally long, with at least one period")
        if (self.lengths == 0).any():
            raise ValueError("lengths must be greater than zero")
        if (self.faults != np.round(self.faults)).any():
            raise ValueError("faults must be whole numbers")

    @property
    def ends(self) -> Floats:
        return np.cumsum(self.lengths)

    @property
    def span(self) -> float:
        """The whole time watched."""
        return float(self.ends[-1])

    @property
    def total(self) -> int:
        return int(self.faults.sum())

    def found_by(self, times: ArrayLike) -> Floats:
        """Cumulative faults, spread evenly inside each period."""
        edges, found = np.r_[0.0, self.ends], np.r_[0.0, np.cumsum(self.faults)]
        return np.asarray(np.interp(np.asarray(times, float), edges, found))

    def until(self, time: float) -> "Counts":
        """The periods that are complete at `time`."""
        complete = self.ends <= time * (1 + 1e-12)
        return Counts(self.lengths[complete], self.faults[complete])

    def since(self, time: float) -> "Counts":
        """The periods that end after `time`."""
        return Counts(self.lengths[self.ends > time], self.faults[self.ends > time])


@dataclass(frozen=True, init=False, eq=False)
class Intervals:
    """The times between failures, then `quiet` time watched without one."""

    gaps: Floats
    quiet: float

    def __init__(self, gaps: ArrayLike, quiet: float = 0.0) -> None:
        object.__setattr__(self, "gaps", _series(gaps, "gaps"))
        object.__setattr__(self, "quiet", float(_series([quiet], "quiet")[0]))
        if self.span == 0:
            raise ValueError("gaps and quiet must add up to more than zero")

    @property
    def times(self) -> Floats:
        """The time of each failure since the start."""
        return np.cumsum(self.gaps)

    @property
    def span(self) -> float:
        """The whole time watched, the quiet time included."""
        return (float(self.times[-1]) if len(self.gaps) else 0.0) + self.quiet

    @property
    def total(self) -> int:
        return len(self.gaps)

    def found_by(self, times: ArrayLike) -> Floats:
        """Cumulative failures at each of `times`."""
        found = np.searchsorted(self.times, np.asarray(times, float), side="right")
        return np.asarray(found, float)

    def until(self, time: float) -> "Intervals":
        """The data as it stood at `time`."""
        seen = self.times[self.times <= time]
        return Intervals(self.gaps[: len(seen)], time - (seen[-1] if len(seen) else 0.0))

    def since(self, time: float) -> "Intervals":
        """The data from `time` on, with that as its start."""
        seen = self.times[self.times >= time]
        quiet = self.quiet if len(seen) else self.span - time
        return Intervals(np.diff(seen, prepend=time), quiet)


FailureData = Counts | Intervals


def _series(values: ArrayLike, name: str) -> Floats:
    series = np.array(values, dtype=float)
    if series.ndim != 1 or not np.isfinite(series).all() or (series < 0).any():
        raise ValueError(f"{name} must be a flat sequence of finite numbers, none negative")
    series.flags.writeable = False
    return series
