"""yarn.lock: version 1's own syntax, and the YAML of later versions."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from urllib.parse import unquote

from reportgen.dependencies.locks.entry import (
    Entry,
    LineError,
    SkipReason,
    Table,
    optional_text,
    source_kind,
    text,
)
from reportgen.dependencies.locks.npm import asked_by, downloaded_from

_FIELD = re.compile(r'("[^"]*"|[^\s":]+)(?::|\s+(.+))')


def parse_yarn_1(content: str) -> Table:
    """Version 1's text as the table that later versions write in YAML."""
    tables: list[tuple[int, Table]] = [(-1, {})]  # those that are open, with their indents
    for number, line in enumerate(content.split("\n"), 1):
        code = line.strip()
        if not code or code.startswith("#"):
            continue
        indent = len(line) - len(line.lstrip())
        while indent <= tables[-1][0]:
            tables.pop()
        table, field = tables[-1][1], _FIELD.fullmatch(code)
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
    """The lock's entries. Version 1 lists no workspaces, so `projects` are their package.json."""
    packages = {key: package for key, package in lock.items() if key != "__metadata"}
    by_range, by_name = {}, defaultdict(list)
    for key in packages:
        for descriptor in key.split(","):
            name, wanted = _split(descriptor.strip().partition("::")[0])
            by_range[name, wanted.removeprefix("npm:")] = key
            by_name[name].append(key)

    def needs(package: Table) -> Iterator[str]:
        for name, wanted in asked_by({**package, "peerDependencies": None}):
            # A range that `resolutions` or a catalog replaced is not in the lock.
            key = by_range.get((name, text(wanted).removeprefix("npm:")))
            yield from [key] if key else by_name.get(name, ())

    entries = {key: _entry(key, package) for key, package in packages.items()}
    own = [packages[key] for key, entry in entries.items() if entry.skipped is SkipReason.OWN]
    direct = {key for project in (*own, *projects) for key in needs(project)}
    for key, entry in entries.items():
        edges = tuple(needs(packages[key]))
        yield replace(entry, direct=key in direct if direct else None, key=key, needs=edges)


def _entry(key: str, package: Table) -> Entry:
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
