"""The version in a release's name, in the order of a package ecosystem or of common usage."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Self

from packaging.version import Version as Pep440

FIRST_YEAR = 1970  # a number from here on is taken for a date
_NUMBER = r"\d{1,12}(?!\d)"
# In order of trust, so that the 4 of log4j-2.17.1 and the 2 of struts2-2.5 are passed over.
_FORMS = tuple(
    re.compile(form, re.ASCII | re.IGNORECASE)
    for form in (
        rf"(?<!\d){_NUMBER}(?:\.{_NUMBER})+",
        rf"(?<!\d){_NUMBER}(?:_{_NUMBER})+",
        rf"(?:(?<![a-z\d])|(?<=\b[vr])){_NUMBER}(?:-{_NUMBER})*",
        rf"(?<!\d){_NUMBER}",
    )
)
_NO_VERSION = re.compile(
    r"sprint|iteration|week|backlog|\b[qh][1-4]\b|[.\d][x*](?![a-z\d])"
    r"|^(?:post|after|beyond|pre|before|not|next|future|later)\b|^[<>]"
)
_FINAL = re.compile(r"(?:[ ._-]?\(?(?:final|ga|release|stable|lts|incubating)\)?)?")
_PRERELEASE = re.compile(
    r"(?<![a-z])(?:(rc|cr|alpha|beta|milestone|preview|pre|dev|snapshot|nightly|canary|next|ea"
    r"|insiders?|unstable|experimental)(?![a-z])|([abcm])(?=[.-]?\d))[ ._-]?([0-9]{0,9})"
)
_STAGES = {"a": "a", "alpha": "a", "m": "b", "milestone": "b", "b": "b", "beta": "b"}
_STAGES |= {"c": "rc", "rc": "rc", "cr": "rc", "pre": "rc", "preview": "rc"}
# Patches that follow a release: 9.3p2, 8u392, 2.0-1, 3.2.SP1, and by letter 1.1.1k.
_PATCH = re.compile(r"[._-]?(?:p|u|sp|sr|post|patch|hotfix|-)[.-]?([0-9]{1,9})|([a-z])")

# Each ecosystem's version class in univers, by purl type.
_UNIVERS = {
    "pypi": "PypiVersion",
    "npm": "SemverVersion",
    "maven": "MavenVersion",
    "golang": "SemverVersion",
    "cargo": "SemverVersion",
    "nuget": "NugetVersion",
    "gem": "RubygemsVersion",
}
_MAVEN_PRERELEASE = re.compile(
    r"(?i)(?<![a-z])(alpha|beta|milestone|rc|cr|ea|pre|preview|dev|snapshot|[abm](?=\d))(?![a-z])"
)


@dataclass(frozen=True, order=True)
class Version:
    """A place in an order of versions. Only those of one ecosystem, or of none, compare."""

    key: Any = field(hash=False)  # some ecosystems' keys are equal but hash differently
    significant: tuple[int, ...]  # `numbers` less trailing zeros, as 2.5 and 2.5.0 are one
    numbers: tuple[int, ...] = field(compare=False)
    prerelease: bool = field(compare=False)

    @classmethod
    def of(cls, key: Any, numbers: tuple[int, ...], prerelease: bool) -> Self:
        """The version with this sort key and these leading numbers."""
        last = max((at for at, number in enumerate(numbers) if number), default=-1)
        return cls(key, numbers[: last + 1], numbers, prerelease)

    @property
    def major(self) -> int:
        return self.numbers[0]

    @property
    def plain(self) -> str:
        """Its numbers alone, such as "2.0.0" for 2.0.0-rc.1."""
        return ".".join(map(str, self.numbers))


@lru_cache(maxsize=20_000)
def split_name(name: str) -> tuple[str, str, str]:
    """What comes before a name's version number, the number with dots, and what follows it.

    A name with no number is all prefix. Build metadata, after a "+", is left out.
    """
    text = unicodedata.normalize("NFKC", name).strip().partition("+")[0]
    match = next((match for form in _FORMS if (match := form.search(text))), None)
    if match is None:
        return text, "", ""
    return text[: match.start()], re.sub("[_-]", ".", match[0]), text[match.end() :]


@lru_cache(maxsize=20_000)
def parse_version(name: str) -> Version | None:
    """The version that a name holds, by common usage. PEP 440 only supplies the sort key."""
    _, number, suffix = split_name(name.lower())
    if not number:
        return None
    if early := _PRERELEASE.search(suffix):
        number += f"{_STAGES.get(early[1] or early[2], '.dev')}{early[3] or 0}"
    elif patch := _PATCH.fullmatch(suffix):
        number += f".post{patch[1] or ord(patch[2]) - ord('a') + 1}"
    key = Pep440(number)
    return Version.of(key, key.release, key.is_prerelease)


def is_prerelease_name(name: str) -> bool:
    """Whether a name is a pre-release's, even with no number, as "nightly" is."""
    version = parse_version(name)
    return version.prerelease if version else _PRERELEASE.search(name.lower()) is not None


@lru_cache(maxsize=20_000)
def is_version_name(name: str) -> bool:
    """Whether a tag or a fix version names a version and nothing else.

    "5.x", "Sprint 12", "Post 2.4", "0.20-append" and "APP-4949" hold numbers, but name no version.
    """
    prefix, number, suffix = split_name(name.lower())
    text = prefix + number + suffix
    if re.search(r"\d\+$", name):  # "2.4+"
        return False
    if not number or _NO_VERSION.search(text) or re.fullmatch(r"[A-Z]{2,}-\d+", name):
        return False
    return bool(_PRERELEASE.search(suffix) or _FINAL.fullmatch(suffix) or _PATCH.fullmatch(suffix))


@lru_cache(maxsize=20_000)
def ecosystem_version(ecosystem: str, text: str) -> Version | None:
    """`text` as the ecosystem orders it; None if it is none of that ecosystem's versions."""
    from univers import versions  # slow to import

    # Build metadata and local labels do not change which release it is.
    text = text.partition("+")[0].removeprefix("v")
    if ecosystem == "maven":  # which takes 9.0.M1 for 9.0-M1 and 9.0.RELEASE for 9.0
        text = re.sub(r"\.(?=[A-Za-z])", "-", re.sub(r"(?i)(?<=\d)[.-]release$", "", text))
    try:
        key = getattr(versions, _UNIVERS[ecosystem])(text).value if text else None
    except Exception:  # univers has no one class for a bad version
        key = None
    if key is None:
        return None
    if ecosystem == "pypi":
        return Version.of(key, key.release, key.is_prerelease)
    leading = re.match(rf"{_NUMBER}(?:\.{_NUMBER})*", text, re.ASCII)
    numbers = tuple(map(int, leading[0].split("."))) if leading else (0,)
    marks = {"maven": _MAVEN_PRERELEASE, "gem": re.compile("[A-Za-z]")}
    early = marks[ecosystem].search(text) is not None if ecosystem in marks else "-" in text
    return Version.of(key, numbers, early)
