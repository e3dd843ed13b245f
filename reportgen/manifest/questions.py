"""The tables that tune fix time, portability, components, release timing and test effort."""

import datetime as dt
from typing import Self

from pydantic import Field, model_validator

from reportgen.manifest.base import ManifestTable, NonNegative, Positive

_CENTURY_DAYS = 36525
_MOST_PERIODS = 1000


class FixTime(ManifestTable):
    """How fix times are compared and modelled."""

    window_days: float | None = Field(default=None, ge=7, le=_CENTURY_DAYS)
    """Compare faults opened in this many days with those before. Default: a year, at most half."""
    settling_days: float | None = Field(default=None, ge=0, le=_CENTURY_DAYS)
    """Leave this many recent days out of the trend models. Default: chosen from the fix times."""


class Portability(ManifestTable):
    """Declares the data, or part of it, to come from a port. It may be empty for intervals."""

    path: str | None = None
    """A porting log: the times between failures while porting."""
    labels: tuple[str, ...] = ()
    """The port's tickets have one of these labels."""
    components: tuple[str, ...] = ()
    """The port's tickets are in one of these components."""
    platform: str | None = None
    """The port's tickets are on this platform, such as Linux."""
    since: dt.date | None = None
    """The day porting began. Default: when its first ticket was opened."""
    target_mtbf: Positive | None = None
    """The mean time between failures to reach, in the data's unit. Assumed: twice today's."""
    fix_cost: NonNegative | None = None
    """The cost of a failure met while porting. Assumed: 1."""
    field_cost: Positive | None = None
    """The cost of a failure met in service. Assumed: 3 times fix_cost."""
    porting_cost: NonNegative | None = None
    """The cost of porting for one unit of time. Assumed: as much as the fixes have cost so far."""
    service_time: Positive | None = None
    """How long the port will be in service, in the data's unit. Assumed: as long as it took."""

    @property
    def filters_tickets(self) -> bool:
        return bool(self.labels or self.components or self.platform or self.since)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.path and self.filters_tickets:
            raise ValueError("both a porting log (path) and a ticket filter are given; keep one")
        return self


class Components(ManifestTable):
    """How components are ranked."""

    platform: str | None = None
    """The platform whose faults the network is given. Default: the one with the most."""
    experienced_fixers: tuple[str, ...] | None = None
    """Assignees as the data names them. Default: the most active, who made half of the fixes."""
    experienced_reporters: tuple[str, ...] | None = None
    """Reporters as the data names them. Default: the most active, who found half of the faults."""
    gain: float = Field(default=1.0, ge=0.1, le=10)
    """The steepness of the network's sigmoid."""
    limit: int = Field(default=20, ge=2, le=50)
    """The most components to show; the smallest are pooled into the last."""


class ReleaseTiming(ManifestTable):
    """The release cycle, and the efforts that a delay is weighed by, in any one unit."""

    cycle_start: dt.date | NonNegative | None = None
    """When this cycle began: a date, or a time since the start. Default: from the release list."""
    previous_cycle_days: float | None = Field(default=None, ge=1, le=_CENTURY_DAYS)
    """The length of the previous cycle. Default: from the release list."""
    major_releases: int | None = Field(default=None, ge=1, le=10_000)
    """The number of past major releases. Default: from the release list."""
    major_digits: int | None = Field(default=None, ge=1, le=3)
    """The leading numbers that name a series: with 2, 3.5 is one. Default: inferred."""
    fix_effort: Positive | None = None
    """The effort to fix a fault before the release. Assumed: 1, or a fifth of late_fix_effort."""
    late_fix_effort: Positive | None = None
    """The effort to fix a fault after the release. Assumed: 5 times fix_effort."""
    daily_effort: NonNegative | None = None
    """The effort of each day before the release. Assumed: as much as an average day's fixes."""
    new_share: float | None = Field(default=None, ge=0, lt=1)
    """The share of components that are new in this release. Assumed: 0.1."""
    support_days: float | None = Field(default=None, ge=1, le=_CENTURY_DAYS)
    """How long a release is supported. Assumed: 365."""
    longest_wait_days: float | None = Field(default=None, ge=1, le=_CENTURY_DAYS)
    """The longest delay to consider. Assumed: 182."""
    target_intensity: Positive | None = None
    """The fault rate to reach, per unit of the data's time. Assumed: half of today's."""

    @model_validator(mode="after")
    def _late_fixes_cost_more(self) -> Self:
        if self.fix_effort and self.late_fix_effort and self.late_fix_effort <= self.fix_effort:
            raise ValueError("late_fix_effort must be greater than fix_effort")
        return self


class Effort(ManifestTable):
    """Test effort to come, for counts with covariates."""

    planned: dict[str, NonNegative | tuple[NonNegative, ...]] = Field(default_factory=dict)
    """By covariate: one amount for every period, or a list of them. Assumed: as lately."""
    periods: int | None = Field(default=None, ge=1, le=_MOST_PERIODS)
    """How many periods the plan, budget and target cover. Default: as many as listed, else 1."""
    costs: dict[str, Positive] = Field(default_factory=dict)
    """By covariate: the cost of one unit. Assumed: 1."""
    budget: Positive | None = None
    """What may be spent over all those periods. Assumed: what the planned effort costs."""
    target: Positive | None = None
    """How many more failures to find. Assumed: as many as the planned effort finds."""

    @property
    def horizon(self) -> int:
        """The number of periods to come."""
        return self.periods or max(self._listed_lengths(), default=1)

    def _listed_lengths(self) -> set[int]:
        return {len(amounts) for amounts in self.planned.values() if isinstance(amounts, tuple)}

    @model_validator(mode="after")
    def _lists_cover_the_periods(self) -> Self:
        lengths = self._listed_lengths()
        if not all(1 <= length <= _MOST_PERIODS for length in lengths):
            raise ValueError(
                f"a list in planned is empty or too long; give 1 to {_MOST_PERIODS:,} amounts"
            )
        if lengths - {self.horizon}:
            raise ValueError(
                f"the plan covers {self.horizon} periods, but a list in planned has "
                f"{min(lengths - {self.horizon})}; give one amount for each period"
            )
        return self
