"""report.json: everything that is known of one project. The pages derive from this alone."""

import datetime as dt
from typing import Literal

from pydantic import ConfigDict, Field, SkipValidation

from reportgen.errors import Notice
from reportgen.results.base import Result, Setting, Skipped
from reportgen.results.components import ComponentsResult
from reportgen.results.covariates import CovariatesResult, Stop
from reportgen.results.data import DataSummary
from reportgen.results.dependencies import PackageResult
from reportgen.results.fix_time import FixTimeResult
from reportgen.results.forecast import ForecastResult
from reportgen.results.gates import GateResult
from reportgen.results.origins import OriginsResult
from reportgen.results.platforms import PlatformsResult
from reportgen.results.portability import PortabilityResult
from reportgen.results.release_timing import ReleaseTimingResult
from reportgen.results.reliability import ReliabilityResult
from reportgen.results.review import NoReview, ReviewResult
from reportgen.results.since import SinceResult
from reportgen.results.tickets import TicketList
from reportgen.results.upgrade import Recommendation, UpgradeResult
from reportgen.results.verdict import Reason, Signal, Topic, Verdict
from reportgen.results.versions import VersionsResult

_FEWEST_FAULTS = 20


class Report(Result):
    """One project's report."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    schema_version: Literal[1] = Field(default=1, alias="schema")
    version: str
    """Of reportgen."""
    inputs_sha256: str
    """Of the manifest and the data files."""
    name: str
    credit: str | None
    simulated: bool
    as_of: dt.date | None
    """None where the data has no dates."""
    verdict: Verdict
    verdict_reasons: list[Reason]
    warnings: list[Notice]
    gates: list[GateResult]
    data: DataSummary
    reliability: ReliabilityResult | Skipped
    covariates: CovariatesResult | Skipped
    forecast: ForecastResult | Skipped
    fix_time: FixTimeResult | Skipped
    portability: PortabilityResult | Skipped
    platforms: PlatformsResult | Skipped
    components: ComponentsResult | Skipped
    release_timing: ReleaseTimingResult | Skipped
    review: ReviewResult | NoReview
    versions: VersionsResult | Skipped
    upgrade: UpgradeResult | Skipped
    advice: Recommendation | None = None
    """None unless the manifest gives the installed version, and there are releases to compare."""
    origins: OriginsResult | Skipped = Skipped(reason="There is no clone.")
    since: SinceResult | Skipped
    package: PackageResult | None = None
    """None unless the manifest names one."""
    ticket_lists: SkipValidation[list[TicketList]] = Field(default_factory=list, exclude=True)
    # The day that a planned release is due, from which the same files give another report.
    expires: dt.date | None = Field(default=None, exclude=True)

    def signal(self, topic: Topic) -> Signal:
        """What fault reports, or fix times, contribute to the verdict."""
        return next(reason.signal for reason in self.verdict_reasons if reason.topic == topic)

    @property
    def export_misleads(self) -> bool:
        """Whether the export looks too incomplete to be taken at its word."""
        return any(reason.topic == "data" for reason in self.verdict_reasons)

    @property
    def too_little_data(self) -> bool:
        """Whether the whole history is too thin for any figure but a count."""
        return self.data.faults < _FEWEST_FAULTS

    @property
    def stop(self) -> Stop | None:
        """When testing can stop. Where a test log says so, no other model gives a date."""
        return None if isinstance(self.covariates, Skipped) else self.covariates.stop

    @property
    def remaining(self) -> float | None:
        """The faults still to be found, where a sound curve says so and no forecast disputes it."""
        if isinstance(self.reliability, Skipped) or self.signal("reports") != "good":
            return None
        if self.stop:  # the model that knows the effort answers
            return None
        left, span = self.reliability.credible_remaining, self.reliability.bounded_range
        if left is None or span is None or isinstance(self.forecast, Skipped):
            return None
        timing, in_support = self.release_timing, 0.0
        if not isinstance(timing, Skipped) and not isinstance(timing.advice, Skipped):
            in_support = timing.advice.faults_if_now.expected
        disputed = self.forecast.expected > left or in_support > (span.high or in_support)
        return None if disputed else left

    @property
    def settings(self) -> list[Setting]:
        """Every figure that the report's advice rests on."""
        settings = []
        if not isinstance(self.upgrade, Skipped):
            settings += self.upgrade.settings
        if not isinstance(self.release_timing, Skipped):
            settings += [*self.release_timing.settings, *self.release_timing.model_settings]
        if not isinstance(self.portability, Skipped) and self.portability.is_port:
            settings += self.portability.settings
        return settings
