"""Fetching, and carrying snapshots and unfinished downloads from one run to the next.

Snapshots live beside their manifests, anywhere in the workspace; a cache or an artifact needs them
in one folder. `update` copies them out of that folder and fetches, and `keep` copies them back.
"""

import datetime as dt
import hashlib
import os
import shutil
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path

from own_repository import with_advice
from runner import (
    get_flag,
    get_input,
    own_api,
    plain_log,
    project_paths,
    report_errors,
    run_step,
    set_output,
)

from reportgen.errors import InputError
from reportgen.manifest.discover import find_projects
from reportgen.manifest.load import load_project
from reportgen.manifest.schema import Project
from reportgen.pipeline.fetch import fetch_all, has_remote_data
from reportgen.remote.storage import record_path, snapshot_path, store_path
from reportgen.remote.trackers.journal import Journal
from reportgen.snapshot import read_snapshot


def update() -> int:
    projects = tracked_projects(project_paths(), get_flag("show-titles"))
    # All before any fetch, so that `keep` finds them all even if the job is cancelled.
    for project in projects:
        with suppress(InputError):  # fetching reports the same error
            restore(project)
    # A pair of its own, so that a GITHUB_HOST set for another server cannot draw this token.
    environ = os.environ | {
        "GITHUB_TOKEN_INPUT": get_input("token"),
        "GITHUB_HOST_INPUT": own_api(),
    }
    errors = []
    with plain_log():
        for project in projects if get_flag("fetch") else ():
            log = partial(print, f"{project.slug}:", flush=True)
            summary, failures = fetch_all(project, get_flag("full"), log, environ)
            if summary:
                log(with_advice(summary))
            errors += [
                (f"{project.slug} was not fetched", with_advice(str(each))) for each in failures
            ]
    report_errors(errors)
    set_output("failed", bool(errors))
    return 0


def keep() -> int:
    folder = Path(os.environ["SNAPSHOTS"])
    for project in tracked_projects(project_paths()):
        with suppress(InputError):  # fetching has reported it
            if places := package_data(project):
                copy_package_data(*places)
            if project.manifest.tracker:
                path, kept = snapshot_path(project), kept_copy(project)
                Journal(kept).discard()
                copy(Journal(path).path, Journal(kept).path)
                copy_if_newer(path, kept)
    set_output("kept", any(folder.iterdir()))
    return 0


def tracked_projects(paths: list[Path], show_titles: bool = False) -> list[Project]:
    projects = []
    for found in find_projects(paths):
        with suppress(InputError):  # the build reports a bad manifest
            projects.append(load_project(found, require_data=False, show_titles=show_titles))
    return list(filter(has_remote_data, projects))


def restore(project: Project) -> None:
    if places := package_data(project):
        copy_package_data(*reversed(places))
    if project.manifest.tracker:
        path, kept = snapshot_path(project), kept_copy(project)
        copy_if_newer(kept, path)  # one that is committed may be the newer
        copy(Journal(kept).path, Journal(path).path)


def package_data(project: Project) -> tuple[Path, Path] | None:
    """A lock file's store or a package's record, and where its copy is kept."""
    name = hashlib.sha256(project.slug.encode()).hexdigest()[:24]
    if project.manifest.dependencies:
        return store_path(project), Path(os.environ["SNAPSHOTS"], name)
    if project.manifest.package:
        return record_path(project), Path(os.environ["SNAPSHOTS"], f"{name}.json")
    return None


def copy_package_data(source: Path, target: Path) -> None:
    if not source.is_dir():
        copy(source, target)
        return
    for stale in (*target.glob("fetch.partial"), *target.glob("trackers/*.jsonl.partial")):
        stale.unlink()
    for pattern in ("fetch.partial", "packages/*.json", "trackers/*.jsonl", "trackers/*.partial"):
        for file in source.glob(pattern):
            place = target / file.relative_to(source)
            if not any(each.is_symlink() for each in (file, file.parent, place, place.parent)):
                copy(file, place)


def kept_copy(project: Project) -> Path:
    """Where a snapshot is cached: by tracker too, so a manifest pointed elsewhere starts afresh."""
    assert project.manifest.tracker
    identity = f"{project.slug}\n{project.manifest.tracker.url}"
    name = hashlib.sha256(identity.encode()).hexdigest()[:24]
    return Path(os.environ["SNAPSHOTS"], f"{name}.jsonl")


def copy_if_newer(source: Path, target: Path) -> None:
    if (offered := taken(source)) and offered >= (taken(target) or offered):
        copy(source, target)


def taken(snapshot: Path) -> dt.datetime | None:
    try:
        return read_snapshot(snapshot).taken
    except InputError:
        return None


def copy(source: Path, target: Path) -> None:
    if source.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)


if __name__ == "__main__":
    run_step({"update": update, "keep": keep}[sys.argv[1]])
