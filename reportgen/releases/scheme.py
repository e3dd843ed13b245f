"""A project's versioning scheme: how its names are ordered, and which series each belongs to."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Self

from packaging.version import Version as Pep440

from reportgen.releases.families import Families
from reportgen.releases.versions import (
    FIRST_YEAR,
    Version,
    ecosystem_version,
    is_version_name,
    parse_version,
    split_name,
)

Series = tuple[int, ...]

_USUAL_DIGITS = 2
_FEWEST_MAJORS = 3
_SEMVER_DIGITS = 3


@dataclass(frozen=True)
class Naming:
    """What a project's names mean, beyond their own letters."""

    families: Families = field(default_factory=Families)
    milestones: Mapping[str, str] = field(default_factory=dict)  # in lower case, with its version


@dataclass(frozen=True)
class Scheme:
    """Turns every name that a project uses into a version, so that they all compare."""

    ecosystem: str | None = None  # a purl type, whose order then applies
    published: frozenset[str] = frozenset()  # the names on the ecosystem's index
    # Names that read as patches, as 2.0.0-1 does, but are this project's pre-releases.
    prereleases: frozenset[str] = frozenset()
    rebuilt: frozenset[Version] = frozenset()  # those whose builds differ, as +edge1 and +edge2
    dated_first: bool = False  # versions were dates, such as 2024.11.28, before 1.0.0 came
    naming: Naming = field(default_factory=Naming)
    numbered: bool = True  # False where releases have only names, and so a series each
    digits: int = _USUAL_DIGITS  # the leading numbers that name a series
    exceptions: Mapping[int, int] = field(default_factory=dict)  # by major, as Kafka's 0.10.2.1

    def parse(self, name: str) -> Version | None:
        """The version that a name holds, if any."""
        is_native = name in self.published or name[:1].isdigit()
        if self.ecosystem and is_native and (version := ecosystem_version(self.ecosystem, name)):
            return version
        _, number, suffix = split_name(name)
        is_early = number + suffix in self.prereleases
        common = parse_version(f"{number}-dev{re.sub(r'[^0-9]', '', suffix)}" if is_early else name)
        if common is None:
            return None
        if self.ecosystem is None:
            build = re.findall(r"[a-z]+|\d+", name.lower().partition("+")[2], re.ASCII)
            local = f"+{'.'.join(build)}" if build and common in self.rebuilt else ""
            epoch = "1!" if self.dated_first and common.major < FIRST_YEAR else ""
            if epoch or local:
                return replace(common, key=Pep440(f"{epoch}{common.key}{local}"))
            return common
        # A tag such as rel/2.5-final is not spelled as the ecosystem would have it.
        spellings = number + suffix, f"{number}-rc.0" if common.prerelease else number
        return next(filter(None, (ecosystem_version(self.ecosystem, s) for s in spellings)), None)

    def exact(self, name: str) -> Version | None:
        """The version that a tag or a fix version names, if it names one and nothing else."""
        known = name in self.published or (
            is_version_name(name) and self.naming.families.keeps(name)
        )
        return self.parse(name) if known and self.numbered else None

    def final(self, version: Version) -> Version:
        """The release that a pre-release leads to; any other version itself."""
        return (self.parse(version.plain) or version) if version.prerelease else version

    def series(self, version: Version) -> Series:
        """The leading numbers that a version shares with its patches."""
        return (*version.numbers, 0, 0)[: self.exceptions.get(version.major, self.digits)]

    def with_series(self, finals: Sequence[Version], given: int | None) -> Self:
        """With the manifest's `major_digits`, or else what `finals`, in order of date, suggest."""
        if given or not finals or not self.numbered:
            return replace(self, digits=given or _USUAL_DIGITS)
        majors, lengths = [each.major for each in finals], [len(each.numbers) for each in finals]
        # Firefox's 10.0.2 never uses its second number; PostgreSQL's 14.5 comes out after 15.0.
        unused = len(set(majors)) >= _FEWEST_MAJORS and not any(
            any(each.numbers[1:2]) for each in finals
        )
        late_patches = sum(later < earlier for earlier, later in pairwise(majors))
        if unused or max(lengths) == 1 or (max(lengths) == 2 and late_patches >= _FEWEST_MAJORS):
            return replace(self, digits=1)
        fourths = defaultdict(list)
        for version in finals:
            fourths[version.major].append(version.numbers[3:4])
        # Kafka's 0.10.2.0 opens a series. Rails' 6.1.2.1 only patches 6.1.2, and has no 6.1.2.0.
        longer = {
            major: 3
            for major, each in fourths.items()
            if 2 * sum(map(bool, each)) > len(each) > 2 and (0,) in each
        }
        return replace(self, exceptions=longer)


