"""Releases from a repository's tags, and which of them hold each ticket's commits."""

import re
from collections import Counter, defaultdict
from fnmatch import fnmatchcase
from functools import reduce
from operator import or_
from pathlib import Path

from reportgen import git
from reportgen.errors import Notice
from reportgen.releases.catalogue import Release
from reportgen.releases.scheme import Scheme
from reportgen.releases.versions import Version
from reportgen.sources.cells.dates import day_of
from reportgen.sources.history import Commits
from reportgen.wording import one_line, plural, quoted, some

# Starting with the letter, not the look-behind, lets the search skip ahead.
_KEY = re.compile(r"[A-Z](?<![A-Za-z0-9].)[A-Z0-9_]+-\d+(?![A-Za-z0-9])")
_NUMBER = r"(?:#|gh-)\d+\b"
# A bare #123 may be a mere mention, or a pull request, so it needs a closing word before it.
_CLOSES = re.compile(
    rf"\b(?:fix(?:e[sd]|ing)?|clos(?:e[sd]?|ing)|resolv(?:e[sd]?|ing)):?\s+"
    rf"(?:(?:for|issues?|bugs?)\s+)*"
    rf"({_NUMBER}(?:(?:,\s*|,?\s+and\s+|\s+){_NUMBER})*)",
    re.IGNORECASE,
)
_LEADING = re.compile(r"\W?(?:bug|gh-)[ #]?(\d+)\b", re.IGNORECASE)
_REVERTS = re.compile(r"This reverts commit ([0-9a-f]{40,64})")
_REVERT_SUBJECT = re.compile(r"(?:(?:revert(?:s|ed|ing)?|reapply)\b[\s:\"']*)+", re.IGNORECASE)


def read_git(
    repository: Path, pattern: str | None
) -> tuple[list[Release], Commits | None, list[Notice]]:
    """The releases that the tags name, and the commits that name tickets, in one walk."""
    state = git.state(repository)
    tags, notices = _release_tags(state.tags, pattern)
    tags = _one_for_each_release(tags)
    releases = [Release(one_line(tag.name), day_of(tag.time)) for tag in tags]
    if state.shallow:
        message = (
            "The git repository is a shallow clone, so its commits are not used, and it may lack "
            "tags. Run git fetch --unshallow --tags, or give actions/checkout fetch-depth: 0."
        )
        return releases, None, [Notice("shallow-clone", message), *notices]
    if not tags:
        message = (
            "The git repository has no tag that names a version, so its commits are not used. "
            "Run git fetch --tags, or check [releases] tags."
        )
        return [], None, [Notice("no-tags", message)]
    tips = [tag.commit for tag in tags] + [state.head or tags[-1].commit]
    return releases, Commits(tuple(tag.name for tag in tags), _holders(repository, tips)), notices


def _release_tags(
    tags: tuple[git.Tag, ...], pattern: str | None
) -> tuple[list[git.Tag], list[Notice]]:
    chosen = [tag for tag in tags if pattern is None or fnmatchcase(tag.name, pattern)]
    versions = {tag: version for tag in chosen if (version := Scheme().exact(tag.name))}
    # Among dotted versions, a lone number is a build or a date, as in "backup-2019".
    dotted = {tag for tag, version in versions.items() if len(version.numbers) > 1}
    numbered = [
        tag
        for tag in versions
        if 2 * len(dotted) < len(versions) or tag in dotted or re.fullmatch(r"v?\d{1,3}", tag.name)
    ]
    packages = Counter(tag.name.rpartition("@")[0] for tag in numbered)
    notices = []
    if len(packages.keys() - {""}) > 1:
        package = packages.most_common(1)[0][0]
        numbered = [tag for tag in numbered if tag.name.rpartition("@")[0] == package]
    if unused := sorted(tag.name for tag in set(chosen) - set(numbered)):
        message = (
            f"{plural(len(unused), 'git tag')} named no version of this project and went unused: "
            f"{some(map(quoted, unused), 5)}. To choose the tags, set [releases] tags."
        )
        notices.append(Notice("unused-tags", message))
    return numbered, notices


def _one_for_each_release(tags: list[git.Tag]) -> list[git.Tag]:
    """The earliest tag of each version, leaving out those like v1 that follow the newest v1.x."""
    versions = {tag: version for tag in tags if (version := Scheme().exact(tag.name))}
    followed = {
        (tag.commit, version.numbers[:digits])
        for tag, version in versions.items()
        for digits in range(1, len(version.numbers))
        if any(version.numbers[digits:])
    }
    earliest: dict[Version, git.Tag] = {}
    for tag in sorted(tags, key=lambda tag: (tag.time, -len(versions[tag].numbers))):
        if (tag.commit, versions[tag].numbers) not in followed:
            earliest.setdefault(versions[tag], tag)
    return list(earliest.values())


def _holders(repository: Path, tips: list[str]) -> dict[str, int]:
    """For each ticket, a bit for each of `tips` that holds an unreverted commit for it."""
    behind: dict[str, int] = defaultdict(int)
    for position, tip in enumerate(tips):
        behind[tip] |= 1 << position
    walked = []
    for commit, parents, message in git.commits(repository, tips):
        holders = behind.pop(commit, 0)
        for parent in parents:
            behind[parent] |= holders
        walked.append((commit, holders, message))
    fixes: dict[str, list[int]] = defaultdict(list)
    reverts: dict[str, list[int]] = defaultdict(list)
    effects: dict[str, dict[str, bool]] = {}
    for commit, holders, message in reversed(walked):
        effects[commit] = _effect(message, effects)
        for ticket, is_fixed in effects[commit].items():
            (fixes if is_fixed else reverts)[ticket].append(holders)
    return {ticket: _net(fixes[ticket], reverts[ticket], len(tips)) for ticket in fixes}


def _effect(message: str, earlier: dict[str, dict[str, bool]]) -> dict[str, bool]:
    """The tickets that a commit fixes (True) or unfixes. A revert may itself fix another."""
    effect = dict.fromkeys(_tickets_in(message), True)
    subject = message.partition("\n")[0]
    if opening := _REVERT_SUBJECT.match(subject):
        undone = subject[opening.end() :]
        undone = undone.rpartition('"')[0] or undone
        # A revert of a revert puts the fix back.
        effect |= dict.fromkeys(_tickets_in(undone), opening[0].lower().count("revert") % 2 == 0)
    for commit in _REVERTS.findall(message):
        effect |= {ticket: not is_fixed for ticket, is_fixed in earlier.get(commit, {}).items()}
    return effect


def _tickets_in(message: str) -> set[str]:
    numbers = (
        " ".join(_CLOSES.findall(message)) if "#" in message or "gh-" in message.lower() else ""
    )
    if leading := _LEADING.match(message):
        numbers += f" {leading[1]}"
    keys = {key for key in _KEY.findall(message) if not key.startswith("GH-")}
    return keys | set(re.findall(r"\d+", numbers))


def _net(fixes: list[int], reverts: list[int], tips: int) -> int:
    held = reduce(or_, fixes, 0)
    for position in range(tips if reverts else 0):
        bit = 1 << position
        if sum(bool(each & bit) for each in fixes) <= sum(bool(each & bit) for each in reverts):
            held &= ~bit
    return held
