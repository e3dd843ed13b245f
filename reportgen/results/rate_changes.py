"""How the fault rate of one part of a project has moved."""

from typing import Literal

from reportgen.results.base import Moment, Result

Direction = Literal["rising", "steady", "falling"]


class Windows(Result):
    """The two stretches of time that are compared."""

    earlier_start: Moment
    recent_start: Moment
    end: Moment


class RateChange(Result):
    """One part's faults in the recent window against the earlier one, and its trend."""

    earlier: int
    """Faults in the earlier window, less those of a bulk import."""
    recent: int
    ratio: float | None
    """The recent rate over the earlier one; None where there were no earlier faults."""
    p_value: float | None
    """Allows for overdispersion and for the number of parts tested; None with too few faults."""
    direction: Direction
    since: Moment | None = None
    """Where the windows show no change but a longer stretch does, the start of that stretch."""
    withheld: bool = False
    """A data warning could explain the trend. `direction` is then steady, and says nothing."""

    @property
    def trend(self) -> Direction | None:
        """`direction`, or None where it is withheld or there were too few faults to test."""
        return None if self.withheld or self.p_value is None else self.direction
