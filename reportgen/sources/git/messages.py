"""What a commit's message says of tickets, and of other commits."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_LONGEST = 20_000  # characters of a message that are searched
_HASH = r"[0-9a-f]{7,64}\b"
_PULL_REQUESTS = re.compile(r"(?: ?\((?:backport |cherry.pick )?(?:[#!]|GH-)\d{1,9}\))+\.?$")
_MERGED_REQUEST = re.compile(r"Merge (?:pull request|PR) #(\d{1,9})|Merged PR (\d{1,9}):")
_LABEL = r"\[[^\]]{0,30}(?:\d[._]\w|backport|cherry.?pick|stable)[^\]]{0,30}\]"
_BRANCH_LABEL = re.compile(rf"(?:{_LABEL}:? *)+", re.IGNORECASE)
_LAST_LABEL = re.compile(rf" {_LABEL}$", re.IGNORECASE)
_PICKED_REQUEST = re.compile(
    r"(?<!partial )\b(?:backport|cherry.?pick)(?:ed)? (?:of |from )?(?:PR )?#(\d{1,9})\b",
    re.IGNORECASE,
)
_PICKED = re.compile(
    r"(?:(?:cherry.?pick|backport)(?:ed)?[ -](?:of|from)|(?:upstream|^original)[ -]commit)"
    rf":?(?: commit)? ({_HASH})|^commit ({_HASH}) upstream",
    re.IGNORECASE | re.MULTILINE,
)

_QUOTES = {'"': '"', "'": "'", "`": "`", "\u201c": "\u201d"}
_UNDO = r"\b(?:revert(?:s|ed|ing)?|back(?:s|ed)? ?out|roll(?:s|ed)? ?back|undo)\b"
_SAYS_UNDO = re.compile(_UNDO, re.IGNORECASE)
# After a scope or a key, or in other words, it may be a feature's name unless an object follows.
_REVERT = re.compile(
    rf"(?:{_BRANCH_LABEL.pattern})?revert(?:s|ed|ing)?\b(?:\([^)]*\))?(?::| of\b)?\s*"
    rf"|(?:\[[^\]]*\]:? *|\S+: +|[A-Z]+-\d+\.? +){{0,3}}{_UNDO}(?::| of)? +"
    rf"(?=[{''.join(_QUOTES)}]|#\d|(?-i:[A-Z]+)-\d)",
    re.IGNORECASE,
)
_OWN_FIX = re.compile(r"(?:[,;.] | \(| to )(?:fix|clos|resolv)", re.IGNORECASE)
_REVERTS_HASHES = re.compile(
    r"(?<!partly )(?<!partially )(?<!not )(?<!n't )(?<!was )"
    rf"(?:{_UNDO}:?|^revert of)\s+(?:commits?\s+|changeset\s+|https?://\S+/commit/)?`?"
    rf"({_HASH}(?:(?:,\s*|,?\s+and\s+)(?:commit\s+)?{_HASH})*)",
    re.IGNORECASE,
)
_REVERTS_REQUEST = re.compile(
    r"^(?:this |\S+: )?reverts?:? (?:PR |(?:pull|merge) request )?"
    r"(?:[\w./-]*[#!]|https?://\S+/(?:pull|merge_requests)/)(\d{1,9})",
    re.IGNORECASE | re.MULTILINE,
)

# Starting each pattern with a plain character lets the search skip ahead.
_KEY_NUMBER = re.compile(r"-\d{1,9}(?![A-Za-z0-9]|\.\d)")
_KEY_PROJECT = re.compile(r"(?<![A-Za-z0-9])[A-Za-z][A-Za-z0-9_]+\Z")
_NUMBER = re.compile(r"#(\d{1,9})\b")
_REPOSITORY = re.compile(r"(?:(?:[\w.-]+/)+[\w.-]+|\bAB)\Z")
_ADDRESS = re.compile(
    r"https?://([^\s<>]{1,200}?)(?:(?:/-)?/issues/|/ticket/|/_workitems/edit/|/show_bug\.cgi\?id=)(\d{1,9})\b"
)
_LEADING = re.compile(r"\W?(?:bug|issue|gh-|bpo-)[ #]?(\d{1,9})\b", re.IGNORECASE)
_LISTED = r"(?:\S*[-#/=]\d+(?:,\s*|,?\s+and\s+|\s+(?:[-*] )?))*"
_CLOSES = re.compile(
    r"(?:\b(?:fix(?:e[sd]|ing)?|clos(?:e[sd]?|ing)|resolv(?:e[sd]?|ing)):?\s+"
    rf"(?:(?:for|issues?|bugs?|[-*])\s+)*|\n(?:closes-)?(?:bug|issue)s?:\s*){_LISTED}[<\[(*]*\Z",
    re.IGNORECASE,
)
_MENTIONS = re.compile(
    r"\b(?:see(?: also)?|refs?|references?|re|cf\.?|relate[ds](?: to)?|follow.?up(?: to| for| on)?"
    r"|similar to|like|after|since|until|from|into|by|part of|towards?|around|introduced in"
    r"|added in|part(?:ial|ially|ly) \w+|(?:not|\w+n't) (?:\w+ly |yet )?\w+)"
    rf":?\s+(?:(?:issue|bug)s?\s+)?{_LISTED}[<\[(']?\Z",
    re.IGNORECASE,
)
# These quote another project's release notes.
_BUMP = re.compile(r"(?:\w+\(deps[\w-]*\)!?: |bump \S+ from |update dependency )", re.IGNORECASE)


class Title(NamedTuple):
    """A subject without what a forge or a backport adds to it."""

    text: str
    pull_requests: tuple[int, ...]  # the original's first
    labelled: bool  # with a branch, as in "[1.2] Trim" or "Trim [backport: 1.2]"


class Undone(NamedTuple):
    """How a revert names what it undoes."""

    hashes: list[str]
    pull_requests: list[int]
    subject: str  # "" where its own subject does not say that it reverts


class Reference(NamedTuple):
    """A ticket that a message names as the commit's work, and not merely mentions."""

    ticket: str  # a key in capitals, or a number
    place: str  # the repository or tracker that it is in, in lower case, if the message says
    certain: bool  # False for a bare number, which may be a pull request's or another tracker's


