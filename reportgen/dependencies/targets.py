"""Which of an index's releases one should install."""

import datetime as dt
import re

from reportgen.dependencies.record import Published
from reportgen.releases.versions import Version, ecosystem_version

Releases = dict[Version, Published]  # lowest first

_STRAY_AGE = dt.timedelta(days=365)
_FEW = 2  # releases of a major version, which may then have been published by mistake
# Maven's qualifiers that mark a release or its patch, and so no variant of it.
_ORDINARY = re.compile(r"(final|ga|release|incubating|v|r|u|sp|sr|sec|patch|build|b)?\d*|[a-z]")


def fit_releases(ecosystem: str, finals: Releases, installed_name: str | None) -> Releases:
    """The final releases, less any above the installed one that should not be offered.

    Those are the deprecated ones, variant builds, strays, and those held back from the default.
    """
    installed = ecosystem_version(ecosystem, installed_name or "")
    default = next((key for key, each in finals.items() if each.default), None)
    unfit = _strays(finals, default) if ecosystem != "npm" or default is None else set()
    if not all(each.deprecated for each in finals.values()):
        unfit |= {version for version, each in finals.items() if each.deprecated}
    if ecosystem == "maven":
        own = "" if not installed or installed.prerelease else _variant(installed_name or "")
        unfit |= _other_variants(finals, own, default)
    elif default and default not in unfit:
        # Whoever is above the default has chosen that line, and still needs its patches.
        line = installed.major if installed and installed > default else None
        unfit |= {each for each in _held_back(ecosystem, finals, default) if each.major != line}
    return {
        version: each
        for version, each in finals.items()
        if version not in unfit or (installed and version <= installed)
    }


def _held_back(ecosystem: str, finals: Releases, default: Version) -> set[Version]:
    """The releases above the one that the index installs by default.

    npm's default is the tag `latest`, and Go's passes over `+incompatible`. Elsewhere it is the
    highest release, so one that came later and is higher was yanked or unlisted.
    """
    day = finals[default].date
    return {
        version
        for version, each in finals.items()
        if version > default
        if ecosystem in ("npm", "golang") or (day and each.date and each.date > day)
    }


def _strays(finals: Releases, default: Version | None) -> set[Version]:
    """High numbers, such as 20030203 or a mistaken 5.0.0, that lower releases went on without.

    A late backport does not make a whole major version stray: a late new series does.
    """
    dated = {version: each.date for version, each in finals.items() if each.date}
    found = set()
    if default in dated:
        cutoff = dated[default] - _STRAY_AGE
        found = {version for version, day in dated.items() if version > default and day < cutoff}
    for major in sorted({version.major for version in dated}, reverse=True):
        members = {version for version in dated if version.major == major}
        lower = (
            day
            for version, day in dated.items()
            if version.major < major and (len(members) <= _FEW or len(version.significant) < 3)
        )
        if max(lower, default=dt.date.min) - max(dated[each] for each in members) <= _STRAY_AGE:
            break
        found |= members
    return found


def _other_variants(finals: Releases, own: str, default: Version | None) -> set[Version]:
    """Builds such as 31.1-android or 1.3.9-native-mt, while the `own` variant is still made."""
    variants = {version: _variant(each.version) for version, each in finals.items()}
    numbers = [version.significant for version in finals if variants[version] == own]
    highest, is_default = max(numbers, default=None), default and variants[default] == own
    return {
        version
        for version, variant in variants.items()
        if variant != own and highest is not None
        if version.significant <= highest or (is_default and variant)
    }


def _variant(name: str) -> str:
    """The words after a Maven version's numbers that name a kind of build; "" if none do."""
    words = re.split(r"[._-]", re.sub(r"^[\d.]+", "", name.lower())) if name[:1].isdigit() else []
    return "-".join(word for word in words if not _ORDINARY.fullmatch(word))
