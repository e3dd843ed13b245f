"""The cheapest plan over one list of candidates, and how firm it is."""

import math
from collections.abc import Callable
from dataclasses import astuple, replace
from typing import Literal

import numpy as np

from reportgen.assessments.shared.output import finite
from reportgen.assessments.shared.series import moment
from reportgen.assessments.upgrade.candidates import Candidates
from reportgen.assessments.upgrade.fixes_to_date import FixesToDate
from reportgen.assessments.upgrade.terms import Terms
from reportgen.models import upgrade as model
from reportgen.models.data import Floats
from reportgen.results.base import Range
from reportgen.results.upgrade import (
    Cadence,
    EmergencyCase,
    Policies,
    PolicyResult,
    Savings,
    Scenario,
    Step,
    UpgradeResult,
)
from reportgen.sources.history import History

# Unknown faults left in the last release, as multiples of the faults fixed during the period.
_LEVELS = (0.25, 1.0, 4.0)
# A gap this many times the best one, or its inverse, costs 10% more.
_NEAR_BEST = 1.1 + math.sqrt(1.1**2 - 1)
FixedBy = Callable[[Floats], Floats]


def schedule_of(
    offers: Candidates, end: float, fixed_by: FixedBy, left: float = 0.0
) -> model.Schedule:
    """The candidates as the model takes them.

    `left` is the faults in the best release. Only the `emergency` plan depends on it.
    """
    every = (offers.installed, *offers.later)
    fixed = fixed_by(np.array([offer.built for offer in every]))
    if counts := [offer.counted for offer in every if offer.counted]:
        known, times, shares = np.array([astuple(each) for each in counts]).T
        fixed = known + shares * np.maximum(fixed - fixed_by(times), 0)
    else:
        fixed = np.maximum.accumulate(fixed)
    series = [offer.series for offer in every]
    return model.Schedule(
        times=np.array([*(offer.offered for offer in every), end]),
        faults=left + fixed.max() - fixed,
        required=np.array([offer.security or offer.advised for offer in every]),
        series=np.array([series.index(each) for each in series]),
    )


def make_plan(
    history: History,
    terms: Terms,
    basis: Literal["releases", "every", "cadence"],
    offers: Candidates,
    fixed_by: FixedBy,
    fixes: FixesToDate | None,
    left: float | None,
) -> UpgradeResult:
    """The plan over `offers`. `left` is the faults in the last release, where that is known."""
    costs, period = terms.costs, np.array([terms.start, terms.end])
    during = float(np.diff(fixed_by(period))[0])
    levels = [left] if left is not None else [share * max(during, 1) for share in _LEVELS]
    schedules = [schedule_of(offers, terms.end, fixed_by, level) for level in levels]
    emergencies = [model.best_plan(each, costs, "emergency") for each in schedules]
    schedule, emergency = schedules[len(levels) // 2], emergencies[len(levels) // 2]
    plan = model.best_plan(schedule, costs)

    def scenario(level: float) -> Scenario | None:
        if fixes is None:
            return None
        other = schedule_of(offers, terms.end, lambda times: fixes.by(times, level))
        best = model.best_plan(other, costs)
        return Scenario(
            updates=len(best.taken),
            first_update=moment(history, other.times[best.first]) if best.first else None,
            savings=_savings(other, costs, plan),
        )

    extremes = [float(np.diff(fixes.by(period, level))[0]) for level in (0.95, 0.05) if fixes]
    # What the costs alone would say, were the first step left to them.
    free = replace(schedule, required=np.array([False, *(each.security for each in offers.later)]))
    low, high = model.same_first_step(free, costs)
    at_once = plan.first is not None and schedule.times[plan.first] == terms.start
    return UpgradeResult(
        basis=basis,
        source="forecast" if fixes else "curve",
        start=moment(history, terms.start),
        end=moment(history, terms.end),
        installed=offers.installed.name,
        installed_assumed=offers.installed.name is not None and terms.installed is None,
        update_now_from=None,
        release_gap=offers.gap,
        action="update-now" if at_once else "wait" if plan.taken else "stay",
        steps=[
            Step(
                at=moment(history, offer.offered),
                version=offer.name,
                take=index in plan.taken,
                security=offer.security,
                fixes=schedule.faults[0] - schedule.faults[index],
            )
            for index, offer in enumerate(offers.later, start=1)
        ],
        policies=Policies(
            restart=PolicyResult(cost=plan.cost, updates=len(plan.taken)),
            emergency=PolicyResult(cost=emergency.cost, updates=len(emergency.taken)),
        ),
        level_known=left is not None,
        emergency_cases=[
            EmergencyCase(faults_left=level, cost=each.cost, updates=len(each.taken))
            for level, each in zip(levels, emergencies, strict=True)
        ],
        savings=_savings(schedule, costs, plan),
        if_fewer=scenario(0.05),
        if_more=scenario(0.95),
        same_advice=Range(low=low, high=finite(high)),
        break_even=finite(model.break_even(free, costs)),
        cadence=_cadence(terms, during, extremes),
        settings=terms.settings,
        notes=[*offers.notes, *_notes(history, offers, fixes)],
    )


def _savings(schedule: model.Schedule, costs: model.Costs, plan: model.Plan) -> Savings:
    planned = model.cost_of(schedule, costs, plan.taken)
    always = tuple(range(1, len(schedule.faults)))
    never = tuple(np.flatnonzero(schedule.required).tolist())
    return Savings(
        over_always=model.cost_of(schedule, costs, always) - planned,
        over_never=model.cost_of(schedule, costs, never) - planned,
    )


def _cadence(terms: Terms, fixed: float, most_and_fewest: list[float]) -> Cadence:
    costs, length = terms.costs, terms.end - terms.start
    gap = finite(model.best_gap(costs, fixed / length))
    ends = [model.best_gap(costs, each / length) for each in most_and_fewest]
    whole = costs.update + costs.regression
    loss = costs.failure * costs.failure_rate * fixed
    return Cadence(
        fix_rate=fixed / length,
        gap=gap,
        gap_range=Range(low=ends[0], high=finite(ends[1]))
        if ends and math.isfinite(ends[0])
        else None,
        same_advice=Range(
            low=max(whole / _NEAR_BEST**2 - costs.regression, 0),
            high=whole * _NEAR_BEST**2 - costs.regression,
        ),
        break_even=max(loss * gap / 2 - costs.regression, 0) if gap and gap < length else None,
    )


def _notes(history: History, offers: Candidates, fixes: FixesToDate | None) -> list[str]:
    notes = []
    if fixes and fixes.fix_times is None:
        notes.append("The data has no fix dates, so each bug is taken as fixed when found.")
    elif fixes and fixes.share < 0.95:
        notes.append(
            f"Fixes are expected to run at {fixes.share:.0%} of new bugs, as they have lately."
        )
    if offers.installed.built < 0:
        notes.append(
            f"{offers.installed.name} is older than the bug history, so it lacks more fixes than "
            "are counted here."
        )
    if undated := [r.name for r in history.known_releases.entries if r.security and r.date is None]:
        notes.append(
            f"Security releases with no date are not in the plan: {', '.join(undated[:5])}."
        )
    return notes
