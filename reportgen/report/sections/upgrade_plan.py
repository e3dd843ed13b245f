"""The upgrade plan: which of the coming releases are worth their cost."""

from reportgen.report.charts.plot import Axis, Bar, Bars, Colour, Plot, Point, Series
from reportgen.report.page import Answer, Block, Figure, Section, Table, Text, figures, sentences
from reportgen.report.sections import shared
from reportgen.report.sections.shared import time_axis
from reportgen.report.words import Clock, costs_between, estimate, extent, number
from reportgen.results.base import Skipped, costs_given
from reportgen.results.report import Report
from reportgen.results.upgrade import PolicyResult, Scenario, UpgradeResult
from reportgen.wording import plural

_NAMES = "upgrade-plan", "Upgrade plan", "Which coming releases are worth their cost?"
_SOURCES = {
    "forecast": "The fixes to come are taken from the forecast.",
    "curve": "The fixes to come are taken from the pinned curve.",
    "origins": "Fixes here are net: the bugs that a release sheds, less those that it takes on or "
    "that are expected from its new code.",
}


def section(report: Report, clock: Clock) -> Section | None:
    """The section on the plan. It is in the appendix until the costs are the user's."""
    plan = report.upgrade
    if isinstance(plan, Skipped):
        return None
    blocks: list[Block] = [
        Text(sentences(_reasoning(plan, clock), *plan.notes), "The plan."),
        Text(_firmness(plan, clock), "How firm it is."),
        Text(_emergency(plan), "If a failure forces an update."),
        figures(fixes_lacking(plan, clock), _costs_figure(plan)),
    ]
    if plan.basis != "cadence" and plan.steps:
        blocks.append(_steps_table(plan, clock))
    headline = action(plan, clock)
    if report.package and report.package.advisories and not plan.advice:
        headline = f"Vulnerabilities aside: {headline[0].lower()}{headline[1:]}"
    answer = Answer(headline, sentences(next_steps(plan, clock), _savings(plan)))
    return Section(*_NAMES, answer, blocks, appendix=not costs_given(plan.settings))


def action(plan: UpgradeResult, clock: Clock) -> str:
    """The advice in one line."""
    steps, period = plan.taken, plan.end.time - plan.start.time
    if plan.advice and plan.advice.malware:
        swap = f", and install {plan.advice.to}" if plan.advice.to else ""
        return f"Remove {plan.installed} now{swap}: it is malware"
    if plan.rhythm == "continuous":
        return "Update as often as you can"
    if plan.rhythm == "periodic" and plan.cadence.gap:
        return f"Update about every {clock.period(plan.cadence.gap)}"
    if plan.advice and plan.advice.unfixed and not plan.advice.to:
        return f"Mitigate or replace {plan.installed}: no later release is safer"
    if plan.advice and plan.advice.reason == "deprecated" and not plan.advice.to:
        return f"Replace {plan.installed}: it is deprecated"
    if not steps:
        on = f" on {plan.installed}" if plan.installed else ""
        why = "no update pays" if plan.steps else "no release is expected"
        return f"Stay{on}: {why} within {clock.duration(period)}"
    first = steps[0]
    if plan.action == "update-now":
        starts_now = plan.advice or abs(plan.start.time - clock.span) < 1e-9
        now = "now" if starts_now else f"on {clock.when(plan.start)}"
        return f"Update to {first.version or 'the newest release'} {now}"
    if first.version:
        return f"Wait, then update to {first.version} on {clock.when(first.at)}"
    return f"Wait, then update around {clock.when(first.at)}"


def next_steps(plan: UpgradeResult, clock: Clock) -> str | None:
    """What the plan does after its first step."""
    steps, cadence = plan.taken, plan.cadence
    if plan.basis == "cadence":
        if not steps:
            return f"No update pays for itself by {clock.until(plan.end)}."
        if cadence.gap_range is None:
            return None
        return f"Across the forecast's range, the best gap is {clock.durations(cadence.gap_range)}."
    opening = None
    if plan.action == "update-now":
        opening = "It brings a security fix." if steps[0].security else None
    elif plan.installed_assumed:
        opening = f"This assumes that you run the newest, {plan.installed}."
    elif plan.steps and plan.steps[0].at.time <= plan.start.time:
        opening = (
            f"Skip {plan.steps[0].version or 'the newest release'} for now: it brings too few "
            f"fixes over {plan.installed}."
        )
    if not steps:
        return opening
    share = f"{len(steps)} of the {plural(len(plan.steps), 'release')}"
    if len(steps) == len(plan.steps):
        share = "every release"
    return sentences(opening, f"Take {share} due by {clock.until(plan.end)}.")


