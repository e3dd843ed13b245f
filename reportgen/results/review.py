"""The release review: what is in a release, what stands in its way, and whether that is usual."""

import datetime as dt
from typing import Literal

from pydantic import Field

from reportgen.results.base import Answered, Range, Result, Skipped
from reportgen.results.tickets import Ticket

ObstacleKind = Literal["in_release", "critical", "regressions"]
ReviewStanding = Literal["blocked", "unusual", "open", "usual", "clear", "unknown"]
Decision = Literal["go", "check", "hold", "unknown", "empty"]
Doubt = Literal["uncounted", "severities", "untriaged"]
Cause = Literal[
    "gate-failed",
    "aimed-at-it",
    "gate-unknown",
    "nothing-new",
    "no-evidence",
    "more-than-usual",
    "open-bugs",
    "as-usual",
    "untriaged",
    "delay-pays",
    "gates-allow",
    "trend",
    "clear",
]


class Decided(Result):
    """The decision on a release, from its open bugs and the manifest's gates."""

    decision: Decision = "unknown"
    """go: nothing is in its way. check: look at what is open first. hold: do not release.
    unknown: the data cannot show it. empty: there is nothing to release."""
    decision_reason: str = ""
    """Why, in a sentence."""
    decision_cause: Cause = "no-evidence"
    """The rule that decided."""
    untriaged: int | None = None
    """The open faults with no severity. None where the data cannot show which are open."""


class NoReview(Decided, Skipped):
    """A release that the data cannot review, though its gates may still hold it."""


class Share(Result):
    """The fixes of one severity or component."""

    name: str
    fixes: int


class Area(Result):
    """A folder, and how many of a release's commits change the product's code in it."""

    name: str
    commits: int


class Backport(Ticket):
    """A fix that a line of releases seems to need and lack."""

    series: str | None
    """The series that lacks it; None for the main line."""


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
    """The most severe few."""
    open_at_gravest: int
    """How many of the open ones have the severity of the first of `tickets`."""
    clearing: Clearing | None
    """None with nothing open, or too few closes to go by."""
    usual: Literal["fewer", "usual", "more"] | None
    """Against the range before each of `previous`, widened by a tenth; None with under three."""

    @property
    def gate(self) -> str:
        """The key of the gate that limits this kind of open fault."""
        return f"max_open_{self.kind}"


class EarlierRelease(Result):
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
    commits: int | None = None
    """As for the release under review."""


class ReviewResult(Decided, Answered):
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
    """The open faults alone; `decision` also weighs the gates. blocked: faults aimed
    at it are open. unusual: over a tenth more critical faults or regressions are open than before
    any earlier release. open: some are, with too few releases to compare. usual: about as many as
    before those, or fewer. clear: none is. unknown: the data cannot show it."""
    incomplete: bool = False
    """The export seems to lack open faults."""
    doubt: Doubt | None = None
    """Why finding nothing in its way would prove little. uncounted: a warning says that more may
    be open. severities: it is not known which are critical. untriaged: those with none may well
    hide a critical fault."""
    main_obstacle: ObstacleKind | None = None
    """The kind of open fault that most deserves attention."""
    fixes: int
    sees_fixes: bool = True
    """False for a patch of an older series where only close dates place fixes, and where nothing
    places them: `fixes` is then too low, and usually 0."""
    guessed: bool = False
    """`fixes` rests mostly on close dates."""
    critical_fixes: int | None
    by_severity: list[Share]
    by_component: list[Share]
    open_in_release: int | None
    """Open faults aimed at it; with no version, at any that is still to come."""
    open_critical: int | None
    open_regressions: int | None
    obstacles: list[Obstacle]
    """Those of the three counts that are known."""
    missing_backports: list[Backport] | None = None
    """Candidates, most severe first: for a patch, those of its series. None where the data cannot
    show what was backported, or which series has a bug."""
    previous: list[EarlierRelease]
    """The last five comparable releases, newest first."""
    named_fixes: list[Ticket] = Field(default_factory=list)
    """The most severe few of `fixes`; from a clone alone, the newest."""
    most_severe: list[Ticket] = Field(default_factory=list)
    """The most severe few open faults in its way, of whatever kind."""
    open: int | None = None
    """All open faults, in its way or not."""
    open_new: int | None = None
    """Those opened since `follows` came out, or since this release did, if it is out."""
    named_new: list[Ticket] = Field(default_factory=list)
    """The most severe few of `open_new`."""
    put_off: int | None = None
    """Open faults that are aimed at a higher version, and not at this one."""
    left_over: int | None = None
    """Open faults that are aimed only at other releases, which are already out."""
    commits: int | None = None
    """Those that it adds to `follows`, less merges. It needs a clone, as do the rest."""
    breaking: list[Ticket] | None = None
    """Those of `commits` that are marked as breaking, newest first."""
    areas: list[Area] = Field(default_factory=list)
    """The folders that most of `commits` change."""
    expected_bugs: float | None = None
    """The bugs in its new code that should be fixed in its first 180 days, by that code's size."""
    expected_range: Range | None = None
    """The 90% interval of `expected_bugs`."""

    @property
    def counted(self) -> list[Obstacle]:
        """The obstacles in its way. With no version named, bugs aimed at a later one are not."""
        return [each for each in self.obstacles if self.version or each.kind != "in_release"]

    @property
    def main(self) -> Obstacle | None:
        """The obstacle of the kind `main_obstacle`."""
        return next((each for each in self.obstacles if each.kind == self.main_obstacle), None)

    def earlier_counts(self, obstacle: Obstacle) -> list[int]:
        """How many of an obstacle's kind were open just before each of the `previous` releases."""
        return [getattr(each, f"open_{obstacle.kind}") for each in self.previous]

    def sets_record(self, obstacle: Obstacle) -> bool:
        """Whether more are open than before any of them."""
        return obstacle.open > max(self.earlier_counts(obstacle))
