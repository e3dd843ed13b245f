"""A fault rate that settles to a floor: a finite curve plus a constant rate.

Under it, faults never run out, so where it fits no count of those remaining can be given.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from reportgen.models.data import FailureData, Floats
from reportgen.models.growth.curves import EXPONENTIAL, GrowthModel
from reportgen.models.growth.search import Search, box
from reportgen.models.optimise import Rows, maximise
from reportgen.models.trend.laplace import in_blocks

_BLOCKS = 48
# The floor's share of all the faults seen.
_SHARES = np.r_[0.0, np.geomspace(0.005, 0.9, 30)]


@dataclass(frozen=True)
class Floor:
    """The best curve with a floor, set against the best finite curve."""

    rate: float
    extra_aic: float  # below zero where the floor fits better


def fit_floor(data: FailureData, rival: GrowthModel, least_rate: float) -> Floor | None:
    """Fit a floor of at least `least_rate` under the exponential curve, and under `rival`."""
    blocks = in_blocks(data, _BLOCKS)
    allowed = _SHARES * data.total / data.span >= least_rate
    if not allowed[1:].any():
        return None
    search = Search([blocks])
    profiles = {model: _profile(search, model) for model in (EXPONENTIAL, rival)}
    plain = 2 * len(rival.names) - 2 * profiles[rival][0]
    aics = np.array([2 * (len(model.names) + 1) - 2 * each for model, each in profiles.items()])
    aics = np.where(allowed & (_SHARES > 0), aics.min(axis=0), np.inf)
    return Floor(float(_SHARES[aics.argmin()] * data.total / data.span), float(aics.min() - plain))


def _profile(search: Search, model: GrowthModel) -> Floats:
    """The highest shape likelihood at each of the floor's shares."""
    sample, only = search.sample, np.arange(1)
    steady = np.diff(sample.times) / sample.times[..., -1:]

    def objective(rows: Rows, points: Floats) -> Floats:
        share = _SHARES[rows, None, None]
        with np.errstate(all="ignore"):  # far tails, which end as −inf
            curve = model.curve(sample.times, sample.shapes(model, only, points))
            chances = (1 - share) * np.diff(curve) / curve[..., -1:] + share * steady
            values = xlogy(sample.weights, chances).sum(axis=-1)
        return np.where(np.isfinite(values), values, -np.inf)

    starts = np.repeat(search.best(model)[0], len(_SHARES), axis=0)
    return maximise(objective, starts, *box(model))[1]
