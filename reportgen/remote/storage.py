"""Where a fetch may write, and keeping two fetches from writing there at once."""

import glob
import hashlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from filelock import FileLock, Timeout

from reportgen.errors import InputError
from reportgen.manifest.schema import Project
from reportgen.snapshot import check_format, is_snapshot


def snapshot_path(project: Project) -> Path:
    """The manifest's `[faults] path`, once it is known that writing there harms nothing."""
    where = f"{project.origin}, faults.path"
    remedy = 'Name a new file beside the manifest, such as path = "snapshot.jsonl".'
    path = writable_path(project, project.manifest.faults.path, where, remedy)
    if path.exists():
        if not is_snapshot(path):
            cause = f"{path.name} is not a snapshot, so fetch will not overwrite it"
            raise InputError(where, cause, remedy)
        check_format(path)
    return path


def store_path(project: Project) -> Path:
    """The manifest's `[dependencies] store`, once it is known to be a place for fetch's files."""
    assert project.manifest.dependencies
    where, remedy = f"{project.origin}, dependencies.store", "Name a folder beside the manifest."
    return writable_path(project, project.manifest.dependencies.store, where, remedy)


def record_path(project: Project) -> Path:
    """The manifest's `[package] path`, once it is known to be a place for fetch's files."""
    assert project.manifest.package
    where, remedy = f"{project.origin}, package.path", "Name a new file beside the manifest."
    return writable_path(project, project.manifest.package.path, where, remedy)


def writable_path(project: Project, name: str, where: str, remedy: str) -> Path:
    """A path in the manifest, which must lead inside its folder and outside .git."""
    folder = project.origin.parent.resolve()
    try:
        path = project.locate(name).resolve()  # through any links
        path.exists()
    except (OSError, RuntimeError, ValueError):
        raise InputError(where, "this is not a usable file name", remedy) from None
    if folder not in path.parents:
        raise InputError(where, "fetch writes only inside the manifest's folder", remedy)
    if ".git" in (part.lower() for part in path.relative_to(folder).parts):
        raise InputError(where, "fetch does not write inside .git", remedy)
    return path


@contextmanager
def sole_writer(path: Path) -> Iterator[None]:
    """Hold the lock on a file or a store, or raise InputError if another fetch has it.

    The drafts that a killed fetch left there are removed.
    """
    # Among the temporary files, so that no lock file is left in the user's repository.
    name = hashlib.sha256(os.fsencode(path)).hexdigest()[:24]
    lock = FileLock(Path(tempfile.gettempdir(), f"reportgen-{name}.lock"), timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(path, "another fetch is writing it", "Wait for that to end.") from None
    try:
        ending = f".{'[0-9a-f]' * 8}.tmp"  # as `write_atomically` names them
        beside = path.parent.glob(f".{glob.escape(path.name)}{ending}")
        inside = (path.glob(f"{folder}/.*{ending}") for folder in ("packages", "trackers"))
        for draft in chain(beside, *inside):
            draft.unlink(missing_ok=True)
        yield
    finally:
        lock.release()
