"""Which release is under review, and the ledger as it would be with that release out."""

import datetime as dt
import difflib
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from packaging.version import Version

from reportgen.assessments.shared.releases import DatedRelease, listed_releases
from reportgen.assessments.shared.version_series import numbering_of
from reportgen.assessments.versions import Versions
from reportgen.assessments.versions.claims import version_named
from reportgen.assessments.versions.ledger import FixLedger, FixSet, build_ledger
from reportgen.assessments.versions.lines import Lines
from reportgen.errors import InputError
from reportgen.models.survival import Flags
from reportgen.results.base import Skipped
from reportgen.sources.history import History, Tickets
from reportgen.sources.releases.version_numbers import exact_version
from reportgen.wording import quoted, some

# A tracker uses fix versions if this share of its fixes have one.
_CUSTOMARY = 0.1


@dataclass(frozen=True, eq=False)
class Subject:
    """A release under review."""

    name: str | None  # None: whatever is unreleased
    ledger: FixLedger
    at: int | None  # its position in the ledger
    fixes: FixSet
    aimed: Flags | None  # over all faults; None where they have no fix versions
    released: dt.date | None


class Targets:
    """The versions that each fault names as its fix versions."""

    def __init__(self, tickets: Tickets, lines: Lines) -> None:
        self._codes, self._lists = pd.factorize(tickets.frame["fix_versions"])
        names = {name for each in self._lists for name in each}
        self.versions = {name: version_named(name, lines) for name in sorted(names)}
        named = self.naming({name for name, version in self.versions.items() if version})
        fixed = tickets.frame["fixed"].to_numpy()
        self.in_use = bool(named.any() and named[fixed].sum() >= _CUSTOMARY * fixed.sum())

    def naming(self, names: set[str]) -> Flags:
        """The faults that name any of `names`."""
        return np.array([not names.isdisjoint(each) for each in self._lists], bool)[self._codes]

    def aimed_at(self, version: Version) -> Flags:
        """The faults that name `version`, however they spell it."""
        return self.naming({name for name, each in self.versions.items() if each == version})


def find_subject(
    history: History,
    tickets: Tickets,
    versions: Versions | Skipped,
    name: str | None,
    digits: int | None,
) -> Subject | Skipped:
    """The release called `name`, out or still to come; with no name, whatever is unreleased."""
    known = versions.adviser.ledger if isinstance(versions, Versions) else None
    listed = listed_releases(history)
    lines = known.lines if known else Lines(listed, numbering_of(history.releases, digits))
    named = {
        name or "",
        *(each for names in tickets.frame["fix_versions"].unique() for each in names),
    }
    if not listed and any(map(exact_version, named)):
        lines = Lines([], replace(lines.numbering, numbered=True))
    targets = Targets(tickets, lines)
    if name is None:
        return _unreleased(known, targets)
    version = version_named(name, lines)
    aimed = targets.naming(
        {each for each in targets.versions if each.casefold() == name.casefold()}
    )
    if version:
        aimed |= targets.aimed_at(version)
    is_out = version in lines.by_name.values()
    # A tag may be newer than the tickets' last day.
    is_tagged = (
        version is not None and history.commits is not None and version in history.commits.tags
    )
    is_known = is_out or is_tagged or aimed.any()
    if not is_known and (targets.in_use or not _could_be_next(name, lines)):
        raise _no_such_version(name, version, lines, targets, history.as_of)
    aimed_if_known = aimed if targets.in_use or aimed.any() else None

    if is_out and version:
        ledger, at = known or build_ledger(history, tickets, lines), lines.at_or_below(version)
        return Subject(name, ledger, at, ledger.brings(at), aimed_if_known, lines.releases[at].date)
    assert history.as_of
    # A name that is no version, such as a milestone's, comes after all the others.
    highest = max((each.version.major for each in listed), default=0)
    coming = DatedRelease(
        name,
        version or Version(str(highest + 1)),
        history.as_of + dt.timedelta(1),
        history.span,
        False,
    )
    ledger = build_ledger(history, tickets, Lines([*listed, coming], lines.numbering))
    at = ledger.lines.releases.index(coming)
    fixes = ledger.brings(at)
    if not listed and aimed_if_known is not None:  # with no last release, close dates say nothing
        fixes = np.packbits(aimed[ledger.rows])
    return Subject(name, ledger, at, fixes, aimed_if_known, None)


def _could_be_next(name: str, lines: Lines) -> bool:
    """Whether a name that nothing mentions may be a new release, and is not simply mistyped."""
    if not lines.releases or not lines.numbering.numbered:
        return True
    version = exact_version(name)
    if version is None:
        return False
    version = Version(version.base_version) if version.is_prerelease else version
    new_patch = lines.numbering.series(version) in lines.members
    is_new = version > lines.releases[-1].version or new_patch or lines.knows(version)
    return is_new and lines.first_holding(version) is None


def _unreleased(ledger: FixLedger | None, targets: Targets) -> Subject | Skipped:
    if ledger is None:
        return Skipped(
            reason="A review needs a release list and dated fixes, or a version to review; set "
            "[releases] path or git, or [review] version."
        )
    lines = ledger.lines
    newest = lines.releases[-1].version
    coming = {
        name
        for name, version in targets.versions.items()
        if version
        and lines.first_holding(version) is None
        and (version > newest or lines.knows(version))
    }
    aimed = targets.naming(coming) if targets.in_use else None
    return Subject(None, ledger, None, ledger.unreleased, aimed, None)


def _no_such_version(
    name: str, version: Version | None, lines: Lines, targets: Targets, today: dt.date | None
) -> InputError:
    # One name for each version: the release's own, if it is out.
    names = {named: each for each, named in reversed(targets.versions.items()) if named}
    names |= {release.version: release.name for release in lines.releases}
    known = [names[each] for each in sorted(names)]
    near = difflib.get_close_matches(name, known, n=1 if version else 3)
    if version:
        above = sum(each < version for each in names)
        near = list(dict.fromkeys([*known[max(above - 1, 0) : above + 1], *near]))
    near = near or known[-3:]
    cause = f"no release up to {today}, and no ticket's fix version, is {quoted(name)}"
    return InputError("the release to review", cause, f"The nearest: {some(map(quoted, near))}.")
