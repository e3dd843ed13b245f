"""package-lock.json and npm-shrinkwrap.json, versions 1 to 3."""

from collections.abc import Iterator
from dataclasses import replace
from urllib.parse import unquote

from reportgen.dependencies.locks.entry import (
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
    if "packages" not in lock:
        yield from _nested(lock.get("dependencies", {}), set(_asked_by(package_json)) or None)
        return
    packages = lock["packages"]
    own = [path for path in packages if _MODULES not in path]
    direct = {_place(packages, path, name) for path in own for name in _asked_by(packages[path])}
    for path, package in packages.items():
        if not path or (package.get("link") and package.get("resolved") in packages):
            continue  # the root, or a link to a folder that has an entry of its own
        # `name` differs from the folder's for an alias.
        name = text(package.get("name") or path.rpartition(_MODULES)[2])
        entry = Entry("npm", name, optional_text(package.get("version")), path in direct)
        if path in own or package.get("link"):
            yield replace(entry, skipped=SkipReason.PATH)
        else:
            yield _located(entry, package)


def downloaded_from(entry: Entry, url: str) -> Entry:
    """The entry with the registry that a tarball's address shows, if it is a registry's."""
    for path in (f"/{entry.name}/-/", f"/download/{entry.name}/"):
        registry, found, _ = unquote(url).partition(path)
        if found and source_kind(url) is SkipReason.URL:
            return replace(entry, indexes=(index_at(registry),))
    return replace(entry, skipped=source_kind(url))


def _located(entry: Entry, package: Table) -> Entry:
    if package.get("resolved"):
        return downloaded_from(entry, text(package["resolved"]))
    if package.get("inBundle") or package.get("bundled"):
        return replace(entry, skipped=SkipReason.BUNDLED)
    return entry


def _asked_by(package: Table) -> Iterator[str]:
    return (name for kind in _KINDS for name in package.get(kind, ()))


def _place(packages: Table, folder: str, name: str) -> str:
    """Where Node finds `name` from `folder`: in the nearest node_modules at or above it."""
    while (path := f"{folder}/{_MODULES}{name}".lstrip("/")) not in packages and folder:
        folder = folder.rpartition("/")[0]
    return path


def _nested(tree: Table, asked: set[str] | None) -> Iterator[Entry]:
    for key, package in tree.items():
        name, version = key, text(package.get("version", ""))
        if version.startswith("npm:"):
            name, _, version = version.removeprefix("npm:").rpartition("@")
        entry = Entry("npm", name, version or None, None if asked is None else key in asked)
        if ":" in version:  # an address, which may hold a token
            yield replace(entry, version=None, skipped=source_kind(version))
        else:
            yield _located(entry, package)
        yield from _nested(package.get("dependencies", {}), set())
