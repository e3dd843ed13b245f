"""Small pieces of messages, which every layer may use."""

import re
from collections.abc import Iterable

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def one_line(text: str, longest: int = 200) -> str:
    """Text from a file, made safe to print."""
    text = " ".join(_CONTROL.sub(" ", text[: 4 * longest]).split())
    return text if len(text) <= longest else text[: longest - 1] + "…"


def quoted(text: str) -> str:
    """Text from a file, shortened and in quotes."""
    return f'"{one_line(text, 50)}"'


def some(items: Iterable[str], most: int = 12, total: int | None = None) -> str:
    """The first few items, and how many more there are."""
    listed = list(items)
    more = (len(listed) if total is None else total) - min(len(listed), most)
    return ", ".join(listed[:most]) + (f" and {more:,} more" if more > 0 else "")


def plural(amount: float | str, noun: str) -> str:
    """An amount with its noun, such as "1 fault" or "1,200 faults". Numbers are rounded."""
    text = amount if isinstance(amount, str) else f"{round(amount):,}".replace("-", "−")
    return f"{text} {noun}" if text == "1" else f"{text} {noun}s"


def is_web_address(text: str) -> bool:
    """Whether `text` is safe to link to: http or https, on a host, with no user or password."""
    return re.fullmatch(r"(?i)https?://[\w.:\[\]-]+([/?#][!-~]{0,2000})?", text) is not None
