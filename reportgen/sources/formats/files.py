"""Opening a data file: its format and encoding come from its content, never its name."""

import codecs
import dataclasses
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TextIO

from reportgen.errors import InputError, Notice
from reportgen.manifest import data_files
from reportgen.manifest.text import guess_encoding, marked_encoding
from reportgen.snapshot import SNAPSHOT_OPENING
from reportgen.sources.formats.archives import DataFile, unpacked
from reportgen.sources.formats.delimited import read_delimited
from reportgen.sources.formats.json_records import read_records
from reportgen.sources.formats.pages import join_pages
from reportgen.sources.formats.table import RawTable, WantedColumns
from reportgen.sources.vocabulary import count_known_words

_BLOCK = 1 << 22
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_EXPORT = "Export the data as CSV, JSON or xlsx."
_REPACK = "Unpack it, or pack it with gzip or zip alone."
_OTHER_FORMATS = (
    (rb"\x1f\x8b", "an archive in an archive", "Unpack it."),
    (rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!", "compressed", _REPACK),
    (rb"(?s).{257}ustar[\0 ]", "a tar archive", _REPACK),
    (rb"%PDF-", "a PDF", _EXPORT),
    (rb"SQLite format", "a database", _EXPORT),
    (rb"PAR1\x15", "a Parquet file", _EXPORT),
    (rb"version https://git-lfs", "a Git LFS pointer", "Get the data with: git lfs pull"),
)
_MARKUP_OPENING = re.compile(r"[\s\ufeff]*<(!|\?xml|[A-Za-z][\w:.-]*(\s|/?>(?![,;|])))")
_PROLOGUE = re.compile(r"(?s)(?:[\s\ufeff]+|<\?.*?\?>|<!--.*?-->)*")
_HTML_OPENING = re.compile(
    r"(?i)<(!doctype\s+html|html|head|meta|title|style|body|div|table|h1|p)\b"
)
_NAMED_ENCODING = re.compile(rb"""<(?:\?xml|meta)[^>]*(?:encoding|charset)=["']?([\w-]+)""", re.I)


def read_table(
    path: Path,
    wanted: WantedColumns,
    encoding: str | None = None,
    sheet: str | None = None,
    pages: Sequence[Path] = (),
) -> RawTable:
    """Read a data file of any supported format and encoding, or the `pages` it stands for."""

    def tables() -> Iterator[RawTable]:
        for page in pages or [path]:
            try:
                if not page.is_file():
                    raise InputError(page, "there is no such file", "Name a file of data.")
                data_files.check_size(page)
                with unpacked(page) as files:
                    yield from (_read_file(file, wanted, encoding, sheet) for file in files)
            except UnicodeError:
                cause = "its text is not in the encoding that it or the manifest names"
                raise InputError(page, cause, "Save it as UTF-8.") from None
            except OSError as error:
                cause = f"it cannot be read ({error.strerror})"
                raise InputError(page, cause, "Check the file.") from None

    return join_pages(path, tables())


def _read_file(
    source: DataFile, wanted: WantedColumns, encoding: str | None, sheet: str | None
) -> RawTable:
    with source.open() as file:
        head = file.read(data_files.HEAD_BYTES)
    if head.startswith(_WORKBOOK_MARKS):
        from reportgen.sources.formats.workbook import read_workbook  # loads its library

        return read_workbook(source, wanted, sheet)
    for mark, name, remedy in _OTHER_FORMATS:
        if re.match(mark, head):
            raise InputError(source.path, f"it is {name}, not a table", remedy)
    if SNAPSHOT_OPENING.match(data_files.opening_text(head)):
        cause = "it is a snapshot, which is read only unpacked and by itself"
        raise InputError(source.path, cause, "Name that file alone.")
    if declared := marked_encoding(head) or encoding:
        return _read_text(source, wanted, declared)
    sample = _sample_unless_utf8(source)
    if sample is None:
        return _read_text(source, wanted, "utf-8")
    if named := _encoding_in_markup(head):
        return _read_text(source, wanted, named)
    guess = guess_encoding(sample, count_known_words)
    return _with_guess(_read_text(source, wanted, guess), guess, sample)


def _read_text(source: DataFile, wanted: WantedColumns, encoding: str) -> RawTable:
    path = source.path
    with io.TextIOWrapper(source.open(), encoding, errors="replace", newline="") as file:
        head = file.read(data_files.HEAD_BYTES)
        if len(re.findall(r"[\x00-\x08\x0e-\x19]", head)) > len(head) / 20:
            raise InputError(path, "it is not text", _EXPORT)
        file.seek(0)
        if data_files.JSON_OPENING.match(head):
            return read_records(path, file.read(), wanted)
        if _MARKUP_OPENING.match(head):
            return _read_markup(path, head, file, wanted)
        return read_delimited(path, file, wanted)


def _read_markup(path: Path, head: str, file: TextIO, wanted: WantedColumns) -> RawTable:
    # Here, so that the other formats do not wait for these parsers to load.
    from reportgen.sources.formats.html_tables import read_html
    from reportgen.sources.formats.xml_records import read_xml

    is_html = _HTML_OPENING.match(_PROLOGUE.sub("", head, 1))
    return (read_html if is_html else read_xml)(path, file, wanted)


def _encoding_in_markup(head: bytes) -> str | None:
    """The encoding that XML or HTML names for itself, unless that is the UTF-8 it is not."""
    named = _NAMED_ENCODING.search(head) if head.lstrip().startswith(b"<") else None
    name = named[1].decode() if named else ""
    try:
        return name if b"<a".decode(name) == "<a" and codecs.lookup(name).name != "utf-8" else None
    except (LookupError, ValueError):
        return None


def _sample_unless_utf8(source: DataFile) -> bytes | None:
    """Lines that are not ASCII, from the first block that is not UTF-8."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    with source.open() as file:
        while block := file.read(_BLOCK):
            try:
                decoder.decode(block)
            except UnicodeDecodeError:
                lines = (block + file.readline(_BLOCK)).splitlines()
                return b"\n".join([line for line in lines if not line.isascii()][:500])
    return None


def _with_guess(table: RawTable, encoding: str, sample: bytes) -> RawTable:
    """`table`, with a warning if a wrong encoding would show and no known word confirms this."""
    shows = any(not value.isascii() for c in table.columns.values() for value in c.values)
    if not shows or (encoding != "utf-8" and count_known_words(sample.decode(encoding, "replace"))):
        return table
    message = (
        f"{table.path.name} is not valid UTF-8 and was read as {encoding}. "
        "If names look wrong, save it as UTF-8 or set encoding in the manifest."
    )
    return dataclasses.replace(table, notices=(*table.notices, Notice("encoding-guessed", message)))
