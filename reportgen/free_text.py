"""The few facts that are read from a ticket's title. The text itself is not kept."""

import re

_BUG = r"(?:bug|defect)(?: ?report)?"
# What issue templates put first: "[Bug]", "[🐛 BUG]", "Bug:", "bug(parser):", "Bug - ", "🐛".
_BUG_PREFIX = re.compile(
    rf"[^\w\[(【]{{0,4}}(?:[\[(【]\W{{0,4}}{_BUG}(?:[:/][^\])】]{{0,30}}|\W{{0,4}})[\])】]"
    rf"|{_BUG}(?:\([^)]{{0,30}}\))? ?(?:[:：]|[-–|] )|[🐛🐞])",
    re.IGNORECASE,
)
BUG_MARK = "[Bug]"


def has_bug_prefix(title: str) -> bool:
    """Whether a title begins as a bug report's template makes it."""
    return _BUG_PREFIX.match(title) is not None


def condensed(title: str) -> str:
    """A few fixed words that give the same facts as `title`, and none of its text."""
    return BUG_MARK if has_bug_prefix(title) else ""
