"""The build cache: finished outputs, one zip file per key.

A key hashes everything that an output depends on, and nothing else. An entry is whole or absent,
and is never run.
"""

import contextlib
import hashlib
import os
import re
import sys
import time
import uuid
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.metadata import distribution
from pathlib import Path
from typing import TYPE_CHECKING

from platformdirs import user_cache_path

from reportgen.errors import InputError
from reportgen.manifest.schema import Project
from reportgen.pipeline.options import Options, current_day
from reportgen.results.portfolio import Portfolio

if TYPE_CHECKING:
    from reportgen.dependencies.listing import Dependency

_OWN_FILE = re.compile(r"[0-9a-f]{64}\.(zip|[0-9a-f]{32}\.part)")
_KEPT_SECONDS = 30 * 86400
_PACKAGE = Path(__file__).parent.parent
_LIBRARIES = (
    *("numpy", "scipy", "pandas", "pydantic", "packaging", "tzdata"),
    *("babel", "charset-normalizer", "python-calamine", "packageurl-python", "univers", "cvss"),
    *("jinja2", "altair", "vl-convert-python", "weasyprint", "pydyf", "fonttools"),
)


def default_folder() -> Path:
    """The user's cache folder for reportgen, by the system's convention."""
    return user_cache_path("reportgen", appauthor=False, opinion=False)


@dataclass(frozen=True)
class Cache:
    """A folder of finished outputs, by key."""

    folder: Path
    overflow: Path | None = None  # takes what `folder` cannot, as when its disk is full

    def get(self, key: str) -> dict[str, bytes] | None:
        """An entry's files; None if it is missing, damaged, or stored under the wrong name."""
        # The overflow comes first: an entry there replaces one that could not be overwritten.
        if self.overflow and (spilled := Cache(self.overflow).get(key)) is not None:
            return spilled
        path = self.folder / f"{key}.zip"
        try:
            with zipfile.ZipFile(path) as entry:
                files = {name: entry.read(name) for name in entry.namelist()}
                if entry.comment != _checksum(key, files):
                    return None
        except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error):
            return None
        with contextlib.suppress(OSError):  # a read-only cache still serves
            path.touch()
        return files

    def put(self, key: str, files: Mapping[str, bytes]) -> None:
        part = self.folder / f"{key}.{uuid.uuid4().hex}.part"
        try:
            with zipfile.ZipFile(part, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as entry:
                for name, content in files.items():
                    entry.writestr(name, content)
                entry.comment = _checksum(key, files)
            part.replace(self.folder / f"{key}.zip")
        except OSError as error:
            if self.overflow is None:
                cause = f"a build's results cannot be stored there ({error.strerror})"
                raise InputError(self.folder, cause, "Free space on its disk.") from None
            part.unlink(missing_ok=True)  # the two may share a disk
            Cache(self.overflow).put(key, files)
        finally:
            part.unlink(missing_ok=True)

    def prune(self) -> None:
        """Remove the entries that no build has used for 30 days."""
        for path in self.folder.iterdir():
            with contextlib.suppress(OSError):  # another build got there first
                unused = time.time() - path.stat().st_mtime > _KEPT_SECONDS
                if unused and _OWN_FILE.fullmatch(path.name):
                    path.unlink()


def _checksum(key: str, files: Mapping[str, bytes]) -> bytes:
    """The zip comment that ties the list of files to the key. Zip checks their contents."""
    return f"{key} {zlib.crc32(ascii(list(files)).encode())}".encode()


class Keys:
    """The cache keys of one build."""

    def __init__(self, options: Options) -> None:
        self._options = options

    @cached_property
    def _shared(self) -> str:
        style = self._options.style
        formats = sorted(self._options.formats)
        return _hash(
            sys.version_info[:2],
            [_version(library) for library in _LIBRARIES],
            *_contents(_PACKAGE),
            *(part for folder in style.folders for part in _contents(folder)),
            style.logo and style.logo.read_bytes(),
            (style.title, style.accent, style.paper, style.pdf, style.logo_asset, formats),
        )

    def of_project(self, project: Project) -> str:
        asked = self._dates(project), self._options.release, self._options.tag
        named = project.slug, project.origin.name, project.manifest.show_titles
        return _hash(self._shared, named, project.digest(), asked)

    def of_dependency(self, dependency: "Dependency") -> str:
        project = dependency.project
        # With no tickets there is no report, and the record is all that is read.
        digest = project.record_digest() if dependency.no_report else project.digest()
        facts = replace(dependency, project=replace(project, origin=Path(project.origin.name)))
        return _hash(self._shared, facts, digest, self._dates(project))

    def of_portfolio(self, portfolio: Portfolio) -> str:
        return _hash(self._shared, portfolio.model_dump_json())

    def _dates(self, project: Project) -> tuple[object, ...]:
        """The clock counts only for the gates that read it, so that other entries last."""
        today, gates = self._options.today, project.manifest.gates
        is_gated = gates.max_data_age_days is not None or gates.accepted_advisories
        return self._options.as_of, self._options.since, current_day(today) if is_gated else today


def _version(library: str) -> str:
    """A library's version, from the header alone: parsing all of its metadata slows a rebuild."""
    installed = distribution(library)
    stated = re.search(r"^Version: (.+)", installed.read_text("METADATA") or "", re.MULTILINE)
    return stated[1] if stated else installed.version


def _contents(folder: str | Path) -> Iterator[object]:
    """The names and bytes of all that a folder holds. A `Path` for each would slow a rebuild."""
    with os.scandir(folder) as found:
        entries = sorted(found, key=lambda entry: entry.name)
    for entry in entries:
        if entry.is_file():
            with open(entry, "rb", buffering=0) as file:  # noqa: PTH123
                yield from (entry.name, file.read())
        elif entry.is_dir(follow_symlinks=False) and entry.name != "__pycache__":
            yield from ([entry.name], *_contents(entry.path), [])


def _hash(*parts: object) -> str:
    whole = hashlib.sha256()
    for part in parts:
        whole.update(
            hashlib.sha256(part if isinstance(part, bytes) else ascii(part).encode()).digest()
        )
    return whole.hexdigest()
