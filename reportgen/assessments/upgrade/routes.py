"""The routes that a plan may take from the installed release, with each release's fixes counted."""

from dataclasses import replace

import numpy as np

from reportgen.assessments.upgrade.candidates import (
    Candidate,
    Candidates,
    Counted,
    built_at,
    expected_releases,
)
from reportgen.assessments.versions.ledger import size
from reportgen.assessments.versions.moves import Adviser
from reportgen.models.data import Floats
from reportgen.timeline import YEAR_DAYS

_RECENT_PATCHES = 4


def counted(offers: Candidates, adviser: Adviser, installed: int) -> Candidates:
    """`offers` with their series, and with the ledger's counts in place of close dates."""
    lines = adviser.lines

    def known(offer: Candidate) -> Candidate:
        if offer.name is None:
            return _placed(offer, adviser, adviser.newest, share=1.0)
        version = lines.by_name.get(offer.name.casefold())
        return _placed(offer, adviser, installed if version is None else lines.at_or_below(version))

    return replace(offers, installed=known(offers.installed), later=list(map(known, offers.later)))


def routes(
    offers: Candidates,
    adviser: Adviser,
    installed: int,
    firsts: list[int | None],
    end: float,
    fix_times: Floats | None,
) -> list[Candidates]:
    """For each release to install now (None: no release), the main line and its own series."""
    now, found = offers.installed.offered, []
    coming = [offer for offer in offers.later if offer.offered > now]
    line = adviser.lines.main_line
    for first in firsts:
        opening = []
        if first is not None:
            release = adviser.lines.releases[first]
            urgent = adviser.lacks_security_fix(installed) and first in adviser.safe(installed)
            offer = Candidate(now, built_at(release, line), release.name, urgent)
            opening = [_placed(offer, adviser, first)]
        found.append(replace(offers, later=opening + coming))
        held = installed if first is None else first
        if own := _own_patches(adviser, held, now, end, fix_times):
            found.append(replace(offers, later=opening + own, gap=own[0].offered - now))
    return found


def _placed(offer: Candidate, adviser: Adviser, at: int, share: float = 0.0) -> Candidate:
    offer, ledger = replace(offer, series=adviser.lines.series[at]), adviser.ledger
    if ledger is None:
        return offer
    time = adviser.lines.releases[at].time
    return replace(offer, counted=Counted(size(ledger.holds[at]), time, share))


def _own_patches(
    adviser: Adviser, at: int, now: float, end: float, fix_times: Floats | None
) -> list[Candidate]:
    """The patches to expect in an older series that is maintained, at its recent pace."""
    lines, ledger, series = adviser.lines, adviser.ledger, adviser.lines.series[at]
    members = lines.members[series][-_RECENT_PATCHES - 1 :]
    first, last = (lines.releases[members[place]].time for place in (0, -1))
    older = series != lines.series[-1] and series not in adviser.ended
    if not older or ledger is None or fix_times is None or last <= first:
        return []
    made = np.diff(np.searchsorted(fix_times, [first, last]))[0]
    share = min(size(ledger.gains(members[0], members[-1])) / max(made, 1), 1.0)
    gap = max((last - first) / (len(members) - 1), YEAR_DAYS / 52)
    patches = expected_releases(now + gap, gap, end) if share else []
    return [_placed(patch, adviser, members[-1], share) for patch in patches]
