"""Tells the covariates that a team chooses from those that only follow: totals and clocks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.manifest.questions import Effort
from reportgen.models.covariates.likelihood import EffortLog
from reportgen.models.data import Floats
from reportgen.sources.history import History, Periods

_ROUNDING = 0.01  # of an activity's largest amount


@dataclass(frozen=True)
class Columns:
    """A history's covariates, each as an activity, a running total or a clock."""

    periods: Periods
    totals: dict[str, str]  # a running total -> the column that it adds up
    clocks: dict[str, float]  # a clock -> its step in a typical period

    @property
    def names(self) -> list[str]:
        return list(self.periods.covariates)

    @property
    def activities(self) -> list[str]:
        return [name for name in self.names if name not in self.totals | self.clocks]

    @property
    def effort(self) -> Floats:
        """The amounts recorded [period, activity]."""
        columns = [self.periods.covariates[name] for name in self.activities]
        return np.reshape(columns, (len(columns), len(self.periods.faults))).T

    @property
    def typical_length(self) -> float:
        return float(np.median(self.periods.lengths))

    @cached_property
    def log(self) -> EffortLog:
        """The data as the models take it."""
        lengths = self.periods.lengths / self.typical_length
        columns = [
            values / lengths if name in self.activities else values
            for name, values in self.periods.covariates.items()
        ]
        return EffortLog(lengths, self.periods.faults.astype(float), np.column_stack(columns))

    def continued(self, effort: Floats) -> Floats:
        """Every covariate [period, covariate] in periods to come with this [period, activity]."""
        past = self.periods.covariates
        coming = dict(zip(self.activities, effort.T, strict=True))
        for name, step in self.clocks.items():
            coming[name] = past[name][-1] + step * np.arange(1, len(effort) + 1)
        for name, source in self.totals.items():
            coming[name] = past[name][-1] + np.cumsum(coming[source])
        return np.column_stack([coming[name] for name in self.names])


def columns_of(history: History, settings: Effort) -> Columns | None:
    """None for data with no covariates."""
    periods = history.faults
    if not isinstance(periods, Periods) or not periods.covariates:
        return None
    totals: dict[str, str] = {}
    clocks: dict[str, float] = {}
    for name, values in periods.covariates.items():
        steps = np.diff(values)
        if len(steps) < 2 or (steps < 0).any():
            continue
        sources = [
            other
            for other, amounts in periods.covariates.items()
            if other != name and np.abs(steps - amounts[1:]).max() <= _ROUNDING * amounts.max()
        ]
        if sources and sources[0] not in totals and name not in totals.values():
            totals[name] = sources[0]
        elif name in settings.planned | settings.costs:  # hours may happen to run 1, 2, 3
            continue
        elif np.allclose(steps, 1):
            clocks[name] = 1.0
        elif np.allclose(steps, periods.lengths[1:]):
            clocks[name] = float(np.median(periods.lengths))
    return Columns(periods, totals, clocks)
