"""The one rule for whether reports are rising in a part of a project: a component or a platform.

The last half year is compared with the one before. Where that shows no change, the verdict's trend
test is run on the part, since a gradual rise need not show between two neighbouring windows.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from reportgen.assessments.shared.series import counted, moment, recent_stretch
from reportgen.assessments.verdict import is_withheld
from reportgen.models.data import Counts, Flags, Floats
from reportgen.models.trend.laplace import LEVEL, trend_test
from reportgen.models.trend.rate_change import holm, rate_change_p_value
from reportgen.results.rate_changes import Direction, RateChange, Windows
from reportgen.results.verdict import Trust
from reportgen.sources.history import History, Tickets

_WINDOW_DAYS = 182
_LEAST_RATIO = 1.5
_LEAST_FAULTS = 8
# Each window is cut into this many blocks, whose scatter measures how bursty faults are.
_BLOCKS = 6
_MOST_PERIODS = 60
_SLOPES: dict[str, Direction] = {"decay": "rising", "growth": "falling"}


@dataclass(frozen=True, eq=False)
class _Part:
    """One part's faults in the two windows, and in the verdict's stretch."""

    earlier: Counts
    recent: Counts
    stretch: Counts


def period_edges(history: History) -> Floats:
    """Equal periods over the tickets' openings, none shorter than a day."""
    span = history.openings_span
    return np.linspace(0, span, int(np.clip(span, 1, _MOST_PERIODS)) + 1)


def ticket_changes(
    history: History, tickets: Tickets, groups: Iterable[Flags], trust: Trust
) -> tuple[Windows, list[RateChange]]:
    """The windows, and the trend in each group of tickets. Bulk imports are left out."""
    end = history.openings_span
    window = min(_WINDOW_DAYS, end / 2)
    edges = np.linspace(end - 2 * window, end, 2 * _BLOCKS + 1)
    lengths = np.diff(edges)[:_BLOCKS]
    opened, imported = tickets.frame["opened"].to_numpy(), tickets.frame["imported"].to_numpy()
    parts = []
    for members in groups:
        times = opened[members & ~imported]
        earlier, recent = np.split(np.histogram(times, edges)[0], 2)
        stretch = recent_stretch(history, counted(history, times))
        parts.append(_Part(Counts(lengths, earlier), Counts(lengths, recent), stretch))
    windows = _windows(history, end - 2 * window, end - window, end)
    return windows, _changes(history, parts, end, trust)


def count_changes(
    history: History, lengths: Floats, counts: list[Floats], trust: Trust
) -> tuple[Windows | None, list[RateChange]]:
    """The same from each part's counts, with windows of whole periods; None for one period."""
    periods, edges = len(lengths), np.r_[0.0, np.cumsum(lengths)]
    if periods < 2:
        return None, [
            RateChange(
                earlier=0, recent=int(row.sum()), ratio=None, p_value=None, direction="steady"
            )
            for row in counts
        ]
    unit_days, end = history.timeline.unit_days, edges[-1]
    reach = _WINDOW_DAYS / unit_days if unit_days else end / 4
    size = min(max(int((edges[1:] > end - reach).sum()), 3), periods // 2)
    earlier, recent = slice(periods - 2 * size, periods - size), slice(periods - size, periods)
    parts = [
        _Part(
            Counts(lengths[earlier], row[earlier]),
            Counts(lengths[recent], row[recent]),
            recent_stretch(history, Counts(lengths, row)),
        )
        for row in counts
    ]
    windows = _windows(history, edges[earlier.start], edges[recent.start], end)
    return windows, _changes(history, parts, end, trust)


def _windows(history: History, earlier: float, recent: float, end: float) -> Windows:
    return Windows(
        earlier_start=moment(history, earlier),
        recent_start=moment(history, recent),
        end=moment(history, end),
    )


def _changes(history: History, parts: list[_Part], end: float, trust: Trust) -> list[RateChange]:
    busy = [part for part in parts if part.earlier.total + part.recent.total >= _LEAST_FAULTS]
    between_windows = _adjusted({part: _windows_p_value(part, busy) for part in busy})
    trends = {part: trend_test(part.stretch) for part in parts}
    over_stretch = _adjusted({part: test.p_value for part, test in trends.items() if test.testable})
    changes = []
    for part in parts:
        before, after = (window.total / window.span for window in (part.earlier, part.recent))
        p_value, since = between_windows.get(part), None
        direction = _direction(before, after, p_value)
        longer = _direction(*trends[part].rates(part.stretch), over_stretch.get(part))
        # The rates of a hump's two halves can point against its slope.
        if direction == "steady" and longer == _SLOPES.get(trends[part].direction):
            direction, p_value = longer, over_stretch[part]
            since = moment(history, max(end - part.stretch.span, 0))
        withheld = is_withheld(trust, direction == "rising")
        changes.append(
            RateChange(
                earlier=part.earlier.total,
                recent=part.recent.total,
                ratio=after / before if before else None,
                p_value=over_stretch.get(part) if p_value is None else p_value,
                direction="steady" if withheld else direction,
                since=None if withheld else since,
                withheld=withheld,
            )
        )
    return changes


def _windows_p_value(part: _Part, among: list[_Part]) -> float:
    others = [
        window for each in among if each is not part for window in (each.earlier, each.recent)
    ]
    return rate_change_p_value(part.earlier, part.recent, others)


def _adjusted(p_values: dict[_Part, float]) -> dict[_Part, float]:
    return dict(zip(p_values, holm(np.array(list(p_values.values()))).tolist(), strict=True))


def _direction(before: float, after: float, p_value: float | None) -> Direction:
    """A change must be significant, and large enough to matter."""
    if (
        p_value is None
        or p_value >= LEVEL
        or max(before, after) < _LEAST_RATIO * min(before, after)
    ):
        return "steady"
    return "rising" if after > before else "falling"
