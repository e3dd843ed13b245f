"""The files that a path in a manifest stands for, and how large each may be."""

import glob
import os
import re
from collections.abc import Collection
from itertools import islice
from pathlib import Path

from reportgen.errors import InputError
from reportgen.manifest.text import marked_encoding
from reportgen.snapshot import SNAPSHOT_OPENING

MAX_TEXT_BYTES = 4_000_000_000
MAX_JSON_BYTES = 1_000_000_000
MAX_PAGES = 100_000
HEAD_BYTES = 4096
JSON_OPENING = re.compile(r'(?:[\s\ufeff]|(?://|```).*\n)*(\{\s*["}\']|\[\s*([\[{\]]|$))')
# Hidden files, what Excel, Windows and macOS leave behind, and notes.
_NOT_DATA = re.compile(
    r"\.[^.].*|~\$.*|__MACOSX|thumbs\.db|desktop\.ini|(readme|licen[cs]e)(\.\w+)?|.*\.(toml|md)",
    re.IGNORECASE,
)


def is_pattern(folder: Path, name: str) -> bool:
    """Whether a path is a glob. A file that is really named "bugs[1].csv" is not."""
    return bool(re.search(r"[*?]|\[.+\]", name)) and not os.path.lexists(folder / name)


def pages_of(folder: Path, name: str, others: Collection[Path] = ()) -> list[Path]:
    """The file `name`, or the files of a folder or glob less `others`, in natural order."""
    path = folder / name
    if is_pattern(folder, name):
        top, pattern = folder, name
    elif path.is_dir():
        top, pattern = path, "**"
    else:
        return [path]
    # Path.glob takes no absolute pattern.
    matches = glob.iglob(pattern, root_dir=top, recursive=True)  # noqa: PTH207
    found = (top / match for match in matches if may_be_data(Path(match).name))
    files = (file for file in found if not file.is_dir() and file not in others)
    pages = list(islice(files, MAX_PAGES + 1))
    check_page_count(path, len(pages))
    return sorted(pages, key=lambda page: natural_order(str(page)))


def may_be_data(name: str) -> bool:
    """Whether a name in a folder or archive may be that of an export."""
    return not _NOT_DATA.fullmatch(name)


def natural_order(name: str) -> list[str]:
    """A sort key that puts page-2 before page-10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def check_page_count(path: Path, pages: int) -> None:
    """Refuse a folder or archive of too many files."""
    if pages > MAX_PAGES:
        raise InputError(path, f"it holds more than {MAX_PAGES:,} files", "Join them into fewer.")


def check_size(path: Path) -> None:
    """Refuse an oversize file before any time is spent on reading or hashing it."""
    size, limit = path.stat().st_size, MAX_TEXT_BYTES
    if MAX_JSON_BYTES < size <= limit:
        with path.open("rb") as file:
            text = opening_text(file.read(HEAD_BYTES))
        if JSON_OPENING.match(text) and not SNAPSHOT_OPENING.match(text):
            limit = MAX_JSON_BYTES
    if size > limit:
        cause = f"it is larger than {limit // 10**9} GB"
        raise InputError(path, cause, "Export again without descriptions and comments.")


def opening_text(head: bytes) -> str:
    """A file's first bytes as text, well enough to tell its format."""
    return head.decode(marked_encoding(head) or "utf-8", "replace")
