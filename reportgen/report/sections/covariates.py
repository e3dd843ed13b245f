"""Are failures thinning out, or did we only test less?"""

from itertools import accumulate

from reportgen.report import words
from reportgen.report.charts.plot import Axis, Colour, Plot, Point, Series
from reportgen.report.page import (
    Answer,
    Figure,
    Panel,
    Section,
    Table,
    Text,
    Tone,
    figures,
    present,
    sentences,
)
from reportgen.report.sections import effort_plans, shared
from reportgen.report.sections.shared import dots, line
from reportgen.report.words import Clock, estimate, listing, number, percent
from reportgen.results.base import Skipped
from reportgen.results.covariates import (
    Covariate,
    CovariatesResult,
    EffortTrend,
    Finding,
)
from reportgen.results.report import Report
from reportgen.wording import plural

_NAMES = "test-effort", "Test effort", "Are failures thinning out, or did we only test less?"
_HEADLINES: dict[Finding, tuple[str, Tone]] = {
    "thinning": ("Failures are thinning out, even allowing for effort", "good"),
    "tested-less": ("Less testing can explain the fall in failures", "neutral"),
    "tested-more": ("More testing can explain the rise in failures", "neutral"),
    "thickening": ("Failures are rising, even allowing for effort", "bad"),
    "steady": ("No clear change in failures for the effort spent", "neutral"),
    "unknown": ("Too little data to tell", "unknown"),
}


def section(report: Report, clock: Clock) -> Section | None:
    """The section on test effort. None for data with no covariates."""
    result = report.covariates
    if isinstance(result, Skipped):
        return shared.skipped(*_NAMES, result) if "covariates" in report.data.columns else None
    trend, stop = result.trend, effort_plans.when_to_stop(report, clock)
    charts = [_over_time(result, clock)]
    if trend:
        by_effort = _cumulative(result, trend.leading), _per_effort(result, trend, clock)
        charts = [*by_effort, *charts, _effort(result, trend, clock)]
    when = sentences(f"{stop.headline}.", stop.text, _rule(result)) if stop else None
    blocks = present(
        Text(_test(result, trend), "The trend.") if trend else None,
        Text(when, "When to stop.") if when else None,
        Text(_model(result), "The model."),
        figures(*charts),
        *effort_plans.blocks(result, clock),
    )
    return Section(*_NAMES, _answer(report, trend), blocks)


def panel(report: Report, clock: Clock) -> Panel | None:
    """The trend at equal effort, where the data can show it."""
    result = report.covariates
    if isinstance(result, Skipped) or result.trend is None:
        return None
    if (said := _answer(report, result.trend)).tone == "unknown":
        return None
    per_effort = _per_effort(result, result.trend, clock)
    figure = shared.small("first-test-effort", per_effort.title, per_effort.chart)
    return Panel(_NAMES[0], _NAMES[2], said, figure)


def _answer(report: Report, trend: EffortTrend | None) -> Answer:
    if trend is None:
        text = "No covariate gives the effort spent in each period. Add one, such as hours."
        return Answer("The data cannot show it", text, "unknown")
    headline, tone = _HEADLINES[trend.finding]
    if trend.withheld:
        headline, tone = "No trend can be read in failures", "unknown"
    elif trend.finding == "thinning" and report.signal("reports") != "good":
        headline = "The same effort finds fewer failures than it did"
    elif trend.finding == "thickening" and report.signal("reports") != "bad":
        headline = "The same effort finds more failures than it did"
    return Answer(headline, _comparison(trend), tone)


def _rule(result: CovariatesResult) -> str | None:
    if result.stop is None:
        return None
    if result.stop.basis == "efforts":
        return "The efforts under [release_timing] set this date, and no target rate does."
    return "Set target_intensity, or the efforts to weigh, under [release_timing] in the manifest."


def _comparison(trend: EffortTrend) -> str:
    name, earlier, later = trend.leading, trend.earlier, trend.later
    return (
        f"The last {plural(later.periods, 'period')} found {plural(later.failures, 'failure')} "
        f"with {name} adding up to {number(later.effort[name], 3)}, against "
        f"{words.count(earlier.failures)} with {number(earlier.effort[name], 3)} in the "
        f"{words.count(earlier.periods)} before."
    )


def _test(result: CovariatesResult, trend: EffortTrend) -> str:
    if trend.withheld:
        return "The data is in doubt, so no trend is read from it. See the warnings."
    if trend.p_value is None:
        return "There are too few failures or periods to test for a trend at equal effort."
    names = list(trend.later.effort)
    effort = names[0] if len(names) == 1 else f"the best-fitting mix of {listing(names)}"
    rising = [c.name for c in result.covariates if c.role == "activity" and c.never_falls]
    return sentences(
        f"Set against {effort}, failures show {shared.TREND_FINDINGS[trend.direction]} "
        f"({words.p_value(trend.p_value)}).",
        "So the fall does not count as an improvement." if trend.finding == "tested-less" else None,
        f"The figures for {listing(rising)} never fall, so their effect is hard to tell from that "
        "of time. If they are running totals, give each period's own amount instead."
        if rising
        else None,
    )


