"""Finished outputs, one zip file per key. An entry is whole or absent, and is never run."""

import contextlib
import re
import time
import uuid
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_cache_path

_OWN_FILE = re.compile(r"[0-9a-f]{64}\.(zip|[0-9a-f]{32}\.part)")
_KEPT_SECONDS = 30 * 86400


def default_folder() -> Path:
    """The user's cache folder for reportgen, by the system's convention."""
    return user_cache_path("reportgen", appauthor=False, opinion=False)


@dataclass(frozen=True)
class Cache:
    """A folder of finished outputs, by key."""

    folder: Path

    def get(self, key: str) -> dict[str, bytes] | None:
        """An entry's files; None if it is missing, damaged, or stored under the wrong name."""
        path = self.folder / f"{key}.zip"
        try:
            with zipfile.ZipFile(path) as entry:
                files = {name: entry.read(name) for name in entry.namelist()}
                if entry.comment != _seal(key, files):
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
                entry.comment = _seal(key, files)
            part.replace(self.folder / f"{key}.zip")
        finally:
            part.unlink(missing_ok=True)

    def prune(self) -> None:
        """Remove the entries that no build has used for 30 days."""
        for path in self.folder.iterdir():
            with contextlib.suppress(OSError):  # another build got there first
                unused = time.time() - path.stat().st_mtime > _KEPT_SECONDS
                if unused and _OWN_FILE.fullmatch(path.name):
                    path.unlink()


def _seal(key: str, files: Mapping[str, bytes]) -> bytes:
    """Zip checks each file's content; this also ties the list of files to the key."""
    return f"{key} {zlib.crc32(ascii(list(files)).encode())}".encode()
