"""Tickets split by a column, with the smallest groups pooled."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.models.data import Flags
from reportgen.results.base import OTHERS


@dataclass(frozen=True, eq=False)
class Groups:
    """Which tickets belong to each value of a column."""

    members: dict[str, Flags]  # largest first, the pool last
    total: int  # distinct names, before pooling
    pooled: int  # how many of them the pool holds
    named: Flags
    several: int


def split(column: pd.Series, limit: int) -> Groups:
    """Group the tickets by a column, into at most `limit` groups.

    `column` holds one name per ticket ("" for none), or a tuple of names.
    """
    codes, values = pd.factorize(column)
    sizes = np.bincount(codes, minlength=len(values))
    holds = [_names(value) for value in values]
    places: dict[str, list[int]] = {}
    for place, names in enumerate(holds):
        for name in names:
            places.setdefault(name, []).append(place)
    kept, pool = rank({name: int(sizes[at].sum()) for name, at in places.items()}, limit)

    def tickets_in(names: list[str]) -> Flags:
        chosen = np.zeros(len(values), bool)
        chosen[[place for name in names for place in places[name]]] = True
        return chosen[codes]

    members = {name: tickets_in([name]) for name in kept}
    if pool:
        members[OTHERS] = tickets_in(pool)
    counts = np.array([len(names) for names in holds], int)
    return Groups(members, len(places), len(pool), counts[codes] > 0, int(sizes[counts > 1].sum()))


def rank(sizes: dict[str, int], limit: int) -> tuple[list[str], list[str]]:
    """The names to show, largest first, and those to pool so that at most `limit` rows remain."""
    names = sorted(sizes, key=lambda name: (-sizes[name], name))
    if len(names) <= limit:
        return names, []
    kept = [name for name in names if name != OTHERS][: limit - 1]
    return kept, [name for name in names if name not in kept]


def matching(column: pd.Series, wanted: tuple[str, ...]) -> Flags:
    """The tickets that hold one of the `wanted` names, in any letter case."""
    codes, values = pd.factorize(column)
    folded = {name.strip().casefold() for name in wanted}
    hits = [any(name.casefold() in folded for name in _names(value)) for value in values]
    return np.array(hits, bool)[codes]


def _names(value: str | tuple[str, ...]) -> set[str]:
    return ({value} if isinstance(value, str) else set(value)) - {""}
