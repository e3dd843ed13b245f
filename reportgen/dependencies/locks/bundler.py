"""Gemfile.lock."""

import re
from collections.abc import Iterator
from dataclasses import replace

from reportgen.dependencies.locks.entry import DEFAULT_INDEX, Entry, LineError, SkipReason, index_at

_SOURCES = {"GEM": None, "PATH": SkipReason.PATH, "GIT": SkipReason.GIT, "SVN": SkipReason.GIT}
_SOURCES["PLUGIN SOURCE"] = SkipReason.URL
_GEM = re.compile(r"([^\s(!]+)(?: \((.+)\))?!?")


def read_bundler(content: str) -> Iterator[Entry]:
    """The lock's entries. DEPENDENCIES, and those of the project's own gem, are direct."""
    section, remotes = "", list[str]()
    gems: list[tuple[Entry, list[str]]] = []
    asked = set()
    for number, line in enumerate(content.split("\n"), 1):
        code, indent = line.strip(), len(line) - len(line.lstrip())
        gem = _GEM.fullmatch(code)
        if not code or code.startswith("#"):
            continue
        if not indent and code.isupper():
            section, remotes = code, []
        elif indent and section == "DEPENDENCIES" and gem:
            asked.add(gem[1])
        elif indent and section and section not in (*_SOURCES, "DEPENDENCIES"):
            continue
        elif indent == 2 and re.match(r"\w+:", code):
            remotes += [code.removeprefix("remote:").strip()] if code.startswith("remote:") else []
        elif indent == 4 and gem and gem[2] and section in _SOURCES:
            skipped = SkipReason.OWN if remotes == ["."] else _SOURCES[section]
            indexes = tuple(dict.fromkeys(map(index_at, remotes))) or (DEFAULT_INDEX,)
            version = gem[2].partition("-")[0]  # less its platform
            gems.append((Entry("gem", gem[1], version, None, indexes, skipped, gem[1]), []))
        elif indent == 6 and gem and gems:
            gems[-1][1].append(gem[1])
        else:
            raise LineError(number, "this is no section, gem or dependency, as Bundler writes them")
    asked.update(name for gem, needs in gems if gem.skipped is SkipReason.OWN for name in needs)
    for entry, needs in gems:
        yield replace(entry, direct=entry.name in asked if asked else None, needs=tuple(needs))
