"""Both sides of a move: what it gains and sheds, and what it loses, takes on or may yet show."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from reportgen.assessments.shared.tickets import commits_as_tickets
from reportgen.assessments.upgrade.exposure import Exposure
from reportgen.assessments.versions import Versions
from reportgen.assessments.versions.branches import Branches, branches_of
from reportgen.assessments.versions.contents import size
from reportgen.releases.catalogue import Release
from reportgen.sources.history import History

_NAMED_TICKETS = 3


@dataclass(frozen=True)
class Sides:
    """All that a project's data can say for and against a move."""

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
