"""The releases that a clone's tags name, with their dates."""

from collections import defaultdict
from collections.abc import Sequence
from fnmatch import fnmatchcase

from reportgen import git
from reportgen.errors import Notice
from reportgen.releases.catalogue import Release
from reportgen.releases.families import family_of
from reportgen.releases.scheme import scheme_of
from reportgen.releases.versions import Version, is_version_name, parse_version, split_name
from reportgen.sources import limits
from reportgen.sources.cells.date_formats import DAY
from reportgen.sources.cells.dates import day_of, seconds_at
from reportgen.wording import one_line, plural, quoted, some

# A vote on a release can put its tag a month behind its commit. Far more means a later import.
_LATE_SECONDS, _LATE_IN_BATCH_SECONDS, _BATCH = 180 * DAY, 60 * DAY, 3
_LOWEST_BUILD_NUMBER = 1000
_FIRST_MOMENT = 366 * DAY


def tagged_releases(
    tags: Sequence[git.Ref], pattern: str | None
) -> tuple[dict[Release, git.Ref], list[Notice]]:
    """A release for each tag that names a version, of whatever family, earliest first."""
    chosen = [tag for tag in tags if pattern is None or fnmatchcase(tag.name, pattern)]
    parsed = {tag: version for tag in chosen if (version := parse_version(tag.name))}
    plain = {tag: version for tag, version in parsed.items() if is_version_name(tag.name)}
    # A label, as in v17.03.0-ce, marks no release, unless every version has one.
    labelled = {
        tag: version
        for tag, version in parsed.items()
        if len(version.numbers) > 2 and is_version_name("".join(split_name(tag.name)[:2]))
    }
    versions = _without_builds(plain or labelled)
    notices = []
    if unused := sorted(tag.name for tag in chosen if tag not in versions):
        message = (
            f"{plural(len(unused), 'git tag')} named no version and went unused: "
            f"{some(map(quoted, unused), 5)}. To choose the tags, set [releases] tags."
        )
        notices.append(Notice("unused-tags", message))
    moments = _moments(_without_floating(versions))
    return {
        Release(one_line(tag.name), None if at is None else day_of(at), moment=at): tag
        for tag, at in sorted(
            moments.items(), key=lambda pair: (pair[1] or 0, -len(versions[pair[0]].numbers))
        )
    }, notices


def once_each(tagged: dict[Release, git.Ref]) -> tuple[dict[Release, git.Ref], list[Notice]]:
    """The earliest tag of each version, and warnings about the dates of those."""
    scheme = scheme_of({each.name: each.date for each in tagged})
    earliest: dict[object, Release] = {}
    for release in sorted(tagged, key=lambda each: each.date is None):
        earliest.setdefault(
            scheme.parse(release.name) if scheme.numbered else release.name, release
        )
    kept = {release: tagged[release] for release in earliest.values()}
    notices = []
    if undated := [quoted(release.name) for release in kept if release.date is None]:
        message = (
            f"These git tags have an impossible date, so they count as undated: {some(undated, 5)}."
            " Tag them again, or give a release list as [releases] path."
        )
        notices.append(Notice("tag-dates", message))
    if late := [
        quoted(each.name) for each, tag in kept.items() if each.moment not in (None, tag.time)
    ]:
        message = (
            "These git tags were made long after their commits, so the commits date the releases: "
            f"{some(late, 5)}."
        )
        notices.append(Notice("late-tags", message))
    return kept, notices


def _without_builds(versions: dict[git.Ref, Version]) -> dict[git.Ref, Version]:
    """Among dotted versions, a high lone number is a build or a date, as in "backup-2019"."""
    if 2 * sum(len(each.numbers) > 1 for each in versions.values()) < len(versions):
        return versions
    return {
        tag: version
        for tag, version in versions.items()
        if len(version.numbers) > 1 or version.major < _LOWEST_BUILD_NUMBER
    }


def _without_floating(versions: dict[git.Ref, Version]) -> list[git.Ref]:
    """Leaves out tags such as v1 and v1.2, which are moved to each new v1.2.x.

    Where series open as v1.2 and never as v1.2.0, that tag is a release, even on v1.2.1's commit.
    """
    spelled_out = {
        family_of(tag.name) for tag, version in versions.items() if version.numbers[2:3] == (0,)
    }
    followed = {
        (tag.commit, family_of(tag.name), version.numbers[:digits]): tag.time
        for tag, version in versions.items()
        for digits in range(1, len(version.significant))
    }

    def floats(tag: git.Ref, numbers: tuple[int, ...]) -> bool:
        family = family_of(tag.name)
        moved = followed.get((tag.commit, family, numbers))
        is_short = len(numbers) == 1 or family in spelled_out
        return moved is not None and is_short and tag.time >= moved - DAY

    return [tag for tag, version in versions.items() if not floats(tag, version.numbers)]


def _moments(tags: list[git.Ref]) -> dict[git.Ref, int | None]:
    """When each was tagged, or committed if the tag came much later; None if that cannot be."""
    delayed = defaultdict(list)
    for tag in tags:
        if tag.time - tag.commit_time > _LATE_IN_BATCH_SECONDS:
            delayed[tag.time // DAY].append(tag)

    def is_possible(moment: int) -> bool:
        return _FIRST_MOMENT <= moment < seconds_at(limits.LAST_DAY)

    def moment_of(tag: git.Ref) -> int | None:
        if not is_possible(tag.time):
            return None
        in_batch = len(delayed[tag.time // DAY]) >= _BATCH
        is_late = in_batch or tag.time - tag.commit_time > _LATE_SECONDS
        return tag.commit_time if is_late and is_possible(tag.commit_time) else tag.time

    return {tag: moment_of(tag) for tag in tags}
