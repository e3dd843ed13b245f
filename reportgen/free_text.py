"""The few facts that are read from a ticket's title and body. The text itself is not kept.

Each becomes a mark, such as "[Bug]" or "Windows". Marks read again give the same marks.
"""

import re

_BUG = r"(?:bug|defect)(?: ?report)?"
# What issue templates put first: "[Bug]", "[🐛 BUG]", "Bug:", "bug(parser):", "Bug - ", "🐛".
_BUG_PREFIX = re.compile(
    rf"[^\w\[(【]{{0,4}}(?:[\[(【]\W{{0,4}}{_BUG}(?:[:/][^\])】]{{0,30}}|\W{{0,4}})[\])】]"
    rf"|{_BUG}(?:\([^)]{{0,30}}\))? ?(?:[:：]|[-–|] )|[🐛🐞])",
    re.IGNORECASE,
)
_REGRESSION = re.compile(
    r"[^\w\[(]{0,4}(?:\[[^\]]{0,30}\]\W{0,3})*"
    r"(?:[\[(]regression\b|regression(?::| in | since | from ))",
    re.I,
)
_SYSTEMS = {
    "Windows": r"\bwindows\b|\bwin(?:32|64| ?1[01])\b",
    "macOS": r"\bmac ?os\b|\bos ?x\b|\bdarwin\b",
    "Linux": r"\b(?:linux|ubuntu|debian|fedora|centos|rhel)\b",
    "Android": r"\bandroid\b",
    "iOS": r"\b(?:ios|ipados|iphone|ipad)\b",
    "FreeBSD": r"\bfreebsd\b",
}
_ARCHITECTURES = {
    "arm64": r"\b(?:arm64|aarch64|apple silicon)\b",
    "x86-64": r"\b(?:x86[-_]64|amd64|x64)\b",
}
SYSTEMS, ARCHITECTURES = tuple(_SYSTEMS), tuple(_ARCHITECTURES)
BUG, REGRESSION = "[Bug]", "[Regression]"
_FORM_ANSWER = re.compile(
    r"(?im)^#+ *(?:os|operating system|platform|architecture)\s*\n\s*(.{1,200})"
)


def has_bug_prefix(title: str) -> bool:
    """Whether a title begins as a bug report's template makes it."""
    return _BUG_PREFIX.match(title) is not None


def title_marks(title: str) -> str:
    """The marks of a title, joined by spaces."""
    kinds = [BUG] * has_bug_prefix(title) + [REGRESSION] * bool(_REGRESSION.match(title))
    return " ".join(kinds + _platforms(title[:300]))


def body_marks(body: str) -> str:
    """The marks of the system and architecture given in an issue form's answers."""
    return " ".join(_platforms(" ".join(_FORM_ANSWER.findall(body[:20_000]))))


def _platforms(text: str) -> list[str]:
    found = []
    for patterns in (_SYSTEMS, _ARCHITECTURES):
        names = [name for name, pattern in patterns.items() if re.search(pattern, text, re.I)]
        found += names * (len(names) == 1)
    return found


def marks_of(title: str, body: str = "") -> str:
    """The marks of a whole ticket."""
    return merged(title_marks(title), body_marks(body))


def merged(of_title: str, of_body: str) -> str:
    """One set of marks. A title names what the bug is about, so it wins over the form."""
    marks = of_title.split()
    for kind in ((BUG,), (REGRESSION,), SYSTEMS, ARCHITECTURES):
        if not set(marks) & set(kind):
            marks += [mark for mark in of_body.split() if mark in kind]
    return " ".join(marks)
