"""How many faults to expect next, and how the same method has fared on this history."""

import datetime as dt
import math
from collections.abc import Callable

import numpy as np

from reportgen.assessments.covariates import outlook_at
from reportgen.assessments.shared.series import binned, failure_data, moment
from reportgen.models.data import Counts, FailureData, Floats
from reportgen.models.forecast import BlendedForecast, blended_forecast, scores
from reportgen.models.forecast.blend import SHIPPED, Design, Outlook
from reportgen.results.base import Skipped
from reportgen.results.forecast import Backtest, ForecastPoint, ForecastResult, Method, PastForecast
from reportgen.sources.history import History, Tickets
from reportgen.timeline import QUARTER_DAYS, Timeline

_PATH_STEPS = 26
_MOST_RECORDS = 24
_FARTHEST = 10_000  # times the length of the history
# With no calendar to go by, the history is this many horizons long: enough for a track record.
_HORIZONS_PER_HISTORY = 8
_CALENDAR_QUARTERS = {"day": 91.0, "week": 13.0, "month": 3.0, "quarter": 1.0, "year": 0.25}
_HOLIDAY_YEARS_AHEAD = 10
_LEVELS = {"low": 0.05, "likely_low": 0.25, "likely_high": 0.75, "high": 0.95}


def assess(
    history: History,
    horizon: float | None,
    brief: bool = False,
    by_effort: Outlook | None = None,
) -> tuple[ForecastResult | Skipped, Outlook | None]:
    """The forecast over `horizon` and the outlook that decisions use.

    `brief`: no backtest. `by_effort`: the outlook of a test log's own model, which then stands in.
    """
    data = openings(history)
    if data is None:
        reason = "A forecast needs some time in which faults were watched for; add more history."
        return Skipped(reason=reason), None
    if horizon is None:
        horizon = default_horizon(data, history.timeline)
    outlook, method = by_effort, Method.EFFORT
    if outlook is None:
        outlook = forecast(data, history.timeline)
        method = _method(outlook.recent_weight)

    def made_from(known: FailureData) -> Outlook:
        then = outlook_at(history, known.span) if by_effort else None
        return then or forecast(known, history.timeline)

    if horizon > _FARTHEST * data.span:
        reason = "The horizon is far longer than the history; lower it under [forecast]."
        return Skipped(reason=reason), outlook
    ahead = np.linspace(0, horizon, _PATH_STEPS + 1)
    path = [
        ForecastPoint(time=data.span + time, **point)
        for time, point in zip(ahead, figures(outlook, ahead), strict=True)
    ]
    result = ForecastResult(
        horizon=horizon,
        start=moment(history, data.span),
        end=moment(history, data.span + horizon),
        previous=_previous(data, horizon),
        method=method,
        path=path,
        backtest=_backtest(
            [] if brief else _past_forecasts(data, made_from, horizon), data, horizon
        ),
        **path[-1].model_dump(exclude={"time"}),
    )
    return result, outlook


def openings(history: History) -> FailureData | None:
    """The failure data to forecast from; None if no time was watched.

    Tickets are counted by the day, so that a burst can be told from a busy week.
    """
    span = history.openings_span
    if span <= 0:
        return None
    if isinstance(history.faults, Tickets):
        return binned(history.faults.frame["opened"].to_numpy(), span, 1)
    return failure_data(history)


def forecast(data: FailureData, timeline: Timeline, design: Design = SHIPPED) -> BlendedForecast:
    """The forecast, given the timeline's quarters and year ends."""
    return blended_forecast(data, _quarter(timeline), _year_ends(timeline, data.span), design)


def default_horizon(data: FailureData, timeline: Timeline) -> float:
    """A quarter of a year, or without a calendar an eighth of the history."""
    wanted = _quarter(timeline) or _rounded_down(data.span / _HORIZONS_PER_HISTORY)
    if isinstance(data, Counts):
        # Whole periods, as only those can be checked against what happened.
        period = float(np.median(data.lengths))
        wanted = max(math.floor(wanted / period + 0.1), 1) * period
    return min(wanted, data.span)


