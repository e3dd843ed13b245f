"""`reportgen fetch` for one manifest: its tracker, its package, or a whole lock file."""

import os
from collections.abc import Callable, Mapping

from reportgen.dependencies.listing import list_dependencies
from reportgen.errors import InputError
from reportgen.manifest.schema import Project
from reportgen.remote.packages.fetch import Fetcher
from reportgen.remote.trackers.fetch import fetch_project


def has_remote_data(project: Project) -> bool:
    """Whether there is anything to fetch."""
    manifest = project.manifest
    return bool(manifest.tracker or manifest.package or manifest.dependencies)


def fetch_all(
    project: Project,
    full: bool,
    progress: Callable[[str], None],
    environ: Mapping[str, str] = os.environ,
) -> tuple[str, list[InputError]]:
    """A summary of what was fetched, and what failed. One failure stops nothing else."""
    fetcher, manifest = Fetcher(full, progress, environ), project.manifest
    steps: list[Callable[[], str]] = []
    if manifest.tracker:
        steps.append(
            lambda: fetch_project(project, full=full, progress=progress, environ=environ).summary
        )
    if manifest.package:
        steps.append(lambda: fetcher.fetch_package(project))
    if manifest.dependencies:
        steps.append(lambda: fetcher.fetch_listing(list_dependencies(project)))
    summaries = []
    for step in steps:
        try:
            summaries.append(step())
        except InputError as error:
            fetcher.errors.append(error)
    return "; ".join(summaries), fetcher.errors
