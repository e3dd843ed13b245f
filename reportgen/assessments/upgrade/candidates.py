"""The releases on offer during a period of use, and the routes through them. Never a downgrade."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from reportgen.assessments.upgrade.exposure import Exposure
from reportgen.assessments.versions.contents import Contents, size
from reportgen.assessments.versions.moves import Adviser
from reportgen.errors import InputError
from reportgen.models.data import Floats
from reportgen.releases.catalogue import Catalogue, Release
from reportgen.releases.scheme import Series
from reportgen.timeline import YEAR_DAYS

MOST_CANDIDATES = 1500
_RECENT_GAPS = 8

_RECENT_PATCHES = 4


@dataclass(frozen=True)
class Candidate:
    """A release, out or expected, that a plan may install."""

    offered: float  # when the user can install it
    built: float  # it holds the fixes made up to this time
    name: str | None = None
    security: bool = False
    at: int | None = None  # the listed release whose fixes it holds; None if it is only expected
    advised: bool = False  # the project's record calls for it, whatever the assumed costs
    series: Series = ()
    counted: "Counted | None" = None  # in place of the fixes made by `built`


@dataclass(frozen=True)
class Counted:
    """The fixes in a known release, and the share of those made after it that a later one adds."""

    fixes: float
    time: float
    share: float = 0.0


@dataclass(frozen=True)
class Candidates:
    """The release in use, and those that may follow it."""

    installed: Candidate
    later: list[Candidate]
    gap: float | None = None
    notes: list[str] = field(default_factory=list)


def from_list(
    adviser: Adviser, installed: Release | None, start: float, end: float, now: float
) -> Candidates:
    """The listed releases above the installed one, then those that the rhythm predicts.

    With none installed, the highest release that is out at `start` is taken to be.
    """
    catalogue = adviser.catalogue
    times, by_date = catalogue.times, sorted(range(len(catalogue)), key=catalogue.times.__getitem__)
    out = [at for at in by_date if times[at] <= start]
    current = installed or catalogue.releases[max(out, default=by_date[0])]
    assert current.version
    running, higher = offer_of(current, catalogue, start), catalogue.above(current.version)

    later, highest, fix_due = [], higher.start - 1, False
    if newer := [at for at in out if at in higher]:
        # The highest, unless it predates a security fix that the user lacks.
        if len(out) < len(catalogue):
            adviser = Adviser(catalogue.until(catalogue.dates[out[-1]]))
        safer = adviser.safer(current)
        target = safer[-1] if safer else catalogue.releases[max(newer)]
        later.append(offer_of(target, catalogue, start, bool(safer)))
        highest = later[0].at or 0
    for at in (at for at in by_date if start < times[at] < end):
        # A fix on a branch that the user may have left is taken to be in the next main release.
        fix_due |= catalogue.is_security(at) and at in higher
        if at > highest and (at in catalogue.on_main_line or catalogue.is_security(at)):
            later.append(offer_of(catalogue.releases[at], catalogue, times[at], fix_due))
            highest, fix_due = at, False

    gap, first, notes = _rhythm(catalogue, now)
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
    return Candidates(running, later, gap, notes)


def offer_of(
    release: Release, catalogue: Catalogue, time: float, security: bool = False
) -> Candidate:
    """A release on offer at `time`. It holds every fix made by its main-line ancestor's date."""
    assert release.version
    at, line = catalogue.at_or_below(release.version), catalogue.main_line
    ancestor = max((each for each in line if each <= at), default=line[0])
    built = min(catalogue.times[at], catalogue.times[ancestor])
    return Candidate(time, built, release.name, security, at)


