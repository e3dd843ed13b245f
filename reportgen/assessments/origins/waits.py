"""How long a fix waits on the main line for a release."""

import datetime as dt
from collections.abc import Sequence
from typing import Literal

import numpy as np

from reportgen.assessments.versions.contents import Contents
from reportgen.models.data import Flags
from reportgen.models.survival import compare_speeds, kaplan_meier
from reportgen.results.origins import PeriodWait, Waits
from reportgen.sources.cells.date_formats import DAY
from reportgen.sources.cells.dates import day_of, seconds_at
from reportgen.sources.fix_history import Fix
from reportgen.sources.history import History
from reportgen.timeline import YEAR_DAYS

_HALF_YEARS = 12
_FEWEST_FIXES, _FEWEST_RELEASES = 10, 3


def release_waits(
    history: History, contents: Contents, fixes: Sequence[Fix], now: float
) -> Waits | None:
    """The waits of `fixes`, less those whose bug no release has had: nobody waits for these."""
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
