"""Sone, Tamura and Yamada's three steps: moving average, training cut-off, fit and forecast."""

import math
from typing import Literal

import numpy as np

from reportgen.assessments.fix_time.durations import Fixes
from reportgen.assessments.shared.output import evenly_spaced
from reportgen.assessments.shared.series import moment
from reportgen.manifest.questions import FixTime
from reportgen.models.data import Floats
from reportgen.models.fix_time_trend import TrendFit, fit_trends
from reportgen.results.base import Skipped
from reportgen.results.fix_time import FixTimeModel, FixTimeTrend, TrendPoint, WeekPoint
from reportgen.sources.history import History

_LEAST_WEEKS = 12
_AVERAGE_WEEKS = 4
_FORECAST_WEEKS = 13
_POINTS = 150
_PATHS = 1000
_SETTLED_SHARE = 0.9


def moving_average(history: History, fixes: Fixes) -> list[WeekPoint]:
    """The four-week moving average of fix times, by week of opening."""
    weeks = max(math.ceil(history.openings_span / 7), 1)
    days, closed = (
        np.convolve(series, np.ones(_AVERAGE_WEEKS))[:weeks] for series in _weekly(fixes, weeks)
    )
    return [
        WeekPoint(
            time=min(7.0 * (week + 1), history.openings_span),
            days=days[week] / closed[week] if closed[week] else None,
        )
        for week in evenly_spaced(0, weeks - 1, _POINTS)
    ]


def assess(
    history: History, fixes: Fixes, settings: FixTime
) -> tuple[list[FixTimeModel], FixTimeTrend | Skipped]:
    """The stochastic models, best first, and the best one's trend and forecast."""
    cutoff, rule = _cutoff(history, fixes, settings)
    weeks = max(int(cutoff // 7), 0)
    days, closed = _weekly(fixes, weeks)
    seen = np.flatnonzero(closed)
    if len(seen) < _LEAST_WEEKS:
        return [], Skipped(
            reason=f"The trend models need {_LEAST_WEEKS} weeks with a closed bug before the "
            f"training cut-off, and the data has {len(seen)}; supply a longer history."
        )
    # Time starts at the first week with a closed fault, and training ends at the last.
    first, last = int(seen[0]), int(seen[-1]) + 1
    fits = fit_trends(np.interp(np.arange(first, last), seen, days[seen] / closed[seen]))
    if not fits:
        return [], Skipped(
            reason="No trend model has a best fit to these weekly fix times; check that the close "
            "dates are real, or supply a longer history."
        )
    models = [FixTimeModel.model_validate(fit, from_attributes=True) for fit in fits]
    curve = _curve(fits[0], first, math.ceil(history.span / 7) + _FORECAST_WEEKS)
    return models, FixTimeTrend(
        best=fits[0].id,
        cutoff=moment(history, 7.0 * last),
        settling_days=history.span - 7.0 * last,
        cutoff_rule=rule,
        weeks=last - first,
        filled_weeks=last - first - len(seen),
        well_founded=fits[0].bounded and rule != "half" and 2 * len(seen) > last - first,
        curve=curve,
        forecast=curve[-1],
    )


def _cutoff(
    history: History, fixes: Fixes, settings: FixTime
) -> tuple[float, Literal["manifest", "settled", "half"]]:
    end = history.openings_span
    if settings.settling_days is not None:
        return min(history.span - settings.settling_days, end), "manifest"
    curve = fixes.survival()
    # A share of those that ever close, because many trackers never reach 90% of all faults.
    ever = curve.ended_by(curve.watched) or 0.0
    cutoff = min(history.span - (curve.quantile(_SETTLED_SHARE * ever) or 0.0), end)
    return (cutoff, "settled") if cutoff >= end / 2 else (end / 2, "half")


def _curve(fit: TrendFit, first: int, last: int) -> list[TrendPoint]:
    weeks = evenly_spaced(1, last - first, _POINTS).astype(float)
    # The noise is normal and can go below zero; a fix time cannot.
    paths = np.maximum(fit.simulate(weeks, _PATHS), 0.0)
    expected = np.maximum(fit.expected(weeks), 0.0)
    low, high = np.quantile(paths, [0.05, 0.95], 0)
    return [
        TrendPoint(
            time=7.0 * (first + week),
            expected=expected[at],
            low=min(low[at], expected[at]),
            high=max(high[at], expected[at]),
            paths=paths[:3, at].tolist(),
        )
        for at, week in enumerate(weeks)
    ]


def _weekly(fixes: Fixes, weeks: int) -> tuple[Floats, Floats]:
    """By week of opening: the summed fix times of the closed faults, and their number."""
    week = (fixes.opened[fixes.closed] // 7).astype(int)
    days = np.bincount(week, fixes.days[fixes.closed], minlength=weeks)
    return days[:weeks].astype(float), np.bincount(week, minlength=weeks)[:weeks].astype(float)
