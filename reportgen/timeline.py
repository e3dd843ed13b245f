"""The one conversion between model time (units since the start) and dates."""

import calendar
import datetime as dt
import math
from dataclasses import dataclass
from typing import Literal

# "period" stands for a unit that the user has not named.
Unit = Literal["second", "minute", "hour", "day", "week", "month", "quarter", "year", "period"]

YEAR_DAYS = 365.2425
QUARTER_DAYS = 91
_DAYS = {"second": 1 / 86400, "minute": 1 / 1440, "hour": 1 / 24, "day": 1.0, "week": 7.0}
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
# Dates past this are no advice, and `datetime` cannot hold them all.
_LAST_YEAR = 2500


@dataclass(frozen=True)
class Timeline:
    """A unit of time and a start date. Time 0 is midnight UTC on `start`; without it, no dates."""

    unit: Unit
    start: dt.date | None = None

    @property
    def unit_days(self) -> float | None:
        """The mean length of the unit in days, if known."""
        if self.unit in _MONTHS:
            return _MONTHS[self.unit] * YEAR_DAYS / 12
        return _DAYS.get(self.unit)

    def moment_at(self, time: float) -> dt.datetime | None:
        if self.start is None or self.unit_days is None:
            return None
        if not 1 < self.start.year + time * self.unit_days / YEAR_DAYS < _LAST_YEAR:
            return None
        origin = _midnight(self.start)
        if self.unit not in _MONTHS:
            return origin + dt.timedelta(days=time * self.unit_days)
        months = time * _MONTHS[self.unit]
        whole = math.floor(months)
        before, after = _add_months(origin, whole), _add_months(origin, whole + 1)
        return before + (after - before) * (months - whole)

    def date_at(self, time: float) -> dt.date | None:
        moment = self.moment_at(time)
        return moment.date() if moment else None

    def time_of(self, day: dt.date) -> float:
        """The time at which `day` begins. The timeline must be dated."""
        if self.start is None or self.unit_days is None:
            raise ValueError("this timeline has no dates")
        if self.unit not in _MONTHS:
            return (day - self.start).days / self.unit_days
        origin, moment = _midnight(self.start), _midnight(day)
        whole = (day.year - origin.year) * 12 + day.month - origin.month
        if _add_months(origin, whole) > moment:
            whole -= 1
        before, after = _add_months(origin, whole), _add_months(origin, whole + 1)
        return (whole + (moment - before) / (after - before)) / _MONTHS[self.unit]


def _midnight(day: dt.date) -> dt.datetime:
    return dt.datetime.combine(day, dt.time())


def _add_months(moment: dt.datetime, months: int) -> dt.datetime:
    year, month = divmod(moment.year * 12 + moment.month - 1 + months, 12)
    last_day = calendar.monthrange(year, month + 1)[1]
    return moment.replace(year=year, month=month + 1, day=min(moment.day, last_day))
