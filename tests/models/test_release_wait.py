from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.models.release import Efforts, FaultPath, Waits, break_even_fall

DAYS, WAITS = np.arange(600.0), np.arange(183.0)
EFFORTS = Efforts(fix=1, late_fix=3, daily=2)


def fading(total, life):
    return FaultPath(DAYS, total * -np.expm1(-DAYS / life))


def test_faults_that_run_out_give_the_classical_optimum():
    """Okumoto and Goel: test until the rate falls to m3/(m2 − m1)."""
    best = Waits.under(fading(400, 30), WAITS, 365).best(EFFORTS)
    assert best == round(30 * np.log(400 / 30 * (3 - 1) / 2))


@given(st.floats(0, 1e4), st.floats(1.01, 1e6), st.floats(0, 100))
def test_waiting_never_pays_at_a_steady_rate(rate, late_fix, daily):
    waits, efforts = (
        Waits.under(FaultPath(DAYS, rate * DAYS), WAITS, 365),
        Efforts(1, late_fix, daily),
    )
    assert waits.best(efforts) == 0
    assert waits.break_even_daily(efforts) is waits.break_even_late_fix(efforts) is None


@pytest.mark.parametrize(
    ("effort", "waits_below"), [("daily", True), ("fix", True), ("late_fix", False)]
)
def test_the_advice_turns_at_each_break_even(effort, waits_below):
    waits = Waits.under(fading(900, 200), WAITS, 365)
    limit = getattr(waits, f"break_even_{effort}")(EFFORTS)
    below, above = (waits.best(replace(EFFORTS, **{effort: limit * by})) for by in (0.999, 1.001))
    assert (below > 0, above > 0) == (waits_below, not waits_below)


def test_the_advice_turns_at_the_break_even_fall():
    fall = break_even_fall(10, EFFORTS)
    for by, waiting in ((0.98, False), (1.02, True)):
        life = -365 / np.log(1 - fall * by)
        assert (Waits.under(fading(10 * life, life), WAITS, 365).best(EFFORTS) > 0) == waiting
    assert break_even_fall(0.9, EFFORTS) is None


def test_both_scenarios_reach_the_total():
    level, drift = FaultPath(DAYS, 2 * DAYS).reaching(365, 365)
    assert (level.by(365), drift.by(365)) == pytest.approx((365, 365))
    assert (level.rate(0, 1), drift.rate(0, 1)) == pytest.approx((1, 2), rel=0.01)
