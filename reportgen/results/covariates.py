"""Failures against test effort."""

from typing import Literal

from reportgen.results.base import Answered, Moment, Range, Result
from reportgen.results.reliability import FitCheck

Finding = Literal["thinning", "tested-less", "tested-more", "thickening", "steady", "unknown"]


class Covariate(Result):
    """One column of effort. Amounts are for a period of typical length."""

    name: str
    role: Literal["activity", "running-total", "clock"]
    """Only an activity can be planned. The others follow from the activities and the time."""
    total_of: str | None
    """The activity that a running total adds up."""
    least: float
    most: float
    never_falls: bool
    """So its effect is hard to tell from that of time."""
    coefficient: float | None
    """Its β in the best model. None if that leaves it out."""
    cost: float | None
    """Of one unit of an activity."""


class Stretch(Result):
    """The earlier or later part of the time that is tested for a trend."""

    periods: int
    length: float
    failures: int
    effort: dict[str, float]
    """By activity, in all."""


class EffortTrend(Result):
    """Whether failures per unit of effort are falling."""

    finding: Finding
    """tested-less and tested-more: failures fell or rose, and effort can explain it."""
    direction: Literal["growth", "stable", "decay"]
    """Of failures per unit of effort. Growth is a fall."""
    p_value: float | None
    """None where the data is too little to test."""
    leading: str
    """The activity that accounts for the most failures."""
    split: Moment
    earlier: Stretch
    later: Stretch
    withheld: bool = False
    """A warning about the data could explain `finding`, so nothing is concluded from it."""


class CovariateFit(Result):
    """One family of detection model, fitted with some of the covariates."""

    id: str
    covariates: list[str]
    log_likelihood: float
    aic: float
    """It counts the total as a parameter."""


class EffortPeriod(Result):
    """A period, past or planned. Those of a long log are merged."""

    start: float
    end: float
    effort: dict[str, float]
    failures: int | None
    """None for a planned period."""
    expected: float
    """By the best model."""

    @property
    def length(self) -> float:
        return self.end - self.start


class Outcome(Result):
    """An amount of further effort, and what the best model expects it to find."""

    effort: dict[str, float]
    """By activity, over all the planned periods."""
    cost: float
    expected: float
    range: Range
    """Should hold the number found nine times in ten."""
    outside: list[str]
    """The activities that it takes outside the range that the data has seen."""
    costlier_than_seen: bool
    """One of its periods costs more than any past period did."""


class EffortPlans(Result):
    """What further effort would find, and how best to spend it."""

    periods: int
    planned: Outcome
    assumed_activities: list[str]
    """Those with no planned amount, which are taken to go on as lately."""
    costs_assumed: list[str]
    """The activities whose unit is taken to cost 1."""
    budget: float
    budget_assumed: bool
    best_split: Outcome | None
    """None where no activity raises the failures found, in the best model."""
    target: float
    target_assumed: bool
    cheapest: Outcome | None
    """None where no effort within the range seen is expected to reach the target."""
    most_findable: float
    """With the most of every useful activity that the data has seen."""


class Stop(Result):
    """When testing can stop, by the best model, with the planned effort and then its average."""

    basis: Literal["efforts", "target", "assumed"]
    """efforts: the date of `release_timing.advice`, on the manifest's efforts. target: failures
    fall to the manifest's `target_intensity`. assumed: they fall to one a period."""
    target_intensity: float | None
    """Failures per unit of the data's time; None on the basis of efforts."""
    when: Moment | None
    """The end of the data if it can stop now. None, here and below: not in sight."""
    earliest: Moment | None
    """With `latest`, the likely range: drawn at 90%, it holds about four times in five."""
    latest: Moment | None
    expected: float | None
    """The failures to be found until `when`."""


class CovariatesResult(Answered):
    """Failures against test effort."""

    best: str
    """The id of the model with the lowest AIC, which is the first of `models`."""
    models: list[CovariateFit]
    covariates: list[Covariate]
    most_covariates: int
    """How many one model may use, given the number of periods."""
    trend: EffortTrend | None
    """None where no covariate is an activity."""
    fit_check: FitCheck | None
    remaining: float | None
    """Faults not yet found. None unless the best model fits, and all its rivals bound them."""
    remaining_range: Range | None
    periods: list[EffortPeriod]
    plans: EffortPlans | None
    """None where no covariate is an activity."""
    stop: Stop | None = None
    """None where the best model fails its check or sees no end, or the trend is withheld."""

    @property
    def past(self) -> list[EffortPeriod]:
        """The periods of the log, without the planned ones."""
        return [period for period in self.periods if period.failures is not None]
