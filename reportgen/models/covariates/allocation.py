"""Splits a budget between activities.

Every family finds more as β·x rises, and β·x is linear in effort. So this is a fractional
knapsack: start from the least of each activity, and fill the best value for money first.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reportgen.models.data import Floats
from reportgen.models.roots import root


@dataclass(frozen=True, eq=False)
class Choices:
    """For each activity: what a unit adds to β·x, what it costs, and the amounts to stay within."""

    gains: Floats
    costs: Floats
    least: Floats
    most: Floats

    def cost(self, amounts: Floats) -> float:
        return float(self.costs @ amounts)

    @property
    def fullest(self) -> Floats:
        """The amounts past which no money helps."""
        return np.where(self.gains > 0, self.most, self.least)


def best_split(choices: Choices, budget: float) -> Floats:
    """The amounts that find the most. A budget too small for the least of each scales them down."""
    floor = choices.cost(choices.least)
    if budget < floor:
        return choices.least * budget / floor
    amounts, left = choices.least.copy(), budget - floor
    for activity in np.argsort(-choices.gains / choices.costs, kind="stable"):
        room = choices.fullest[activity] - amounts[activity]
        spent = min(left, room * choices.costs[activity])
        amounts[activity] += spent / choices.costs[activity]
        left -= spent
    return amounts


def cheapest_split(
    choices: Choices, finds: Callable[[Floats], float], target: float
) -> Floats | None:
    """The cheapest amounts that are expected to find `target`. None if even the most will not."""
    if finds(choices.least) >= target:
        return choices.least
    low, high = choices.cost(choices.least), choices.cost(choices.fullest)

    def surplus(budget: float) -> float:
        return finds(best_split(choices, budget)) - target

    if surplus(high) < 0:
        return None
    return best_split(choices, root(surplus, low, high, high * 1e-12))
