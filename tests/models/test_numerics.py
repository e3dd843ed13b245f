"""The root finder and the optimiser, against SciPy and known answers."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from reportgen.models.optimise import maximise, root

RISING = (
    lambda x: x,
    lambda x: x**3,
    math.expm1,
    lambda x: math.tanh(50 * x),
    lambda x: math.copysign(math.sqrt(abs(x)), x),
    lambda x: 1.0 if x > 0 else -1.0,
)


@given(st.sampled_from(RISING), st.floats(-5, 5), st.floats(0.01, 30), st.floats(0.01, 30))
def test_the_root_is_found_from_either_end(rising, zero, below, above):
    for ends in ((zero - below, zero + above), (zero + above, zero - below)):
        assert root(lambda x: rising(x - zero), *ends, 1e-9) == pytest.approx(zero, abs=2e-9)


def test_a_smooth_root_takes_about_as_many_steps_as_brents_method():
    asked = []
    found = root(lambda x: asked.append(x) or math.cos(x) - x, 0, 4)
    expected, brent = brentq(lambda x: math.cos(x) - x, 0, 4, xtol=1e-12, full_output=True)
    assert found == pytest.approx(expected, abs=2e-12)
    assert len(asked) <= brent.function_calls + 2


def test_a_root_at_an_end_is_returned_and_none_is_refused():
    assert root(lambda x: x - 2, 2, 5) == root(lambda x: x - 2, 0, 2) == 2
    with pytest.raises(ValueError, match="same sign"):
        root(math.exp, 0, 1)


@pytest.mark.parametrize("unknowns", [1, 2, 3])
def test_the_peak_of_a_narrow_tilted_ridge_is_reached(unknowns):
    random = np.random.default_rng(unknowns)
    peak = random.uniform(-1, 1, unknowns)
    axes = np.linalg.qr(random.normal(size=(unknowns, unknowns)))[0] * [1, 30, 300][:unknowns]

    def ridge(_, points):
        return -(((points - peak) @ axes) ** 2).sum(axis=-1)

    wide = np.full(unknowns, 9.0)
    points, _ = maximise(ridge, random.uniform(-3, 3, (4, unknowns)), -wide, wide)
    assert points == pytest.approx(np.tile(peak, (4, 1)), abs=1e-3)
