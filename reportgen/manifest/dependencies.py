"""The tables that name a lock file, or one project's package."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from reportgen.manifest.base import ManifestTable
from reportgen.manifest.tracker import TrackerKind
from reportgen.wording import is_web_address


def _check_root(url: str) -> str:
    if not is_web_address(url) or "?" in url or "#" in url:
        raise ValueError('that is not the root of an API; write it like "https://HOST/v1"')
    return url.rstrip("/")


ApiRoot = Annotated[str, AfterValidator(_check_root)]


class Services(ManifestTable):
    """Where packages are looked up."""

    packages_api: ApiRoot = "https://api.deps.dev/v3"
    """The root of deps.dev's API, or of a mirror."""
    advisories_api: ApiRoot = "https://api.osv.dev/v1"
    """The root of OSV's API, or of a mirror."""


class Package(Services):
    """The package that a project is published as, for its releases and advisories."""

    purl: str
    """Its package URL, such as "pkg:pypi/django"."""
    path: str = Field(default="package-record.json", min_length=1)
    """The file in which `reportgen fetch` keeps what it finds."""


class Dependencies(Services):
    """A lock file, each of whose packages is a project. It takes the place of [faults]."""

    path: str = Field(min_length=1)
    """The lock file or SBOM, relative to the manifest."""
    include: Literal["direct", "all"] = "direct"
    """Which packages to look up. Where the file does not tell the direct ones, all are."""
    exclude: list[str] = Field(default_factory=list)
    """Names that are never looked up, with * for any text."""
    indexes: list[str] = Field(default_factory=list)
    """The indexes that hold public packages. Default: the file's commonest."""
    hosts: dict[str, TrackerKind] = Field(default_factory=dict)
    """More hosts that a package's links may be followed to, each with its kind of tracker."""
    trackers: bool = True
    """Fetch each package's tickets, and give it a report."""
    pdfs: bool = False
    """Give each package's report a PDF too."""
    store: str = Field(default="dependency-data", min_length=1)
    """The folder in which `reportgen fetch` keeps what it finds."""
    packages: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """By name, a package's own settings: any tables of a manifest, such as tracker or gates."""
