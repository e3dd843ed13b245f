"""The versions that tickets name: those that a bug was seen in, and those that it is aimed at."""

import re
from collections import defaultdict
from collections.abc import Callable

import numpy as np
import pandas as pd

from reportgen.models.data import Flags, Indices
from reportgen.releases.catalogue import Catalogue
from reportgen.releases.versions import FIRST_YEAR, Version
from reportgen.sources.history import Tickets

_BARE_NUMBER = re.compile(r"(?:v|version |release )?\d+(?:[ .-]?[a-z]+[ .-]?\d*)?", re.IGNORECASE)
# A tracker uses a version field if this share of its faults have one; for fix versions, its fixes.
_CUSTOMARY = 0.1


def version_named(name: str, catalogue: Catalogue) -> Version | None:
    """The final version that a ticket's field names. A fix in 2.0-M1 is in 2.0."""
    name = catalogue.scheme.naming.milestones.get(name.casefold(), name)
    listed = catalogue.named(name)
    if listed and catalogue.find(listed.version) is not None:
        return listed.version
    version = catalogue.scheme.exact(name)
    if version is None or _numbers_something_else(name, version, catalogue):
        return None
    return catalogue.scheme.final(version)


def _numbers_something_else(name: str, version: Version, catalogue: Catalogue) -> bool:
    """Milestones such as "March 2024" and "Phase 2", in a project whose releases are like 2.5."""
    if catalogue and catalogue.versions[-1].major < FIRST_YEAR <= version.major:
        return True
    lone = len(version.numbers) == 1 and catalogue.scheme.digits > 1
    return lone and not _BARE_NUMBER.fullmatch(name.strip())


class _Field:
    """A column of tickets that holds lists of names, and the version that each name stands for."""

    def __init__(self, column: pd.Series, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self._codes, self._lists = pd.factorize(column)
        names = {name for each in self._lists for name in each}
        self.versions = {name: version_named(name, catalogue) for name in sorted(names)}

    def naming(self, names: set[str]) -> Flags:
        """The faults that name any of `names`."""
        return np.array([not names.isdisjoint(each) for each in self._lists], bool)[self._codes]

    def where(self, test: Callable[[Version], bool]) -> Flags:
        """The faults that name any version that passes `test`, however they spell it."""
        return self.naming({name for name, each in self.versions.items() if each and test(each)})


class Affected(_Field):
    """Each fault's affected versions. That is where a bug was seen, not where it was brought in."""

    def __init__(self, tickets: Tickets, catalogue: Catalogue) -> None:
        super().__init__(tickets.frame["versions"], catalogue)
        self._open: dict[Version | None, list[int]] = defaultdict(list)
        named = [{self.versions[name] for name in each} for each in self._lists]
        for row in np.flatnonzero(tickets.frame["open"]).tolist():
            for version in named[self._codes[row]]:
                self._open[version].append(row)
        self.in_use = tickets.knows_open and self.where(bool).mean() >= _CUSTOMARY

    def open_against(self, version: Version) -> Indices:
        """The open faults that name this version."""
        return np.array(self._open.get(version, ()), np.intp)

    def only_after(self, version: Version) -> Flags:
        """The faults that name versions, and only higher ones than this."""
        return self.where(bool) & ~self.seen_by(version)

    def seen_by(self, version: Version) -> Flags:
        """The faults that name this version or a lower one."""
        return self.where(lambda each: each <= version)


class Targets(_Field):
    """Each fault's fix versions. With no tickets, there are none."""

    def __init__(self, tickets: Tickets | None, catalogue: Catalogue) -> None:
        frame = tickets.frame if tickets else pd.DataFrame({"fix_versions": [], "fixed": []})
        super().__init__(frame["fix_versions"], catalogue)
        named, fixed = self.where(bool), frame["fixed"].to_numpy()
        self.in_use = bool(named.any() and named[fixed].sum() >= _CUSTOMARY * fixed.sum())

    def aimed_at(self, version: Version) -> Flags:
        return self.where(lambda each: each == version)
