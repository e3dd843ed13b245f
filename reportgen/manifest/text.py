"""From a manifest's bytes to its text."""

import re
from pathlib import Path

from reportgen.errors import InputError
from reportgen.manifest.encoding import guess_encoding, marked_encoding, normalised

MAX_MANIFEST_BYTES = 1_000_000


def read_capped(path: Path, most_bytes: int, kind: str) -> bytes:
    """The bytes of a file that is read whole, unless it has too many for its `kind`."""
    remedy = "Check the path and the file."
    try:
        with path.open("rb") as file:
            raw = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(path, f"it cannot be read ({error.strerror})", remedy) from None
    if len(raw) > most_bytes:
        raise InputError(path, f"it is over {most_bytes // 10**6} MB, too large for {kind}", remedy)
    return raw


def read_manifest_text(path: Path) -> str:
    """The text of a manifest, whatever its encoding and line ends."""
    raw = read_capped(path, MAX_MANIFEST_BYTES, "a manifest")
    try:
        text = raw.decode(marked_encoding(raw) or "utf-8")
    except UnicodeDecodeError as error:
        text = _legacy_text(path, raw, error.start)
    return normalised(text)


def _legacy_text(path: Path, raw: bytes, position: int) -> str:
    """A few words are too little to tell most encodings apart; Western text and kana show."""
    encoding = guess_encoding(raw)
    text = raw.decode(encoding, "replace")
    if not marked_encoding(raw) and (encoding == "cp1252" or re.search("[ぁ-ヶ]{2}", text)):
        return text
    line = raw.count(b"\n", 0, position) + 1
    raise InputError(f"{path}, line {line}", "this text is not UTF-8", "Save the file as UTF-8.")
