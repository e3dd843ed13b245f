"""Changes in how a tracker is kept that would pass for a change in the number of faults."""

import datetime as dt

import numpy as np

from reportgen.errors import Notice
from reportgen.models.data import Floats
from reportgen.models.trend.transfer import Transfer, find_transfer
from reportgen.results.reliability import RecentTrend
from reportgen.sources.history import History, Tickets

_BLOCKS = 24
_SHORTEST_DAYS = 48
# Setting bad news aside takes more than a change of share: the pool must clearly have shrunk.
_CLEAR = 2.0
# A tracker is deserted when it drops to this share of its traffic, or at a stroke to the next.
_DWINDLED, _CLIFF = 0.25, 0.15
_CLIFF_DAYS, _LEAST_QUIET_DAYS = 182, 42
_FEWEST_EXPECTED = 25


def notices(history: History, recent: RecentTrend) -> list[Notice]:
    """Warnings of such changes within the stretch that the trend was read from."""
    tickets, start, end = history.faults, recent.since.time, history.openings_span
    if not isinstance(tickets, Tickets) or end - start < _SHORTEST_DAYS:
        return []
    opened = tickets.frame["opened"].to_numpy()[~tickets.frame["imported"].to_numpy()]
    intake, edges = tickets.intake, np.linspace(start, end, _BLOCKS + 1)
    faults, unclassified, others, dismissed = (
        np.histogram(times, edges)[0].astype(float)
        for times in (opened, intake.unclassified, intake.other_kinds, intake.dismissed)
    )
    found = []
    if _matters(moved := find_transfer(faults, unclassified, others), recent) and moved:
        found.append(_labelling(moved, history.timeline.date_at(edges[moved.block])))
    if _matters(moved := find_transfer(faults, dismissed, np.zeros(_BLOCKS)), recent) and moved:
        found.append(_dismissals(moved, history.timeline.date_at(edges[moved.block])))
    not_bugs = np.r_[intake.unclassified, intake.other_kinds]
    every = np.r_[opened, intake.dismissed, not_bugs]
    left = _cliff(every, start, end) or _dwindled(opened, not_bugs, recent, end)
    if left is not None:
        message = (
            f"New tickets all but stopped around {history.timeline.date_at(left)}. The "
            "project may have moved to another tracker, or fallen out of use, so the fall in "
            "reports is not counted as improvement. If neither is so, set complete_export = true."
        )
        found.append(Notice("tracker-deserted", message))
    return found


def _matters(moved: Transfer | None, recent: RecentTrend) -> bool:
    """A pool that grows can hide faults. One that shrinks can only make them seem to rise."""
    if moved is None:
        return False
    return moved.into_pool or (recent.direction == "decay" and moved.clarity >= _CLEAR)


def _labelling(moved: Transfer, day: dt.date | None) -> Notice:
    shares = (
        f"Of the tickets opened since {day}, {1 - moved.share_after:.0%} are classified as a bug "
        f"or another kind, against {1 - moved.share_before:.0%} before."
    )
    if moved.into_pool:
        message = (
            f"{shares} Bugs may be going uncounted, so good news is withheld. Label the rest, or "
            "name a new label under [faults] labels."
        )
        return Notice("labelling-fell", message)
    message = f"{shares} The rise in bugs is therefore withheld. Set [faults] since to that day."
    return Notice("labelling-rose", message)


def _dismissals(moved: Transfer, day: dt.date | None) -> Notice:
    shares = (
        f"Of the bugs opened since {day}, {moved.share_after:.0%} were closed as duplicate or "
        f"invalid, against {moved.share_before:.0%} before. Those are not counted, so"
    )
    remedy = "To count them, set [faults] exclude_resolutions = []."
    if moved.into_pool:
        return Notice("dismissals-rose", f"{shares} good news on reports is withheld. {remedy}")
    return Notice("dismissals-fell", f"{shares} the rise in reports is withheld. {remedy}")


def _cliff(opened: Floats, start: float, end: float) -> float | None:
    """When traffic dropped at a stroke and stayed down, if it did."""
    opened = np.sort(opened[opened < end])
    times = np.arange(end - _LEAST_QUIET_DAYS, max(start, _LEAST_QUIET_DAYS), -7.0)

    def rate(first: Floats, last: Floats) -> Floats:
        first, last = np.maximum(first, 0), np.minimum(last, end)
        return (np.searchsorted(opened, last) - np.searchsorted(opened, first)) / (last - first)

    # The lower of two spans, so that neither a burst nor a steep decline makes a cliff.
    before = np.minimum(rate(times - _CLIFF_DAYS, times), rate(times - _CLIFF_DAYS / 3, times))
    after = np.maximum(rate(times, times + _CLIFF_DAYS / 3), rate(times, np.full(len(times), end)))
    fell = (after <= _CLIFF * before) & (before * (end - times) >= _FEWEST_EXPECTED)
    return float(times[np.argmax((before - after) * fell)]) if fell.any() else None


def _dwindled(faults: Floats, not_bugs: Floats, recent: RecentTrend, end: float) -> float | None:
    """When the later stretch began, if the other tickets have died away with the bugs."""
    split = recent.step.time if recent.step else (recent.since.time + end) / 2

    def fell(times: Floats, start: float) -> bool:
        before, after = np.histogram(times, [start, split, end])[0]
        expected = before * (end - split) / (split - start)
        return bool(expected >= _FEWEST_EXPECTED and after <= _DWINDLED * expected)

    both = (fell(faults, start) and fell(not_bugs, start) for start in (recent.since.time, 0))
    return split if recent.direction == "growth" and any(both) else None
