"""The upgrade plan as charts and a table."""

from reportgen.report.charts.plot import Axis, Bar, Bars, Colour, Plot, Point, Series
from reportgen.report.page import Figure, Table
from reportgen.report.sections.shared import time_axis
from reportgen.report.words import Clock, estimate, number
from reportgen.results.upgrade import UpgradeResult
from reportgen.wording import plural


def fixes_lacking(plan: UpgradeResult, clock: Clock) -> Figure | None:
    """The released fixes that a user lacks, under the plan and never updating."""
    if not plan.steps or not plan.steps[-1].fixes:
        return None
    never, lacking, updates = ([Point(plan.start.time, 0)], [Point(plan.start.time, 0)], [])
    held = offered = 0.0
    for step in plan.steps:
        time = step.at.time
        never += [Point(time, offered), Point(time, step.fixes)]
        lacking.append(Point(time, offered - held))
        offered = step.fixes
        if step.take:
            held = step.fixes
            updates.append(Point(time, 0))
        lacking.append(Point(time, offered - held))
    never.append(Point(plan.end.time, offered))
    lacking.append(Point(plan.end.time, offered - held))
    worst = max(point.y or 0 for point in lacking)
    title = f"With {plural(len(updates), 'update')}, you lack at most about {estimate(worst)} fixes"
    return Figure(
        "upgrade-plan",
        title if worst else "Taking every release, you never lack a released fix",
        Plot(
            time_axis(clock),
            Axis("Released fixes that you lack"),
            [
                Series("Never updating", "line", Colour.DATA, never),
                Series("The plan", "line", Colour.MODEL, lacking),
                Series("Update", "dots", Colour.FORECAST, updates),
            ],
        ),
    )


def costs(plan: UpgradeResult) -> Figure:
    """What always and never updating cost above the plan."""
    always = "At every chance" if plan.basis == "cadence" else "Every release"
    extras = {"The plan": 0.0, always: plan.savings.over_always, "Never": plan.savings.over_never}
    bars = [
        Bar(name, max(extra, 0), f"+{number(extra)}" if extra > 1e-9 else "lowest")
        for name, extra in extras.items()
    ]
    never_worse = plan.savings.over_never > plan.savings.over_always
    return Figure(
        "upgrade-costs",
        f"Updating too {'seldom' if never_worse else 'often'} is the dearer mistake",
        Bars("Expected cost above the plan's", bars),
        "Security releases are taken in every case." if any(s.security for s in plan.steps) else "",
    )


def steps(plan: UpgradeResult, clock: Clock) -> Table:
    """Each release with the advice on it."""
    rows, held = [], 0.0
    for step in plan.steps:
        advice = "Take (security)" if step.security else "Take" if step.take else "Skip"
        when = clock.when(step.at) if step.version else f"around {clock.when(step.at)}"
        rows.append((when, step.version or "expected", advice, estimate(step.fixes - held)))
        held = step.fixes if step.take else held
    header = ("When", "Release", "Advice", "Fixes gained")
    return Table("upgrade-steps", "Release by release", header, rows, most=12)