def title_of(subject: str) -> Title:
    """The words of a subject, and the pull requests that it names."""
    subject, numbers, label = subject[:500].strip(), [], None
    if subject[:1] == "[" and (label := _BRANCH_LABEL.match(subject)):
        subject = subject[label.end() :]
    if subject[-2:].rstrip(".")[-1:] == ")" and (ending := _PULL_REQUESTS.search(subject)):
        subject, numbers = subject[: ending.start()], re.findall(r"\d+", ending[0])
    elif subject[:5] == "Merge" and (merged := _MERGED_REQUEST.match(subject)):
        numbers = [merged[1] or merged[2]]
    if subject[-1:] == "]" and (last := _LAST_LABEL.search(subject)):
        subject, label = subject[: last.start()], last
    return Title(subject, tuple(map(int, numbers)), label is not None)


def picked_from(message: str) -> list[str]:
    """The hashes that a cherry-pick's or a backport's trailers give for its original."""
    if not _has_any(message, "pick", "backport", "upstream", "original"):
        return []
    return [one or other for one, other in _PICKED.findall(message[-_LONGEST:])]


def picked_requests(subject: str) -> list[int]:
    """The pull requests that a subject such as "Cherry-pick #12 to 1.x" says it copies."""
    if "#" not in subject or says_undo(subject):
        return []
    return list(map(int, _PICKED_REQUEST.findall(subject[:500])))


