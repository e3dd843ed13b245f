"""How each ecosystem names its packages."""

import hashlib
import re
from dataclasses import dataclass
from functools import lru_cache
from urllib.parse import quote, unquote


@dataclass(frozen=True)
class Ecosystem:
    """An ecosystem's names at deps.dev and OSV."""

    system: str
    osv: str


@dataclass(frozen=True)
class Purl:
    """What a package URL says."""

    ecosystem: str
    name: str  # as the ecosystem itself lists it
    version: str | None
    qualifiers: dict[str, str]
    subpath: str | None


# By purl type.
ECOSYSTEMS = {
    "pypi": Ecosystem("pypi", "PyPI"),
    "npm": Ecosystem("npm", "npm"),
    "maven": Ecosystem("maven", "Maven"),
    "golang": Ecosystem("go", "Go"),
    "cargo": Ecosystem("cargo", "crates.io"),
    "nuget": Ecosystem("nuget", "NuGet"),
    "gem": Ecosystem("rubygems", "RubyGems"),
}


@lru_cache(maxsize=20_000)
def canonical(ecosystem: str, name: str) -> str:
    """The one spelling of a name that has several."""
    return re.sub(r"[-_.]+", "-", name).lower() if ecosystem == "pypi" else name


def same_name(ecosystem: str, one: str, other: str) -> bool:
    """Whether two names are one package's. A Go purl may have lost its capitals."""
    if ecosystem in ("nuget", "golang"):
        return one.lower() == other.lower()
    return canonical(ecosystem, one) == canonical(ecosystem, other)


def parse_purl(text: str) -> Purl:
    """Read a package URL, or raise ValueError."""
    from packageurl import PackageURL  # most builds meet none

    purl = PackageURL.from_string(text)
    last = purl.name
    # The library lowers npm's names, but JSONStream and jsonstream are two packages.
    written = unquote(re.split("[?#]", text)[0].rpartition("/")[2].partition("@")[0])
    if purl.type == "npm" and written.lower() == last:
        last = written
    name = (":" if purl.type == "maven" else "/").join(filter(None, (purl.namespace, last)))
    qualifiers = purl.qualifiers if isinstance(purl.qualifiers, dict) else {}
    return Purl(purl.type, canonical(purl.type, name), purl.version, qualifiers, purl.subpath)


def purl_of(ecosystem: str, name: str) -> str:
    """A package's purl, without a version."""
    path = name.replace(":", "/") if ecosystem == "maven" else name
    return f"pkg:{ecosystem}/{quote(path)}"


def file_stem(text: str) -> str:
    """A file name for `text` that no other text shares, even where case is ignored."""
    plain = re.sub(r"[^a-z0-9._-]+", "-", text.lower()).replace("--", "-")[:80].strip("-.")
    return plain if plain == text else f"{plain}-{hashlib.sha256(text.encode()).hexdigest()[:6]}"
