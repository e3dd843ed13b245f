"""Opening a data file: its format and encoding come from its content, never its name."""

import codecs
import dataclasses
import re
from pathlib import Path

from reportgen.errors import InputError, Notice
from reportgen.manifest.encoding import guess_encoding, marked_encoding
from reportgen.sources import limits
from reportgen.sources.formats.delimited import read_delimited
from reportgen.sources.formats.json_records import read_records
from reportgen.sources.formats.table import RawTable, WantedColumns
from reportgen.sources.formats.workbook import read_workbook
from reportgen.sources.vocabulary import count_known_words

_BLOCK = 1 << 22
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_EXPORT = "Export the data as CSV, JSON or xlsx."
_OTHER_FORMATS = (
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!", "compressed", "Unpack it."),
    (rb"%PDF-", "a PDF", _EXPORT),
    (rb"SQLite format", "a database", _EXPORT),
    (rb"PAR1\x15", "a Parquet file", _EXPORT),
    (rb"version https://git-lfs", "a Git LFS pointer", "Get the data with: git lfs pull"),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|rss|table)", "a web page or XML", _EXPORT),
)
_JSON_OPENING = re.compile(r'(?:[\s\ufeff]|(?://|```).*\n)*(\{\s*["}\']|\[\s*([\[{\]]|$))')


def read_table(
    path: Path, wanted: WantedColumns, encoding: str | None = None, sheet: str | None = None
) -> RawTable:
    """Read a data file of any supported format and encoding."""
    try:
        if not path.is_file():
            raise InputError(path, "there is no such file", "Name a file of data.")
        _check_size(path, limits.MAX_TEXT_BYTES)
        with path.open("rb") as file:
            head = file.read(4096)
        if head.startswith(_WORKBOOK_MARKS):
            return read_workbook(path, wanted, sheet)
        for mark, name, remedy in _OTHER_FORMATS:
            if re.match(mark, head):
                raise InputError(path, f"it is {name}, not a table", remedy)
        declared = marked_encoding(head) or encoding
        if declared:
            return _read_text(path, wanted, declared)
        sample = _sample_unless_utf8(path)
        if sample is None:
            return _read_text(path, wanted, "utf-8")
        guess = guess_encoding(sample, count_known_words)
        return _with_guess(_read_text(path, wanted, guess), guess, sample)
    except UnicodeError:
        cause = "its text is not in the encoding that it or the manifest names"
        raise InputError(path, cause, "Save it as UTF-8.") from None
    except OSError as error:
        raise InputError(path, f"it cannot be read ({error.strerror})", "Check the file.") from None


def _check_size(path: Path, limit: int) -> None:
    if path.stat().st_size > limit:
        cause = f"it is larger than {limit // 10**9} GB"
        raise InputError(path, cause, "Export again without descriptions and comments.")


def _read_text(path: Path, wanted: WantedColumns, encoding: str) -> RawTable:
    with path.open(encoding=encoding, errors="replace", newline="") as file:
        head = file.read(4096)
        if len(re.findall(r"[\x00-\x08\x0e-\x19]", head)) > len(head) / 20:
            raise InputError(path, "it is not text", _EXPORT)
        file.seek(0)
        if not _JSON_OPENING.match(head):
            return read_delimited(path, file, wanted)
        _check_size(path, limits.MAX_JSON_BYTES)
        return read_records(path, file.read(), wanted)


def _sample_unless_utf8(path: Path) -> bytes | None:
    """Lines that are not ASCII, from the first block that is not UTF-8."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            try:
                decoder.decode(block)
            except UnicodeDecodeError:
                lines = (block + file.readline(_BLOCK)).splitlines()
                return b"\n".join([line for line in lines if not line.isascii()][:500])
    return None


def _with_guess(table: RawTable, encoding: str, sample: bytes) -> RawTable:
    """Warn only if a wrong guess would show, and known words do not vouch for this one."""
    shows = any(not value.isascii() for c in table.columns.values() for value in c.values)
    if not shows or (encoding != "utf-8" and count_known_words(sample.decode(encoding, "replace"))):
        return table
    message = (
        f"{table.path.name} is not valid UTF-8 and was read as {encoding}. "
        "If names look wrong, save it as UTF-8 or set encoding in the manifest."
    )
    return dataclasses.replace(table, notices=(*table.notices, Notice("encoding-guessed", message)))
