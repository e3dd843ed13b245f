"""When to release: advice from the forecast, beside Tamura et al.'s effort curve."""

from reportgen.assessments.release_timing.advice import Future, advise
from reportgen.assessments.release_timing.cycle import find_cycles
from reportgen.assessments.release_timing.effort_model import (
    LEAST_DAYS,
    CycleFit,
    describe,
    fit_cycle,
)
from reportgen.assessments.shared.series import failure_data, moment
from reportgen.assessments.shared.settings import Settings
from reportgen.manifest.questions import ReleaseTiming
from reportgen.models.forecast.outlook import Outlook
from reportgen.models.release.effort import Efforts
from reportgen.results.base import Setting, Skipped
from reportgen.results.release_timing import Advice, CycleModel, ReleaseTimingResult
from reportgen.sources.history import History

# With the assumed daily effort, waiting pays once the fault rate is to fall by about 40%.
_LATE_RATIO = 5
_FEWEST_FOR_ADVICE = 10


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
