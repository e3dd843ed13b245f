"""One entry of a lock file, and the reasons for not looking one up."""

import enum
import re
from dataclasses import dataclass
from typing import Any

Table = dict[str, Any]  # of JSON or TOML

DEFAULT_INDEX = "default"  # the file names none


class SkipReason(enum.StrEnum):
    """Why an entry is not looked up."""

    OWN = "Part of the project itself"
    GIT = "From version control"
    PATH = "From a local path"
    URL = "From a URL"
    BUNDLED = "Bundled inside another package"
    EXCLUDED = "Excluded by the manifest"
    INDIRECT = 'Indirect; include = "all" looks it up'
    OTHER_INDEX = "From another index than most; if that is public, name it in indexes"
    UNKNOWN_INDEX = "The file does not show which of its indexes is public; name it in indexes"
    UNPINNED = "Not pinned to one version"
    NO_PURL = "No valid package URL or name"
    ECOSYSTEM = "In an ecosystem that deps.dev does not cover"

    @property
    def is_unchecked(self) -> bool:
        """Whether the entry is wanted and may be public, so that a gate on it is unknown."""
        return self in (self.UNKNOWN_INDEX, self.UNPINNED, self.NO_PURL, self.ECOSYSTEM)


@dataclass(frozen=True, slots=True)
class Entry:
    """One version of one package."""

    ecosystem: str  # a purl type; "" if it is not known
    name: str
    version: str | None
    direct: bool | None = None  # None: the file does not say
    indexes: tuple[str, ...] = (DEFAULT_INDEX,)  # it came from one of these
    skipped: SkipReason | None = None


def index_at(url: str) -> str:
    """One spelling of an index's address, without the credentials that it may hold."""
    return re.sub(r"^[\w+]+://([^/]*@)?|[?#].*", "", url.strip()).rstrip("/").lower()


def source_kind(location: str) -> SkipReason:
    """GIT, URL or PATH: the kind of place that a direct reference points to."""
    if re.match(r"(git|hg|svn|bzr|ssh|github|gitlab|bitbucket)[+:@]", location):
        return SkipReason.GIT
    return SkipReason.URL if re.match(r"https?://", location) else SkipReason.PATH


def text(value: Any) -> str:
    """A value that must be text. A version written as a number has lost its trailing zeros."""
    if not isinstance(value, str):
        raise TypeError(f"{value!r:.40} is not text")
    return value.strip()


def optional_text(value: Any) -> str | None:
    """A value that must be text, if it is there."""
    return None if value is None else text(value) or None
