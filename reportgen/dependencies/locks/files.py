"""A lock file's bytes as text, and as JSON or TOML."""

import json
import tomllib
from pathlib import Path
from typing import Any

from reportgen.errors import InputError
from reportgen.manifest.text import marked_encoding, normalised, read_capped

_MOST_BYTES = 200_000_000


def read_text(path: Path) -> str:
    """The file's text. A byte that is not UTF-8 becomes a lone surrogate, for `parse` to refuse."""
    raw = read_capped(path, _MOST_BYTES, "a lock file")
    encoding = marked_encoding(raw) or "utf-8"
    text = raw.decode(encoding, "surrogateescape" if "utf-8" in encoding else "replace")
    return normalised(text)


def looks_like_json(path: Path, text: str) -> bool:
    """Whether a file is meant to be JSON."""
    return path.suffix.lower() == ".json" or text.lstrip().startswith("{")


def parse(path: Path, text: str) -> dict[str, Any]:
    """The JSON object, or else the TOML table, in a file's text."""
    is_json = looks_like_json(path, text)
    try:
        text.encode()
        return json.loads(text) if is_json else tomllib.loads(text)
    except UnicodeEncodeError as error:
        where = f"{path}, line {text.count(chr(10), 0, error.start) + 1}"
        raise InputError(where, "this text is not UTF-8", "Save the file as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        cause = f"it is not valid {'JSON' if is_json else 'TOML'} ({error})"
        remedy = "Settle the merge." if "\n<<<<<<< " in text else "Have its tool write it again."
        raise InputError(path, cause, remedy) from None


def beside(path: Path, name: str) -> dict[str, Any]:
    """The project file next to a lock file; empty if there is none."""
    other = path.with_name(name)
    return parse(other, read_text(other)) if other.is_file() else {}
