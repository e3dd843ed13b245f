"""A project's own releases and commits, with other families of tags and versions set aside."""

import difflib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from reportgen import git
from reportgen.errors import InputError, Notice
from reportgen.manifest.schema import Project
from reportgen.releases.catalogue import Release
from reportgen.releases.families import Families, choose_families, family_of, with_fix_versions
from reportgen.releases.scheme import Naming
from reportgen.releases.versions import is_prerelease_name, is_version_name
from reportgen.sources.commits import Log
from reportgen.sources.git.tags import once_each, tagged_releases
from reportgen.wording import one_line, plural, quoted, some


@dataclass(frozen=True)
class OwnReleases:
    """What the release list and the clone say of the product that the report is about."""

    releases: Sequence[Release] = ()
    naming: Naming = field(default_factory=Naming)
    log: Log | None = None
    notices: Sequence[Notice] = ()


def own_releases(
    project: Project,
    listed: Sequence[Release],
    fix_versions: Mapping[str, int],
    reviewed: str | None,
) -> OwnReleases:
    """`listed` or else the tags, in the family of the release `reviewed` if that is a sister's.

    `fix_versions` counts the tickets that name each.
    """
    manifest, settings = project.manifest, project.manifest.releases
    reviewed = reviewed or manifest.review.version
    asked = [one_line(name) for name in (reviewed, manifest.upgrade.installed) if name]
    repository = project.locate(settings.git) if settings.git else None
    state = git.state(repository) if repository else None
    tagged, notices = tagged_releases(state.tags, settings.tags) if state else ({}, [])
    if settings.tags:
        listed = [each for each in listed if fnmatchcase(each.name, settings.tags)] or listed
    called = [project.name, *([state.remote.rpartition("/")[2]] if state and state.remote else ())]

    def families_of(releases: Sequence[Release]) -> Families:
        return choose_families({each.name: each.date for each in releases}, asked, called)

    of_list, of_tags = families_of(listed), families_of(list(tagged))
    set_aside = {
        "listed release": [each.name for each in listed if not of_list.keeps(each.name)],
        "git tag": [each.name for each in tagged if not of_tags.keeps(each.name)],
    }
    tagged, about_dates = once_each({r: tag for r, tag in tagged.items() if of_tags.keeps(r.name)})
    listed = [each for each in listed if of_list.keeps(each.name)]
    releases = listed or ([] if settings.every else list(tagged))
    own = of_list.own | of_tags.own
    families = Families(own, (of_list.others | of_tags.others) - own)
    families = with_fix_versions(families, fix_versions, [each.name for each in releases], asked)
    releases = [each for each in releases if families.keeps(each.name)]
    others = [name for name in fix_versions if is_version_name(name) and not families.keeps(name)]
    set_aside["fix version"] = others
    names = [each.name for each in reversed(releases) if family_of(each.name) is not None]
    example = min(names, key=is_prerelease_name, default=None)
    notices = _set_aside(set_aside, example, notices) + ([] if listed else about_dates)
    log = None
    if repository and state:
        from reportgen.sources.git.log import read_log  # slow to load, and only for a clone

        log = read_log(repository, state, list(tagged.values()), _branch(project, state))
        notices = [*_about_clone(state, bool(tagged)), *notices]
    milestone = _milestone(project, fix_versions, manifest.review.version or reviewed)
    return OwnReleases(releases, Naming(families, milestone), log, notices)


def _set_aside(names: dict[str, list[str]], own: str | None, unused: list[Notice]) -> list[Notice]:
    """One warning for tags and releases, and one for fix versions, naming each family."""
    notices = []
    for kind, found in names.items():
        if not found:
            continue
        counts = Counter(map(family_of, found))
        examples = {family_of(name): name for name in found}
        listing = some(
            (f"{n:,} like {quoted(examples[each])}" for each, n in counts.most_common()), 6
        )
        kept = f" The report is about releases like {quoted(own)}." if own else ""
        remedy = "name one of its versions with --release"
        if kind != "fix version":
            remedy = f"set [releases] tags, or {remedy}"
        message = (
            f"{plural(len(found), kind)} seemed to be another product's, or no release at all, and "
            f"went unused: {listing}.{kept} To report on another family, {remedy}."
        )
        notices.append(
            Notice("other-products" if kind == "fix version" else "unused-tags", message)
        )
    return notices + unused


def _about_clone(state: git.State, has_tags: bool) -> list[Notice]:
    notices = []
    if state.shallow:
        message = (
            "The git repository is a shallow clone, so its commits are not used, and it may lack "
            "tags. Run git fetch --unshallow --tags, or give actions/checkout fetch-depth: 0."
        )
        notices.append(Notice("shallow-clone", message))
    elif not has_tags:
        message = (
            "The git repository has no tag that names a version, so no commit can be placed in a "
            "release. Run git fetch --tags, or check [releases] tags."
        )
        notices.append(Notice("no-tags", message))
    if state.broken:
        message = (
            "These git refs are broken or point at a missing object, and went unused: "
            f"{some(map(quoted, state.broken), 5)}. Delete each one's file under .git, or its line "
            "in packed-refs, and run git fetch --tags; or clone again."
        )
        notices.append(Notice("broken-refs", message))
    return notices


def _branch(project: Project, state: git.State) -> str | None:
    """The manifest's main line, by the name that the clone has for it."""
    if (branch := project.manifest.commits.branch) is None:
        return None
    names = dict.fromkeys(each.name for each in state.branches)
    for name in (branch, branch.removeprefix("origin/")):
        if name in names:
            return name
    near = difflib.get_close_matches(branch, names, n=3, cutoff=0)
    remedy = f"The nearest: {some(map(quoted, near))}." if near else "Fetch it."
    cause = f"the clone has no branch {quoted(branch)}"
    raise InputError(f"{project.origin}, key commits.branch", cause, remedy)


def _milestone(
    project: Project, fix_versions: Mapping[str, int], version: str | None
) -> dict[str, str]:
    """The manifest's milestone as another name for `version`. A typo would empty the review."""
    if (milestone := project.manifest.review.milestone) is None:
        return {}
    milestone = one_line(milestone)
    if milestone.casefold() not in map(str.casefold, fix_versions):
        near = difflib.get_close_matches(milestone, fix_versions, n=3, cutoff=0)
        remedy = (
            f"The nearest: {some(map(quoted, near))}." if near else "Export the milestones too."
        )
        cause = f"no ticket has the milestone {quoted(milestone)}"
        raise InputError(f"{project.origin}, key review.milestone", cause, remedy)
    return {milestone.casefold(): one_line(version)} if version else {}
