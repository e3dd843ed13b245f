"""A page's contents, complete before any template sees them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from reportgen.report.charts.plot import Chart

Tone = Literal["good", "neutral", "bad", "unknown"]


@dataclass(frozen=True)
class Answer:
    """A question's headline, the sentences under it, and whether it is good news."""

    headline: str
    text: str
    tone: Tone = "neutral"


@dataclass(frozen=True)
class Text:
    """A paragraph."""

    kind: ClassVar[str] = "text"
    text: str
    lead: str = ""  # a few bold words that open the paragraph


@dataclass(frozen=True)
class Fact:
    """One figure, with its label and a note."""

    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Facts:
    """A row of figures."""

    kind: ClassVar[str] = "facts"
    facts: Sequence[Fact]


@dataclass(frozen=True)
class Figure:
    """A chart under a title that states its finding."""

    id: str
    title: str  # the finding
    chart: Chart
    note: str = ""  # how to read it


@dataclass(frozen=True)
class Figures:
    """Charts, laid out two to a row."""

    kind: ClassVar[str] = "figures"
    figures: Sequence[Figure]


@dataclass(frozen=True)
class Table:
    """A table, with its own CSV file."""

    kind: ClassVar[str] = "table"
    id: str
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    most: int = 24  # rows shown; the CSV file has them all


Block = Text | Facts | Figures | Table


@dataclass(frozen=True)
class Section:
    """A question, its answer and its evidence."""

    id: str
    label: str  # in the navigation
    title: str
    answer: Answer | None
    blocks: Sequence[Block] = ()

    @property
    def figures(self) -> Iterator[Figure]:
        for block in self.blocks:
            if isinstance(block, Figures):
                yield from block.figures


def figures(*candidates: Figure | None) -> Figures:
    """A block of those candidates that have something to show."""
    return Figures([figure for figure in candidates if figure and figure.chart.has_data])


def sentences(*parts: str | None) -> str:
    """The parts that are not empty, joined by spaces."""
    return " ".join(filter(None, parts))
