"""uv.lock, poetry.lock and pylock.toml."""

import re
from collections.abc import Iterator

from reportgen.dependencies.ecosystems import canonical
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

_FILE_LINE = r"[ \t]+\{ ?(?:url|file) = .*\},\n"
_FILE_LINES = re.compile(rf"(\n{_FILE_LINE})((?:{_FILE_LINE})+)")
_SOURCE_KINDS = {
    **dict.fromkeys(("git", "vcs", "hg"), SkipReason.GIT),
    **dict.fromkeys(("url", "archive"), SkipReason.URL),
    **dict.fromkeys(("path", "file", "directory", "editable", "virtual"), SkipReason.PATH),
}


def without_file_lists(toml: str) -> str:
    """The text with each list of wheels cut to its first. They are most of the work of parsing."""
    return _FILE_LINES.sub(lambda found: found[1] + "\n" * found[2].count("\n"), toml)


def read_uv(lock: Table) -> Iterator[Entry]:
    """The entries of uv.lock. Those that the root or a workspace member asks for are direct."""
    packages, workspace = lock.get("package", []), lock.get("manifest", {})
    members = workspace.get("members", ())

    def is_own(package: Table) -> bool:
        return package["name"] in members or "." in package["source"].values()

    own = list(filter(is_own, packages))
    lists = [workspace.get("requirements", ()), *workspace.get("dependency-groups", {}).values()]
    for package in own:
        lists.append(package.get("dependencies", ()))
        for groups in ("optional-dependencies", "dev-dependencies"):
            lists += package.get(groups, {}).values()
    # An edge names a version only where the lock holds several.
    asked = {(edge["name"], edge.get("version")) for edges in lists for edge in edges}
    for package in packages:
        name, version, source = package["name"], package.get("version"), package["source"]
        direct = bool({(name, None), (name, version)} & asked) if own or asked else None
        if is_own(package):
            yield _entry(package, direct, skipped=SkipReason.OWN)
        elif "registry" in source:
            yield _from_index(package, direct, source["registry"])
        else:
            yield _entry(package, direct, skipped=_source_kind_in(source) or SkipReason.URL)


def read_poetry(lock: Table, pyproject: Table) -> Iterator[Entry]:
    """The entries of poetry.lock. It has no root, so those in pyproject.toml are direct."""
    asked = {canonical("pypi", name) for name in _asked_for(pyproject)}
    for package in lock.get("package", []):
        direct = canonical("pypi", text(package["name"])) in asked if asked else None
        source = package.get("source")
        if source is None:
            yield _entry(package, direct)
        elif source.get("type") in _SOURCE_KINDS:
            yield _entry(package, direct, skipped=_SOURCE_KINDS[source["type"]])
        else:
            yield _from_index(package, direct, source["url"])


def read_pylock(lock: Table) -> Iterator[Entry]:
    """The entries of pylock.toml. Where one names no index, its files' host stands for one."""
    for package in lock["packages"]:
        files = [*package.get("wheels", ()), *filter(None, [package.get("sdist")])]
        if package.get("directory", {}).get("path") == ".":
            yield _entry(package, None, skipped=SkipReason.OWN)
        elif skipped := _source_kind_in(package):
            yield _entry(package, None, skipped=skipped)
        elif "index" in package:
            yield _from_index(package, None, package["index"])
        elif not files or not files[0].keys() & {"url", "path"}:
            yield _entry(package, None)
        elif source_kind(url := files[0].get("url", "")) is SkipReason.URL:
            yield _entry(package, None, index_at(url).partition("/")[0])
        else:
            yield _entry(package, None, skipped=SkipReason.PATH)


def _asked_for(pyproject: Table) -> Iterator[str]:
    project, poetry = pyproject.get("project", {}), pyproject.get("tool", {}).get("poetry", {})
    for requirements in (
        project.get("dependencies", ()),
        *project.get("optional-dependencies", {}).values(),
        *pyproject.get("dependency-groups", {}).values(),
    ):
        lines = (line for line in requirements if isinstance(line, str))
        yield from (re.split(r"[^\w.-]", line.strip())[0] for line in lines)
    for group in (poetry, *poetry.get("group", {}).values()):
        yield from (*group.get("dependencies", ()), *group.get("dev-dependencies", ()))


def _source_kind_in(table: Table) -> SkipReason | None:
    return next((_SOURCE_KINDS[key] for key in table if key in _SOURCE_KINDS), None)


def _from_index(package: Table, direct: bool | None, url: str) -> Entry:
    if source_kind(text(url)) is SkipReason.PATH:  # a folder of wheels
        return _entry(package, direct, skipped=SkipReason.PATH)
    return _entry(package, direct, index_at(url))


def _entry(
    package: Table,
    direct: bool | None,
    index: str = DEFAULT_INDEX,
    skipped: SkipReason | None = None,
) -> Entry:
    name, version = canonical("pypi", text(package["name"])), optional_text(package.get("version"))
    # Poetry's edges are a table's keys; uv's are tables, with more under each extra.
    extras = package.get("optional-dependencies", {}).values()
    edges = (edge for group in (package.get("dependencies", ()), *extras) for edge in group)
    needs = (canonical("pypi", e if isinstance(e, str) else e.get("name", "")) for e in edges)
    return Entry("pypi", name, version, direct, (index,), skipped, name, tuple(needs))
