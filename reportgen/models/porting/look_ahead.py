"""What a fitted hazard says about porting on, and how well its earlier fits foresaw the end."""

from dataclasses import dataclass

import numpy as np

from reportgen.models.data import Floats, Intervals
from reportgen.models.porting.hazard import Hazard
from reportgen.models.porting.hazard_fit import fit_hazard

# Four parameters need a few failures each before a fit means anything.
LEAST_FAILURES = 10
# A wait this many times the whole log stands for "no more failures".
_NEVER = 1000.0
_REFITS = 8


@dataclass(frozen=True, eq=False)
class PortingOutlook:
    """The port's future: entry j describes it after j more failures are met and fixed."""

    times: Floats  # the expected porting time that takes
    rates: Floats  # the hazard then; zero, in the last entry, if failures run out

    def first_reaching(self, mtbf: float) -> int | None:
        """How many more failures it takes to reach `mtbf`; None if it is not reached."""
        reached = self.rates * mtbf <= 1
        return int(reached.argmax()) if reached.any() else None

    def costs(self, fix: float, field: float, porting: float, service_time: float) -> Floats:
        """Fixes and time until stopping, then failures in service at the hazard left."""
        fixes = np.arange(len(self.times))
        return fix * fixes + porting * self.times + field * service_time * self.rates

    def break_even(self, fix: float, field: float, service_time: float) -> float | None:
        """The cost of porting time below which going on pays."""
        costs = self.costs(fix, field, 0.0, service_time)
        best = float(((costs[0] - costs[1:]) / self.times[1:]).max(initial=0.0))
        return best if best > 0 else None


def look_ahead(fit: Hazard, data: Intervals, failures: int) -> PortingOutlook:
    """The expected times and hazards over the next `failures` failures."""
    rates = fit.rate(data.total + 1 + np.arange(failures + 1))
    spent = rates * data.span * _NEVER < 1
    if spent.any():
        rates = np.r_[rates[: spent.argmax()], 0.0]
    return PortingOutlook(times=np.r_[0.0, np.cumsum(1 / rates[:-1])], rates=rates)


def next_mtbf(fit: Hazard, data: Intervals) -> float | None:
    """The expected time to the next failure; None where the fit expects no more."""
    rate = float(look_ahead(fit, data, 0).rates[0])
    return 1 / rate if rate else None


def relative_errors(data: Intervals) -> list[tuple[int, float]]:
    """Refit on the first k failures, and compare the predicted time of the last with the real.

    A refit that expects failures to run out before the last predicts no time, and is left out.
    """
    total, times = data.total, data.times
    first = max(LEAST_FAILURES, total // 4)
    errors = []
    for seen in np.unique(np.linspace(first, total, _REFITS + 1)[:-1].astype(int)):
        if seen >= total or times[seen - 1] == 0:
            continue
        past = Intervals(data.gaps[:seen])
        ahead = look_ahead(fit_hazard(past, "least_squares", starts=3), past, total - seen)
        if len(ahead.times) > total - seen:
            errors.append((int(seen), float((past.span + ahead.times[-1]) / times[-1] - 1)))
    return errors
