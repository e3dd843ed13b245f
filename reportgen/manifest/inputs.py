"""The tables that say where the data is and how to read it."""

import datetime as dt
from typing import Literal

from reportgen.manifest.base import NonNegative, Positive, Table
from reportgen.timeline import Unit

Kind = Literal["tickets", "counts", "intervals"]


class Faults(Table):
    path: str
    """The data file, relative to the manifest."""
    kind: Kind | None = None
    """Detected from the columns when not given."""
    unit: Unit | None = None
    """Of lengths and gaps, and of every duration and rate in the manifest. Tickets use days."""
    start: dt.date | None = None
    """For counts and intervals: the date of time 0."""
    quiet: NonNegative = 0.0
    """For intervals: the time watched after the last failure."""


class Releases(Table):
    path: str | None = None
    """A release list with the columns version, date and, optionally, security."""
    every: Positive | None = None
    """The time between releases, where there is no list."""
