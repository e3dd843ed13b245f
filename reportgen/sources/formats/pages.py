"""An export saved as several files, joined into one table."""

import dataclasses
from collections.abc import Iterable, Sequence
from itertools import accumulate
from pathlib import Path

import numpy as np

from reportgen.errors import InputError
from reportgen.sources.formats.table import Column, Page, RawTable, RowNames, check_row_count
from reportgen.sources.vocabulary import fold, roles_of
from reportgen.wording import quoted, some

# Without these a row cannot be placed in time, so every page must have the same.
_ESSENTIAL = frozenset({"opened", "faults", "running_total", "gap", "failure_time"})


def join_pages(path: Path, pages: Iterable[RawTable]) -> RawTable:
    """The rows of all pages, in order. `path` is the folder, glob or archive."""
    tables, rows = [], 0
    for page in pages:
        tables.append(page)
        rows += len(page)
        check_row_count(path, rows)
    if len(tables) == 1:
        return tables[0]
    filled = [table for table in tables if len(table)] or tables[:1]
    _check_alike(filled)
    starts = [0, *accumulate(map(len, filled))][:-1]
    placed = list(zip(starts, filled, strict=True))
    spelling: dict[str, str] = {}
    pieces: dict[str, list[tuple[int, Column]]] = {}
    for start, table in placed:
        own = {header: spelling.setdefault(fold(header), header) for header in table.columns}
        for header, column in table.columns.items():
            # Two headers of one page, such as "type" and "Type", stay apart.
            name = header if own[header] in own else own[header]
            pieces.setdefault(name, []).append((start, column))
    return dataclasses.replace(
        filled[0],
        path=path,
        headers=list(dict.fromkeys(header for table in filled for header in table.headers)),
        columns={header: _joined(columns, rows) for header, columns in pieces.items()},
        rows=RowNames(
            np.concatenate([table.rows.numbers for table in filled]),
            filled[0].rows.word,
            starts,
            [table.path for table in filled],
        ),
        remarks={start + at: kind for start, t in placed for at, kind in t.remarks.items()},
        repeated_headers=sum(table.repeated_headers for table in filled),
        overlong_rows=[start + at for start, table in placed for at in table.overlong_rows],
        pages=[page for table in tables for page in table.pages or [Page(len(table))]],
        notices=tuple({n.code: n for table in tables for n in table.notices}.values()),
    )


def _check_alike(tables: Sequence[RawTable]) -> None:
    def essential(table: RawTable) -> set[str]:
        return {fold(header) for header in table.columns if _ESSENTIAL & roles_of(header).keys()}

    first = tables[0]
    needed, headers = essential(first), set(map(fold, first.headers))
    for table in tables[1:]:
        own = essential(table)
        shared = len(headers.intersection(map(fold, table.headers)))
        if not (needed & own if needed or own else 2 * shared > len(headers)):
            raise InputError(
                table.path,
                f"its columns ({some(map(quoted, table.headers), 6)}) are not those of "
                f"{first.path.name} ({some(map(quoted, first.headers), 6)})",
                "Keep only pages of one export together, or choose them with a pattern such as "
                '[faults] path = "pages/*.csv".',
            )


def _joined(pieces: list[tuple[int, Column]], rows: int) -> Column:
    codes, offset = np.zeros(rows, np.int32), 1
    for start, piece in pieces:
        codes[start : start + len(piece.codes)] = piece.codes + offset
        offset += len(piece.values)
    values = [np.array([""], object), *(piece.values for _, piece in pieces)]
    return Column(codes, np.concatenate(values))
