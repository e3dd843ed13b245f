"""What a decision needs from a forecast."""

from typing import Protocol

from reportgen.models.data import Floats


class Outlook(Protocol):
    """Faults to come, cumulative from the end of the data. `ahead` is zero or more."""

    def expected(self, ahead: Floats) -> Floats:
        """The central estimate at each time ahead."""

    def quantile(self, ahead: Floats, level: float) -> Floats:
        """The predictive quantile at each time ahead."""
