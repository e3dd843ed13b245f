"""Faults compared by operating system or platform."""

from reportgen.results.base import Answered, Result
from reportgen.results.fix_time import FixTimes
from reportgen.results.rate_changes import Direction, RateChange, Windows


class Platform(Result):
    """One platform's faults, trend and fix time."""

    name: str
    """The rarest are pooled as "All others"."""
    faults: int
    share: float
    """Of the faults that name a platform."""
    open: int
    open_critical: int | None
    mtbf: float | None
    """The mean days between its faults in the last year; None with none."""
    model_mtbf: float | None
    """The time to its next fault by the hazard-rate model; None with too few, or no next one."""
    laplace: float | None
    """The Laplace statistic of its last two years; None with too few faults."""
    direction: Direction | None
    """That of `change`; None where it is withheld, or with too few faults."""
    change: RateChange
    fix_times: FixTimes | None
    """None where the data has no close dates."""
    recent_fix_times: FixTimes | None
    """The same for the faults of the last two years; None also with none."""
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
    """Log-rank test of equal fix times over the whole history; None with too few, or withheld."""
    slowest: str | None
    """By median. Named only where fix times differ significantly and by enough to matter."""
    fastest: str | None
    inferred: bool
    """The platforms were read from titles and issue forms, not from a field or labels."""
    architectures: list[Platform]
    """Those named in titles and issue forms."""
    behind: str | None
    """The platform or architecture whose reports are rising faster than the others', or else whose
    fixes have been slowest in the last two years."""
    quicker: str | None
    """In that second case, the platform whose fixes have been fastest."""

    @property
    def everywhere(self) -> list[Platform]:
        """The platforms, and then the architectures."""
        return self.platforms + self.architectures
