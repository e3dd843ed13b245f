"""Small pieces of messages."""

import re
from collections.abc import Iterable

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def one_line(text: str, longest: int = 200) -> str:
    """Text from a file, made safe to print."""
    text = " ".join(_CONTROL.sub(" ", text[: 4 * longest]).split())
    return text if len(text) <= longest else text[: longest - 1] + "…"


def quoted(text: str) -> str:
    return f'"{one_line(text, 50)}"'


def some(items: Iterable[str], most: int = 12, total: int | None = None) -> str:
    """The first few items, and how many more there are."""
    listed = list(items)
    more = (len(listed) if total is None else total) - min(len(listed), most)
    return ", ".join(listed[:most]) + (f" and {more:,} more" if more > 0 else "")


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
