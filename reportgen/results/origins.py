"""What a clone shows: its fixes, the series that brought their bugs, and where the fixes go."""

import datetime as dt
from typing import Literal

from reportgen.results.base import Answered, Result

Finding = Literal["more", "usual", "fewer", "habits"]


class FixBasis(Result):
    """How many commits count as fixes by each kind of evidence, from the best to the weakest."""

    ticket: int
    trailer: int
    convention: int
    backport: int
    subject: int


class BlameRecord(Result):
    """How often blame alone agrees with what the project itself says."""

    stated: int
    """The fixes that name the commit which brought their bug."""
    same_commit: int
    same_series: int
    backported: int
    """The blamed fixes that were backported."""
    fits_backports: int
    """Those of them that went only to branches that have the blamed commit."""


class Count(Result):
    """A number of bugs that is expected, with its 90% range."""

    expected: float
    low: int
    high: int


class SeriesBugs(Result):
    """A series, and the bugs that its own code shipped."""

    series: str
    date: dt.date
    size: float
    """The sum, over its commits or pull requests, of the square root of the code lines added."""
    found: int
    """Its own bugs that have been fixed so far."""
    expected: float | None
    """With `low` and `high`, the forecast that its release day allowed for its first 180 days.
    None with no new code or too few earlier bugs, and for all but the last 60 series."""
    low: int | None
    high: int | None
    ages: list[int]
    """Its age in days, rounded up, at each of those fixes."""


class ForecastRecord(Count):
    """A release day's forecast for a series' first 180 days, and what came."""

    series: str
    date: dt.date
    naive: int
    """The count of the last series whose 180 days had ended by `date`."""
    actual: int


class Backtest(Result):
    """The forecast's record on this project."""

    records: list[ForecastRecord]
    error_ratio: float | None
    """Its absolute errors over the naive ones; None if there are none of those."""
    held: int
    """How many of the ranges held the actual count."""


class AtAge(Count):
    """The bugs expected by an age."""

    days: float


class Latest(Result):
    """The newest series with new code that is 30 days old, against its release day's forecast."""

    series: str
    finding: Finding
    """habits: its count is outside the range, but the pace of fixes to older code may explain it,
    as when commits are worded otherwise or maintainers leave."""
    so_far: AtAge
    to_come: Count
    """In the next 180 days, given those so far."""
    course: list[AtAge]
    curve: str
    """The growth model that the earlier series' bugs followed best."""


class PeriodWait(Result):
    """The median wait of the fixes made in a half-year."""

    start: dt.date
    median_days: float | None


class Waits(Result):
    """How long a fix to a released bug waits on the main line for its first release."""

    median_days: float | None
    """For the last year's fixes, counting those still waiting. None if over half of them are."""
    earlier_median_days: float | None
    """For those of the two years before."""
    direction: Literal["shorter", "longer", "stable"] | None
    """None with too few fixes or releases to test."""
    fixes: int
    """In the last year."""
    waiting: int
    longest_days: float | None
    """Of those still waiting."""
    periods: list[PeriodWait]


class Place(Result):
    """The fixes for one platform, or to one component or file."""

    name: str
    fixes: int
    recent: int
    """In the last two years."""
    earlier: int
    """In the two years before those."""


class OriginsResult(Answered):
    """The fixes on a clone's main line. The commits of one ticket count once."""

    until: dt.date
    """The clone's last day, which may be later than that of the tickets."""
    fixes: int
    recent: int
    """In the last two years."""
    earlier: int
    """In the two years before those."""
    traced: int | None
    """The fixes that have an origin; None if tracing is off."""
    basis: FixBasis
    record: BlameRecord
    by_period: bool
    """There are no release tags, so each "series" is a quarter's code, dated at its end."""
    series: list[SeriesBugs]
    """In order of release. Empty without tracing, and for a shallow clone."""
    latest: Latest | None
    backtest: Backtest
    waits: Waits | None
    """None with no releases, or no fix to a released bug."""
    platforms: list[Place]
    components: list[Place]
    """The dozen folders, or scopes such as css in "fix(css):", with the most recent fixes."""
    by_scope: bool
    files: list[Place]
    """Likewise."""
