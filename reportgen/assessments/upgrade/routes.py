"""The routes that a plan may take from the installed release, with each release's fixes counted."""

from dataclasses import dataclass, replace

import numpy as np

from reportgen.assessments.upgrade.candidates import (
    Candidate,
    Candidates,
    Counted,
    expected_releases,
    offer_of,
)
from reportgen.assessments.upgrade.exposure import Exposure
from reportgen.assessments.versions.contents import Contents, size
from reportgen.assessments.versions.moves import Adviser
from reportgen.models.data import Floats
from reportgen.releases.catalogue import Release
from reportgen.timeline import YEAR_DAYS

_RECENT_PATCHES = 4


@dataclass(frozen=True)
class Routes:
    """With `exposure`, a release counts by the bugs that it has, and else by the fixes it holds."""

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
