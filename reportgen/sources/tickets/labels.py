"""What types and labels say about a ticket, by the conventions that projects share."""

import re
from collections.abc import Iterable
from functools import lru_cache

from reportgen.free_text import SYSTEM_IN_FIELD
from reportgen.sources.vocabulary import english_words, fold, is_nothing, plain, says, words
from reportgen.wording import one_line

_PREFIXED = re.compile(r"\W*([\w ]+?)\s*(?::+|/|=)\s*(.+)|\W*(\w+?)\s*[-_]\s*(.+)|\[(\w+)\]\s*(.+)")
_EMOJI_CODE = re.compile(r"(?<![\w:]):[a-z_]+:(?!:)")


@lru_cache(maxsize=20_000)
def _parts(label: str) -> tuple[str, str]:
    """("area", "net") from "area: net", "area/net" or "area-net"."""
    match = _PREFIXED.fullmatch(_EMOJI_CODE.sub("", label).strip())
    if not match:
        return "", label
    prefix, rest = (group for group in match.groups() if group)
    # A single letter is a prefix only as a capital: A-parser, but not a-priori.
    return ("", label) if len(prefix) == 1 and prefix.islower() else (prefix, rest)


def under(prefixes: str, labels: Iterable[str]) -> list[str]:
    """What follows the prefix, in the labels whose prefix has the meaning `prefixes`."""
    return [rest for prefix, rest in map(_parts, labels) if prefix and says(prefix, prefixes)]


@lru_cache(maxsize=20_000)
def says_bug(name: str) -> bool:
    """Whether a type or label marks a bug."""
    if says(_parts(name)[0], "component_prefix"):
        return False
    tokens = english_words(name)
    return says_plain_bug(name) or (
        bool(tokens & words("bug_part")) and not tokens & words("denial")
    )


def says_plain_bug(name: str) -> bool:
    """Whether a type or label is the word itself, such as "bug", "Defects" or "kind/bug"."""
    prefix, rest = _parts(_EMOJI_CODE.sub("", name) or name)
    return says(name, "bug", "bug_part") or (
        says(rest, "bug", "bug_part") and (not prefix or says(prefix, "type_prefix"))
    )


def labels_bug(label: str) -> bool:
    """Whether a label marks a bug, as "bug-scrub" and "BugsToDiscuss" do not."""
    return says_bug(label) and not english_words(label) & words("about_bugs")


@lru_cache(maxsize=20_000)
def says_other_kind(name: str) -> bool:
    """Whether a type or label classifies a ticket as a feature, a question or the like."""
    prefix, rest = _parts(name)
    return says(name, "other_kind") or (says(prefix, "type_prefix") and says(rest, "other_kind"))


def says_regression(name: str) -> bool:
    """Whether a type or label marks a regression, as "needs regression test" does not."""
    tokens = set(re.findall(r"[a-z]+", plain(name)))
    return bool(tokens & words("regression_part")) and not tokens & words("not_regression")


def says_stale(label: str) -> bool:
    """Whether a label is one that stale bots put on, such as "lifecycle/rotten"."""
    tokens = set(re.findall(r"[a-z]+", plain(label)))
    return bool(tokens & words("stale_part")) and not tokens & words("exemption")


def components_in(labels: Iterable[str]) -> tuple[str, ...]:
    """The components that labels such as "area: net" name."""
    return tuple(dict.fromkeys(under("component_prefix", labels)))


def severities_in(labels: tuple[str, ...]) -> list[str]:
    """The severities that labels give, with severity before priority."""
    by_prefix = sorted(labels, key=lambda label: not fold(label).startswith("sev"))
    return [*under("severity_prefix", by_prefix), *(x for x in labels if says(x, "severity_label"))]


def is_critical(severity: str) -> bool:
    """Whether a severity means critical or blocker."""
    tokens = re.findall(r"[^\W_]+", severity)
    if any(says(token, "denial") for token in tokens):
        return False
    return says(severity, "critical") or any(says(token, "critical") for token in tokens)


def is_lesser(severity: str) -> bool:
    """Whether a severity is known not to be critical: "3 - Moderate" is, "Very High" is not."""
    if says(severity, "lesser_severity", "not_a_bug_severity"):
        return True
    tokens = [
        token
        for token in re.findall(r"[^\W_]+", severity)
        if not re.fullmatch(r"[Pp]?\d+", token) and not says(token, "severity_prefix")
    ]
    if len(tokens) == 2 and says(tokens[0], "denial"):
        return says(tokens[1], "critical")
    return bool(tokens) and all(says(token, "lesser_severity") for token in tokens)


def resolutions_in(label: str) -> list[str]:
    """The ways in which a label may say why a ticket was closed."""
    return [label, *under("resolution_prefix", [label]), *under("type_prefix", [label])]


def platform_in(labels: tuple[str, ...]) -> str:
    """The platform that labels name, if they name exactly one."""
    found = set(map(_platform_of, labels)) - {""}
    return found.pop() if len(found) == 1 else ""


@lru_cache(maxsize=20_000)
def _platform_of(label: str) -> str:
    if any(pattern.fullmatch(label) for pattern in SYSTEM_IN_FIELD.values()):
        return platform_named(label)
    return "".join(map(platform_named, under("platform_prefix", [label])))


def platform_named(text: str, *, free_text: bool = False) -> str:
    """The family of a system. Text that names several is about none in particular."""
    families = [name for name, pattern in SYSTEM_IN_FIELD.items() if pattern.search(text[:2000])]
    if families or free_text:
        return families[0] if len(families) == 1 else ""
    return "" if is_nothing(text) or says(text, "any_platform") else one_line(text)
