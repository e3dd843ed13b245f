"""What each release brings and lacks, which series live, and where to go from each."""

from dataclasses import dataclass

import numpy as np

from reportgen.assessments.shared.releases import listed_releases
from reportgen.assessments.shared.tickets import TicketNames
from reportgen.assessments.shared.version_series import numbering_of, series_name
from reportgen.assessments.versions.ledger import BASES, FixLedger, FixSet, build_ledger, size
from reportgen.assessments.versions.lines import Lines
from reportgen.assessments.versions.moves import Adviser
from reportgen.assessments.versions.wait import measure_wait
from reportgen.errors import Notice
from reportgen.results.base import Skipped
from reportgen.results.tickets import TicketList
from reportgen.results.versions import Basis, ReleaseFixes, ReleaseSeries, VersionsResult
from reportgen.sources.history import History, Tickets
from reportgen.sources.releases.version_numbers import exact_version
from reportgen.wording import plural, quoted, some

# The page lists the last few releases of the last few series, and of any that is maintained.
_RECENT_RELEASES, _PER_SERIES = 14, 5
_NAMED_TICKETS = 3
_MOST_CELLS = 4_000_000_000  # fixes times releases: half a gigabyte


@dataclass(frozen=True, eq=False)
class Versions:
    """The result, with what the upgrade plan and the release review work from."""

    result: VersionsResult
    adviser: Adviser
    names: TicketNames | None
    notices: list[Notice]
    lists: list[TicketList]


def assess(history: History, major_digits: int | None) -> Versions | Skipped:
    """The ledger of fixes and releases. Without dated fixes, it has the releases alone."""
    listed, tickets = listed_releases(history), history.faults
    if not listed or history.as_of is None:
        return Skipped(
            reason="Comparing releases needs their dates; give a list as path, or a repository as "
            "git, under [releases]."
        )
    lines = Lines(listed, numbering_of(history.releases, major_digits))
    ledger = names = None
    if isinstance(tickets, Tickets) and len(tickets.frame) * len(lines) <= _MOST_CELLS:
        ledger, names = build_ledger(history, tickets, lines), TicketNames(history, tickets)
    placed = np.bincount(ledger.basis, minlength=4).tolist() if ledger else [0] * 4
    notices = _unmatched(history, ledger) if ledger else []
    if not any(placed[:3]):
        ledger = None
    knows_critical = isinstance(tickets, Tickets) and tickets.knows_critical
    wait = measure_wait(lines, ledger, knows_critical)
    adviser = Adviser(lines, ledger, wait, history.as_of)
    recent = _recent(adviser)

    def counts(fixes: FixSet | None) -> tuple[int | None, int | None]:
        if fixes is None or ledger is None:
            return None, None
        return size(fixes), size(fixes & ledger.critical) if knows_critical else None

    releases = []
    for at, release in enumerate(lines.releases):
        fixes, critical_fixes = counts(ledger.brings(at) if ledger else None)
        lacks, lacks_critical = counts(ledger.lacks(at) if ledger else None)
        gravest = []
        if ledger and names and at in recent:
            gravest = names.shown(ledger.faults(ledger.lacks(at) & ledger.critical), _NAMED_TICKETS)
        releases.append(
            ReleaseFixes(
                version=release.name,
                date=release.date,
                series=series_name(lines.series[at]) if lines.numbering.numbered else release.name,
                security=release.security,
                fixes=fixes,
                critical_fixes=critical_fixes,
                lacks=lacks,
                lacks_critical=lacks_critical,
                gravest_lacking=gravest,
                main_line=at in lines.on_main_line,
                recent=at in recent,
                move=adviser.move(at),
            )
        )
    result = VersionsResult(
        basis=Basis(**dict(zip(BASES, placed, strict=False))),
        unplaced=placed[3],
        unreleased=size(ledger.unreleased) if ledger else None,
        releases=releases,
        series=_series(adviser, releases),
        wait=wait,
        settled=lines.releases[adviser.settled].name,
        settles=adviser.settles,
    )
    lists = [_every_fix(ledger, names)] if ledger and names else []
    return Versions(result, adviser, names, notices, lists)


def _recent(adviser: Adviser) -> set[int]:
    lines, chosen = adviser.lines, set[int]()
    for series, members in reversed(lines.members.items()):
        room = min(_PER_SERIES, max(_RECENT_RELEASES - len(chosen), series not in adviser.ended))
        if len(chosen) < 2 * _RECENT_RELEASES:
            chosen.update(members[::-1][:room])
    return chosen


def _series(adviser: Adviser, releases: list[ReleaseFixes]) -> list[ReleaseSeries]:
    lines = adviser.lines
    return [
        ReleaseSeries(
            name=releases[members[0]].series,
            began=lines.began[series],
            newest=releases[members[-1]].version,
            last_release=max(releases[at].date for at in members),
            patches=len(members) - 1,
            state="newest"
            if series == lines.series[-1]
            else "ended"
            if series in adviser.ended
            else "maintained",
        )
        for series, members in lines.members.items()
    ]


def _every_fix(ledger: FixLedger, names: TicketNames) -> TicketList:
    first_in: list[list[str]] = [[] for _ in ledger.rows]
    for at, release in enumerate(ledger.lines.releases):
        for fix in ledger.positions(ledger.brings(at)).tolist():
            first_in[fix].append(release.name)
    more = {
        "basis": np.array([*BASES, ""])[ledger.basis].tolist(),
        "first in": ["; ".join(releases) for releases in first_in],
    }
    return names.listed("fixes", ledger.rows, more)


def _unmatched(history: History, ledger: FixLedger) -> list[Notice]:
    previews = {release.version for release in history.releases if release.version}
    unmatched = [
        each for each in ledger.unmatched.most_common() if exact_version(each[0]) not in previews
    ]
    if not unmatched:
        return []
    named = (f"{quoted(name)} ({fixes:,})" for name, fixes in unmatched)
    message = (
        f"Fixed bugs name {plural(len(unmatched), 'version')} that the release list "
        f"lacks, with these numbers of fixes: {some(named, 8)}. Each fix is placed by its other "
        "evidence, or in the next release that must hold it."
    )
    return [Notice("unmatched-versions", message)]
