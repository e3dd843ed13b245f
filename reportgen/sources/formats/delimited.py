"""CSV and its relatives, whatever the separator."""

import csv
import dataclasses
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import TextIO

from reportgen.errors import InputError
from reportgen.sources import limits
from reportgen.sources.formats.rows import Row, find_header, tabulate
from reportgen.sources.formats.table import RawTable, WantedColumns
from reportgen.sources.vocabulary import roles_of

_SEPARATORS = (",", ";", "\t", "|")
_SAMPLE_CHARACTERS = 1_000_000
_SPACED_NUMBERS = re.compile(r"[\d.]+( +[\d.]+)+")


class _LooseQuoteError(Exception):
    pass


def read_delimited(path: Path, file: TextIO, wanted: WantedColumns) -> RawTable:
    """Read delimited text, detecting its separator."""
    csv.field_size_limit(limits.MAX_LINE_CHARACTERS)
    sample = file.read(_SAMPLE_CHARACTERS)
    if width := _spaced_width(sample):
        return tabulate(path, "text", _spaced_rows(path, file, width), wanted)
    separator = _best_separator(sample, wanted)
    file_format = "TSV" if separator == "\t" else "CSV"
    try:
        table = tabulate(path, file_format, _strict_rows(path, file, separator), wanted)
    except _LooseQuoteError:
        table = tabulate(path, file_format, _lenient_rows(path, file, separator), wanted)
    return dataclasses.replace(table, separator=separator)


def _best_separator(sample: str, wanted: WantedColumns) -> str:
    absent = [each for each in _SEPARATORS if each not in sample]
    # All that are absent read the text alike, as one column, so the first stands for the rest.
    candidates = [each for each in _SEPARATORS if each not in absent[1:]]
    return max(candidates, key=lambda each: _fitness(sample, each, wanted))


def _fitness(sample: str, separator: str, wanted: WantedColumns) -> tuple[int, bool, int]:
    """A separator's rank: by known headers, then by rows that fit, so 3,5 under "gap" is a cell."""
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
    rows = list(islice(reader, limits.HEADER_ROWS))
    if not rows:
        return 0, False, 0
    index, score = find_header(rows, wanted)
    width = len(rows[index])
    if score:
        return score, all(len(row) <= width for row in rows[index:]), width
    # A list within a cell may have more separators than the row, but not as many in every row.
    return 0, width > 1 and 2 * sum(len(row) == width for row in rows) > len(rows), width


def _spaced_width(sample: str) -> int:
    """How many columns there are, if the text is numbers set apart by spaces; else 0."""
    lines = [line.strip() for line in sample[:20_000].splitlines()[:-1] if line.strip()][-5:]
    spaced = len(lines) == 5 and all(map(_SPACED_NUMBERS.fullmatch, lines))
    # Under a single known header, "1 200" is one number.
    if not spaced or roles_of(sample.strip().splitlines()[0]):
        return 0
    return len(lines[-1].split())


def _spaced_rows(path: Path, file: TextIO, width: int) -> Iterator[Row]:
    """Rows split at spaces. Lines above the numbers are blanked, unless they may be the header."""
    started = False
    for line in _lines(path, file):
        row = line.split()
        started = started or bool(_SPACED_NUMBERS.fullmatch(line.strip()))
        yield row if started or (len(row) == width and ":" not in line) else []


def _lines(path: Path, file: TextIO) -> Iterator[str]:
    file.seek(0)
    while line := file.readline(limits.MAX_LINE_CHARACTERS):
        if len(line) == limits.MAX_LINE_CHARACTERS:
            cause = f"a line is longer than {limits.MAX_LINE_CHARACTERS:,} characters"
            raise InputError(path, cause, "Export again without descriptions and comments.")
        yield line.replace("\0", "")


def _strict_rows(path: Path, file: TextIO, separator: str) -> Iterator[Row]:
    try:
        yield from csv.reader(
            _lines(path, file), delimiter=separator, skipinitialspace=True, strict=True
        )
    except csv.Error:
        raise _LooseQuoteError from None


def _lenient_rows(path: Path, file: TextIO, separator: str) -> Iterator[Row]:
    """The rows, forgiving stray quotes unless one swallows the rows after it."""
    # Tab-separated files are often written with no quoting at all, so quotes are mere text.
    reader = csv.reader(
        _lines(path, file),
        delimiter=separator,
        skipinitialspace=True,
        quoting=csv.QUOTE_NONE if separator == "\t" else csv.QUOTE_MINIMAL,
    )
    number, width = 0, 1
    try:
        for number, row in enumerate(reader, 1):
            if any(_holds_a_row(cell, separator, width) for cell in row if "\n" in cell):
                raise _unclosed_quote(path, number)
            width = max(width, len(row))
            yield [_unquoted(cell) for cell in row] if separator == "\t" else row
    except csv.Error:
        raise _unclosed_quote(path, number + 1) from None


def _holds_a_row(cell: str, separator: str, width: int) -> bool:
    _, *later = cell.split("\n")
    whole = any(line.count(separator) == width - 1 for line in later)
    return whole or (separator in cell.split("\n")[0] and separator in later[0] and len(later) == 1)


def _unquoted(cell: str) -> str:
    cell = cell.strip()
    return cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def _unclosed_quote(path: Path, number: int) -> InputError:
    return InputError(
        f"{path}, row {number}",
        "a quotation mark opens a cell and is not closed, so the rows after it cannot be read",
        "Close or remove it, or export the file again.",
    )
