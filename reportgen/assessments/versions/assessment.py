"""What each release brings and lacks, which series live, and where to go from each."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.assessments.shared.tickets import TicketNames
from reportgen.assessments.versions.contents import BASES, Contents, contents_of, size
from reportgen.assessments.versions.moves import Adviser
from reportgen.assessments.versions.named import Affected
from reportgen.errors import Notice
from reportgen.results.base import Skipped
from reportgen.results.tickets import TicketList
from reportgen.results.versions import Basis, ReleaseFixes, ReleaseSeries, VersionsResult
from reportgen.sources.history import History, Tickets
from reportgen.wording import plural, quoted, some

# The page lists the last few releases of the last few series, and of any that is maintained.
_RECENT_RELEASES, _PER_SERIES = 14, 5
_NAMED_TICKETS = 3
_WITH_EXAMPLES = 300  # releases, since a link in each of thousands of rows would swell the page
_MOST_CELLS = 4_000_000_000  # fixes times releases: half a gigabyte


@dataclass(frozen=True, eq=False)
class Versions:
    """What the upgrade advice and the release review work from, and on demand the result."""

    adviser: Adviser
    names: TicketNames | None
    affected: Affected | None  # None unless tickets say which versions they were seen in
    notices: list[Notice]
    placed: list[int]  # the fixes that rest on each of BASES, and then on nothing
    data_until: dt.date

    @cached_property
    def result(self) -> VersionsResult:
        """Every release with its counts and its move, which no gate or decision needs."""
        adviser, catalogue, contents = self.adviser, self.adviser.catalogue, self.adviser.contents
        recent = _recent(adviser, self.data_until)
        releases = [
            _release(adviser, at, at in recent, self.names, self.affected)
            for at in range(len(catalogue))
        ]
        return VersionsResult(
            basis=Basis(**dict(zip(BASES, self.placed, strict=False))),
            unplaced=self.placed[3],
            unreleased=size(contents.unreleased) if contents else None,
            fixes_until=self.data_until if max(catalogue.dates) > self.data_until else None,
            releases=releases,
            series=_series(adviser),
            wait=adviser.wait,
            settled=catalogue.names[adviser.settled],
            settles=adviser.settles,
            recommended=_recommended(adviser, releases),
        )

    @property
    def lists(self) -> list[TicketList]:
        contents = self.adviser.contents
        return [_every_fix(contents, self.names)] if contents and self.names else []


def assess(history: History) -> Versions | Skipped:
    """Each known release, with its fixes where the tickets reach that far and date them."""
    catalogue, covered, tickets = history.known_releases, history.releases, history.faults
    if not catalogue or history.as_of is None:
        return Skipped(
            reason="Comparing releases needs their dates; give a list as path, or a repository as "
            "git, under [releases]."
        )
    contents = names = None
    if (
        covered
        and isinstance(tickets, Tickets | None)
        and history.accounting.counted * len(covered) <= _MOST_CELLS
    ):
        contents, names = contents_of(history, tickets, covered), TicketNames(history, tickets)
    placed = np.bincount(contents.basis, minlength=4).tolist() if contents else [0] * 4
    notices = [*_unmatched(contents), *_disputed(contents, names)] if contents and names else []
    if not any(placed[:3]):
        contents = None
    adviser = Adviser(catalogue, contents)
    affected = Affected(tickets, catalogue) if isinstance(tickets, Tickets) else None
    affected = affected if affected and affected.in_use else None
    return Versions(adviser, names, affected, notices, placed, history.as_of)


def _release(
    adviser: Adviser, at: int, recent: bool, names: TicketNames | None, affected: Affected | None
) -> ReleaseFixes:
    catalogue, contents, row = adviser.catalogue, adviser.contents, adviser.counted(at)
    brings: tuple[int | None, int | None] = None, None
    lacks, most_severe, guessed, known_bugs = brings, [], False, None
    if contents and names and row is not None:
        brings, lacks = contents.count(contents.brings(row)), contents.count(contents.lacks(row))
        guessed = contents.is_guess(contents.lacks(row))
        if contents.has_bug is not None:
            known_bugs = size(contents.has_bug[row])
        if recent:
            critical = contents.faults(contents.lacks(row) & contents.critical)
            most_severe = names.shown(critical, _NAMED_TICKETS)
    release, gained = catalogue.releases[at], None
    move = adviser.recommend(release)
    target = catalogue.named(move.to or "")
    is_named = at >= len(catalogue) - _WITH_EXAMPLES
    if is_named and contents and names and target and (ends := adviser.compared(release, target)):
        critical = contents.faults(contents.gains(*ends) & contents.critical)
        gained = next(iter(names.shown(critical, 1)), None)
    is_open = affected.open_against(catalogue.versions[at]) if affected else None
    return ReleaseFixes(
        version=catalogue.names[at],
        date=catalogue.dates[at],
        series=catalogue.series_name(at),
        security=catalogue.is_security(at),
        fixes=brings[0],
        critical_fixes=brings[1],
        lacks=lacks[0],
        lacks_critical=lacks[1],
        known_bugs=known_bugs,
        guessed=guessed,
        at_least=lacks[0] is not None and catalogue.times[at] < 0,
        gravest_lacking=most_severe,
        gravest_gain=gained,
        open_against=None if is_open is None or row is None else len(is_open),
        main_line=at in catalogue.on_main_line,
        recent=recent,
        move=move,
    )


def _recent(adviser: Adviser, data_until: dt.date) -> set[int]:
    """The last releases that the data covers, and the newest of each of the last series since."""
    catalogue, chosen, since = adviser.catalogue, set[int](), []
    for series, members in reversed(catalogue.members.items()):
        covered = [at for at in reversed(members) if catalogue.dates[at] <= data_until]
        if members[-1] not in covered:
            since.append(members[-1])
        room = min(_PER_SERIES, max(_RECENT_RELEASES - len(chosen), series not in adviser.ended))
        if len(chosen) < 2 * _RECENT_RELEASES:
            chosen.update(covered[:room])
    return chosen.union(since[:_PER_SERIES])


def _recommended(adviser: Adviser, releases: list[ReleaseFixes]) -> list[str]:
    """Where the settled release leads, then one in an older series that is fine to stay on."""
    settled, catalogue = releases[adviser.settled], adviser.catalogue
    older = [
        release.version
        for release, series in zip(releases, catalogue.series, strict=True)
        if release.move.reason == "maintained" and not release.move.unfixed
        if series != catalogue.series[-1] and series not in adviser.ended
    ]
    return [settled.move.to or settled.version, *older[-1:]]


def _series(adviser: Adviser) -> list[ReleaseSeries]:
    catalogue = adviser.catalogue
    return [
        ReleaseSeries(
            name=catalogue.series_name(members[0]),
            began=catalogue.began[series],
            newest=catalogue.names[members[-1]],
            last_release=max(catalogue.dates[at] for at in members),
            patches=len(members) - 1,
            state="newest"
            if series == catalogue.series[-1]
            else "ended"
            if series in adviser.ended
            else "maintained",
        )
        for series, members in catalogue.members.items()
    ]


def _every_fix(contents: Contents, names: TicketNames) -> TicketList:
    first_in: list[list[str]] = [[] for _ in contents.rows]
    for at, name in enumerate(contents.catalogue.names):
        for fix in contents.positions(contents.brings(at)).tolist():
            first_in[fix].append(name)
    more = {
        "basis": np.array([*BASES, ""])[contents.basis].tolist(),
        "first in": ["; ".join(releases) for releases in first_in],
    }
    return names.listed("fixes", contents.rows, more)


def _unmatched(contents: Contents) -> list[Notice]:
    catalogue = contents.catalogue
    listed = {each.version for each in catalogue.entries if each.version}  # pre-releases too
    named_most = contents.unmatched.most_common()
    unmatched = [each for each in named_most if catalogue.scheme.exact(each[0]) not in listed]
    if not unmatched:
        return []
    named = (f"{quoted(name)} ({fixes:,})" for name, fixes in unmatched)
    message = (
        f"Fixed bugs name {plural(len(unmatched), 'version')} that the release list "
        f"lacks, with these numbers of fixes: {some(named, 8)}. Each fix is placed by its other "
        "evidence, or in the next release that must hold it."
    )
    return [Notice("unmatched-versions", message)]


def _disputed(contents: Contents, names: TicketNames) -> list[Notice]:
    if not len(contents.disputed):
        return []
    ids = [each.id for each in names.shown(contents.disputed, _NAMED_TICKETS) if each.id]
    examples = f", such as {some(ids)}" if ids else ""
    message = (
        f"For {plural(len(contents.disputed), 'fixed bug')}{examples}, the tag of the fix version "
        "lacks the commits that name the ticket. The commits decide. Look for a missed backport, "
        "or one whose message names no ticket."
    )
    return [Notice("fix-not-in-tag", message)]
