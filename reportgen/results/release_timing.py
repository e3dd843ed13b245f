"""When to release. `time` is in the data's unit since its start; `_days` fields are in days."""

from typing import Literal

from reportgen.results.base import Answered, Moment, Range, Result, Setting, Skipped, costs_given
from reportgen.results.verdict import Reason


class Cycle(Result):
    """The current release cycle."""

    start: Moment
    basis: Literal["manifest", "prerelease", "release", "data_start"]
    """What marks the start: this cycle's first pre-release, or else the last major release."""
    release: str | None
    """The name of that release."""
    elapsed_days: float
    previous_days: float
    recent_days: Range | None = None
    """The shortest and longest of the last five cycles: how far to trust `due`."""
    due: Moment | None
    """The start plus the previous cycle's length; None where either is only assumed."""
    overdue: bool


class SavingPoint(Result):
    """The effort that one delay saves."""

    time: float
    wait_days: float
    saving: float
    """The effort saved by releasing then rather than now; negative is a loss."""
    low: float
    """With `high`, the extremes over the ends of the forecast's 90% interval."""
    high: float


class EffortRange(Result):
    """With the other efforts fixed, whether to wait stays the same over this range."""

    key: str
    value: float
    range: Range


class FaultEstimate(Result):
    """A forecast number of faults, with its 90% interval."""

    expected: float
    low: float
    high: float


class Advice(Answered):
    """Whether a delay pays, by the forecast: only if the release then meets fewer faults."""

    action: Literal["wait", "on_schedule", "when_ready"]
    """Unless `wait`, waiting gains nothing: keep to `cycle.due` if ahead, else release at will."""
    release: Moment
    """wait: the best date. on_schedule: `cycle.due`. when_ready: now."""
    wait_days: float
    """The wait that saves most; 0 unless the action is `wait`."""
    at_limit: bool
    """The saving still grows at the longest wait considered: review then, rather than release."""
    saving: float
    saving_range: Range
    """Of that wait, over the ends of the forecast's interval."""
    earliest: Moment
    """With `latest`, the best dates over the ends of the forecast's interval."""
    latest: Moment
    firm: bool
    """`regret` is at most a twentieth of the effort of supporting a release made now."""
    regret: float
    """The most effort that following the advice loses at an end of the forecast's interval."""
    rate: Literal["falling", "steady", "rising"]
    """The forecast rate at the end of support against today's; steady is within a tenth."""
    rate_now: float
    """Faults per unit of the data's time."""
    rate_after_support: float
    break_even_fall: float | None
    """Waiting starts to pay once the rate falls by this share over the support period.

    None where so few faults arrive that no fall would pay for the delay.
    """
    break_even_daily_effort: float | None
    """Waiting pays if a day costs less than this; None where it would not pay even if free."""
    effort_ranges: list[EffortRange]
    faults_if_now: FaultEstimate
    """Faults in the support period of a release made now, with the 90% interval."""
    faults_if_waiting: float
    """Expected in the support period after `wait_days`."""
    month_delay_cost: float
    """The net effort of releasing 30 days from now rather than now; negative is a saving."""
    target_reached: Moment | None
    """When the forecast rate meets the target; None if not within the wait and support period."""
    curve: list[SavingPoint]


class EffortPoint(Result):
    """The expected effort of releasing on one day."""

    time: float
    day: float
    """Since the start of the cycle."""
    effort: float


class Optimum(Result):
    """An effort curve and its minimum."""

    case: Literal["interior", "at_start", "at_previous_cycle", "at_limit", "pole"]
    """Where the least effort lies.

    at_start: on day 0, as faults come too slowly to pay for any testing. at_previous_cycle: just
    before the penalty sets in. at_limit: effort still falls at the end of the range. pole: the
    fitted rate rises without limit too soon, so there is no optimum and the curve may be empty.
    """
    release: Moment | None
    """None, like `day` and `effort`, in the case `pole`."""
    day: float | None
    effort: float | None
    already_past: bool
    curve: list[EffortPoint]


class TargetDate(Result):
    """When the fitted fault rate reaches its target."""

    case: Literal["reached", "ahead", "distant", "never"]
    """distant: over ten years away. never: the fitted rate is above it and not falling."""
    intensity: float
    """Faults per unit of the data's time."""
    when: Moment | None
    """Given for `ahead`, and for `reached` where the rate fell to it during the cycle."""


class FitPoint(Result):
    """Cumulative faults on one day of a cycle, observed and fitted."""

    day: float
    """Since the start of the cycle that was fitted."""
    observed: float
    fitted: float


class CycleModel(Answered):
    """A generalised logarithmic Poisson curve and the effort it implies (Tamura et al.)."""

    fitted_to: Literal["this_cycle", "previous_cycle"]
    """The previous cycle stands in while this one is too young to fit."""
    faults: int
    log_likelihood: float
    aic: float
    initial_intensity: float
    """λ0, per day."""
    decay: float
    """θ − P. Negative where the rate is rising."""
    influence: float | None
    """P, from the components. It moves θ and never the curve."""
    theta: float | None
    pole: Moment | None
    intensity_now: float | None
    """Per unit of the data's time; None where today is too near the pole."""
    fit: list[FitPoint]
    optimum: Optimum
    set_by_penalty: bool
    """The optimum is at or past the previous cycle's length, where the penalty decides it."""
    life_cycle: Optimum
    target: TargetDate


class ReleaseTimingResult(Answered):
    """When to release. At least one of `advice` and `model` is answered."""

    now: Moment
    cycle: Cycle
    advice: Advice | Skipped
    model: CycleModel | Skipped
    settings: list[Setting]
    """Those that `advice` rests on."""
    model_settings: list[Setting]
    """Those that only `model` and the target dates rest on."""


def own_advice(result: ReleaseTimingResult | Skipped, reasons: list[Reason]) -> Advice | None:
    """The advice, where it rests on the user's efforts and on reports that can be read."""
    if isinstance(result, Skipped) or isinstance(result.advice, Skipped):
        return None
    readable = all(each.signal != "unknown" for each in reasons if each.topic == "reports")
    return result.advice if readable and costs_given(result.settings) else None
