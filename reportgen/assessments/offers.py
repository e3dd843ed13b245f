"""The releases that a user can choose from during a period of use. Never a downgrade."""

import datetime as dt
import math
from dataclasses import dataclass, field

from packaging.version import Version

from reportgen.errors import InputError
from reportgen.sources.history import History
from reportgen.sources.versions import parse_version

MOST_OFFERS = 1500
_RECENT_GAPS = 8
# A security fix usually reaches all maintained branches within this many days.
_SAME_FIX_DAYS = 30


@dataclass(frozen=True)
class Listed:
    """A final release with a date."""

    name: str
    version: Version
    date: dt.date
    time: float
    security: bool


@dataclass(frozen=True)
class Offer:
    offered: float  # when the user can install it
    built: float  # it holds the fixes made up to this time
    name: str | None = None
    security: bool = False


@dataclass(frozen=True)
class Offers:
    installed: Offer
    later: list[Offer]
    gap: float | None = None
    notes: list[str] = field(default_factory=list)


def at_intervals(gap: float, start: float, end: float) -> Offers:
    return Offers(Offer(start, start), _expected(start + gap, gap, end), gap)


def listed_releases(history: History) -> list[Listed]:
    """By date, then version. A list with no version numbers at all is ordered by date."""
    if history.timeline.start is None or history.timeline.unit_days is None:
        return []
    finals = [release for release in history.releases if not release.prerelease]
    numbered = any(release.version for release in finals)
    listed = [
        Listed(
            release.name,
            release.version or Version(str(position)),
            release.date,
            history.timeline.time_of(release.date),
            release.security,
        )
        for position, release in enumerate(finals)
        if release.date and (release.version or not numbered)
    ]
    return sorted(listed, key=lambda release: (release.date, release.version))


def main_line(listed: list[Listed]) -> list[Listed]:
    """The releases that were the highest version so far, one a day at most."""
    line: list[Listed] = []
    for release in listed:
        if line and release.version <= line[-1].version:
            continue
        if line and release.date == line[-1].date:
            line.pop()
        line.append(release)
    return line


def from_list(
    listed: list[Listed], installed: str | None, start: float, end: float, now: float
) -> Offers:
    line = main_line(listed)
    out = [release for release in listed if release.time <= start]
    current, notes = _installed(listed, installed, out)
    later, highest = [], current.version
    if target := _target([release for release in out if release.version > current.version]):
        later.append(Offer(start, max(target.time, current.time), target.name, target.security))
        highest = target.version
    built = later[0].built if later else current.time
    fix_due = False
    for release in (release for release in listed if start < release.time < end):
        # A fix made on a side branch is taken to be in the next main release.
        fix_due |= release.security and release.version > current.version
        if release in line and release.version > highest:
            later.append(Offer(release.time, max(release.time, built), release.name, fix_due))
            fix_due = False

    recent = line[-_RECENT_GAPS - 1 :]
    gap = (recent[-1].time - recent[0].time) / (len(recent) - 1) if len(recent) > 1 else None
    if gap is None:
        notes.append("One release shows no rhythm, so no future releases are planned for.")
    else:
        known_until = max(now, start)
        first = line[-1].time + gap
        if first <= known_until:
            if now - line[-1].time > 3 * gap:
                notes.append(
                    f"The newest release, {line[-1].name}, is over three times the usual gap old. "
                    "The list may be out of date, and the expected releases may not come."
                )
            first = known_until + gap / 2
        later += _expected(first, gap, end)
    return Offers(Offer(start, current.time, current.name), later, gap, notes)


def _installed(
    listed: list[Listed], name: str | None, out: list[Listed]
) -> tuple[Listed, list[str]]:
    if name is None:
        return max(out, key=lambda release: release.version, default=listed[0]), []
    version, _ = parse_version(name)
    for release in listed:
        if release.name == name or release.version == version:
            return release, []
    if version is None:
        raise InputError(
            "key upgrade.installed",
            f"{name!r} is not in the release list, and holds no version number",
            f"Name a listed release, such as {listed[-1].name}.",
        )
    lower = [release for release in listed if release.version < version]
    nearest = max(lower, key=lambda release: release.version, default=listed[0])
    note = (
        f"The installed {name} is not among the dated final releases up to the report's date. "
        f"It is taken to hold the fixes of {nearest.name}."
    )
    return Listed(name, version, nearest.date, nearest.time, False), [note]


def _target(newer: list[Listed]) -> Listed | None:
    """The highest version, unless it predates a security fix that the user still lacks."""
    urgent = [release for release in newer if release.security]
    if not urgent:
        return max(newer, key=lambda release: release.version, default=None)
    fixed_on = urgent[-1].date
    first = min(
        (release for release in urgent if (fixed_on - release.date).days <= _SAME_FIX_DAYS),
        key=lambda release: (-release.version.major, -release.version.minor, release.date),
    )
    safe = [
        release
        for release in newer
        if release.date >= fixed_on or (release.date >= first.date and release in urgent)
    ]
    best = max(safe, key=lambda release: release.version)
    return Listed(best.name, best.version, best.date, best.time, security=True)


def _expected(first: float, gap: float, end: float) -> list[Offer]:
    count = math.ceil((end - first) / gap - 1e-9)
    if count > MOST_OFFERS:
        raise InputError(
            "key upgrade.until",
            f"the period of use holds {count:,} releases, and a plan covers {MOST_OFFERS:,}",
            "Shorten the period, or lengthen releases.every.",
        )
    return [Offer(first + step * gap, first + step * gap) for step in range(count)]
