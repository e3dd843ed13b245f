"""Whether a port is settling. Times and rates are in the data's unit."""

from typing import Literal

from reportgen.results.base import Answered, Moment, Range, Result, Setting, assumed


class HazardParameters(Result):
    """The parameters of the hazard-rate model."""

    upstream_rate: float
    """w1"""
    own_rate: float
    """w2, per fault"""
    settling: float
    """α: above 0, the first term is settling."""
    own_faults: float
    """N"""


class LikelihoodFit(Result):
    """The same model by maximum likelihood."""

    parameters: HazardParameters
    log_likelihood: float
    aic: float
    constant_aic: float
    """Of a constant failure rate. If lower than `aic`, the model adds nothing to a plain mean."""
    sse: float
    mtbf: float | None
    upstream_importance: float | None

    @property
    def beats_constant(self) -> bool:
        """Whether the model describes the gaps better than a constant failure rate, by AIC."""
        return self.aic < self.constant_aic


class GapPoint(Result):
    """An observed time between failures, beside both fits."""

    failure: float
    """The failure's number; for long logs, the middle of a run of failures."""
    observed: float
    """The time since the failure before, or the run's mean."""
    least_squares: float
    """The fitted MTBF."""
    likelihood: float


class ReliabilityPoint(Result):
    """A point on the reliability function."""

    ahead: float
    reliability: float
    """The chance of running for `ahead` without the next failure."""


class FailurePoint(Result):
    """A statistic at a numbered failure."""

    failure: int
    value: float


class TargetPlan(Result):
    """How much longer to port to reach a target MTBF."""

    case: Literal["reached", "ahead", "never"]
    """never: the fitted MTBF levels off, or falls, below the target."""
    mtbf: float
    best_mtbf: float | None
    """The highest MTBF that more porting reaches; None where it has no limit."""
    more_failures: int | None
    more_time: float | None
    end: Moment | None


class CostPoint(Result):
    """The expected cost of porting on for some time."""

    more_time: float
    cost: float


class CostPlan(Result):
    """How much longer to port for the least expected cost."""

    case: Literal["stop", "continue", "at_limit"]
    """at_limit: cost still falls after as many failures again as have been seen."""
    more_failures: int
    more_time: float
    end: Moment
    cost: float
    saving: float
    """Against stopping now."""
    break_even_porting_cost: float | None
    """Going on pays if a unit of porting time costs less; None where it never pays."""
    curve: list[CostPoint]


class PortabilityResult(Answered):
    """The hazard-rate model of a port: by least squares, except under `likelihood`."""

    source: Literal["intervals", "porting_log", "tickets"]
    is_port: bool
    """False without a [portability] table: the upstream/own split is then None throughout."""
    failures: int
    duration: float
    sse: float
    parameters: HazardParameters
    own_faults_bound: Literal["lower", "upper"] | None
    """lower: N equals the failures seen. upper: the data sets no limit to N."""
    upstream_importance: float | None
    importance_range: Range | None
    """A 90% profile-likelihood interval, widened to hold the least-squares figure."""
    upstream_hazard_share: float | None
    """Of the hazard of the next failure; of the last one where the fit expects no more."""
    own_hazard_share: float | None
    mtbf: float | None
    """The expected time to the next failure; None where the fit expects no more."""
    first_mtbf: float
    """The fitted time to the first failure."""
    recent_mtbf: float
    """The plain mean of the last `recent_failures` gaps, with the quiet time since."""
    recent_failures: int
    fits_agree: bool
    """The two fits put the next MTBF within a factor of 2. If not, trust neither plan far."""
    likelihood: LikelihoodFit
    direction: Literal["growth", "stable", "decay"]
    """By the Laplace test, corrected for overdispersion."""
    withheld: bool = False
    """A warning about the tickets could explain `direction`, so nothing is concluded from it."""
    laplace: float
    gaps: list[GapPoint]
    reliability_curve: list[ReliabilityPoint]
    """Empty where `mtbf` is None."""
    laplace_curve: list[FailurePoint]
    relative_errors: list[FailurePoint]
    """How far a refit at that failure missed the time of the last failure, as a share of it."""
    target: TargetPlan
    least_cost: CostPlan
    settings: list[Setting]

    @property
    def target_assumed(self) -> bool:
        """Whether the target MTBF is a default."""
        return any(each.key == "portability.target_mtbf" for each in assumed(self.settings))

    @property
    def model_holds(self) -> bool:
        """Whether the data is trusted, and the two fits agree and beat a constant failure rate."""
        return self.fits_agree and self.likelihood.beats_constant and not self.withheld
