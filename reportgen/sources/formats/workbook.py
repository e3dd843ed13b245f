"""Spreadsheets: xlsx, xls and ods."""

import dataclasses
import datetime as dt
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import IO, Any

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from reportgen.errors import InputError, Notice, SettingNeededError
from reportgen.sources import limits
from reportgen.sources.formats.archives import DataFile
from reportgen.sources.formats.rows import Row, find_header, tabulate
from reportgen.sources.formats.table import RawTable, WantedColumns
from reportgen.sources.vocabulary import same_name
from reportgen.wording import quoted, some

# RuntimeError is zipfile's word for a password or an unknown compression.
_DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    ValueError,
    OverflowError,
)


def read_workbook(source: DataFile, wanted: WantedColumns, sheet: str | None) -> RawTable:
    """Read the sheet named, or else the one whose headers are best recognised."""
    path = source.path
    try:
        with source.open() as packed:
            file = io.BytesIO(packed.read())  # the reader jumps about, which is slow in an archive
        if zipfile.is_zipfile(file):
            _check_size(path, file)
        file.seek(0)
        return _read(path, CalamineWorkbook.from_filelike(file), wanted, sheet)
    except BaseException as error:
        # The Rust reader reports some damage as a panic, which is not an Exception.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        cause = "it is a workbook that is damaged or has a password, or an archive in an archive"
        raise InputError(path, cause, "Unpack it, or save the sheet as CSV.") from None


def _check_size(path: Path, file: IO[bytes]) -> None:
    with zipfile.ZipFile(file) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            raise InputError(
                path, "the workbook is over 1 GB when unpacked", "Save the sheet as CSV."
            )
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                with archive.open(name) as sheet:
                    # The reader fills the whole rectangle, however few cells hold a value.
                    if _cells_spanned(sheet) > limits.MAX_WORKBOOK_CELLS:
                        cause = f"a sheet spans more than {limits.MAX_WORKBOOK_CELLS:,} cells"
                        raise InputError(path, cause, "Delete stray cells far from the table.")


def _cells_spanned(sheet: IO[bytes]) -> int:
    """The area that holds values. The extent that a sheet declares includes formatted cells."""
    columns = rows = 0
    while block := sheet.read(1 << 22):
        for letters in set(re.findall(rb'<c r="([A-Z]{1,3})\d+"[^>]*(?<!/)>', block)):
            places = enumerate(reversed(letters))
            columns = max(columns, sum((letter - ord("@")) * 26**n for n, letter in places))
        numbers = re.findall(rb'<c r="[A-Z]+(\d{1,9})"[^>]*(?<!/)>', block)
        rows = max([rows, *map(int, numbers)])
    return columns * rows


def _read(path: Path, book: CalamineWorkbook, wanted: WantedColumns, named: str | None) -> RawTable:
    names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    chosen = [name for name in names if not named or same_name(name) == same_name(named)]
    if not chosen:
        cause = f"it has no sheet {quoted(named or '')}"
        raise SettingNeededError(
            path, cause, f"Set [faults] sheet to one of: {some(map(quoted, names))}."
        )
    sheets = {name: book.get_sheet_by_name(name) for name in chosen}
    scores = {
        name: find_header(list(islice(_rows(sheet), limits.HEADER_ROWS)), wanted)[1]
        for name, sheet in sheets.items()
    }
    best = max(chosen, key=lambda name: (scores[name], sheets[name].height > 0))
    table = tabulate(path, "workbook", _rows(sheets[best]), wanted)
    # Counts and intervals need fewer columns than tickets do.
    enough = min(scores[best], 3 if scores[best] > 4 else 2)
    alike = [name for name in chosen if sheets[name].height and scores[name] >= enough]
    rivals = [name for name in alike if name != best]
    if not rivals:
        return table
    message = (
        f"Only the sheet {quoted(best)} of {path.name} was read, not "
        f"{some(map(quoted, rivals), 50)}. To choose another, set [faults] sheet. For a project "
        "from each, list them in [faults] sheets, as reportgen init does."
    )
    return dataclasses.replace(table, sheets=alike, notices=(Notice("other-sheets", message),))


def _rows(sheet: CalamineSheet) -> Iterator[Row]:
    if sheet.height:
        for row in sheet.iter_rows():
            yield [_text(cell) for cell in row]


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, dt.datetime):
        # Times are stored as fractions of a day: 09:05 may come back as 09:04:59.999.
        return (cell + dt.timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return str(cell)