def reverted_by(message: str) -> Undone | None:
    """What a commit says that it undoes, if anything."""
    if not _has_any(message, "revert", "back", "undo"):
        return None
    message = message[:_LONGEST]
    named = " ".join(_REVERTS_HASHES.findall(message))
    requests = list(map(int, _REVERTS_REQUEST.findall(message)))
    undone = Undone(re.findall(_HASH, named), requests, _quoted(message.partition("\n")[0]))
    return undone if any(undone) else None


def undoes_by_name(subject: str) -> list[str]:
    """The tickets that a subject such as "Reverted APP-1" undoes. Two reverts cancel out."""
    undoes = False
    while inner := says_undo(subject) and _quoted(subject):
        subject, undoes = inner, not undoes
    return [each.ticket for each in references(subject) if each.certain] if undoes else []


def says_undo(subject: str) -> bool:
    """Whether a subject has any word for a revert."""
    return _has_any(subject, "revert", "back", "undo") and bool(_SAYS_UNDO.search(subject))


def unwrapped(message: str) -> str:
    """A merged revert's message without the forge's line above it; any other as it is."""
    if not message.startswith("Merge"):
        return message
    body = message.partition("\n")[2].lstrip()
    return body if _quoted(body.partition("\n")[0]) else message


def references(message: str) -> list[Reference]:
    """The tickets that a commit works on.

    A key counts in the subject, or in the body if the subject has none. A number needs a closing
    word before it to be certain, and without one it counts only in the subject.
    """
    subject, _, body = message[:_LONGEST].partition("\n")
    if _BUMP.match(subject):
        body = ""
    if _MERGED_REQUEST.match(subject):  # its branch's name is no mere mention
        subject = subject.replace(" from ", " ", 1)
    text, found, keyed = f"{subject}\n{body}", [], False
    if leading := _LEADING.match(subject):
        found.append(Reference(leading[1], "", True))
    for start, ticket, place in _named(text):
        before, in_subject = text[max(start - 120, 0) : start], start < len(subject)
        is_key = not ticket.isdigit()
        if start and _MENTIONS.search(before):
            continue
        closes = bool(start and _CLOSES.search(before))
        certain = closes or (is_key and (in_subject or not keyed)) or place == "ab"
        keyed |= is_key and in_subject and text[start].isupper()
        if certain or in_subject:
            found.append(Reference(ticket, "" if place == "ab" else place, certain))
    return found


def _named(text: str) -> Iterator[tuple[int, str, str]]:
    """Where each ticket is named, its key or number, and its repository or tracker."""
    for match in _KEY_NUMBER.finditer(text):
        if project := _KEY_PROJECT.search(text, max(match.start() - 30, 0), match.start()):
            key = (project[0] + match[0]).upper()
            # A key in an address is named where the address begins.
            start = project.start()
            if text[start - 1 : start] == "/" and start:
                start = max(text.rfind(" ", 0, start), text.rfind("\n", 0, start)) + 1
            yield start, key.removeprefix("GH-"), ""
    if "#" in text:
        for match in _NUMBER.finditer(text):
            place = _REPOSITORY.search(text, max(match.start() - 100, 0), match.start())
            yield (place or match).start(), match[1], place[0].lower() if place else ""
    if "://" in text:
        for match in _ADDRESS.finditer(text):
            yield match.start(), match[2], match[1].lower()


def _quoted(subject: str) -> str:
    """What follows "Revert" in a subject, without its quotation marks."""
    opening = _REVERT.match(subject[:500])
    rest = subject[opening.end() : 500] if opening else ""
    if closing := _QUOTES.get(rest[:1]):
        return rest[1:].rpartition(closing)[0] or rest[1:]
    # "revert: " repeats a subject whole, but "Revert the cache, fixes #1" goes on in its own words.
    return rest if opening and ":" in opening[0] else _OWN_FIX.split(rest)[0]


def _has_any(text: str, *words: str) -> bool:
    """A quick test that spares most messages a search."""
    return any(map(text.lower().__contains__, words))
