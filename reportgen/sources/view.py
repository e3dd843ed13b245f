"""What one kind of fault data shows on a date: the part of a `History` that differs by kind."""

import datetime as dt
from dataclasses import dataclass

from reportgen.errors import Notice
from reportgen.sources.history import Gaps, Periods, Tickets
from reportgen.timeline import Timeline


@dataclass(frozen=True)
class View:
    faults: Tickets | Periods | Gaps
    timeline: Timeline
    span: float
    openings_span: float
    as_of: dt.date | None
    data_until: dt.date | None
    counted: int
    excluded: dict[str, int]
    notices: list[Notice]
    other_types: tuple[str, ...] = ()
