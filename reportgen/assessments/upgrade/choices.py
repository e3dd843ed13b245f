"""The releases that a user of the installed one can choose between, side by side."""

from typing import Any

import numpy as np
from packaging.version import Version

from reportgen.assessments.versions import Versions
from reportgen.assessments.versions.ledger import size
from reportgen.results.tickets import TicketList
from reportgen.results.upgrade import Choice

_NAMED_TICKETS = 3


def choices(versions: Versions, version: Version, options: list[int]) -> list[Choice]:
    """What each option gains and loses against the installed `version`."""
    adviser, names = versions.adviser, versions.names
    lines, ledger, found = adviser.lines, adviser.ledger, []
    installed = lines.at_or_below(version)
    for at in options:
        same_series = lines.series[at] == lines.numbering.series(version)
        figures: dict[str, Any] = dict.fromkeys(
            ("gains", "critical_gains", "loses", "critical_losses")
        )
        gravest: dict[str, Any] = {"gravest_gains": [], "gravest_losses": []}
        # The list says nothing of what a version older than all of it holds.
        unknown = version < lines.releases[0].version
        if ledger and names and not unknown and (ledger.sees(at) or not same_series):
            gains, losses = ledger.gains(installed, at), ledger.gains(at, installed)
            figures |= {"gains": size(gains), "loses": size(losses)}
            if versions.result.releases[at].critical_fixes is not None:
                figures["critical_gains"] = size(gains & ledger.critical)
                figures["critical_losses"] = size(losses & ledger.critical)
            gravest = {
                "gravest_gains": names.shown(
                    ledger.faults(gains & ledger.critical), _NAMED_TICKETS
                ),
                "gravest_losses": names.shown(ledger.faults(losses), _NAMED_TICKETS),
            }
        found.append(
            Choice(
                version=lines.releases[at].name,
                date=lines.releases[at].date,
                same_series=same_series,
                security=adviser.lacks_security_fix(installed) and at in adviser.safe(installed),
                **figures,
                **gravest,
            )
        )
    return found


def differences(versions: Versions, installed: int, options: list[int]) -> list[TicketList]:
    """Every fix that an option gains or loses."""
    ledger, names = versions.adviser.ledger, versions.names
    if ledger is None or names is None or not options:
        return []
    changed = np.bitwise_or.reduce(ledger.holds[options] ^ ledger.holds[installed], axis=0)
    rows = names.gravest(ledger.faults(changed))
    more = {
        f"in {ledger.lines.releases[at].name}": np.where(
            np.isin(rows, ledger.faults(ledger.holds[at])), "yes", "no"
        ).tolist()
        for at in (installed, *options)
    }
    return [names.listed("upgrade-fixes", rows, more)]
