"""What has changed since the last release, or the last quarter."""

import datetime as dt

from reportgen.results.base import Answered, Result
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


class SinceResult(Answered):
    """The headline figures last time and now."""

    release: str | None
    """The release that marks "last time"; None where it is a quarter ago."""
    then: Figures
    now: Figures
