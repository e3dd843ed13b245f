"""How many faults are fixed by any time: counted for the past, forecast for the future."""

from dataclasses import dataclass

import numpy as np

from reportgen.assessments.shared.series import failure_data
from reportgen.models.data import Floats
from reportgen.models.forecast.outlook import Outlook
from reportgen.sources.history import History, Tickets
from reportgen.timeline import YEAR_DAYS


@dataclass(frozen=True)
class FixesToDate:
    """The cumulative number of fixes, past and forecast."""

    history: History
    outlook: Outlook
    fix_times: Floats | None  # None where a fault is taken as fixed when it is found
    share: float  # of the faults to come, those that will be fixed

    def by(self, times: Floats, level: float | None = None) -> Floats:
        """Cumulative fixes, at the forecast's centre or at one of its quantiles."""
        history = self.history
        if self.fix_times is None:
            now, counted = history.openings_span, failure_data(history).found_by(times)
        else:
            now, counted = history.span, np.searchsorted(self.fix_times, times).astype(float)
        ahead = np.maximum(np.r_[now, np.maximum(times, now)] - history.openings_span, 0)
        if level is None:
            to_come = self.outlook.expected(ahead)
        else:
            to_come = self.outlook.quantile(ahead, level)
        return counted + self.share * (to_come[1:] - to_come[0])


def fixes_to_date(history: History, outlook: Outlook) -> FixesToDate:
    """Fixes from the close dates, continued at last year's ratio of fixes to new faults."""
    tickets = history.faults
    if not isinstance(tickets, Tickets) or not tickets.has_close_dates:
        return FixesToDate(history, outlook, None, 1.0)
    frame = tickets.frame
    fix_times = np.sort(frame.loc[frame["fixed"], "closed"].dropna().to_numpy())
    if not len(fix_times):
        return FixesToDate(history, outlook, None, 1.0)
    since, until = history.openings_span - YEAR_DAYS, history.openings_span
    opened = int((frame["opened"] >= since).sum())
    fixed = int(((fix_times >= since) & (fix_times <= until)).sum())
    return FixesToDate(history, outlook, fix_times, min(fixed / opened, 1.0) if opened else 1.0)
