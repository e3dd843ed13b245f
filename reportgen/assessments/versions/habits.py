"""What past patches show: which series have ended, and how long to wait after a new one."""

import json
import math
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

import numpy as np

from reportgen.assessments.versions.contents import Contents, size
from reportgen.releases.catalogue import Catalogue
from reportgen.releases.scheme import Series
from reportgen.releases.versions import Version
from reportgen.results.versions import Spared, Wait

# The silence after which an older series has ended, whatever the project's habits.
_LEAST_PATIENCE_DAYS, _MOST_PATIENCE_DAYS = 60, 540
_HABIT_DAYS, _HABIT_SERIES = 3 * 365, 5

_RECENT_SERIES, _FEWEST_SERIES = 8, 3
_DEPENDABOT_MOST_DAYS = 90
_MONTH_DAYS = 30


def ended_series(catalogue: Catalogue) -> set[Series]:
    """The older series that have been quiet for longer than this project's backports are."""
    today = catalogue.as_of.toordinal()
    days = {
        series: sorted(catalogue.dates[at].toordinal() for at in members)
        for series, members in catalogue.members.items()
    }
    # A backport is a patch made once a higher series was out.
    backported, gaps, superseded = set[Series](), [], math.inf
    for series, own in reversed(days.items()):
        for last, day in pairwise(own):
            if day >= superseded:
                backported.add(series)
                if today - day <= _HABIT_DAYS:
                    gaps.append(day - last)
        superseded = min(superseded, own[0])
    older = list(days)[:-1]
    if not gaps:
        return set(older)
    usual = min(max(1.5 * median(gaps), _LEAST_PATIENCE_DAYS), _MOST_PATIENCE_DAYS)

    def patience(position: int, series: Series) -> float:
        if series in backported:
            return usual
        # Many projects keep one series alive, so it counts whether the last few were.
        earlier = older[max(position - _HABIT_SERIES, 0) : position]
        if 2 * len(backported.intersection(earlier)) < len(earlier):
            return -math.inf
        own_gaps = [later - sooner for sooner, later in pairwise(days[series])]
        if len(own_gaps) < 2:
            return usual
        return min(usual, max(3 * median(own_gaps), _LEAST_PATIENCE_DAYS / 2))

    return {each for at, each in enumerate(older) if today - days[each][-1] > patience(at, each)}


def wait_days(delays: Sequence[int]) -> int | None:
    """The wait that should reach the next first patch four times in five.

    Of n delays, the k-th shortest covers a new one with a chance of k/(n + 1). The plain 80th
    percentile overlooks that, and falls short.
    """
    if len(delays) < _FEWEST_SERIES:
        return None
    return math.ceil(np.quantile(delays[-_RECENT_SERIES:], 0.8, method="weibull") - 1e-9)


def measure_wait(catalogue: Catalogue, contents: Contents | None) -> Wait:
    """The wait, its record on earlier series, and the settings that apply it."""
    members, dates = catalogue.members, catalogue.dates
    by_date = sorted(members, key=lambda series: catalogue.began[series])
    # Where the list begins in the middle of a series, its first entry is no first release.
    if catalogue and any(catalogue.versions[0].numbers[len(catalogue.series[0]) :]):
        by_date.remove(catalogue.series[0])
    patched = {series: dates[members[series][1]] for series in by_date if members[series][1:]}
    delays = {
        series: max((day - dates[members[series][0]]).days, 0) for series, day in patched.items()
    }
    trials = []
    for position, (series, delay) in enumerate(delays.items()):
        before = list(delays)[max(position - 2 * _RECENT_SERIES, 0) : position]
        known = [delays[other] for other in before if patched[other] <= catalogue.began[series]]
        if (waited := wait_days(known)) is not None:
            trials.append(delay <= waited)
    recent = list(delays)[-_RECENT_SERIES:]
    superseded = [series for series in by_date if series != catalogue.series[-1]]
    patches = [catalogue.versions[members[series][1]] for series in recent]
    brought = _brought(patches, contents) if contents else []
    spared = _spared(contents) if contents else None
    never_patched = sum(series not in delays for series in superseded)
    days = wait_days(list(delays.values()))
    kinds = ["major", "minor"][: len(next(reversed(members), ()))]
    return Wait(
        days=days,
        applies=2 * never_patched <= len(superseded) and (spared is None or spared.pays),
        series=len(recent),
        median_days=float(np.median([delays[series] for series in recent])) if recent else None,
        tried=len(trials),
        reached=sum(trials),
        never_patched=never_patched,
        superseded=len(superseded),
        first_patch_fixes=float(np.median([fixes for fixes, _ in brought])) if brought else None,
        first_patch_critical=sum(critical or 0 for _, critical in brought)
        if contents and brought and contents.knows_critical
        else None,
        spared=spared,
        renovate=_renovate(days, kinds) if days else None,
        dependabot=_dependabot(days, kinds) if days else None,
    )


def _brought(patches: list[Version], contents: Contents) -> list[tuple[int, int | None]]:
    """The fixes and critical fixes of the patches that came within the time of the tickets."""
    found = (contents.catalogue.find(version) for version in patches)
    return [
        contents.count(contents.brings(at))
        for at in found
        if at is not None and contents.sees(at) and contents.catalogue.times[at] > 0
    ]


def _spared(contents: Contents) -> Spared | None:
    catalogue, has_bug, found = contents.catalogue, contents.has_bug, []
    if has_bug is None or contents.traced is None:
        return None
    for first, *patches in catalogue.members.values():
        before, month_on = catalogue.previous(first), catalogue.times[first] + _MONTH_DAYS
        if before is None or catalogue.times[first] < 0 or month_on > catalogue.now:
            continue
        own = contents.sheds(first, before) & contents.traced
        in_a_month = [at for at in patches if catalogue.times[at] <= month_on]
        waited_for = [*patches, first][0], [first, *in_a_month][-1]
        shed = contents.sheds(before, first) & contents.traced
        found.append((size(shed), size(own), *(size(own & ~has_bug[at]) for at in waited_for)))
    if not found:
        return None
    sheds, bugs, by_patch, by_month = map(sum, zip(*found[-_RECENT_SERIES:], strict=True))
    series = len(found[-_RECENT_SERIES:])
    return Spared(
        series=series, sheds=sheds, bugs=bugs, by_first_patch=by_patch, by_30_days=by_month
    )


def _renovate(days: int, kinds: list[str]) -> str:
    rule = {"matchPackageNames": ["PACKAGE"], "matchUpdateTypes": kinds}
    return json.dumps(rule | {"minimumReleaseAge": f"{days} days"})


def _dependabot(days: int, kinds: list[str]) -> str:
    waits = (f"semver-{kind}-days: {min(days, _DEPENDABOT_MOST_DAYS)}" for kind in kinds)
    return f'cooldown: {{ {", ".join(waits)}, include: ["PACKAGE"] }}'
