"""Why a project failed, in words for the terminal and for the published index."""

import os
import traceback
from concurrent.futures import BrokenExecutor

from reportgen.errors import InputError
from reportgen.manifest.discover import Found


def describe(slug: str, error: BaseException | None) -> str:
    """Why a project failed, in one line with a remedy."""
    if isinstance(error, InputError):
        return str(error)
    if error is None:
        return f"{slug}: its results vanished from the cache. Build again."
    if isinstance(error, BrokenExecutor | MemoryError):
        return f"{slug}: its worker died, perhaps for lack of memory. Try again with fewer --jobs."
    if isinstance(error, OSError):
        return f"{slug}: {error.strerror or error}. Check the disk and its permissions."
    if os.environ.get("REPORTGEN_DEBUG"):
        traceback.print_exception(error)
    summary = str(error).partition("\n")[0][:200]
    return (
        f"{slug}: reportgen has a bug ({type(error).__name__}: {summary}). "
        "Please report it, with the traceback that REPORTGEN_DEBUG=1 prints."
    )


def for_publishing(message: str, project: Found) -> str:
    """`message` without the folders above the project, which belong to the build machine."""
    for folder in (project.origin.parent.resolve(), project.origin.parent):
        if folder.name:
            message = message.replace(f"{folder}{os.sep}", "")
    return message
