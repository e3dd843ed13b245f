"""Failures against effort, and both against time."""

from collections.abc import Sequence
from itertools import accumulate

from reportgen.report.charts.plot import Axis, Colour, Plot, Point, Series
from reportgen.report.page import Figure
from reportgen.report.words import Clock, percent
from reportgen.results.covariates import CovariatesResult, EffortPeriod, EffortTrend


def all_of(result: CovariatesResult, clock: Clock) -> list[Figure]:
    """The section's charts."""
    past = [period for period in result.periods if period.failures is not None]
    over_time = _over_time(result, past, clock)
    if (trend := result.trend) is None:
        return [over_time]
    return [
        _cumulative(result, past, trend.leading),
        _per_effort(past, trend, clock),
        over_time,
        _effort(past, trend, clock),
    ]


def _cumulative(result: CovariatesResult, past: Sequence[EffortPeriod], name: str) -> Figure:
    spent = [0.0, *accumulate(period.effort[name] for period in result.periods)]
    found = [0, *accumulate(period.failures or 0 for period in past)]
    expected = [0.0, *accumulate(period.expected for period in result.periods)]
    curve = [Point(x, y) for x, y in zip(spent, expected, strict=True)]
    seen = [Point(x, y) for x, y in zip(spent, found, strict=False)]
    last = len(past)
    half = next(index for index, amount in enumerate(spent) if amount >= spent[last] / 2)
    return Figure(
        "effort-cumulative",
        f"The first {percent(spent[half] / spent[last])} of {name} found "
        f"{percent(found[half] / found[last])} of the failures",
        Plot(
            Axis(f"Cumulative {name}"),
            Axis("Cumulative failures"),
            [
                Series("Found", "dots", Colour.INK, seen[1:]),
                Series("Model", "line", Colour.MODEL, curve[: last + 1]),
                Series("Planned", "dashed", Colour.FORECAST, curve[last:]),
            ],
        ),
        "A curve that flattens means that the same effort finds less. A straight one does not.",
    )


def _per_effort(past: Sequence[EffortPeriod], trend: EffortTrend, clock: Clock) -> Figure:
    name = trend.leading
    dots = [Point(p.end, (p.failures or 0) / p.effort[name]) for p in past if p.effort[name]]
    before, after = (
        part.failures / part.effort[name] if part.effort[name] else None
        for part in (trend.earlier, trend.later)
    )
    return Figure(
        "effort-yield",
        _change(f"Failures per unit of {name} were", before, after, trend, clock),
        Plot(
            Axis(timeline=clock.timeline),
            Axis(f"Failures per unit of {name}"),
            [Series("Found", "dots", Colour.INK, dots)],
        ),
        "A period with little effort can stand far out by chance.",
    )


def _over_time(result: CovariatesResult, past: Sequence[EffortPeriod], clock: Clock) -> Figure:
    bars = [Point(p.end, (p.failures or 0) / p.length, start=p.start) for p in past]
    model = [Point(p.end - p.length / 2, p.expected / p.length) for p in past]
    if result.fit_check is None:
        title = "The model, beside the failures found"
    elif result.fit_check.passed:
        title = "The model follows the failures found"
    else:
        title = "The failures found stray from the model"
    return Figure(
        "effort-fit",
        title,
        Plot(
            Axis(timeline=clock.timeline),
            Axis(f"Failures per {clock.timeline.unit}"),
            [
                Series("Found", "bars", Colour.DATA, bars),
                Series("Model", "line", Colour.MODEL, model),
            ],
        ),
    )


def _effort(past: Sequence[EffortPeriod], trend: EffortTrend, clock: Clock) -> Figure:
    name = trend.leading
    bars = [Point(p.end, p.effort[name] / p.length, start=p.start) for p in past]
    before, after = (part.effort[name] / part.length for part in (trend.earlier, trend.later))
    return Figure(
        "effort-spent",
        _change(f"The pace of {name} was", before, after, trend, clock),
        Plot(
            Axis(timeline=clock.timeline),
            Axis(f"{name} per {clock.timeline.unit}"),
            [Series(name, "bars", Colour.SKY, bars)],
        ),
    )


def _change(
    subject: str, before: float | None, after: float | None, trend: EffortTrend, clock: Clock
) -> str:
    since = clock.when(trend.split)
    if not before or after is None:
        return f"{subject} as shown, before and after {since}"
    if abs(change := after / before - 1) < 0.05:
        return f"{subject} about level"
    return f"{subject} {percent(abs(change))} {'higher' if change > 0 else 'lower'} after {since}"
