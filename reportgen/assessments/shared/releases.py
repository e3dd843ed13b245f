"""The dated final releases, and the main line among them."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from packaging.version import Version

from reportgen.sources.history import History

# A security fix usually reaches all maintained branches within this many days.
_SAME_FIX_DAYS = 30


@dataclass(frozen=True)
class DatedRelease:
    """A final release with a date."""

    name: str
    version: Version
    date: dt.date
    time: float
    security: bool
    flaws: frozenset[str] = frozenset()


def listed_releases(history: History) -> list[DatedRelease]:
    """The dated final releases.

    By date, then version. A list with no version numbers at all is ordered by date.
    """
    if history.timeline.start is None or history.timeline.unit_days is None:
        return []
    finals = [release for release in history.releases if not release.prerelease]
    numbered = any(release.version for release in finals)
    listed = [
        DatedRelease(
            release.name,
            release.version or Version(str(position)),
            release.date,
            history.timeline.time_of(release.date),
            release.security,
            release.flaws,
        )
        for position, release in enumerate(finals)
        if release.date and (release.version or not numbered)
    ]
    return sorted(listed, key=lambda release: (release.date, release.version))


def main_line(listed: list[DatedRelease]) -> list[DatedRelease]:
    """The releases that were the highest version so far, one a day at most."""
    line: list[DatedRelease] = []
    for release in listed:
        if line and release.version <= line[-1].version:
            continue
        if line and release.date == line[-1].date:
            line.pop()
        line.append(release)
    return line


def holding_latest_security_fix(releases: Sequence[DatedRelease]) -> list[DatedRelease]:
    """Those no lower and no older than the latest security release, or its twin on a branch."""
    urgent = [release for release in releases if release.security]
    latest = max((release.date for release in urgent), default=dt.date.min)
    fixes = [
        fix
        for fix in urgent
        if (latest - fix.date).days <= _SAME_FIX_DAYS and not _followed_by_another(fix, releases)
    ]
    return [
        release
        for release in releases
        if any(release.version >= fix.version and release.date >= fix.date for fix in fixes)
    ]


def _followed_by_another(fix: DatedRelease, releases: Sequence[DatedRelease]) -> bool:
    """Whether a security release came later in the same line, so that the two are no twins."""
    higher = sorted(
        (each for each in releases if each.version > fix.version), key=lambda each: each.version
    )
    return any(each.security for each in takewhile(lambda each: each.date > fix.date, higher))
