"""Whether a port is settling, by the hazard-rate model, and how much longer to port."""

import math
from dataclasses import asdict
from typing import Literal

import numpy as np

from reportgen.assessments.shared.groups import matching
from reportgen.assessments.shared.output import Settings, evenly_spaced
from reportgen.assessments.shared.series import moment
from reportgen.assessments.verdict import is_withheld
from reportgen.manifest.questions import Portability
from reportgen.models.data import Intervals
from reportgen.models.porting import (
    LEAST_FAILURES,
    MOST_OWN_FAULTS,
    Hazard,
    PortingOutlook,
    fit_hazard,
    importance_interval,
    look_ahead,
    next_mtbf,
    relative_errors,
    runs,
)
from reportgen.models.trend.laplace import laplace_curve, trend_test
from reportgen.results.base import Range, Setting, Skipped
from reportgen.results.portability import (
    CostPlan,
    CostPoint,
    FailurePoint,
    GapPoint,
    HazardParameters,
    LikelihoodFit,
    PortabilityResult,
    ReliabilityPoint,
    TargetPlan,
)
from reportgen.results.verdict import Trust
from reportgen.sources.history import Gaps, History, Tickets

Source = Literal["intervals", "porting_log", "tickets"]

_POINTS = 200
_RECENT_FAILURES = 10
_COST_POINTS = 100
# The search for the target stops after this many times the failures seen.
_TARGET_REACH = 10


def assess(
    history: History, settings: Portability | None, trust: Trust = "all"
) -> PortabilityResult | Skipped:
    """The hazard-rate model of the port's failures, its checks, and how much longer to port."""
    log = _log(history, settings)
    if isinstance(log, Skipped):
        return log
    source, gaps, end = log
    if len(gaps.gaps) < LEAST_FAILURES or np.count_nonzero(gaps.gaps) < LEAST_FAILURES // 2:
        return Skipped(
            reason=f"Portability needs {LEAST_FAILURES} failures, at {LEAST_FAILURES // 2} or "
            f"more different times, and has {len(gaps.gaps)}; "
            + ("widen the filter under [portability]." if source == "tickets" else "log more.")
        )
    data, is_port = Intervals(gaps.gaps, gaps.quiet), settings is not None
    fit, likely = fit_hazard(data, "least_squares"), fit_hazard(data, "likelihood")
    mtbf, likely_mtbf = next_mtbf(fit, data), next_mtbf(likely, data)
    today = data.total + (mtbf is not None)
    upstream_share = float(fit.upstream(today) / fit.rate(today))
    target, least_cost, used = _plan(history, settings or Portability(), data, fit, end)
    trend = trend_test(data)
    return PortabilityResult(
        source=source,
        is_port=is_port,
        failures=data.total,
        duration=data.span,
        sse=fit.squared_error(data),
        parameters=HazardParameters(**asdict(fit)),
        own_faults_bound=_bound(fit, data.total),
        upstream_importance=fit.upstream_importance if is_port else None,
        importance_range=_importance_range(data, fit, likely) if is_port else None,
        upstream_hazard_share=upstream_share if is_port else None,
        own_hazard_share=1 - upstream_share if is_port else None,
        mtbf=mtbf,
        first_mtbf=float(1 / fit.rate(1)),
        recent_mtbf=(data.gaps[-_RECENT_FAILURES:].sum() + data.quiet) / _RECENT_FAILURES,
        recent_failures=_RECENT_FAILURES,
        fits_agree=0.5 <= mtbf / likely_mtbf <= 2 if mtbf and likely_mtbf else mtbf == likely_mtbf,
        likelihood=LikelihoodFit(
            parameters=HazardParameters(**asdict(likely)),
            log_likelihood=likely.log_likelihood(data),
            aic=8 - 2 * likely.log_likelihood(data),
            constant_aic=2 - 2 * data.total * (math.log(data.total / data.span) - 1),
            sse=likely.squared_error(data),
            mtbf=likely_mtbf,
            upstream_importance=likely.upstream_importance if is_port else None,
        ),
        direction=trend.direction,
        withheld=source == "tickets" and is_withheld(trust, trend.direction == "decay"),
        laplace=trend.laplace,
        gaps=_gap_points(data, fit, likely),
        reliability_curve=[
            ReliabilityPoint(ahead=ahead, reliability=float(fit.reliability(today, ahead)))
            for ahead in (np.linspace(0, 4 * mtbf, 61) if mtbf else [])
        ],
        laplace_curve=_laplace_points(data),
        relative_errors=[FailurePoint(failure=k, value=miss) for k, miss in relative_errors(data)],
        target=target,
        least_cost=least_cost,
        settings=used,
    )


