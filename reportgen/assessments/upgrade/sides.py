"""Both sides of a move: what it gains and sheds, and what it loses, takes on or may yet show."""

from typing import Any

from reportgen.assessments.versions import Versions
from reportgen.releases.catalogue import Release

_NAMED_TICKETS = 3


def both_sides(versions: Versions, installed: Release, target: Release) -> dict[str, Any]:
    """Those fields of a `Choice` that the data can give."""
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
    return found
