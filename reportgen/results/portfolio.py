"""portfolio.json: the few facts per project that the index, summary and command line show."""

import datetime as dt
from collections.abc import Iterable
from typing import Literal

from pydantic import ConfigDict, Field

from reportgen.errors import Notice
from reportgen.results.base import Result
from reportgen.results.dependencies import Coverage, DependencyRow, most_urgent_first
from reportgen.results.gates import GateResult
from reportgen.results.review import Decided
from reportgen.results.tickets import Ticket
from reportgen.results.verdict import WORST_FIRST, Verdict


class CardReview(Decided):
    """The first page's answer on releasing."""

    version: str | None
    """The release under review; None for whatever is unreleased."""
    headline: str
    text: str
    tickets: list[Ticket]


class CardChanges(Result):
    """What has changed since the baseline, in words."""

    baseline: str
    moved: str
    """How the verdict and the decision changed; empty if neither did."""
    text: str
    opened: list[Ticket]
    """The most severe few that may be named, as is `closed`."""
    closed: list[Ticket]


class Card(Result):
    """One project's row in the index."""

    slug: str
    name: str
    simulated: bool
    as_of: dt.date | None
    verdict: Verdict
    faults: int
    trend: str
    rates: list[float]
    forecast: str
    expected: float | None
    fix_time: str
    recent_median_days: float | None
    action: str
    upgrades: list[dt.date]
    gates: list[GateResult]
    warnings: list[Notice]
    portability: str = "–"
    review: CardReview | None = None
    """What maintainers should do; None where the data cannot say."""
    known: str | None = None
    """For a clone alone, which has no verdict: what is shown in its place."""
    changes: CardChanges | None = None

    @property
    def failed_gates(self) -> int:
        return sum(gate.outcome != "passed" for gate in self.gates)


class Failure(Result):
    """A project that could not be built."""

    slug: str
    error: str
    kept: list[str] = Field(default_factory=list)
    """The folders that hold its last good reports: its own, or those of a lock file's packages."""


class Portfolio(Result):
    """All projects of one build, worst first."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    schema_version: Literal[1] = Field(default=1, alias="schema")
    verdict: Verdict | None
    """The worst of them."""
    projects: list[Card]
    failed: list[Failure]
    dependencies: list[DependencyRow] = Field(default_factory=list)
    """Every entry of the lock files, most urgent first."""
    coverage: Coverage | None = None
    """None without a lock file."""

    @property
    def only(self) -> Card | None:
        """The one project, if an index would add nothing to its report."""
        alone = len(self.projects) == 1 and not (self.failed or self.dependencies)
        return self.projects[0] if alone else None

    @classmethod
    def of(
        cls, cards: list[Card], failed: list[Failure], rows: Iterable[DependencyRow] = ()
    ) -> "Portfolio":
        def urgency(card: Card) -> tuple[int, int, str]:
            return WORST_FIRST.index(card.verdict), -card.failed_gates, card.slug

        cards, rows = sorted(cards, key=urgency), most_urgent_first(rows)
        return cls(
            verdict=cards[0].verdict if cards else None,
            projects=cards,
            failed=sorted(failed, key=lambda failure: failure.slug),
            dependencies=rows,
            coverage=Coverage.of(rows) if rows else None,
        )
