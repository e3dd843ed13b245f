"""The releases arranged by series, and which series still get patches."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise, zip_longest
from statistics import median

import numpy as np
from packaging.version import Version

from reportgen.assessments.shared.releases import DatedRelease, main_line
from reportgen.assessments.shared.version_series import Numbering, Series

# The silence after which an older series has ended, whatever the project's habits.
_LEAST_PATIENCE_DAYS, _MOST_PATIENCE_DAYS = 60, 540
_HABIT_DAYS, _HABIT_SERIES = 3 * 365, 5


class Lines:
    """Final releases by version. Everything else refers to them by position."""

    def __init__(self, releases: Sequence[DatedRelease], numbering: Numbering) -> None:
        self.numbering = numbering
        self.releases = sorted(releases, key=lambda release: release.version)
        self._versions = [release.version for release in self.releases]
        self.series = [numbering.series(version) for version in self._versions]
        self.members: dict[Series, list[int]] = {}
        for at, series in enumerate(self.series):
            self.members.setdefault(series, []).append(at)
        self.by_name = {release.name.casefold(): release.version for release in self.releases}
        self.began = {
            series: min(self.releases[at].date for at in members)
            for series, members in self.members.items()
        }

    def __len__(self) -> int:
        return len(self.releases)

    @cached_property
    def main_line(self) -> list[DatedRelease]:
        """The releases that were the highest version so far."""
        return main_line(sorted(self.releases, key=lambda each: (each.date, each.version)))

    @cached_property
    def on_main_line(self) -> set[int]:
        """The positions of those releases."""
        return {self.at_or_below(release.version) for release in self.main_line}

    def at_or_below(self, version: Version) -> int:
        """The highest release that is no higher than `version`; else the lowest."""
        return max(bisect_right(self._versions, version) - 1, 0)

    def first_holding(self, version: Version) -> int | None:
        """The lowest release of `version`'s series that is at or above it."""
        at = bisect_left(self._versions, version)
        return at if at < len(self) and self.series[at] == self.numbering.series(version) else None

    def knows(self, version: Version | None) -> bool:
        """Whether a version is listed, or is simply the next after one that is."""
        if version is None:
            return False
        below = self._versions[self.at_or_below(version)]
        numbers = zip_longest(below.release, version.release, fillvalue=0)
        steps = [new - old for old, new in numbers]
        changed = next((at for at, step in enumerate(steps) if step), None)
        if changed is None:
            return True
        last = self.first_holding(version) is None and (
            below == self._versions[-1] or changed >= len(self.numbering.series(version))
        )
        return last and steps[changed] == 1 and not any(version.release[changed + 1 :])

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
        out = (each for each in reversed(range(at)) if self._date(each) <= self._date(at))
        return next(out, None)

    def days_to_first_patch(self, series: Series) -> int | None:
        """From a series' first release to its second."""
        members = self.members[series]
        return max(self._date(members[1]) - self._date(members[0]), 0) if members[1:] else None

    def has_ended(self, series: Series, today: int) -> bool:
        """Whether an older series has been quiet for longer than this project's backports are.

        `today` is a date's ordinal.
        """
        if series == self.series[-1]:
            return False
        gaps = [gap for _, day, gap in self._backports if today - day <= _HABIT_DAYS]
        if not gaps or not self._gets_backports(series):
            return True
        patience = min(max(1.5 * median(gaps), _LEAST_PATIENCE_DAYS), _MOST_PATIENCE_DAYS)
        days = sorted(map(self._date, self.members[series]))
        if len(days) > 2 and not self._backported[series]:
            gaps_within = [later - earlier for earlier, later in pairwise(days)]
            patience = min(patience, max(3 * median(gaps_within), _LEAST_PATIENCE_DAYS / 2))
        return bool(today - days[-1] > patience)

    def _gets_backports(self, series: Series) -> bool:
        """Whether it has had one, or half of the last few series did: many keep only one alive."""
        earlier = [had for other, had in self._backported.items() if other < series]
        earlier = earlier[-_HABIT_SERIES:]
        return self._backported[series] or 2 * sum(earlier) >= len(earlier)

    @cached_property
    def _backported(self) -> dict[Series, bool]:
        had = {series for series, _, _ in self._backports}
        return {series: series in had for series in self.members}

    @cached_property
    def _backports(self) -> list[tuple[Series, int, int]]:
        """Each patch made once a higher series was out: its series, day, and the gap before it."""
        found, superseded = [], np.inf
        for series, members in reversed(self.members.items()):
            days = pairwise(sorted(map(self._date, members)))
            found += [(series, day, day - last) for last, day in days if day >= superseded]
            superseded = min(superseded, self.began[series].toordinal())
        return found

    def _date(self, at: int) -> int:
        return self.releases[at].date.toordinal()
