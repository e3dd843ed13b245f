"""What has changed since a baseline: by default the last release, or the last quarter."""

import datetime as dt

from pydantic import Field

from reportgen.results.base import Answered, Result
from reportgen.results.review import Decision
from reportgen.results.tickets import Ticket
from reportgen.results.verdict import Verdict


class Figures(Result):
    """The headline figures on one date."""

    as_of: dt.date
    verdict: Verdict
    faults: int
    open: int | None
    open_critical: int | None
    expected: float | None
    """The forecast made on that date, for the same horizon as today's."""
    recent_median_days: float | None
    decision: Decision | None = None
    """As `review.decision`. None where tickets have no close dates to rewind."""
    reviewed: str | None = None
    """The release that the decision is on; None for whatever was unreleased."""


class NewRelease(Result):
    """A release made since the baseline."""

    version: str
    date: dt.date
    prerelease: bool


class SinceResult(Answered):
    """The headline figures last time and now."""

    release: str | None
    """The release that marks "last time"; None where a date does."""
    then: Figures
    now: Figures
    asked: bool = False
    """`--since` or the manifest set the baseline."""
    releases: list[NewRelease] = Field(default_factory=list)
    """Those up to the report's date, newest first."""
    opened: int | None = None
    """The faults opened after the day `then.as_of`. None for data other than tickets."""
    closed: int | None = None
    """Likewise those closed, fixed or not. Also None with no close dates."""
    opened_tickets: list[Ticket] = Field(default_factory=list)
    """The most severe few, as is `closed_tickets`. changes.csv has them all."""
    closed_tickets: list[Ticket] = Field(default_factory=list)
