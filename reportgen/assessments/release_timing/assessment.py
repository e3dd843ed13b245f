"""When to release: advice from the forecast and its doubt, beside Tamura et al.'s effort curve."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reportgen.assessments.release_timing.cycle import (
    LEAST_DAYS,
    CycleFit,
    describe,
    find_cycles,
    fit_cycle,
)
from reportgen.assessments.shared.output import Settings
from reportgen.assessments.shared.series import failure_data, moment
from reportgen.manifest.questions import ReleaseTiming
from reportgen.models.covariates.outlook import EffortOutlook
from reportgen.models.data import Floats
from reportgen.models.forecast.blend import Outlook
from reportgen.models.release import Efforts, FaultPath, Waits, break_even_fall
from reportgen.results.base import Moment, Range, Setting, Skipped
from reportgen.results.release_timing import (
    Advice,
    Cycle,
    CycleModel,
    EffortRange,
    FaultEstimate,
    ReleaseTimingResult,
    SavingPoint,
)
from reportgen.sources.history import History

# With the assumed daily effort, waiting pays once the fault rate is to fall by about 40%.
_LATE_RATIO = 5
_FEWEST_FOR_ADVICE = 10

_ENDS = (0.05, 0.95)
_MOST_WAITS = 182
# Rates are means over four weeks, so that one holiday week does not set them.
_RATE_DAYS = 28.0
_STEADY = 0.1
_SMALL_REGRET = 0.05


def assess(
    history: History, settings: ReleaseTiming, outlook: Outlook | None, influence: float | None
) -> ReleaseTimingResult | Skipped:
    """The release cycle, advice from the forecast, and the effort model beside it."""
    unit_days = history.timeline.unit_days
    if unit_days is None:
        return Skipped(reason="Release timing counts in days; set faults.unit, such as week.")
    data = failure_data(history)
    if history.span * unit_days < LEAST_DAYS or not data.total:
        return Skipped(
            reason=f"Release timing needs reports over at least {LEAST_DAYS} days of calendar "
            "time; supply a longer history."
        )
    cycles = find_cycles(history, settings, unit_days)
    if isinstance(cycles, Skipped):
        return cycles
    fit = fit_cycle(cycles)
    enough = data.total >= _FEWEST_FOR_ADVICE
    future = Future(history, outlook, unit_days) if outlook and enough else None
    if future is None and isinstance(fit, Skipped):
        return fit

    fitted = fit.intensity(cycles.current.elapsed_days) if isinstance(fit, CycleFit) else None
    daily_rate = future.rate_now() if future else fitted
    rate_now = daily_rate * unit_days if daily_rate else data.total / data.span
    read = Settings("release_timing", settings).read
    target = read("target_intensity", "fault rate to reach", rate_now / 2)
    new_share = read("new_share", "share of new components", 0.1)
    usual_rate = (
        fit.data.total / fit.data.span
        if isinstance(fit, CycleFit)
        else data.total / (data.span * unit_days)
    )
    used = fix, late_fix, daily, support, longest = _advice_settings(settings, usual_rate)
    efforts = Efforts(fix.value, late_fix.value, daily.value)

    advice: Advice | Skipped = Skipped(
        reason=f"Release advice needs a forecast from {_FEWEST_FOR_ADVICE} reports or more; "
        "supply a longer history."
    )
    if future:
        advice = advise(future, cycles.current, efforts, support.value, longest.value, target.value)
    model: CycleModel | Skipped = (
        describe(fit, cycles, efforts, new_share.value, support.value, target.value, influence)
        if isinstance(fit, CycleFit)
        else fit
    )
    return ReleaseTimingResult(
        now=moment(history, history.span),
        cycle=cycles.current,
        advice=advice,
        model=model,
        settings=used,
        model_settings=[cycles.previous_days, cycles.majors, new_share, target],
    )


def _advice_settings(settings: ReleaseTiming, faults_a_day: float) -> list[Setting]:
    read = Settings("release_timing", settings).read
    # Assumed efforts follow the ones given, so that they are in the user's unit.
    late = settings.late_fix_effort
    fix = read("fix_effort", "effort of a fix before release", late / _LATE_RATIO if late else 1)
    # A fixed figure would dwarf a small project's fixes and vanish beside a large one's.
    daily = float(f"{fix.value * faults_a_day:.2g}")
    return [
        fix,
        read("late_fix_effort", "effort of a fix after release", _LATE_RATIO * fix.value),
        read("daily_effort", "effort of each day's delay", daily),
        read("support_days", "days a release is supported", 365),
        read("longest_wait_days", "longest delay considered, in days", 182),
    ]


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
