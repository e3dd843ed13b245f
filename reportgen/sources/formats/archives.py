"""Gzip and zip: the files inside, unpacked as they are read and never onto the disk."""

import gzip
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, cast

from reportgen.errors import InputError
from reportgen.manifest.data_files import check_page_count, may_be_data, natural_order
from reportgen.sources import limits
from reportgen.wording import one_line

_BLOCK = 1 << 22
_WORKBOOK_PARTS = frozenset({"[Content_Types].xml", "xl/workbook.xml", "mimetype"})


@dataclass(frozen=True)
class DataFile:
    """A file on disk or in an archive."""

    path: Path  # for messages
    open: Callable[[], IO[bytes]]


@contextmanager
def unpacked(path: Path) -> Iterator[list[DataFile]]:
    """The data files in an archive; any other file is its own only one."""
    with path.open("rb") as file:
        mark = file.read(4)
    try:
        if mark.startswith(b"\x1f\x8b"):
            yield [_gunzipped(path)]
        elif mark in (b"PK\x03\x04", b"PK\x05\x06"):
            with _open_zip(path) as archive:
                is_workbook = _WORKBOOK_PARTS.intersection(archive.namelist())
                yield [_on_disk(path)] if is_workbook else _members(path, archive)
        else:
            yield [_on_disk(path)]
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError):
        raise _damaged(path) from None


def _on_disk(path: Path) -> DataFile:
    return DataFile(path, lambda: path.open("rb"))


def _gunzipped(path: Path) -> DataFile:
    # The size that gzip records wraps at 4 GB and covers only the last of joined files.
    size, limit = 0, _limit(path)
    with gzip.open(path) as file:
        while block := file.read(_BLOCK):
            size += len(block)
            if size > limit:
                raise _too_large(path)
    return DataFile(path, lambda: cast(IO[bytes], gzip.open(path)))


def _open_zip(path: Path) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(path)
    except ValueError:  # a name that is not in the encoding that it claims
        raise _damaged(path) from None


def _members(path: Path, archive: zipfile.ZipFile) -> list[DataFile]:
    members = [
        member
        for member in sorted(archive.infolist(), key=lambda each: natural_order(each.filename))
        if not member.is_dir() and all(map(may_be_data, member.filename.split("/")))
    ]
    if not members:
        raise InputError(path, "the archive holds no data file", "Export the data again.")
    check_page_count(path, len(members))
    if any(member.flag_bits & 1 for member in members):
        raise InputError(path, "the archive has a password", "Unpack it.")
    # Only for these methods does zipfile stop unpacking at the size that a member declares.
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise InputError(path, "the archive is packed by a method other than deflate", "Unpack it.")
    if sum(member.file_size for member in members) > _limit(path):
        raise _too_large(path)
    return [
        DataFile(path / one_line(member.filename).lstrip("/"), partial(archive.open, member))
        for member in members
    ]


def _limit(path: Path) -> int:
    by_ratio = max(limits.MAX_PACKING_RATIO * path.stat().st_size, limits.SMALL_UNPACKED_BYTES)
    return min(by_ratio, limits.MAX_UNPACKED_BYTES)


def _too_large(path: Path) -> InputError:
    cause = f"it unpacks to more than {_limit(path) // 10**6:,} MB, the limit for its packed size"
    return InputError(path, cause, "If you trust it, unpack it yourself.")


def _damaged(path: Path) -> InputError:
    cause = "it is an archive or workbook that is damaged or cut off"
    return InputError(path, cause, "Download or export it again.")
