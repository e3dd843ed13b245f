"""The releases that a user of the installed one can choose between, side by side."""

from typing import Any

import numpy as np

from reportgen.assessments.versions import Versions
from reportgen.assessments.versions.ledger import size
from reportgen.results.tickets import TicketList
from reportgen.results.upgrade import Choice

_NAMED_TICKETS = 3


def choices(versions: Versions, installed: int, options: list[int]) -> list[Choice]:
    """What each option gains and loses against the installed release."""
    adviser, names = versions.adviser, versions.names
    lines, ledger, found = adviser.lines, adviser.ledger, []
    for at in options:
        figures: dict[str, Any] = dict.fromkeys(
            ("gains", "critical_gains", "loses", "critical_losses")
        )
        gravest: dict[str, Any] = {"gravest_gains": [], "gravest_losses": []}
        hidden = at in lines.members[lines.series[installed]] and not versions.result.sees_fixes_of(
            versions.result.releases[at]
        )
        if ledger and names and not hidden:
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
                same_series=lines.series[at] == lines.series[installed],
                security=adviser.lacks_security_fix(installed) and at in adviser.safe,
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
