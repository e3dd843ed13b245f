"""Is it getting more reliable? Rates are per unit of the data's time."""

from typing import Literal

from reportgen.results.base import Answered, Moment, Range, Result, Setting

RECENT_DAYS = 728  # two years, in whole weeks
_FEW_FAULTS = 50  # among which the busiest period is a matter of luck


class TrendResult(Result):
    """A test for a trend in the fault rate."""

    laplace: float
    """The plain Laplace statistic; negative means that faults are thinning out."""
    corrected: float
    """The statistic after allowing for bursts. `direction` rests on this one."""
    p_value: float
    direction: Literal["growth", "stable", "decay"]
    testable: bool
    """False when there are too few faults or periods; `direction` is then stable."""


class RecentTrend(TrendResult):
    """The trend test over the stretch that the verdict rests on."""

    since: Moment
    whole_history: bool
    faults: int
    died_away: bool
    """The last two years had a small fraction of the earlier rate. `step` is their start."""
    step: Moment | None
    """When the rate jumped, where `direction` comes from a step rather than a gradual trend."""
    earlier_rate: float
    """Before `step`, or else in the first half of this stretch."""
    later_rate: float


class GrowthFit(Result):
    """One fitted growth curve."""

    id: str
    log_likelihood: float
    aic: float
    bic: float
    bounded: bool
    """Whether the data puts an upper limit on the total, after allowing for bursts."""
    parameters: dict[str, float]
    """In an unbounded fit, `total` only draws the curve: it estimates nothing."""


class FitCheck(Result):
    """Pearson's goodness-of-fit test of the best curve."""

    dispersion: float
    """The scatter about the curve, as a multiple of what chance alone gives."""
    p_value: float
    passed: bool


class AbruptChange(Result):
    """A step in the fault rate."""

    at: Moment
    rate_before: float
    rate_after: float


class Period(Result):
    """The faults reported in one stretch of time."""

    start: float
    end: float
    faults: int
    cumulative: int

    @property
    def rate(self) -> float:
        """Faults per unit of time."""
        return self.faults / (self.end - self.start)


class CurvePoint(Result):
    """The fitted curve's measures at one time."""

    time: float
    cumulative: float
    intensity: float
    mtbf: float | None
    cumulative_mtbf: float | None


class TimedValue(Result):
    """A value at a time."""

    time: float
    value: float


class ReliabilityResult(Answered):
    """Growth curves, trend tests and reliability measures."""

    best: str
    """The curve that the measures come from: the pinned one, else the lowest AIC."""
    pinned: Literal["model", "parameters"] | None
    remaining: float | None
    """Faults that the curve expects still to be found; None if unbounded, or with a `floor`."""
    remaining_range: Range | None
    """Spans the 95% profile-likelihood intervals of the bounded curves that fit about as well."""
    floor: float | None
    """A lasting fault rate that fits the data as well. `remaining` is then None."""
    endless_rivals: list[str]
    """The curves that fit about as well as `best` and set no limit on the total."""
    trend: TrendResult
    recent: RecentTrend
    models: list[GrowthFit]
    """Best first, by AIC."""
    fit_check: FitCheck | None
    change: AbruptChange | None
    now: Moment
    intensity: float
    intensity_range: Range | None
    """The 95% profile-likelihood interval under `best`, as is `mtbf_range`."""
    mtbf: float | None
    mtbf_range: Range | None
    cumulative_mtbf: float | None
    target: Setting
    target_reached: Moment | None
    """When the curve falls to the target; None if it does not within the data's own length."""
    periods: list[Period]
    curve: list[CurvePoint]
    """Runs a little past `now`."""
    reliability: list[TimedValue]
    """The chance of no new fault, by time from now."""
    laplace_curve: list[TimedValue]
    relative_error: list[TimedValue]
    """The error in the final total predicted by a refit on the data up to each time."""

    @property
    def credible_remaining(self) -> float | None:
        """`remaining`, where the curve passes its check and no close rival disputes a limit."""
        checked = self.fit_check is not None and self.fit_check.passed
        return self.remaining if checked and not self.endless_rivals else None

    @property
    def bounded_range(self) -> Range | None:
        """`remaining_range`, where every curve that fits about as well bounds the total."""
        return None if self.remaining is None or self.endless_rivals else self.remaining_range

    @property
    def peak(self) -> Period | None:
        """The busiest period; None where it stands out no more than chance explains."""
        few = self.periods[-1].cumulative < _FEW_FAULTS
        if self.trend.direction == "stable" and (few or self.best == "constant"):
            return None
        return max(self.periods, key=lambda period: period.rate)
