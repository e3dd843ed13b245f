"""Faults compared by operating system or platform."""

from reportgen.results.base import Answered, Result
from reportgen.results.fix_time import FixTimes
from reportgen.results.rate_changes import RateChange, Windows


class Platform(Result):
    """One platform's faults, trend and fix time."""

    name: str
    """The rarest are pooled as "All others"."""
    faults: int
    share: float
    """Of the faults that name a platform."""
    open: int
    change: RateChange
    fix_times: FixTimes | None
    """None where the data has no close dates."""
    series: list[int]
    """Faults in each period of `period_ends`."""


class PlatformsResult(Answered):
    """Faults by platform."""

    platforms: list[Platform]
    """Largest first."""
    named: int
    """Faults that name a platform."""
    unnamed: int
    """Faults that name none, or all."""
    windows: Windows
    period_ends: list[float]
    """Equal periods from time 0."""
    fix_time_p_value: float | None
    """Log-rank test of equal fix times; None with too few fixes."""
    slowest: str | None
    """Named only where fix times differ significantly and by enough to matter."""
    fastest: str | None
