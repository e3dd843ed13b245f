"""Which release is under review, and what every release would hold with that one out."""

import datetime as dt
import difflib
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.assessments.versions import Versions
from reportgen.assessments.versions.contents import Contents, FixSet, contents_of
from reportgen.assessments.versions.named import Targets, version_named
from reportgen.errors import InputError, Notice
from reportgen.models.data import Flags, Indices
from reportgen.releases.catalogue import Catalogue, Release
from reportgen.releases.versions import Version, is_version_name
from reportgen.results.base import Skipped
from reportgen.sources.history import History, Tickets
from reportgen.wording import plural, quoted, some


@dataclass(frozen=True, eq=False)
class Subject:
    """A release under review."""

    name: str | None  # None: whatever is unreleased
    contents: Contents
    at: int | None  # its position in the catalogue of `contents`; None also for a mere milestone
    fixes: FixSet
    aimed: Flags | None  # over all faults; None where they have no fix versions
    released: dt.date | None

    @cached_property
    def fixed(self) -> Indices:
        """The positions of its fixes among the faults."""
        return self.contents.faults(self.fixes)

    @property
    def is_guess(self) -> bool:
        """Whether its fixes are known mostly by their close dates, and not as aimed at it."""
        named = 0 if self.aimed is None or not self.name else self.aimed[self.fixed].sum()
        return bool(2 * named <= len(self.fixed)) and self.contents.is_guess(self.fixes)

    @property
    def before(self) -> int | None:
        """The position of the release before it in its line."""
        catalogue = self.contents.catalogue
        if self.at is None:
            return None if self.name else len(catalogue) - 1
        return catalogue.previous(self.at)


def find_subject(
    history: History, tickets: Tickets | None, versions: Versions | Skipped, name: str | None
) -> Subject | Skipped:
    """The release called `name`, out or still to come; with no name, whatever is unreleased."""
    known = versions.adviser.contents if isinstance(versions, Versions) else None
    catalogue = history.releases
    targets = Targets(tickets, catalogue)
    if name is None:
        return _unreleased(known, targets)
    version = version_named(name, catalogue)
    aimed = targets.naming(
        {each for each in targets.versions if each.casefold() == name.casefold()}
    )
    if version:
        aimed |= targets.aimed_at(version)
    at = catalogue.find(version)
    # A tag may be newer than the tickets' last day.
    scheme = catalogue.scheme
    tags = {scheme.exact(tag.name): tag.name for tag in (history.log.tags if history.log else ())}
    tags.pop(None, None)
    is_known = at is not None or version in tags or aimed.any()
    if not is_known and (targets.in_use or not _could_be_next(name, catalogue)):
        raise _no_such_version(name, version, targets, history.as_of)
    aimed_if_known = aimed if targets.in_use or aimed.any() else None

    # A tagged pre-release stands in for its final release, which may hold more.
    exact = scheme.exact(name)
    tag = tags.get(exact)
    if at is not None and exact and exact.prerelease:
        early = next((each for each in catalogue.entries if each.version == exact), None)
        if tag and early and early.date:
            catalogue = catalogue.including(Release(tag, early.date, version=version))
            known, at = None, catalogue.find(version)
        else:
            name = catalogue.names[at]  # nothing tells the two apart
    if at is not None:
        contents = known or contents_of(history, tickets, catalogue)
        return Subject(name, contents, at, contents.brings(at), aimed_if_known, catalogue.dates[at])
    # A name that is no version needs a place in the catalogue, but follows no release in it.
    is_milestone = version is None and aimed.any() and scheme.numbered
    highest = max((each.major for each in catalogue.versions), default=0)
    version = version or scheme.parse(str(highest + 1))
    coming = Release(tag or name, catalogue.as_of + dt.timedelta(1), version=version)
    contents = contents_of(history, tickets, catalogue.including(coming))
    at = contents.catalogue.releases.index(coming)
    fixes = contents.brings(at)
    if is_milestone or (not catalogue and aimed_if_known is not None):
        fixes = np.packbits(aimed[contents.rows])  # with no last release, dates say nothing
    if is_milestone and catalogue:
        contents, at = known or contents_of(history, tickets, catalogue), None
    return Subject(name, contents, at, fixes, aimed_if_known, None)


def milestone_hint(subject: Subject, tickets: Tickets) -> list[Notice]:
    """A warning if no ticket names the release, but most of its fixes share some milestone."""
    if subject.at is None or (subject.aimed is not None and subject.aimed.any()):
        return []
    catalogue = subject.contents.catalogue
    lists = tickets.frame["fix_versions"].iloc[subject.fixed]
    named = Counter(name for each in lists for name in each if not is_version_name(name))
    for name, fixes in named.most_common(1):
        if 2 * fixes >= named.total() and not version_named(name, catalogue):
            message = (
                f"No ticket is aimed at {subject.name}, but its fixes mostly have the "
                f"milestone {quoted(name)}. If that is this release's, set [review] milestone to "
                "it, so that its open tickets count."
            )
            return [Notice("release-milestone", message)]
    return []


def uncounted_fixes(subject: Subject) -> list[Notice]:
    """A warning if the release has fixes of its own branch, since only the main line is traced."""
    branches, at, before = subject.contents.branches, subject.at, subject.before
    if branches is None or at is None or before is None:
        return []
    found = [
        branches.log.commits[it] for it in branches.fixes_off_trunk(branches.added(before, at))
    ]
    if not found:
        return []
    message = (
        f"{subject.name} also has {plural(len(found), 'commit')} worded as a fix that the main "
        f"line lacks: {some(each.hash[:10] for each in found)}. Only the main line's "
        "fixes are counted. Merge these forward, unless they are for this branch alone."
    )
    return [Notice("fixes-off-main-line", message)]


def _could_be_next(name: str, catalogue: Catalogue) -> bool:
    """Whether a name that nothing mentions may be a new release, and is not simply mistyped."""
    scheme = catalogue.scheme
    if not catalogue or not scheme.numbered:
        return True
    if (version := scheme.exact(name)) is None:
        return False
    version = scheme.final(version)
    new_patch = scheme.series(version) in catalogue.members
    is_new = version > catalogue.versions[-1] or new_patch or catalogue.expects(version)
    return is_new and catalogue.first_holding(version) is None


def _unreleased(contents: Contents | None, targets: Targets) -> Subject | Skipped:
    if contents is None:
        return Skipped(
            reason="A review needs a release list and dated fixes, or a version to review; set "
            "[releases] path or git, or [review] version."
        )
    catalogue = contents.catalogue

    def is_coming(version: Version) -> bool:
        is_new = version > catalogue.versions[-1] or catalogue.expects(version)
        return is_new and catalogue.first_holding(version) is None

    aimed = targets.where(is_coming) if targets.in_use else None
    return Subject(None, contents, None, contents.unreleased, aimed, None)


def _no_such_version(
    name: str, version: Version | None, targets: Targets, today: dt.date | None
) -> InputError:
    # One name for each version: the release's own, if it is out.
    names = {named: each for each, named in reversed(targets.versions.items()) if named}
    names |= dict(zip(targets.catalogue.versions, targets.catalogue.names, strict=True))
    known = [names[each] for each in sorted(names)]
    near = difflib.get_close_matches(name, known, n=1 if version else 3)
    if version:
        above = sum(each < version for each in names)
        near = list(dict.fromkeys([*known[max(above - 1, 0) : above + 1], *near]))
    near = near or known[-3:]
    cause = f"no release up to {today}, and no ticket's fix version, is {quoted(name)}"
    return InputError("the release to review", cause, f"The nearest: {some(map(quoted, near))}.")
