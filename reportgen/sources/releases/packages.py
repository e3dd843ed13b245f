"""Releases from a package's record, and the known flaws of each."""

from dataclasses import replace
from itertools import pairwise

from packaging.version import Version

from reportgen.dependencies.known import KnownPackage
from reportgen.sources.history import Release
from reportgen.sources.releases.version_numbers import parse_version


def with_advisories(
    own: list[Release], package: KnownPackage, listed: bool = True
) -> list[Release]:
    """The project's own releases or else, if `listed`, the package's, each with its flaws.

    One that lacks a flaw of the release below it is a security release.
    """
    published = _by_number(package)
    if not own and listed:
        dates = {each.version: each.date for each in package.releases}
        own = [Release(name, number, dates[name]) for number, name in published.items()]
    finals = sorted({each.version for each in own if each.version and not each.prerelease})
    flaws = {}
    for number in finals:
        name = published.get(number, str(number))
        found = package.flaws_in(name) if package.order(name) is not None else []
        flaws[number] = frozenset(flaw.names[0] for flaw in found)
    fixing = {higher for lower, higher in pairwise(finals) if flaws[lower] - flaws[higher]}
    return [
        replace(each, security=each.security or each.version in fixing, flaws=flaws[each.version])
        if each.version in flaws
        else each
        for each in own
    ]


def _by_number(package: KnownPackage) -> dict[Version, str]:
    names = (release.version for release in package.releases)
    return {number: name for name in names if (number := number_of(package, name))}


def number_of(package: KnownPackage, name: str | None) -> Version | None:
    """The number by which the release rules order one of a package's versions."""
    if name and package.ecosystem == "pypi" and package.order(name) is not None:
        return package.order(name)  # with any epoch
    return parse_version(name or "")[0]
