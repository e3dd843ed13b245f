"""The columns of a file that may matter, as text, whatever the file's format."""

from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike, NDArray

from reportgen.errors import InputError, Notice
from reportgen.free_text import body_marks, title_marks
from reportgen.sources import limits
from reportgen.sources.vocabulary import roles_of, same_name
from reportgen.wording import one_line

Mask = NDArray[np.bool_]  # one flag per row
Condenser = Callable[[str], str]
BROWSE_LINK = "browse link"  # a column that the readers make: a Jira ticket's own page
# Ends each item of a cell that is a list: a JSON array, or a header that repeats.
ITEM_END = "\x1f"
_BATCH_ROWS = 1000  # small enough to stay in the processor's cache
_SELDOM_REPEATED = 0.8  # values for each row
_LONGEST_VALUE = 80
_PADDING = " \t\r\n\xa0\u3000\u202f\u2009\u200b\u200e\u200f\ufeff\x00\x1a"


@dataclass(frozen=True)
class Column:
    """A dictionary-encoded column, so that work on a million rows is work on a few values."""

    codes: NDArray[np.signedinteger[Any]]
    values: NDArray[np.object_]

    @classmethod
    def of(cls, cells: Sequence[Any] | NDArray[np.object_]) -> "Column":
        codes, values = pd.factorize(np.fromiter(cells, object, len(cells)))
        return cls(codes.astype(np.int32), values)

    @classmethod
    def blank(cls, rows: int) -> "Column":
        return cls(np.zeros(rows, np.int32), np.array([""], object))

    def map(self, convert: Callable[[Any], Any], dtype: DTypeLike = object) -> NDArray[Any]:
        """Each row's converted value, as an array."""
        return np.fromiter(map(convert, self.values), dtype, len(self.values))[self.codes]

    def where(self, test: Callable[[Any], object]) -> NDArray[np.bool_]:
        """The rows whose value passes `test`."""
        return self.map(lambda value: bool(test(value)), bool)

    def recode(self, convert: Callable[[Any], Any]) -> "Column":
        """The column with each value converted, and equal results merged."""
        converted = Column.of([convert(value) for value in self.values])
        return Column(converted.codes[self.codes], converted.values)

    def distinct(self) -> "Column":
        """The column with each value once: as read, a value comes again in every batch of rows."""
        merged = Column.of(self.values)
        return Column(merged.codes[self.codes], merged.values)

    def replaced(self, rows: Mask, other: "Column") -> "Column":
        """The column with the values of `other` in these rows."""
        codes = np.where(rows, other.codes + len(self.values), self.codes)
        present, codes = np.unique(codes, return_inverse=True)
        return Column(codes, np.concatenate([self.values, other.values])[present]).distinct()

    def holding(self, test: Callable[[str], object]) -> NDArray[np.bool_]:
        """In a column of lists: the rows with an item that passes."""
        remembered = cache(test)
        return self.where(lambda items: any(map(remembered, items)))

    def __getitem__(self, index: int | np.integer[Any]) -> Any:
        return self.values[self.codes[index]]


@dataclass(frozen=True)
class WantedColumns:
    """Which columns to keep: those known in one of `roles`, and those that the manifest names."""

    roles: frozenset[str]
    named: Mapping[str, str] = field(default_factory=dict)  # header, through `same_name` -> role
    titles: bool = False  # whether to keep their text
    unknown: bool = False  # whether to keep all other columns too, to judge them by their contents

    def keeps(self, header: str) -> bool:
        return bool(header) if self.unknown else bool(self.roles_of(header))

    def roles_of(self, header: str) -> set[str]:
        if self.named and same_name(header[:200]) in self.named:
            return {f"named {header}"}
        return set(self.roles & roles_of(header).keys())

    def condenser(self, header: str) -> Condenser | None:
        """For a column of free text, what reduces a cell to its marks, to spare memory."""
        known = self.roles_of(header)
        if not known:
            return _unless_prose
        role = self.named.get(same_name(header[:200])) or (min(known) if len(known) == 1 else "")
        return {"title": None if self.titles else title_marks, "body": body_marks}.get(role)

    def score(self, headers: Iterable[str]) -> int:
        """How much a row looks like the header."""
        return len({min(roles) for header in headers if (roles := self.roles_of(header))})


@dataclass(frozen=True)
class Page:
    """One response or file of an export, and what it says of the rest."""

    records: int
    total: int | None = None  # how many the tracker found
    has_next: bool = False
    has_previous: bool = False
    incomplete: bool = False


