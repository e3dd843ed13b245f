"""How long fixes take, and whether that is changing. Every duration is in days."""

from typing import Literal

from reportgen.results.base import Answered, Moment, Range, Result, Skipped

# The log-rank test is an approximation that needs this many faults in a group, and fixes in all.
LEAST_FIXES = 10
NOT_SET = "Not set"  # the name of the faults with no severity


class FixTimes(Result):
    """Kaplan–Meier figures for a group of faults. None means "not reached"."""

    faults: int
    """Fixed or still open: those closed with no fix have no fix time."""
    open: int
    median_days: float | None
    median_range: Range | None
    """The median's 90% interval; None where even its lower end is not reached."""
    p90_days: float | None
    within_7_days: float | None
    """The share resolved in that time; None where no fault has been watched that long."""
    within_30_days: float | None
    within_90_days: float | None

    @property
    def comparable(self) -> bool:
        """Whether the group is large enough to be compared with others."""
        return self.faults >= LEAST_FIXES


class Comparison(Answered):
    """Faults opened in the recent window against those opened in the window before it."""

    earlier_start: Moment
    recent_start: Moment
    end: Moment
    window_days: float
    """Of the recent window: a third of the usual one, where that is what shows a slowdown."""
    earlier: FixTimes
    recent: FixTimes
    speed_ratio: float
    """The recent rate of resolving over the earlier one: above 1 is faster."""
    p_value: float
    level: float
    """A direction needs a p-value below this..."""
    least_ratio: float
    """...a speed ratio beyond this or its inverse, and medians that do not contradict it."""
    closed_only: bool
    """Open faults may be missing, so each window holds only what closed equally soon after it."""

    @property
    def significant(self) -> bool:
        return self.p_value < self.level

    @property
    def large(self) -> bool:
        return max(self.speed_ratio, 1 / self.speed_ratio) >= self.least_ratio


class ResolvedPoint(Result):
    """A point on the Kaplan–Meier curves."""

    days: float
    resolved: float
    """The share resolved within `days`, of all faults."""
    recent: float | None
    """The same for `comparison.recent`; None past the oldest of them, or with no comparison."""
    earlier: float | None


class Quarter(Result):
    """Fix times of the faults opened in one quarter."""

    label: str
    """Such as 2024 Q3: the calendar quarter in which the faults were opened."""
    start: Moment
    times: FixTimes
    closed_only_median_days: float | None
    """What ignoring the open faults would give."""
    critical_median_days: float | None


class WeekPoint(Result):
    """A point on a moving average of fix times."""

    time: float
    days: float | None
    """None where no fault opened then has closed."""


class Severity(Result):
    """Fix times of one severity."""

    name: str
    """The tracker's word, "Not set", or "All others" for the rarest."""
    critical: bool
    times: FixTimes
    moving_average: list[WeekPoint]
    """The mean fix time of the closed faults opened in the four weeks up to each time."""


class SeverityTest(Answered):
    """The log-rank test of whether all severities are fixed equally fast."""

    statistic: float
    degrees: int
    p_value: float
    separate: bool
    """They differ significantly and by enough to matter, so read them apart."""
    fastest: str
    """By median, of those with enough faults to compare."""
    slowest: str


class BacklogPoint(Result):
    """The faults open at one time."""

    time: float
    open: int
    critical: int
    older_than_90_days: int


class AgeBand(Result):
    """The open faults in a range of ages."""

    from_days: float
    to_days: float | None
    open: int
    critical: int


class Backlog(Result):
    """The open faults, over time and by age."""

    series: list[BacklogPoint]
    """Faults closed on an unknown date are left out."""
    ages: list[AgeBand]
    median_age_days: float | None
    """Of the faults open now; None with none open."""
    oldest_days: float | None
    change: int
    """Open now, less open `change_days` ago."""
    change_days: float


class Endings(Result):
    """Closed faults by how they ended."""

    fixed: int
    wont_fix: int
    cannot_reproduce: int
    stale: int
    moved: int
    other: int

    @property
    def closed(self) -> int:
        return sum(number for _, number in self)

    @property
    def unfixed(self) -> int:
        return self.closed - self.fixed


class OutcomePeriod(Result):
    """The faults closed in one stretch of time."""

    start: float
    end: float
    endings: Endings


class Outcomes(Result):
    """How closed faults ended."""

    total: Endings
    recent: Endings
    """Of those closed in the last `backlog.change_days`."""
    periods: list[OutcomePeriod]


class Swept(Result):
    """Faults closed unfixed in the last `backlog.change_days`, as stale or in a clean-up."""

    faults: int
    critical: int
    median_days: float | None
    """What the headline median would be if they were still open; None if not reached."""


class FixTimeModel(Result):
    """One fitted stochastic model of fix times."""

    id: Literal["exponential", "delayed-s", "inflection-s"]
    log_likelihood: float
    aic: float
    bounded: bool
    """False where the likelihood keeps rising with `total`, which then means nothing alone."""
    parameters: dict[str, float]
    """total (α, days), rate (β, per week), noise (σ) and, for inflection-s, inflection (c)."""


class TrendPoint(Result):
    """One week on the best stochastic model's curve."""

    time: float
    expected: float
    """The mean fix time of the faults opened in the week that ends at `time`."""
    low: float
    """With `high`, a 90% band for a single week."""
    high: float
    paths: list[float]
    """The values of three sample paths."""


class FixTimeTrend(Answered):
    """The best stochastic model. It sees only closed faults, and can only end in decline."""

    best: str
    cutoff: Moment
    """Training ends here; the later points of `curve` are forecast."""
    settling_days: float
    """From the cut-off to the end of the data."""
    cutoff_rule: Literal["manifest", "settled", "half"]
    """settled: the age by which 90% of closures have come. half: that, held to half the history."""
    weeks: int
    filled_weeks: int
    """Training weeks with no closed fault, filled in from their neighbours."""
    well_founded: bool = True
    """False where the best fit is unbounded, the cut-off was held to half, or most weeks are
    filled in. The forecast is then no figure to quote."""
    curve: list[TrendPoint]
    forecast: TrendPoint
    """13 weeks after the end of the data."""


class FixTimeResult(Answered):
    """Fix times, their direction, and the backlog."""

    median_days: float | None
    """Of all fixed and open faults, with the open ones censored; None if not reached."""
    recent_median_days: float | None
    """Of the faults opened since `recent_start`."""
    closed_only_median_days: float | None
    direction: Literal["faster", "stable", "slower"]
    direction_tested: bool
    """False where there was too little data: `direction` is then "stable" and says nothing."""
    open: int
    open_critical: int | None
    """None where the data has no severities."""
    left_out: int
    """Closed faults with no usable close date."""
    overall: FixTimes
    recent: FixTimes
    recent_start: Moment
    comparison: Comparison | Skipped
    resolved_curve: list[ResolvedPoint]
    """At ages spread evenly on a logarithmic scale."""
    quarters: list[Quarter]
    severities: list[Severity]
    """Most severe first; empty where the data has none."""
    severity_test: SeverityTest | Skipped
    backlog: Backlog
    outcomes: Outcomes
    swept: Swept
    moving_average: list[WeekPoint]
    """The four-week moving average over all severities: the data under `trend.curve`."""
    models: list[FixTimeModel]
    """Best first; empty where `trend` is skipped."""
    trend: FixTimeTrend | Skipped

    @property
    def headline(self) -> FixTimes:
        """The recent faults where there are enough of them, else all."""
        return self.overall if isinstance(self.comparison, Skipped) else self.recent
