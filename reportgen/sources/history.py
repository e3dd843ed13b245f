"""One project's faults and releases as they stood on a date: all that assessments see."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reportgen.errors import Notice
from reportgen.manifest.inputs import Kind
from reportgen.releases.catalogue import Catalogue
from reportgen.sources.commits import Link, Log
from reportgen.sources.fix_history import FixHistory
from reportgen.timeline import Timeline

# How a closed fault ended. "other" is one that the manifest calls unfixed, or counts as a fault.
Outcome = Literal["fixed", "wont_fix", "cannot_reproduce", "stale", "moved", "other"]
OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)
# A label or field that no fault has had for this long before the last one is no longer in use.
HABIT_DAYS = 730


@dataclass(frozen=True)
class Intake:
    """When the tickets that are not faults were opened, in days on the timeline."""

    unclassified: NDArray[np.float64]  # nothing says what kind of ticket they are
    other_kinds: NDArray[np.float64]  # features, questions and the like
    dismissed: NDArray[np.float64]  # bugs closed as duplicate or invalid


@dataclass(frozen=True)
class Tickets:
    """One row per fault, sorted by `opened`. Text that is not known is "".

    opened       float   days since the start of the timeline
    closed       float   likewise; NaN if open, or if the close date is missing or before `opened`
    open         bool    so `~open & closed.isna()` are the faults left out of fix times
    fixed        bool    closed, and not as won't fix, cannot reproduce or the like
    outcome      category  one of OUTCOMES; missing while open
    imported     bool    opened on a day of bulk import
    severity     str     the tracker's word (its priority, where it has no severity); "" if unset
    critical     bool    that word means critical or blocker
    platform     str     Windows, Linux, macOS, ...; "" also for "All"
    architecture str     arm64, x86-64, ...
    regression   bool    a label, type or title says so
    id, url, title                   str; the title only with `show_titles`
    restricted   bool    it has no url or title, and its id is for finding commits: never publish it
    closer                           str; the full hash of the commit that closed it
    reporter, assignee               str, never published
    components, labels, versions     tuple[str, ...]
    fix_versions                     tuple[str, ...]; targets, unless the fault is fixed
    """

    frame: pd.DataFrame
    has_close_dates: bool
    # False where the file has no status and no close date; `open` is then False throughout.
    knows_open: bool = True
    # False where it is not clear which severities, if any, are the critical ones.
    knows_critical: bool = True
    intake: Intake = field(default_factory=lambda: Intake(*np.empty((3, 0))))
    link: str | None = None  # a ticket's page, with {id} in it
    platform_inferred: bool = False  # from titles and issue forms
    # False where too few faults are marked as regressions for their absence to mean anything.
    knows_regressions: bool = True
    # False where the manifest says that a fault with no severity is not critical.
    triages: bool = True

    @property
    def open_regressions(self) -> int | None:
        """None where the data cannot tell. Unless it `knows_regressions`, there may be more."""
        marked = self.frame["regression"]
        found = int((marked & self.frame["open"]).sum())
        known = self.knows_open and (found or (self.knows_regressions and marked.any()))
        return found if known else None

    @property
    def closed_at_a_time(self) -> np.ndarray:
        """Where `closed` has a time of day. A bare date is midnight, or that day's `opened`."""
        opened, closed = self.frame["opened"].to_numpy(), self.frame["closed"].to_numpy()
        return np.asarray((closed > np.floor(closed)) & (closed != opened))

    @property
    def open_critical(self) -> int | None:
        """None where the data does not tell which faults are open, or which are critical."""
        frame = self.frame
        known = self.knows_open and self.knows_critical
        return int((frame["open"] & frame["critical"]).sum()) if known else None


@dataclass(frozen=True)
class Periods:
    """Faults counted per period, in all and by component."""

    lengths: NDArray[np.float64]
    faults: NDArray[np.int64]
    by_component: Mapping[str, NDArray[np.int64]] = field(default_factory=dict)
    # Test effort by its header, a value for each period: none negative, and not all the same.
    covariates: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)
    unused_effort: tuple[str, ...] = ()  # headers that look like covariates, and were not named


@dataclass(frozen=True)
class Gaps:
    """The times between failures, and the quiet time after the last."""

    gaps: NDArray[np.float64]
    quiet: float = 0.0


@dataclass(frozen=True)
class Accounting:
    """What became of the file's rows: rows = counted + the sum of excluded."""

    file: str  # the name alone: reports hold no paths
    layout: str  # such as "Jira CSV"
    rows: int
    counted: int
    excluded: Mapping[str, int]
    columns: Mapping[str, str]  # role -> the header it was read from
    other_types: tuple[str, ...] = ()  # of the tickets that are not bugs, commonest first


@dataclass(frozen=True)
class History:
    """A project's faults and releases as of a date."""

    faults: Tickets | Periods | Gaps | None  # None for a clone alone
    timeline: Timeline  # for tickets: days, from the day of the first fault (or `since`)
    span: float  # the time watched; for tickets, up to the end of the day `as_of`
    # New faults are known up to here: `span`, unless the export was evidently cut by opening date.
    openings_span: float
    as_of: dt.date | None  # None when the timeline has no dates
    data_until: dt.date | None  # the snapshot's date, else the data's last; at most `as_of`
    accounting: Accounting
    # Old tickets must not hide new releases from upgrade advice. So unless the history is rewound,
    # this runs to the last day that anything is known of.
    known_releases: Catalogue
    porting_log: Gaps | None = None  # in the unit of the timeline
    notices: tuple[Notice, ...] = ()
    log: Log | None = None  # cut at `as_of` only if the history is rewound
    links: Mapping[int, Link] = field(default_factory=dict)  # by a fixed ticket's row
    # Hashes of the commits that may tell of a restricted ticket. No report quotes or names them.
    withheld: frozenset[str] = frozenset()
    # The clone's fixes, once `clone.with_fixes` has read them. Subjects only with `show_titles`.
    fixes: FixHistory | None = None
    # With them, when each commit reached the main line: seconds since 1970, by its hash.
    landed: Mapping[str, int] = field(default_factory=dict)

    def time_at(self, moments: NDArray[Any]) -> NDArray[np.float64]:
        """Seconds since 1970, as times on a dated timeline."""
        epoch = self.timeline.time_of(dt.date(1970, 1, 1))
        return epoch + moments / (86400 * (self.timeline.unit_days or 1))

    @cached_property
    def releases(self) -> Catalogue:
        """The releases up to `as_of`; none where the faults have no dates to set them against."""
        known = self.known_releases
        if self.as_of is None:
            return Catalogue((), known.scheme, known.timeline, known.as_of)
        return known.until(self.as_of)

    @property
    def is_test_log(self) -> bool:
        """Whether the counts come with test effort, be it used or not."""
        faults = self.faults
        return isinstance(faults, Periods) and bool(faults.covariates or faults.unused_effort)

    @property
    def kind(self) -> Kind | Literal["commits"]:
        if self.faults is None:
            return "commits"
        if isinstance(self.faults, Tickets):
            return "tickets"
        return "counts" if isinstance(self.faults, Periods) else "intervals"


@dataclass(frozen=True)
class FaultsAsOf:
    """The part of a `History` that each kind of fault data works out for itself."""

    faults: Tickets | Periods | Gaps
    timeline: Timeline
    span: float
    openings_span: float
    as_of: dt.date | None
    data_until: dt.date | None
    counted: int
    excluded: dict[str, int]
    notices: list[Notice]
    other_types: tuple[str, ...] = ()
