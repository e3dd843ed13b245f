"""The few facts that are read from a ticket's title and body. The text itself is not kept.

Each becomes a mark, such as "[Bug]" or "Windows". Marks read again give the same marks.
"""

import re
from collections.abc import Iterator
from functools import lru_cache

_BUG = r"(?:bug|defect)(?: ?report)?"
# What issue templates put first: "[Bug]", "[🐛 BUG]", "Bug:", "bug(parser):", "Bug - ", "🐛".
_BUG_PREFIX = re.compile(
    rf"[^\w\[(【]{{0,4}}(?:[\[(【]\W{{0,4}}{_BUG}(?:[:/][^\])】]{{0,30}}|\W{{0,4}})[\])】]"
    rf"|{_BUG}(?:\([^)]{{0,30}}\))? ?(?:[:：]|[-–|] )|[🐛🐞])",
    re.IGNORECASE,
)
_REGRESSION = re.compile(
    r"[^\w\[(]{0,4}(?:\[[^\]]{0,30}\][^\w\[]{0,3}){0,10}"
    r"(?:[\[(]regression\b|regression(?::| in | since | from ))",
    re.I,
)

# For each system: its spellings in prose, and the looser pattern for a platform field or label,
# where any word is about a platform. Spellings are separated by spaces. Each is a pattern for a
# whole word in lower case, and begins with a plain letter.
_SYSTEM_NAMES = {
    "Windows": (
        r"windows win(?:32|64|[\s-]?(?:1[01]|7|8|xp))? mingw msys cygwin",
        r"\bwin(dows|32|64|xp|nt|\d+)?\b|\bwindows",
    ),
    "macOS": (
        r"mac(?:\s?os(?:\s?x(?!86|64))?|book|intosh|s)? imac os\s?x(?!86|64) darwin",
        r"\bmac(\s?os\s?x?|intosh|book)?\b|\bos\s?x\b|\bdarwin\b",
    ),
    "Linux": (
        r"linux ubuntu kubuntu xubuntu debian fedora centos rhel opensuse suse sles gentoo"
        r" nixos archlinux almalinux linuxmint manjaro cachyos endeavouros pop!?[_\s]?os raspbian",
        r"linux|\b(ubuntu|debian|centos|rhel|red\s?hat|fedora|suse|opensuse|gentoo)",
    ),
    "Android": ("android", r"\bandroid"),
    "iOS": ("ios ipados iphone ipad", r"\b(ios|ipados|iphone|ipad)\b"),
    "FreeBSD": ("freebsd", r"\bfreebsd"),
    "OpenBSD": ("openbsd", r"\bopenbsd"),
    "NetBSD": ("netbsd", r"\bnetbsd"),
    "Solaris": ("solaris sunos illumos", r"\b(solaris|sunos|illumos)"),
    "AIX": ("aix", r"\baix\b"),
    "HP-UX": ("hp-?ux", r"\bhp-?ux"),
}
_SYSTEMS = {name: prose for name, (prose, _) in _SYSTEM_NAMES.items()}
SYSTEM_IN_FIELD = {name: re.compile(field, re.I) for name, (_, field) in _SYSTEM_NAMES.items()}
_ARCHITECTURES = {
    "arm64": r"arm64(?:e|v8)? aarch64 armv[89]a? apple[\s-]?silicon m[1-5](?!\d)",
    "x86-64": r"x86[-_\s]64 amd64 x64(?!\d)",
    "x86-32": r"x86[-_]32 i[3-6]86 ia-?32",
    "arm32": r"arm32 armv[5-7]h?[al]? armhf armel armeabi",
    "PowerPC": r"powerpc(?:64(?:le)?)? ppc(?:64(?:le|el)?|32)",
    "s390x": r"s390x?",
    "RISC-V": r"risc-?v",
    "LoongArch": r"loongarch loong64",
    "MIPS": r"mips(?:64)?(?:el|le)?",
    "SPARC": r"sparc(?:64|v9)?",
}
SYSTEMS, ARCHITECTURES = tuple(_SYSTEMS), tuple(_ARCHITECTURES)
BUG, REGRESSION = "[Bug]", "[Regression]"
_MARKS = {BUG, REGRESSION, *SYSTEMS, *ARCHITECTURES}
_WSL = {"Windows", "Linux"}  # both at once, so no system is inferred
# Words that fit two marks. Alone they give neither, and they rule out any other.
_EITHER = {
    r"wslg?": _WSL,
    r"x86": {"x86-64", "x86-32"},
    r"arm": {"arm64", "arm32"},
}
_SPELLINGS = {
    spelling: {mark}
    for mark, spellings in (_SYSTEMS | _ARCHITECTURES).items()
    for spelling in spellings.split()
} | _EITHER
# One pass finds every candidate, and most titles have none. Grouping by first letter speeds it.
_BY_INITIAL = "|".join(
    f"{initial}(?:{'|'.join(each[1:] for each in _SPELLINGS if each[0] == initial)})"
    for initial in sorted({each[0] for each in _SPELLINGS})
)
_NAME = re.compile(rf"[^a-z0-9]({_BY_INITIAL})(?![a-z])")

