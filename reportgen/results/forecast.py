"""How many faults to expect next, and how such forecasts have fared on this project."""

import enum
from typing import Literal

from reportgen.results.base import Answered, Moment, Result

Trust = Literal["good", "fair", "poor", "untested"]


class Method(enum.StrEnum):
    """What the forecast leans on most."""

    RECENT_RATE = "the recent rate of faults, more than their long-run course"
    LONG_RUN = "the long-run course of faults, more than their recent rate"
    BLEND = "a blend of the recent rate of faults and their long-run course"
    EFFORT = "the model of test effort, and the testing to come"


class ForecastPoint(Result):
    """Faults to come, cumulative from the end of the data."""

    time: float
    """In the data's unit, since the start of the data."""
    expected: float
    low: float
    high: float
    likely_low: float
    likely_high: float


class PastForecast(Result):
    """A forecast made from the data up to `origin` alone, and what followed."""

    origin: float
    """In the data's unit, since the start of the data."""
    expected: float
    low: float
    high: float
    likely_low: float
    likely_high: float
    actual: float
    naive: float
    """The naive guess: as many faults as in the same length of time before `origin`."""


class Backtest(Result):
    """The track record: the same method, run at earlier times in this project's history."""

    horizon: float
    """How far ahead each past forecast looked, in the data's unit."""
    records: list[PastForecast]
    """Oldest first, at most 24. Each runs to the next origin, the last to the end of the data."""
    count: int
    error_ratio: float | None
    """Absolute error over the naive guess's; below 1 is better. None if that guess never erred."""
    typical_error: float | None
    """The mean absolute error, in faults. None, like the coverages, without records."""
    coverage_50: float | None
    """The share of the 50% intervals that held what happened, from 0 to 1."""
    coverage_90: float | None
    trust: Trust
    """untested: too short a history for six past forecasts. poor: the 90% intervals missed more
    often than chance explains, or the error was over 1.25 of the naive guess's. good: they held
    at least 80% of the time and the error was at most the naive guess's. fair: the rest. The
    error does not count if the records hold fewer than 20 faults, so those are never good."""

    @property
    def held(self) -> int:
        """How many of the past 90% intervals held what happened."""
        return round((self.coverage_90 or 0) * self.count)


class ForecastResult(Answered):
    """The new faults expected over a horizon."""

    horizon: float
    """How far ahead the forecast looks, in the data's unit."""
    start: Moment
    """Where the known openings end and the forecast begins."""
    end: Moment
    expected: float
    """New faults between `start` and `end`: the central estimate."""
    low: float
    """With `high`, the 90% interval."""
    high: float
    likely_low: float
    """With `likely_high`, the 50% interval."""
    likely_high: float
    previous: float | None
    """Faults in the horizon's length before `start`. None if the history is shorter than that."""
    method: Method
    path: list[ForecastPoint]
    """From `start`, where all is zero, to `end`."""
    backtest: Backtest
