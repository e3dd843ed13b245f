"""The cheapest plan over one list of candidates: its terms, its fixes, and how firm it is."""

import datetime as dt
import math
from collections.abc import Callable
from dataclasses import astuple, dataclass, replace
from typing import Literal

import numpy as np

from reportgen.assessments.shared.output import Settings, finite
from reportgen.assessments.shared.series import failure_data, moment
from reportgen.assessments.upgrade.candidates import Candidates
from reportgen.errors import InputError
from reportgen.manifest.schema import Upgrade
from reportgen.models import upgrade as model
from reportgen.models.data import Floats
from reportgen.models.forecast.blend import Outlook
from reportgen.models.upgrade import Costs
from reportgen.results.base import Range, Setting, Skipped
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
from reportgen.sources.history import History, Tickets
from reportgen.timeline import YEAR_DAYS

_FAILURES_A_YEAR = 0.1
_EMERGENCY_FACTOR = 1.5

# Unknown faults left in the last release, as multiples of the faults fixed during the period.
_LEVELS = (0.25, 1.0, 4.0)
# A gap this many times the best one, or its inverse, costs 10% more.
_NEAR_BEST = 1.1 + math.sqrt(1.1**2 - 1)
FixedBy = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Terms:
    """The period of use, the installed version and the costs."""

    start: float
    end: float
    installed: str | None
    costs: Costs
    settings: list[Setting]


def terms_of(history: History, table: Upgrade, now: float) -> Terms | Skipped:
    """The terms that the manifest gives, with defaults for the rest, such as starting `now`."""
    unit_days = history.timeline.unit_days
    # Undated seconds or hours are usually test time, in which a year means nothing.
    on_calendar = unit_days is not None and (unit_days >= 1 or history.as_of is not None)
    year = YEAR_DAYS / unit_days if unit_days and on_calendar else history.span
    start = now if table.start is None else _time(history, table.start, "from")
    end = start + year if table.until is None else _time(history, table.until, "until")
    if end <= start and table.start is None:
        return Skipped(reason="The period of use is over. Move upgrade.until past as_of.")
    if end <= start:
        cause = "the period of use ends before it begins"
        raise InputError("key upgrade.until", cause, "Set it later than upgrade.from.")

    # In test time, a fault is taken to fail about once in the time that testing has taken.
    rate = (_FAILURES_A_YEAR if on_calendar else 1) / year
    read, unit = Settings("upgrade", table).read, history.timeline.unit
    update = read("update_cost", "the cost of a planned update", 1.0)
    emergency = _EMERGENCY_FACTOR * update.value
    settings = {
        "update": update,
        "failure": read("failure_cost", "the cost of a failure", 1.0),
        "failure_rate": read("failure_rate", f"failures that one fault causes per {unit}", rate),
        "emergency": read("emergency_cost", "the cost of an emergency update", emergency),
        "regression": read("regression_cost", "the cost of what an update breaks", 0.0),
        "series": read("series_cost", "the extra cost of a move to another series", 0.0),
    }
    costs = Costs(**{name: each.value for name, each in settings.items()})
    return Terms(start, end, table.installed, costs, list(settings.values()))


def _time(history: History, when: float | dt.date, key: str) -> float:
    if not isinstance(when, dt.date):
        return when
    if history.as_of is None:
        raise InputError(
            f"key upgrade.{key}",
            "it is a date, but the data has no dates",
            "Give a time since the start, or set faults.start and faults.unit.",
        )
    return history.timeline.time_of(when)


@dataclass(frozen=True)
class FixesToDate:
    """The cumulative number of fixes, past and forecast."""

    history: History
    outlook: Outlook
    fix_times: Floats | None  # None where a fault is taken as fixed when it is found
    share: float  # of the faults to come, those that will be fixed

    def by(self, times: Floats, level: float | None = None) -> Floats:
        """Cumulative fixes, at the forecast's centre or at one of its quantiles."""
        history = self.history
        if self.fix_times is None:
            now, counted = history.openings_span, failure_data(history).found_by(times)
        else:
            now, counted = history.span, np.searchsorted(self.fix_times, times).astype(float)
        ahead = np.maximum(np.r_[now, np.maximum(times, now)] - history.openings_span, 0)
        if level is None:
            to_come = self.outlook.expected(ahead)
        else:
            to_come = self.outlook.quantile(ahead, level)
        return counted + self.share * (to_come[1:] - to_come[0])


def fixes_to_date(history: History, outlook: Outlook) -> FixesToDate:
    """Fixes from the close dates, continued at last year's ratio of fixes to new faults."""
    tickets = history.faults
    if not isinstance(tickets, Tickets) or not tickets.has_close_dates:
        return FixesToDate(history, outlook, None, 1.0)
    frame = tickets.frame
    fix_times = np.sort(frame.loc[frame["fixed"], "closed"].dropna().to_numpy())
    if not len(fix_times):
        return FixesToDate(history, outlook, None, 1.0)
    since, until = history.openings_span - YEAR_DAYS, history.openings_span
    opened = int((frame["opened"] >= since).sum())
    fixed = int(((fix_times >= since) & (fix_times <= until)).sum())
    return FixesToDate(history, outlook, fix_times, min(fixed / opened, 1.0) if opened else 1.0)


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