_TAG = r"(?:^ |[\[(,/] ?)@(?:$|:| ?[\]),/]| - )"
_BESIDE_SYSTEM = r"(?:linux|ubuntu|mac|macos|osx|unix|android|ios|windows)"
_JOINER = r"(?: ?[,/&+] ?| and | or | vs\.? | to )"
_LISTED = rf"{_BESIDE_SYSTEM}{_JOINER}@|@{_JOINER}{_BESIDE_SYSTEM}"
_PART = (
    r"(?:os|x64|x86|arm|arm64|amd64|intel|m[1-5]|builds?|installer|installation|binary|binaries"
    r"|ci|runners?|version|app|client|desktop|machines?|users?|platform|support|only|specific)\b"
)
# Each rule below sees the text around one word, with "@" in the word's place.
# They are slow to compile and seldom needed, so `re` compiles them on first use.
_OTHER_MEANING = {
    "windows": r"\b(?:multiple|several|all|two|other|new|open|both|many|between|floating|tiled"
    r"|child|popup|dialog|modal|browser|split|app|x|sliding|tumbling|hopping|session|time|rolling"
    r"|context|maintenance) @(?![ -]?(?:1[01]|7|xp)\b| (?:and|or) (?:linux|mac))",
    "mac": r"@[ _-]?(?:addr|table|filter|learn|layer|vlan|check|verif|mismatch|key|algo|random)"
    r"|\b(?:bad|invalid|record|source|destination|ip|ethernet|wifi|device)[ _/]@",
    "ios": r"cisco|std::@|@::|@[ _-]?x[er]\b|@_[a-z]|nx-?os|junos",
    "darwin": r"@[ -]core|australia",
    "arm": r"@[ _-]template|azure",
}
_NEEDS_CONTEXT = {
    "windows": rf"\b(?:on|under|ms|microsoft)[ -]@|{_TAG}|{_LISTED}|\b(?:in|for) @(?:$|[.,:?)])"
    rf"|@[ _-]?(?:(?:1[01]|7|8|20\d\d|xp|vista|server|paths?|service|latest|msvc|exe)\b|{_PART})",
    "win": rf"\bon @|{_TAG}|{_LISTED}|@[ _-](?:x64|x86|arm64)",
    "mac": rf"\b(?:on|under|for|in|intel|silicon|m[1-5]) (?:an? |my )?@|{_TAG}|{_LISTED}"
    rf"|@[ -](?:(?:mini|studio|pro)\b|{_PART})",
    "darwin": rf"\bon @|{_TAG}|(?:apple|64)[-_]@|@[ /_-](?:arm|amd|x64|x86|aarch|kernel|\d)",
    "m": r"\b(?:apple|mac|macos|macbook|mini|air|pro)\W{1,2}@|\bon (?:an? )?@"
    r"|@ (?:mac|chip|pro\b|max\b|ultra\b)",
    "arm": rf"\bon @|{_TAG}|(?:and|or|linux|windows|macos)[ /]@",
    "mips": rf"\b(?:on|for) @|{_TAG}",
    "sparc": rf"\b(?:on|for|solaris) @|{_TAG}",
}
_FAMILY = {"macs": "mac"} | {f"m{number}": "m" for number in range(1, 6)}
_WORKS = r"\b(?:works?|worked|working|fine|ok|okay|passes|succeeds) (?:\w+ )?(?:on|in) @"
_DENIED = r"(?:n['’]?t|\bnot|\bnever|\bno longer|\bstop\w*|\bto|\bonly) (?:\w+ ){0,2}$"
_EXCLUDED = r"\b(?:non[- ]?|(?:unlike|like|except|other than|same as) (?:on |in )?)@"
_NOT_ON = r"\bnot (?:on |in )?@"
_WORKS_WORD = r"\b(?:works?|worked|working|fine|ok|okay|passes|succeeds)\b"

_ASKS_PLATFORM = (
    r"(?:(?:what|which|is|are|your|the|affected|host|target|client|desktop|device|cpu|processor) )*"
    r"(?:os|oses|operating systems?|platforms?|arch|architectures?|distro|distribution|操作系统)"
    r"(?: (?:s|and|or|os|version|versions|name|type|details|info|information|platform|distribution"
    r"|architecture|arch|browser|device|environment|affected|used|is|are|do|did|does|you|your"
    r"|computer|using|use|running|run|seeing|see|experiencing|this|the|problem|issue|bug|occur"
    r"|happen|on))*"
)
_ASKS_SETTING = (
    r"(?:your )?(?:environment|system|device|cpu|(?:android|ios|macos|windows|linux) version)"
    r"(?: (?:info|information|details))?"
)
_HEADING = re.compile(r"#{1,6} ?([^#].*)|\*\*([^*]+)\*\*:?")
_FIELD = re.compile(r"[-*+>|_ ]*((?:[^:：|(]|\([^()]*\)){2,100}+)[:：|](.*)")
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.S)
_UNANSWERED = re.compile(
    r"^[-*+ ]*\[ ?\].*|[\[(] ?(?:e\.? ?g\b|for example|i\.e\b|ex[.:])[^\])]*|\be\.g\b.*", re.I
)
_ASIDE = re.compile(r"\([^()]*\)")
_WORD = re.compile(r"[^\W_]+")


