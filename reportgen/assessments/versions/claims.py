"""What each fix's evidence says of the releases that it is in."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from packaging.version import Version

from reportgen.assessments.versions.lines import Lines
from reportgen.models.data import Floats
from reportgen.models.survival import Flags, Labels
from reportgen.sources.history import Commits
from reportgen.sources.releases.version_numbers import exact_version

_PENDING = 0.25
_FIRST_YEAR = 1970
_BARE_NUMBER = re.compile(r"(?:v|version |release )?\d+(?:[ .-]?[a-z]+[ .-]?\d*)?", re.IGNORECASE)


def version_named(name: str, lines: Lines) -> Version | None:
    """The final version that a ticket's field names. A fix in 2.0-M1 is in 2.0."""
    if (listed := lines.by_name.get(name.casefold())) is not None:
        return listed
    version = exact_version(name) if lines.numbering.numbered else None
    if version is None or _numbers_something_else(name, version, lines):
        return None
    return Version(version.base_version) if version.is_prerelease else version


def _numbers_something_else(name: str, version: Version, lines: Lines) -> bool:
    """Milestones such as "March 2024" and "Phase 2", in a project whose releases are like 2.5."""
    if lines.releases and lines.releases[-1].version.major < _FIRST_YEAR <= version.major:
        return True
    lone = len(version.release) == 1 and lines.numbering.digits > 1
    return lone and not _BARE_NUMBER.fullmatch(name.strip())


@dataclass(frozen=True, eq=False)
class Claims:
    """Pairs of a fix and a version that it is in."""

    fix: Labels
    # The position of the first release that holds it in that series. Where there is none, it is
    # the position of the release below, plus _PENDING within a listed series and 0.5 outside.
    release: Floats
    out: Floats  # when that release came out: −∞ before the list, +∞ if it has not
    no_series: Flags  # no release of that series is listed

    def joined(self, other: "Claims") -> "Claims":
        return Claims(*(np.r_[a, b] for a, b in zip(self._arrays, other._arrays, strict=True)))

    def within(self, members: list[int]) -> "Claims":
        """Those on one series."""
        chosen = (self.release >= members[0]) & (self.release <= members[-1] + _PENDING)
        return Claims(*(array[chosen] for array in self._arrays))

    def inherited(self, members: list[int], lines: Lines, fixes: int) -> Flags:
        """The fixes that a series takes from earlier ones, and that name no version in it."""
        began = min(lines.releases[at].time for at in members)
        held = np.zeros(fixes, bool)
        held[self.fix[(self.release < members[0]) & (self.out <= began)]] = True
        held[self.within(members).fix] = False
        return held

    @property
    def _arrays(self) -> tuple[NDArray[Any], ...]:
        return self.fix, self.release, self.out, self.no_series


def named_versions(names: pd.Series, lines: Lines) -> tuple[Claims, Counter[str]]:
    """The claims of each fix's fix versions, and how often each unknown version is named."""

    @cache
    def place(name: str) -> tuple[float, float, bool] | None:
        version = version_named(name, lines)
        if version is None:
            return None
        if (at := lines.first_holding(version)) is not None:
            older = at == 0 and version < lines.releases[0].version
            return (-0.5, -np.inf, False) if older else (at, lines.releases[at].time, False)
        if version < lines.releases[0].version:
            return -0.5, -np.inf, False
        below = lines.at_or_below(version)
        listed = lines.series[below] == lines.numbering.series(version)
        return below + (_PENDING if listed else 0.5), np.inf, not listed

    pairs = [(fix, name) for fix, each in enumerate(names) for name in each]
    placed = np.array([(fix, *at) for fix, name in pairs if (at := place(name))], float)
    fix, release, out, no_series = placed.reshape(-1, 4).T.copy()
    named = Counter(name for _, name in pairs)
    unmatched = {
        name: n for name, n in named.items() if not lines.knows(version_named(name, lines))
    }
    return Claims(fix.astype(np.intp), release, out, no_series.astype(bool)), Counter(unmatched)


def next_releases(fixes: Labels, closed: Floats, lines: Lines) -> Claims:
    """Each fix in the first main-line release after its close date."""
    line = lines.main_line
    times = np.array([release.time for release in line])
    positions = np.array([lines.at_or_below(release.version) for release in line], float)
    after = np.searchsorted(times, closed[fixes], side="right")
    fixes, after = fixes[after < len(line)], after[after < len(line)]
    return Claims(fixes, positions[after], times[after], np.zeros(len(fixes), bool))


def tags_holding(commits: Commits, masks: list[int], lines: Lines, now: float) -> Flags:
    """By release and fix. An untagged release is as the one before, or if still to come, HEAD."""
    width = len(commits.tags) // 8 + 1
    packed = np.frombuffer(b"".join(mask.to_bytes(width, "little") for mask in masks), np.uint8)
    by_tag = np.unpackbits(packed.reshape(-1, width).T, axis=0, bitorder="little").astype(bool)
    tagged: dict[Version | None, list[int]] = {}
    for position, version in enumerate(commits.tags):
        tagged.setdefault(version, []).append(position)
    held = np.zeros((len(lines), len(masks)), bool)
    for at, release in enumerate(lines.releases):
        if release.version in tagged:
            held[at] = by_tag[tagged[release.version]].any(axis=0)
            continue
        if (before := lines.previous(at)) is not None:
            held[at] = held[before]
        if release.time >= now:
            head = by_tag[len(commits.tags)]
            higher = [v for v in tagged if v and v > release.version]
            beyond = (by_tag[tagged[version]].any(axis=0) & ~held[at] for version in higher)
            # A HEAD with all that a higher tag adds is not this release's branch.
            if not any(fixes.any() and head[fixes].all() for fixes in beyond):
                held[at] = head
    return held
