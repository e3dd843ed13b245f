"""Which older series have stopped getting patches, judged by the project's own backports."""

import math
from itertools import pairwise
from statistics import median

from reportgen.releases.catalogue import Catalogue
from reportgen.releases.scheme import Series

# The silence after which an older series has ended, whatever the project's habits.
_LEAST_PATIENCE_DAYS, _MOST_PATIENCE_DAYS = 60, 540
_HABIT_DAYS, _HABIT_SERIES = 3 * 365, 5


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
