"""What to do from the installed version, with the releases on offer side by side."""

import difflib

import numpy as np

from reportgen.assessments.shared.tickets import TicketNames
from reportgen.assessments.upgrade.sides import Sides
from reportgen.assessments.versions.moves import Adviser
from reportgen.dependencies.known import KnownPackage
from reportgen.errors import InputError, Notice
from reportgen.releases.catalogue import Catalogue, Release
from reportgen.results.base import Skipped
from reportgen.results.tickets import TicketList
from reportgen.results.upgrade import Choice, Recommendation, UpgradeResult
from reportgen.wording import one_line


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