def _model(result: CovariatesResult) -> str:
    used = [c for c in result.covariates if c.coefficient is not None]
    summed = {c.total_of for c in used}
    activities = [c for c in used if c.role == "activity" and c.name not in summed]
    fewer = [c.name for c in activities if (c.coefficient or 0) < 0]
    unused = [c.name for c in result.covariates if c not in used]
    outline = "what follows is only an outline, and its ranges are widened."
    fit = shared.goodness_of_fit(result.fit_check, "failures", outline)
    crowded = None
    if result.most_covariates < len(result.covariates):
        crowded = (
            f"So few periods can bear at most {result.most_covariates} of the "
            f"{len(result.covariates)} covariates at once, and a close fit may be luck. Choose "
            "fewer with faults.covariates, or supply a longer log."
        )
    return sentences(
        crowded,
        f"The best model uses {listing([c.name for c in used], 6)}." if used else None,
        f"In it, failures fall with more {listing(fewer)}, which is rarely cause and effect."
        if fewer
        else None,
        f"Adding {listing(unused)} does not improve it." if used and unused else None,
        None if used else "The best model uses no covariate: time alone explains as much.",
        fit,
    )


def models(report: Report, clock: Clock) -> Section | None:
    """The appendix on the models of test effort."""
    result = report.covariates
    if isinstance(result, Skipped):
        return None
    rows = [
        (fit.id, ", ".join(fit.covariates) or "none", *shared.scores(fit)) for fit in result.models
    ]
    used = [each for each in result.covariates if each.coefficient is not None]
    coefficients = ", ".join(f"{each.name} {number(each.coefficient, 4)}" for each in used)
    text = sentences(
        "Each period finds each remaining fault with a chance that follows its covariates. "
        f"Of {len(rows):,} models, {result.best} has the lowest AIC.",
        f"Its coefficients: {coefficients}." if coefficients else None,
        *map(_role, result.covariates),
        _remaining(result),
    )
    header = ("Family", "Covariates", "Log-likelihood", "AIC")
    note = "Geometric and cloglog are one model under two names."
    table = Table("effort-models", "The fitted models, best first", header, rows, note, most=10)
    names = "test-effort-models", "Test effort models", "Models of test effort"
    return Section(*names, None, [Text(text), table], appendix=True)


def _role(covariate: Covariate) -> str | None:
    if covariate.total_of:
        return f"The column {covariate.name} is taken as the running total of {covariate.total_of}."
    if covariate.role == "clock":
        return f"The column {covariate.name} is taken as a clock."
    return None


def _remaining(result: CovariatesResult) -> str:
    if result.remaining is None or result.remaining_range is None:
        return "These models cannot yet show how many faults remain."
    if (result.remaining_range.high or 1) < 1:
        return "They expect this kind of testing to find hardly any more faults."
    left = "fewer than 1" if result.remaining < 1 else f"about {estimate(result.remaining)}"
    return (
        f"Of the faults that this kind of testing can find, it leaves {left}; the closest models "
        f"allow {shared.span_of(result.remaining_range)}."
    )


def _cumulative(result: CovariatesResult, name: str) -> Figure:
    spent = [0.0, *accumulate(period.effort[name] for period in result.periods)]
    found = [0, *accumulate(period.failures or 0 for period in result.past)]
    expected = [0.0, *accumulate(period.expected for period in result.periods)]
    curve, last = shared.points(zip(spent, expected, strict=True)), len(result.past)
    series = [
        dots("Found", Colour.INK, zip(spent[1:], found[1:], strict=False)),
        Series("Model", "line", Colour.MODEL, curve[: last + 1]),
        Series("Planned", "dashed", Colour.FORECAST, curve[last:]),
    ]
    half = next(index for index, amount in enumerate(spent) if amount >= spent[last] / 2)
    return Figure(
        "effort-cumulative",
        f"The first {percent(spent[half] / spent[last])} of {name} found "
        f"{percent(found[half] / found[last])} of the failures",
        Plot(Axis(f"Cumulative {name}"), Axis("Cumulative failures"), series),
        "A curve that flattens means that the same effort finds less. A straight one does not.",
    )


def _per_effort(result: CovariatesResult, trend: EffortTrend, clock: Clock) -> Figure:
    name, label = trend.leading, f"Failures per unit of {trend.leading}"
    found = [(p.end, (p.failures or 0) / p.effort[name]) for p in result.past if p.effort[name]]
    before, after = (
        part.failures / part.effort[name] if part.effort[name] else None
        for part in (trend.earlier, trend.later)
    )
    return Figure(
        "effort-yield",
        _change(f"{label} were", before, after, trend, clock),
        Plot(Axis(timeline=clock.timeline), Axis(label), [dots("Found", Colour.INK, found)]),
        "A period with little effort can stand far out by chance.",
    )


def _over_time(result: CovariatesResult, clock: Clock) -> Figure:
    bars = [Point(p.end, (p.failures or 0) / p.length, start=p.start) for p in result.past]
    model = [(p.end - p.length / 2, p.expected / p.length) for p in result.past]
    if result.fit_check is None:
        title = "The model, beside the failures found"
    elif result.fit_check.passed:
        title = "The model follows the failures found"
    else:
        title = "The failures found stray from the model"
    series = [Series("Found", "bars", Colour.DATA, bars), line("Model", Colour.MODEL, model)]
    up = Axis(f"Failures per {clock.timeline.unit}")
    return Figure("effort-fit", title, Plot(Axis(timeline=clock.timeline), up, series))


def _effort(result: CovariatesResult, trend: EffortTrend, clock: Clock) -> Figure:
    name = trend.leading
    bars = [Point(p.end, p.effort[name] / p.length, start=p.start) for p in result.past]
    before, after = (part.effort[name] / part.length for part in (trend.earlier, trend.later))
    up = Axis(f"{name} per {clock.timeline.unit}")
    plot = Plot(Axis(timeline=clock.timeline), up, [Series(name, "bars", Colour.SKY, bars)])
    return Figure(
        "effort-spent", _change(f"The pace of {name} was", before, after, trend, clock), plot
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
