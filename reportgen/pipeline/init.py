"""`reportgen init`: a first manifest for a clone, an export, a lock file or a tracker."""

from pathlib import Path

from reportgen.dependencies import draft_manifest as dependencies
from reportgen.dependencies.listing import list_dependencies
from reportgen.dependencies.locks.read import is_lock_file
from reportgen.errors import InputError
from reportgen.manifest import draft_clone
from reportgen.manifest.discover import find_projects, is_clone
from reportgen.manifest.load import load_project


def is_url(source: str) -> bool:
    """Whether the argument of `init` names a tracker rather than a file."""
    return "://" in source


def what_fetch_sends(manifest: Path, source: str) -> list[str]:
    """For a lock file's manifest, which names will go to which service."""
    if is_url(source) or not is_lock_file(Path(source)):
        return []
    return dependencies.what_is_sent(list_dependencies(load_project(find_projects([manifest])[0])))


def write_manifest(source: str, out: Path | None, tracker: str | None) -> Path:
    """Write a first manifest and return its path. Never overwrites one."""
    data = Path(source)
    # A manifest for a clone goes where the command is run: nothing is written into another's.
    clone = not is_url(source) and is_clone(data)
    if data.name in ("", "..") and data.is_dir():
        data = data.resolve()
    folder = Path() if is_url(source) or clone else data.parent
    target = out or folder
    if target.is_dir() or target.suffix != ".toml":
        target /= "manifest.toml"
    if target.exists():
        raise InputError(target, "it exists already", "Edit it, or name another with --out.")
    if is_url(source):
        from reportgen.remote.trackers import draft_manifest as trackers

        text = trackers.draft_manifest(source, tracker)
    elif clone:
        text = draft_clone.draft_manifest(data, target.parent)
    elif is_lock_file(Path(source)):
        text = dependencies.draft_manifest(Path(source), target.parent)
    else:
        from reportgen.sources import draft_manifest as sources

        text = sources.draft_manifest(data, target.parent)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        cause = f"it cannot be written ({error.strerror})"
        raise InputError(target, cause, "Name another place with --out.") from error
    return target
