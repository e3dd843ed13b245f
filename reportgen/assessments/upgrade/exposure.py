"""The bugs that a release exposes its users to: those known, and those that should yet surface."""

from collections import Counter

import numpy as np

from reportgen.assessments.origins.series import OwnBugs
from reportgen.assessments.versions.contents import Contents, size
from reportgen.models.data import Floats
from reportgen.models.own_bugs import WINDOW, Cohort, Discovery
from reportgen.sources.fix_history import FixHistory
from reportgen.sources.history import History
from reportgen.timeline import YEAR_DAYS

# Code yet to be written is taken to arrive in this many lots between now and a coming release.
_LOTS = 6


class Exposure:
    """Releases are positions in `contents`, and bugs to come are those of the next 180 days."""

    def __init__(
        self, history: History, contents: Contents, own: OwnBugs, model: Discovery
    ) -> None:
        assert contents.branches and history.fixes and contents.has_bug is not None
        self._own, self._model, self._has_bug = own, model, contents.has_bug
        self.now = history.known_releases.now
        self._branches = contents.branches
        # With tickets, known bugs are tickets, and only some of a clone's fixes have one.
        landed = history.time_at(np.array([history.landed[f.commit] for f in history.fixes.fixes]))
        ticketed = np.array([bool(fix.tickets) for fix in history.fixes.fixes], bool)
        within = (landed >= 0) & (landed <= history.span)
        self._scale = (
            1.0 if history.faults is None else ticketed[within].sum() / max(within.sum(), 1)
        )
        self._paces = [_pace(model, each) for each in own.cohorts]
        usual = [model.expect(1, each.age).mean for each in own.cohorts]
        rates = np.array([*np.multiply(usual, self._paces), model.expect(1).mean])  # and unreleased
        hashes = [commit.hash for commit in contents.branches.log.commits]
        sizes = _sizes(history.fixes, own)
        weights = np.array([sizes.get(name, 0.0) for name in hashes])
        self._to_come = (
            self._scale * weights * rates[[own.of_commit.get(name, -1) for name in hashes]]
        )
        written = history.time_at(np.array([history.landed.get(name, 0) for name in hashes]))
        self._daily_size = weights[written > self.now - YEAR_DAYS].sum() / YEAR_DAYS

    def expected_new(self, start: int, end: int) -> float:
        """The bugs to come from the code that release `end` has and release `start` lacks."""
        return float(self._to_come[self._branches.added(start, end)].sum())

    def bugs(self, at: int) -> float:
        """A release's known bugs, and those to come."""
        return size(self._has_bug[at]) + float(self._to_come[self._branches.changes(at)].sum())

    def shed_by(self, times: Floats) -> Floats:
        """How many fewer bugs than the newest release one made at each time should have.

        It sheds those known now and found by then, and brings those to come from its new code.
        """
        model, own = self._model, self._own
        ahead = np.maximum(times - self.now, 0)
        found = sum(
            each.size * pace * (model.curve(each.age + ahead) - model.curve(each.age))
            for each, pace in zip(own.cohorts, self._paces, strict=True)
        )
        ages = ahead[:, None] * (np.arange(_LOTS) + 0.5) / _LOTS
        left = model.curve(ages + WINDOW) - model.curve(ages)
        waiting = model.curve(ahead + WINDOW) - model.curve(ahead)
        brought = self._daily_size * ahead * left.mean(axis=1) + own.unreleased * waiting
        return np.where(
            ahead > 0, size(self._has_bug[-1]) + self._scale * model.rate * (found - brought), 0.0
        )


def _pace(model: Discovery, cohort: Cohort) -> float:
    """How much buggier or sounder than usual a series' own record says that its code is."""
    usual = model.expect(cohort.size, cohort.age).mean
    return model.expect(cohort.size, cohort.age, len(cohort.bugs)).mean / usual if usual else 1.0


def _sizes(fixes: FixHistory, own: OwnBugs) -> dict[str, float]:
    """Each commit's share of its pull request's size, which is the root of the lines added."""
    requests = {
        name: (own.of_commit[name], each.merge or name) for name, each in fixes.changes.items()
    }
    added = Counter[tuple[int, str]]()
    for name, change in fixes.changes.items():
        added[requests[name]] += change.added
    return {
        name: each.added / added[requests[name]] ** 0.5
        for name, each in fixes.changes.items()
        if each.added
    }


def exposure_of(
    history: History, contents: Contents | None, own: OwnBugs | None
) -> Exposure | None:
    """None without a traced clone that has enough series to forecast from."""
    if not (contents and own and own.model) or own.by_period or contents.has_bug is None:
        return None
    return Exposure(history, contents, own, own.model)
