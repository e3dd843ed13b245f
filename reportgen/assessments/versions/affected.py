"""The versions that tickets were reported against. That is where a bug was seen, not brought in."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
import pandas as pd

from reportgen.assessments.versions.claims import version_named
from reportgen.models.data import Flags, Indices
from reportgen.releases.catalogue import Catalogue
from reportgen.releases.versions import Version
from reportgen.sources.history import Tickets

# A tracker uses affected versions if this share of its faults have one.
_CUSTOMARY = 0.1


class Affected:
    """Each fault's affected versions."""

    def __init__(self, tickets: Tickets, catalogue: Catalogue) -> None:
        self._codes, lists = pd.factorize(tickets.frame["versions"])
        named = {name: version_named(name, catalogue) for each in lists for name in each}
        self._lists = [{v for name in each if (v := named[name])} for each in lists]
        self._open: dict[Version, list[int]] = defaultdict(list)
        for row in np.flatnonzero(tickets.frame["open"]).tolist():
            for version in self._lists[self._codes[row]]:
                self._open[version].append(row)
        self.in_use = tickets.knows_open and self._where(bool).mean() >= _CUSTOMARY

    def open_against(self, version: Version) -> Indices:
        """The open faults that name this version."""
        return np.array(self._open.get(version, ()), np.intp)

    def only_after(self, version: Version) -> Flags:
        """The faults that name versions, and only higher ones than this."""
        return self._where(lambda versions: bool(versions) and min(versions) > version)

    def seen_by(self, version: Version) -> Flags:
        """The faults that name this version or a lower one."""
        return self._where(lambda versions: bool(versions) and min(versions) <= version)

    def _where(self, test: Callable[[set[Version]], bool]) -> Flags:
        return np.array([test(versions) for versions in self._lists], bool)[self._codes]
