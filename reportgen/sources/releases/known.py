"""The catalogue of a project's releases, from its own list and its package's record."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

from reportgen.dependencies.known import KnownPackage
from reportgen.errors import Notice
from reportgen.releases.catalogue import Catalogue, Release
from reportgen.releases.risk import risk_of
from reportgen.releases.scheme import Naming, Scheme, scheme_of
from reportgen.releases.versions import is_prerelease_name
from reportgen.timeline import Timeline
from reportgen.wording import plural, some

# Where the faults have no dates, releases are still compared with one another.
CALENDAR = Timeline("day", dt.date(1970, 1, 1))


def known_releases(
    listed: Sequence[Release],
    package: KnownPackage | None,
    major_digits: int | None,
    timeline: Timeline,
    as_of: dt.date,
    naming: Naming | None = None,
) -> tuple[Catalogue, list[Notice]]:
    """The releases out by the end of `as_of`, each once, and warnings about their dates."""
    if package and package.record:
        names = frozenset(each.version for each in package.record.releases or ())
        scheme = Scheme(package.ecosystem, names)
    else:
        scheme = scheme_of({each.name: each.date for each in listed if not each.prerelease})
    scheme = replace(scheme, naming=naming or Naming())
    entries = _with_versions(listed, scheme)
    if package and scheme.ecosystem:
        entries = _with_package(entries, package)
    entries, notices = _each_once(entries, as_of)
    finals = [each.version for each in entries if each.version and not each.prerelease]
    return Catalogue(entries, scheme.with_series(finals, major_digits), timeline, as_of), notices


def _with_versions(listed: Sequence[Release], scheme: Scheme) -> list[Release]:
    """Releases that have no numbers are numbered in order of date."""
    entries = []
    for position, each in enumerate(sorted(listed, key=lambda each: (_day(each), each.name))):
        version = scheme.parse(each.name if scheme.numbered else str(position))
        early = version.prerelease if version and scheme.numbered else is_prerelease_name(each.name)
        entries.append(replace(each, version=version, prerelease=each.prerelease or early))
    return entries


def _with_package(own: list[Release], package: KnownPackage) -> list[Release]:
    """The project's own list, or else the index's, with each release's vulnerabilities.

    An own list gains only those higher releases that are safer than its highest.
    """
    finals = (each.version for each in own if each.version and each.date and not each.prerelease)
    highest = max(finals, default=None)
    known = risk_of(package.ratings(highest)) if highest else ()
    published = [
        Release(each.version, each.date, version=version, published=True)
        for version, each in package.offered.items()
        if highest is None or (version > highest and risk_of(package.ratings(version)) < known)
    ]
    return [package.described(each) for each in (*published, *own)]


def _each_once(entries: list[Release], as_of: dt.date) -> tuple[list[Release], list[Notice]]:
    """By date and then version, with the earliest date of any that is listed twice."""
    entries = sorted(entries, key=lambda each: (_day(each), [each.version] if each.version else []))
    later = {_identity(each) for each in entries if each.date and each.date > as_of}
    merged: dict[object, Release] = {}
    conflicts = []
    for release in entries:
        key = _identity(release)
        if release.date > as_of if release.date else key in later:
            continue
        first = merged.setdefault(key, release)
        if release.date and release.date != first.date:
            conflicts.append(release.name)
        if release.security and not first.security:
            merged[key] = replace(first, security=True)
    notices = []
    if conflicts:
        message = (
            "These versions are listed with more than one date, and the earliest is used: "
            f"{some(dict.fromkeys(conflicts), 5)}."
        )
        notices.append(Notice("repeated-releases", message))
    if undated := [release.name for release in merged.values() if release.date is None]:
        message = f"There is no date for {plural(len(undated), 'release')}: {some(undated, 5)}."
        notices.append(Notice("undated-releases", message))
    return list(merged.values()), notices


def _identity(release: Release) -> object:
    """v1.2 and 1.2.0 are one release; 1.0-next.1 and 1.0-canary.1 are two."""
    return release.name if release.prerelease else release.version or release.name


def _day(release: Release) -> dt.date:
    return release.date or dt.date.max
