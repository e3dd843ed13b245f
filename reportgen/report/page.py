"""A page's contents, complete before any template sees them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Literal, Self

from reportgen.report.charts.plot import Chart
from reportgen.results.tickets import Ticket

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
    code: str = ""  # a line to copy, set under it
    files: Mapping[str, str] = field(default_factory=dict)  # CSV files, with their labels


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
    replaces: "Figure | None" = None  # an earlier release's chart, whose CSV file is still written


@dataclass(frozen=True)
class Figures:
    """Charts, laid out two to a row."""

    kind: ClassVar[str] = "figures"
    figures: Sequence[Figure]


class Links(str):
    """A table cell whose parts may each lead somewhere."""

    parts: Sequence[tuple[str, str | None]]  # text and address

    def __new__(cls, parts: Sequence[tuple[str, str | None]]) -> Self:
        cell = super().__new__(cls, ", ".join(text for text, _ in parts))
        cell.parts = parts
        return cell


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
    narrow: bool = False  # only as wide as its cells need
    shown: "Table | None" = None  # what a page shows, where that is laid out unlike the CSV file
    csv_only: Mapping[str, Sequence[str]] = field(default_factory=dict)  # more columns, by header

    def as_csv(self) -> list[Sequence[str]]:
        """The header and rows of its CSV file."""
        more = self.csv_only.values()
        rows = ([*row, *cells] for row, *cells in zip(self.rows, *more, strict=True))
        return [[*self.header, *self.csv_only], *rows]


@dataclass(frozen=True)
class VersionTable(Table):
    """The table of releases. The site shows them all, with a picker, and the PDF a few."""

    kind: ClassVar[str] = "versions"
    printed: Table | None = None
    installed: str | None = None


Block = Text | Facts | Figures | Table


@dataclass(frozen=True)
class Section:
    """A question, its answer and its evidence."""

    id: str
    label: str  # in the navigation
    title: str
    answer: Answer | None
    blocks: Sequence[Block] = ()
    appendix: bool = False  # models and assumed costs, on which no decision should rest alone
    # How many blocks make page 2 of the PDF. The rest are printed with the evidence.
    summary_blocks: int = 0

    @property
    def figures(self) -> Iterator[Figure]:
        for block in self.blocks:
            if isinstance(block, Figures):
                yield from block.figures


@dataclass(frozen=True)
class Panel:
    """One subject on the first page."""

    target: str  # the section with its evidence
    question: str
    answer: Answer
    figure: Figure | None = None
    tickets: Sequence[Ticket] = ()
    tickets_of: str = ""  # what they are among
    # The answer's text once more, as a row of figures and what those leave unsaid.
    key_figures: Sequence[Fact] = ()
    remark: str = ""


def present(*candidates: Block | None) -> list[Block]:
    """Those of a section's blocks that it has."""
    return [block for block in candidates if block]


def by_columns(id: str, title: str, columns: Mapping[str, Sequence[str]], note: str = "") -> Table:
    """A table from each column's cells, by header."""
    return Table(id, title, list(columns), list(zip(*columns.values(), strict=True)), note)


def figures(*candidates: Figure | None) -> Figures:
    """A block of those candidates that have something to show."""
    return Figures([figure for figure in candidates if figure and figure.chart.has_data])


def sentences(*parts: str | None) -> str:
    """The parts that are not empty, joined by spaces."""
    return " ".join(filter(None, parts))
