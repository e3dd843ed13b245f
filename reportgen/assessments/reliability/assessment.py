"""Is it getting more reliable? Growth curves and their measures.

This may run in a process of its own, which starts sooner without `History` and its pandas.
"""

import math

import numpy as np

from reportgen.assessments.shared.output import (
    Settings,
    evenly_spaced,
    finite,
    fit_check,
    moment_on,
)
from reportgen.errors import InputError
from reportgen.manifest.schema import Reliability
from reportgen.models.data import Counts, FailureData, Floats
from reportgen.models.growth import MODELS, Fit, fit_given, fit_growth
from reportgen.models.growth.checks import RIVAL_AIC, goodness_of_fit, predicted_relative_error
from reportgen.models.growth.fit import PEAK_MARGIN, ranked
from reportgen.models.growth.profile import fit_floor, profile_interval
from reportgen.models.trend.change_point import abrupt_change
from reportgen.models.trend.laplace import in_blocks, laplace_curve, trend_test
from reportgen.results.base import Range, Skipped
from reportgen.results.reliability import (
    AbruptChange,
    CurvePoint,
    GrowthFit,
    Period,
    RecentTrend,
    ReliabilityResult,
    TimedValue,
    TrendResult,
)
from reportgen.timeline import Timeline

_FEWEST_FAULTS = 3
# A floor matters from this share of today's rate, and this many faults over the history.
_FLOOR_SHARE, _FLOOR_FAULTS = 0.5, 3
_FLOOR_AIC = 2
_POINTS = 80
_BARS = 48
_BEYOND = 0.08  # how far past the data a curve is drawn, as a share of the data's length


def assess(
    data: FailureData, timeline: Timeline, settings: Reliability, recent: RecentTrend
) -> tuple[ReliabilityResult | Skipped, Fit | None]:
    """The growth curves and their measures, and the curve that those come from."""
    given = _given_fit(data, settings)
    if lack := _lack(data):
        return Skipped(reason=lack), given
    fits = fit_growth(data)
    if given:
        fits = ranked([given, *(fit for fit in fits if fit.id != given.id)])
    best = next((fit for fit in fits if settings.model in (None, fit.id)), None)
    if best is None:
        reason = f"The {settings.model} curve cannot be fitted to so few distinct failure times."
        return Skipped(reason=f"{reason} Remove reliability.model from the manifest."), None
    return _measure(data, timeline, settings, fits, best, recent), best


def _given_fit(data: FailureData, settings: Reliability) -> Fit | None:
    if settings.model is None:
        return None
    if settings.model not in MODELS:
        cause = f"there is no growth model named {settings.model!r}"
        raise InputError("key reliability.model", cause, f"Use one of: {', '.join(MODELS)}.")
    if settings.parameters is None:
        return None
    try:
        return fit_given(data, settings.model, settings.parameters)
    except ValueError as error:
        remedy = "Correct them, or remove the key to have them fitted."
        raise InputError("key reliability.parameters", str(error), remedy) from error


def _lack(data: FailureData) -> str | None:
    if not data.total:
        return (
            "Nothing was reported, which may mean sound software or little use. "
            f"A growth curve needs at least {_FEWEST_FAULTS}."
        )
    if data.total < _FEWEST_FAULTS:
        return (
            f"A growth curve needs at least {_FEWEST_FAULTS} reports and the data has "
            f"{data.total}. Supply a longer history."
        )
    if isinstance(data, Counts) and len(data.lengths) < 2:
        return "All reports fall in one period, which shows no trend. Supply a longer history."
    return None


def _measure(
    data: FailureData,
    timeline: Timeline,
    settings: Reliability,
    fits: list[Fit],
    best: Fit,
    recent: RecentTrend,
) -> ReliabilityResult:
    now, fitted = data.span, settings.parameters is None
    # Bursts make the likelihood look surer than it is; the closest curve says by how much.
    closest = goodness_of_fit(data, fits[0])
    dispersion = max(closest.dispersion, 1.0) if closest else 1.0
    bounded = {fit.id for fit in fits if fit.peak_height > PEAK_MARGIN * dispersion}
    rivals = [best]
    if settings.model is None:
        rivals = [fit for fit in fits if fit.aic <= best.aic + RIVAL_AIC * dispersion]
    remaining = None
    floor = _floor(data, best, dispersion) if best.id in bounded and not settings.model else None
    if best.id in bounded and floor is None:
        # One curve's interval leaves out the larger doubt, which is over the curve.
        finite_rivals = (fit.model for fit in rivals if fit.id in bounded)
        ends = [profile_interval(data, model, "remaining", dispersion) for model in finite_rivals]
        remaining = _range(min(low for low, _ in ends), max(high for _, high in ends))
    rates = profile_interval(data, best.model, "intensity", dispersion) if fitted else None
    intensity = float(best.intensity(now))
    read = Settings("reliability", settings).read
    target = read("target_intensity", "the fault rate to aim for", intensity / 2)
    reached = best.time_to_intensity(target.value, now, 2 * now)
    goodness = closest if best is fits[0] else goodness_of_fit(data, best)
    change = abrupt_change(data)
    return ReliabilityResult(
        best=best.id,
        pinned=None if settings.model is None else "model" if fitted else "parameters",
        remaining=float(best.remaining(now)) if remaining else None,
        remaining_range=remaining,
        floor=floor,
        endless_rivals=[f.id for f in rivals if f.id not in bounded and f is not best],
        trend=TrendResult.model_validate(trend_test(data), from_attributes=True),
        recent=recent,
        models=[_summary(fit, data, fit.id in bounded) for fit in fits],
        fit_check=fit_check(goodness),
        change=AbruptChange(
            at=moment_on(timeline, change.time),
            rate_before=change.rate_before,
            rate_after=change.rate_after,
        )
        if change
        else None,
        now=moment_on(timeline, now),
        intensity=intensity,
        intensity_range=_range(*rates) if rates else None,
        mtbf=_ratio(1, intensity),
        mtbf_range=_mtbf_range(*rates) if rates else None,
        cumulative_mtbf=_ratio(now, float(best.mean(now))),
        target=target,
        target_reached=None if reached is None else moment_on(timeline, reached),
        periods=_periods(data),
        curve=_curve(best, now),
        reliability=_reliability(best, now, intensity),
        laplace_curve=_timed(*laplace_curve(data)),
        relative_error=_timed(*predicted_relative_error(data, best.id)),
    )


