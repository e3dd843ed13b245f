import numpy as np
import pytest
from scipy.optimize import approx_fprime

from reportgen.models.network import Perceptron, train

TIME = np.linspace(0.02, 1, 50)[:, None]
INPUTS = np.hstack([TIME, TIME**2])
TARGETS = np.hstack([TIME, 0.5 * TIME**2, 0.05 * np.sqrt(TIME)])


def test_back_propagation_equals_numerical_slopes():
    def network(weights):
        return Perceptron(weights[:12].reshape(3, 4), weights[12:].reshape(5, 3), gain=1.7)

    def error(weights):
        return ((network(weights).outputs(INPUTS) - TARGETS) ** 2).sum() / 2

    weights = np.random.default_rng(0).normal(size=27)
    slopes = np.concatenate([part.ravel() for part in network(weights).gradients(INPUTS, TARGETS)])
    assert slopes == pytest.approx(approx_fprime(weights, error), abs=1e-5)


@pytest.mark.parametrize("gain", [0.1, 1, 10])
def test_training_reproduces_the_targets(gain):
    assert train(INPUTS, TARGETS, gain).outputs(INPUTS) == pytest.approx(TARGETS, abs=0.06)


def test_training_repeats_exactly():
    assert (train(INPUTS, TARGETS).second == train(INPUTS, TARGETS).second).all()
