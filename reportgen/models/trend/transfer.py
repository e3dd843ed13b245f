"""Whether reports moved between two classes of ticket, as when people stop labelling bugs."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from reportgen.models.data import Floats

_LEVEL = 0.01  # over all places tried
# The pool's gain must be this share of the faults' rate, and this share of their change.
_OF_RATE, _OF_CHANGE = 0.25, 0.4
# And over the whole stretch it must come to this share of the faults, and this many.
_OF_ALL, _FEWEST = 0.05, 10
_FEWEST_CONTROLS = 30


@dataclass(frozen=True)
class Transfer:
    """A lasting change in the pool, large enough to pass for a change in the faults."""

    block: int  # the first block after the change
    into_pool: bool
    share_before: float  # of all tickets, in the pool
    share_after: float
    clarity: float  # the t statistic of the pool's own change in rate


def find_transfer(faults: Floats, pool: Floats, controls: Floats) -> Transfer | None:
    """The clearest change in the pool's share of tickets, from counts in equal blocks of time.

    Fewer faults alone raise that share too, so the pool itself must also have moved: against
    its earlier rate, and against `controls`, tickets of other kinds that follow the traffic.
    """
    totals = faults + pool + controls
    places = range(1, len(totals))
    statistics = [_share_statistic(pool, totals, place) for place in places]
    best = int(np.abs(statistics).argmax())
    if 2 * len(places) * stdtr(len(totals) - 2, -abs(statistics[best])) >= _LEVEL:
        return None
    place, sign = places[best], np.sign(statistics[best])

    def rates(counts: Floats) -> tuple[float, float]:
        return float(counts[:place].mean()), float(counts[place:].mean())

    (old, new), (pool_old, pool_new), (other_old, other_new) = map(rates, (faults, pool, controls))
    growths = [1.0, other_new / other_old] if controls[:place].sum() >= _FEWEST_CONTROLS else [1.0]
    gain = min(sign * (pool_new - pool_old * growth) for growth in growths)
    moved = gain * min(place, len(totals) - place)
    if gain < max(_OF_RATE * max(old, new), _OF_CHANGE * sign * (old - new)):
        return None
    if moved < max(_OF_ALL * max(old, new) * len(totals), _FEWEST):
        return None
    scatter = (place * pool[:place].var() + (len(pool) - place) * pool[place:].var()) / len(pool)
    error = np.sqrt(max(scatter, pool.mean()) * (1 / place + 1 / (len(pool) - place)))
    total_old, total_new = rates(totals)
    return Transfer(place, sign > 0, pool_old / total_old, pool_new / total_new, gain / error)


def _share_statistic(part: Floats, totals: Floats, place: int) -> float:
    """The quasi-binomial t statistic for a change at `place` in the part's share."""
    sides = slice(place), slice(place, None)
    sizes = np.array([totals[side].sum() for side in sides])
    overall = part.sum() / max(totals.sum(), 1)
    if not sizes.all() or overall in (0, 1):
        return 0.0
    shares = np.array([part[side].sum() for side in sides]) / sizes
    expected = totals * np.repeat(shares, [place, len(totals) - place])
    variance = overall * (1 - overall)
    pearson = ((part - expected) ** 2 / (np.maximum(totals, 1) * variance)).sum()
    dispersion = max(pearson / (len(totals) - 2), 1.0)
    return float((shares[1] - shares[0]) / np.sqrt(dispersion * variance * (1 / sizes).sum()))
