"""From advisories to distinct vulnerabilities and the versions they affect, by the OSV schema."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from reportgen.dependencies.record import Advisory
from reportgen.releases.risk import FLOORS, Rating
from reportgen.releases.versions import Version, ecosystem_version

Event = tuple[Version, str]  # a version, and what happens there

# At one version: a range may start where another was fixed, and may end where it starts.
_EVENTS = ("fixed", "introduced", "last_affected")
# How GitHub and the OpenSSF title malware. "Malicious input can..." is an ordinary vulnerability.
_MALWARE = re.compile(r"(?i)(embedded )?(malware|malicious (code|package))( in \S+( \(.+\))?)?$")


@dataclass(frozen=True, eq=False)
class KnownVulnerability:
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

    @cached_property
    def rating(self) -> Rating:
        """Its name and severity: the highest that its score or any of its labels gives."""
        labels = {each.label.lower().replace("moderate", "medium") for each in self.advisories}
        if any(name.startswith("MAL-") for name in self.names) or any(
            each.malicious_code or _MALWARE.match(each.summary) for each in self.advisories
        ):
            labels.add("malware")
        score = self.score
        reached = (
            name
            for name, floor in FLOORS.items()
            if name in labels or (score is not None and score >= floor)
        )
        return Rating(self.names[0], score, next(reached, None))

    @property
    def fixed_versions(self) -> list[str]:
        """The versions that its advisories name as fixes."""
        return [event["fixed"] for events in self._ranges for event in events if "fixed" in event]

    def affects(self, version: Version) -> bool:
        """Whether any of its advisories lists a version, or has it in a range."""
        return version in self._listed or any(_within(version, *walk) for walk in self._walks)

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
    def _listed(self) -> set[Version | None]:
        names = {version for each in self.advisories for version in each.versions}
        return {ecosystem_version(self.ecosystem, name) for name in names}

    @cached_property
    def _walks(self) -> list[tuple[bool, list[Event], list[Version]]]:
        return [walk for events in self._ranges if (walk := self._walk(events))]

    def _walk(self, events: list[dict[str, str]]) -> tuple[bool, list[Event], list[Version]] | None:
        """Whether a range is open from the first version, its sorted events, and its limits."""
        pairs = [pair for event in events for pair in event.items()]
        named = [pair for pair in pairs if pair not in (("introduced", "0"), ("limit", "*"))]
        keyed = [
            (key, kind) for kind, name in named if (key := ecosystem_version(self.ecosystem, name))
        ]
        if len(keyed) < len(named):
            return None
        steps = sorted((e for e in keyed if e[1] in _EVENTS), key=lambda e: _EVENTS.index(e[1]))
        limits = [key for key, kind in keyed if kind == "limit" and ("limit", "*") not in pairs]
        return ("introduced", "0") in pairs, sorted(steps, key=lambda event: event[0]), limits


def distinct_vulnerabilities(
    ecosystem: str, advisories: Sequence[Advisory]
) -> list[KnownVulnerability]:
    """The connected groups of aliases, so that one vulnerability in three databases counts once."""
    groups: list[tuple[set[str], list[Advisory]]] = []
    for advisory in advisories:
        names, members = {advisory.id, *advisory.aliases}, [advisory]
        for group in [group for group in groups if group[0] & names]:
            groups.remove(group)
            names, members = names | group[0], group[1] + members
        groups.append((names, members))
    return [KnownVulnerability(ecosystem, members) for _, members in groups]


def _within(key: Version, affected: bool, events: list[Event], limits: list[Version]) -> bool:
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