def figures(outlook: Outlook, ahead: Floats) -> list[dict[str, float]]:
    """The central estimate and both intervals, in whole faults, at each time ahead."""
    expected = outlook.expected(ahead)
    ends = {name: np.round(outlook.quantile(ahead, level)) for name, level in _LEVELS.items()}
    # Rounding must neither shut out the estimate nor promise an exact count.
    ends["likely_low"] = np.minimum(ends["likely_low"], np.floor(expected))
    ends["likely_high"] = np.maximum(ends["likely_high"], np.ceil(expected))
    ends["likely_high"] = np.maximum(ends["likely_high"], ends["likely_low"] + (ahead > 0))
    ends["low"] = np.minimum(ends["low"], ends["likely_low"])
    ends["high"] = np.maximum(ends["high"], ends["likely_high"])
    columns = {"expected": expected, **ends}
    return [{name: float(column[i]) for name, column in columns.items()} for i in range(len(ahead))]


def _quarter(timeline: Timeline) -> float | None:
    """A quarter of a year in the data's unit. Undated seconds to hours are running time."""
    if timeline.unit in _CALENDAR_QUARTERS:
        return _CALENDAR_QUARTERS[timeline.unit]
    if timeline.start is None or timeline.unit_days is None:
        return None
    return QUARTER_DAYS / timeline.unit_days


def _rounded_down(length: float) -> float:
    """To two significant figures."""
    digit = 10.0 ** (math.floor(math.log10(length)) - 1)
    return float(f"{math.floor(length / digit + 1e-9) * digit:.2g}")


def _year_ends(timeline: Timeline, span: float) -> list[tuple[float, float]]:
    """22 December to 2 January, through the history and the years after it."""
    last = timeline.date_at(span)
    if timeline.start is None or last is None:
        return []
    return [
        (timeline.time_of(dt.date(year, 12, 22)), timeline.time_of(dt.date(year + 1, 1, 3)))
        for year in range(timeline.start.year - 1, last.year + _HOLIDAY_YEARS_AHEAD)
    ]


def _previous(data: FailureData, horizon: float) -> float | None:
    if horizon > data.span * (1 + 1e-9):
        return None
    start = data.span - horizon
    return round(data.total - (float(data.found_by(start)) if start > 0 else 0.0), 6)


def _method(recent_weight: float) -> Method:
    if recent_weight >= 0.75:
        return Method.RECENT_RATE
    if recent_weight <= 0.25:
        return Method.LONG_RUN
    return Method.BLEND


def _backtest(records: list[PastForecast], data: FailureData, horizon: float) -> Backtest:
    def column(name: str) -> Floats:
        return np.array([getattr(record, name) for record in records], float)

    actual = column("actual")
    ratio = scores.error_ratio(column("expected"), column("naive"), actual)
    error = held_50 = held_90 = None
    if records:
        # Counted periods are not split, so past forecasts may not match the horizon exactly.
        horizon = round(float(np.median(np.diff(np.r_[column("origin"), data.span]))), 9)
        error = float(np.abs(column("expected") - actual).mean())
        held_50 = scores.coverage(column("likely_low"), column("likely_high"), actual)
        held_90 = scores.coverage(column("low"), column("high"), actual)
    return Backtest(
        horizon=horizon,
        records=records,
        count=len(records),
        error_ratio=ratio,
        typical_error=error,
        coverage_50=held_50,
        coverage_90=held_90,
        trust=scores.trust(len(records), actual.sum(), ratio, held_90),
    )


def _past_forecasts(
    data: FailureData, made_from: Callable[[FailureData], Outlook], horizon: float
) -> list[PastForecast]:
    """Step back a horizon at a time, for as long as two horizons of history are left."""
    records: list[PastForecast] = []
    later = data
    while len(records) < _MOST_RECORDS:
        origin = _origin_before(later, horizon)
        if origin is None or origin < 2 * horizon * (1 - 1e-9):
            break
        known = data.until(origin)
        ahead = later.span - origin
        naive = _previous(known, ahead)
        if naive is None:
            break
        [point] = figures(made_from(known), np.array([ahead]))
        actual = later.total - known.total
        records.append(PastForecast(origin=origin, actual=actual, naive=naive, **point))
        later = known
    return records[::-1]


def _origin_before(data: FailureData, horizon: float) -> float | None:
    """A horizon before the end; for counts, the nearest end of a period, to split none."""
    wanted = data.span - horizon
    if not isinstance(data, Counts):
        return wanted
    ends = data.ends[:-1]
    return float(ends[np.abs(ends - wanted).argmin()]) if len(ends) else None
