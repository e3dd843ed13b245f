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

from own_repository import advised
from runner import (
    given,
    is_on,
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
from reportgen.snapshot import read_snapshot
from reportgen.trackers.fetch import fetch_project
from reportgen.trackers.journal import Journal
from reportgen.trackers.storage import snapshot_path


def update() -> int:
    projects = tracked_projects(project_paths())
    # All before any fetch, so that `keep` finds them all even if the job is cancelled.
    for project in projects:
        with suppress(InputError):  # fetching reports the same error
            restore(project)
    # A pair of its own, so that a GITHUB_HOST set for another server cannot draw this token.
    environ = os.environ | {"GITHUB_TOKEN_INPUT": given("token"), "GITHUB_HOST_INPUT": own_api()}
    errors = []
    with plain_log():
        for project in projects if is_on("fetch") else ():
            log = partial(print, f"{project.slug}:", flush=True)
            try:
                outcome = fetch_project(project, full=is_on("full"), progress=log, environ=environ)
                log(advised(outcome.summary))
            except InputError as error:
                errors.append((f"{project.slug} was not fetched", advised(str(error))))
    report_errors(errors)
    set_output("failed", bool(errors))
    return 0


def keep() -> int:
    folder = Path(os.environ["SNAPSHOTS"])
    for project in tracked_projects(project_paths()):
        with suppress(InputError):  # fetching has reported it
            path, kept = snapshot_path(project), kept_copy(project)
            Journal(kept).discard()
            copy(Journal(path).path, Journal(kept).path)
            copy_if_newer(path, kept)
    set_output("kept", any(folder.iterdir()))
    return 0


def tracked_projects(paths: list[Path]) -> list[Project]:
    projects = []
    for found in find_projects(paths):
        with suppress(InputError):  # the build reports a bad manifest
            projects.append(load_project(found, require_data=False))
    return [project for project in projects if project.manifest.tracker]


def restore(project: Project) -> None:
    path, kept = snapshot_path(project), kept_copy(project)
    copy_if_newer(kept, path)  # one that is committed may be the newer
    copy(Journal(kept).path, Journal(path).path)


def kept_copy(project: Project) -> Path:
    """Named after the tracker too, so that a manifest pointed elsewhere starts afresh."""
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
