"""The system's fonts, and the warning for characters that none of them has."""

import hashlib
import subprocess
import unicodedata

from reportgen.errors import Notice
from reportgen.wording import some

MISSING_FONT = "missing-font"
_MOST_NAMED = 5
_ADVICE = {
    "emoji": "Noto Color Emoji (apt-get install fonts-noto-color-emoji)",
    "cjk": "Noto Sans CJK (apt-get install fonts-noto-cjk)",
    "other": "a font that covers the script (most are in apt-get install fonts-noto-core)",
}


def missing_font(characters: str) -> Notice:
    """The warning that names these characters and the fonts to install."""
    names = some(map(_name, characters), _MOST_NAMED)
    kinds = set(map(_kind, characters))
    fonts = " and ".join(advice for kind, advice in _ADVICE.items() if kind in kinds)
    remedy = f"Install {fonts} and build again." if fonts else "Change the text that has it."
    message = f"No installed font has {names}, so the PDF shows a box instead. {remedy}"
    return Notice(MISSING_FONT, message)


def installed_fonts() -> bytes:
    """A digest that changes when a font is installed; empty if fontconfig cannot be asked."""
    try:
        files = subprocess.check_output(
            ["fc-list", "--format=%{file}\\n"], stderr=subprocess.DEVNULL
        )
    except (OSError, subprocess.CalledProcessError):
        return b""
    return hashlib.sha256(b"\n".join(sorted(files.splitlines()))).digest()


def _name(character: str) -> str:
    code = f"U+{ord(character):04X}"
    return f"{character} ({code})" if character.isprintable() else code


def _kind(character: str) -> str | None:
    category = unicodedata.category(character)
    wide = unicodedata.east_asian_width(character) in ("W", "F", "H")
    # By block too, as Python does not know the newest emoji.
    if "\U0001f000" <= character <= "\U0001faff" or (
        category == "So" and wide and character < "\u2e80"
    ):
        return "emoji"
    if category in ("Co", "Cc"):  # private use and control characters
        return None
    return "cjk" if wide and category != "Cn" else "other"
