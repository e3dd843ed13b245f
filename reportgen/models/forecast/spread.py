"""How far the faults to come may lie from the central estimate.

The square root of the count is taken as Student's t about the root of the estimate μ, with
variance s²·(1 + h/e + μ·d²·(h/q)^0.7)/4. The three terms are Poisson noise, the error in a rate
learnt from a time e, and drift d in the rate; h is the time ahead and q the lead time.
The factor s comes from the method's past errors on the same history.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from reportgen.models.data import Floats

# Between a rate that returns to its mean (0) and a random walk (1).
_DRIFT_GROWTH = 0.7
# With no past errors, s is this; the belief counts for as much as this many of them.
_PRIOR_FACTOR = 1.2
_PRIOR_ERRORS = 0.75
_PRIOR_FREEDOM = 8.0
# One bulk import should widen the intervals, not swamp them for years.
_WORST_ERROR = 6.0
_POISSON = 0.5


@dataclass(frozen=True)
class Spread:
    """The predictive distribution about the central estimate."""

    lead: float
    drift: float
    factor: float = _PRIOR_FACTOR
    freedom: float = _PRIOR_FREEDOM

    def learnt(
        self, expected: Floats, actual: Floats, ahead: Floats, evidence: Floats, worth: Floats
    ) -> "Spread":
        """Rescaled to past forecasts, each of which is `worth` part of an independent one."""
        errors = root_error(expected, actual) / self._nominal(expected, ahead, evidence)
        # A normal law's standard deviation is √(π/2) times its mean absolute error.
        seen = np.sqrt(np.pi / 2) * np.minimum(errors, _WORST_ERROR) @ worth
        count = float(worth.sum())
        factor = float(seen + _PRIOR_FACTOR * _PRIOR_ERRORS) / (count + _PRIOR_ERRORS)
        return Spread(self.lead, self.drift, factor, _PRIOR_FREEDOM + count)

    def quantile(self, expected: Floats, ahead: Floats, evidence: float, level: float) -> Floats:
        # However regular the past, counts are given at least their Poisson noise.
        scale = np.maximum(self.factor * self._nominal(expected, ahead, evidence), _POISSON)
        return np.maximum(np.sqrt(expected) + stdtrit(self.freedom, level) * scale, 0) ** 2

    def _nominal(self, expected: Floats, ahead: Floats, evidence: Floats | float) -> Floats:
        drifted = expected * self.drift**2 * (ahead / self.lead) ** _DRIFT_GROWTH
        return _POISSON * np.sqrt(1 + ahead / evidence + drifted)


def root_error(expected: Floats, actual: Floats) -> Floats:
    """Error on Anscombe's scale, where Poisson noise is the same size for busy and quiet times."""
    return np.abs(np.sqrt(actual + 3 / 8) - np.sqrt(expected + 3 / 8))
