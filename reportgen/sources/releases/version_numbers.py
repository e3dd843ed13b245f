"""The version number in a release's name."""

import re

from packaging.version import Version

from reportgen.sources.vocabulary import table

_NUMBER = r"\d{1,12}(?!\d)"
# In order of trust, so that the 4 of log4j-2.17.1 and the 2 of struts2-2.5 are passed over.
_FORMS = tuple(
    re.compile(form, re.ASCII)
    for form in (
        rf"(?<!\d){_NUMBER}(?:\.{_NUMBER})+",
        rf"(?<!\d){_NUMBER}(?:_{_NUMBER})+",
        rf"(?:(?<![a-z\d])|(?<=\b[vr])){_NUMBER}(?:-{_NUMBER})*",
        rf"(?<!\d){_NUMBER}",
    )
)
_NO_VERSION = re.compile(r"sprint|iteration|week|backlog|\b[qh][1-4]\b|[.\d][x*](?![a-z\d])")
_FINAL = re.compile(r"(?:[ ._-]?\(?(?:final|ga|release|stable|lts|incubating)\)?)?")
_STAGES = {"a": "a", "alpha": "a", "m": "b", "milestone": "b", "b": "b", "beta": "b"}
_STAGES |= {"rc": "rc", "cr": "rc", "pre": "rc", "preview": "rc"}


def parse_version(name: str) -> tuple[Version | None, bool]:
    """A version to order by, if the name holds one, and whether it is a pre-release."""
    text = name.lower().partition("+")[0]
    number = next((match for form in _FORMS if (match := form.search(text))), None)
    suffix = text[number.end() :] if number else text
    early = re.search(table("patterns")["prerelease"], suffix)
    if number is None:
        return None, early is not None
    release = re.sub("[_-]", ".", number[0])
    if early:
        stage = _STAGES.get(early[1] or early[2], ".dev")
        return Version(f"{release}{stage}{early[3] or 0}"), True
    # Patches that follow a release: 1.1.1k, 9.3p2, 8u392, 2.0-1, 3.2.SP1.
    if patch := re.fullmatch(r"[._-]?(?:p|u|sp|sr|post|patch|hotfix|-)[.-]?([0-9]{1,9})", suffix):
        return Version(f"{release}.post{patch[1]}"), False
    if re.fullmatch("[a-z]", suffix):
        return Version(f"{release}.post{ord(suffix) - ord('a') + 1}"), False
    return Version(release), False


def exact_version(name: str) -> Version | None:
    """The version that a tag or a fix version names, if it names one and nothing else.

    "5.x", "Sprint 12", "0.20-append" and "APP-4949" hold numbers, but name no version.
    """
    text = name.strip().lower().partition("+")[0]
    number = next((match for form in _FORMS if (match := form.search(text))), None)
    if number is None or _NO_VERSION.search(text) or re.fullmatch(r"[A-Z]{2,}-\d+", name):
        return None
    version, early = parse_version(name)
    assert version is not None
    plain = _FINAL.fullmatch(text[number.end() :]) or version.is_postrelease
    return version if early or plain else None
