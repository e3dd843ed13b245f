"""Which releases a user should install: the dynamic programme of Okamura, Nakahara and Dohi."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reportgen.models.data import Flags, Floats, Indices

Policy = Literal["restart", "emergency"]


@dataclass(frozen=True)
class Schedule:
    """Release 0 is in use at times[0], release x comes at times[x], and use ends at times[-1]."""

    times: Floats
    faults: Floats  # expected in each release
    required: Flags  # releases that must be installed
    series: Indices | None = None  # of each release; None where all share one


@dataclass(frozen=True)
class Costs:
    """What failures and updates cost, and how often one fault fails."""

    failure_rate: float  # per fault and unit of time
    failure: float
    update: float
    emergency: float
    regression: float = 0.0  # on top of every update, planned or not
    series: float = 0.0  # on top of every update to another series


@dataclass(frozen=True)
class Plan:
    """Which releases to install, and the expected total cost."""

    cost: float
    taken: tuple[int, ...]  # the releases installed when no failure intervenes

    @property
    def first(self) -> int | None:
        return self.taken[0] if self.taken else None


def best_plan(schedule: Schedule, costs: Costs, policy: Policy = "restart") -> Plan:
    """The plan of least expected cost, by backward induction.

    Under `restart` a failure only costs; under `emergency` it also forces an update.
    """
    faults, lengths = schedule.faults, np.diff(schedule.times)
    exposure = costs.failure * costs.failure_rate
    onward = np.zeros(len(faults))  # the cost from the next release on, by release in use
    updates_from: dict[int, Flags] = {}
    for x in range(len(faults) - 1, 0, -1):
        extra = costs.regression + costs.series * _crosses(schedule, np.arange(x), x)
        update = costs.update + extra + exposure * lengths[x] * faults[x] + onward[x]
        if policy == "restart":
            stay = exposure * lengths[x] * faults[:x] + onward[:x]
        else:
            rate = np.maximum(costs.failure_rate * faults[:x], 1e-300)
            forced = -np.expm1(-rate * lengths[x])
            stay = (
                forced * (costs.emergency + extra + onward[x])
                + exposure * faults[x] * (lengths[x] - forced / rate)
                + (1 - forced) * onward[:x]
            )
        # Evenly spaced releases tie. Rounding must not decide those, so a tie means waiting.
        updates_from[x] = (update < stay - 1e-12 * np.abs(stay)) | schedule.required[x]
        onward = np.where(updates_from[x], update, stay)
    taken = [0]
    for x in range(1, len(faults)):
        if updates_from[x][taken[-1]]:
            taken.append(x)
    return Plan(float(exposure * lengths[0] * faults[0] + onward[0]), tuple(taken[1:]))


def cost_of(schedule: Schedule, costs: Costs, taken: tuple[int, ...]) -> float:
    """The expected cost of installing exactly these releases, under `restart`."""
    in_use = np.zeros(len(schedule.faults), int)
    in_use[list(taken)] = taken
    carried = np.diff(schedule.times) @ schedule.faults[np.maximum.accumulate(in_use)]
    path = np.array([0, *taken])
    moves = np.sum(_crosses(schedule, path[:-1], path[1:]))
    updating = len(taken) * (costs.update + costs.regression) + moves * costs.series
    return float(updating + costs.failure * costs.failure_rate * carried)


def best_gap(costs: Costs, fix_rate: float) -> float:
    """The best time between updates when faults are fixed at a steady rate."""
    loss = costs.failure * costs.failure_rate * fix_rate
    return math.sqrt(2 * (costs.update + costs.regression) / loss) if loss > 0 else math.inf


def same_first_step(schedule: Schedule, costs: Costs) -> tuple[float, float]:
    """The update costs, about the given one, at which the same release is installed first."""
    first = best_plan(schedule, costs).first

    def unchanged(update: float) -> bool:
        return best_plan(schedule, replace(costs, update=update)).first == first

    ceiling = _never_worth_it(schedule, costs)
    low = 0.0 if unchanged(0) else _edge(unchanged, costs.update, 0)
    return low, math.inf if unchanged(ceiling) else _edge(unchanged, costs.update, ceiling)


def break_even(schedule: Schedule, costs: Costs) -> float:
    """The update cost under which the first release on offer is worth installing."""

    def worth_it(update: float) -> bool:
        return best_plan(schedule, replace(costs, update=update)).first == 1

    ceiling = _never_worth_it(schedule, costs)
    if worth_it(ceiling):
        return math.inf
    return _edge(worth_it, 0, ceiling) if worth_it(0) else 0.0


def _crosses(schedule: Schedule, old: Indices, new: Indices | int) -> Flags:
    series = schedule.series
    return np.zeros(len(old), bool) if series is None else series[old] != series[new]


def _never_worth_it(schedule: Schedule, costs: Costs) -> float:
    """An update cost above all that updating could save."""
    most = np.ptp(schedule.times) * np.ptp(schedule.faults) * costs.failure * costs.failure_rate
    return 2 * float(most) + costs.update


def _edge(holds: Callable[[float], bool], inside: float, outside: float) -> float:
    """By bisection: a dearer update never brings the first one forward."""
    for _ in range(60):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
        if abs(outside - inside) < 1e-4 * middle:
            break
    return inside
