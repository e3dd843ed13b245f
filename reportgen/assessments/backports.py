"""The fixes that a maintained series lacks, and those of a patch that the main line lacks."""

import datetime as dt
from bisect import bisect_left

import numpy as np

from reportgen.assessments.shared.tickets import commits_as_tickets, severity_rank
from reportgen.assessments.versions import Versions
from reportgen.assessments.versions.contents import Contents, contents_of
from reportgen.assessments.versions.habits import ended_series
from reportgen.assessments.versions.named import Targets, version_named
from reportgen.models.data import Flags
from reportgen.releases.catalogue import Catalogue, Release
from reportgen.releases.scheme import Series
from reportgen.results.review import Backport, NoReview, ReviewResult
from reportgen.sources.history import History, Tickets

# An older fix that never reached the main line was left out on purpose.
_FORWARD_DAYS = 730


def listed(
    review: ReviewResult | NoReview, history: History, versions: Versions, titles: bool
) -> ReviewResult | NoReview:
    """`review` with its missing backports. `titles` says whether commits' subjects may be shown."""
    if isinstance(review, NoReview):
        return review
    missing = _missing(review, history, versions, titles)
    return review.model_copy(update={"missing_backports": missing})


def _missing(
    review: ReviewResult, history: History, versions: Versions, titles: bool
) -> list[Backport] | None:
    known, names, affected = versions.adviser.contents, versions.names, versions.affected
    if not (known and names and known.sees_backports and (affected or known.has_bug is not None)):
        return None
    catalogue, reviewed = known.catalogue, None
    if review.kind == "patch" and review.version:
        reviewed = version_named(review.version, catalogue)
    wanted = {catalogue.scheme.series(reviewed)} if reviewed else _maintained(catalogue)
    # A fix that is on a series' branch, or names its next patch, is not missing.
    patches = [_next_patch(catalogue, each) for each in catalogue.members if each in wanted]
    patches = [each for each in patches if each.version and catalogue.find(each.version) is None]
    for patch in patches:
        catalogue = catalogue.including(patch)
    tickets = history.faults if isinstance(history.faults, Tickets) else None
    contents, found = contents_of(history, tickets, catalogue), list[Backport]()
    targets, on_trunk = Targets(tickets, catalogue), np.ones(len(contents.rows), bool)
    if tickets:
        linked = [row for row, link in history.links.items() if link.on_trunk]
        on_trunk = np.isin(contents.rows, linked)

    def reached(at: int) -> Flags:
        """The fixes that are on the main line, or name a version past the release before `at`."""
        if tickets is None:
            return on_trunk
        named = targets.where(lambda version: bisect_left(catalogue.versions, version) >= at)
        return on_trunk | named[contents.rows]

    for at in map(catalogue.releases.index, reversed(patches)):
        has_bug = np.zeros(len(contents.rows), bool)
        if affected:
            has_bug |= affected.seen_by(catalogue.versions[at])[contents.rows]
        if contents.has_bug is not None and contents.traced is not None:
            has_bug[contents.positions(contents.has_bug[at] & contents.traced)] = True
        rows = contents.faults(np.packbits(has_bug & reached(at + 1)) & ~contents.holds[at])
        series = catalogue.series_name(at)
        found += [Backport(**dict(each), series=series) for each in names.shown(rows, len(rows))]
    if reviewed:
        stranded = []
    elif tickets:  # fixed lately in some release, and in nothing as high as the newest series
        lately = tickets.frame["closed"].to_numpy()[contents.rows] > history.span - _FORWARD_DAYS
        left = lately & ~reached(catalogue.members[catalogue.series[-1]][0])
        rows = contents.faults(np.packbits(left) & contents.lacks(len(catalogue) - 1))
        stranded = names.shown(rows, len(rows))
    else:
        stranded = commits_as_tickets(history, _off_the_main_line(history, known), titles)
    found += [Backport(**dict(each), series=None) for each in stranded]
    return sorted(found, key=lambda each: (not each.critical, severity_rank(each.severity)))


def _maintained(catalogue: Catalogue) -> set[Series]:
    """The series that still get patches. The newest counts if series here usually do."""
    patched = sum(len(members) > 1 for members in catalogue.members.values())
    alive = catalogue.members.keys() - ended_series(catalogue)
    return alive if 2 * patched >= len(catalogue.members) else alive - {catalogue.series[-1]}


def _next_patch(catalogue: Catalogue, series: Series) -> Release:
    numbers = catalogue.versions[catalogue.members[series][-1]].numbers
    *leading, last = (*numbers, 0, 0)[: max(len(numbers), len(series) + 1)]
    name = ".".join(map(str, (*leading, last + 1)))
    return Release(name, catalogue.as_of + dt.timedelta(1), version=catalogue.scheme.parse(name))


def _off_the_main_line(history: History, contents: Contents) -> list[int]:
    """The fixes of recent patches that the trunk lacks, newest first."""
    branches, catalogue = contents.branches, contents.catalogue
    assert branches
    patches = sum(
        1 << tip
        for at, tip in enumerate(branches.tags)
        if tip is not None and not catalogue.opens_series(at)
    )
    shipped = np.array([bool(tips & patches) for tips in branches.log.in_effect])
    return branches.fixes_off_trunk(shipped & (branches.times > history.span - _FORWARD_DAYS))
