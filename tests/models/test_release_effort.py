import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.models.release import Efforts, FaultCurve, cycle_optimum, life_cycle_optimum

EFFORTS = Efforts(fix=1, late_fix=3, daily=2)


def test_reference_optimum():
    least = cycle_optimum(FaultCurve(30, 0.002), EFFORTS, previous=92, majors=6, new_share=0.1)
    assert least.case == "interior"
    assert (least.day, least.effort) == pytest.approx((113.79, 1016.26), abs=0.005)


@given(
    st.floats(0.05, 100),
    st.floats(1e-5, 0.1),
    st.floats(0, 30),
    st.integers(5, 400),
    st.integers(1, 30),
)
def test_no_day_takes_less_effort_than_the_optimum(initial, decay, daily, previous, majors):
    def found(day):
        return np.log(initial * decay * day + 1) / decay

    days = np.r_[np.linspace(0, previous + 20 * majors, 20_000), previous]
    penalty = np.where(days > previous, 0.9 * np.exp((days - previous) / majors), 0)
    efforts = found(days) + 3 * (found(previous) - found(days)) + daily * days + penalty
    least = cycle_optimum(FaultCurve(initial, decay), Efforts(1, 3, daily), previous, majors, 0.1)
    assert least.effort <= efforts.min() + 1e-6
    assert least.effort == pytest.approx(efforts.min(), rel=1e-3, abs=0.05)


@pytest.mark.parametrize(
    ("curve", "case", "day"),
    [
        (FaultCurve(0.5, 0.002), "at_start", 0),
        (FaultCurve(1.1, 0), "at_previous_cycle", 92),
        (FaultCurve(30, -1 / 3000, fitted_days=60), "pole", None),
        (FaultCurve(30, -1 / 3600, fitted_days=70), "pole", None),
    ],
)
def test_boundaries_and_the_pole(curve, case, day):
    least = cycle_optimum(curve, EFFORTS, 92, 6, 0.1)
    assert (least.case, least.day) == (case, day)
    assert (least.days <= curve.usable_days).all()


def test_a_distant_pole_leaves_an_optimum():
    assert cycle_optimum(FaultCurve(30, -1e-5, 60), EFFORTS, 92, 6, 0.1).case == "interior"


def test_the_life_cycle_optimum_is_where_a_day_saves_what_it_costs():
    curve = FaultCurve(30, 0.002)
    least = life_cycle_optimum(curve, EFFORTS, 1000)
    assert curve.intensity(least.day) == pytest.approx(2 / (3 - 1))
    assert least.day == pytest.approx(curve.day_of(1))
    assert life_cycle_optimum(curve, EFFORTS, 300).case == "at_limit"
    assert life_cycle_optimum(FaultCurve(30, -1e-4, 60), EFFORTS, 300).case == "pole"
