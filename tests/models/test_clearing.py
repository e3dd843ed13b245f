"""The clearing model against closed forms and simulated queues."""

import numpy as np
import pytest

from reportgen.models.clearing import PACE_SPREAD, OpenFaults, closing_hazard


def hazard_of(random, size=20_000):
    """Weibull lives of shape 0.7 and scale 30, watched from one random age to another."""
    lives, entered = 30 * random.weibull(0.7, size), random.choice([0.0, 10.0, 40.0], size)
    until, seen = entered + random.uniform(0, 900, size), lives > entered
    return closing_hazard(entered[seen], np.minimum(lives, until)[seen], (lives <= until)[seen])


def test_the_hazard_by_hand():
    left, closed = np.array([1.0, 2, 2, 3, 4]), np.array([True, True, True, False, True])
    hazard = closing_hazard(np.array([0, 0, 0, 0, 1.5]), left, closed)
    assert hazard.cumulative == pytest.approx(np.cumsum([0, 1 / 4, 2 / 4, 1]))


def test_late_entry_and_censoring_leave_the_hazard_unbiased():
    ages = np.array([0.0, 5, 50, 100])
    truth = ((ages + 30) / 30) ** 0.7 - (ages / 30) ** 0.7
    assert hazard_of(np.random.default_rng(0)).between(ages, 30) == pytest.approx(truth, rel=0.06)


@pytest.mark.parametrize("size", [1, 12, 500])
def test_the_ranges_are_those_of_a_simulation(size):
    random = np.random.default_rng(size)
    ages = random.uniform(0, 20, size)
    faults = OpenFaults.of(hazard_of(random), ages)
    needed = random.exponential(size=(4000, size)) / random.lognormal(0, PACE_SPREAD, (4000, 1))
    left = 30 * ((ages / 30) ** 0.7 + needed) ** (1 / 0.7) - ages
    still = (left > 30).sum(axis=1)
    truth = still.mean(), *np.quantile(still, [0.05, 0.95])
    assert faults.still_open(30) == pytest.approx(truth, rel=0.06, abs=1 if size > 1 else 0.03)
    cleared = np.quantile(left.max(axis=1), [0.05, 0.5, 0.95])
    for days, simulated in zip(faults.days_to_clear(365), cleared, strict=True):
        assert days == (None if simulated > 365 else pytest.approx(simulated, rel=0.15, abs=1))


def test_a_fault_older_than_any_that_closed_never_clears():
    hazard = closing_hazard(np.zeros(20), np.arange(1.0, 21), np.ones(20, bool))
    faults = OpenFaults.of(hazard, np.array([500.0]))
    assert (faults.still_open(90), faults.days_to_clear(365)) == ((1, 1, 1), [None] * 3)
