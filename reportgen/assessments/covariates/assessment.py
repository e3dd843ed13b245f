"""Whether effort explains the trend in failures, and the detection models that plan by it."""

from itertools import pairwise

import numpy as np

from reportgen.assessments.covariates.columns import Columns, columns_of
from reportgen.assessments.covariates.model import EffortModel, Planner, check_names, stopping_date
from reportgen.assessments.shared.output import evenly_spaced, fit_check
from reportgen.assessments.shared.series import moment
from reportgen.manifest.questions import Effort
from reportgen.manifest.schema import Manifest
from reportgen.models.covariates.fitting import Fit, most_covariates
from reportgen.models.covariates.trend import YieldTrend, yield_trend
from reportgen.models.data import Flags, Floats
from reportgen.results.base import Skipped
from reportgen.results.covariates import (
    Covariate,
    CovariateFit,
    CovariatesResult,
    EffortPeriod,
    EffortTrend,
    Finding,
    Stretch,
)
from reportgen.results.release_timing import Advice
from reportgen.results.reliability import RecentTrend, ReliabilityResult
from reportgen.sources.history import History

_MOST_PERIODS = 80
_NOTABLE = 0.9  # the smaller rate of effort over the larger


def assess(
    history: History,
    manifest: Manifest,
    model: EffortModel | Skipped,
    trend: EffortTrend | None,
    costed: Advice | None = None,
) -> CovariatesResult | Skipped:
    """The models of failures against effort, and what they say of effort to come.

    `costed` is the release advice, if it rests on the user's efforts.
    """
    check_names(columns_of(history, manifest.effort), manifest.effort)
    if isinstance(model, Skipped):
        return model
    columns, best, planner = model.columns, model.fits[0], model.planner
    log, settings = columns.log, manifest.effort
    outlook = model.outlook if trend and not trend.withheld else None
    edges = np.r_[0, np.cumsum(columns.periods.lengths)]
    past = _periods(columns, edges, columns.effort, best.means(log), log.faults)
    return CovariatesResult(
        best=best.family.id,
        models=[_summary(fit, columns.names) for fit in model.fits],
        covariates=[_covariate(columns, best, settings, name) for name in columns.names],
        most_covariates=most_covariates(len(log.faults)),
        trend=trend,
        fit_check=fit_check(model.goodness),
        remaining=best.remaining(log) if model.remaining_range else None,
        remaining_range=model.remaining_range,
        periods=past + (_planned(planner) if planner else []),
        plans=planner.plans() if planner else None,
        stop=stopping_date(history, manifest, outlook, costed) if outlook else None,
    )


def _summary(fit: Fit, names: list[str]) -> CovariateFit:
    return CovariateFit(
        id=fit.family.id,
        covariates=[names[column] for column in fit.subset],
        log_likelihood=fit.log_likelihood,
        aic=fit.aic,
    )


def _covariate(columns: Columns, best: Fit, settings: Effort, name: str) -> Covariate:
    column, is_activity = columns.names.index(name), name in columns.activities
    values = columns.log.covariates[:, column]
    return Covariate(
        name=name,
        role="activity" if is_activity else "clock" if name in columns.clocks else "running-total",
        total_of=columns.totals.get(name),
        least=values.min(),
        most=values.max(),
        never_falls=bool((np.diff(columns.periods.covariates[name]) >= 0).all()),
        coefficient=best.coefficients[column] if column in best.subset else None,
        cost=settings.costs.get(name, 1.0) if is_activity else None,
    )


def _planned(planner: Planner) -> list[EffortPeriod]:
    columns, effort = planner.columns, planner.planned_effort()
    edges = columns.periods.lengths.sum() + columns.typical_length * np.arange(len(effort) + 1)
    return _periods(columns, edges, effort, planner.expected(effort), None)


def _periods(
    columns: Columns, edges: Floats, effort: Floats, expected: Floats, faults: Floats | None
) -> list[EffortPeriod]:
    cuts = evenly_spaced(0, len(expected), _MOST_PERIODS + 1)
    return [
        EffortPeriod(
            start=edges[first],
            end=edges[stop],
            effort=dict(zip(columns.activities, effort[first:stop].sum(axis=0), strict=True)),
            failures=None if faults is None else int(faults[first:stop].sum()),
            expected=expected[first:stop].sum(),
        )
        for first, stop in pairwise(cuts)
    ]


def effort_trend(history: History, settings: Effort, recent: RecentTrend) -> EffortTrend | None:
    """The trend in failures per unit of effort, over the time that `recent` covers."""
    columns = columns_of(history, settings)
    if columns is None or not columns.activities:
        return None
    lengths, faults, effort = columns.periods.lengths, columns.periods.faults, columns.effort
    middles = np.cumsum(lengths) - lengths / 2
    tested = middles > recent.since.time
    split = recent.step.time if recent.step else (recent.since.time + lengths.sum()) / 2
    earlier, later = tested & (middles < split), middles >= split
    if not (earlier.any() and later.any()):
        return None
    trend = yield_trend(middles[tested], faults[tested].astype(float), effort[tested])
    worth = effort * trend.weights
    before, after = (float(worth[part].sum() / lengths[part].sum()) for part in (earlier, later))
    return EffortTrend(
        finding=_finding(recent, trend, before, after),
        direction=trend.direction,
        p_value=trend.p_value,
        leading=columns.activities[int(worth[tested].sum(axis=0).argmax())],
        split=moment(history, float(lengths[~later].sum())),
        earlier=_stretch(columns, earlier),
        later=_stretch(columns, later),
    )


def allowing_for_effort(
    growth: ReliabilityResult | Skipped, trend: EffortTrend | None
) -> ReliabilityResult | Skipped:
    """Withdraw the faults remaining of a curve that may flatten only because testing did."""
    if isinstance(growth, Skipped) or trend is None or trend.finding != "tested-less":
        return growth
    return growth.model_copy(update={"remaining": None, "remaining_range": None})


def _finding(recent: RecentTrend, trend: YieldTrend, before: float, after: float) -> Finding:
    """`before` and `after` are the rates of effort."""
    if recent.direction == "growth" and trend.direction != "growth":
        return "tested-less" if after < _NOTABLE * before else "thinning"
    if recent.direction == "decay" and trend.direction != "decay":
        return "tested-more" if before < _NOTABLE * after else "thickening"
    if trend.direction == "stable":
        return "unknown" if trend.p_value is None else "steady"
    return "thinning" if trend.direction == "growth" else "thickening"


def _stretch(columns: Columns, part: Flags) -> Stretch:
    return Stretch(
        periods=int(part.sum()),
        length=columns.periods.lengths[part].sum(),
        failures=int(columns.periods.faults[part].sum()),
        effort=dict(zip(columns.activities, columns.effort[part].sum(axis=0), strict=True)),
    )
