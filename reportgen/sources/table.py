"""The columns of a file that may matter, as text, whatever the file's format."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike, NDArray

from reportgen.errors import InputError, Notice
from reportgen.sources import limits
from reportgen.sources.knowledge import roles_of, same_name

# Ends each item of a cell that is a list: a JSON array, or a header that repeats.
ITEM_END = "\x1f"
_BATCH_ROWS = 20_000
_PADDING = " \t\r\n\xa0\u3000\u202f\u2009\u200b\u200e\u200f\ufeff\x00\x1a"


@dataclass(frozen=True)
class Column:
    """Each distinct value once, so that work on a million rows is mostly work on a few values."""

    codes: NDArray[np.intp]
    values: NDArray[np.object_]

    @classmethod
    def of(cls, cells: Sequence[Any] | NDArray[np.object_]) -> "Column":
        return cls(*pd.factorize(np.fromiter(cells, object, len(cells))))

    @classmethod
    def blank(cls, rows: int) -> "Column":
        return cls(np.zeros(rows, np.intp), np.array([""], object))

    def map(self, convert: Callable[[Any], Any], dtype: DTypeLike = object) -> NDArray[Any]:
        return np.fromiter(map(convert, self.values), dtype, len(self.values))[self.codes]

    def where(self, test: Callable[[Any], object]) -> NDArray[np.bool_]:
        return self.map(lambda value: bool(test(value)), bool)

    def recode(self, convert: Callable[[Any], Any]) -> "Column":
        converted = Column.of([convert(value) for value in self.values])
        return Column(converted.codes[self.codes], converted.values)

    def cells(self) -> NDArray[np.object_]:
        return self.values[self.codes]

    def __getitem__(self, index: int | np.integer[Any]) -> Any:
        return self.values[self.codes[index]]


@dataclass(frozen=True)
class Wanted:
    """Which columns to keep: those known in one of `roles`, and those that the manifest names."""

    roles: frozenset[str]
    named: frozenset[str] = frozenset()  # through `same_name`

    def roles_of(self, header: str) -> set[str]:
        if self.named and same_name(header[:200]) in self.named:
            return {f"named {header}"}
        return set(self.roles & roles_of(header).keys())

    def score(self, headers: Iterable[str]) -> int:
        """How much a row looks like the header."""
        return len({min(roles) for header in headers if (roles := self.roles_of(header))})


@dataclass(frozen=True)
class Table:
    path: Path
    format: str  # CSV, JSON, ...
    headers: Sequence[str]  # all of them, kept or not
    columns: Mapping[str, Column]
    rows: NDArray[np.int64]  # each row's number, as a spreadsheet would show it
    row_word: str = "row"
    separator: str = ""
    remarks: Mapping[int, str] = field(
        default_factory=dict
    )  # by row number: "total row" or "comment"
    repeated_headers: int = 0
    overlong_rows: Sequence[int] = ()  # with more cells than the header
    reported_total: int | None = None  # how many records the tracker said there were
    notices: tuple[Notice, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    def place(self, index: int | np.integer[Any]) -> str:
        return f"{self.path}, {self.row_word} {self.rows[index]}"


class ColumnBuilder:
    """Gathers rows in batches, keeping one copy of each value in a batch."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._numbers: list[int] = []
        self._batch: list[Mapping[str, str]] = []
        self._pieces: dict[str, list[tuple[int, Column]]] = {}

    def add(self, number: int, cells: Mapping[str, str]) -> None:
        self._numbers.append(number)
        self._batch.append(cells)
        if len(self._batch) == _BATCH_ROWS:
            self._flush()

    def finish(self) -> tuple[dict[str, Column], NDArray[np.int64]]:
        self._flush()
        columns = {header: self._join(self._pieces.pop(header)) for header in list(self._pieces)}
        return columns, np.array(self._numbers, np.int64)

    def _flush(self) -> None:
        if len(self._numbers) > limits.MAX_ROWS:
            cause = f"it has more than {limits.MAX_ROWS:,} rows"
            raise InputError(self._path, cause, "Export one project, or fewer years.")
        first = len(self._numbers) - len(self._batch)
        for header in sorted(set().union(*self._batch)):
            codes, values = pd.factorize(np.array([r.get(header, "") for r in self._batch], object))
            piece = Column(codes.astype(np.int16), values)
            self._pieces.setdefault(header, []).append((first, piece))
        self._batch = []

    def _join(self, pieces: list[tuple[int, Column]]) -> Column:
        codes, values = np.zeros(len(self._numbers), np.intp), [""]
        for first, piece in pieces:
            codes[first : first + len(piece.codes)] = piece.codes.astype(np.intp) + len(values)
            values += [value.strip(_PADDING) for value in piece.values]
        merged = Column.of(values)
        return Column(merged.codes[codes], merged.values)


def trimmed(text: str) -> str:
    return text.strip(_PADDING)
