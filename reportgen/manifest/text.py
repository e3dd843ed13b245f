"""From a file's bytes to its text: byte-order marks, guessed encodings and line ends."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path

from reportgen.errors import InputError

MAX_MANIFEST_BYTES = 1_000_000
MAX_LOCK_BYTES = 200_000_000
# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = ("cp1252", "cp1250", "cp932", "euc_jp", "cp1251", "gb18030", "cp949", "big5")
_OLD_WESTERN = ("mac_roman", "cp850")
# What Western text lacks: long runs of accents, rare letters, and symbols inside words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[ƒ†‡ˆ‰‹›˜¤¦¨¬¯¸ŸÐÞðþ]|[a-z][¡-¿‚„][a-z]|[a-z][ŠŽ]")


def _read_capped(path: Path, most_bytes: int, kind: str) -> bytes:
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
    raw = _read_capped(path, MAX_MANIFEST_BYTES, "a manifest")
    try:
        text = raw.decode(marked_encoding(raw) or "utf-8")
    except UnicodeDecodeError as error:
        text = _legacy_text(path, raw, error.start)
    return normalised(text)


def _legacy_text(path: Path, raw: bytes, position: int) -> str:
    """Text that is not UTF-8, if it is Western or has kana: a few words tell no other encoding."""
    encoding = guess_encoding(raw)
    text = raw.decode(encoding, "replace")
    if not marked_encoding(raw) and (encoding == "cp1252" or re.search("[ぁ-ヶ]{2}", text)):
        return text
    line = raw.count(b"\n", 0, position) + 1
    raise InputError(f"{path}, line {line}", "this text is not UTF-8", "Save the file as UTF-8.")


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[0:2000:2].count(0), head[1:2000:2].count(0)
    if max(even, odd) > len(head[:2000]) / 8 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def guess_encoding(sample: bytes, known_words: Callable[[str], int] = lambda _: 0) -> str:
    """The likeliest encoding of whole lines that are not valid UTF-8.

    `known_words` counts the words in a decoding that the caller recognises, which settles
    files too short for statistics.
    """
    as_utf8 = sample.decode("utf-8", "replace")
    damaged = as_utf8.count("\ufffd")
    if sum(not character.isascii() for character in as_utf8) > 3 * damaged:
        return "utf-8"
    readings = {}
    for name in _LEGACY + _OLD_WESTERN:
        try:
            readings[name] = sample.decode(name)
        except UnicodeDecodeError:
            continue
    scores = {name: known_words(text) for name, text in readings.items()}
    likeliest = [name for name in readings if scores[name] == max(scores.values())]
    if len(likeliest) == 1 or (
        likeliest[0] == "cp1252"
        and not _NOT_WESTERN.search(readings["cp1252"].replace("\xa0", " "))
    ):
        return likeliest[0]

    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    best = from_bytes(sample, cp_isolation=likeliest).best()
    return best.encoding if best else likeliest[0]


def normalised(text: str) -> str:
    """`text` with plain line ends and spaces, and none of the marks that editors leave."""
    # Text pasted from a web page brings no-break spaces, which TOML refuses.
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    return text.replace("\ufeff", "").rstrip("\x1a")


def read_lock_text(path: Path) -> str:
    """A lock file's text. A byte that is not UTF-8 becomes a lone surrogate, to refuse later."""
    raw = _read_capped(path, MAX_LOCK_BYTES, "a lock file")
    encoding = marked_encoding(raw) or "utf-8"
    text = raw.decode(encoding, "surrogateescape" if "utf-8" in encoding else "replace")
    return normalised(text)
