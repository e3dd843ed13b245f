import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import integrate

from reportgen.models.upgrade import (
    Costs,
    Schedule,
    best_gap,
    best_plan,
    break_even,
    cost_of,
    same_first_step,
)


@st.composite
def problems(draw, most=6):
    releases = draw(st.integers(1, most))

    def numbers(low, high):
        return np.array(
            draw(st.lists(st.floats(low, high), min_size=releases + 1, max_size=releases + 1))
        )

    required = np.r_[False, numbers(0, 1)[1:] > 0.85]
    schedule = Schedule(
        np.r_[0, np.cumsum(numbers(0.1, 3))], np.cumsum(numbers(0.01, 9))[::-1], required
    )
    update, emergency, regression = (draw(st.floats(0.01, 6)) for _ in range(3))
    return schedule, Costs(draw(st.floats(0.01, 0.5)), 1.3, update, emergency, regression / 6)


def by_hand(schedule, costs, taken):
    total, running = 0.0, 0
    for release, length in enumerate(np.diff(schedule.times)):
        if release in taken:
            total, running = total + costs.update + costs.regression, release
        total += costs.failure * costs.failure_rate * length * schedule.faults[running]
    return total


@given(problems())
def test_restart_plan_is_the_best_of_all_plans(problem):
    schedule, costs = problem
    releases, required = range(1, len(schedule.faults)), set(np.flatnonzero(schedule.required))
    plans = [p for size in range(len(releases) + 1) for p in itertools.combinations(releases, size)]
    least = min(by_hand(schedule, costs, plan) for plan in plans if required <= set(plan))
    plan = best_plan(schedule, costs)
    assert required <= set(plan.taken)
    assert (plan.cost, cost_of(schedule, costs, plan.taken)) == pytest.approx((least, least))


@given(problems(most=3))
def test_emergency_plan_is_the_best_of_all_rules(problem):
    schedule, costs = problem
    lengths, faults, exposure = (
        np.diff(schedule.times),
        schedule.faults,
        costs.failure * costs.failure_rate,
    )
    states = [(x, y) for x in range(1, len(faults)) for y in range(x)]

    def after_first_failure(x, y):
        rate = costs.failure_rate * faults[y]
        return integrate.quad(
            lambda t: rate * math.exp(-rate * t) * exposure * faults[x] * (lengths[x] - t),
            0,
            lengths[x],
        )[0]

    later = {state: after_first_failure(*state) for state in states}

    def cost(rule, x, y):
        if x == len(faults):
            return 0.0
        if rule[x, y] or schedule.required[x]:
            return (
                costs.update
                + costs.regression
                + exposure * lengths[x] * faults[x]
                + cost(rule, x + 1, x)
            )
        spared = math.exp(-costs.failure_rate * faults[y] * lengths[x])
        forced = costs.emergency + costs.regression + cost(rule, x + 1, x)
        return later[x, y] + (1 - spared) * forced + spared * cost(rule, x + 1, y)

    rules = (
        dict(zip(states, r, strict=True)) for r in itertools.product([0, 1], repeat=len(states))
    )
    least = exposure * lengths[0] * faults[0] + min(cost(rule, 1, 0) for rule in rules)
    assert best_plan(schedule, costs, "emergency").cost == pytest.approx(least)


@given(problems(), st.floats(1, 1e4))
def test_restart_plan_does_not_depend_on_the_unknown_level(problem, extra):
    schedule, costs = problem
    raised = best_plan(replace(schedule, faults=schedule.faults + extra), costs)
    assert cost_of(schedule, costs, raised.taken) == pytest.approx(best_plan(schedule, costs).cost)


TIED = Schedule(np.arange(6.0), np.arange(5.0, 0, -1), np.zeros(5, bool))


@given(problems())
@example((TIED, Costs(0.298828125, 1.3, 1.0, 1.0, 1 / 6)))
def test_the_first_step_holds_inside_its_range_and_changes_outside(problem):
    schedule, costs = problem

    def first(update):
        return best_plan(schedule, replace(costs, update=update)).first

    low, high = same_first_step(schedule, costs)
    assert {first(cost) for cost in np.linspace(low, min(high, 1e3), 9)} == {first(costs.update)}
    assert low == 0 or first(low * 0.99) != first(low)
    assert high == math.inf or first(high * 1.01) != first(high)
    even = break_even(schedule, costs)
    if 0 < even < math.inf:
        assert first(even * 0.99) == 1 != first(even * 1.01)


def test_with_steady_fixes_the_gap_is_the_square_root_rule():
    times, costs = np.arange(1001.0), Costs(0.001, 1, 5, 7)
    plan = best_plan(Schedule(times, 4 * (1000 - times[:-1]), np.zeros(1000, bool)), costs)
    assert best_gap(costs, fix_rate=4) == pytest.approx(50)
    assert set(np.diff(plan.taken)) == {50}
