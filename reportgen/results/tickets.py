"""Single tickets: the few that a page names, and the whole lists that go in CSV files."""

from collections.abc import Sequence
from dataclasses import dataclass

from reportgen.results.base import Result


class Ticket(Result):
    """A ticket that the report names."""

    id: str
    """Empty where the data has no ids, or the ticket is restricted."""
    severity: str
    critical: bool
    age_days: float
    """From its opening to the report's date."""
    link: str | None
    title: str | None
    """Only with `show_titles`."""
    restricted: bool = False
    """The tracker hides it, or may, so it has no id, link or title here."""


@dataclass(frozen=True)
class TicketList:
    """The rows of one CSV file. They can be many, so they are no part of report.json."""

    id: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
