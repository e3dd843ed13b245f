"""A table in a web page, which is what Jira's "Excel" and HTML exports are."""

import dataclasses
import re
from collections.abc import Iterator
from html.parser import HTMLParser
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

from reportgen.errors import InputError
from reportgen.sources import limits
from reportgen.sources.formats.rows import Row, find_header, tabulate
from reportgen.sources.formats.table import Page, RawTable, WantedColumns

_BLOCK = 1 << 20
_BREAKS = frozenset({"br", "p", "div", "li", "tr", "td", "th"})
_SHOWN = re.compile(r"Displaying (?:[\d,]+ of )?(\d[\d,]{0,11}) issues")


def read_html(path: Path, file: TextIO, wanted: WantedColumns) -> RawTable:
    """Read the table whose headers are best recognised."""
    parser = _Tables()
    rows = parser.rows(path, file)
    top = list(islice(rows, limits.HEADER_ROWS))
    index, score = find_header([row for _, row in top], wanted)
    if not top or (not score and len(top[index][1]) < 2):
        remedy = "Export the data again, and check that you are signed in."
        raise InputError(path, "it is a web page with no table of data", remedy)
    chosen, header = top[index]

    def under_the_header() -> Iterator[Row]:
        number = chosen
        for table, row in chain(top, rows):
            if table > number and row == header:  # the table goes on in another
                number = table
            if table == number:
                yield row

    table = tabulate(path, "HTML", under_the_header(), wanted)
    shown = _SHOWN.search(" ".join(cell for _, row in top[:index] for cell in row))
    total = int(shown[1].replace(",", "")) if shown else 0
    return dataclasses.replace(
        table,
        tracker="Jira" if parser.is_jira else "",
        pages=[Page(len(table), total)] if total > len(table) else (),
    )


class _Tables(HTMLParser):
    """Rows, each with the number of its table. A table within a cell is that cell's text."""

    def __init__(self) -> None:
        super().__init__()
        self.is_jira = False
        self._table = self._depth = 0
        self._finished: list[tuple[int, Row]] = []
        self._row: Row = []
        self._cell: list[str] | None = None
        self._span = 1

    def rows(self, path: Path, file: TextIO) -> Iterator[tuple[int, Row]]:
        pending = 0
        while block := file.read(_BLOCK):
            try:
                self.feed(block)
            except AssertionError:  # html.parser's word for a malformed declaration
                raise InputError(path, "the HTML is damaged", "Export the file again.") from None
            pending = 0 if self._finished else pending + len(block)
            if pending > limits.MAX_LINE_CHARACTERS:
                cause = f"a row is longer than {limits.MAX_LINE_CHARACTERS:,} characters"
                raise InputError(path, cause, "Export again without descriptions and comments.")
            yield from self._finished
            self._finished = []
        if self._depth:
            raise InputError(path, "the HTML is cut off within a table", "Export the file again.")

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            if ("id", "issuetable") in attrs:  # even inside a table that lays out the page
                self._end_row()
                self.is_jira, self._depth = True, 0
            self._table += self._depth == 0
            self._depth += 1
        elif self._depth == 1 and tag == "tr":
            self._end_row()
        elif self._depth == 1 and tag in ("td", "th"):
            self._end_cell()
            span = dict(attrs).get("colspan") or ""
            self._cell, self._span = [], int(span) if re.fullmatch("[0-9]{1,2}", span) else 1
        elif tag in _BREAKS:
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if self._depth == 1 and tag in ("tr", "table"):
            self._end_row()
        elif self._depth == 1 and tag in ("td", "th"):
            self._end_cell()
        if tag == "table" and self._depth:
            self._depth -= 1

    def handle_data(self, data: str) -> None:
        if self._cell is not None and not self.cdata_elem:
            self._cell.append(data)

    def _end_cell(self) -> None:
        if self._cell is not None and len(self._row) <= limits.MAX_COLUMNS:
            self._row += [" ".join("".join(self._cell).split()), *[""] * (self._span - 1)]
        self._cell = None

    def _end_row(self) -> None:
        self._end_cell()
        if self._row:
            self._finished.append((self._table, self._row))
        self._row = []
