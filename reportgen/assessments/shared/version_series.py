"""Which series a version belongs to, such as 3.4 for 3.4.10."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from packaging.version import Version

from reportgen.sources.history import Release

Series = tuple[int, ...]

_USUAL_DIGITS = 2
_FEWEST_MAJORS = 3


@dataclass(frozen=True)
class Numbering:
    """How many leading numbers name a series."""

    digits: int
    exceptions: Mapping[int, int]  # by major version, as Kafka's 0.10.2.1 beside its 2.0.1
    numbered: bool = True  # False where releases have only names, and so a series each

    def series(self, version: Version) -> Series:
        """The leading numbers that a version shares with its patches."""
        return (*version.release, 0, 0)[: self.exceptions.get(version.major, self.digits)]


def numbering_of(releases: Sequence[Release], given: int | None) -> Numbering:
    """The manifest's `major_digits`, or else what the final releases suggest."""
    versions = [each.version for each in releases if each.version and not each.prerelease]
    if given or not versions:
        return Numbering(given or _USUAL_DIGITS, {}, bool(versions))
    majors = [version.major for version in versions]
    # Firefox's 10.0.2 never uses its second number; PostgreSQL's 14.5 comes out after 15.0.
    unused = len(set(majors)) >= _FEWEST_MAJORS and not any(each.minor for each in versions)
    parallel = all(len(each.release) <= 2 for each in versions) and _patched_in_parallel(majors)
    if unused or parallel or all(len(each.release) == 1 for each in versions):
        return Numbering(1, {})
    long_forms = defaultdict(list)
    for version in versions:
        long_forms[version.major].append(len(version.release) > 3)
    exceptions = {major: 3 for major, each in long_forms.items() if 2 * sum(each) > len(each) > 2}
    return Numbering(_USUAL_DIGITS, exceptions)


def _patched_in_parallel(majors: list[int]) -> bool:
    return sum(later < earlier for earlier, later in pairwise(majors)) >= _FEWEST_MAJORS


def series_name(series: Series) -> str:
    """A series as people write it, such as "3.4"."""
    return ".".join(map(str, series))
