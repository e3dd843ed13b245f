"""The detection models of a test log, and the forecast, plans and stopping date that they give."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from reportgen.assessments.covariates.columns import Columns, columns_of
from reportgen.assessments.shared.series import moment
from reportgen.errors import InputError
from reportgen.manifest.questions import Effort
from reportgen.manifest.schema import Manifest
from reportgen.models.covariates.fitting import Fit, goodness_of_fit, remaining_interval, select
from reportgen.models.covariates.outlook import EffortOutlook
from reportgen.models.covariates.planning import (
    Choices,
    best_split,
    cheapest_split,
    expected_failures,
    prediction_interval,
)
from reportgen.models.data import Floats
from reportgen.models.growth.checks import RIVAL_AIC, Goodness
from reportgen.results.base import Moment, Range, Skipped
from reportgen.results.covariates import EffortPlans, Outcome, Stop
from reportgen.results.release_timing import Advice
from reportgen.sources.history import History, Periods
from reportgen.wording import plural, quoted, some

_LATELY = 3  # periods
_SLACK = 1 + 1e-9

_FEWEST_FAULTS = 5
_FEWEST_PERIODS = 5  # which bear one covariate
_MOST_RIVALS = 24
_PERIODS_AHEAD = 1000
_FARTHEST = 2  # a stopping date may lie this many lengths of the log ahead


@dataclass(frozen=True)
class Planner:
    """What the planned effort will find, the best split of a budget, and the cheapest to a goal.

    It goes by the best fit, which is the first of `rivals`.
    """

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


@dataclass(frozen=True, eq=False)
class EffortModel:
    """Every detection model fitted to a log, best first."""

    columns: Columns
    settings: Effort
    fits: list[Fit]

    @classmethod
    def of(cls, history: History, settings: Effort) -> Self | Skipped:
        columns = columns_of(history, settings)
        if columns is None:
            return Skipped(
                reason="The data has no test effort. For counts, name its columns in "
                "faults.covariates."
            )
        log = columns.log
        if len(log.faults) < _FEWEST_PERIODS or log.total < _FEWEST_FAULTS:
            return Skipped(
                reason=f"A model of test effort needs {_FEWEST_FAULTS} failures and "
                f"{_FEWEST_PERIODS} periods, and the data has {plural(log.total, 'failure')} in "
                f"{plural(len(log.faults), 'period')}. Supply a longer log, or shorter periods."
            )
        return cls(columns, settings, select(log))

    @cached_property
    def goodness(self) -> Goodness | None:
        return goodness_of_fit(self.columns.log, self.fits[0])

    @property
    def passed(self) -> bool:
        return self.goodness is not None and self.goodness.passed

    @property
    def dispersion(self) -> float:
        return max(self.goodness.dispersion, 1.0) if self.goodness else 1.0

    @property
    def rivals(self) -> list[Fit]:
        """The best fit and those close to it. Geometric is cloglog, which must not count twice."""
        best, *others = self.fits
        close = [fit for fit in others if fit.aic <= best.aic + RIVAL_AIC * self.dispersion]
        return [best, *(fit for fit in close if fit.family.id != "geometric")][:_MOST_RIVALS]

    @cached_property
    def remaining_range(self) -> Range | None:
        """The span of all the rivals' intervals. None if any of them has no upper end."""
        if not self.passed:
            return None
        lowest, highest = math.inf, 0.0
        for fit in self.rivals:
            low, high = remaining_interval(self.columns.log, fit, self.dispersion)
            if math.isinf(high):
                return None
            lowest, highest = min(lowest, low), max(highest, high)
        return Range(low=lowest, high=highest)

    @property
    def planner(self) -> Planner | None:
        """None where no covariate is an activity."""
        if not self.columns.activities:
            return None
        return Planner(self.columns, self.rivals, self.dispersion, self.settings)

    @cached_property
    def outlook(self) -> EffortOutlook | None:
        """The plan, and then its average. None if the best model fails its check or runs away."""
        if not (self.passed and (planner := self.planner)):
            return None
        columns, plan = self.columns, planner.planned_effort()
        effort = np.vstack([plan, np.tile(plan.mean(axis=0), (_PERIODS_AHEAD, 1))])
        usual = np.tile(planner.seen.mean(axis=0), (len(effort), 1))
        # A hazard that rises with time or a running total would, past the data, rise without end.
        onward = planner.expected(effort)[len(plan) :]
        if onward.max() > onward[0] * (1 + 1e-6) and self.remaining_range is None:
            return None
        coming = columns.continued(effort), columns.continued(usual)
        return EffortOutlook(
            columns.log, self.rivals, self.dispersion, *coming, columns.typical_length
        )


def outlook_at(history: History, time: float) -> EffortOutlook | None:
    """The outlook that the log gave at the end of an earlier period, with effort as lately."""
    periods = history.faults
    assert isinstance(periods, Periods)
    kept = np.cumsum(periods.lengths) <= time * (1 + 1e-9)
    covariates = {name: each[kept] for name, each in periods.covariates.items()}
    varying = {name: each for name, each in covariates.items() if np.ptp(each) > 0}
    earlier = Periods(periods.lengths[kept], periods.faults[kept], covariates=varying)
    model = EffortModel.of(replace(history, faults=earlier), Effort())
    return None if isinstance(model, Skipped) else model.outlook


def stopping_date(
    history: History, manifest: Manifest, outlook: EffortOutlook, costed: Advice | None
) -> Stop:
    """When testing can stop. `costed` is the release advice, if it rests on the user's efforts."""

    def after(time: float) -> Moment | None:
        return moment(history, history.span + time) if time <= _FARTHEST * history.span else None

    basis: Literal["efforts", "target", "assumed"]
    rate = manifest.release_timing.target_intensity or manifest.reliability.target_intensity
    if costed:
        basis, rate = "efforts", None
        limit = history.span + costed.curve[-1].wait_days / (history.timeline.unit_days or 1)
        best = moment(history, history.span) if costed.action != "wait" else costed.release
        when, earliest, latest = (
            each if each.time < limit * (1 - 1e-9) else None
            for each in (best, costed.earliest, costed.latest)
        )
    else:
        basis, rate = "target" if rate else "assumed", rate or 1 / outlook.length
        wait, waits = outlook.time_to_rate(rate)
        low, high = np.quantile(waits, (0.05, 0.95), method="nearest")
        when, earliest, latest = after(wait), after(min(low, wait)), after(max(high, wait))
    until = np.array([when.time - history.span if when else 0.0])
    return Stop(
        basis=basis,
        target_intensity=rate,
        when=when,
        earliest=earliest,
        latest=latest,
        expected=float(outlook.expected(until)[0]) if when else None,
    )
