"""Where to go from a release, by the project's own record and no costs."""

import datetime as dt
from functools import cached_property
from itertools import takewhile
from typing import Any

from reportgen.assessments.versions.contents import Contents, size
from reportgen.assessments.versions.habits import ended_series, measure_wait
from reportgen.releases.catalogue import Catalogue, Release
from reportgen.releases.risk import MALICIOUS, Risk, most_severe_first, risk_of
from reportgen.releases.scheme import Series
from reportgen.releases.versions import Version
from reportgen.results.versions import Move, MoveReason

# A maintained series is worth leaving for a critical fix, or for this many others.
_MANY_FIXES = 10
# A security fix usually reaches all maintained branches within this many days.
_SAME_FIX_DAYS = 30


class Adviser:
    """The rules of docs/releases.md, for one project on its catalogue's day.

    `contents` may stop short of the catalogue, as when the tickets end before the last releases.
    """

    def __init__(self, catalogue: Catalogue, contents: Contents | None = None) -> None:
        self.catalogue, self.contents = catalogue, contents
        self.ended = ended_series(catalogue)
        self.wait = measure_wait(catalogue, contents)
        self.newest = len(catalogue) - 1
        self._risks = list(map(_risk, catalogue.releases))
        undated = {
            r.version: r for r in catalogue.entries if r.version and r.published and not r.date
        }
        self._undated = {version: undated[version] for version in sorted(undated)}

    def recommend(self, installed: Release) -> Move:
        """The move from any version, listed or not: the first rule that applies."""
        assert installed.version
        catalogue, version = self.catalogue, installed.version
        safer, move_to = self.safer(installed), self.move_to
        if not catalogue.above(version):
            if safer:
                return move_to("security", safer[0], installed)
            undated = self._undated_above(installed)
            return move_to(
                "undated" if undated else "newest", next(reversed(undated), None), installed
            )
        at, settled = self._stand_in(version), self.settled
        patch, ended = catalogue.newest_patch(at), catalogue.series[at] in self.ended
        if safer:
            preferred = (settled, patch) if ended else (patch, settled)
            fitting = (catalogue.releases[each] for each in preferred)
            return move_to(
                "security", next((r for r in fitting if r in safer), safer[-1]), installed
            )
        if not self._is_as_safe(patch, installed):
            patch = at
        has_patch = catalogue.versions[patch] > version and self._is_as_safe(patch, installed)
        marked = self._marked[catalogue.series[at]]
        can_leave = settled > patch and self._is_as_safe(settled, installed)
        can_leave &= at not in marked or settled in marked
        if ended and can_leave:
            return move_to("ended", catalogue.releases[settled], installed)
        worth_leaving = can_leave and self._worth_leaving(at, settled)
        if has_patch and (not worth_leaving or self._may_bring_fixes(at, patch)):
            own_series = catalogue.series[at] == catalogue.scheme.series(version)
            return move_to("patch" if own_series else "ended", catalogue.releases[patch], installed)
        if worth_leaving:
            return move_to("fixes", catalogue.releases[settled], installed)
        if installed.deprecated:
            fitting = (catalogue.releases[each] for each in (settled, self.newest))
            higher = [catalogue.releases[each] for each in catalogue.above(version)]
            usable = [r for r in higher if not r.deprecated and _is_as_safe(r, installed)]
            if usable:
                target = next((r for r in fitting if r in usable), usable[-1])
                return move_to("deprecated", target, installed)
        return move_to("young" if settled <= at < self.newest else "maintained", None, installed)

    def move_to(self, reason: MoveReason, target: Release | None, installed: Release) -> Move:
        """The move from `installed` to `target`, or with None, the advice to stay.

        It names the vulnerabilities that it brings, and those that keep it from the newest release.
        """
        assert installed.version
        own, left = installed.vulnerabilities, (target or installed).vulnerabilities
        later = [self.catalogue.releases[at] for at in self.catalogue.above(installed.version)[-1:]]
        worse = (each.vulnerabilities for each in later if _risk(each) > risk_of(left))
        figures: dict[str, Any] = {}
        if self.contents and target and (ends := self.compared(installed, target)):
            gains, losses = self.contents.gains(*ends), self.contents.gains(*ends[::-1])
            figures["gains"], figures["critical_gains"] = self.contents.count(gains)
            figures["loses"], figures["critical_losses"] = self.contents.count(losses)
        return Move(
            **figures,
            reason="deprecated" if installed.deprecated and not target else reason,
            to=target.name if target else None,
            unfixed=len(left),
            malware=_risk(installed) == MALICIOUS,
            brings=most_severe_first(left - own),
            avoids=most_severe_first(next(worse, left) - left - own),
        )

    def options(self, installed: Release) -> list[Release]:
        """The releases worth comparing with this one, lowest first. The move is to one of them."""
        assert installed.version
        catalogue, higher = self.catalogue, self.catalogue.above(installed.version)
        wanted = {self.recommend(installed).to, *(each.name for each in self.safer(installed)[-1:])}
        if higher:
            own = catalogue.members.get(catalogue.scheme.series(installed.version), [])
            wanted |= {catalogue.names[at] for at in (*own[-1:], self.settled, self.newest)}
        dated = (catalogue.releases[at] for at in higher if self._is_as_safe(at, installed))
        return [each for each in (*dated, *self._undated_above(installed)) if each.name in wanted]

    def safer(self, installed: Release) -> list[Release]:
        """The higher releases with the security fixes that this one lacks, lowest first.

        With advisories, those are the ones of the lowest risk, which a malicious one never is. A
        release with no date is offered only if no dated one is as good.
        """
        assert installed.version
        catalogue, risk = self.catalogue, _risk(installed)
        higher = catalogue.above(installed.version)
        lowest = min([risk, *self._risks[higher.start :]])
        undated = self._undated_above(installed)
        best = min(undated, key=_risk, default=None)
        if best and _risk(best) < lowest:
            return [best]
        if not higher or lowest == MALICIOUS:
            return []
        at = self._stand_in(installed.version)
        marked = self._marked[catalogue.series[at]]
        if lowest == risk and (at in marked or not marked):
            return []
        cleanest = [each for each in higher if self._risks[each] == lowest]
        found = [each for each in cleanest if each in marked]
        if not found and lowest < risk:
            found = cleanest
        return [catalogue.releases[each] for each in found]

    @cached_property
    def settles(self) -> dt.date | None:
        """When the wait for the newest series' first patch ends; None if there is no need."""
        return self._waits_until(self.newest)

    @cached_property
    def settled(self) -> int:
        """The highest release that needs no waiting, and is not malicious unless all are."""
        ready = [at for at in range(len(self.catalogue)) if not self._waits_until(at)]
        return max(ready, key=lambda at: (self._risks[at] < MALICIOUS, at))

    def counted(self, at: int) -> int | None:
        """A release's position in `contents`; None if its fixes are not known."""
        return self.contents.catalogue.find(self.catalogue.versions[at]) if self.contents else None

    def compared(self, installed: Release, target: Release) -> tuple[int, int] | None:
        """The positions in `contents` of a move's two ends, if its fixes can be counted.

        The list says nothing of a version older than all of it, and close dates nothing of what a
        patch of one's own older series adds.
        """
        assert installed.version and target.version
        catalogue, series = self.catalogue, self.catalogue.scheme.series
        if self.contents is None or installed.version < catalogue.versions[0]:
            return None
        start = self.counted(catalogue.at_or_below(installed.version))
        end = self.contents.catalogue.find(target.version)
        if start is None or end is None:
            return None
        is_seen = self.contents.sees(end) or series(installed.version) != series(target.version)
        return (start, end) if is_seen else None

    def _stand_in(self, version: Version) -> int:
        """The listed release that a version goes by: the one below in its series, or else above."""
        catalogue = self.catalogue
        above, series = catalogue.above(version).start, catalogue.scheme.series(version)
        return above - 1 if above and catalogue.series[above - 1] == series else above

    def _undated_above(self, installed: Release) -> list[Release]:
        assert installed.version
        return [
            each
            for version, each in self._undated.items()
            if version > installed.version and _is_as_safe(each, installed)
        ]

    def _is_as_safe(self, at: int, installed: Release) -> bool:
        return _is_as_safe(self.catalogue.releases[at], installed)

    def _waits_until(self, at: int) -> dt.date | None:
        wait, catalogue = self.wait, self.catalogue
        if not (wait.days and wait.applies and at and catalogue.opens_series(at)):
            return None
        end = catalogue.dates[at] + dt.timedelta(days=wait.days)
        return end if end > catalogue.as_of else None

    def _may_bring_fixes(self, at: int, patch: int) -> bool:
        contents, start, end = self.contents, self.counted(at), self.counted(patch)
        if contents is None or start is None or end is None:
            return True
        return patch > at and (not contents.sees(end) or size(contents.gains(start, end)) > 0)

    def _worth_leaving(self, at: int, to: int) -> bool:
        """A release that came after the tickets is judged by the highest below it that did not."""
        contents, start = self.contents, self.counted(at)
        if contents is None or start is None:
            return False
        end = contents.catalogue.at_or_below(self.catalogue.versions[to])
        gains, losses = contents.gains(start, end), contents.gains(end, start)
        if contents.has_bug is not None:  # a fix is no gain to one who never had its bug
            gains, losses = contents.sheds(start, end), contents.sheds(end, start)
        critical = size(gains & contents.critical) - size(losses & contents.critical)
        return critical > 0 or (critical == 0 and size(gains) - size(losses) >= _MANY_FIXES)

    @cached_property
    def _marked(self) -> dict[Series, frozenset[int]]:
        """By series, the releases with the latest security fix marked in it or in a higher one.

        A late backport to a lower series must not hide a series' own fix.
        """
        catalogue = self.catalogue
        # Advisories say which releases are vulnerable. Only for a bare mark is that inferred.
        fixes = [
            at
            for at, release in enumerate(catalogue.releases)
            if release.security and not catalogue.fixes_vulnerability(at)
        ]
        found, holders = {}, frozenset([-1])
        for series, members in catalogue.members.items():
            if holders and min(holders) < members[0]:
                holders = _holding_latest([at for at in fixes if at >= members[0]], catalogue.dates)
            found[series] = holders
        return found


def _risk(release: Release) -> Risk:
    return risk_of(release.vulnerabilities)


def _is_as_safe(release: Release, installed: Release) -> bool:
    return _risk(release) <= _risk(installed) and _risk(release) < MALICIOUS


def _holding_latest(fixes: list[int], dates: list[dt.date]) -> frozenset[int]:
    """The releases no lower and no older than the latest of `fixes`, or its twin on a branch."""

    def is_followed(fix: int) -> bool:
        """By another security release in the same line, so that the two are no twins."""
        line = takewhile(lambda at: dates[at] > dates[fix], range(fix + 1, len(dates)))
        return any(at in fixes for at in line)

    latest = max((dates[fix] for fix in fixes), default=dt.date.min)
    recent = (fix for fix in fixes if (latest - dates[fix]).days <= _SAME_FIX_DAYS)
    twins = [fix for fix in recent if not is_followed(fix)]
    return frozenset(
        at for fix in twins for at in range(fix, len(dates)) if dates[at] >= dates[fix]
    )