def _savings(plan: UpgradeResult) -> str | None:
    savings = {
        "taking every release": plan.savings.over_always,
        "never updating": plan.savings.over_never,
    }
    if plan.basis == "cadence":
        del savings["taking every release"]
    parts = [f"{number(saved)} against {other}" for other, saved in savings.items() if saved > 1e-9]
    update = next(s.value for s in plan.settings if s.key == "upgrade.update_cost")
    basis = f"On {shared.whose(plan.settings)} costs"
    if not parts:
        return f"{basis}, no other plan is cheaper."
    return (
        f"{basis}, in units where an update costs {number(update, 4)}, that saves "
        f"{' and '.join(parts)}."
    )


def _reasoning(plan: UpgradeResult, clock: Clock) -> str:
    cadence = plan.cadence
    rhythm = None
    if plan.basis == "cadence":
        rhythm = (
            f"With no release list, an update is taken to be possible at {len(plan.steps)} "
            "evenly spaced times."
        )
    elif plan.release_gap:
        rhythm = f"A release is expected every {clock.period(plan.release_gap)}."
    rule = None
    if cadence.gap and plan.taken:
        gap = clock.duration(cadence.gap)
        rule = f"At their pace, the best gap between updates is about {gap}."
    return sentences(
        "Each update has a cost, and so has running bugs that are already fixed; the plan has "
        f"the lowest sum from {clock.when(plan.start)} to {clock.until(plan.end)}.",
        rhythm,
        _SOURCES[plan.source],
        rule,
    )


def _firmness(plan: UpgradeResult, clock: Clock) -> str:
    cadence = plan.cadence
    if plan.advice and plan.advice.to and not costs_given(plan.settings):
        costs = f"The first step rests on the fixes in {plan.advice.to}, and not on these costs."
    elif plan.basis == "cadence" and cadence.break_even is not None and plan.taken:
        costs = (
            "This gap stays within 10% of the best if an update costs "
            f"{costs_between(cadence.same_advice)}. It beats never updating if an update "
            f"costs less than {number(cadence.break_even)}."
        )
    else:
        costs = (
            f"The first step stays the same if an update costs {costs_between(plan.same_advice)}."
        )
        if plan.steps and plan.basis != "cadence":
            costs = sentences(costs, _break_even(plan))
    scaling = "Doubling the failure cost or rate has the same effect as halving the update cost."
    if plan.if_fewer is None or plan.if_more is None:
        return sentences(costs, scaling)
    fewer, more = plan.if_fewer, plan.if_more
    across = f"Across the forecast's 90% range the best plan has {_updates(fewer, more)}"
    if more.savings.over_never > 1e-9:
        saved = f"{number(fewer.savings.over_never)} to {number(more.savings.over_never)}"
        across += f", and this one saves {saved} against never updating"
    return sentences(costs, scaling, f"{across}.")


def _updates(*plans: Scenario | PolicyResult) -> str:
    """How many updates some plans make, such as "2 to 4 updates"."""
    return plural(extent([plan.updates for plan in plans]), "update")


def _break_even(plan: UpgradeResult) -> str:
    name = plan.steps[0].version or "the next release"
    if plan.break_even is None:
        return f"For its security fix, {name} is needed at any cost."
    if plan.break_even == 0:
        return f"Taking {name} would not pay even if installing it were free."
    return f"Taking {name} is worth it if an update costs less than {number(plan.break_even)}."


def _emergency(plan: UpgradeResult) -> str:
    opening = (
        "The plan assumes that you restart after a failure. If instead each failure forces an "
        "update"
    )
    if plan.level_known:
        restart, emergency = plan.policies.restart, plan.policies.emergency
        return (
            f"{opening}, schedule {_updates(emergency)} beside those. The expected "
            f"total cost is then {number(emergency.cost, 3)} rather than {number(restart.cost, 3)}."
        )
    cases = plan.emergency_cases
    return (
        f"{opening}, schedule {_updates(*cases)} beside those. That depends on how many "
        "bugs are left, which the data cannot show; it is assumed to be anything from "
        f"{estimate(cases[0].faults_left)} to {estimate(cases[-1].faults_left)}."
    )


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
    if not worst:
        title = "Taking every release, you never lack a released fix"
    series = [
        Series("Never updating", "line", Colour.DATA, never),
        Series("The plan", "line", Colour.MODEL, lacking),
        Series("Update", "dots", Colour.FORECAST, updates),
    ]
    plot = Plot(time_axis(clock), Axis("Released fixes that you lack"), series)
    return Figure("upgrade-plan", title, plot)


def _costs_figure(plan: UpgradeResult) -> Figure:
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


def _steps_table(plan: UpgradeResult, clock: Clock) -> Table:
    """Each release with the advice on it."""
    rows, held = [], 0.0
    for step in plan.steps:
        advice = "Take (security)" if step.security else "Take" if step.take else "Skip"
        when = clock.when(step.at) if step.version else f"around {clock.when(step.at)}"
        rows.append((when, step.version or "expected", advice, estimate(step.fixes - held)))
        held = step.fixes if step.take else held
    header = ("When", "Release", "Advice", "Fixes gained")
    return Table("upgrade-steps", "Release by release", header, rows, most=12)