def has_bug_prefix(title: str) -> bool:
    """Whether a title begins as a bug report's template makes it."""
    return _BUG_PREFIX.match(title) is not None


def title_marks(title: str) -> str:
    """The marks of a title, joined by spaces."""
    kinds = [BUG] if has_bug_prefix(title) else []
    if _REGRESSION.match(title):
        kinds.append(REGRESSION)
    if _NAME.search(" " + title[:300].lower()):
        kinds += _agreed(list(_mentions(title[:300], is_answer=False)))
    return " ".join(kinds)


def body_marks(body: str) -> str:
    """The marks of the system and architecture given in an issue form's answers."""
    direct: list[set[str]] = []
    general: list[set[str]] = []
    for question, answer in _answers(body[:20_000]):
        if re.fullmatch(_ASKS_PLATFORM, question):
            direct += _mentions(answer, is_answer=True)
        elif re.fullmatch(_ASKS_SETTING, question):
            # "Android version: 14" names the system in its question.
            text = f"on {question} {answer}" if answer.strip("*_ ")[:1].isdigit() else answer
            general += _mentions(text, is_answer=False)
    # A general description also lists tools and SDKs, so it only fills in what was not asked.
    for kind in (SYSTEMS, ARCHITECTURES):
        if all(marks.isdisjoint(kind) for marks in direct):
            direct += [marks for marks in general if not marks.isdisjoint(kind)]
    return " ".join(_agreed(direct))


def _answers(body: str) -> Iterator[tuple[str, str]]:
    """Each line with its question: the heading above it and, as in "OS: Linux", its own label."""
    heading = ""
    if body.startswith("### Platform\n") and body.count("\n") == 1:
        body = body.replace("\n#", "\n> #")  # Jira's one line is an answer, however it begins
    for whole in _COMMENT.sub("", body).splitlines():
        line = whole.strip()[:300]
        if match := _HEADING.fullmatch(line):
            heading = _question(match[1] or match[2])
        elif heading and line:
            yield heading, _UNANSWERED.sub("", line)
        if match := _FIELD.match(line.lstrip("#")):
            yield _question(match[1]), _UNANSWERED.sub("", match[2])


def _question(label: str) -> str:
    return " ".join(_WORD.findall(_ASIDE.sub("", label).lower()))


def _mentions(text: str, *, is_answer: bool) -> Iterator[set[str]]:
    """For each word that names where the bug occurs, the marks that it may stand for."""
    text = " " + text.replace("@", " ").replace("İ", "I")  # "İ" is longer in lower case
    lower = text.lower()
    for match in _NAME.finditer(lower):
        word, (start, end) = match[1], match.span(1)
        around = f"{lower[max(start - 60, 0) : start]}@{lower[end : end + 30]}"
        family = _FAMILY.get(word, word)
        if family in _OTHER_MEANING and re.search(_OTHER_MEANING[family], around):
            continue
        if (
            family not in _NEEDS_CONTEXT
            or (is_answer and family != "m")
            or _is_proper_name(text, start, end)
            or re.search(_NEEDS_CONTEXT[family], around)
        ) and not _is_unaffected(around):
            yield _meaning(word)


def _is_proper_name(text: str, start: int, end: int) -> bool:
    """Whether a word is written as a name, with a capital that no sentence or headline explains."""
    if text[start:end] not in ("Windows", "Mac", "Macs", "MIPS", "SPARC"):
        return False
    before = text[:start].split()
    if set(text.split()) <= _MARKS:
        return True
    return bool(before) and before[-1][-1].isalnum() and not text.istitle()


def _is_unaffected(around: str) -> bool:
    """Whether the platform is named as one that does not have the bug."""
    if works := re.search(_WORKS, around):
        return not re.search(_DENIED, around[: works.start()]) or "only work" in around
    if denial := re.search(_NOT_ON, around):
        return not re.search(_WORKS_WORD, around[: denial.start()])
    return re.search(_EXCLUDED, around) is not None


@lru_cache(maxsize=1024)
def _meaning(word: str) -> set[str]:
    return next(marks for words, marks in _SPELLINGS.items() if re.fullmatch(words, word))


def _agreed(mentions: list[set[str]]) -> list[str]:
    """The one system and the one architecture that every mention allows."""
    found: list[str] = []
    for kind in (SYSTEMS, ARCHITECTURES):
        named = [marks for marks in mentions if not marks.isdisjoint(kind)]
        if named and _WSL not in named and len(common := set.intersection(*named)) == 1:
            found += common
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
