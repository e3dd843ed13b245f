"""The lock files of npm, pnpm and Yarn."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any
from urllib.parse import unquote

from reportgen.dependencies.locks.entry import (
    DEFAULT_INDEX,
    Entry,
    LineError,
    SkipReason,
    Table,
    index_at,
    optional_text,
    source_kind,
    text,
)

_KINDS = ("dependencies", "devDependencies", "optionalDependencies")
_WITH_PEERS = (*_KINDS, "peerDependencies")
_MODULES = "node_modules/"
_NAME = r"(?P<name>(?:@[^/@]+/)?[^/@:]+)"
# /name/1.0.0_peer, /name@1.0.0(peer) or name@1.0.0(peer). A host may stand for the first slash.
_PNPM_KEY = re.compile(
    rf"(?:/|(?P<host>[^/@]+)/)??{_NAME}[/@](?P<version>\d+\.\d+\.\d+[^_(/]*)(?:[_(].*)?"
)
_YARN_FIELD = re.compile(r'("[^"]*"|[^\s":]+)(?::|\s+(.+))')
_DEEPEST_YAML = 50


def read_npm(lock: Table, package_json: Table) -> Iterator[Entry]:
    """The entries of package-lock.json or npm-shrinkwrap.json, versions 1 to 3.

    Version 1 has no root, so its direct ones are those in package.json.
    """
    packages = lock.get("packages")
    if packages is None:
        packages = {"": package_json, **dict(_flattened(lock.get("dependencies", {}), ""))}
    own = {path for path in packages if _MODULES not in path}
    needs = {
        path: tuple(_place(packages, path, name) for name, _ in _asked_by(package, _WITH_PEERS))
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


def _asked_by(package: Table, kinds: Sequence[str] = _KINDS) -> Iterator[tuple[str, Any]]:
    """The name and range of each dependency in a table like package.json."""
    return (pair for kind in kinds for pair in (package.get(kind) or {}).items())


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
    """The nested entries of npm's version 1, by path, as later versions write them."""
    for key, package in tree.items():
        path, flat = f"{folder}{_MODULES}{key}", package | {"dependencies": package.get("requires")}
        if (version := text(package.get("version", ""))).startswith("npm:"):
            flat["name"], _, flat["version"] = version.removeprefix("npm:").rpartition("@")
        yield path, flat
        yield from _flattened(package.get("dependencies", {}), f"{path}/")


def read_pnpm(lock: Table) -> Iterator[Entry]:
    """The entries of pnpm-lock.yaml, versions 5 to 9.

    Those that any project of the workspace asks for are direct.
    """
    packages = lock.get("packages") or {}
    # From version 9, the edges are apart, with a snapshot for each set of peers.
    nodes = {**packages, **(lock.get("snapshots") or {})}

    def needs(node: Table) -> Iterator[str]:
        for name, asked in _asked_by(node):
            version = text(asked["version"] if isinstance(asked, dict) else asked)
            keys = f"{name}@{version}", f"/{name}@{version}", f"/{name}/{version}", version
            if not version.startswith("link:"):
                yield next((key for key in keys if key in nodes), keys[0])

    projects = (lock.get("importers") or {".": lock}).values()
    direct = {key for project in projects for key in needs(project or {})}
    for key in (*nodes, *sorted(direct - nodes.keys())):
        entry = _pnpm_entry(key, packages.get(key) or packages.get(key.partition("(")[0]) or {})
        edges = tuple(needs(nodes.get(key) or {}))
        yield replace(entry, direct=key in direct if direct else None, key=key, needs=edges)


def _pnpm_entry(key: str, package: Table) -> Entry:
    resolution, parts = package.get("resolution") or {}, _PNPM_KEY.fullmatch(key)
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


