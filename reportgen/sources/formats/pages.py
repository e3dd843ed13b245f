"""An export in several pages: joining them into one table, and telling whether any is missing."""

import dataclasses
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from reportgen.errors import InputError, Notice
from reportgen.sources.formats.table import Column, Page, RawTable, RowNames, check_row_count
from reportgen.sources.vocabulary import fold, roles_of, says
from reportgen.wording import quoted, some

# Without these a row cannot be placed in time, so every page must have the same.
_ESSENTIAL = frozenset({"opened", "faults", "running_total", "gap", "failure_time"})
# The default page sizes and export caps of the trackers.
_EXPORT_CAPS = (500, 1000, 2000, 5000, 10_000)
_JSON_PAGES = (30, 50, 100)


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


# What the wrapper around a list of records may say of those that are not in it.
def _keys(names: str) -> frozenset[str]:
    return frozenset(map(fold, names.split()))


_HOLDERS = _keys("pageInfo paging pagination page meta metadata links cursor response_metadata")
_TOTAL = _keys(
    "total total_count total_size total_results total_items total_entries total_records "
    "total_elements total_hits total_issues total_matches"
)
# These may count the page alone, so they tell something only if they are larger than it.
_COUNT = _keys("count issueCount @odata.count")
_NEXT = _keys(
    "next next_page nextPageToken next_page_url next_url nextLink @odata.nextLink next_cursor "
    "next_collection_link next_token next_offset continuationToken hasNextPage has_next has_more "
    "more more_results"
)
_LAST = _keys("isLast isLastPage last")
_PREVIOUS = _keys("previous prev previous_page hasPreviousPage prev_collection_link")
_OFFSET = _keys("startAt start offset")
_NUMBER = _keys("page current_page page_number")
_PAGES = _keys("total_pages pages page_count last_page")
_INCOMPLETE = _keys("incomplete_results truncated")


def page_of(records: int, wrappers: Iterable[Mapping[str, Any]]) -> Page:
    """The page that `records` make, from the objects around them, outermost first."""
    facts: dict[str, Any] = {}
    for wrapper in wrappers:
        holders = [v for k, v in wrapper.items() if isinstance(v, dict) and fold(k) in _HOLDERS]
        facts |= {fold(key): value for each in (wrapper, *holders) for key, value in each.items()}

    def number(keys: frozenset[str]) -> int | None:
        texts = (_number_text(value) for key, value in facts.items() if key in keys)
        return next((int(text) for text in texts if re.fullmatch(r"[0-9]{1,12}", text)), None)

    def holds(keys: frozenset[str]) -> bool:
        return any(_is_set(facts[key]) for key in keys & facts.keys())

    total, count, page = number(_TOTAL), number(_COUNT) or 0, number(_NUMBER)
    if total is None and count > records:
        total = count
    has_next = holds(_NEXT) or any(facts.get(key) is False for key in _LAST)
    has_next |= page is not None and max(page, 1) < (number(_PAGES) or 0)
    has_previous = holds(_PREVIOUS) or (number(_OFFSET) or 0) > 1
    return Page(records, total, has_next, has_previous, holds(_INCOMPLETE))


def _number_text(value: Any) -> str:
    return str(value.get("value") if isinstance(value, dict) else value)


def _is_set(value: Any) -> bool:
    return bool(value) and not (isinstance(value, str) and says(value, "no", "nothing"))


def cut_off_export(table: RawTable, repeated: int) -> list[Notice]:
    """A warning if the export says that there is more, or is as long as an export cap."""
    pages = table.pages or [Page(len(table))]
    sizes = {page.records for page in pages}
    caps = _EXPORT_CAPS + (_JSON_PAGES if table.format == "JSON" else ())
    if short := _shortfall(pages, len(table) - repeated):
        message = "The file holds {:,} of the {:,} tickets that the tracker found.".format(*short)
    elif all(page.has_next for page in pages):
        message = "The export says that there is a next page."
    elif all(page.has_previous for page in pages):
        message = "The export does not begin at the first page."
    elif any(page.incomplete for page in pages):
        message = "The export says that its results are incomplete."
    elif all(page.total is None for page in pages) and len(sizes) == 1 and min(sizes) in caps:
        which = "The file" if len(pages) == 1 else "Every page"
        message = (
            f"{which} has exactly {min(sizes):,} rows, a number at which trackers cut off exports."
        )
    else:
        return []
    return [Notice("cut-off-export", f"{message} Check that every ticket was exported.")]


def _shortfall(pages: Sequence[Page], tickets: int) -> tuple[int, int] | None:
    """The tickets held and the total stated, for a search that is short of its total."""
    totals = {page.total for page in pages if page.total is not None}
    if tickets < max(totals, default=0):
        return tickets, max(totals)
    # Pages may come from several searches. The total of one drifts a little while it is paged.
    for total in sorted(totals)[-100:]:
        held = sum(p.records for p in pages if p.total and abs(p.total - total) <= 1 + total / 20)
        if held < total:
            return held, total
    return None
