"""Which fixes each release holds, and where to go from it."""

import datetime as dt
from typing import Literal

from pydantic import Field

from reportgen.releases.risk import Rating
from reportgen.results.base import Answered, Result
from reportgen.results.tickets import Ticket

MoveReason = Literal[
    "newest",
    "security",
    "patch",
    "ended",
    "fixes",
    "young",
    "maintained",
    "costs",
    "undated",
    "deprecated",
]


class Basis(Result):
    """How many fixed faults were placed in releases by each kind of evidence."""

    fix_version: int
    git: int
    close_date: int


class Move(Result):
    """What to do from one release."""

    reason: MoveReason
    """security, patch: to take those fixes. ended: its series gets no more. fixes: a higher series
    has many more. undated: a higher release is out, with no date to judge it by. young: wait for
    the next series' first patch. maintained: no move is known to gain much. costs: the manifest's
    costs decided. deprecated: its index advises against it."""
    to: str | None
    """None: stay."""
    gains: int | None = None
    """The fixes that `to` holds and the release in use does not. None where that is not known."""
    critical_gains: int | None = None
    loses: int | None = None
    """The fixes that the release in use holds and `to` does not."""
    critical_losses: int | None = None
    unfixed: int = Field(default=0, exclude_if=lambda count: not count)
    """The known vulnerabilities of the release that this advice leaves one on. Absent if none."""
    malware: bool = Field(default=False, exclude_if=lambda value: not value)
    """The release that it starts from is malicious. Absent if not."""
    brings: list[Rating] = Field(default_factory=list, exclude_if=lambda found: not found)
    """The vulnerabilities that the move adds, most severe first. Absent if none."""
    avoids: list[Rating] = Field(default_factory=list, exclude_if=lambda found: not found)
    """Those that the newest release would add, where it is less safe than this advice."""


class ReleaseFixes(Result):
    """One final release. Its counts are None where the data does not date its fixes, or
    ends before it came out."""

    version: str
    date: dt.date
    series: str
    security: bool
    fixes: int | None
    """Those it brings over the release before it in its line."""
    critical_fixes: int | None
    lacks: int | None
    """The fixes that some release holds and this one does not."""
    lacks_critical: int | None
    known_bugs: int | None = None
    """The bugs that are fixed somewhere, released or not, and that this release has. A fix whose
    origin is not known counts wherever it is lacking. None unless a clone was traced."""
    guessed: bool = False
    """`lacks` rests mostly on close dates."""
    at_least: bool = False
    """It is older than the data, so it also lacks fixes that are not counted."""
    gravest_lacking: list[Ticket]
    """A few of the critical ones, for recent releases."""
    gravest_gain: Ticket | None = None
    """The most severe of the critical fixes that its move gains, for the last 300 releases."""
    open_against: int | None = None
    """The open faults that were reported against it; None if tickets name no versions."""
    main_line: bool
    """It was the highest version when it came out."""
    recent: bool
    """It is among those that the page lists."""
    move: Move


class ReleaseSeries(Result):
    """A release and its patches."""

    name: str
    began: dt.date
    newest: str
    last_release: dt.date
    patches: int
    state: Literal["newest", "maintained", "ended"]
    """ended: it has gone longer without a patch than this project's older series do, or it has
    had no backport in a project where few series get one."""


class Spared(Result):
    """What waiting has spared: the bugs of recent series, and how soon they were fixed."""

    series: int
    """The last eight, at most, that are 30 days old."""
    sheds: int
    """Known bugs of the release before that their first releases were rid of."""
    bugs: int
    """Known bugs in their first releases that the release before lacked."""
    by_first_patch: int
    by_30_days: int
    """Those fixed in their series' newest patch, 30 days on."""

    @property
    def pays(self) -> bool:
        """Whether a wait for the first patch spared more bugs than it kept users on."""
        return self.by_first_patch > self.sheds


class Wait(Result):
    """How long to wait after a new series, so as to reach its first patch."""

    days: int | None
    """Enough about four times in five; None with under three patched series."""
    applies: bool = True
    """False where no release is held back: most series never get a patch, or `spared` shows that
    waiting has not paid."""
    series: int
    """The patched series that it rests on: the last eight at most."""
    median_days: float | None
    tried: int
    """Earlier series for which a wait could be worked out from those before them..."""
    reached: int
    """...and how many of those waits reached the first patch."""
    never_patched: int
    """Of the `superseded` series."""
    superseded: int
    first_patch_fixes: float | None
    """The median number of fixes in those first patches."""
    first_patch_critical: int | None
    """The critical fixes in all of them."""
    spared: Spared | None = None
    """None unless a clone was traced."""
    renovate: str | None
    """A rule for packageRules."""
    dependabot: str | None
    """A key for an entry under updates. Dependabot takes at most 90 days."""


class VersionsResult(Answered):
    """The known releases, and the fixes that each holds."""

    basis: Basis
    unplaced: int
    """Fixed faults with no evidence at all, whose commits were all reverted, or that are
    another product's."""
    unreleased: int | None
    """Fixed faults that no release holds yet."""
    fixes_until: dt.date | None = None
    """The data's last day, if releases came after it. Their fixes are not known."""
    releases: list[ReleaseFixes]
    """By version, lowest first."""
    series: list[ReleaseSeries]
    wait: Wait
    settled: str
    """The highest release whose series has had its first patch, or its wait."""
    settles: dt.date | None
    """When the newest series' wait ends, where `settled` is not the newest release."""
    recommended: list[str]
    """For a reader whose version is not known: the release to run, then any in an older series."""

    def sees_fixes_of(self, release: ReleaseFixes) -> bool:
        """Whether its counts mean anything: close dates alone cannot show a backport."""
        by_version = self.basis.fix_version + self.basis.git > self.basis.close_date
        return release.fixes is not None and (release.main_line or by_version or release.fixes > 0)

    def series_of(self, release: ReleaseFixes) -> ReleaseSeries:
        """The series that a release belongs to."""
        return next(series for series in self.series if series.name == release.series)

    def find(self, version: str | None) -> ReleaseFixes | None:
        """The release of that name, if it is a dated final one."""
        return next((release for release in self.releases if release.version == version), None)
