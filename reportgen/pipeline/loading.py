"""What a build or a check works on: each project, and each entry of each lock file."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from reportgen.errors import InputError
from reportgen.manifest.discover import Found, is_manifest
from reportgen.manifest.load import load_project
from reportgen.manifest.schema import Project
from reportgen.manifest.text import read_manifest_text
from reportgen.results.dependencies import DependencyRow
from reportgen.results.gates import GateResult
from reportgen.wording import quoted, some

if TYPE_CHECKING:
    from reportgen.dependencies.listing import Dependency


@dataclass
class LoadedProjects:
    """The projects by slug, with each lock file expanded into its packages."""

    found: list[Found] = field(default_factory=list)  # all that have a slug, and may fail
    projects: dict[str, Project] = field(default_factory=dict)
    packages: dict[str, "Dependency"] = field(default_factory=dict)  # some of `projects`
    not_looked_up: list[DependencyRow] = field(default_factory=list)
    failed: dict[str, str] = field(default_factory=dict)
    failed_lists: list[str] = field(default_factory=list)  # those of `failed` that name a lock file

    def warn_of_unreviewed(self, release: str | None, warn: Callable[[str], None]) -> None:
        """Warn if a release is named, and the only projects are a lock file's packages."""
        if release and self.packages and self.projects.keys() <= self.packages.keys():
            warn(f"Warning: {quoted(release)} is not reviewed, as a lock file has no releases.")

    def shard(self, part: slice) -> "LoadedProjects":
        """One shard's part, in order of slug."""
        slugs = set(sorted([*self.projects, *self.failed])[part])
        return LoadedProjects(
            self.found,
            {slug: each for slug, each in self.projects.items() if slug in slugs},
            self.packages,
            failed={slug: each for slug, each in self.failed.items() if slug in slugs},
        )


def load_projects(
    found: Sequence[Found], warn: Callable[[str], None], show_titles: bool = False
) -> LoadedProjects:
    """Load every manifest. A bad one is listed in `failed`."""
    loaded, owners = LoadedProjects(list(found)), []
    for each in found:
        try:
            if each.origin.name != "manifest.toml":
                _refuse_lock_file(each)
            project = load_project(each, show_titles=show_titles)
        except InputError as error:
            loaded.failed[each.slug] = str(error)
            if _names_a_lock_file(each):
                loaded.failed_lists.append(each.slug)
            continue
        if project.manifest.dependencies:
            owners.append(project)
        else:
            loaded.projects[each.slug] = project
    several = len(owners) + len(loaded.failed_lists) > 1
    for owner in owners:
        try:
            _add_packages(loaded, owner, f"{owner.slug}-" if several else "", warn)
        except InputError as error:
            loaded.failed[owner.slug] = str(error)
            loaded.failed_lists.append(owner.slug)
    return loaded


def unassessed_row(
    dependency: "Dependency", failure: str | None = None, none_checked: bool = False
) -> DependencyRow:
    """The row of an entry that is not looked up, or whose assessment ended in `failure`.

    With `none_checked`, no other entry of its file is looked up either, so no gate may pass.
    """
    entry, manifest = dependency.entry, dependency.project.manifest
    why, gates = failure or f"{entry.skipped}.", []
    if none_checked or entry.skipped is None or entry.skipped.is_unchecked:
        reason = f"No package in the file is looked up. {why}" if none_checked else why
        for key in manifest.gates.in_force:
            limit, text = None, f"Not known. {reason}"
            if key == "max_vulnerabilities":
                limit = manifest.gates.max_vulnerabilities
                text = f"Known vulnerabilities: not known (limit {limit:,}). {reason}"
            elif entry.skipped and not none_checked:
                continue
            gates.append(GateResult(key=key, outcome="unknown", value=None, limit=limit, text=text))
    return DependencyRow(
        name=entry.name,
        ecosystem=entry.ecosystem,
        installed=entry.version,
        manifest=dependency.listed_in,
        simulated=manifest.simulated,
        direct=entry.direct,
        via=list(entry.via),
        urgency="unknown" if failure else "not-looked-up",
        not_looked_up=None if failure else why,
        doubt=failure,
        gates=gates,
    )


def _refuse_lock_file(found: Found) -> None:
    from reportgen.dependencies.locks.read import is_lock_file

    if is_lock_file(found.origin):
        remedy = f"Write a manifest for it with: reportgen init {found.origin}"
        raise InputError(found.origin, "it lists dependencies, not faults", remedy)


def _names_a_lock_file(found: Found) -> bool:
    """By pattern, since the manifest does not load."""
    try:
        text = read_manifest_text(found.origin) if is_manifest(found.origin) else ""
    except InputError:
        return False
    return re.search(r"(?im)^[ \t\[]*dependencies\b", text) is not None


def _add_packages(
    loaded: LoadedProjects, owner: Project, prefix: str, warn: Callable[[str], None]
) -> None:
    from reportgen.dependencies.listing import list_dependencies, with_tickets

    listing = list_dependencies(owner, prefix)
    if listing.unused_settings:
        names = some(map(quoted, listing.unused_settings))
        warn(f"Warning: {owner.origin} has settings for packages that it does not list: {names}.")
    taken = {each.slug.casefold() for each in loaded.found}
    for each in listing.looked_up:
        if each.project.slug.casefold() in taken:
            cause = f'{each.entry.name} and another project would both be "{each.project.slug}"'
            raise InputError(owner.origin, cause, "Rename the other project's folder.")
    none_checked = not listing.looked_up
    for each in with_tickets(listing):
        if each.entry.skipped:
            loaded.not_looked_up.append(unassessed_row(each, none_checked=none_checked))
        else:
            slug = each.project.slug
            loaded.found.append(Found(slug, owner.origin))
            loaded.projects[slug], loaded.packages[slug] = each.project, each
