"""How well a fitted curve describes the data, and how well it would have predicted them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from reportgen.models.data import Counts, FailureData, Floats
from reportgen.models.growth.fit import Fit, fit_many
from reportgen.models.trend.laplace import LEVEL, in_blocks

RIVAL_AIC = 4  # models this close to the best describe the data about as well
_BLOCKS = 24
_FEWEST_EXPECTED = 5  # per block, for the chi-squared approximation
_REFITS = 16


@dataclass(frozen=True)
class Goodness:
    """The result of Pearson's goodness-of-fit test."""

    dispersion: float  # 1 when the scatter about the curve is Poisson
    p_value: float

    @property
    def passed(self) -> bool:
        return self.p_value >= LEVEL


def pearson_test(seen: Floats, due: Floats, parameters: int, fewest: float) -> Goodness | None:
    """Pearson's test from cumulative faults, `seen` and `due`. None with too few for one.

    Neighbouring periods are joined until each block has `fewest` faults due.
    """
    cuts, covered = [], 0.0
    for at, expected in enumerate(due):
        if min(expected - covered, due[-1] - expected) >= fewest:
            cuts.append(at)
            covered = expected
    cuts.append(len(due) - 1)
    if (freedom := len(cuts) - parameters) < 1:
        return None
    seen, due = np.diff(seen[cuts], prepend=0), np.diff(due[cuts], prepend=0)
    pearson = float(((seen - due) ** 2 / due).sum())
    return Goodness(pearson / freedom, float(chdtrc(freedom, pearson)))


def goodness_of_fit(data: FailureData, fit: Fit) -> Goodness | None:
    """Pearson's test of a growth curve, on blocks of time."""
    ends = in_blocks(data, _BLOCKS).ends
    ends[-1] = data.span
    return pearson_test(data.found_by(ends), fit.mean(ends), len(fit.model.names), _FEWEST_EXPECTED)


def predicted_relative_error(data: FailureData, model_id: str) -> tuple[Floats, Floats]:
    """Refit on the data up to each time, and compare its prediction of the final total.

    A refit whose pole comes before the end predicts nothing, and is left out.
    """
    times = np.linspace(0.25, 1, _REFITS) * data.span
    if isinstance(data, Counts):
        times = np.unique(data.ends[np.searchsorted(data.ends, times * (1 - 1e-12))])
        times = times[times > data.ends[0]]
    refits = fit_many([data.until(time) for time in times], model_id)
    predicted = np.array([fit.mean(data.span) if fit else np.inf for fit in refits])
    made = np.isfinite(predicted)
    return times[made], predicted[made] / data.total - 1
