"""The assessments that the verdict and the gates rest on. They are cheap enough to rerun."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reportgen.assessments import covariates, fix_time, forecast, verdict
from reportgen.assessments.reliability import habits
from reportgen.assessments.reliability.trend import recent_trend
from reportgen.assessments.shared.series import failure_data
from reportgen.errors import Notice
from reportgen.manifest.schema import Manifest
from reportgen.models.forecast.blend import Outlook
from reportgen.results.base import Skipped
from reportgen.results.covariates import EffortTrend
from reportgen.results.data import DataSummary
from reportgen.results.fix_time import FixTimeResult
from reportgen.results.forecast import ForecastResult
from reportgen.results.reliability import RecentTrend
from reportgen.results.verdict import Reason, Trust, Verdict
from reportgen.sources.history import Gaps, History, Tickets

FEWEST_TO_FORECAST = 10
_SUSPICIONS = {*verdict.DOUBTS, "all-closed"}


@dataclass(frozen=True)
class Evidence:
    """The findings that the verdict and the gates rest on."""

    data: DataSummary
    notices: list[Notice]
    recent: RecentTrend
    forecast: ForecastResult | Skipped
    outlook: Outlook | None
    fix_time: FixTimeResult | Skipped
    verdict: Verdict
    reasons: list[Reason]
    effort: EffortTrend | None
    effort_model: covariates.EffortModel | Skipped
    tickets: Tickets | None

    @property
    def trust(self) -> Trust:
        return verdict.trust_in_parts(self.reasons)


def gather_evidence(
    history: History, manifest: Manifest, inherited: Sequence[Notice] = (), brief: bool = False
) -> Evidence:
    """Assess the recent trend, the forecast and fix time, and decide the verdict.

    `inherited` are warnings that only the unrewound data could raise. `brief` leaves out what
    only a page would show.
    """
    recent = recent_trend(history)
    notices = [*history.notices, *fix_time.notices(history, recent.direction == "growth")]
    notices += [new for new in inherited if all(new.code != old.code for old in notices)]
    if not verdict.hides_faults(notices):  # or the gaps in the export would look like habits
        notices += habits.notices(history, recent)
    if manifest.complete_export:
        notices = [notice for notice in notices if notice.code not in _SUSPICIONS]
    model = covariates.EffortModel.of(history, manifest.effort)
    by_effort = None if isinstance(model, Skipped) else model.outlook
    coming, outlook = forecast.assess(history, manifest.forecast.horizon, brief, by_effort)
    data = summary(history, manifest)
    if data.faults < FEWEST_TO_FORECAST:
        reason = f"A forecast needs at least {FEWEST_TO_FORECAST} reports; add more history."
        coming, outlook = Skipped(reason=reason), None
    fixing = fix_time.assess(history, manifest.fix_time, brief)
    effort = covariates.effort_trend(history, manifest.effort, recent)
    decided, reasons = verdict.decide(recent, fixing, notices, data.noun, effort)
    if effort:
        rising = effort.finding in ("tested-more", "thickening")
        withheld = verdict.is_withheld(verdict.trust_in_parts(reasons), rising)
        effort = effort.model_copy(update={"withheld": withheld})
    tickets = history.faults if isinstance(history.faults, Tickets) else None
    return Evidence(
        data, notices, recent, coming, outlook, fixing, decided, reasons, effort, model, tickets
    )


def summary(history: History, manifest: Manifest) -> DataSummary:
    """What was read, and the faults in it."""
    accounting, faults = history.accounting, history.faults
    still_open = open_critical = open_regressions = None
    if isinstance(faults, Tickets) and faults.knows_open:
        still_open, open_critical = int(faults.frame["open"].sum()), faults.open_critical
        open_regressions = faults.open_regressions
    first, last = _first_and_last(history)
    return DataSummary(
        kind=history.kind,
        rows=accounting.rows,
        counted=accounting.counted,
        excluded=dict(accounting.excluded),
        other_types=list(accounting.other_types),
        faults=accounting.counted if faults is None else failure_data(history).total,
        open=still_open,
        open_critical=open_critical,
        open_regressions=open_regressions,
        restricted=int(faults.frame["restricted"].sum()) if isinstance(faults, Tickets) else 0,
        first=first,
        last=last,
        until=history.data_until,
        unit=history.timeline.unit,
        start=history.timeline.start,
        span=history.span,
        port_declared=manifest.portability is not None,
        file=accounting.file,
        layout=accounting.layout,
        columns=dict(accounting.columns),
    )


def _first_and_last(history: History) -> tuple[dt.date | None, dt.date | None]:
    """For counts, the first and last days of the periods that hold a fault."""
    faults = history.faults
    if faults is None:
        fixes = history.fixes.fixes if history.fixes else ()
        times = history.time_at(np.array([history.landed[fix.commit] for fix in fixes]))
    elif isinstance(faults, Tickets):
        times = faults.frame["opened"].to_numpy()
    elif isinstance(faults, Gaps):
        times = np.cumsum(faults.gaps)
    else:
        ends, held = np.cumsum(faults.lengths), faults.faults > 0
        times = np.r_[(ends - faults.lengths)[held], ends[held] * (1 - 1e-9)]
    first, last = (
        history.timeline.date_at(float(pick(times))) if len(times) else None
        for pick in (np.min, np.max)
    )
    return first, min(last, history.as_of) if last and history.as_of else last