def _rhythm(catalogue: Catalogue, now: float) -> tuple[float | None, float, list[str]]:
    """The usual gap between releases, when the next is due, and any caveat."""
    recent = catalogue.main_line[-_RECENT_GAPS - 1 :]
    if len(recent) < 2:
        return None, now, ["One release shows no rhythm, so no future releases are planned for."]
    last = catalogue.times[recent[-1]]
    gap = (last - catalogue.times[recent[0]]) / (len(recent) - 1)
    stale = (
        f"The newest release, {catalogue.names[recent[-1]]}, is over three times the usual gap "
        "old. The list may be out of date, and the expected releases may not come."
    )
    due = last + gap if last + gap > now else now + gap / 2
    return gap, due, [stale] if now - last > 3 * gap else []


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


@dataclass(frozen=True)
class Routes:
    """The routes that a plan may take from the installed release.

    With `exposure`, a release counts by the bugs that it has, and else by the fixes it holds.
    """

    adviser: Adviser
    end: float  # of the period of use
    fix_times: Floats | None
    exposure: Exposure | None

    def counted(self, offers: Candidates) -> Candidates:
        """`offers` with their series, and with their counts in place of close dates."""
        installed, *later = map(self._placed, (offers.installed, *offers.later))
        return replace(offers, installed=installed, later=later)

    def starting_with(
        self, firsts: list[Release | None], offers: Candidates, installed: Release
    ) -> list[Candidates]:
        """For each release to install now (None: no release), the main line and its own series."""
        now, safer, found = offers.installed.offered, self.adviser.safer(installed), []
        coming = [offer for offer in offers.later if offer.offered > now]
        for first in firsts:
            opening = (
                [offer_of(first, self.adviser.catalogue, now, first in safer)] if first else []
            )
            if offers.installed.series:  # they are counted
                opening = list(map(self._placed, opening))
            found.append(replace(offers, later=opening + coming))
            held = opening[0] if opening else offers.installed
            if held.at is not None and (own := self._own_patches(held.at, now)):
                found.append(replace(offers, later=opening + own, gap=own[0].offered - now))
        return found

    def _placed(self, offer: Candidate) -> Candidate:
        """One that came after the tickets, or is only expected, adds to the last they cover."""
        catalogue, contents = self.adviser.catalogue, self.adviser.contents
        at = self.adviser.newest if offer.at is None else offer.at
        offer = replace(offer, series=catalogue.series[at])
        if contents is None:
            return offer
        base = contents.catalogue.at_or_below(catalogue.versions[at])
        share = 1.0 if offer.at is None or self.adviser.counted(at) is None else 0.0
        return replace(offer, counted=self._count(contents, base, share))

    def _count(self, contents: Contents, at: int, share: float) -> Counted:
        if self.exposure:
            return Counted(-self.exposure.bugs(at), self.exposure.now, share)
        return Counted(size(contents.holds[at]), contents.catalogue.times[at], share)

    def _own_patches(self, at: int, now: float) -> list[Candidate]:
        """The patches to expect in an older series that is maintained, at its recent pace."""
        adviser, exposure = self.adviser, self.exposure
        catalogue, contents = adviser.catalogue, adviser.contents
        series = catalogue.series[at]
        members = catalogue.members[series][-_RECENT_PATCHES - 1 :]
        first, last = catalogue.times[members[0]], catalogue.times[members[-1]]
        start, stop = adviser.counted(members[0]), adviser.counted(members[-1])
        if series == catalogue.series[-1] or series in adviser.ended or last <= first:
            return []
        if contents is None or start is None or stop is None:
            return []
        if exposure:
            own = exposure.bugs(start) - exposure.bugs(stop)
            main_line = exposure.shed_by(np.array([exposure.now + last - first]))[0]
        elif self.fix_times is not None:
            own = size(contents.gains(start, stop))
            main_line = np.diff(np.searchsorted(self.fix_times, [first, last]))[0]
        else:
            return []
        held = self._count(contents, stop, min(own / max(main_line, 1), 1.0))
        gap = max((last - first) / (len(members) - 1), YEAR_DAYS / 52)
        patches = expected_releases(now + gap, gap, self.end) if own > 0 else []
        return [replace(patch, series=series, counted=held) for patch in patches]
