"""How much longer to port: until a target MTBF, or for the least expected cost."""

from typing import Literal

import numpy as np

from reportgen.assessments.shared.output import evenly_spaced
from reportgen.assessments.shared.series import moment
from reportgen.assessments.shared.settings import setting
from reportgen.manifest.questions import Portability
from reportgen.models.data import Intervals
from reportgen.models.porting.hazard import Hazard
from reportgen.models.porting.look_ahead import PortingOutlook, look_ahead
from reportgen.results.base import Setting
from reportgen.results.portability import CostPlan, CostPoint, TargetPlan
from reportgen.sources.history import History

_POINTS = 100
# The search for the target stops after this many times the failures seen.
_TARGET_REACH = 10


def plan(
    history: History, settings: Portability, data: Intervals, fit: Hazard, now: float
) -> tuple[TargetPlan, CostPlan, list[Setting]]:
    """The plans by target MTBF and by least cost, and the settings behind them.

    `now` is where the log ends on the history's timeline.
    """
    far = look_ahead(fit, data, _TARGET_REACH * data.total)
    today = 1 / float(far.rates[0] or fit.rate(data.total))
    target = setting(
        "portability.target_mtbf",
        "mean time between failures to reach",
        settings.target_mtbf,
        2 * today,
    )
    fix = setting("portability.fix_cost", "cost of a failure while porting", settings.fix_cost, 1)
    unit_cost = fix.value or 1.0
    used = [
        fix,
        setting(
            "portability.field_cost",
            "cost of a failure in service",
            settings.field_cost,
            3 * unit_cost,
        ),
        setting(
            "portability.porting_cost",
            "cost of porting for one unit of time",
            settings.porting_cost,
            unit_cost * data.total / data.span,
        ),
        setting("portability.service_time", "time in service", settings.service_time, data.span),
    ]
    costs = _least_cost(
        history, look_ahead(fit, data, data.total), now, *(one.value for one in used)
    )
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
    history: History,
    ahead: PortingOutlook,
    now: float,
    fix: float,
    field: float,
    porting: float,
    service_time: float,
) -> CostPlan:
    costs = ahead.costs(fix, field, porting, service_time)
    more, last = int(costs.argmin()), len(costs) - 1
    case: Literal["stop", "continue", "at_limit"] = "continue" if more else "stop"
    if more == last and ahead.rates[-1]:
        case = "at_limit"
    shown = np.union1d(evenly_spaced(0, last, _POINTS), more)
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
