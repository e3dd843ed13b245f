"""What a decision needs from a forecast."""

from typing import Protocol

from reportgen.models.data import Floats


class Outlook(Protocol):
    """Faults to come, cumulative from the end of the data. `ahead` is zero or more."""

    def expected(self, ahead: Floats) -> Floats: ...

    def quantile(self, ahead: Floats, level: float) -> Floats: ...
