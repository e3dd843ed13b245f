"""The appendix on the effort curve of one cycle."""

from reportgen.report import words
from reportgen.report.charts.plot import Axis, Colour, Marker, Plot, Point, Series
from reportgen.report.page import Block, Figure, Section, Text, figures, sentences
from reportgen.report.sections.shared import appendix, points, time_axis
from reportgen.report.words import Clock, days
from reportgen.results.base import Skipped
from reportgen.results.release_timing import CycleModel, Optimum, ReleaseTimingResult
from reportgen.results.report import Report

_NAMES = "effort-model", "The effort of one release cycle"


def section(report: Report, clock: Clock) -> Section | None:
    """The appendix on the release-timing paper's effort curve."""
    result = report.release_timing
    if isinstance(result, Skipped):
        return None
    model = result.model
    if report.stop and not isinstance(model, Skipped):
        text = (
            "A logarithmic Poisson curve is fitted to the cycle. It knows nothing of the test "
            "effort, so its dates are left to report.json."
        )
        figure = _cycle_figure(model, clock, "The curve, beside the cycle so far")
        return appendix(*_NAMES, [Text(text), figures(figure)])
    found = model.reason if isinstance(model, Skipped) else _findings(model, clock)
    blocks: list[Block] = [
        Text(sentences(_about_cycle(result, clock), found)),
        figures(None if isinstance(model, Skipped) else _figure(result, model, clock)),
    ]
    return appendix(*_NAMES, blocks)


def _about_cycle(result: ReleaseTimingResult, clock: Clock) -> str:
    """When the cycle began, and how long earlier ones took."""
    cycle = result.cycle
    mark = {"manifest": "", "data_start": ", with the data"}.get(
        cycle.basis, f", with {cycle.release}"
    )
    before = f"; the one before took {days(cycle.previous_days)}" if cycle.due else ""
    if (spread := cycle.recent_days) and spread.high and spread.high > spread.low:
        before += f", and recent ones {words.between(days(spread.low), days(spread.high))}"
    return f"This cycle began on {clock.when(cycle.start)}{mark}{before}.".replace(
        f"on {clock.timeline.unit} ", f"at {clock.timeline.unit} "
    )


def _optimum(optimum: Optimum, clock: Clock) -> str:
    if optimum.release is None:
        return "cannot be given"
    if optimum.case == "at_start":
        return f"is the cycle's first day, as {clock.nouns} come too slowly to pay for any testing"
    when = clock.when(optimum.release)
    if optimum.case == "at_limit":
        return f"lies beyond {when}, the end of the range searched"
    edge = (
        ", just before the penalty for lateness begins"
        if optimum.case == "at_previous_cycle"
        else ""
    )
    return f"is {when}{edge}{', which is already past' * optimum.already_past}"


def _findings(model: CycleModel, clock: Clock) -> str:
    """The effort model's dates, in a paragraph."""
    cycle = (
        "this cycle"
        if model.fitted_to == "this_cycle"
        else "the previous cycle, as this one is young"
    )
    parts = [f"A logarithmic Poisson curve is fitted to {cycle}."]
    if model.decay < 0:
        pole = f", and the curve breaks down near {clock.when(model.pole)}" if model.pole else ""
        parts.append(f"Its {clock.noun} rate is rising (reliability decay){pole}.")
    if model.optimum.case == "pole":
        parts.append("So it gives no date of least effort.")
    else:
        parts.append(f"Its date of least effort {_optimum(model.optimum, clock)}.")
        if model.set_by_penalty:
            parts.append("That date is set mostly by a penalty for outlasting the previous cycle.")
    if model.life_cycle.case != "pole":
        parts.append(
            "Counting the whole support period instead, the date "
            f"{_optimum(model.life_cycle, clock)}."
        )
    target, goal = model.target, f"the target rate of {clock.rate(model.target.intensity)}"
    if target.case == "ahead" and target.when:
        parts.append(f"This curve reaches {goal} around {clock.when(target.when)}.")
    else:
        cases = {"reached": "It already meets {}.", "never": "It never reaches {}."}
        parts.append(cases.get(target.case, "It is over ten years from {}.").format(goal))
    return sentences(*parts)


def _figure(result: ReleaseTimingResult, model: CycleModel, clock: Clock) -> Figure | None:
    """Effort by release date; where it has no minimum, the cycle's fitted curve."""
    optimum = model.optimum
    if optimum.release is None or optimum.effort is None or not optimum.curve:
        title = "are speeding up in this cycle, so effort has no lowest point"
        return _cycle_figure(model, clock, f"{clock.nouns.capitalize()} {title}")
    last = optimum.curve[-1].time
    life_cycle = points((p.time, p.effort) for p in model.life_cycle.curve if p.time <= last)
    top = 1.3 * max(optimum.curve[0].effort, optimum.effort, *(p.y or 0 for p in life_cycle), 1)
    return Figure(
        "release-effort",
        f"The effort model is lowest at {clock.when(optimum.release)}",
        Plot(
            time_axis(clock),
            Axis("Expected effort, by release date", top=top),
            [
                Series(
                    "This cycle",
                    "line",
                    Colour.MODEL,
                    points((p.time, p.effort) for p in optimum.curve),
                ),
                Series("Life cycle", "line", Colour.GREEN, life_cycle),
                Series("Lowest", "dots", Colour.INK, [Point(optimum.release.time, optimum.effort)]),
            ],
            [Marker(result.now.time, "now")] if result.now.time <= last else [],
        ),
    )


def _cycle_figure(model: CycleModel, clock: Clock, title: str) -> Figure:
    return Figure(
        "release-cycle",
        title,
        Plot(
            Axis("Days into the cycle"),
            Axis(f"{clock.nouns.capitalize()}, cumulative"),
            [
                Series(
                    "Reported", "dots", Colour.DATA, points((p.day, p.observed) for p in model.fit)
                ),
                Series(
                    "Fitted curve",
                    "line",
                    Colour.MODEL,
                    points((p.day, p.fitted) for p in model.fit),
                ),
            ],
        ),
    )
