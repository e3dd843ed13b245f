"""How severe a vulnerability is, and which of two releases is the safer."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Severity = Literal["malware", "critical", "high", "medium", "low"]
Risk = tuple[float, ...]  # lower is safer

# The lowest score of each of CVSS's ratings. Malware is off its scale.
FLOORS: dict[Severity, float] = {"malware": 11, "critical": 9, "high": 7, "medium": 4, "low": 0}
MALICIOUS: Risk = (FLOORS["malware"],)


@dataclass(frozen=True)
class Rating:
    """A vulnerability's name, with its CVSS score and its severity where they are given."""

    id: str
    score: float | None = None
    severity: Severity | None = None

    @property
    def weight(self) -> float:
        """Its rank on the CVSS scale. One with no rating is not taken for a mild one."""
        return max(self.score or 0, FLOORS[self.severity or "high"])


def most_severe_first(ratings: Iterable[Rating]) -> list[Rating]:
    """By weight, and then by name."""
    return sorted(ratings, key=lambda each: (-each.weight, each.id))


def risk_of(ratings: Iterable[Rating]) -> Risk:
    """What orders releases: the most severe vulnerability, then the next, and so on.

    So no number of mild ones outweighs a severe one. All malicious releases are equally bad.
    """
    weights = tuple(sorted((each.weight for each in ratings), reverse=True))
    return min(weights, MALICIOUS)
