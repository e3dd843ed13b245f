"""From a package's links, which anyone can write, to a tracker that may be asked."""

import re
from collections.abc import Mapping, Sequence

from reportgen.errors import InputError
from reportgen.manifest.inputs import Tracker, TrackerKind
from reportgen.remote.trackers.address import parse_address

FORGES: dict[str, TrackerKind] = {"github.com": "github", "gitlab.com": "gitlab"}

_LINK = re.compile(
    r"(?:scm:git:)?(?:[a-z+]+://)?(?:git@)?(?:www\.)?(?P<host>[\w.-]+(?::\d+)?)[/:](?P<path>[!-~]+)",
    re.ASCII | re.IGNORECASE,
)
_NOT_REPOSITORIES = ("sponsors/", "orgs/", "users/", "groups/")


def tracker_among(links: Sequence[str], hosts: Mapping[str, TrackerKind]) -> Tracker | str:
    """The first link to a project on a known forge or a named host; or why there is none."""
    allowed = {}
    for name, kind in {**FORGES, **hosts}.items():
        scheme, _, host = name.lower().rstrip("/").rpartition("://")
        allowed[host.removeprefix("www.")] = f"{scheme or 'https'}://{host}", kind
    others = []
    for link in filter(None, map(_LINK.fullmatch, links)):
        if link["host"].lower() not in allowed:
            others.append(link["host"])
            continue
        # The address is built on our spelling of the host, so the link decides only the path.
        (site, kind), path = allowed[link["host"].lower()], link["path"]
        if kind in ("github", "gitlab"):
            path = re.sub(r"^([^/]+/.+?)/(-|issues|tree|blob)(/.*)?$", r"\1", path.lower())
        if path.startswith(_NOT_REPOSITORIES):
            continue
        try:
            return Tracker(url=parse_address(f"{site}/{path}", kind).url, kind=kind)
        except InputError:
            continue
    if others:
        return f"It links to {others[0]}, which is not among the manifest's hosts."
    return "It links to no tracker."