def _floor(data: FailureData, best: Fit, dispersion: float) -> float | None:
    """The floor that the rate may be settling to, if one that matters fits as well as `best`."""
    least = max(float(best.intensity(data.span)) * _FLOOR_SHARE, _FLOOR_FAULTS / data.span)
    floor = fit_floor(data, best.model, least)
    return floor.rate if floor and floor.extra_aic <= _FLOOR_AIC * dispersion else None


def _summary(fit: Fit, data: FailureData, bounded: bool) -> GrowthFit:
    observations = len(data.lengths) if isinstance(data, Counts) else data.total
    return GrowthFit(
        id=fit.id,
        log_likelihood=fit.log_likelihood,
        aic=fit.aic,
        bic=fit.bic(observations),
        bounded=bounded,
        parameters=fit.parameters,
    )


def _periods(data: FailureData) -> list[Period]:
    bars = min(max(data.total // 3, 8), _BARS)
    if isinstance(data, Counts):
        # Equally many periods in each bar, counted back from the end.
        each = math.ceil(len(data.ends) / bars)
        ends = data.ends[each - 1 :][::-each][::-1]
        lengths = np.diff(ends, prepend=0)
        if len(ends) > 2 and lengths[-1] < 0.6 * lengths.mean():  # its rate would be mostly noise
            ends = np.delete(ends, -2)
        blocks = Counts(np.diff(ends, prepend=0), np.diff(data.found_by(ends), prepend=0).round())
    else:
        blocks = in_blocks(data, bars)
    rows = zip(blocks.ends, blocks.lengths, blocks.faults, np.cumsum(blocks.faults), strict=True)
    return [
        Period(start=end - length, end=end, faults=int(faults), cumulative=int(cumulative))
        for end, length, faults, cumulative in rows
    ]


def _drawn_until(fit: Fit, now: float, wanted: float) -> float:
    """No further than halfway to a pole."""
    return wanted if fit.pole is None else min(wanted, (now + fit.pole) / 2)


def _curve(fit: Fit, now: float) -> list[CurvePoint]:
    beyond = np.linspace(now, _drawn_until(fit, now, now * (1 + _BEYOND)), 7)
    times = np.r_[np.linspace(0, now, _POINTS + 1)[1:-1], beyond]
    points = zip(times, fit.mean(times), fit.intensity(times), strict=True)
    return [
        CurvePoint(
            time=time,
            cumulative=mean,
            intensity=rate,
            mtbf=_ratio(1, rate),
            cumulative_mtbf=_ratio(time, mean),
        )
        for time, mean, rate in points
        if math.isfinite(mean + rate)
    ]


def _reliability(fit: Fit, now: float, intensity: float) -> list[TimedValue]:
    end = _drawn_until(fit, now, now + min(_ratio(3, intensity) or now, now))
    ahead = np.linspace(0, end - now, 31)
    return _timed(ahead, fit.reliability(now, ahead))


def _timed(times: Floats, values: Floats) -> list[TimedValue]:
    kept = evenly_spaced(0, len(times) - 1, min(len(times), _POINTS))
    return [TimedValue(time=times[index], value=values[index]) for index in kept]


def _ratio(top: float, bottom: float) -> float | None:
    """None where the ratio is too large to mean anything."""
    return top / bottom if bottom > top * 1e-15 else None


def _range(low: float, high: float) -> Range:
    return Range(low=low, high=finite(high))


def _mtbf_range(lowest_rate: float, highest_rate: float) -> Range | None:
    shortest = _ratio(1, highest_rate)
    return None if shortest is None else Range(low=shortest, high=_ratio(1, lowest_rate))
