"""The Poisson-process likelihood, for a batch of data sets and shapes at once, and its maximum.

The search for a curve's shape is global: a grid, climbs from its best points, and a last polish.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import gammaln

from reportgen.models.data import Counts, FailureData, Floats, Indices
from reportgen.models.growth.curves import Frame, GrowthModel, Shape
from reportgen.models.optimise import maximise

# Below this share of the total found so far, the total itself would overflow.
_LOG_SMALLEST_SHARE = math.log(1e-290)

_GRID_PERIODS = 24
_CLIMB_PERIODS = 160
# One climb starts in each part of the first axis, since a peak and a ridge often compete.
_ZONES = 3


@dataclass(frozen=True)
class Sample:
    """Data sets of one kind, padded to one length with observations of weight 0.

    Arrays are indexed [data set, 1, observation], to broadcast against shapes.
    """

    exact: bool
    times: Floats  # failure times, or the edges of the periods
    weights: Floats  # faults at each time, or in each period
    frames: Floats  # the fields of Frame along the first axis

    def frame(self, sets: Indices) -> Frame:
        return Frame(*self.frames[:, sets])

    def shapes(self, model: GrowthModel, sets: Indices, points: Floats) -> Shape:
        """The shapes at `points`, which are indexed [data set, point, coordinate]."""
        coordinates = (points[..., axis, None] for axis in range(points.shape[-1]))
        return model.shape_at(self.frame(sets), *coordinates)

    def shape_likelihood(self, model: GrowthModel, sets: Indices, shape: Shape) -> Floats:
        """The log-likelihood of when the faults came, given how many there were."""
        pick = sets if len(self.times) > 1 else slice(None)
        times, weights = self.times[pick], self.weights[pick]
        # The search strays into tails that overflow; such points end as −inf below.
        with np.errstate(all="ignore"):
            if self.exact:
                log_chances = model.log_rate(times, *shape)
            else:
                log_chances = _log_increments(model, times, shape)
            log_share = np.log(model.curve(self.frames[0, pick], shape))
            value = (weights * (np.maximum(log_chances, -1e200) - log_share)).sum(axis=-1)
        possible = np.isfinite(value) & (log_share[..., 0] > _LOG_SMALLEST_SHARE)
        return np.where(possible, value, -np.inf)


def _log_increments(model: GrowthModel, edges: Floats, shape: Shape) -> Floats:
    hazard = model.hazard(edges, *shape)
    rise = np.maximum(hazard[..., 1:] - hazard[..., :-1], 0)
    return np.log(-np.expm1(-rise)) - hazard[..., :-1] if model.finite else np.log(rise)


def count_likelihood(data: FailureData, expected: float) -> float:
    """What the number of faults adds to `shape_likelihood`, when M(T) is `expected`."""
    ties = float(gammaln(data.faults + 1).sum()) if isinstance(data, Counts) else 0.0
    return (data.total * math.log(expected) if data.total else 0.0) - expected - ties


def sample_of(datasets: Sequence[FailureData], most: int | None = None) -> Sample:
    """The data sets as one batch for the likelihood.

    With `most`, the data is merged into about that many periods: enough for a rough search.
    """
    observed = [_observations(data) for data in datasets]
    exact = not isinstance(datasets[0], Counts)
    frames = [
        _frame(*seen, data.span, exact) for seen, data in zip(observed, datasets, strict=True)
    ]
    if most is not None and max(len(weights) for _, weights in observed) > most:
        observed = [_merged(*seen, exact, most) for seen in observed]
        exact = False
    return Sample(
        exact,
        _padded([times for times, _ in observed], repeat_last=True),
        _padded([weights for _, weights in observed], repeat_last=False),
        np.array(frames).T[:, :, None, None],
    )


def _observations(data: FailureData) -> tuple[Floats, Floats]:
    if isinstance(data, Counts):
        # A run of empty periods says the same as one long one, at less cost.
        keep = np.r_[(data.faults[:-1] > 0) | (data.faults[1:] > 0), True]
        return np.r_[0.0, data.ends[keep]], data.faults[keep]
    # Many curves have no finite rate at time 0, so a failure there moves half a gap later.
    times = data.times
    first = times[times > 0].min(initial=data.span)
    distinct, ties = np.unique(np.maximum(times, first / 2), return_counts=True)
    return distinct, ties.astype(float)


def _frame(times: Floats, weights: Floats, span: float, exact: bool) -> list[float]:
    middles = times if exact else (times[1:] + times[:-1]) / 2
    # Faults in one period, or at one instant, must still have some spread.
    blur = middles / 1000 if exact else np.diff(times) / math.sqrt(12)
    shares = weights / weights.sum()
    frame = [span]
    for values, width in ((middles, blur), (np.log(middles), blur / middles)):
        mean = float((shares * values).sum())
        frame += [mean, math.sqrt((shares * ((values - mean) ** 2 + width**2)).sum())]
    return frame


def _merged(times: Floats, weights: Floats, exact: bool, most: int) -> tuple[Floats, Floats]:
    """Periods cut at even steps of time and of faults, and finely at the start."""
    ends, found = (times if exact else times[1:]), np.cumsum(weights)
    steps = np.linspace(0, 1, most // 2)[1:-1]
    cuts = np.unique(
        np.r_[
            0,
            np.searchsorted(ends, steps * ends[-1]),
            np.searchsorted(found, steps**2 * found[-1]),
            len(ends) - 1,
        ]
    )
    return np.r_[0.0, ends[cuts]], np.diff(found[cuts], prepend=0)


def _padded(rows: list[Floats], repeat_last: bool) -> Floats:
    table = np.zeros((len(rows), 1, max(map(len, rows))))
    for padded, row in zip(table, rows, strict=True):
        padded[0, : len(row)] = row
        padded[0, len(row) :] = row[-1] if repeat_last else 0
    return table


class Search:
    """Finds each model's best shape for data sets of one kind, each with at least one fault."""

    def __init__(self, datasets: Sequence[FailureData]) -> None:
        self.sample = sample_of(datasets)
        self._rough = sample_of(datasets, _GRID_PERIODS)
        self._medium = sample_of(datasets, _CLIMB_PERIODS)
        self._sets = np.arange(len(datasets))
        self._found: dict[GrowthModel, tuple[Floats, Floats]] = {}

    def best(self, model: GrowthModel) -> tuple[Floats, Floats]:
        """Each data set's search coordinates, and its shape likelihood there."""
        if model not in self._found:
            self._found[model] = self._search(model)
        return self._found[model]

    def _search(self, model: GrowthModel) -> tuple[Floats, Floats]:
        sets = self._sets
        if not model.axes:
            return np.empty((len(sets), 0)), self.sample.shape_likelihood(model, sets, ())[:, 0]
        starts = self._starts(model)
        each = starts.shape[1]
        points, values = _climb(model, self._medium, np.repeat(sets, each), np.concatenate(starts))
        winners = sets * each + values.reshape(-1, each).argmax(axis=1)
        if self._medium.weights.shape == self.sample.weights.shape:
            return points[winners], values[winners]
        # Merging can hide a low peak beside a ridge, so the central start runs again too.
        finalists = np.stack([points[winners], starts[:, each // 2]], axis=1)
        points, values = _climb(model, self.sample, np.repeat(sets, 2), np.concatenate(finalists))
        winners = sets * 2 + values.reshape(-1, 2).argmax(axis=1)
        return points[winners], values[winners]

    def _starts(self, model: GrowthModel) -> Floats:
        points = grid(model)
        shape = self._rough.shapes(model, self._sets, points[None])
        values = self._rough.shape_likelihood(model, self._sets, shape)
        zones = np.array_split(np.arange(len(points)), _ZONES if len(model.axes) > 1 else 1)
        return np.stack([points[zone[values[:, zone].argmax(axis=1)]] for zone in zones], axis=1)


@cache
def grid(model: GrowthModel) -> Floats:
    """Every combination of the model's starting coordinates."""
    points = np.array(list(itertools.product(*(axis.grid for axis in model.axes))), float)
    return np.clip(points, *box(model))


def box(model: GrowthModel) -> tuple[Floats, Floats]:
    """The lower and upper bounds of the model's search coordinates."""
    return (
        np.array([axis.lower for axis in model.axes], float),
        np.array([axis.upper for axis in model.axes], float),
    )


def _climb(
    model: GrowthModel, sample: Sample, sets: Indices, starts: Floats
) -> tuple[Floats, Floats]:
    def objective(rows: Indices, points: Floats) -> Floats:
        return sample.shape_likelihood(model, sets[rows], sample.shapes(model, sets[rows], points))

    return maximise(objective, starts, *box(model))