def _log(history: History, settings: Portability | None) -> tuple[Source, Gaps, float] | Skipped:
    """The port's failures, and when they end. A separate log is taken to be up to date."""
    faults = history.faults
    if history.porting_log is not None:
        return "porting_log", history.porting_log, history.span
    if isinstance(faults, Gaps):
        return "intervals", faults, history.span
    if isinstance(faults, Tickets) and settings and settings.filters_tickets:
        return "tickets", _ticket_gaps(history, faults, settings), history.openings_span
    choose = ", or choose its tickets there by labels, components, platform or since"
    return Skipped(
        reason="Portability needs the times between a port's failures; name a porting log as path "
        f"under [portability]{choose if isinstance(faults, Tickets) else ''}."
    )


def _ticket_gaps(history: History, tickets: Tickets, settings: Portability) -> Gaps:
    frame = tickets.frame
    chosen = np.ones(len(frame), bool)
    platforms = (settings.platform,) if settings.platform else ()
    filters = {"labels": settings.labels, "components": settings.components, "platform": platforms}
    for column, wanted in filters.items():
        if wanted:
            chosen &= matching(frame[column], wanted)
    times = frame["opened"].to_numpy()[chosen]
    if settings.since:
        start = history.timeline.time_of(settings.since)
        times = np.r_[start, times[times >= start]]
    return Gaps(np.diff(times), max(history.openings_span - times[-1], 0.0) if len(times) else 0.0)


def _bound(fit: Hazard, failures: int) -> Literal["lower", "upper"] | None:
    if fit.own_faults < failures + 1e-6:
        return "lower"
    return "upper" if fit.own_faults > MOST_OWN_FAULTS * failures / 2 else None


def _importance_range(data: Intervals, fit: Hazard, likely: Hazard) -> Range:
    ends = (*importance_interval(data, likely), fit.upstream_importance, likely.upstream_importance)
    return Range(low=min(ends), high=max(ends))


def _gap_points(data: Intervals, fit: Hazard, likely: Hazard) -> list[GapPoint]:
    numbers, _, gaps = runs(data.gaps, _POINTS)
    columns = zip(numbers, gaps, 1 / fit.rate(numbers), 1 / likely.rate(numbers), strict=True)
    return [
        GapPoint(failure=number, observed=gap, least_squares=first, likelihood=second)
        for number, gap, first, second in columns
    ]


def _laplace_points(data: Intervals) -> list[FailurePoint]:
    values = laplace_curve(data)[1]
    # The statistic is undefined only for the first few failures.
    first = data.total - len(values) + 1
    shown = evenly_spaced(0, len(values) - 1, _POINTS)
    return [FailurePoint(failure=first + int(at), value=values[at]) for at in shown]


def _plan(
    history: History, settings: Portability, data: Intervals, fit: Hazard, now: float
) -> tuple[TargetPlan, CostPlan, list[Setting]]:
    """The plans by target MTBF and by least cost, and the settings behind them.

    `now` is where the log ends on the history's timeline.
    """
    far = look_ahead(fit, data, _TARGET_REACH * data.total)
    today = 1 / float(far.rates[0] or fit.rate(data.total))
    read = Settings("portability", settings).read
    target = read("target_mtbf", "mean time between failures to reach", 2 * today)
    fix = read("fix_cost", "cost of a failure while porting", 1)
    unit_cost = fix.value or 1.0
    usual_cost = unit_cost * data.total / data.span
    used = [
        fix,
        read("field_cost", "cost of a failure in service", 3 * unit_cost),
        read("porting_cost", "cost of porting for one unit of time", usual_cost),
        read("service_time", "time in service", data.span),
    ]
    costs = _least_cost(history, look_ahead(fit, data, data.total), now, used)
    return _target(history, far, now, target.value), costs, [target, *used]


def _target(history: History, ahead: PortingOutlook, now: float, mtbf: float) -> TargetPlan:
    more, lowest = ahead.first_reaching(mtbf), float(ahead.rates.min())
    time = None if more is None else float(ahead.times[more])
    return TargetPlan(
        case="never" if more is None else "ahead" if more else "reached",
        mtbf=mtbf,
        best_mtbf=1 / lowest if lowest else None,
        more_failures=more,
        more_time=time,
        end=None if time is None else moment(history, now + time),
    )


def _least_cost(
    history: History, ahead: PortingOutlook, now: float, used: list[Setting]
) -> CostPlan:
    fix, field, porting, service_time = (each.value for each in used)
    costs = ahead.costs(fix, field, porting, service_time)
    more, last = int(costs.argmin()), len(costs) - 1
    case: Literal["stop", "continue", "at_limit"] = "continue" if more else "stop"
    if more == last and ahead.rates[-1]:
        case = "at_limit"
    shown = np.union1d(evenly_spaced(0, last, _COST_POINTS), more)
    return CostPlan(
        case=case,
        more_failures=more,
        more_time=ahead.times[more],
        end=moment(history, now + ahead.times[more]),
        cost=costs[more],
        saving=costs[0] - costs[more],
        break_even_porting_cost=ahead.break_even(fix, field, service_time),
        curve=[CostPoint(more_time=ahead.times[at], cost=costs[at]) for at in shown],
    )
