"""Where to go from a release, by the project's own record and no costs."""

import datetime as dt
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from packaging.version import Version

from reportgen.assessments.shared.releases import holding_latest_security_fix
from reportgen.assessments.shared.version_series import Series
from reportgen.assessments.versions.ledger import FixLedger, size
from reportgen.assessments.versions.lines import Lines
from reportgen.results.versions import Move, Wait

# A maintained series is worth leaving for a critical fix, or for this many others.
_MANY_FIXES = 10


class Adviser:
    """The rules of docs/releases.md, for one project on one day."""

    def __init__(self, lines: Lines, ledger: FixLedger | None, wait: Wait, today: dt.date) -> None:
        self.lines, self.ledger, self._wait, self._today = lines, ledger, wait, today
        self.newest = len(lines) - 1
        self.ended = {each for each in lines.members if lines.has_ended(each, today.toordinal())}
        self._safe = _safe_by_series(lines)
        self._flaws = [len(release.flaws) for release in lines.releases]

    @cached_property
    def settles(self) -> dt.date | None:
        """When the wait for the newest series' first patch ends; None if there is no need."""
        return self._waits_until(self.newest)

    @cached_property
    def settled(self) -> int:
        """The highest release that needs no waiting."""
        return next(at for at in reversed(range(len(self.lines))) if not self._waits_until(at))

    def safe(self, at: int) -> list[int]:
        """The releases with the latest security fix made in this one's series or a higher one.

        Where there are advisories, those from this one up that have the fewest known flaws.
        """
        marked = self._safe[self.lines.series[at]]
        if not any(self._flaws):
            return marked
        fewest = min(self._flaws[at:])
        best = [each for each in range(at, len(self.lines)) if self._flaws[each] == fewest]
        return sorted(set(best).intersection(marked)) or best

    def lacks_security_fix(self, at: int) -> bool:
        """Whether a higher release has a security fix that this one lacks."""
        safe = self.safe(at)
        return bool(safe) and safe[-1] > at and at not in safe

    def options(self, at: int) -> list[int]:
        """The releases worth comparing with this one, lowest first."""
        wanted = {self.lines.newest_patch(at), self.settled, self.newest}
        if self.lacks_security_fix(at):
            wanted.add(self.safe(at)[-1])
        return sorted(each for each in wanted if each > at and self._flaws[each] <= self._flaws[at])

    def move(self, at: int) -> Move:
        """The first rule that applies."""
        patch, settled, safe = self.lines.newest_patch(at), self.settled, self.safe(at)
        ended = self.lines.series[at] in self.ended
        if self.lacks_security_fix(at):
            preferred = [patch] * (not ended) + [settled, patch, safe[-1]]
            to = next(each for each in preferred if each > at and each in safe)
            return Move(reason="security", to=self._name(to))
        if at == self.newest:
            return Move(reason="newest", to=None)
        if self._flaws[patch] > self._flaws[at]:
            patch = at
        can_move = settled > patch and (at not in safe or settled in safe)
        if ended and can_move:
            return Move(reason="ended", to=self._name(settled))
        worth_leaving = can_move and self._worth_leaving(at, settled)
        if patch > at and (not worth_leaving or self._may_bring_fixes(at, patch)):
            return Move(reason="patch", to=self._name(patch))
        if worth_leaving:
            return Move(reason="fixes", to=self._name(settled))
        return Move(reason="young" if at >= settled else "maintained", to=None)

    def advise(self, installed: Version) -> tuple[Move, list[int]]:
        """The move and the options from any version, listed or not.

        One that the list has nothing below in its series goes by the release above it.
        """
        lines, series = self.lines, self.lines.numbering.series(installed)
        at = lines.at_or_below(installed)
        below = lines.releases[at].version <= installed
        if below and (lines.series[at] == series or at == self.newest):
            return self.move(at), self.options(at)
        above = at + below
        move, options = self.move(above), self.options(above)
        if move.to is None:
            move, options = Move(reason="patch", to=self._name(above)), [above, *options]
        if move.reason == "patch" and lines.series[above] != series:
            move = Move(reason="ended", to=move.to)
        return move, options

    def _name(self, at: int) -> str:
        return self.lines.releases[at].name

    def _waits_until(self, at: int) -> dt.date | None:
        wait, lines = self._wait, self.lines
        usually_patched = 2 * wait.never_patched <= wait.superseded
        if not (wait.days and usually_patched and at and lines.opens_series(at)):
            return None
        end = lines.releases[at].date + dt.timedelta(days=wait.days)
        return end if end > self._today else None

    def _may_bring_fixes(self, at: int, to: int) -> bool:
        ledger = self.ledger
        return ledger is None or not ledger.sees(to) or size(ledger.gains(at, to)) > 0

    def _worth_leaving(self, at: int, to: int) -> bool:
        if self.ledger is None:
            return False
        gains, losses = self.ledger.gains(at, to), self.ledger.gains(to, at)
        critical = size(gains & self.ledger.critical) - size(losses & self.ledger.critical)
        return critical > 0 or (critical == 0 and size(gains) - size(losses) >= _MANY_FIXES)


def _safe_by_series(lines: Lines) -> dict[Series, list[int]]:
    """A late backport to a lower series must not hide a series' own security fix."""
    # Advisories say which releases have a flaw. Only for a bare mark is that inferred.
    marked = [
        replace(release, security=release.security and not before.flaws - release.flaws)
        for before, release in pairwise([lines.releases[0], *lines.releases])
    ]
    found, safe = {}, [-1]
    for series, members in lines.members.items():
        if safe and safe[0] < members[0]:
            holding = holding_latest_security_fix(marked[members[0] :])
            safe = [lines.at_or_below(release.version) for release in holding]
        found[series] = safe
    return found
