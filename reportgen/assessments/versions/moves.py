"""Where to go from a release, by the project's own record and no costs."""

import datetime as dt
from functools import cached_property

from reportgen.assessments.shared.releases import holding_latest_security_fix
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
        safe = set(holding_latest_security_fix(lines.releases))
        self.safe = [at for at, release in enumerate(lines.releases) if release in safe]
        self._last_security = max(
            (at for at, release in enumerate(lines.releases) if release.security), default=-1
        )

    @cached_property
    def settles(self) -> dt.date | None:
        """When the wait for the newest series' first patch ends; None if there is no need."""
        wait, lines = self._wait, self.lines
        usually_patched = 2 * wait.never_patched <= wait.superseded
        if not (wait.days and usually_patched and self.newest and lines.opens_series(self.newest)):
            return None
        end = lines.releases[self.newest].date + dt.timedelta(days=wait.days)
        return end if end > self._today else None

    @property
    def settled(self) -> int:
        """The highest release that needs no waiting."""
        return self.newest - (self.settles is not None)

    def lacks_security_fix(self, at: int) -> bool:
        """Whether a higher release has a security fix that this one lacks."""
        return at < self._last_security and at not in self.safe and self.safe[-1] > at

    def options(self, at: int) -> list[int]:
        """The releases worth comparing with this one, lowest first."""
        wanted = {self.lines.newest_patch(at), self.settled, self.newest}
        if self.lacks_security_fix(at):
            wanted.add(self.safe[-1])
        return sorted(each for each in wanted if each > at)

    def move(self, at: int) -> Move:
        """The first rule that applies."""
        patch, settled = self.lines.newest_patch(at), self.settled
        ended = self.lines.series[at] in self.ended

        def name(release: int) -> str:
            return self.lines.releases[release].name

        if self.lacks_security_fix(at):
            preferred = [patch] * (not ended) + [settled, self.safe[-1]]
            to = next(each for each in preferred if each > at and each in self.safe)
            return Move(reason="security", to=name(to))
        if at == self.newest:
            return Move(reason="newest", to=None)
        can_move = settled > patch and (at not in self.safe or settled in self.safe)
        if ended and can_move:
            return Move(reason="ended", to=name(settled))
        worth_leaving = can_move and self._worth_leaving(at, settled)
        if patch > at and (not worth_leaving or self._brings_fixes(at, patch)):
            return Move(reason="patch", to=name(patch))
        if worth_leaving:
            return Move(reason="fixes", to=name(settled))
        return Move(reason="young" if at == settled else "maintained", to=None)

    def _brings_fixes(self, at: int, to: int) -> bool:
        return self.ledger is not None and size(self.ledger.gains(at, to)) > 0

    def _worth_leaving(self, at: int, to: int) -> bool:
        if self.ledger is None:
            return False
        gains, losses = self.ledger.gains(at, to), self.ledger.gains(to, at)
        critical = size(gains & self.ledger.critical) - size(losses & self.ledger.critical)
        return critical > 0 or (critical == 0 and size(gains) - size(losses) >= _MANY_FIXES)
