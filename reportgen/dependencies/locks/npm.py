"""package-lock.json and npm-shrinkwrap.json, versions 1 to 3."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from urllib.parse import unquote

from reportgen.dependencies.locks.entry import (
    DEFAULT_INDEX,
    Entry,
    SkipReason,
    Table,
    index_at,
    optional_text,
    source_kind,
    text,
)

_KINDS = ("dependencies", "devDependencies", "optionalDependencies", "peerDependencies")
_MODULES = "node_modules/"


def read_npm(lock: Table, package_json: Table) -> Iterator[Entry]:
    """The lock's entries. Version 1 has no root, so its direct ones are those in package.json."""
    packages = lock.get("packages")
    if packages is None:
        packages = {"": package_json, **dict(_flattened(lock.get("dependencies", {}), ""))}
    own = {path for path in packages if _MODULES not in path}
    needs = {
        path: tuple(_place(packages, path, name) for name, _ in asked_by(package))
        for path, package in packages.items()
    }
    direct, found, unresolved = {each for path in own for each in needs[path]}, {}, []
    for path, package in packages.items():
        if not path or (package.get("link") and package.get("resolved") in packages):
            continue  # the root, or a link to a folder that has an entry of its own
        # `name` differs from the folder's for an alias.
        name = text(package.get("name") or path.rpartition(_MODULES)[2])
        is_direct = path in direct if direct or path.count(_MODULES) > 1 else None
        version = optional_text(package.get("version"))
        entry = Entry("npm", name, version, is_direct, key=path, needs=needs[path])
        if path in own or package.get("link"):
            entry = replace(entry, skipped=SkipReason.PATH)
        elif version and ":" in version:  # an address, in version 1
            entry = replace(entry, skipped=source_kind(version))
        elif package.get("resolved"):
            entry = downloaded_from(entry, text(package["resolved"]))
        else:
            unresolved.append(path)
        found[path] = entry
    configured = _configured_registry([found[path] for path in found.keys() - set(unresolved)])
    for path in sorted(unresolved):
        # A bundled package is as public as the one that it comes in.
        bundled = packages[path].get("inBundle") or packages[path].get("bundled")
        holder = found.get(path.rpartition(f"/{_MODULES}")[0]) if bundled else None
        indexes, skipped = (holder.indexes, holder.skipped) if holder else (configured, None)
        found[path] = replace(found[path], indexes=indexes, skipped=skipped)
    yield from found.values()


def downloaded_from(entry: Entry, url: str) -> Entry:
    """The entry with the registry that a tarball's address shows, if it is a registry's."""
    for path in (f"/{entry.name}/-/", f"/download/{entry.name}/"):
        # The credentials go first, as decoding could turn a password's %2F into a path.
        registry, found, _ = unquote(index_at(url)).partition(path.lower())
        if found and source_kind(url) is SkipReason.URL:
            return replace(entry, indexes=(index_at(registry),))
    return replace(entry, skipped=source_kind(url))


def asked_by(package: Table) -> Iterator[tuple[str, str]]:
    """The name and range of each dependency, of any kind, in a table like package.json."""
    return (pair for kind in _KINDS for pair in (package.get(kind) or {}).items())


def _configured_registry(resolved: list[Entry]) -> tuple[str, ...]:
    """Where an entry with no address came from. Only a scope can have a registry of its own."""
    named = [each for each in resolved if each.skipped is None]
    if any(each.indexes == (DEFAULT_INDEX,) for each in named):
        return (DEFAULT_INDEX,)
    counts = Counter(each.indexes for each in named if not each.name.startswith("@"))
    return max(sorted(counts), key=counts.__getitem__, default=(DEFAULT_INDEX,))


def _place(packages: Table, folder: str, name: str) -> str:
    """Where Node finds `name` from `folder`: in the nearest node_modules at or above it."""
    while (path := f"{folder}/{_MODULES}{name}".lstrip("/")) not in packages and folder:
        folder = folder.rpartition("/")[0]
    return path


def _flattened(tree: Table, folder: str) -> Iterator[tuple[str, Table]]:
    """Version 1's nested entries, by path, as later versions write them."""
    for key, package in tree.items():
        path, flat = f"{folder}{_MODULES}{key}", package | {"dependencies": package.get("requires")}
        if (version := text(package.get("version", ""))).startswith("npm:"):
            flat["name"], _, flat["version"] = version.removeprefix("npm:").rpartition("@")
        yield path, flat
        yield from _flattened(package.get("dependencies", {}), f"{path}/")
