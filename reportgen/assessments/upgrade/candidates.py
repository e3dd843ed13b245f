"""The releases that a user can choose from during a period of use. Never a downgrade."""

import math
from dataclasses import dataclass, field, replace

from reportgen.assessments.shared.releases import (
    DatedRelease,
    holding_latest_security_fix,
    main_line,
)
from reportgen.assessments.shared.version_series import Series
from reportgen.errors import InputError
from reportgen.sources.releases.version_numbers import parse_version

MOST_CANDIDATES = 1500
_RECENT_GAPS = 8


@dataclass(frozen=True)
class Candidate:
    """A release, out or expected, that a plan may install."""

    offered: float  # when the user can install it
    built: float  # it holds the fixes made up to this time
    name: str | None = None
    security: bool = False
    advised: bool = False  # the project's record calls for it, whatever the assumed costs
    series: Series = ()
    counted: "Counted | None" = None  # in place of the fixes made by `built`


@dataclass(frozen=True)
class Counted:
    """The fixes in a known release, and the share of those made after it that a later one adds."""

    fixes: int
    time: float
    share: float = 0.0


@dataclass(frozen=True)
class Candidates:
    """The release in use, and those that may follow it."""

    installed: Candidate
    later: list[Candidate]
    gap: float | None = None
    notes: list[str] = field(default_factory=list)


def at_intervals(gap: float, start: float, end: float) -> Candidates:
    """Expected releases every `gap` from `start` to `end`."""
    step = gap * math.ceil((end - start) / gap / MOST_CANDIDATES)
    notes = [f"The plan considers only one release in every {step / gap:,.0f}."] * (step > gap)
    return Candidates(
        Candidate(start, start), expected_releases(start + step, step, end), gap, notes
    )


def from_list(
    listed: list[DatedRelease], installed: str | None, start: float, end: float, now: float
) -> Candidates:
    """The listed releases above the installed one, then those that the rhythm predicts."""
    line = main_line(listed)
    out = [release for release in listed if release.time <= start]
    current, notes = installed_release(listed, installed, out)
    running = Candidate(start, built_at(current, line), current.name)

    later, highest, fix_due = [], current.version, False
    if target := _target([release for release in out if release.version > current.version]):
        later.append(Candidate(start, built_at(target, line), target.name, target.security))
        highest = target.version
    for release in (release for release in listed if start < release.time < end):
        # A fix on a branch that the user may have left is taken to be in the next main release.
        fix_due |= release.security and release.version > current.version
        if release.version > highest and (release in line or release.security):
            later.append(Candidate(release.time, built_at(release, line), release.name, fix_due))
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
        expected = expected_releases(first, gap, end)
        later += [replace(offer, security=fix_due) for offer in expected[:1]] + expected[1:]
    return Candidates(running, later, gap, notes + about_rhythm)


def built_at(release: DatedRelease, line: list[DatedRelease]) -> float:
    """The time up to which a release holds every fix: its main-line ancestor's date."""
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


def installed_release(
    listed: list[DatedRelease], name: str | None, out: list[DatedRelease]
) -> tuple[DatedRelease, list[str]]:
    """The release in use: the one named, or else the highest of those `out`. And any caveat."""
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
    if safe := holding_latest_security_fix(newer):
        return replace(max(safe, key=lambda release: release.version), security=True)
    return max(newer, key=lambda release: release.version, default=None)


def expected_releases(first: float, gap: float, end: float) -> list[Candidate]:
    """A release at `first`, and every `gap` from then until `end`."""
    count = math.ceil((end - first) / gap - 1e-9)
    if count > MOST_CANDIDATES:
        raise InputError(
            "key upgrade.until",
            f"the period of use holds {count:,} releases, and a plan covers {MOST_CANDIDATES:,}",
            "Shorten the period.",
        )
    return [Candidate(first + step * gap, first + step * gap) for step in range(count)]