def parse_yarn_1(content: str) -> Table:
    """The text of Yarn 1's lock as the table that later versions write in YAML."""
    tables: list[tuple[int, Table]] = [(-1, {})]  # those that are open, with their indents
    for number, line in enumerate(content.split("\n"), 1):
        code = line.strip()
        if not code or code.startswith("#"):
            continue
        indent = len(line) - len(line.lstrip())
        while indent <= tables[-1][0]:
            tables.pop()
        table, field = tables[-1][1], _YARN_FIELD.fullmatch(code)
        if len(tables) == 1 and code.endswith(":") and "@" in code:
            tables.append((indent, table.setdefault(code[:-1].replace('"', ""), {})))
        elif len(tables) == 1 or field is None:
            raise LineError(number, "this is neither an entry nor one of its fields")
        elif field[2] is None:
            table[field[1]] = {}
            tables.append((indent, table[field[1]]))
        else:
            table[field[1].strip('"')] = field[2].strip('"')
    return tables[0][1]


def read_yarn(lock: Table, projects: Sequence[Table]) -> Iterator[Entry]:
    """The entries of yarn.lock. Version 1 has no workspaces: `projects` are their package.json."""
    packages = {key: package for key, package in lock.items() if key != "__metadata"}
    by_range, by_name = {}, defaultdict(list)
    for key in packages:
        for descriptor in key.split(","):
            name, wanted = _split(descriptor.strip().partition("::")[0])
            by_range[name, wanted.removeprefix("npm:")] = key
            by_name[name].append(key)

    def needs(package: Table) -> Iterator[str]:
        for name, wanted in _asked_by(package):
            # A range that `resolutions` or a catalog replaced is not in the lock.
            key = by_range.get((name, text(wanted).removeprefix("npm:")))
            yield from [key] if key else by_name.get(name, ())

    entries = {key: _yarn_entry(key, package) for key, package in packages.items()}
    own = [packages[key] for key, entry in entries.items() if entry.skipped is SkipReason.OWN]
    direct = {key for project in (*own, *projects) for key in needs(project)}
    for key, entry in entries.items():
        edges = tuple(needs(packages[key]))
        yield replace(entry, direct=key in direct if direct else None, key=key, needs=edges)


def _yarn_entry(key: str, package: Table) -> Entry:
    name, source = _split(text(package.get("resolution") or key.partition(",")[0]))
    if source.startswith("patch:"):  # which wraps the package that it patches
        name, source = _split(unquote(source.removeprefix("patch:").partition("#")[0]))
    if source.startswith("npm:") and not re.match(r"npm:[\d^~<>=*]", source):  # an alias
        name, source = _split(source.removeprefix("npm:"))
    entry = Entry("npm", name, optional_text(package.get("version")))
    archive = re.search(r"__archiveUrl=([^&]+)", source)
    if url := unquote(archive[1]) if archive else text(package.get("resolved", "")):
        return downloaded_from(entry, url)
    if source.startswith("workspace:"):
        return replace(entry, version=None, skipped=SkipReason.OWN)
    is_range = source.startswith("npm:") or not re.search("[:/]", source)
    return entry if is_range else replace(entry, skipped=source_kind(source))


def _split(descriptor: str) -> tuple[str, str]:
    """The name and the range or source in name@range. A scoped name starts with an @ too."""
    name, _, rest = descriptor[1:].partition("@")
    return descriptor[:1] + name, rest


def parse_yaml(content: str) -> Any:
    """The last document, with every value as text, so that version 1.10 is not 1.1.

    It is built from the parser's events, which is quicker than `yaml.load`.
    """
    import yaml  # slow to import

    stack: list[list[Any]] = [[]]  # of each open collection; a mapping's keys and values alternate
    try:
        for event in yaml.parse(content, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
            if isinstance(event, yaml.ScalarEvent):
                stack[-1].append(event.value)
            elif isinstance(event, yaml.CollectionEndEvent):
                items = stack.pop()
                is_list = isinstance(event, yaml.SequenceEndEvent)
                value = items if is_list else dict(zip(items[::2], items[1::2], strict=True))
                stack[-1].append(value)
            elif isinstance(event, yaml.AliasEvent) or len(stack) > _DEEPEST_YAML:
                raise LineError(event.start_mark.line + 1, "no lock file has such YAML")
            elif isinstance(event, yaml.CollectionStartEvent):
                stack.append([])
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise LineError(line, f"it is not valid YAML ({error.problem})") from None
    except yaml.reader.ReaderError as error:
        line = content.count("\n", 0, content.find(chr(error.character))) + 1
        raise LineError(line, "YAML does not allow one of its characters") from None
    return next(filter(None, reversed(stack[0])), {})
