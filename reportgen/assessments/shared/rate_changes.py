"""Whether each part of a project is getting more faults lately than before."""

from typing import Literal

import numpy as np

from reportgen.assessments.shared.series import moment
from reportgen.models.data import Counts, Floats
from reportgen.models.trend.rate_change import holm, rate_change_p_value
from reportgen.results.rate_changes import RateChange, Windows
from reportgen.sources.history import History

WINDOW_DAYS = 182
_LEVEL = 0.05
_LEAST_RATIO = 1.5
_LEAST_FAULTS = 8
# Each window is cut into this many blocks, whose scatter measures how bursty faults are.
_BLOCKS = 6
_MOST_PERIODS = 60

Pair = tuple[Counts, Counts]


def period_edges(history: History) -> Floats:
    """Equal periods over the tickets' openings, none shorter than a day."""
    span = history.openings_span
    return np.linspace(0, span, int(np.clip(span, 1, _MOST_PERIODS)) + 1)


def ticket_changes(history: History, openings: list[Floats]) -> tuple[Windows, list[RateChange]]:
    """For each part's opening times, the last half year against the one before."""
    end = history.openings_span
    window = min(WINDOW_DAYS, end / 2)
    edges = np.linspace(end - 2 * window, end, 2 * _BLOCKS + 1)
    lengths = np.diff(edges)[:_BLOCKS]
    counts = [np.histogram(times, edges)[0] for times in openings]
    pairs = [(Counts(lengths, row[:_BLOCKS]), Counts(lengths, row[_BLOCKS:])) for row in counts]
    return _windows(history, end - 2 * window, end - window, end), _changes(pairs)


def count_changes(
    history: History, lengths: Floats, counts: list[Floats]
) -> tuple[Windows | None, list[RateChange]]:
    """For each part's counts, the recent periods against as many before them."""
    periods, edges = len(lengths), np.r_[0.0, np.cumsum(lengths)]
    if periods < 2:
        return None, [
            RateChange(
                earlier=0, recent=int(row.sum()), ratio=None, p_value=None, direction="steady"
            )
            for row in counts
        ]
    unit_days = history.timeline.unit_days
    reach = WINDOW_DAYS / unit_days if unit_days else edges[-1] / 4
    size = min(max(int((edges[1:] > edges[-1] - reach).sum()), 3), periods // 2)
    earlier, recent = slice(periods - 2 * size, periods - size), slice(periods - size, periods)
    pairs = [
        (Counts(lengths[earlier], row[earlier]), Counts(lengths[recent], row[recent]))
        for row in counts
    ]
    return _windows(history, edges[earlier.start], edges[recent.start], edges[-1]), _changes(pairs)


def _windows(history: History, earlier: float, recent: float, end: float) -> Windows:
    return Windows(
        earlier_start=moment(history, earlier),
        recent_start=moment(history, recent),
        end=moment(history, end),
    )


def _changes(pairs: list[Pair]) -> list[RateChange]:
    tested = [at for at, (old, new) in enumerate(pairs) if old.total + new.total >= _LEAST_FAULTS]
    others = {at: [w for other in tested if other != at for w in pairs[other]] for at in tested}
    adjusted = holm(np.array([rate_change_p_value(*pairs[at], others[at]) for at in tested]))
    p_values = dict(zip(tested, adjusted.tolist(), strict=True))
    return [_change(*pair, p_values.get(at)) for at, pair in enumerate(pairs)]


def _change(earlier: Counts, recent: Counts, p_value: float | None) -> RateChange:
    before, after = earlier.total / earlier.span, recent.total / recent.span
    direction: Literal["rising", "steady", "falling"] = "steady"
    matters = max(before, after) >= _LEAST_RATIO * min(before, after)
    if p_value is not None and p_value < _LEVEL and matters:
        direction = "rising" if after > before else "falling"
    return RateChange(
        earlier=earlier.total,
        recent=recent.total,
        ratio=after / before if before else None,
        p_value=p_value,
        direction=direction,
    )
