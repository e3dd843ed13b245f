"""What to do from the installed version, with the releases on offer side by side."""

import difflib
from typing import Any

import numpy as np

from reportgen.assessments.shared.tickets import TicketNames
from reportgen.assessments.versions.moves import Adviser
from reportgen.dependencies.known import KnownPackage
from reportgen.errors import InputError, Notice
from reportgen.releases.catalogue import Catalogue, Release
from reportgen.results.base import Skipped
from reportgen.results.tickets import TicketList
from reportgen.results.upgrade import Choice, Recommendation, UpgradeResult
from reportgen.wording import one_line

_NAMED_TICKETS = 3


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
    names: TicketNames | None = None,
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
        choices=_choices(adviser, installed, names),
        next_update=None if move.to else next_update,
    )


def _choices(adviser: Adviser, installed: Release, names: TicketNames | None) -> list[Choice]:
    assert installed.version
    contents, scheme, found = adviser.contents, adviser.catalogue.scheme, []
    start, safer = _counted(adviser, installed), adviser.safer(installed)
    for option in adviser.options(installed):
        if not (option.version and option.date):
            continue
        same_series = scheme.series(option.version) == scheme.series(installed.version)
        figures: dict[str, Any] = dict.fromkeys(
            ("gains", "critical_gains", "loses", "critical_losses")
        )
        figures |= {"gravest_gains": [], "gravest_losses": []}
        end = _counted(adviser, option)
        if (
            contents
            and names
            and start is not None
            and end is not None
            and (contents.sees(end) or not same_series)
        ):
            gains, losses = contents.gains(start, end), contents.gains(end, start)
            figures["gains"], figures["critical_gains"] = contents.count(gains)
            figures["guessed"] = contents.is_guess(gains)
            figures["loses"], figures["critical_losses"] = contents.count(losses)
            critical = contents.faults(gains & contents.critical)
            figures["gravest_gains"] = names.shown(critical, _NAMED_TICKETS)
            figures["gravest_losses"] = names.shown(contents.faults(losses), _NAMED_TICKETS)
        facts = {"same_series": same_series, "security": option in safer}
        found.append(Choice(version=option.name, date=option.date, **facts, **figures))
    return found


def differences(
    adviser: Adviser, installed: Release, names: TicketNames | None
) -> list[TicketList]:
    """Every fix that an option gains or loses."""
    assert installed.version
    contents = adviser.contents
    counted = (_counted(adviser, each) for each in adviser.options(installed))
    options = [at for at in counted if at is not None]
    if contents is None or names is None or not options:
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


def _counted(adviser: Adviser, release: Release) -> int | None:
    """Its position in the contents. The list says nothing of a version older than all of it."""
    catalogue = adviser.catalogue
    if not (release.version and catalogue) or release.version < catalogue.versions[0]:
        return None
    return adviser.counted(catalogue.at_or_below(release.version))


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
