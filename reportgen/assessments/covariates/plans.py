"""What the planned effort will find, the best split of a budget, and the cheapest way to a goal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reportgen.assessments.covariates.columns import Columns
from reportgen.errors import InputError
from reportgen.manifest.questions import Effort
from reportgen.models.covariates.fitting import Fit
from reportgen.models.covariates.planning import (
    Choices,
    best_split,
    cheapest_split,
    expected_failures,
    prediction_interval,
)
from reportgen.models.data import Floats
from reportgen.results.base import Range
from reportgen.results.covariates import EffortPlans, Outcome
from reportgen.wording import quoted, some

_LATELY = 3  # periods
_SLACK = 1 + 1e-9


@dataclass(frozen=True)
class Planner:
    """Weighs further effort by the best fit, which is the first of `rivals`."""

    columns: Columns
    rivals: Sequence[Fit]
    dispersion: float
    settings: Effort

    @property
    def costs(self) -> Floats:
        return np.array([self.settings.costs.get(name, 1.0) for name in self.columns.activities])

    @property
    def seen(self) -> Floats:
        """Past effort [period, activity], as in periods of typical length."""
        return self.columns.effort / self.columns.log.lengths[:, None]

    def planned_effort(self) -> Floats:
        """[period, activity]: the manifest's amounts, and else those of the last few periods."""
        lately = (
            self.columns.effort[-_LATELY:].sum(axis=0) / self.columns.log.lengths[-_LATELY:].sum()
        )
        return np.column_stack(
            [
                np.broadcast_to(self.settings.planned.get(name, usual), self.settings.horizon)
                for name, usual in zip(self.columns.activities, lately, strict=True)
            ]
        ).astype(float)

    def expected(self, effort: Floats) -> Floats:
        """The failures in each period of `effort`."""
        return expected_failures(self.columns.log, self.rivals[0], self.columns.continued(effort))

    def plans(self) -> EffortPlans:
        settings, activities, choices = self.settings, self.columns.activities, self._choices()
        planned = self._outcome(self.planned_effort())
        budget = settings.budget or planned.cost
        target = settings.target or max(math.floor(planned.expected), 1)
        split = cheapest = None
        if (choices.gains > 0).any():
            split = best_split(choices, budget / settings.horizon)
            cheapest = cheapest_split(choices, self._finds, target)
        return EffortPlans(
            periods=settings.horizon,
            planned=planned,
            assumed_activities=[name for name in activities if name not in settings.planned],
            costs_assumed=[name for name in activities if name not in settings.costs],
            budget=budget,
            budget_assumed=settings.budget is None,
            best_split=None if split is None else self._outcome(self._each_period(split)),
            target=target,
            target_assumed=settings.target is None,
            cheapest=None if cheapest is None else self._outcome(self._each_period(cheapest)),
            most_findable=self._finds(choices.fullest),
        )

    def _each_period(self, amounts: Floats) -> Floats:
        return np.tile(amounts, (self.settings.horizon, 1))

    def _finds(self, amounts: Floats) -> float:
        return float(self.expected(self._each_period(amounts)).sum())

    def _choices(self) -> Choices:
        def effect(amounts: Floats) -> float:
            """The mean of β·x, in which an activity also acts through its running total."""
            covariates = self.columns.continued(self._each_period(amounts))
            return float((covariates @ self.rivals[0].coefficients).mean())

        units = np.eye(len(self.costs))
        gains = np.array([effect(unit) - effect(0 * unit) for unit in units])
        return Choices(gains, self.costs, self.seen.min(axis=0), self.seen.max(axis=0))

    def _outcome(self, effort: Floats) -> Outcome:
        coming, past = self.columns.continued(effort), self.columns.log.covariates
        beyond = (coming > past.max(axis=0) * _SLACK) | (coming * _SLACK < past.min(axis=0))
        low, high = prediction_interval(self.columns.log, self.rivals, coming, self.dispersion)
        spending = effort @ self.costs
        return Outcome(
            effort=dict(zip(self.columns.activities, effort.sum(axis=0), strict=True)),
            cost=spending.sum(),
            expected=self.expected(effort).sum(),
            range=Range(low=low, high=high),
            outside=[
                name
                for column, name in enumerate(self.columns.names)
                if beyond[:, column].any() and name in self.columns.activities
            ],
            costlier_than_seen=bool(spending.max() > (self.seen @ self.costs).max() * _SLACK),
        )


def check_names(columns: Columns | None, settings: Effort) -> None:
    """Refuse settings that nothing in the data answers to."""
    if columns is None:
        if settings.model_fields_set:
            remedy = "Name the columns of effort in faults.covariates, or remove the table."
            raise InputError("table effort", "the data has no covariates", remedy)
        return
    for key, names in (("planned", settings.planned), ("costs", settings.costs)):
        for name in names:
            if name in columns.totals:
                cause = f"{quoted(name)} is the running total of {quoted(columns.totals[name])}"
                raise InputError(f"key effort.{key}", cause, "Give a figure for that instead.")
            if name not in columns.names:
                remedy = f"Use one of: {some(map(quoted, columns.activities or columns.names))}."
                raise InputError(f"key effort.{key}", f"{quoted(name)} is not a covariate", remedy)
