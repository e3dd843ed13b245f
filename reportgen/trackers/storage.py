"""Where a fetch may write, and keeping two fetches from writing there at once."""

import hashlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from reportgen.errors import InputError
from reportgen.manifest.schema import Project
from reportgen.snapshot import check_format, is_snapshot


def snapshot_path(project: Project) -> Path:
    """The manifest's `[faults] path`, once it is known that writing there harms nothing."""
    where = f"{project.origin}, faults.path"
    remedy = 'Name a new file beside the manifest, such as path = "snapshot.jsonl".'
    folder = project.origin.parent.resolve()
    try:
        path = project.locate(project.manifest.faults.path).resolve()  # through any links
        exists = path.exists()
    except (OSError, RuntimeError, ValueError):
        raise InputError(where, "this is not a usable file name", remedy) from None
    if folder not in path.parents:
        raise InputError(where, "fetch writes only inside the manifest's folder", remedy)
    if ".git" in (part.lower() for part in path.relative_to(folder).parts):
        raise InputError(where, "fetch does not write inside .git", remedy)
    if exists:
        if not is_snapshot(path):
            cause = f"{path.name} is not a snapshot, so fetch will not overwrite it"
            raise InputError(where, cause, remedy)
        check_format(path)
    return path


@contextmanager
def sole_writer(path: Path) -> Iterator[None]:
    """Hold the lock on a snapshot, or raise InputError if another fetch has it."""
    # Among the temporary files, so that no lock file is left in the user's repository.
    name = hashlib.sha256(os.fsencode(path)).hexdigest()[:24]
    lock = FileLock(Path(tempfile.gettempdir(), f"reportgen-{name}.lock"), timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(path, "another fetch is writing it", "Wait for that to end.") from None
    try:
        yield
    finally:
        lock.release()
