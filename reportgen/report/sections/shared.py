"""Pieces that several sections use."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from reportgen.report import words
from reportgen.report.charts.plot import Axis, Chart, Colour, Plot, Point, Series
from reportgen.report.page import Answer, Block, Figure, Links, Section, sentences
from reportgen.results.base import Range, Setting, Skipped, costs_given
from reportgen.results.covariates import CovariateFit
from reportgen.results.fix_time import FixTimeModel
from reportgen.results.portability import LikelihoodFit
from reportgen.results.release_timing import CycleModel
from reportgen.results.reliability import FitCheck, GrowthFit
from reportgen.results.report import Report
from reportgen.results.tickets import Ticket

_Pairs = Iterable[tuple[float, float | None]]
_Fit = CovariateFit | CycleModel | FixTimeModel | GrowthFit | LikelihoodFit
_LAPLACE_LIMIT = 1.96
TREND_FINDINGS = {
    "growth": "a real fall",
    "decay": "a real rise",
    "stable": "no change beyond chance",
}


def skipped(section_id: str, label: str, title: str, why: Skipped) -> Section:
    """The section of a question that was not assessed."""
    return Section(section_id, label, title, Answer("Not assessed", why.reason, "unknown"))


def appendix(section_id: str, title: str, blocks: Sequence[Block]) -> Section:
    """A part of the appendix on models."""
    return Section(section_id, title, title, None, blocks, appendix=True)


def scores(fit: _Fit) -> tuple[str, str]:
    """A fitted model's log-likelihood and AIC, as a table's cells."""
    return words.fixed(fit.log_likelihood, 2), words.fixed(fit.aic, 1)


def whose(settings: Iterable[Setting]) -> str:
    """The word before "costs" or "efforts"."""
    return "your" if costs_given(settings) else "assumed"


def parameters(values: Mapping[str, float | None], bounded: bool = True) -> str:
    """A fitted model's parameters, by name."""
    return ", ".join(
        f"{name.replace('_', ' ')} "
        f"{'no limit' if name == 'total' and not bounded else words.number(value, 4)}"
        for name, value in values.items()
        if value is not None
    )


def time_axis(clock: words.Clock) -> Axis:
    """The data's time, with the releases marked."""
    return Axis(timeline=clock.timeline, releases=clock.releases)


def small(figure_id: str, title: str, chart: Chart, note: str = "") -> Figure | None:
    """A chart for the first page, if it has anything to show."""
    return Figure(figure_id, title, replace(chart, small=True), note) if chart.has_data else None


def ticket_links(tickets: Sequence[Ticket], total: int | None = None) -> Links:
    """Tickets by id, and how many more there are."""
    parts = [(ticket.id, ticket.link) for ticket in tickets if ticket.id]
    more = (total or 0) - len(parts)
    return Links([*parts, (f"{more:,} more", None)] if parts and more > 0 else parts)


def ticket_files(report: Report, labels: Mapping[str, str]) -> dict[str, str]:
    """Those of the lists in `labels` that this report has, by file name."""
    return {f"{each.id}.csv": labels[each.id] for each in report.ticket_lists if each.id in labels}


def export_caveat(report: Report) -> str | None:
    """The caution that goes with a figure that is given despite a doubt about the data."""
    caveat = "This takes the export as complete, which is in doubt."
    return caveat if report.export_misleads else None


def goodness_of_fit(check: FitCheck | None, nouns: str, consequence: str) -> str:
    """How well a model fits. `consequence` is what follows if it fits badly."""
    if check is None:
        return f"There are too few {nouns} to check how well it fits."
    if check.passed:
        return f"The data is consistent with it ({words.p_value(check.p_value)})."
    times = words.number(check.dispersion)
    return f"The data strays from it {times} times as much as chance explains, so {consequence}"


def differ(one: float, other: float) -> bool:
    """Whether two figures are so far apart that "no clear change" needs explaining."""
    return max(one, other) > 1.25 * min(one, other)


def points(pairs: _Pairs) -> list[Point]:
    """Pairs of x and y as a chart's points."""
    return [Point(x, y) for x, y in pairs]


def line(label: str, colour: Colour, pairs: _Pairs) -> Series:
    """A line through pairs of x and y."""
    return Series(label, "line", colour, points(pairs))


def dots(label: str, colour: Colour, pairs: _Pairs) -> Series:
    """A dot at each pair of x and y."""
    return Series(label, "dots", colour, points(pairs))


def span_of(span: Range) -> str:
    """A range of faults, such as "40 to 90" or "at least 40"."""
    if span.high is None:
        return f"at least {words.estimate(span.low)}"
    return f"{words.estimate(span.low)} to {words.estimate(span.high)}"


def laplace_figure(
    figure_id: str, across: Axis, curve: Sequence[Point], nouns: str, withheld: bool
) -> Figure | None:
    """The Laplace statistic as it developed, between its 5% limits."""
    if not curve or curve[-1].y is None:
        return None
    if withheld:
        title = "The Laplace statistic, from which no trend can be read here"
    elif abs(curve[-1].y) < _LAPLACE_LIMIT:
        title = f"Overall, {nouns} lean neither early nor late"
    else:
        title = f"Over the whole history, {nouns} lean {'early' if curve[-1].y < 0 else 'late'}"
    series = Series("Laplace statistic", "line", Colour.MODEL, curve)
    limits = -_LAPLACE_LIMIT, _LAPLACE_LIMIT
    return Figure(
        figure_id,
        title,
        Plot(across, Axis("Laplace trend statistic"), [series], levels=limits),
        f"Below the two lines, {nouns} are thinning out; above, thickening. Bursts alone can push "
        "it past them, so the verdict uses a stricter test.",
    )


def relative_error_figure(
    figure_id: str, across: Axis, errors: Sequence[Point], target: str
) -> Figure | None:
    """How far refits on earlier data missed `target`."""
    if not errors:
        return None
    halfway = min(errors, key=lambda point: abs(point.x - errors[-1].x / 2))
    miss = abs(halfway.y or 0)
    size = words.percent(miss) if miss < 10 else "over tenfold"
    series = Series("Error", "line", Colour.MODEL, errors)
    return Figure(
        figure_id,
        f"At halfway, the curve missed {target} by {size}",
        Plot(across, Axis("Predicted relative error", "percent", top=2), [series], levels=(0,)),
        sentences(
            f"The curve is refitted at each point and asked for {target}. Near zero is good.",
            "Errors over 200% are off the chart." if any((p.y or 0) > 2 for p in errors) else None,
        ),
    )


def no_failure_figure(
    figure_id: str, clock: words.Clock, curve: Sequence[Point], noun: str
) -> Figure | None:
    """The reliability function: the chance of no failure, by time from now."""
    if len(curve) < 2:
        return None
    unit, size = words.unit_for(clock.timeline.unit, curve[-1].x)
    even = next((i for i, point in enumerate(curve) if (point.y or 0) <= 0.5), None)
    if even:
        before, after = curve[even - 1], curve[even]
        above, below = before.y or 0, after.y or 0
        time = before.x + (after.x - before.x) * (above - 0.5) / (above - below)
        title = f"An even chance of {clock.duration(time)} without a new {noun}"
    else:
        title = f"The next {clock.duration(curve[-1].x)} may well pass without a {noun}"
    return Figure(
        figure_id,
        title,
        Plot(
            Axis(f"{unit.capitalize()}s from now"),
            Axis(f"Chance of no new {noun}", "percent"),
            [line("Reliability", Colour.MODEL, ((p.x / size, p.y) for p in curve))],
        ),
        "This is reliability in the statistician's sense, by the fitted curve.",
    )
