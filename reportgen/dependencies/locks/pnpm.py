"""pnpm-lock.yaml, versions 5 to 9."""

import re
from collections.abc import Iterator
from dataclasses import replace

from reportgen.dependencies.locks.entry import Entry, SkipReason, Table, index_at, source_kind, text
from reportgen.dependencies.locks.npm import downloaded_from

_KINDS = ("dependencies", "devDependencies", "optionalDependencies")
_NAME = r"(?P<name>(?:@[^/@]+/)?[^/@:]+)"
# /name/1.0.0_peer, /name@1.0.0(peer) or name@1.0.0(peer). A host may stand for the first slash.
_KEY = re.compile(
    rf"(?:/|(?P<host>[^/@]+)/)??{_NAME}[/@](?P<version>\d+\.\d+\.\d+[^_(/]*)(?:[_(].*)?"
)


def read_pnpm(lock: Table) -> Iterator[Entry]:
    """The lock's entries. Those that any project of the workspace asks for are direct."""
    packages = lock.get("packages") or {}
    # From version 9, the edges are apart, with a snapshot for each set of peers.
    nodes = {**packages, **(lock.get("snapshots") or {})}

    def needs(node: Table) -> Iterator[str]:
        for name, asked in (pair for kind in _KINDS for pair in (node.get(kind) or {}).items()):
            version = text(asked["version"] if isinstance(asked, dict) else asked)
            keys = f"{name}@{version}", f"/{name}@{version}", f"/{name}/{version}", version
            if not version.startswith("link:"):
                yield next((key for key in keys if key in nodes), keys[0])

    projects = (lock.get("importers") or {".": lock}).values()
    direct = {key for project in projects for key in needs(project or {})}
    for key in (*nodes, *sorted(direct - nodes.keys())):
        entry = _entry(key, packages.get(key) or packages.get(key.partition("(")[0]) or {})
        edges = tuple(needs(nodes.get(key) or {}))
        yield replace(entry, direct=key in direct if direct else None, key=key, needs=edges)


def _entry(key: str, package: Table) -> Entry:
    resolution, parts = package.get("resolution") or {}, _KEY.fullmatch(key)
    named = parts or re.match(rf"{_NAME}@", key)
    name = text(package.get("name") or (named["name"] if named else "unnamed"))
    entry = Entry("npm", name, text(package.get("version") or (parts and parts["version"]) or ""))
    tarball = text(resolution.get("tarball", ""))
    if "commit" in resolution:
        return replace(entry, skipped=SkipReason.GIT)
    if ":" in tarball:  # otherwise a path in the configured registry
        return downloaded_from(entry, tarball)
    if parts is None:
        return replace(entry, skipped=source_kind(key.removeprefix(f"{name}@")))
    return replace(entry, indexes=(index_at(parts["host"]),)) if parts["host"] else entry
