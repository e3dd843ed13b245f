"""The release review: what is in a release, what stands in its way, and whether that is usual."""

import datetime as dt
from typing import Literal

from reportgen.results.base import Answered, Result
from reportgen.results.tickets import Ticket

ObstacleKind = Literal["in_release", "critical", "regressions"]
ReviewStanding = Literal["blocked", "unusual", "open", "usual", "clear", "unknown"]
HELD_UP: tuple[ReviewStanding, ...] = ("blocked", "unusual", "open")


class Share(Result):
    """The fixes of one severity or component."""

    name: str
    fixes: int


class Clearing(Result):
    """When some open faults should be closed, by this project's pace for faults of their age."""

    on: dt.date
    """The planned date, or else 30 days on."""
    expected_open: float
    low: int
    """With `high`, the 90% interval of the number still open then."""
    high: int
    days: int | None
    """The median days until all are closed. None, here and below: not within a year."""
    earliest_days: int | None
    """With `latest_days`, its 90% interval."""
    latest_days: int | None


class Obstacle(Result):
    """One kind of open fault that stands in the release's way."""

    kind: ObstacleKind
    open: int
    tickets: list[Ticket]
    """The gravest few."""
    open_at_gravest: int
    """How many of the open ones have the severity of the first of `tickets`."""
    clearing: Clearing | None
    """None with nothing open, or too few closes to go by."""
    usual: Literal["fewer", "usual", "more"] | None
    """Against the range of the eves in `previous`, widened by a tenth; None with under three."""


class Eve(Result):
    """An earlier release: how things stood the day before it, and what followed."""

    version: str
    date: dt.date
    fixes: int
    open_in_release: int | None
    """By today's fix versions, so faults that were put off to a later release are not counted."""
    open_critical: int | None
    open_regressions: int | None
    reports_after: int | None
    """New faults in the next 30 days; None until those have passed."""
    days_to_patch: int | None
    """To the next release in its series; None if there has been none."""


class ReviewResult(Answered):
    """One release under review. A count is None where the data cannot give it."""

    version: str | None
    """None: whatever is unreleased."""
    released: dt.date | None
    """If it is already out. Open faults are still as of the report's date."""
    planned: dt.date | None
    follows: str | None
    """The release before it in its line."""
    kind: Literal["series", "patch"] | None
    standing: ReviewStanding
    """blocked: faults aimed at it are open. unusual: over a tenth more critical faults or
    regressions are open than on any earlier eve. open: some are, with no eves to compare. usual:
    about as many as on those, or fewer. clear: none is. unknown: the data cannot show it."""
    fixes: int
    sees_fixes: bool = True
    """False for a patch of an older series where only close dates place fixes: `fixes` is then
    too low, and usually 0."""
    critical_fixes: int | None
    by_severity: list[Share]
    by_component: list[Share]
    open_in_release: int | None
    """Open faults aimed at it; with no version, at any that is still to come."""
    open_critical: int | None
    open_regressions: int | None
    obstacles: list[Obstacle]
    """Those of the three counts that are known."""
    previous: list[Eve]
    """The last five comparable releases, newest first."""

    @property
    def counted(self) -> list[Obstacle]:
        """The obstacles that `standing` rests on."""
        return counted_for(self.version, self.obstacles)


def counted_for(version: str | None, obstacles: list[Obstacle]) -> list[Obstacle]:
    """With no version named, the faults aimed at some later one stand in nobody's way."""
    return [each for each in obstacles if version or each.kind != "in_release"]


def standing_of(counted: list[Obstacle], incomplete: bool = False) -> ReviewStanding:
    """The worst that these obstacles show. `incomplete`: the data may lack open faults."""
    waiting = [each for each in counted if each.open]
    if any(each.kind == "in_release" for each in waiting):
        return "blocked"
    if incomplete or not counted:
        return "unknown"
    if any(each.usual == "more" for each in waiting):
        return "unusual"
    if any(each.usual is None for each in waiting):
        return "open"
    return "usual" if waiting else "clear"
