"""When should a user upgrade? Costs are in the unit of the manifest's costs."""

import datetime as dt
from typing import Literal

from pydantic import Field

from reportgen.results.base import Answered, Moment, Range, Result, Setting
from reportgen.results.tickets import Ticket
from reportgen.results.versions import Move


class PolicyResult(Result):
    """The best plan's expected cost under one policy."""

    cost: float
    updates: int
    """The number planned, when no failure intervenes."""


class Policies(Result):
    """The best plans when a failure means a restart, and when it forces an update."""

    restart: PolicyResult
    emergency: PolicyResult


class EmergencyCase(PolicyResult):
    """The best emergency plan for one number of faults left."""

    faults_left: float
    """Supposed to be in the last release of the period."""


class Step(Result):
    """One release, and whether the plan installs it."""

    at: Moment
    version: str | None
    """None for a release that is only expected."""
    take: bool
    security: bool
    fixes: float
    """The fixes that it holds over the release in use at the start, less any that it loses."""


class Choice(Result):
    """A release to move to, against the installed one. Counts are None where not known."""

    version: str
    date: dt.date
    same_series: bool
    security: bool
    """It has a security fix that the installed one lacks."""
    gains: int | None = None
    critical_gains: int | None = None
    loses: int | None = None
    """Fixes that the installed one holds and this one does not."""
    critical_losses: int | None = None
    guessed: bool = False
    """`gains` rests mostly on close dates."""
    gravest_gains: list[Ticket] = Field(default_factory=list)
    gravest_losses: list[Ticket] = Field(default_factory=list)
    reported_later: int | None = None
    """Of `gains`, those reported only against later versions than the installed one."""
    open_against: int | None = None
    """The open faults that were reported against it."""
    gravest_open: list[Ticket] = Field(default_factory=list)
    sheds: int | None = None
    """The known bugs of the installed release that this one lacks. It needs a traced clone."""
    takes_on: int | None = None
    """The known bugs of this release that the installed one lacks."""
    expected_new: float | None = None
    """The bugs expected to be fixed in the next 180 days, in code that the installed one lacks."""
    breaking: list[Ticket] | None = None
    """The commits that it adds and that are marked as breaking, newest first. It needs a clone."""


class Recommendation(Result):
    """What to do now from the installed version. Every page, list and summary words this."""

    installed: str
    move: Move
    choices: list[Choice]
    """The dated releases worth comparing with it, lowest first."""
    next_update: dt.date | None
    """Where the advice is to stay: when the wait ends, or the plan next updates."""


class Savings(Result):
    """What the plan saves over taking every release, and over taking none."""

    over_always: float
    over_never: float


class Scenario(Result):
    """The plan at one end of the forecast's 90% range."""

    updates: int
    first_update: Moment | None
    """In the plan that would then be best."""
    savings: Savings
    """Of the recommended plan."""


class Cadence(Result):
    """The best steady interval between updates."""

    fix_rate: float
    gap: float | None
    """The best time between updates at that rate; None if nothing is being fixed."""
    gap_range: Range | None
    """Over the forecast's 90% range."""
    same_advice: Range
    """The update costs at which this gap costs at most 10% more than the best one."""
    break_even: float | None
    """The update cost under which this gap beats never updating in the period."""


class UpgradeResult(Answered):
    """Which releases to install over a period of use."""

    basis: Literal["releases", "every", "cadence"]
    """A release list; releases at a set interval; or neither, so updates at any time."""
    source: Literal["forecast", "curve", "origins"]
    """Where future fixes come from: the forecast, or the pinned growth curve. origins: a traced
    clone, and then fixes are net of the bugs that a release takes on or is expected to show."""
    start: Moment
    end: Moment
    installed: str | None
    installed_assumed: bool
    update_now_from: str | None
    """With no installed version given: the newest one from which to update at once."""
    release_gap: float | None
    action: Literal["update-now", "wait", "stay"]
    choices: list[Choice] = Field(default_factory=list)
    """As in the report's `advice`."""
    advice: Move | None = None
    """The move in the report's `advice`, if the plan starts now. It is then the first step."""
    steps: list[Step]
    policies: Policies
    level_known: bool
    """If not, costs rest on the middle case of `emergency_cases`. Savings never depend on it."""
    emergency_cases: list[EmergencyCase]
    savings: Savings
    if_fewer: Scenario | None
    if_more: Scenario | None
    same_advice: Range
    """The update costs at which the first update stays the same."""
    break_even: float | None
    """The update cost under which the first release on offer is worth it; None: at any cost."""
    cadence: Cadence
    settings: list[Setting]
    notes: list[str]

    @property
    def taken(self) -> list[Step]:
        """The releases that the plan installs, in order."""
        return [step for step in self.steps if step.take]

    @property
    def rhythm(self) -> Literal["continuous", "periodic"] | None:
        """With no releases to go by, how the plan updates; None if it never does."""
        gap, period = self.cadence.gap, self.end.time - self.start.time
        if self.basis != "cadence" or not self.taken or gap is None or gap >= 10 * period:
            return None
        return "continuous" if gap < period / len(self.steps) else "periodic"
