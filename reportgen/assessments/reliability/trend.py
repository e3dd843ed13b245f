"""Are fault reports falling or rising? Over the whole history, and lately."""

from reportgen.assessments.shared.series import failure_data, moment
from reportgen.models.data import Counts, FailureData
from reportgen.models.trend.laplace import Trend, trend_test
from reportgen.results.reliability import RecentTrend, TrendResult
from reportgen.sources.history import History

_RECENT_DAYS = 728  # two years, in whole weeks


def whole_trend(data: FailureData) -> TrendResult:
    """The trend test over the whole history."""
    return _result(trend_test(data))


def recent_trend(history: History) -> RecentTrend:
    """The trend test over the last two years, which a long life's early growth would drown."""
    data = failure_data(history)
    window = _RECENT_DAYS / (history.timeline.unit_days or 1e-300)
    recent = data.since(data.span - window) if data.span > 1.5 * window else data
    trend = trend_test(recent)
    if not trend.testable and isinstance(recent, Counts) and len(recent.faults) < 4:
        recent, trend = data, trend_test(data)  # yearly counts, say
    start, split = data.span - recent.span, trend.step or recent.span / 2
    earlier = float(recent.found_by(split))
    return RecentTrend(
        **_result(trend).model_dump(),
        since=moment(history, start),
        whole_history=recent is data,
        faults=recent.total,
        step=moment(history, start + split) if trend.step else None,
        earlier_rate=earlier / split,
        later_rate=(recent.total - earlier) / (recent.span - split),
    )


def _result(trend: Trend) -> TrendResult:
    return TrendResult.model_validate(trend, from_attributes=True)
