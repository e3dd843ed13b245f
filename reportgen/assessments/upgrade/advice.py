"""What to do from the installed version, with the releases on offer side by side."""

import difflib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from reportgen.assessments.shared.tickets import TicketNames, commits_as_tickets
from reportgen.assessments.upgrade.exposure import Exposure
from reportgen.assessments.versions import Versions
from reportgen.assessments.versions.branches import Branches, branches_of
from reportgen.assessments.versions.contents import size
from reportgen.assessments.versions.moves import Adviser
from reportgen.dependencies.known import KnownPackage
from reportgen.errors import InputError, Notice
from reportgen.releases.catalogue import Catalogue, Release
from reportgen.results.base import Skipped
from reportgen.results.tickets import TicketList
from reportgen.results.upgrade import Choice, Recommendation, UpgradeResult
from reportgen.sources.history import History
from reportgen.wording import one_line

_NAMED_TICKETS = 3


@dataclass(frozen=True)
class Sides:
    """Both sides of a move: what it gains and sheds, and what it loses, takes on or may show."""

    history: History
    versions: Versions
    exposure: Exposure | None = None
    show_titles: bool = False

    def of(self, installed: Release, target: Release) -> dict[str, Any]:
        """Those fields of a `Choice` that the data can give."""
        found = _by_fixes(self.versions, installed, target, self.exposure)
        catalogue, branches = self.history.known_releases, self._branches
        end = catalogue.find(target.version)
        if branches and branches.breaking and installed.version and end is not None:
            added = branches.added(catalogue.at_or_below(installed.version), end)
            commits = [at for at in branches.breaking if added[at]]
            found["breaking"] = commits_as_tickets(self.history, commits, self.show_titles)
        return found

    @cached_property
    def _branches(self) -> Branches | None:
        return branches_of(self.history, self.history.known_releases)


def _by_fixes(
    versions: Versions, installed: Release, target: Release, exposure: Exposure | None
) -> dict[str, Any]:
    assert installed.version and target.version
    adviser, names, affected = versions.adviser, versions.names, versions.affected
    contents, found = adviser.contents, dict[str, Any]()
    if contents is None or names is None:
        return found
    if affected and contents.catalogue.find(target.version) is not None:
        still_open = affected.open_against(target.version)
        found["open_against"] = len(still_open)
        found["gravest_open"] = names.shown(still_open, _NAMED_TICKETS)
    if (ends := adviser.compared(installed, target)) is None:
        return found
    gains, losses = contents.gains(*ends), contents.gains(*ends[::-1])
    found["gains"], found["critical_gains"] = contents.count(gains)
    found["loses"], found["critical_losses"] = contents.count(losses)
    found["guessed"] = contents.is_guess(gains)
    found["gravest_gains"] = names.shown(contents.faults(gains & contents.critical), _NAMED_TICKETS)
    found["gravest_losses"] = names.shown(contents.faults(losses), _NAMED_TICKETS)
    if affected:
        later = affected.only_after(installed.version)[contents.faults(gains)]
        found["reported_later"] = int(later.sum())
    if contents.has_bug is not None:
        found["sheds"] = size(contents.sheds(*ends))
        found["takes_on"] = size(contents.sheds(*ends[::-1]))
    if exposure:
        found["expected_new"] = exposure.expected_new(*ends)
    return found


def installed_release(
    name: str | None, catalogue: Catalogue, package: KnownPackage | None
) -> Release | None:
    """The release in use, listed or not. None if it is not named, or cannot be put in order."""
    if name is None or not (catalogue or (package and package.record)):
        return None
    listed = catalogue.named(name)
    version = listed.version if listed else catalogue.scheme.parse(name)
    if (at := catalogue.find(version)) is not None:
        return catalogue.releases[at]
    if version is None and package is None:
        cause = f"{name!r} is not in the release list, and holds no version number"
        remedy = f"Name a listed release, such as {catalogue.names[-1]}."
        raise InputError("key upgrade.installed", cause, remedy)
    if version is None:
        return None
    release = Release(name, None, version.prerelease, version=version)
    return package.described(release) if package else release


def recommend(
    adviser: Adviser,
    installed: Release,
    plan: UpgradeResult | Skipped | None = None,
    sides: Sides | None = None,
) -> Recommendation:
    """The one answer that every page, list and summary gives for this version.

    A `plan` that starts now starts with the adviser's move, or with the option that the manifest's
    costs prefer.
    """
    move, next_update = adviser.recommend(installed), None
    if isinstance(plan, UpgradeResult):
        move, next_update = plan.advice or move, plan.taken[0].at.date if plan.taken else None
    if move.reason == "young":
        next_update = adviser.settles
    return Recommendation(
        installed=installed.name,
        move=move,
        choices=_choices(adviser, installed, sides),
        next_update=None if move.to else next_update,
    )


def _choices(adviser: Adviser, installed: Release, sides: Sides | None) -> list[Choice]:
    assert installed.version
    series, safer = adviser.catalogue.scheme.series, adviser.safer(installed)
    return [
        Choice(
            version=option.name,
            date=option.date,
            same_series=series(option.version) == series(installed.version),
            security=option in safer,
            **(sides.of(installed, option) if sides else {}),
        )
        for option in adviser.options(installed)
        if option.version and option.date
    ]


def differences(
    adviser: Adviser, installed: Release, names: TicketNames | None
) -> list[TicketList]:
    """Every fix that an option gains or loses."""
    assert installed.version
    contents = adviser.contents
    if contents is None or names is None:
        return []
    counted = (contents.catalogue.find(each.version) for each in adviser.options(installed))
    if not (options := [at for at in counted if at is not None]):
        return []
    start = contents.catalogue.at_or_below(installed.version)
    changed = np.bitwise_or.reduce(contents.holds[options] ^ contents.holds[start], axis=0)
    rows = names.by_severity(contents.faults(changed))
    more = {
        f"in {contents.catalogue.names[at]}": np.where(
            np.isin(rows, contents.faults(contents.holds[at])), "yes", "no"
        ).tolist()
        for at in (start, *options)
    }
    return [names.listed("upgrade-fixes", rows, more)]


def unlisted(installed: Release, catalogue: Catalogue) -> str | None:
    """A caveat, if the installed version is none of the dated final releases."""
    assert installed.version
    if not catalogue or catalogue.find(installed.version) is not None:
        return None
    nearest = catalogue.names[catalogue.at_or_below(installed.version)]
    return (
        f"The installed {installed.name} is not among the dated final releases up to "
        f"{catalogue.as_of}. It is taken to hold the fixes of {nearest}."
    )


def notices(installed: Release, catalogue: Catalogue) -> list[Notice]:
    """A warning if the installed version is not in the release list, as after a typo."""
    if (caveat := unlisted(installed, catalogue)) is None:
        return []
    # Versions look alike, so a tie says nothing about a typo.
    near = difflib.get_close_matches(installed.name, catalogue.names, n=2)
    scores = {difflib.SequenceMatcher(None, name, installed.name).ratio() for name in near}
    if near and len(scores) == len(near) and not installed.prerelease:
        caveat += f" Did you mean {near[0]}?"
    return [Notice("unknown-installed", one_line(caveat, 400))]
