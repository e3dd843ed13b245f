"""A project's releases on one day: each one's name, order, series and date."""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from reportgen.releases.risk import Rating
from reportgen.releases.scheme import Scheme, Series, series_name
from reportgen.releases.versions import Version
from reportgen.timeline import Timeline

_DAY = 86400


@dataclass(frozen=True)
class Release:
    """A release, whether a list, a tag, a tracker or a package index tells of it."""

    name: str
    date: dt.date | None
    prerelease: bool = False
    security: bool = False  # its list marks it as a security release
    # A reader leaves the rest to `known_releases`, since they depend on the whole list.
    version: Version | None = None
    published: bool = False  # its package's index has it, so it is out even with no date
    vulnerabilities: frozenset[Rating] = frozenset()
    deprecated: bool = False  # by its index
    moment: int | None = None  # seconds since 1970, where its source gives a time of day


class Catalogue:
    """Every known release, and among them the dated final ones, lowest version first.

    Assessments refer to those by position: `releases`, `names`, `versions`, `dates`, `times` and
    `series` are parallel lists.
    """

    def __init__(
        self, entries: Iterable[Release], scheme: Scheme, timeline: Timeline, as_of: dt.date
    ) -> None:
        self.entries = tuple(entries)  # by date, undated last; pre-releases too
        self.scheme, self.timeline, self.as_of = scheme, timeline, as_of
        finals = [
            (each.version, each.date, each)
            for each in self.entries
            if each.version and each.date and not each.prerelease
        ]
        finals.sort(key=lambda final: final[0])
        self.versions = [version for version, _, _ in finals]
        self.dates = [date for _, date, _ in finals]
        self.releases = [release for _, _, release in finals]
        self.names = [release.name for release in self.releases]
        self.times = [timeline.time_of(date) for date in self.dates]
        self.series = [scheme.series(version) for version in self.versions]
        self.members: dict[Series, list[int]] = {}
        for at, series in enumerate(self.series):
            self.members.setdefault(series, []).append(at)
        self.began = {
            series: min(self.dates[at] for at in members)
            for series, members in self.members.items()
        }
        self._positions = {version: at for at, version in enumerate(self.versions)}
        self._by_name = {each.name.casefold(): each for each in reversed(self.entries)}

    def __len__(self) -> int:
        return len(self.releases)

    @property
    def now(self) -> float:
        """The end of its day, on the timeline."""
        return self.timeline.time_of(self.as_of + dt.timedelta(1))

    @cached_property
    def moments(self) -> list[float]:
        """`times`, which are the starts of days, moved on to the time of day where it is known.

        Only tickets are compared with these. Releases of one day count as simultaneous, as a
        patch that follows the new series by an hour has no fix that the series lacks.
        """
        unit = _DAY * (self.timeline.unit_days or 1)
        return [
            time + (release.moment or 0) % _DAY / unit
            for time, release in zip(self.times, self.releases, strict=True)
        ]

    def until(self, day: dt.date) -> "Catalogue":
        """The catalogue as it was at the end of an earlier day."""
        if day == self.as_of:
            return self
        entries = (each for each in self.entries if each.date is None or each.date <= day)
        return Catalogue(entries, self.scheme, self.timeline, day)

    def including(self, release: Release) -> "Catalogue":
        """The catalogue as it would be with this release, in place of any of its version."""
        others = (each for each in self.entries if each.version != release.version)
        return Catalogue((*others, release), self.scheme, self.timeline, self.as_of)

    @cached_property
    def main_line(self) -> list[int]:
        """The releases that were the highest version so far, one a day at most."""
        line: list[int] = []
        for at in sorted(range(len(self)), key=lambda at: self.dates[at]):
            if line and at < line[-1]:
                continue
            if line and self.dates[at] == self.dates[line[-1]]:
                line.pop()
            line.append(at)
        return line

    @cached_property
    def on_main_line(self) -> frozenset[int]:
        return frozenset(self.main_line)

    def named(self, name: str) -> Release | None:
        """The entry with this name, in any letter case."""
        return self._by_name.get(name.casefold())

    def find(self, version: Version | None) -> int | None:
        """The position of exactly this version."""
        return None if version is None else self._positions.get(version)

    def above(self, version: Version) -> range:
        """The releases that are higher than `version`."""
        at = self._positions.get(version)
        return range(bisect_right(self.versions, version) if at is None else at + 1, len(self))

    def at_or_below(self, version: Version) -> int:
        """The highest release that is no higher than `version`; else the lowest."""
        return max(self.above(version).start - 1, 0)

    def first_holding(self, version: Version) -> int | None:
        """The lowest release of `version`'s series that is at or above it."""
        at = bisect_left(self.versions, version)
        return at if at < len(self) and self.series[at] == self.scheme.series(version) else None

    def expects(self, version: Version) -> bool:
        """Whether a version is listed, or is simply the next after one that is."""
        below = self.versions[self.at_or_below(version)]
        steps = [new - old for old, new in zip_longest(below.numbers, version.numbers, fillvalue=0)]
        changed = next((at for at, step in enumerate(steps) if step), None)
        if changed is None:
            return True
        last = self.first_holding(version) is None and (
            below == self.versions[-1] or changed >= len(self.scheme.series(version))
        )
        return last and steps[changed] == 1 and not any(version.numbers[changed + 1 :])

    def fixes_vulnerability(self, at: int) -> bool:
        """Whether a release is free of a known vulnerability that the one below it has."""
        below, own = self.releases[max(at - 1, 0)], self.releases[at]
        return bool(below.vulnerabilities - own.vulnerabilities)

    def is_security(self, at: int) -> bool:
        """Whether a release is marked as a security release, or its advisories show it to be."""
        return self.releases[at].security or self.fixes_vulnerability(at)

    def series_name(self, at: int) -> str:
        """A release's series, such as "3.4". Releases with no numbers have a series each."""
        return series_name(self.series[at]) if self.scheme.numbered else self.names[at]

    def newest_patch(self, at: int) -> int:
        """The highest release in the same series."""
        return self.members[self.series[at]][-1]

    def opens_series(self, at: int) -> bool:
        """Whether a release is the lowest of its series."""
        return self.members[self.series[at]][0] == at

    def previous(self, at: int) -> int | None:
        """The release before in its line: in its series, or else the highest that was out."""
        if not self.opens_series(at):
            return at - 1
        out = (each for each in reversed(range(at)) if self.dates[each] <= self.dates[at])
        return next(out, None)
