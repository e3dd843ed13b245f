"""One entry of a lock file, and the reasons for not looking one up."""

import enum
import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

Table = dict[str, Any]  # of JSON or TOML

DEFAULT_INDEX = "default"  # the file names none
MOST_PARENTS = 5
# npm and Yarn each serve the one public registry from their own domain. Cargo names a repository.
_TOOLS_OWN = re.compile(
    r"[\w-]+\.(npmjs|yarnpkg)\.(org|com)|github\.com/rust-lang/crates\.io-index"
)


class SkipReason(enum.StrEnum):
    """Why an entry is not looked up."""

    OWN = "Part of the project itself"
    GIT = "From version control"
    PATH = "From a local path"
    URL = "From a URL"
    EXCLUDED = "Excluded by the manifest"
    INDIRECT = 'Indirect; include = "all" looks it up'
    OTHER_INDEX = "From another index than most; if that is public, name it in indexes"
    UNKNOWN_INDEX = "The file does not show which of its indexes is public; name it in indexes"
    UNPINNED = "Not pinned to one version"
    NO_PURL = "No valid package URL or name"
    ECOSYSTEM = "In an ecosystem that deps.dev does not cover"
    LOWER_CASE = "OSV needs the capitals of NuGet names, which this file has lost"
    UNLISTED = "Before Go 1.17, go.mod leaves out indirect modules; run go mod tidy -go=1.17"

    @property
    def is_unchecked(self) -> bool:
        """Whether the entry is wanted and may be public, so that a gate on it is unknown."""
        sources = self.OWN, self.GIT, self.PATH, self.URL, self.OTHER_INDEX
        return self not in (*sources, self.EXCLUDED, self.INDIRECT)


@dataclass(frozen=True, slots=True)
class Entry:
    """One version of one package."""

    ecosystem: str  # a purl type; "" if it is not known
    name: str
    version: str | None
    direct: bool | None = None  # None: the file does not say
    indexes: tuple[str, ...] = (DEFAULT_INDEX,)  # it came from one of these
    skipped: SkipReason | None = None
    # The file's graph, in keys of the reader's choice. `with_parents` turns it into `via`.
    key: Hashable = None
    needs: tuple[Hashable, ...] = ()
    via: tuple[str, ...] = ()  # some of the direct packages that bring an indirect one in


class LineError(Exception):
    """A line that its kind of file cannot hold. It is never quoted, as it may hold a token."""

    def __init__(self, number: int, cause: str) -> None:
        self.number, self.cause = number, cause


def with_parents(entries: Sequence[Entry]) -> list[Entry]:
    """The entries with `via` in place of their graph: the nearest direct packages above each."""
    needs: dict[Hashable, list[Hashable]] = defaultdict(list)
    parents: dict[Hashable, list[str]] = defaultdict(list)
    for entry in entries:
        if entry.direct is False:
            needs[entry.key] += entry.needs
    roots = (each for each in entries if each.direct and each.skipped is not SkipReason.OWN)
    for root in sorted(roots, key=lambda each: each.name):
        waiting, seen = list(root.needs), set[Hashable]()
        while waiting:
            key = waiting.pop()
            # What is below a full entry is full too, which keeps this linear.
            if key not in seen and len(parents[key]) < MOST_PARENTS:
                seen.add(key)
                parents[key] += [] if root.name in parents[key] else [root.name]
                waiting += needs[key]
    return [
        replace(
            each, key=None, needs=(), via=tuple(parents[each.key] if each.direct is False else ())
        )
        for each in entries
    ]


def index_at(url: str) -> str:
    """One spelling of an index's address, without the credentials that it may hold."""
    index = re.sub(r"^([\w+]+://)?([^/]*@)?|[?#].*", "", url.strip()).rstrip("/").lower()
    return DEFAULT_INDEX if _TOOLS_OWN.fullmatch(index) else index


def masked(index: str) -> str:
    """An index as it may be printed. Some services put a token in the path."""
    host, *path = index.split("/")
    return "/".join([host, *(part if part == "simple" else "*" for part in path)])


def source_kind(location: str) -> SkipReason:
    """GIT, URL or PATH: the kind of place that a direct reference points to."""
    if re.search(r"^(git|hg|svn|bzr|ssh|github|gitlab|bitbucket)[+:@]|\.git($|#)", location):
        return SkipReason.GIT
    return SkipReason.URL if re.match(r"https?://", location) else SkipReason.PATH


def text(value: Any) -> str:
    """A value that must be text. A version written as a number has lost its trailing zeros."""
    if not isinstance(value, str):
        raise TypeError(f"{value if isinstance(value, float | int) else 'a value'} is not text")
    return value.strip()


def optional_text(value: Any) -> str | None:
    """A value that must be text, if it is there."""
    return None if value is None else text(value) or None
