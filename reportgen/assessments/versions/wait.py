"""How long to wait after a new series, from how long its predecessors took to be patched."""

import json
import math
from collections.abc import Sequence

import numpy as np

from reportgen.assessments.versions.ledger import FixLedger, size
from reportgen.assessments.versions.lines import Lines
from reportgen.results.versions import Wait

_RECENT_SERIES, _FEWEST_SERIES = 8, 3
_DEPENDABOT_MOST_DAYS = 90


def wait_days(delays: Sequence[int]) -> int | None:
    """The wait that should reach the next first patch four times in five.

    Of n delays, the k-th shortest covers a new one with a chance of k/(n + 1). The plain 80th
    percentile overlooks that, and falls short.
    """
    if len(delays) < _FEWEST_SERIES:
        return None
    return math.ceil(np.quantile(delays[-_RECENT_SERIES:], 0.8, method="weibull") - 1e-9)


def measure_wait(lines: Lines, ledger: FixLedger | None, knows_critical: bool) -> Wait:
    """The wait, its record on earlier series, and the settings that apply it."""
    by_date = sorted(lines.members, key=lambda series: lines.began[series])
    # Where the list begins in the middle of a series, its first entry is no first release.
    if any(lines.releases[0].version.release[len(lines.series[0]) :]):
        by_date.remove(lines.series[0])
    delays = {
        series: days
        for series in by_date
        if (days := lines.days_to_first_patch(series)) is not None
    }
    patched = {series: lines.releases[lines.members[series][1]].date for series in delays}
    trials = []
    for position, (series, delay) in enumerate(delays.items()):
        before = list(delays)[max(position - 2 * _RECENT_SERIES, 0) : position]
        known = [delays[other] for other in before if patched[other] <= lines.began[series]]
        if (waited := wait_days(known)) is not None:
            trials.append(delay <= waited)
    recent = list(delays)[-_RECENT_SERIES:]
    superseded = [series for series in by_date if series != lines.series[-1]]
    # A patch from before the first ticket would seem to have fixed nothing.
    patches = [lines.members[series][1] for series in recent]
    brought = [
        ledger.brings(at)
        for at in patches
        if ledger and ledger.sees(at) and lines.releases[at].time > 0
    ]
    days = wait_days(list(delays.values()))
    kinds = ["major", "minor"][: len(lines.series[-1])]
    return Wait(
        days=days,
        series=len(recent),
        median_days=float(np.median([delays[series] for series in recent])) if recent else None,
        tried=len(trials),
        reached=sum(trials),
        never_patched=sum(series not in delays for series in superseded),
        superseded=len(superseded),
        first_patch_fixes=float(np.median([size(each) for each in brought])) if brought else None,
        first_patch_critical=sum(size(each & ledger.critical) for each in brought)
        if ledger and brought and knows_critical
        else None,
        renovate=_renovate(days, kinds) if days else None,
        dependabot=_dependabot(days, kinds) if days else None,
    )


def _renovate(days: int, kinds: list[str]) -> str:
    rule = {"matchPackageNames": ["PACKAGE"], "matchUpdateTypes": kinds}
    return json.dumps(rule | {"minimumReleaseAge": f"{days} days"})


def _dependabot(days: int, kinds: list[str]) -> str:
    waits = (f"semver-{kind}-days: {min(days, _DEPENDABOT_MOST_DAYS)}" for kind in kinds)
    return f'cooldown: {{ {", ".join(waits)}, include: ["PACKAGE"] }}'
