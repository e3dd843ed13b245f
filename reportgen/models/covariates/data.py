"""Failure counts with the effort behind them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.models.data import Floats


@dataclass(frozen=True, eq=False)
class EffortLog:
    """Consecutive periods, with their failures and covariates."""

    lengths: Floats  # in typical periods, so all 1 where they are even
    faults: Floats
    covariates: Floats  # [period, covariate], as they would be in a period of typical length

    @cached_property
    def ages(self) -> Floats:
        """Each period's number i. For uneven periods, that of a typical one with its middle."""
        return np.maximum(np.cumsum(self.lengths) - self.lengths / 2 + 0.5, 1)

    @property
    def total(self) -> float:
        return float(self.faults.sum())

    def followed_by(self, covariates: Floats) -> "EffortLog":
        """The log with typical periods to come, whose failures stand at 0."""
        count = len(covariates)
        return EffortLog(
            np.r_[self.lengths, np.ones(count)],
            np.r_[self.faults, np.zeros(count)],
            np.vstack([self.covariates, covariates]),
        )
