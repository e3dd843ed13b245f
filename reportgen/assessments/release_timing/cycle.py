"""The current release cycle and the one before, from the manifest or the release list.

Tamura et al.'s method then fits the cycle's faults, and finds the day of least effort.
"""

import datetime as dt
import itertools
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reportgen.assessments.shared.output import Settings, evenly_spaced
from reportgen.assessments.shared.series import bin_days, binned, failure_data, moment
from reportgen.manifest.questions import ReleaseTiming
from reportgen.models.data import Counts, FailureData, Intervals
from reportgen.models.growth import fit_growth
from reportgen.models.release import (
    EffortMinimum,
    Efforts,
    FaultCurve,
    cycle_optimum,
    life_cycle_optimum,
)
from reportgen.releases.catalogue import Catalogue, Release
from reportgen.releases.scheme import Series
from reportgen.results.base import Moment, Range, Setting, Skipped
from reportgen.results.release_timing import (
    Cycle,
    CycleModel,
    EffortPoint,
    FitPoint,
    Optimum,
    TargetDate,
)
from reportgen.sources.history import History, Tickets

Basis = Literal["manifest", "prerelease", "release", "data_start"]

_RECENT_CYCLES = 5

LEAST_DAYS = 14
_LEAST_FAULTS = 10
_LEAST_PERIODS = 3
_DISTANT_DAYS = 3652


@dataclass(frozen=True)
class Cycles:
    """The current release cycle, and what is known of those before it."""

    history: History
    unit_days: float
    current: Cycle
    previous_start: float | None  # on the timeline, where it is known
    previous_days: Setting
    majors: Setting

    def time(self, day: float) -> float:
        """A day of the current cycle, on the history's timeline."""
        return self.current.start.time + day / self.unit_days

    def moment(self, day: float) -> Moment:
        return moment(self.history, self.time(day))


def find_cycles(history: History, settings: ReleaseTiming, unit_days: float) -> Cycles | Skipped:
    """Where the current cycle began, and how long the previous one took."""
    catalogue = history.releases
    majors, prereleases = _first_releases(catalogue)
    firsts, latest = list(majors.values()), next(reversed(majors), ())
    coming = [
        release
        for release in prereleases.values()
        if not firsts or _is_in_higher_series(release, firsts[-1], catalogue)
    ]

    def time_of(release: Release) -> float:
        assert release.date
        return history.timeline.time_of(release.date)

    # Both cycles are measured the same way: from pre-release, or from release to release.
    basis: Basis = "data_start"
    opener, before = None, None
    if coming and (latest in prereleases or len(firsts) < 2):
        basis, opener, before = "prerelease", coming[0], prereleases.get(latest)
    elif firsts:
        basis, opener, before = "release", firsts[-1], firsts[-2] if len(firsts) > 1 else None
    start = time_of(opener) if opener else 0.0
    found = (time_of(firsts[-1]) - time_of(before)) * unit_days if before else None
    if basis == "prerelease":
        pairs = [(prereleases[each], end) for each, end in majors.items() if each in prereleases]
    else:
        pairs = list(itertools.pairwise(firsts))
    lengths = [
        (time_of(end) - time_of(first)) * unit_days for first, end in pairs[-_RECENT_CYCLES:]
    ]

    if settings.cycle_start is not None:
        given = settings.cycle_start
        if isinstance(given, dt.date) and history.timeline.start is None:
            return Skipped(reason="release_timing.cycle_start is a date; set faults.start too.")
        time = history.timeline.time_of(given) if isinstance(given, dt.date) else given
        if time > history.span:
            return Skipped(
                reason="release_timing.cycle_start is after the end of the data; set it earlier."
            )
        basis, opener, start = "manifest", None, time

    elapsed = (history.span - start) * unit_days
    read = Settings("release_timing", settings).read
    meaning = "length of the previous cycle, in days"
    previous = read("previous_cycle_days", meaning, max(elapsed, 1.0), found or None)
    known = previous.source != "assumed" and basis != "data_start"
    due = start + previous.value / unit_days
    return Cycles(
        history,
        unit_days,
        current=Cycle(
            start=moment(history, start),
            basis=basis,
            release=opener.name if opener else None,
            elapsed_days=elapsed,
            previous_days=previous.value,
            recent_days=Range(low=min(lengths), high=max(lengths)) if len(lengths) > 1 else None,
            due=moment(history, due) if known else None,
            overdue=known and due < history.span,
        ),
        previous_start=time_of(before) if before and basis != "manifest" else None,
        previous_days=previous,
        majors=read("major_releases", "past major releases", 1, len(firsts) or None),
    )


def _is_in_higher_series(release: Release, other: Release, catalogue: Catalogue) -> bool:
    assert release.version and other.version
    series = catalogue.scheme.series
    return release.version > other.version and series(release.version) != series(other.version)


def _first_releases(catalogue: Catalogue) -> tuple[dict[Series, Release], dict[Series, Release]]:
    """Each new series' first release, and its first pre-release, in order of date.

    A release on an older branch, such as 1.9.5 after 2.0, starts no cycle.
    """
    majors: dict[Series, Release] = {}
    prereleases: dict[Series, Release] = {}
    newest: Series = ()
    for release in catalogue.entries if catalogue.scheme.numbered else ():
        if not (release.version and release.date):
            continue
        if newest and not _is_in_higher_series(release, majors[newest], catalogue):
            continue
        series = catalogue.scheme.series(release.version)
        if release.prerelease:
            prereleases.setdefault(series, release)
            continue
        # Two series released on one day, such as 3.8 with 4.2, end one cycle.
        if newest and majors[newest].date == release.date:
            del majors[newest]
        majors[series], newest = release, series
    return majors, prereleases


