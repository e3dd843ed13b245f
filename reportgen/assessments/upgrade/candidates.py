"""The releases that a user can choose from during a period of use. Never a downgrade."""

import datetime as dt
import math
from dataclasses import dataclass, field, replace

from packaging.version import Version

from reportgen.errors import InputError
from reportgen.sources.history import History
from reportgen.sources.releases.version_numbers import parse_version

MOST_CANDIDATES = 1500
_RECENT_GAPS = 8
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


@dataclass(frozen=True)
class Candidate:
    """A release, out or expected, that a plan may install."""

    offered: float  # when the user can install it
    built: float  # it holds the fixes made up to this time
    name: str | None = None
    security: bool = False


@dataclass(frozen=True)
class Candidates:
    """The release in use, and those that may follow it."""

    installed: Candidate
    later: list[Candidate]
    gap: float | None = None
    notes: list[str] = field(default_factory=list)


def at_intervals(gap: float, start: float, end: float) -> Candidates:
    """Expected releases every `gap` from `start` to `end`."""
    return Candidates(Candidate(start, start), _expected(start + gap, gap, end), gap)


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


def from_list(
    listed: list[DatedRelease], installed: str | None, start: float, end: float, now: float
) -> Candidates:
    """The listed releases above the installed one, then those that the rhythm predicts."""
    line = main_line(listed)
    out = [release for release in listed if release.time <= start]
    current, notes = _installed(listed, installed, out)
    running = Candidate(start, _built(current, line), current.name)
    if running.built < current.time:
        notes.append(
            f"{current.name} is a maintenance release. It is taken to lack every fix made since "
            "its series was the newest, although some will have been backported."
        )

    later, highest, fix_due = [], current.version, False
    if target := _target([release for release in out if release.version > current.version]):
        later.append(Candidate(start, _built(target, line), target.name, target.security))
        highest = target.version
    for release in (release for release in listed if start < release.time < end):
        # A fix on a branch that the user may have left is taken to be in the next main release.
        fix_due |= release.security and release.version > current.version
        if release.version > highest and (release in line or release.security):
            later.append(Candidate(release.time, _built(release, line), release.name, fix_due))
            highest, fix_due = release.version, False

    gap, first, about_rhythm = _rhythm(line, now)
    if gap is not None:
        if first <= start:  # use begins after releases that are themselves only expected
            newest = Candidate(start, start - (start - first) % gap)
            if installed is None:
                running = newest
            else:
                later = [replace(newest, security=any(offer.security for offer in later))]
            first = newest.built + gap
        expected = _expected(first, gap, end)
        later += [replace(offer, security=fix_due) for offer in expected[:1]] + expected[1:]
    return Candidates(running, later, gap, notes + about_rhythm)


def _built(release: DatedRelease, line: list[DatedRelease]) -> float:
    """A maintenance release holds the fixes of the main release that it descends from."""
    ancestors = [main.time for main in line if main.version <= release.version]
    return min(release.time, ancestors[-1] if ancestors else line[0].time)


def _rhythm(line: list[DatedRelease], now: float) -> tuple[float | None, float, list[str]]:
    """The usual gap between releases, when the next is due, and any caveat."""
    recent = line[-_RECENT_GAPS - 1 :]
    if len(recent) < 2:
        return None, now, ["One release shows no rhythm, so no future releases are planned for."]
    last = recent[-1]
    gap = (last.time - recent[0].time) / (len(recent) - 1)
    stale = (
        f"The newest release, {last.name}, is over three times the usual gap old. "
        "The list may be out of date, and the expected releases may not come."
    )
    due = last.time + gap if last.time + gap > now else now + gap / 2
    return gap, due, [stale] if now - last.time > 3 * gap else []


def _installed(
    listed: list[DatedRelease], name: str | None, out: list[DatedRelease]
) -> tuple[DatedRelease, list[str]]:
    if name is None:
        return max(out, key=lambda release: release.version, default=listed[0]), []
    version, _ = parse_version(name)
    named = [release for release in listed if release.name == name]
    if same := named or [release for release in listed if release.version == version]:
        return same[0], []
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
    return DatedRelease(name, version, nearest.date, nearest.time, False), [note]


def _target(newer: list[DatedRelease]) -> DatedRelease | None:
    """The highest version, unless it predates a security fix that the user still lacks."""
    urgent = [release for release in newer if release.security]
    if not urgent:
        return max(newer, key=lambda release: release.version, default=None)
    fixes = [fix for fix in urgent if (urgent[-1].date - fix.date).days <= _SAME_FIX_DAYS]
    safe = [
        release
        for release in newer
        if any(release.version >= fix.version and release.date >= fix.date for fix in fixes)
    ]
    return replace(max(safe, key=lambda release: release.version), security=True)


def _expected(first: float, gap: float, end: float) -> list[Candidate]:
    count = math.ceil((end - first) / gap - 1e-9)
    if count > MOST_CANDIDATES:
        raise InputError(
            "key upgrade.until",
            f"the period of use holds {count:,} releases, and a plan covers {MOST_CANDIDATES:,}",
            "Shorten the period, or lengthen releases.every.",
        )
    return [Candidate(first + step * gap, first + step * gap) for step in range(count)]
