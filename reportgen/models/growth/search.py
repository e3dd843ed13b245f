"""The global search for a curve's shape: a grid, climbs from its best points, a last polish."""

import itertools
from collections.abc import Sequence
from functools import cache

import numpy as np

from reportgen.models.data import FailureData, Floats, Indices
from reportgen.models.growth.curves import GrowthModel
from reportgen.models.growth.likelihood import Sample, sample_of
from reportgen.models.optimise import maximise

_GRID_PERIODS = 24
_CLIMB_PERIODS = 160
# One climb starts in each part of the first axis, since a peak and a ridge often compete.
_ZONES = 3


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
