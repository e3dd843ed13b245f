"""Cargo.lock, formats 1 to 4."""

from collections import defaultdict
from collections.abc import Iterator

from reportgen.dependencies.locks.entry import (
    DEFAULT_INDEX,
    Entry,
    SkipReason,
    Table,
    index_at,
    source_kind,
    text,
)

REGISTRIES = ("registry+", "sparse+")


def read_cargo(lock: Table) -> Iterator[Entry]:
    """The lock's entries. Crates with no source are the project's, and need the direct ones."""
    packages = [*filter(None, [lock.get("root")]), *lock.get("package", ())]
    # An edge is "name", "name version" or "name version (source)": as much as tells crates apart.
    named = defaultdict(list)
    for at, package in enumerate(packages):
        short = f"{package['name']} {package['version']}"
        source = text(package.get("source", "")).partition("#")[0]
        for edge in (package["name"], short, f"{short} ({source})"):
            named[edge].append(at)
    needs = [
        tuple(at for edge in package.get("dependencies", ()) for at in named[_less_commit(edge)])
        for package in packages
    ]
    direct = {
        each for at, crate in enumerate(packages) if "source" not in crate for each in needs[at]
    }
    for at, package in enumerate(packages):
        source, index, skipped = package.get("source"), DEFAULT_INDEX, None
        if source is None:
            skipped = SkipReason.OWN
        elif source.startswith(REGISTRIES):
            index = index_at(source)
        else:
            skipped = source_kind(source)
        name, version = text(package["name"]), text(package["version"])
        is_direct = at in direct if direct else None
        yield Entry("cargo", name, version, is_direct, (index,), skipped, at, needs[at])


def _less_commit(edge: str) -> str:
    return f"{edge.partition('#')[0]})" if "#" in edge else edge
