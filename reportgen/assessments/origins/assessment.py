"""A clone's fixes, counted once each: their evidence, series, waits and forecasts."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from reportgen.assessments.origins import places
from reportgen.assessments.origins.series import OwnBugs, own_bugs
from reportgen.assessments.shared.tickets import commit_link
from reportgen.assessments.versions.contents import Contents, contents_of
from reportgen.models.data import Flags
from reportgen.models.own_bugs import WINDOW, Discovery, Expected
from reportgen.models.survival import compare_speeds, kaplan_meier
from reportgen.results.base import Skipped
from reportgen.results.origins import (
    AtAge,
    Backtest,
    BlameRecord,
    Count,
    Finding,
    FixBasis,
    ForecastRecord,
    Latest,
    OriginsResult,
    PeriodWait,
    SeriesBugs,
    Waits,
)
from reportgen.results.tickets import TicketList
from reportgen.sources.cells.date_formats import DAY
from reportgen.sources.cells.dates import day_of, seconds_at
from reportgen.sources.fix_history import BASES, Fix
from reportgen.sources.history import History, Tickets
from reportgen.timeline import YEAR_DAYS
from reportgen.wording import one_line

_YOUNGEST_JUDGED_DAYS = 30
_COURSE_POINTS = 24
_COLUMNS = (
    *("fix", "origin", "blamed", "basis", "evidence", "fixed", "series", "shipped", "link"),
    *("tickets", "severity", "reported", "title"),
)

_HALF_YEARS = 12
_FEWEST_FIXES, _FEWEST_RELEASES = 10, 3


@dataclass(frozen=True, eq=False)
class Origins:
    """The result, with origins.csv and the model that other assessments forecast from."""

    result: OriginsResult | Skipped
    series: OwnBugs | None = None  # None without tracing, and for a shallow clone
    lists: tuple[TicketList, ...] = ()


def assess(history: History) -> Origins:
    """All that the clone's fixes show, up to the clone's last day."""
    log, read = history.log, history.fixes
    if log is None or read is None or history.as_of is None:
        reason = "It needs a whole clone beside dated bugs; name one as git under [releases]."
        return Origins(Skipped(reason=reason))
    until = history.as_of
    if history.faults is not None:  # whose last day says nothing of the clone's
        until = max([day_of(max(history.landed.values())), *history.known_releases.dates])
    now = seconds_at(until + dt.timedelta(1))
    fixes = list(_once_each(read.fixes))
    contents = contents_of(history, None, history.known_releases)
    series = None
    if read.traced and not log.shallow:
        series = own_bugs(history, fixes, contents.branches, now)
    tally, bases = places.Tally(history, fixes, now), Counter(fix.basis for fix in fixes)
    components, by_scope = places.components(tally)
    result = OriginsResult(
        until=until,
        **tally.whole.model_dump(exclude={"name"}),
        traced=sum(fix.origin is not None for fix in fixes) if read.traced else None,
        basis=FixBasis(**{basis: bases[basis] for basis in BASES}),
        record=_record(fixes, series),
        by_period=series is not None and series.by_period,
        series=[_series(series, at) for at in range(len(series.names))] if series else [],
        latest=_latest(series) if series else None,
        backtest=_backtest(list(_forecasts(series)) if series else []),
        waits=_release_waits(history, contents, fixes, now) if contents.branches else None,
        platforms=places.platforms(tally),
        components=components,
        by_scope=by_scope,
        files=places.files(tally),
    )
    return Origins(result, series, (_every_fix(history, fixes, series),))


def _once_each(fixes: Sequence[Fix]) -> Iterator[Fix]:
    """Of the commits that fix one ticket, the first."""
    seen: set[str] = set()
    for fix in fixes:
        if not (fix.tickets and seen.issuperset(fix.tickets)):
            yield fix
        seen.update(fix.tickets)


def _record(fixes: Sequence[Fix], series: OwnBugs | None) -> BlameRecord:
    pairs = [(fix.stated[0], fix.blamed) for fix in fixes if fix.stated and series]
    fits = [fix.blame_fits_backports for fix in fixes if fix.blame_fits_backports is not None]
    of_commit = series.of_commit if series else {}
    return BlameRecord(
        stated=len(pairs),
        same_commit=sum(stated == blamed for stated, blamed in pairs),
        same_series=sum(of_commit[stated] == of_commit[b] for stated, b in pairs if b),
        backported=len(fits),
        fits_backports=sum(fits),
    )


def _figures(count: Expected) -> dict[str, Any]:
    low, high = count.range
    return {"expected": count.mean, "low": low, "high": high}


def _series(series: OwnBugs, at: int) -> SeriesBugs:
    cohort, model = series.cohorts[at], series.release_day_models.get(at)
    return SeriesBugs(
        series=series.names[at],
        date=series.dates[at],
        size=cohort.size,
        found=len(cohort.bugs),
        ages=np.ceil(cohort.bugs).astype(int).tolist(),
        **_figures(model.expect(cohort.size)) if model else dict.fromkeys(Count.model_fields),
    )


def _forecasts(series: OwnBugs) -> Iterator[ForecastRecord]:
    for at, model in series.release_day_models.items():
        cohort, ended = series.cohorts[at], [e for e in series.before(at) if e.age >= WINDOW]
        if ended and cohort.age >= WINDOW:
            yield ForecastRecord(
                series=series.names[at],
                date=series.dates[at],
                naive=ended[-1].found_by(WINDOW),
                actual=cohort.found_by(WINDOW),
                **_figures(model.expect(cohort.size)),
            )


def _backtest(records: list[ForecastRecord]) -> Backtest:
    ours = sum(abs(each.expected - each.actual) for each in records)
    naive = sum(abs(each.naive - each.actual) for each in records)
    held = sum(each.low <= each.actual <= each.high for each in records)
    return Backtest(records=records, error_ratio=ours / naive if naive else None, held=held)


def _latest(series: OwnBugs) -> Latest | None:
    models = series.release_day_models
    at = max((at for at in models if series.cohorts[at].age >= _YOUNGEST_JUDGED_DAYS), default=-1)
    model = models.get(at)
    if model is None or series.model is None:
        return None
    cohort = series.cohorts[at]
    to_come = series.model.expect(cohort.size, cohort.age, len(cohort.bugs))

    def by(age: float) -> AtAge:
        return AtAge(days=age, **_figures(model.expect(cohort.size, days=age)))

    return Latest(
        series=series.names[at],
        finding=_finding(series, at, model),
        so_far=by(cohort.age),
        curve=model.model.id,
        to_come=Count(**_figures(to_come)),
        course=list(map(by, np.linspace(0, max(1.25 * cohort.age, WINDOW), _COURSE_POINTS + 1))),
    )


def _finding(series: OwnBugs, at: int, model: Discovery) -> Finding:
    """Fixes measure effort as well as quality, so the older series serve as a control."""
    cohort, before = series.cohorts[at], series.before(at)
    found, own = len(cohort.bugs), model.expect(cohort.size, days=cohort.age)
    if own.range[0] <= found <= own.range[1]:
        return "usual"
    fixed = sum(len(series.cohorts[each].bugs) - len(before[each].bugs) for each in range(at))
    due = sum((model.expect(e.size, e.age, len(e.bugs), cohort.age) for e in before), Expected())
    effort = (fixed + 1) / (due.mean + 1)
    allowing = Expected(own.mean * effort, (own.excess + own.mean**2 / (fixed + 1)) * effort**2)
    if found > own.mean:
        return "more" if found > allowing.range[1] and fixed <= due.range[1] else "habits"
    return "fewer" if found < allowing.range[0] and fixed >= due.range[0] else "habits"


def _every_fix(history: History, fixes: Sequence[Fix], series: OwnBugs | None) -> TicketList:
    assert history.log
    linked: dict[str, Any] = {}
    if isinstance(history.faults, Tickets):
        linked = {
            str(row.id): row for row in history.faults.frame.iloc[list(history.links)].itertuples()
        }
    rows = []
    for at, fix in enumerate(fixes):
        row = {
            "fix": fix.commit,
            "blamed": fix.blamed,
            "basis": fix.basis,
            "fixed": str(day_of(history.landed[fix.commit])),
            "link": commit_link(history.log.remote, fix.commit),
            "title": fix.subject,
        }
        if fix.origin:
            row |= {"origin": fix.origin.commit, "evidence": fix.origin.evidence}
            if series and (source := series.of_commit[fix.origin.commit]) >= 0:
                row |= {
                    "series": series.names[source],
                    "shipped": "yes" if series.own[at] else "no",
                }
        tickets = [linked[name] for name in fix.tickets]
        if fix.commit in history.withheld or any(ticket.restricted for ticket in tickets):
            del row["fix"], row["link"], row["title"]  # each leads to the ticket
        elif tickets:
            row |= {
                "tickets": "; ".join(fix.tickets),
                "severity": tickets[0].severity,
                "reported": str(history.timeline.date_at(tickets[0].opened)),
                "title": tickets[0].title or fix.subject,
            }
        rows.append([one_line(row.get(column) or "", 1000) for column in _COLUMNS])
    return TicketList("origins", _COLUMNS, rows)


def _release_waits(
    history: History, contents: Contents, fixes: Sequence[Fix], now: float
) -> Waits | None:
    """How long `fixes` wait for a release. Nobody waits for one whose bug no release has had."""
    assert history.fixes
    catalogue, every = contents.catalogue, history.fixes.fixes
    counted = {fix.commit for fix in fixes}
    made = np.array([history.landed[fix.commit] for fix in every], float)
    out = np.full(len(every), np.inf)
    for at, release in enumerate(catalogue.releases):
        held = contents.positions(contents.holds[at])
        out[held] = np.minimum(out[held], release.moment or seconds_at(catalogue.dates[at]) + DAY)
    kept = np.array([fix.commit in counted for fix in every], bool)
    kept &= made > seconds_at(min(catalogue.dates))
    if contents.has_bug is not None:
        kept &= np.unpackbits(np.bitwise_or.reduce(contents.has_bug), count=len(every)) > 0
    if not kept.any():
        return None
    made, out = made[kept], out[kept]
    ended, days = np.isfinite(out), np.maximum(np.minimum(out, now) - made, 0) / DAY
    years = (now - made) / DAY / YEAR_DAYS
    recent, earlier = years <= 1, (years > 1) & (years <= 3)

    def median(chosen: Flags) -> float | None:
        return kaplan_meier(days[chosen], ended[chosen]).quantile(0.5) if chosen.any() else None

    # The fixes of one release wait together, so it is releases that make a sample.
    batches, both = np.unique(out, return_inverse=True)[1], recent | earlier
    direction: Literal["shorter", "longer", "stable"] | None = None
    releases = min(len(np.unique(batches[spell & ended])) for spell in (recent, earlier))
    if min(recent.sum(), earlier.sum()) >= _FEWEST_FIXES and releases >= _FEWEST_RELEASES:
        speed, p_value = compare_speeds(days[both], ended[both], recent[both], batches[both])
        direction = "stable" if p_value >= 0.05 else "shorter" if speed > 1 else "longer"
    starts = [dt.date(day.year, 1 if day.month < 7 else 7, 1) for day in map(day_of, made.tolist())]
    return Waits(
        median_days=median(recent),
        earlier_median_days=median(earlier),
        direction=direction,
        fixes=int(recent.sum()),
        waiting=int((~ended).sum()),
        longest_days=None if ended.all() else float(days[~ended].max()),
        periods=[
            PeriodWait(start=start, median_days=median(np.array(starts) == start))
            for start in sorted(set(starts))[-_HALF_YEARS:]
        ],
    )
