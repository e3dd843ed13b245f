"""Does effort explain a fall or a rise in failures?"""

import numpy as np
from numpy.typing import NDArray

from reportgen.assessments.covariates.columns import Columns, columns_of
from reportgen.assessments.shared.series import moment
from reportgen.manifest.questions import Effort
from reportgen.models.covariates.trend import YieldTrend, yield_trend
from reportgen.results.base import Skipped
from reportgen.results.covariates import EffortTrend, Finding, Stretch
from reportgen.results.reliability import RecentTrend, ReliabilityResult
from reportgen.sources.history import History

_NOTABLE = 0.9  # the smaller rate of effort over the larger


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


def _stretch(columns: Columns, part: NDArray[np.bool_]) -> Stretch:
    return Stretch(
        periods=int(part.sum()),
        length=columns.periods.lengths[part].sum(),
        failures=int(columns.periods.faults[part].sum()),
        effort=dict(zip(columns.activities, columns.effort[part].sum(axis=0), strict=True)),
    )
