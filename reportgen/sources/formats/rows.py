"""Rows of cells, from delimited text or a sheet, into a table: finding and following the header."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path

from reportgen.errors import InputError
from reportgen.sources import limits
from reportgen.sources.formats.table import (
    ITEM_END,
    ColumnBuilder,
    RawTable,
    RowNames,
    WantedColumns,
    trimmed,
)
from reportgen.sources.vocabulary import roles_of, table

Row = list[str]
# The header given to a file that is one bare column of numbers.
NO_HEADER = "(no header)"
_DATE = re.compile(
    r"\s*(\d{1,4}[-/. ]\w+\.?[-/. ]\d|\d{9}"
    r"|(\w{3},? )?(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)\w* +\d\d?,? [\d: ]*\d{4})"
)
_NUMBER = re.compile(r"\s*-?\d[\d.,]*\s*")
_SURELY_A_HEADER = 3  # known roles
# Converters from JSON spread a list over labels/0/name, labels/1/name, ...
_LIST_ITEM = re.compile(r"(labels|tags|components|versions)[./_\[ ]+\d+\]?(?:[./_]+name)?", re.I)


def find_header(rows: Sequence[Row], wanted: WantedColumns) -> tuple[int, int]:
    """The index of the header among the first rows, and how many of its cells are known."""
    if not rows:
        return 0, 0

    @cache
    def score(at: int) -> int:
        return wanted.score(_headers(rows[at][: limits.MAX_COLUMNS]))

    dated = [at for at, row in enumerate(rows) if _holds_date(row)]
    undated = [at for at in range(len(rows)) if at not in dated]
    # A ticket can hold words such as Closed and Module, so the words alone do not make a header.
    known = [at for at in undated if score(at) and not _is_data(rows, at, score(at))]
    # A date with none under it is a remark beside the header, such as the day of the export.
    known = known or [at for at in dated if score(at) > 1 and _has_remark(rows, at)]
    if known:
        best = max(known, key=score)
        return best, score(best)
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    widest = filled.index(max(filled))
    # A header may leave a cell empty, as over a column of row numbers.
    if widest and filled[widest - 1] >= max(2, filled[widest] - 1) and _is_data(rows, widest, 0):
        return widest - 1, 0
    return widest, 0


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
    elif not score and _is_data(top, index, 0):
        raise _no_header(path, index + 1, wanted)

    known = [h for h in dict.fromkeys(headers) if h == NO_HEADER or wanted.roles_of(h)]
    kept = [h for h in dict.fromkeys(headers) if h in known or wanted.keeps(h)]
    if headers[0] and headers[0] not in kept and not any("id" in roles_of(h) for h in known):
        kept.insert(0, headers[0])  # it may be the id
    builder = ColumnBuilder(path, wanted.condenser)
    pick, width = _follow(builder, headers, kept), len(headers)
    # Files joined end to end repeat the header, not always with the same columns.
    sign = next(
        (cell for cell in top[max(index, 0)] if trimmed(cell) in (known or kept)[-1:]), None
    )
    repeated, overlong, remarks = 0, [], {}
    totals = {word.strip().casefold() for word in table("words")["total"].split("|")}
    for number, row in enumerate(chain(top[index + 1 :], rows), index + 2):
        if not (row and row[0].strip(" \x1a")) and not trimmed("".join(row)):
            continue
        if sign in row and _repeats_header(row, known or kept):
            pick, width = _follow(builder, _headers(row), kept), len(row)
            repeated += 1
            continue
        if row[0][:2] in ("# ", "//", "``"):
            remarks[len(builder)] = "comment"
        elif row[0].casefold().rstrip(": ") in totals:
            remarks[len(builder)] = "total row"
        if len(row) < width:
            row += [""] * (width - len(row))
        elif len(row) > width and trimmed("".join(row[width:])) and len(builder) not in remarks:
            overlong.append(len(builder))
        builder.add(number, pick(row))
    columns, numbers = builder.finish()
    return RawTable(
        path,
        file_format,
        [header for header in dict.fromkeys(headers) if header],
        columns,
        RowNames(numbers),
        remarks=remarks,
        repeated_headers=repeated,
        overlong_rows=overlong,
    )


def _is_data(rows: Sequence[Row], index: int, score: int) -> bool:
    """Whether a row holds a date, or is of a kind with the rows under it."""
    row = rows[index]
    if _holds_date(row):
        return True
    if score >= _SURELY_A_HEADER:
        return False
    below = [other for other in rows[index + 1 : index + 6] if any(other) and other != row]
    numbers = [at for at, cell in enumerate(row) if _NUMBER.fullmatch(cell)]
    if numbers and len(numbers) == sum(map(bool, row)):
        return True
    # A known word and then numbers is a header over years or versions, unless it has one above.
    has_header = any(len(above) >= len(row) for above in rows[:index] if all(above))
    if score and not has_header and (score > 1 or 0 not in numbers):
        return False
    return bool(below) and any(
        all(at < len(other) and _NUMBER.fullmatch(other[at]) for other in below) for at in numbers
    )


def _has_remark(rows: Sequence[Row], index: int) -> bool:
    dated = [at for at, cell in enumerate(rows[index]) if _DATE.match(cell)]
    others = [*rows[:index], *rows[index + 1 :]]
    cells = [row[at] for row in others for at in dated if at < len(row)]
    return bool(dated and others) and not _holds_date(cells)


def _no_header(path: Path, number: int, wanted: WantedColumns) -> InputError:
    examples = (
        "version and date. A changelog needs each version's date in its heading"
        if "release" in wanted.roles
        else "id, opened, closed and status for tickets; period and faults for counts"
    )
    remedy = f"Add a row above it that names each column, such as {examples}."
    return InputError(f"{path}, row {number}", "the header row is missing: this is data", remedy)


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
