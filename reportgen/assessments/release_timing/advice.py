"""Whether to hold a release back, from the forecast and its uncertainty."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reportgen.assessments.shared.series import moment
from reportgen.models.covariates.outlook import EffortOutlook
from reportgen.models.data import Floats
from reportgen.models.forecast.outlook import Outlook
from reportgen.models.release.effort import Efforts
from reportgen.models.release.wait import FaultPath, Waits, break_even_fall
from reportgen.results.base import Moment, Range
from reportgen.results.release_timing import Advice, Cycle, EffortRange, FaultEstimate, SavingPoint
from reportgen.sources.history import History

_ENDS = (0.05, 0.95)
_MOST_WAITS = 182
# Rates are means over four weeks, so that one holiday week does not set them.
_RATE_DAYS = 28.0
_STEADY = 0.1
_SMALL_REGRET = 0.05


@dataclass(frozen=True, eq=False)
class Future:
    """The forecast in days from now, which can be later than the last known opening."""

    history: History
    outlook: Outlook
    unit_days: float

    def moment(self, days: float) -> Moment:
        return moment(self.history, self.history.span + days / self.unit_days)

    def forecast(self, days: Floats) -> FaultPath:
        """The faults expected from now to each of `days`."""
        faults = self.outlook.expected(self._ahead(days))
        return FaultPath(days, faults - faults[0])

    def ends(self, day: float) -> list[float]:
        """The 90% interval of the faults from now to `day`."""
        ahead = self._ahead(np.array([0.0, day]))
        before, by_then = self.outlook.expected(ahead)
        share = 1 - before / by_then if by_then > 0 else 1.0
        return [float(self.outlook.quantile(ahead[1:], level)[0] * share) for level in _ENDS]

    def scenarios(self, forecast: FaultPath, day: float) -> tuple[list[FaultPath], list[float]]:
        """Other ways that it may go, and the quantiles of them that span a 90% range."""
        if isinstance(self.outlook, EffortOutlook):
            drawn = self.outlook.scenarios(self._ahead(forecast.days))
            return [FaultPath(forecast.days, faults) for faults in drawn], list(_ENDS)
        return [each for total in self.ends(day) for each in forecast.reaching(total, day)], [0, 1]

    def rate_now(self) -> float:
        """Faults per day."""
        return self.forecast(np.array([0.0, _RATE_DAYS])).rate(0.0, _RATE_DAYS)

    def _ahead(self, days: Floats) -> Floats:
        return self.history.span - self.history.openings_span + days / self.unit_days


def advise(
    future: Future, cycle: Cycle, efforts: Efforts, support: float, longest: float, target: float
) -> Advice:
    """The delay that saves the most effort, and how firm that is over the forecast's range."""
    days = np.linspace(0, longest, min(int(longest), _MOST_WAITS) + 1)
    month = np.array([0.0, 30.0])
    grid = np.r_[days, month, _RATE_DAYS]
    forecast = future.forecast(np.unique(np.r_[grid, grid + support, np.linspace(0, support, 100)]))
    waits = Waits.under(forecast, days, support)
    savings, best = waits.savings(efforts), waits.best(efforts)
    low, high = future.ends(support)
    scenarios, levels = future.scenarios(forecast, support)
    spread = np.array([Waits.under(other, days, support).savings(efforts) for other in scenarios])

    def span(values: Floats, central: Floats | float) -> tuple[Floats, Floats]:
        low, high = np.quantile(values, levels, axis=0, method="nearest")
        return np.minimum(low, central), np.maximum(high, central)

    lowest, highest = span(spread, savings)
    soonest, latest = span(days[spread.argmax(axis=1)], days[best])

    action: Literal["wait", "on_schedule", "when_ready"] = "wait" if best else "when_ready"
    release = future.moment(days[best])
    if not best and cycle.due and not cycle.overdue:
        action, release = "on_schedule", cycle.due
    now, later = forecast.rate(0.0, _RATE_DAYS), forecast.rate(support, _RATE_DAYS)
    expected = float(forecast.by(support))
    regret = float(span(spread.max(axis=1) - spread[:, best], 0.0)[1])
    rates = np.diff(forecast.faults) / np.maximum(np.diff(forecast.days), 1e-9) * future.unit_days
    # It must stay there: a dip at the year's end is not a target reached.
    above = np.flatnonzero((rates > target) & (np.diff(forecast.days) > 1e-6))
    met = above[-1] + 1 if len(above) else 0
    return Advice(
        action=action,
        release=release,
        wait_days=days[best],
        at_limit=best == len(days) - 1,
        saving=savings[best] + 0.0,
        saving_range=Range(low=lowest[best] + 0.0, high=highest[best] + 0.0),
        earliest=future.moment(float(soonest)),
        latest=future.moment(float(latest)),
        firm=regret <= _SMALL_REGRET * efforts.late_fix * expected,
        regret=regret,
        rate=_rate(now, later),
        rate_now=now * future.unit_days,
        rate_after_support=later * future.unit_days,
        break_even_fall=break_even_fall(now, efforts),
        break_even_daily_effort=waits.break_even_daily(efforts),
        effort_ranges=_effort_ranges(waits, efforts, waiting=best > 0),
        faults_if_now=FaultEstimate(
            expected=expected, low=min(low, expected), high=max(high, expected)
        ),
        faults_if_waiting=expected - waits.spared[best],
        month_delay_cost=-Waits.under(forecast, month, support).savings(efforts)[1],
        target_reached=future.moment(forecast.days[met]) if met < len(rates) else None,
        curve=[
            SavingPoint(
                time=future.history.span + wait / future.unit_days,
                wait_days=wait,
                saving=savings[at],
                low=lowest[at],
                high=highest[at],
            )
            for at, wait in enumerate(days)
        ],
    )


def _rate(now: float, later: float) -> Literal["falling", "steady", "rising"]:
    if abs(later - now) <= _STEADY * now:
        return "steady"
    return "falling" if later < now else "rising"


def _effort_ranges(waits: Waits, efforts: Efforts, *, waiting: bool) -> list[EffortRange]:
    """Waiting pays below the early and daily efforts' break-even, and above the late one's."""
    fix, daily = waits.break_even_fix(efforts), waits.break_even_daily(efforts)
    late = waits.break_even_late_fix(efforts)

    def cheap_side(limit: float | None) -> Range:
        return Range(low=0, high=limit) if waiting else Range(low=limit or 0, high=None)

    dear_side = Range(low=late or 0, high=None) if waiting else Range(low=0, high=late)
    return [
        EffortRange(key="release_timing.fix_effort", value=efforts.fix, range=cheap_side(fix)),
        EffortRange(key="release_timing.late_fix_effort", value=efforts.late_fix, range=dear_side),
        EffortRange(
            key="release_timing.daily_effort", value=efforts.daily, range=cheap_side(daily)
        ),
    ]
