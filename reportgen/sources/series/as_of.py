"""Counts and intervals as they stood on a date."""

import dataclasses
import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reportgen.errors import InputError, Notice, SettingNeededError
from reportgen.sources.history import FaultsAsOf, Gaps, Periods
from reportgen.sources.limits import LAST_DAY
from reportgen.sources.series.covariates import constant
from reportgen.timeline import Timeline

# A period that ends this share of its length after as_of is complete enough to keep.
_OVERHANG = 0.25


@dataclass(frozen=True)
class SeriesData:
    """A whole file of counts or intervals."""

    path: Path
    faults: Periods | Gaps
    timeline: Timeline
    rows: NDArray[np.int64]  # how many rows of the file each period or gap came from
    excluded: dict[str, int]
    notices: Sequence[Notice] = ()

    def at(self, as_of: dt.date | None) -> FaultsAsOf:
        """The periods or gaps complete at the end of `as_of`."""
        faults, notices = self.faults, list(self.notices)
        last_day = self._day_ending(_span(faults))
        if self.timeline.start and self.timeline.unit_days and (last_day or dt.date.max) > LAST_DAY:
            cause = f"from its start on {self.timeline.start}, it runs past {LAST_DAY.year}"
            raise SettingNeededError(self.path, cause, "Check [faults] start and unit.")
        if last_day is None and as_of is not None:
            message = (
                f"The data has no dates, so as_of ({as_of}) was not applied. "
                "To give it dates, set [faults] start and unit."
            )
            notices.append(Notice("as-of-ignored", message))
            as_of = None
        if as_of is not None and last_day is not None:
            faults = self._cut(as_of)
            last_day = min(as_of, self._day_ending(_span(faults)) or as_of)
            limit = self.timeline.time_of(as_of)
            steps = _steps(self.faults)
            if limit > _span(self.faults) + max(steps[-1], steps.mean()):
                message = (
                    f"The data ends on {last_day}, before as_of ({as_of}). "
                    "Nothing is known of the time between, and forecasts start where the data ends."
                )
                notices.append(Notice("data-ends-early", message))
        if isinstance(faults, Periods):
            effort = faults.covariates
            varying = {name: values for name, values in effort.items() if np.ptp(values) > 0}
            notices += [constant(name, effort[name][0]) for name in effort if name not in varying]
            faults = dataclasses.replace(faults, covariates=varying)
        counted = int(self.rows[: len(_steps(faults))].sum())
        hidden = int(self.rows.sum()) - counted
        return FaultsAsOf(
            faults=faults,
            timeline=self.timeline,
            span=_span(faults),
            openings_span=_span(faults),
            as_of=as_of or last_day,
            data_until=last_day,
            counted=counted,
            excluded=self.excluded | ({"after as_of": hidden} if hidden else {}),
            notices=notices,
        )

    def _day_ending(self, time: float) -> dt.date | None:
        """The day of the last instant before `time`."""
        moment = self.timeline.moment_at(time)
        if moment is None or self.timeline.start is None:
            return None
        return max(self.timeline.start, (moment - dt.timedelta(milliseconds=1)).date())

    def _cut(self, as_of: dt.date) -> Periods | Gaps:
        faults, steps = self.faults, _steps(self.faults)
        started = self.timeline.start is not None and as_of >= self.timeline.start
        limit = self.timeline.time_of(as_of + dt.timedelta(days=1)) if started else -1.0
        ends = np.cumsum(steps)
        overhang = _OVERHANG if isinstance(faults, Periods) else 0
        kept = int((ends - overhang * steps <= limit).sum())
        if kept == 0:
            first = "end of the first period" if isinstance(faults, Periods) else "first fault"
            cause = f"as_of is {as_of}, before the {first} on {self._day_ending(float(ends[0]))}"
            raise InputError(self.path, cause, "Choose a later date.")
        if isinstance(faults, Periods):
            by_component = {name: counts[:kept] for name, counts in faults.by_component.items()}
            covariates = {name: values[:kept] for name, values in faults.covariates.items()}
            return Periods(
                steps[:kept], faults.faults[:kept], by_component, covariates, faults.unused_effort
            )
        if limit >= _span(faults):
            return faults
        return Gaps(steps[:kept], limit - float(ends[kept - 1]))


def _steps(faults: Periods | Gaps) -> NDArray[np.float64]:
    return faults.lengths if isinstance(faults, Periods) else faults.gaps


def _span(faults: Periods | Gaps) -> float:
    return float(_steps(faults).sum()) + (faults.quiet if isinstance(faults, Gaps) else 0.0)
