"""Are fault reports falling or rising lately?"""

import math

from reportgen.assessments.shared.series import bin_days, binned, failure_data, moment
from reportgen.models.data import Counts, FailureData
from reportgen.models.trend.laplace import Trend, trend_test
from reportgen.models.trend.rate_change import rate_change_p_value
from reportgen.results.reliability import RecentTrend, TrendResult
from reportgen.sources.history import History, Tickets

_RECENT_DAYS = 728  # two years, in whole weeks
FEWEST_RECENT_FAULTS = 20
_DIED_AWAY = 0.2  # of the earlier rate


def recent_trend(history: History) -> RecentTrend:
    """The trend test over the last two years, which a long life's early growth would drown."""
    data = _without_imports(history)
    window = _RECENT_DAYS / (history.timeline.unit_days or 1e-300)
    recent = data.since(data.span - window) if data.span > 1.5 * window else data
    trend = trend_test(recent)
    if not trend.testable and isinstance(recent, Counts) and len(recent.faults) < 4:
        recent, trend = data, trend_test(data)  # yearly counts, say
    died_away = recent is not data and trend.direction == "stable" and _died_away(data, recent)
    if died_away:
        recent, trend = data, _fall_to(data, recent, trend)
    start, split = data.span - recent.span, trend.step or recent.span / 2
    earlier = float(recent.found_by(split))
    return RecentTrend(
        **TrendResult.model_validate(trend, from_attributes=True).model_dump(),
        since=moment(history, start),
        whole_history=recent is data,
        faults=recent.total,
        died_away=died_away,
        step=moment(history, start + split) if trend.step else None,
        earlier_rate=earlier / split,
        later_rate=(recent.total - earlier) / (recent.span - split),
    )


def _without_imports(history: History) -> FailureData:
    tickets, span = history.faults, history.openings_span
    if not isinstance(tickets, Tickets):
        return failure_data(history)
    found = tickets.frame["opened"].to_numpy()[~tickets.frame["imported"].to_numpy()]
    return binned(found, span, bin_days(span))


def _expected(data: FailureData, recent: FailureData) -> float:
    """The faults that the recent stretch would have had at the earlier rate."""
    return (data.total - recent.total) * recent.span / (data.span - recent.span)


def _died_away(data: FailureData, recent: FailureData) -> bool:
    """Whether the recent stretch is flat only because little is left to fall."""
    expected = _expected(data, recent)
    share = _DIED_AWAY if recent.total < FEWEST_RECENT_FAULTS else _DIED_AWAY / 2
    return expected >= 2 * FEWEST_RECENT_FAULTS and recent.total <= share * expected


def _fall_to(data: FailureData, recent: FailureData, trend: Trend) -> Trend:
    """The recent stretch against all before it, as a step."""
    earlier = Counts([data.span - recent.span], [data.total - recent.total])
    p_value = rate_change_p_value(earlier, Counts([recent.span], [recent.total]))
    expected = _expected(data, recent)
    statistic = (recent.total - expected) / math.sqrt(expected)
    return Trend(trend.laplace, statistic, p_value, "growth", testable=True, step=earlier.span)
