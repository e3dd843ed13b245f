"""What is known of trackers and languages, loaded from the tables in known/."""

import re
import tomllib
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

# Field names wrapped by Jira, Azure DevOps, or a tool that flattened their JSON.
_WRAPPING = re.compile(
    r"^(fields|system|microsoft\.vsts\.\w+)\.|\.(name|login|username|displayname|title)$|\.\d+$",
    re.IGNORECASE,
)
_CUSTOM_FIELD = re.compile(
    r"(?:custom field|campo personalizado|champ personnalisé|benutzerdefiniertes? felde?r?"
    r"|pole niestandardowe|пользовательское поле|カスタム ?フィールド|自定义字段)\s*[(（](.+)[)）]",
    re.IGNORECASE,
)
_REMARK = re.compile(r"\s*[(\[（][^(\[（]*[)\]）]$")
_SUBJECT = re.compile(r"^(bug|issue|ticket|defect|fault)")
_AFTER_SUBJECT = (
    *("opened", "date", "closed", "resolution"),
    *("labels", "severity", "priority", "component"),
)
_LONGEST_HEADER = 120
_SECOND_BEST = 1000


@dataclass(frozen=True)
class TrackerProfile:
    """The export conventions of one tracker, from known/trackers.toml."""

    name: str = ""
    advice: str = "Add a column named opened, with the date of each report."
    one_component: bool = False
    labels_mark_bugs: bool = True
    labels_are_types: bool = False
    urls_are_own: bool = True
    prefers: Sequence[str] = ()
    open_statuses: Sequence[str] = ()
    lesser_severities: Sequence[str] = ()


def plain(text: str) -> str:
    """`text` in lower case, without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l"))
    return unicodedata.normalize("NFC", "".join(c for c in letters if not "\u0300" <= c < "\u0370"))


@lru_cache(maxsize=20_000)
def fold(text: str) -> str:
    """The letters and digits of `text`, for comparing words however they were typed."""
    return re.sub(r"[\W_]+", "", plain(text)) or text.strip()


def folded(texts: Iterable[str] | None) -> set[str]:
    """Each of `texts` through `fold`; empty for a setting that is not given."""
    return set(map(fold, texts or ()))


def english_words(text: str) -> set[str]:
    """The words of a name, be it "due date", "due_date" or "dueDate"."""
    return set(re.findall(r"[a-z]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))))


def same_name(text: str) -> str:
    """A key for comparing the user's own names, in which punctuation counts: C++ is not C#."""
    return " ".join(plain(text).split())


@cache
def table(name: str) -> dict[str, Any]:
    """One of the TOML files in known/."""
    return tomllib.loads((files(__package__) / "known" / f"{name}.toml").read_text("utf-8"))


@cache
def words(meaning: str) -> frozenset[str]:
    """The folded words with one meaning in known/words.toml."""
    return frozenset(fold(word) for word in table("words")[meaning].split("|"))


@lru_cache(maxsize=20_000)
def says(text: str, *meanings: str) -> bool:
    """Whether `text` is a word with one of these meanings."""
    return any(fold(text) in words(meaning) for meaning in meanings)


def is_nothing(text: str) -> bool:
    """Whether a cell is empty, or a placeholder such as "n/a"."""
    return not text or fold(text) in words("nothing")


def is_flag(values: Collection[str]) -> bool:
    """Whether a column holds yes and no, as "closed" may."""
    return all(says(value, "yes", "no") for value in values if value) and any(values)


@cache
def _ranks() -> dict[str, dict[str, int]]:
    ranks: dict[str, dict[str, int]] = {}
    for role, headers in table("headers").items():
        for rank, header in enumerate(headers.split("|")):
            ranks.setdefault(fold(header), {}).setdefault(role, rank)
    return ranks


def roles_of(header: str) -> dict[str, int]:
    """The roles that a header may have, each with its rank: the lower, the surer."""
    if not header or len(header) > _LONGEST_HEADER:
        return {}
    header = _WRAPPING.sub("", header.strip())
    if fold(header) in _ranks():
        return _ranks()[fold(header)]
    custom = _CUSTOM_FIELD.fullmatch(header)
    inner = custom[1] if custom else _REMARK.sub("", header)
    ranks = _ranks().get(fold(inner))
    if ranks is None:
        # "Bug creation date" is a creation date, but a "bug type" is no ticket type.
        bare = _ranks().get(_SUBJECT.sub("", fold(inner)), {})
        ranks = {role: rank for role, rank in bare.items() if role in _AFTER_SUBJECT}
    if not ranks and _names_a_severity(inner):
        ranks = {"severity": _SECOND_BEST}
    return {role: rank + _SECOND_BEST for role, rank in ranks.items()}


def _names_a_severity(header: str) -> bool:
    """Whether a header is such as "Customer Severity", and not such as "Severity Reason"."""
    parts = english_words(header)
    return "severity" in parts and len(parts) <= 3 and not parts & words("not_severity_part")


def tracker_of(headers: Iterable[str], name: str = "") -> TrackerProfile:
    """The tracker of that name, else the one whose headers these are."""
    present = {fold(_WRAPPING.sub("", header[:_LONGEST_HEADER])) for header in headers}
    for entry in table("trackers")["tracker"]:
        signed = any(all(fold(header) in present for header in sign) for sign in entry["signs"])
        if fold(name) == fold(entry["name"]) if name else signed:
            return TrackerProfile(**{key: value for key, value in entry.items() if key != "signs"})
    return TrackerProfile()


def count_known_words(text: str) -> int:
    """How many cells beyond ASCII are known words: the right encoding gives the most."""
    cells = {c.strip() for c in re.split(r'[,;\t|"\r\n]', text) if len(c) < 40 and not c.isascii()}
    meanings = ("bug", "open", "closed", "critical", "duplicate")
    return sum(
        bool(roles_of(cell) or says(cell, *meanings))
        for cell in cells
        if all(c.isalpha() or c.isascii() for c in cell)
    )
