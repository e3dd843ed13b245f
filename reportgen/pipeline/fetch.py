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
    summaries = []
    if manifest.tracker:
        with fetcher.collecting_errors():
            outcome = fetch_project(project, full=full, progress=progress, environ=environ)
            summaries.append(outcome.summary)
    if manifest.package:
        with fetcher.collecting_errors():
            summaries.append(fetcher.fetch_package(project))
    if manifest.dependencies:
        with fetcher.collecting_errors():
            summaries.append(fetcher.fetch_listing(list_dependencies(project)))
    return "; ".join(summaries), fetcher.errors
