"""The detection models of a test log, and the one forecast and stopping date that they give."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from reportgen.assessments.covariates.columns import Columns, columns_of
from reportgen.assessments.covariates.plans import Planner
from reportgen.assessments.shared.series import moment
from reportgen.manifest.questions import Effort
from reportgen.manifest.schema import Manifest
from reportgen.models.covariates.checks import goodness_of_fit, remaining_interval
from reportgen.models.covariates.fitting import Fit, select
from reportgen.models.covariates.outlook import EffortOutlook
from reportgen.models.growth.checks import RIVAL_AIC, Goodness
from reportgen.results.base import Moment, Range, Skipped
from reportgen.results.covariates import Stop
from reportgen.results.release_timing import Advice
from reportgen.sources.history import History, Periods
from reportgen.wording import plural

_FEWEST_FAULTS = 5
_FEWEST_PERIODS = 5  # which bear one covariate
_MOST_RIVALS = 24
_PERIODS_AHEAD = 1000
_FARTHEST = 2  # a stopping date may lie this many lengths of the log ahead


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
