"""What a clone adds to a review: the release's commits, and the bugs to expect of them."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from reportgen.assessments.origins.places import folders_of
from reportgen.assessments.origins.series import OwnBugs, code_size
from reportgen.assessments.review.subject import Subject
from reportgen.assessments.shared.tickets import commits_as_tickets
from reportgen.models.data import Flags
from reportgen.models.own_bugs import Expected
from reportgen.results.base import Range
from reportgen.results.review import Area, ReviewResult
from reportgen.results.tickets import Ticket
from reportgen.sources.fix_history import Change
from reportgen.sources.history import History, Tickets
from reportgen.wording import one_line

_MOST_AREAS = 7
_MOST_UNTRACED = 0.25  # of a release's commits


def with_changes(
    review: ReviewResult, history: History, subject: Subject, series: OwnBugs | None, titles: bool
) -> ReviewResult:
    """`review` with its commits, if tags can tell them. `titles`: their subjects may be shown."""
    branches, catalogue = subject.contents.branches, subject.contents.catalogue
    at, before = subject.at, subject.before
    if branches is None or before is None:
        return review
    # Without both tags, a count would be a guess.
    if branches.tags[before] is None or (subject.released and branches.tags[at or 0] is None):
        return review
    held = branches.holding(branches.log.holders, branches.times)
    is_change = np.array([len(commit.parents) < 2 for commit in branches.log.commits])
    own = branches.on_trunk & (branches.times < history.span) if at is None else held(at)
    added = own & ~held(before) & is_change

    def commits_of(name: str) -> int | None:
        at = catalogue.names.index(name)
        start = catalogue.previous(at)
        if start is None or None in (branches.tags[start], branches.tags[at]):
            return None
        return int((held(at) & ~held(start) & is_change).sum())

    breaking = None
    if branches.breaking:
        new = own & ~branches.changes(before) if at is None else branches.added(before, at)
        breaking = commits_as_tickets(history, [it for it in branches.breaking if new[it]], titles)
    expected = series and _expected(history, subject, series, own, held)
    found = {
        "commits": int(added.sum()),
        "previous": [
            each.model_copy(update={"commits": commits_of(each.version)})
            for each in review.previous
        ],
        "breaking": breaking,
        "named_fixes": _titled(history, review.named_fixes) if titles else review.named_fixes,
        "areas": _areas(history, added),
        "expected_bugs": expected.mean if expected else None,
        "expected_range": Range(low=expected.range[0], high=expected.range[1])
        if expected
        else None,
    }
    return review.model_copy(update=found)


def _titled(history: History, fixes: list[Ticket]) -> list[Ticket]:
    """`fixes`, where a ticket that has no title takes the subject of its first commit."""
    if not isinstance(history.faults, Tickets):
        return fixes
    ids = history.faults.frame["id"].to_numpy()
    untitled = {it.id for it in fixes if it.id and not it.title}
    first = {
        ids[row]: link.commits[0] for row, link in history.links.items() if ids[row] in untitled
    }
    commits = dict(zip(first, commits_as_tickets(history, [*first.values()], True), strict=True))
    return [
        it.model_copy(update={"title": commits[it.id].title}) if it.id in commits else it
        for it in fixes
    ]


def _changes(history: History, commits: Flags) -> dict[str, Change]:
    """What these commits did to the product's code. A backport did what its original did.

    Only the main line is traced, so this is empty where many were made on a branch alone.
    """
    assert history.log
    log, known = history.log, history.fixes.changes if history.fixes else {}
    copies = (
        (log.commits[it].hash for it in log.copies(at)) for at in np.flatnonzero(commits).tolist()
    )
    originals = [next((it for it in each if it in history.landed), None) for each in copies]
    if originals.count(None) > _MOST_UNTRACED * len(originals):
        return {}
    return {commit: known[commit] for commit in originals if commit and commit in known}


def _areas(history: History, commits: Flags) -> list[Area]:
    paths = [set(change.paths) for change in _changes(history, commits).values()]
    folders, _ = folders_of(paths)
    counts = Counter(name for each in paths for name in sorted(folders(each)))
    return [Area(name=one_line(name), commits=n) for name, n in counts.most_common(_MOST_AREAS)]


def _expected(
    history: History, subject: Subject, series: OwnBugs, own: Flags, held: Callable[[int], Flags]
) -> Expected | None:
    """By the size of its new code. That of a new series is all that came since the last began."""
    catalogue, at, before = subject.contents.catalogue, subject.at, subject.before
    assert before is not None
    if at is not None and catalogue.opens_series(at):
        if subject.released and (name := catalogue.series_name(at)) in series.names:
            cohort = series.names.index(name)
            model = series.release_day_models.get(cohort)
            return model.expect(series.cohorts[cohort].size) if model else None
        before = catalogue.members[catalogue.series[before]][0]
    size = code_size(_changes(history, own & ~held(before)).items())
    return series.model.expect(size) if series.model and size else None