def scheme_of(dates: Mapping[str, dt.date | None]) -> Scheme:
    """The scheme that a project's release names, with their dates, suggest."""
    versions = {name: version for name in dates if (version := parse_version(name))}
    finals = {name: version for name, version in versions.items() if not version.prerelease}
    if dates and (not versions or _numbers_do_not_tell_apart(finals)):
        return Scheme(numbered=False)
    builds = {(version, name.partition("+")[2]): dates[name] for name, version in finals.items()}
    days = Counter(
        version for version, _ in {(v, day) for (v, build), day in builds.items() if build}
    )
    dated = [(day, v.major >= FIRST_YEAR) for name, v in finals.items() if (day := dates[name])]
    is_year = [flag for _, flag in sorted(dated)]
    return Scheme(
        prereleases=_prereleases_in_disguise(finals, dates) | _labelled(finals),
        rebuilt=frozenset(version for version, count in days.items() if count > 1),
        dated_first=len(set(is_year)) > 1 and is_year == sorted(is_year, reverse=True),
    )


def series_name(series: Series) -> str:
    """A series as people write it, such as "3.4"."""
    return ".".join(map(str, series))


def _numbers_do_not_tell_apart(finals: Mapping[str, Version]) -> bool:
    """As in "Spring 2025" and "Autumn 2025", which are then ordered by date."""
    wordings = {(version, re.sub(r"[\W\d_]", "", name.lower())) for name, version in finals.items()}
    worded = [version for version, words in wordings if len(words) > 1]
    return len(worded) > 1 and len(worded) >= 1.5 * len(set(worded))


def _labelled(finals: Mapping[str, Version]) -> frozenset[str]:
    """Under SemVer any label makes a pre-release, as in 1.2.0-test.1, unless most have one."""
    parts = (split_name(name) for name in finals if not is_version_name(name))
    found = [n + label for _, n, label in parts if n.count(".") == 2 and label[:1] == "-"]
    return frozenset(found if 2 * len(found) < len(finals) else ())


def _prereleases_in_disguise(
    finals: Mapping[str, Version], dates: Mapping[str, dt.date | None]
) -> frozenset[str]:
    """2.0.0-1 is a pre-release to npm and a revision to Debian, so the plain 2.0.0 has to tell.

    Any such name is a pre-release if it came out before its plain twin. In SemVer's form it is one
    whenever it has a twin, or is above every plain release of a project where others have had one.
    """
    plain: dict[tuple[int, ...], dt.date | None] = {}
    for name, version in finals.items():
        if not version.key.is_postrelease:
            plain.setdefault(version.significant, dates[name])
    found, awaiting_twin, semver_in_use = set(), set(), False
    for name, version in finals.items():
        if not version.key.is_postrelease:
            continue
        _, number, suffix = split_name(name)
        is_semver = len(version.numbers) == _SEMVER_DIGITS and re.fullmatch(r"-\d+", suffix)
        day, twins_day = dates[name], plain.get(version.significant)
        if is_semver and version.significant in plain:
            semver_in_use = True
            found.add(number + suffix)
        elif day and twins_day and day < twins_day:
            found.add(number + suffix)
        elif is_semver and version.significant > max(plain, default=()):
            awaiting_twin.add(number + suffix)
    return frozenset(found | awaiting_twin if semver_in_use else found)
