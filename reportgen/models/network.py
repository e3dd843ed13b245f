"""A three-layer sigmoid network, trained by back-propagation on squared error.

It gives component importance in Tamura, Hadatsuki, Yamada and Kimura's release-timing paper.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from reportgen.models.data import Floats

HIDDEN_UNITS = 8
_EPOCHS = 600


@dataclass(frozen=True, eq=False)
class Perceptron:
    """A perceptron with one hidden layer.

    f(x) = 1/(1 + e^(−gain·x)) in both layers. The last row of each matrix is its bias.
    """

    first: Floats
    second: Floats
    gain: float

    def outputs(self, inputs: Floats) -> Floats:
        return self._layer(self._layer(inputs, self.first), self.second)

    def gradients(self, inputs: Floats, targets: Floats) -> tuple[Floats, Floats]:
        """Of half the summed squared error, by `first` and by `second`."""
        hidden = self._layer(inputs, self.first)
        outputs = self._layer(hidden, self.second)
        at_output = (outputs - targets) * self.gain * outputs * (1 - outputs)
        at_hidden = at_output @ self.second[:-1].T * self.gain * hidden * (1 - hidden)
        return (
            np.vstack([inputs.T @ at_hidden, at_hidden.sum(axis=0)]),
            np.vstack([hidden.T @ at_output, at_output.sum(axis=0)]),
        )

    def _layer(self, inputs: Floats, weights: Floats) -> Floats:
        return expit(self.gain * (inputs @ weights[:-1] + weights[-1]))


def train(inputs: Floats, targets: Floats, gain: float = 1.0) -> Perceptron:
    """Train a network by back-propagation, with the Adam optimiser.

    One row per sample, all in [0, 1]. The same data always gives the same network.
    """
    random = np.random.default_rng(0)
    shapes = (inputs.shape[1] + 1, HIDDEN_UNITS), (HIDDEN_UNITS + 1, targets.shape[1])
    weights = [random.normal(0, 0.5 / gain, shape) for shape in shapes]
    # Starting at each target's mean spares small components a long slide down the sigmoid.
    means = np.clip(targets.mean(axis=0), 1e-3, 1 - 1e-3)
    weights[1][-1] = np.log(means / (1 - means)) / gain - weights[1][:-1].sum(axis=0) / 2
    network = Perceptron(weights[0], weights[1], gain)

    # Adam's steps: plain ones would need tens of thousands of epochs.
    first_moments, second_moments = ([np.zeros(shape) for shape in shapes] for _ in range(2))
    for epoch in range(1, _EPOCHS + 1):
        rate = 0.1 / gain * min(1.0, 4 * (1 - (epoch - 1) / _EPOCHS))
        step = rate * (1 - 0.99**epoch) ** 0.5 / (1 - 0.9**epoch)
        slopes = network.gradients(inputs, targets)
        for layer, slope, first, second in zip(
            weights, slopes, first_moments, second_moments, strict=True
        ):
            first += 0.1 * (slope - first)
            second += 0.01 * (slope**2 - second)
            layer -= step * first / (np.sqrt(second) + 1e-8)
    return network
