"""Finding the projects that the command line names."""

import os
import re
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from reportgen.errors import InputError
from reportgen.manifest.text import marked_encoding, normalised, read_manifest_text

MANIFEST_NAME = "manifest.toml"
# Other tools have [dependencies] too, but not with a path to a file.
_OUR_KEYS = (
    r"^[ \t]*\[(?:gates|commits|tracker)\]",
    r"""^[ \t]*\[dependencies\].*\n(?:(?![ \t]*\[).*\n)*?[ \t]*path *= *["']""",
    r"""^[ \t]*\[releases\].*\n(?:(?![ \t]*\[).*\n)*?[ \t]*git *= *["']""",
    r"""^[ \t]*(?:faults\.path|dependencies\.path|releases\.git) *= *["']""",
    r"^[ \t]*(?:faults *= *\{|releases *= *\{.*\bgit *=)",
)


@dataclass(frozen=True)
class Found:
    """A project that has been located but not yet read."""

    slug: str
    origin: Path  # the manifest, or a bare data file or clone
    sheet: str | None = None  # one of the manifest's [faults] sheets


def is_manifest(path: Path) -> bool:
    """Whether the path names a manifest rather than a data file."""
    return path.suffix.lower() == ".toml" and not path.is_dir()


def is_our_manifest(manifest: Path) -> bool:
    """Whether a file is ours, by pattern, so that one with a mistake is found and reported."""
    raw = manifest.read_bytes() if manifest.is_file() else b""
    text = normalised(raw.decode(marked_encoding(raw) or "utf-8", "replace")).lower()
    return "[fault" in text or any(re.search(pattern, text, re.M) for pattern in _OUR_KEYS)


def is_clone(path: Path) -> bool:
    """Whether the path is the top folder of a clone, or a bare repository."""
    if (path / ".git").is_file():  # a worktree or a submodule
        return True
    return any(
        (top / "HEAD").is_file() and (top / "objects").is_dir() for top in (path / ".git", path)
    )


def find_projects(paths: Sequence[Path]) -> list[Found]:
    """The projects at or under `paths`, sorted by slug."""
    by_slug: dict[str, Found] = {}
    seen: set[str] = set()
    for origin in (origin for path in paths for origin in _origins(Path(path))):
        identity = os.path.realpath(origin)
        if identity in seen:
            continue
        seen.add(identity)
        for found in _projects_of(origin):
            other = by_slug.setdefault(found.slug.casefold(), found)
            if other is not found:
                raise InputError(
                    origin,
                    f'this project and {other.origin} would both be published as "{found.slug}"',
                    "Rename one of them.",
                )
    return [by_slug[slug] for slug in sorted(by_slug)]


def _projects_of(origin: Path) -> list[Found]:
    slug, sheets = _slug(origin), _sheets_named(origin) if is_manifest(origin) else []
    by_sheet = [Found(_sheet_slug(slug, name), origin, name) for name in sheets]
    return by_sheet or [Found(slug, origin)]


def _origins(path: Path) -> list[Path]:
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        remedy = "Name a clone, a data file, a manifest or a folder."
        if str(path).startswith(("http:", "https:")):
            remedy = (
                "For a repository, git clone it and name the clone. "
                "For a tracker, run reportgen init URL and then reportgen fetch."
            )
        raise InputError(path, "there is no such file or folder", remedy) from None
    except OSError as error:
        raise InputError(path, f"it cannot be read ({error.strerror})", "Check the path.") from None
    if not path.is_dir():
        return [path]
    manifests = sorted(_manifests_under(path))
    # Other tools name their files manifest.toml too.
    if is_clone(path) and not any(map(is_our_manifest, manifests)):
        top = path.resolve()
        return [top.parent if top.name == ".git" else top]
    if not manifests:
        raise InputError(
            path,
            f"there is no {MANIFEST_NAME} in this folder or under it",
            "Name a data file or the top folder of a clone instead, or write a manifest with: "
            "reportgen init FILE. If the folder holds the pages of one export, give init the "
            "folder.",
        )
    return manifests


def _manifests_under(top: Path) -> Iterator[Path]:
    visited: set[str] = set()
    for folder, subfolders, files in os.walk(top, followlinks=True):
        real = os.path.realpath(folder)
        if real in visited:  # a link that leads back
            subfolders.clear()
            continue
        visited.add(real)
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        yield from (Path(folder, name) for name in files if name.lower() == MANIFEST_NAME)


def _slug(origin: Path) -> str:
    folder = origin.parent.resolve() if origin.parent.name in ("", "..") else origin.parent
    slug = folder.name if is_manifest(origin) else origin.stem
    if origin.is_dir():
        slug = origin.name.removesuffix(".git").lstrip(".")
    elif origin.suffix.lower() in (".gz", ".zip"):
        slug = re.sub(r"(?i)(?<=.)\.(csv|tsv|txt|jsonl?|xml|html|xlsx?)$", "", slug)
    if not slug.strip(". "):
        raise InputError(
            origin,
            "the project has no name to publish it under",
            "Give the data file, or the manifest's folder, a name with letters or digits.",
        )
    return slug


def _sheets_named(manifest: Path) -> list[str]:
    """A manifest's `[faults] sheets`; none if it has mistakes, which loading it will explain."""
    try:
        text = read_manifest_text(manifest)
        sheets = tomllib.loads(text)["faults"]["sheets"] if "sheets" in text else []
    except (InputError, ValueError, RecursionError, KeyError, TypeError):
        return []
    names = sheets if isinstance(sheets, list) else [sheets]
    return list(dict.fromkeys(names)) if all(isinstance(name, str) for name in names) else []


def _sheet_slug(slug: str, sheet: str) -> str:
    """The name under which a sheet's project is published."""
    return slug + "-" + (re.sub(r"\W+", "-", sheet[:100]).strip("-") or "sheet")
