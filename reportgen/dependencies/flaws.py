"""From advisories to distinct flaws, and the versions that each affects, by the OSV schema."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from reportgen.dependencies.ecosystems import order
from reportgen.dependencies.record import Advisory

Event = tuple[Any, str]  # a version's key, and what happens there

# At one version: a range may start where another was fixed, and may end where it starts.
_EVENTS = ("fixed", "introduced", "last_affected")


@dataclass(frozen=True, eq=False)
class Flaw:
    """The advisories that are aliases of one another."""

    ecosystem: str
    advisories: Sequence[Advisory]

    @cached_property
    def names(self) -> list[str]:
        """Its identifiers, a CVE first."""
        names = {name for each in self.advisories for name in (each.id, *each.aliases)}
        return sorted(names, key=lambda name: (not name.startswith("CVE-"), name))

    @property
    def score(self) -> float | None:
        """The highest CVSS base score that it is given."""
        scores = (_score(vector) for each in self.advisories for vector in each.vectors)
        return max((score for score in scores if score is not None), default=None)

    @property
    def fixed_versions(self) -> list[str]:
        """The versions that its advisories name as fixes."""
        return [event["fixed"] for events in self._ranges for event in events if "fixed" in event]

    def affects(self, version: str) -> bool:
        """Whether any of its advisories lists a valid version, or has it in a range."""
        key = order(self.ecosystem, version)
        names, keys = self._listed
        if version in names or key in keys:
            return True
        return any(_within(key, *walk) for walk in self._walks)

    @property
    def is_readable(self) -> bool:
        """Whether each advisory says which versions it affects, in terms that can be compared."""
        return all(
            each.versions or (each.ranges and all(map(self._walk, each.ranges)))
            for each in self.advisories
        )

    @property
    def _ranges(self) -> list[list[dict[str, str]]]:
        return [events for each in self.advisories for events in each.ranges]

    @cached_property
    def _listed(self) -> tuple[set[str], set[Any]]:
        names = {version for each in self.advisories for version in each.versions}
        return names, {order(self.ecosystem, name) for name in names} - {None}

    @cached_property
    def _walks(self) -> list[tuple[bool, list[Event], list[Any]]]:
        return [walk for events in self._ranges if (walk := self._walk(events))]

    def _walk(self, events: list[dict[str, str]]) -> tuple[bool, list[Event], list[Any]] | None:
        """Whether a range is open from the first version, its sorted events, and its limits."""
        pairs = [pair for event in events for pair in event.items()]
        keyed = [
            (order(self.ecosystem, version), kind)
            for kind, version in pairs
            if (kind, version) not in (("introduced", "0"), ("limit", "*"))
        ]
        if any(key is None for key, _ in keyed):
            return None
        steps = sorted((e for e in keyed if e[1] in _EVENTS), key=lambda e: _EVENTS.index(e[1]))
        limits = [key for key, kind in keyed if kind == "limit" and ("limit", "*") not in pairs]
        return ("introduced", "0") in pairs, sorted(steps, key=lambda event: event[0]), limits


def distinct_flaws(ecosystem: str, advisories: Sequence[Advisory]) -> list[Flaw]:
    """The connected groups of aliases, so that one flaw in three databases counts once."""
    groups: list[tuple[set[str], list[Advisory]]] = []
    for advisory in advisories:
        names, members = {advisory.id, *advisory.aliases}, [advisory]
        for group in [group for group in groups if group[0] & names]:
            groups.remove(group)
            names, members = names | group[0], group[1] + members
        groups.append((names, members))
    return [Flaw(ecosystem, members) for _, members in groups]


def _within(key: Any, affected: bool, events: list[Event], limits: list[Any]) -> bool:
    if limits and not any(key < limit for limit in limits):
        return False
    for at, kind in events:
        if key < at or (kind == "last_affected" and not at < key):
            break
        affected = kind == "introduced"
    return affected


def _score(vector: str) -> float | None:
    import cvss

    reader = {"CVSS:3": cvss.CVSS3, "CVSS:4": cvss.CVSS4}.get(vector[:6], cvss.CVSS2)
    try:
        return float(reader(vector).base_score)
    except cvss.CVSSError:
        return None
