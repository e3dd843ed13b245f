"""Telling which kind of lock file a file is, and reading it."""

import json
import re
import tomllib
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from reportgen.dependencies.locks import npm, python, sboms
from reportgen.dependencies.locks.entry import Entry
from reportgen.errors import InputError
from reportgen.manifest.data_files import HEAD_BYTES, opening_text
from reportgen.manifest.text import read_lock_text
from reportgen.wording import one_line

_KINDS = (
    "Use uv.lock, poetry.lock, pylock.toml, a pinned requirements file or package-lock.json. "
    "For anything else, export CycloneDX or SPDX 2 as JSON."
)
_NAME = re.compile(
    r"(?i).*\.lock|pylock\.(.+\.)?toml|(.*[._-])?(requirements|constraints)([._-].*)?\.(txt|in)"
    r"|package(-lock)?\.json|npm-shrinkwrap\.json|pyproject\.toml|pnpm-lock\.yaml|go\.(mod|sum)"
    r"|(.*\.)?(cdx|spdx|s?bom)\.(json|xml)|.*\.spdx"
)
_JSON_SIGN = re.compile(r'\s*\{.*"(bomFormat|spdxVersion|SPDXID|lockfileVersion)"\s*:', re.S)
_TOML_SIGN = re.compile(r"^\s*(\[\[packages?\]\]|(lock-)?version = )", re.M)
_HEADER = re.compile(r'[\w" ]+[\t,;]')
_PIN = re.compile(r"^\w[\w.\[\],-]*==\d[\w.!+-]*\s*($|[\\;#])", re.M)


def is_lock_file(path: Path) -> bool:
    """Whether a file lists dependencies rather than faults, by its name or how it begins."""
    named = _NAME.fullmatch(path.name)
    try:
        with path.open("rb") as file:
            head = opening_text(file.read(HEAD_BYTES))
    except (OSError, ValueError):
        return False
    if path.suffix.lower() == ".txt":  # which a table of faults may be too
        return bool(_PIN.search(head) or (named and not _HEADER.match(head)))
    return bool(named or _JSON_SIGN.match(head))


def read_lock(path: Path) -> list[Entry]:
    """Every entry of a lock file or SBOM, in its order. One may come several times."""
    try:
        entries = list(_entries(path))
    except (KeyError, TypeError, AttributeError, RecursionError) as error:
        fault = f"an entry has no {error}" if isinstance(error, KeyError) else str(error)
        cause = f"it is not laid out as its kind of file is ({one_line(fault)})"
        raise InputError(path, cause, "Have its tool write it again.") from None
    if not entries:
        raise InputError(path, "it lists no packages", _KINDS)
    return list(map(_printable, entries))


def _entries(path: Path) -> Iterable[Entry]:
    text = read_lock_text(path)
    if not text.strip():
        raise InputError(path, "it is empty", "Have its tool write it again.")
    if _looks_like_json(path, text):
        document = _parse(path, text)
        document = document.get("sbom", document)  # as GitHub's older export wraps it
        if document.get("bomFormat") == "CycloneDX":
            return sboms.read_cyclonedx(document)
        if "spdxVersion" in document:
            return sboms.read_spdx(document)
        if "lockfileVersion" in document:
            has_root = "packages" in document
            return npm.read_npm(document, {} if has_root else _beside(path, "package.json"))
    elif _TOML_SIGN.search(text) or path.suffix.lower() == ".toml":
        document = _parse(path, python.without_file_lists(text))
        if "lock-version" in document:
            if str(document["lock-version"]).partition(".")[0] != "1":
                raise InputError(path, "its lock-version is not 1", "Upgrade reportgen.")
            return python.read_pylock(document)
        if "content-hash" in document.get("metadata", ()):
            return python.read_poetry(document, _beside(path, "pyproject.toml"))
        if "requires-python" in document:
            if document.get("version") != 1:
                raise InputError(path, "its version is not 1", "Upgrade reportgen.")
            return python.read_uv(document)
    elif path.suffix.lower() in (".txt", ".in") or _PIN.search(text):
        from reportgen.dependencies.locks.requirements import read_requirements  # slow to import

        return read_requirements(path)
    raise InputError(path, "this kind of file is not read", _KINDS)


def _printable(entry: Entry) -> Entry:
    version = entry.version or ""
    if (entry.name + version).isprintable() and len(entry.name + version) < 200:
        return entry
    return replace(entry, name=one_line(entry.name), version=one_line(version) or None)


def _looks_like_json(path: Path, text: str) -> bool:
    """Whether a file is meant to be JSON."""
    return path.suffix.lower() == ".json" or text.lstrip().startswith("{")


def _parse(path: Path, text: str) -> dict[str, Any]:
    """The JSON object, or else the TOML table, in a file's text."""
    is_json = _looks_like_json(path, text)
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


def _beside(path: Path, name: str) -> dict[str, Any]:
    """The project file next to a lock file; empty if there is none."""
    other = path.with_name(name)
    return _parse(other, read_lock_text(other)) if other.is_file() else {}
