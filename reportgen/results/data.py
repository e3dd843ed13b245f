"""What was read, and what became of every row."""

import datetime as dt
from typing import Literal

from reportgen.results.base import Result
from reportgen.timeline import Unit


class DataSummary(Result):
    """The data that was read, and the faults in it."""

    kind: Literal["tickets", "counts", "intervals", "commits"]
    """commits: a clone alone. Its rows are the main line's commits, and its faults the fixes."""
    rows: int
    """Rows read: `counted` plus all of `excluded`."""
    counted: int
    excluded: dict[str, int]
    other_types: list[str]
    """The commonest types among the rows excluded as not a bug."""
    faults: int
    open: int | None
    """None for counts and intervals."""
    open_critical: int | None
    """None where the data does not show which severities are critical."""
    open_regressions: int | None
    """None where none is open, but the project has no habit of marking them."""
    restricted: int = 0
    """The faults that are counted but never named, as their tracker hides them or may."""
    first: dt.date | None
    """The first opening date, in UTC. None where the data has no dates or no faults."""
    last: dt.date | None
    until: dt.date | None
    """The last day that the data covers."""
    unit: Unit
    """Of every time, duration and rate in the report, unless a field's name says days."""
    start: dt.date | None
    """The date of time 0."""
    span: float
    port_declared: bool
    """Whether the manifest has a [portability] table."""
    file: str
    layout: str
    columns: dict[str, str]
    """The header that each role was read from."""

    @property
    def noun(self) -> str:
        """What readers call one of its faults. Data with no calendar is a test log."""
        if self.kind == "commits":
            return "fixed bug"
        return "failure" if self.kind == "intervals" or self.start is None else "bug"
