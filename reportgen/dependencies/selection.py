"""Which entries of a lock file may be looked up. Every other one gets its reason."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from reportgen.dependencies.ecosystems import ECOSYSTEMS, canonical
from reportgen.dependencies.locks.entry import (
    DEFAULT_INDEX,
    MOST_PARENTS,
    Entry,
    SkipReason,
    index_at,
)
from reportgen.manifest.inputs import Dependencies

_NAME = re.compile(r"@?\w[\w.~+-]*([/:][\w~+-][\w.~+-]*)*", re.ASCII)


def select(entries: Sequence[Entry], settings: Dependencies) -> list[Entry]:
    """Each distinct entry once, by name, with any reason for not looking it up."""
    merged: dict[object, Entry] = {}
    for entry in entries:
        key = entry.ecosystem, entry.name, entry.version, entry.indexes, entry.skipped
        earlier = merged.get(key)
        if earlier and earlier.direct is entry.direct is False:
            via = sorted({*earlier.via, *entry.via})[:MOST_PARENTS]
            merged[key] = replace(entry, via=tuple(via))
        elif earlier is None or entry.direct or earlier.direct is False:
            merged[key] = entry
    public = _public_indexes(list(merged.values()), settings)
    chosen = [
        replace(entry, skipped=_skip_reason(entry, settings, public.get(entry.ecosystem, set())))
        for entry in merged.values()
    ]
    # Few NuGet names have no capitals, so a file with none has lost them, and OSV would miss all.
    nuget = [entry.name for entry in chosen if entry.ecosystem == "nuget"]
    if "." in "".join(nuget) and "".join(nuget).islower():
        chosen = [
            replace(each, skipped=SkipReason.LOWER_CASE)
            if each.ecosystem == "nuget" and each.skipped is None
            else each
            for each in chosen
        ]
    return sorted(chosen, key=lambda entry: (entry.name, entry.ecosystem, entry.version or ""))


def _public_indexes(entries: Sequence[Entry], settings: Dependencies) -> dict[str, set[str]]:
    """By ecosystem, the indexes that the manifest names, or else the commonest if there is one."""
    counts: dict[str, Counter[str]] = {}
    for entry in entries:
        if entry.skipped is None:
            counts.setdefault(entry.ecosystem, Counter()).update(entry.indexes)
    public = {}
    for ecosystem, count in counts.items():
        most = max(count.values())
        leaders = {index for index in count if count[index] == most}
        patterns = list(map(index_at, settings.indexes))
        named = {each for each in count if any(fnmatchcase(each, p) or each == p for p in patterns)}
        # Cargo records the public index whatever mirror is in use, so any other is private.
        if settings.indexes or (ecosystem == "cargo" and DEFAULT_INDEX in count):
            public[ecosystem] = named or count.keys() & {DEFAULT_INDEX}
        else:
            public[ecosystem] = leaders if len(leaders) == 1 else leaders & {DEFAULT_INDEX}
    return public


def matches(pattern: str, entry: Entry) -> bool:
    """Whether a name or glob in the manifest means this entry."""
    name, pattern = (canonical(entry.ecosystem, text).lower() for text in (entry.name, pattern))
    return fnmatchcase(name, pattern) or fnmatchcase(f"{entry.ecosystem}:{name}", pattern)


def _skip_reason(entry: Entry, settings: Dependencies, public: set[str]) -> SkipReason | None:
    if entry.skipped and not entry.skipped.is_unchecked:
        return entry.skipped
    if any(matches(pattern, entry) for pattern in settings.exclude):
        return SkipReason.EXCLUDED
    if entry.direct is False and settings.include == "direct" and not settings.check_indirect:
        return SkipReason.INDIRECT
    if entry.skipped or not _NAME.fullmatch(entry.name):
        return entry.skipped or SkipReason.NO_PURL
    if entry.ecosystem not in ECOSYSTEMS:
        return SkipReason.ECOSYSTEM
    # With several indexes, pip takes a package from any: only the user can vouch for them.
    if not public or (len(entry.indexes) > 1 and not settings.indexes):
        return SkipReason.UNKNOWN_INDEX
    if public.isdisjoint(entry.indexes):
        # The default index is public, unless the manifest says otherwise: this entry is wanted.
        is_wanted = DEFAULT_INDEX in entry.indexes and not settings.indexes
        return SkipReason.UNKNOWN_INDEX if is_wanted else SkipReason.OTHER_INDEX
    return None if entry.version else SkipReason.UNPINNED
