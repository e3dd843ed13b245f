"""Each series' own code and own bugs, the forecast from its size, and that forecast's record."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.assessments.versions.branches import Branches
from reportgen.models.data import Flags, Floats
from reportgen.models.own_bugs import Cohort, Discovery, fit_discovery
from reportgen.sources.cells.date_formats import DAY
from reportgen.sources.cells.dates import day_of, seconds_at
from reportgen.sources.fix_history import Change, Fix
from reportgen.sources.history import History

# Each forecast is a fit of its own, and older ones say little about today's project.
_MOST_FORECASTS = 60
_Commits = Sequence[tuple[str, int]]  # each one's hash, and the tips that hold it


@dataclass(frozen=True, eq=False)
class OwnBugs:
    """A project's series in order of release, or with no releases, its calendar quarters.

    A series' code is the main line's commits that its first release was the first to hold, among
    the first releases of series. Its own bugs came from that code, and were still in that release.
    """

    names: list[str]
    dates: list[dt.date]
    cohorts: list[Cohort]
    by_period: bool
    unreleased: float  # the size of the main line's code that is in no series yet
    of_commit: Mapping[str, int]  # each main-line commit's series, by its hash; −1 for none yet
    own: Flags  # for each fix, whether it is of one of its origin's series' own bugs

    @cached_property
    def model(self) -> Discovery | None:
        """The fit to all that is known today. `model.expect(size)` is for new code of any size."""
        return self._fit(self.cohorts)

    def before(self, at: int) -> list[Cohort]:
        """The earlier series, as they were known on a series' release day."""
        return [each.earlier(self.cohorts[at].age) for each in self.cohorts[:at]]

    @cached_property
    def release_day_models(self) -> dict[int, Discovery]:
        """The fit that could have been made on each of the last series' release days."""
        recent = range(len(self.cohorts))[-_MOST_FORECASTS:]
        models = {at: self._fit(self.before(at)) for at in recent if self.cohorts[at].size}
        return {at: model for at, model in models.items() if model}

    def _fit(self, cohorts: Sequence[Cohort]) -> Discovery | None:
        # The first series holds all the code before it, and those of its day came by an import.
        return fit_discovery(cohorts[sum(day == self.dates[0] for day in self.dates) :])


def own_bugs(
    history: History, fixes: Sequence[Fix], branches: Branches | None, now: float
) -> OwnBugs:
    """The series of a traced clone at the moment `now`; `branches` is None if it has no tags."""
    log, catalogue, landed = history.log, history.known_releases, history.landed
    assert log
    assert history.fixes
    if branches:
        firsts = [members[0] for members in catalogue.members.values()]
        firsts.sort(key=lambda at: catalogue.dates[at])
        names = [catalogue.series_name(at) for at in firsts]
        dates = [catalogue.dates[at] for at in firsts]
    else:
        names, dates = _quarters(min(landed.values()), now)
    released = np.array([seconds_at(day) / DAY for day in dates])

    def days_of(commits: _Commits) -> Floats:
        return np.array([landed[commit] for commit, _ in commits]) / DAY

    def holding(commits: _Commits) -> Callable[[int], Flags]:
        if branches:
            held = branches.having(commits)
            return lambda series: held(firsts[series])
        days = days_of(commits)
        return lambda series: days < released[series]

    main_line = [
        (commit.hash, log.reach(at))
        for at, commit in enumerate(log.commits)
        if commit.hash in landed
    ]
    first_in, held = np.full(len(main_line), -1), holding(main_line)
    for series in reversed(range(len(names))):
        first_in[held(series)] = series
    of_commit = dict(zip((commit for commit, _ in main_line), first_in.tolist(), strict=True))

    changes: list[list[tuple[str, Change]]] = [[] for _ in range(len(names) + 1)]
    for commit, change in history.fixes.changes.items():
        changes[of_commit[commit]].append((commit, change))
    sizes = [code_size(each) for each in changes]  # the last is for the unreleased code

    source = np.array([of_commit[fix.origin.commit] if fix.origin else -1 for fix in fixes])
    own = np.zeros(len(fixes), bool)
    commits = [(fix.commit, fix.tags) for fix in fixes]
    fixed, held, cohorts = days_of(commits), holding(commits), []
    for series, day in enumerate(released.tolist()):
        bugs = (source == series) & ~held(series)
        own |= bugs
        # A fix that the main line had before the release, but the release lacks, counts at once.
        ages = np.sort(np.maximum(fixed[bugs] - day, 0))
        cohorts.append(Cohort(sizes[series], max(now / DAY - day, 0), ages))
    return OwnBugs(names, dates, cohorts, branches is None, sizes[-1], of_commit, own)


def code_size(changes: Iterable[tuple[str, Change]]) -> float:
    """The size of some commits, given with their hashes: the sum of the roots of the lines added.

    It is by pull request, so that sizes stay the same when a project turns to squash merges.
    """
    added = Counter[str]()
    for commit, change in changes:
        added[change.merge or commit] += change.added
    return float(sum(lines**0.5 for lines in added.values()))


def _quarters(first: int, now: float) -> tuple[list[str], list[dt.date]]:
    """The name of each quarter that has ended, and the day after it."""
    start, end = day_of(first), day_of(now)
    quarters = range(4 * start.year + (start.month - 1) // 3, 4 * end.year + (end.month - 1) // 3)
    names = [f"{each // 4} Q{each % 4 + 1}" for each in quarters]
    return names, [dt.date((each + 1) // 4, (each + 1) % 4 * 3 + 1, 1) for each in quarters]
