"""Are fault reports falling or rising lately?"""

import math

from reportgen.assessments.shared.series import counted, failure_data, moment, recent_stretch
from reportgen.models.data import Counts, FailureData
from reportgen.models.trend.laplace import Trend, trend_test
from reportgen.models.trend.rate_change import rate_change_p_value
from reportgen.results.reliability import RecentTrend, TrendResult
from reportgen.sources.history import History, Tickets

FEWEST_RECENT_FAULTS = 20
_DIED_AWAY = 0.2  # of the earlier rate


def recent_trend(history: History) -> RecentTrend:
    """The trend test over the recent stretch, with the rates before and after its split."""
    data = _without_imports(history)
    recent = recent_stretch(history, data)
    trend = trend_test(recent)
    died_away = recent is not data and trend.direction == "stable" and _died_away(data, recent)
    if died_away:
        recent, trend = data, _fall_to(data, recent, trend)
    start = data.span - recent.span
    earlier_rate, later_rate = trend.rates(recent)
    return RecentTrend(
        **TrendResult.model_validate(trend, from_attributes=True).model_dump(),
        since=moment(history, start),
        whole_history=recent is data,
        faults=recent.total,
        died_away=died_away,
        step=moment(history, start + trend.step) if trend.step else None,
        earlier_rate=earlier_rate,
        later_rate=later_rate,
    )


def _without_imports(history: History) -> FailureData:
    tickets = history.faults
    if not isinstance(tickets, Tickets):
        return failure_data(history)
    frame = tickets.frame
    return counted(history, frame["opened"].to_numpy()[~frame["imported"].to_numpy()])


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
