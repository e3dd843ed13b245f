"""How the fault rate of one part of a project has moved."""

from typing import Literal

from reportgen.results.base import Moment, Result


class Windows(Result):
    """The two stretches of time that are compared."""

    earlier_start: Moment
    recent_start: Moment
    end: Moment


class RateChange(Result):
    """One part's faults in the recent window against the earlier one."""

    earlier: int
    """Faults in the earlier window."""
    recent: int
    ratio: float | None
    """The recent rate over the earlier one; None where there were no earlier faults."""
    p_value: float | None
    """Allows for overdispersion and for the number of parts tested; None with too few faults."""
    direction: Literal["rising", "steady", "falling"]
