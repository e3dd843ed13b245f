"""What changed since last time, found by rewinding the history, so that nothing is stored."""

import datetime as dt
from collections.abc import Callable

from reportgen.assessments.evidence import Evidence, gather_evidence
from reportgen.assessments.verdict import hides_faults
from reportgen.errors import InputError
from reportgen.manifest.schema import Manifest
from reportgen.results.base import Skipped
from reportgen.results.fix_time import FixTimeResult
from reportgen.results.forecast import ForecastResult
from reportgen.results.since import Figures, SinceResult
from reportgen.sources.history import History, Tickets
from reportgen.timeline import QUARTER_DAYS

# A release marks "last time" if enough has happened since, and it is not long past.
_RELEASE_AGE_DAYS = range(28, 184)


def assess(
    history: History, manifest: Manifest, now: Evidence, rewind: Callable[[dt.date], History]
) -> SinceResult | Skipped:
    """The headline figures now and at the last release, or else a quarter ago."""
    if history.as_of is None:
        return Skipped(reason="The data has no dates to rewind. Set faults.start and unit.")
    if hides_faults(now.notices):
        return Skipped(
            reason="The data may lack bugs, so its past would mislead. See the warnings."
        )
    # An export cut by opening date says nothing of its last, silent days.
    end = history.as_of - dt.timedelta(days=round(history.span - history.openings_span))
    release, day = None, end - dt.timedelta(days=QUARTER_DAYS)
    catalogue = history.releases
    for at in catalogue.main_line:
        if (end - catalogue.dates[at]).days in _RELEASE_AGE_DAYS:
            release, day = catalogue.names[at], catalogue.dates[at]
    try:
        earlier = rewind(day)
    except InputError:  # the data had not begun
        return Skipped(reason="The history is too short to compare with an earlier date.")
    horizon = now.forecast.horizon if isinstance(now.forecast, ForecastResult) else None
    then = _figures(gather_evidence(earlier, manifest, horizon, brief=True), day)
    if isinstance(history.faults, Tickets) and not history.faults.has_close_dates:
        then = then.model_copy(update={"open": None, "open_critical": None})  # cannot be rewound
    return SinceResult(release=release, then=then, now=_figures(now, history.as_of))


def _figures(evidence: Evidence, as_of: dt.date) -> Figures:
    forecast, fix_time = evidence.forecast, evidence.fix_time
    return Figures(
        as_of=as_of,
        verdict=evidence.verdict,
        faults=evidence.data.faults,
        open=evidence.data.open,
        open_critical=evidence.data.open_critical,
        expected=forecast.expected if isinstance(forecast, ForecastResult) else None,
        recent_median_days=fix_time.headline.median_days
        if isinstance(fix_time, FixTimeResult)
        else None,
    )
