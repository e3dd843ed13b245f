"""`reportgen init`: a first manifest for an export or a tracker."""

from pathlib import Path

from reportgen.errors import InputError


def is_url(source: str) -> bool:
    """Whether the argument of `init` names a tracker rather than a file."""
    return "://" in source


def write_manifest(source: str, out: Path | None, tracker: str | None) -> Path:
    """Write a first manifest and return its path. Never overwrites one."""
    data = Path(source)
    if data.name in ("", "..") and data.is_dir():
        data = data.resolve()
    folder = Path() if is_url(source) else data.parent
    target = out or folder
    if target.is_dir() or target.suffix != ".toml":
        target /= "manifest.toml"
    if target.exists():
        raise InputError(target, "it exists already", "Edit it, or name another with --out.")
    if is_url(source):
        from reportgen.trackers import draft_manifest as trackers

        text = trackers.draft_manifest(source, tracker)[1]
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