@dataclass(frozen=True, eq=False)
class CycleFit:
    """A logarithmic Poisson curve fitted to one release cycle."""

    fitted_to: Literal["this_cycle", "previous_cycle"]
    data: FailureData  # in days
    curve: FaultCurve
    log_likelihood: float
    aic: float

    def intensity(self, day: float) -> float | None:
        return self.curve.intensity(day) if day < self.curve.usable_days else None


def fit_cycle(cycles: Cycles) -> CycleFit | Skipped:
    """Fit this cycle's faults, or the previous cycle's while this one is too young."""
    history, unit_days = cycles.history, cycles.unit_days
    start, previous = cycles.current.start.time, cycles.previous_start
    data = _between(history, start, history.openings_span, unit_days)
    fitted_to: Literal["this_cycle", "previous_cycle"] = "this_cycle"
    if data is None and previous is not None:
        end = min(previous + cycles.current.previous_days / unit_days, history.openings_span)
        fitted_to, data = "previous_cycle", _between(history, previous, end, unit_days)
    fits = fit_growth(data, models=["log-poisson"]) if data else []
    if data is None or not fits:
        return Skipped(
            reason=f"The effort curve needs {_LEAST_FAULTS} reports over {LEAST_DAYS} days from "
            "the start of a cycle; supply more data, or set release_timing.cycle_start within it."
        )
    fit = fits[0]
    curve = FaultCurve(fit.parameters["initial_intensity"], fit.parameters["decay"], data.span)
    return CycleFit(fitted_to, data, curve, fit.log_likelihood, fit.aic)


def describe(
    fit: CycleFit,
    cycles: Cycles,
    efforts: Efforts,
    new_share: float,
    support_days: float,
    target: float,
    influence: float | None,
) -> CycleModel:
    """The fitted cycle with its dates of least effort and of the target rate."""
    curve, cycle = fit.curve, cycles.current
    previous, today = cycle.previous_days, cycle.elapsed_days
    optimum = cycle_optimum(curve, efforts, previous, cycles.majors.value, new_share)
    life_cycle = life_cycle_optimum(curve, efforts, max(previous, today) + support_days)
    now, data = fit.intensity(today), fit.data
    days = np.r_[0.0, data.ends if isinstance(data, Counts) else np.r_[data.times, data.span]]
    days = np.unique(days[evenly_spaced(0, len(days) - 1, 150)])
    return CycleModel(
        fitted_to=fit.fitted_to,
        faults=data.total,
        log_likelihood=fit.log_likelihood,
        aic=fit.aic,
        initial_intensity=curve.initial_intensity,
        decay=curve.decay,
        influence=influence,
        theta=None if influence is None else curve.decay + influence,
        pole=None if curve.pole is None else cycles.moment(curve.pole),
        intensity_now=None if now is None else now * cycles.unit_days,
        fit=[
            FitPoint(day=day, observed=observed, fitted=fitted)
            for day, observed, fitted in zip(
                days, data.found_by(days), curve.mean(days), strict=True
            )
        ],
        optimum=_optimum(optimum, cycles),
        set_by_penalty=optimum.day is not None and optimum.day >= previous,
        life_cycle=_optimum(life_cycle, cycles),
        target=_target(fit, cycles, target),
    )


def _between(history: History, start: float, end: float, unit_days: float) -> FailureData | None:
    """The faults from `start` to `end`, in days; None if too few, or if the data begins late."""
    days = (end - start) * unit_days
    # Tickets begin at the first fault, a little after a cycle that the export was made for.
    if days < LEAST_DAYS or -start > (end - start) / 10:
        return None
    part: FailureData
    if isinstance(history.faults, Tickets):
        opened = history.faults.frame["opened"].to_numpy()
        part = binned(opened[opened < end] - start, days, bin_days(days))
    elif isinstance(data := failure_data(history), Intervals):
        times = data.times[(data.times >= start) & (data.times <= end)]
        gaps = np.diff(np.r_[start, times, end]) * unit_days
        part = Intervals(gaps[:-1], gaps[-1])
    else:
        # A period cut by the cycle's start or end gives its faults in proportion.
        margin = 1e-9 * data.span
        edges = np.r_[
            start, data.ends[(data.ends > start + margin) & (data.ends < end - margin)], end
        ]
        if len(edges) <= _LEAST_PERIODS:
            return None
        part = Counts(np.diff(edges) * unit_days, np.diff(data.found_by(edges).round()))
    return part if part.total >= _LEAST_FAULTS else None


def _optimum(least: EffortMinimum, cycles: Cycles) -> Optimum:
    today = cycles.current.elapsed_days
    return Optimum(
        case=least.case,
        release=None if least.day is None else cycles.moment(least.day),
        day=least.day,
        effort=least.effort,
        already_past=least.day is not None and least.day < today - 1e-6,
        curve=[
            EffortPoint(time=cycles.time(day), day=day, effort=effort)
            for day, effort in zip(least.days, least.efforts, strict=True)
        ],
    )


def _target(fit: CycleFit, cycles: Cycles, target: float) -> TargetDate:
    today, daily = cycles.current.elapsed_days, target / cycles.unit_days
    now, day = fit.intensity(today), fit.curve.day_of(daily)
    if now is not None and now <= daily:
        when = cycles.moment(day) if day is not None and day > 0 else None
        return TargetDate(case="reached", intensity=target, when=when)
    if day is None or day > today + _DISTANT_DAYS:
        return TargetDate(case="never" if day is None else "distant", intensity=target, when=None)
    return TargetDate(case="ahead", intensity=target, when=cycles.moment(day))
