"""The routes that a plan may take from the installed release, with each release's fixes counted."""

from dataclasses import replace

import numpy as np

from reportgen.assessments.upgrade.candidates import (
    Candidate,
    Candidates,
    Counted,
    expected_releases,
    offer_of,
)
from reportgen.assessments.versions.contents import size
from reportgen.assessments.versions.moves import Adviser
from reportgen.models.data import Floats
from reportgen.releases.catalogue import Release
from reportgen.timeline import YEAR_DAYS

_RECENT_PATCHES = 4


def counted(offers: Candidates, adviser: Adviser) -> Candidates:
    """`offers` with their series, and with their counted fixes in place of close dates."""
    placed = [_placed(each, adviser) for each in (offers.installed, *offers.later)]
    return replace(offers, installed=placed[0], later=placed[1:])


def routes(
    offers: Candidates,
    adviser: Adviser,
    installed: Release,
    firsts: list[Release | None],
    end: float,
    fix_times: Floats | None,
) -> list[Candidates]:
    """For each release to install now (None: no release), the main line and its own series."""
    now, safer, found = offers.installed.offered, adviser.safer(installed), []
    coming = [offer for offer in offers.later if offer.offered > now]
    for first in firsts:
        opening = [offer_of(first, adviser.catalogue, now, first in safer)] if first else []
        if offers.installed.series:  # they are counted
            opening = [_placed(each, adviser) for each in opening]
        found.append(replace(offers, later=opening + coming))
        held = opening[0] if opening else offers.installed
        if held.at is not None and (own := _own_patches(adviser, held.at, now, end, fix_times)):
            found.append(replace(offers, later=opening + own, gap=own[0].offered - now))
    return found


def _placed(offer: Candidate, adviser: Adviser) -> Candidate:
    """One that came after the tickets, or is only expected, adds to the last that they cover."""
    catalogue, contents = adviser.catalogue, adviser.contents
    at = adviser.newest if offer.at is None else offer.at
    offer = replace(offer, series=catalogue.series[at])
    if contents is None:
        return offer
    base = contents.catalogue.at_or_below(catalogue.versions[at])
    share = 1.0 if offer.at is None or adviser.counted(at) is None else 0.0
    held = Counted(size(contents.holds[base]), contents.catalogue.times[base], share)
    return replace(offer, counted=held)


def _own_patches(
    adviser: Adviser, at: int, now: float, end: float, fix_times: Floats | None
) -> list[Candidate]:
    """The patches to expect in an older series that is maintained, at its recent pace."""
    catalogue, contents, series = adviser.catalogue, adviser.contents, adviser.catalogue.series[at]
    members = catalogue.members[series][-_RECENT_PATCHES - 1 :]
    first, last = catalogue.times[members[0]], catalogue.times[members[-1]]
    start, stop = adviser.counted(members[0]), adviser.counted(members[-1])
    if series == catalogue.series[-1] or series in adviser.ended or last <= first:
        return []
    if contents is None or fix_times is None or start is None or stop is None:
        return []
    made = np.diff(np.searchsorted(fix_times, [first, last]))[0]
    share = min(size(contents.gains(start, stop)) / max(made, 1), 1.0)
    gap = max((last - first) / (len(members) - 1), YEAR_DAYS / 52)
    held = Counted(size(contents.holds[stop]), last, share)
    patches = expected_releases(now + gap, gap, end) if share else []
    return [replace(patch, series=series, counted=held) for patch in patches]