@dataclass(frozen=True)
class RowNames:
    """Where each row of a table came from."""

    numbers: NDArray[np.int64]  # as a spreadsheet would show them
    word: str = "row"
    starts: Sequence[int] = ()  # in a table of several files, the index of each one's first row
    files: Sequence[Path] = ()

    def __len__(self) -> int:
        return len(self.numbers)

    def file_of(self, index: int | np.integer[Any]) -> Path | None:
        return self.files[bisect_right(self.starts, int(index)) - 1] if self.files else None

    def name(self, index: int | np.integer[Any]) -> str:
        """Such as "4", or "4 of page-2.csv"."""
        file = self.file_of(index)
        return f"{self.numbers[index]}{f' of {one_line(file.name)}' if file else ''}"


@dataclass(frozen=True)
class RawTable:
    """A file's wanted columns as text, with what was noticed in reading it."""

    path: Path
    format: str  # CSV, JSON, ...
    headers: Sequence[str]  # all of them, kept or not
    columns: Mapping[str, Column]
    rows: RowNames
    separator: str = ""
    tracker: str = ""  # where the file says so itself
    remarks: Mapping[int, str] = field(default_factory=dict)  # by index: "total row" or "comment"
    repeated_headers: int = 0
    overlong_rows: Sequence[int] = ()  # the indices of those with more cells than the header
    pages: Sequence[Page] = ()
    sheets: Sequence[str] = ()  # all that look like data, if there are several
    notices: tuple[Notice, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    def remark_rows(self) -> dict[str, NDArray[np.bool_]]:
        return {
            kind: np.isin(np.arange(len(self)), [at for at, k in self.remarks.items() if k == kind])
            for kind in sorted(set(self.remarks.values()))
        }

    def place(self, index: int | np.integer[Any]) -> str:
        """The file and row, for an error."""
        file = self.rows.file_of(index) or self.path
        return f"{file}, {self.rows.word} {self.rows.numbers[index]}"


class ColumnBuilder:
    """Gathers rows in batches, keeping one copy of each value in a batch."""

    def __init__(
        self, path: Path, condenser: Callable[[str], Condenser | None] = lambda _: None
    ) -> None:
        self._path, self._condenser = path, condenser
        self._numbers = array("q")
        self._headers: Sequence[str] = ()
        self._batch: list[Sequence[str]] = []
        self._codes: dict[str, list[tuple[int, NDArray[np.int32]]]] = {}
        self._values: dict[str, list[str]] = {}

    def __len__(self) -> int:
        return len(self._numbers)

    def set_headers(self, headers: Sequence[str]) -> None:
        """Name the cells of the rows that follow."""
        self._flush()
        self._headers = headers

    def add(self, number: int, cells: Sequence[str]) -> None:
        self._numbers.append(number)
        self._batch.append(cells)
        if len(self._batch) == _BATCH_ROWS:
            self._flush()

    def add_record(self, number: int, record: Mapping[str, str]) -> None:
        if new := [key for key in record if key not in self._headers]:
            self.set_headers([*self._headers, *new])
        self.add(number, [record.get(header, "") for header in self._headers])

    def finish(self) -> tuple[dict[str, Column], NDArray[np.int64]]:
        self._flush()
        columns = {}
        for header in list(self._codes):
            codes = np.zeros(len(self._numbers), np.int32)
            for first, piece in self._codes.pop(header):
                codes[first : first + len(piece)] = piece
            columns[header] = Column(codes, np.array(self._values.pop(header), object))
        return columns, np.array(self._numbers, np.int64)

    def _flush(self) -> None:
        check_row_count(self._path, len(self._numbers))
        first = len(self._numbers) - len(self._batch)
        for header, cells in zip(self._headers, zip(*self._batch, strict=True), strict=False):
            values = self._values.setdefault(header, [""])
            # In a long column of ids or times, looking for repeats costs more than it saves.
            if first >= _BATCH_ROWS and len(values) > _SELDOM_REPEATED * first:
                piece = Column(np.arange(len(cells), dtype=np.int32), np.array(cells, object))
            else:
                piece = Column.of(cells)
            if condense := self._condenser(header):
                piece = piece.recode(condense)
            self._codes.setdefault(header, []).append((first, piece.codes + len(values)))
            values += [value.strip(_PADDING) for value in piece.values]
        self._batch = []


def check_row_count(path: Path, rows: int) -> None:
    """Refuse a table of too many rows."""
    if rows > limits.MAX_ROWS:
        cause = f"it has more than {limits.MAX_ROWS:,} rows"
        raise InputError(path, cause, "Export one project, or fewer years.")


def _unless_prose(cell: str) -> str:
    return cell if len(cell) <= _LONGEST_VALUE else "…"


def trimmed(text: str) -> str:
    """`text` without surrounding white space or invisible padding."""
    return text.strip(_PADDING)


def list_cell(items: Iterable[str]) -> str:
    """The cell that holds these items as a list."""
    return "".join([item + ITEM_END for item in items])
