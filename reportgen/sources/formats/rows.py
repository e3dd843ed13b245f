"""Rows of cells, from delimited text or a sheet, into a table: finding and following the header."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path

from reportgen.errors import InputError
from reportgen.sources import limits
from reportgen.sources.formats.table import (
    ITEM_END,
    ColumnBuilder,
    RawTable,
    WantedColumns,
    trimmed,
)
from reportgen.sources.vocabulary import table

Row = list[str]
# The header given to a file that is one bare column of numbers.
NO_HEADER = "(no header)"
_DATE = re.compile(r"\s*(\d{1,4}[-/. ]\w+\.?[-/. ]\d|\d{9})")
# Converters from JSON spread a list over labels/0/name, labels/1/name, ...
_LIST_ITEM = re.compile(r"(labels|tags|components|versions)[./_\[ ]+\d+\]?(?:[./_]+name)?", re.I)


def find_header(rows: Sequence[Row], wanted: WantedColumns) -> tuple[int, int]:
    """The index of the header among the first rows, and how many of its cells are known."""
    scores = [wanted.score(_headers(row[: limits.MAX_COLUMNS])) for row in rows]
    if max(scores, default=0) > 0:
        # A ticket can hold words such as Closed and Module, but a header holds no date.
        known = (index for index, score in enumerate(scores) if score)
        best = max(known, key=lambda index: (not _holds_date(rows[index]), scores[index]))
        return best, scores[best]
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    return (filled.index(max(filled)) if filled else 0), 0


def tabulate(path: Path, file_format: str, rows: Iterable[Row], wanted: WantedColumns) -> RawTable:
    """The wanted columns under the header, which is found among the first rows."""
    rows = iter(rows)
    top = list(islice(rows, limits.HEADER_ROWS))
    if not any(trimmed(cell) for row in top for cell in row):
        raise InputError(path, "it is empty", "Export the data again.")
    index, score = find_header(top, wanted)
    headers = _headers(top[index])
    if len(headers) > limits.MAX_COLUMNS:
        cause = f"it has more than {limits.MAX_COLUMNS:,} columns"
        raise InputError(path, cause, "Export fewer fields, with one row to a line.")
    if not score and len(headers) == 1 and re.fullmatch(r"[\d.,]+", headers[0]):
        headers, index = [NO_HEADER], index - 1

    kept = [h for h in dict.fromkeys(headers) if h == NO_HEADER or wanted.roles_of(h)]
    builder = ColumnBuilder(path, wanted.condenser)
    pick, width = _follow(builder, headers, kept), len(headers)
    # Files joined end to end repeat the header, not always with the same columns.
    sign = next((cell for cell in top[max(index, 0)] if trimmed(cell) in kept[-1:]), None)
    repeated, overlong, remarks = 0, [], {}
    totals = {word.strip().casefold() for word in table("words")["total"].split("|")}
    for number, row in enumerate(chain(top[index + 1 :], rows), index + 2):
        if not (row and row[0].strip(" \x1a")) and not trimmed("".join(row)):
            continue
        if sign in row and _repeats_header(row, kept):
            pick, width = _follow(builder, _headers(row), kept), len(row)
            repeated += 1
            continue
        if row[0][:2] in ("# ", "//", "``"):
            remarks[number] = "comment"
        elif row[0].casefold().rstrip(": ") in totals:
            remarks[number] = "total row"
        if len(row) < width:
            row += [""] * (width - len(row))
        elif len(row) > width and trimmed("".join(row[width:])) and number not in remarks:
            overlong.append(number)
        builder.add(number, pick(row))
    columns, numbers = builder.finish()
    return RawTable(
        path,
        file_format,
        [header for header in dict.fromkeys(headers) if header],
        columns,
        numbers,
        remarks=remarks,
        repeated_headers=repeated,
        overlong_rows=overlong,
    )


def _holds_date(row: Row) -> bool:
    return any(_DATE.match(cell) for cell in row)


def _repeats_header(row: Row, kept: Row) -> bool:
    return 2 * len(set(_headers(row)).intersection(kept)) > len(kept) and not _holds_date(row)


def _headers(row: Row) -> Row:
    return [item[1] if (item := _LIST_ITEM.fullmatch(cell)) else cell for cell in map(trimmed, row)]


def _follow(builder: ColumnBuilder, headers: Row, kept: Row) -> Callable[[Row], Sequence[str]]:
    """Tell the builder of a header, and give the function that picks a row's cells under it."""
    times = Counter(headers)
    single, several = [h for h in kept if times[h] == 1], [h for h in kept if times[h] > 1]
    builder.set_headers(single + several)
    positions = [headers.index(header) for header in single]
    # Jira gives a field with several values one column for each.
    lists = [[i for i, other in enumerate(headers) if other == header] for header in several]
    if len(single) > 1 and not several:
        return itemgetter(*positions)

    def pick(row: Row) -> Row:
        cells = [row[position] for position in positions]
        for items in lists:
            cells.append("".join([row[i] + ITEM_END for i in items if row[i]]))
        return cells

    return pick
