"""Puts a finished site in place. It replaces and removes only files that an earlier build wrote.

Files are first staged, which is the slow part, and then renamed into place with interrupts held
back. A ledger in the site lists what was written.
"""

import contextlib
import hashlib
import json
import shutil
import signal
import tempfile
import threading
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path, PurePosixPath

from filelock import FileLock

from reportgen.errors import InputError

LEDGER = ".reportgen-files.json"
STAGING = ".reportgen-staging"

Ledger = dict[str, str]  # path in the site -> SHA-256 of what was written there


def publish(files: Iterable[tuple[str, bytes]], out: Path, spared: Collection[str]) -> None:
    """Write `files` into the site at `out`.

    `spared` are the folders of projects that failed, whose last good pages stay.
    """
    lock_name = f"reportgen-{_digest(bytes(out.resolve()))[:24]}.lock"
    try:
        out.mkdir(parents=True, exist_ok=True)
        with FileLock(Path(tempfile.gettempdir()) / lock_name, mode=0o666):
            try:
                _publish(files, out, spared)
            finally:
                shutil.rmtree(out / STAGING, ignore_errors=True)
    except OSError as error:
        cause = f"the site cannot be written ({error.strerror})"
        raise InputError(error.filename or out, cause, "Choose another --out folder.") from error


def _publish(files: Iterable[tuple[str, bytes]], out: Path, spared: Collection[str]) -> None:
    before, staging = _read_ledger(out), out / STAGING
    staging.mkdir(exist_ok=True)
    after = {name: digest for name, digest in before.items() if name.split("/")[0] in spared}
    moves: list[tuple[Path, Path]] = []

    def stage(name: str, content: bytes) -> None:
        moves.append((staging / str(len(moves)), out / name))
        moves[-1][0].write_bytes(content)

    for name, content in files:
        target = _inside(out, name)
        after[name] = _digest(content)
        if target.is_file() and target.read_bytes() == content:
            continue
        if target.is_dir() or (target.exists() and name not in before):
            cause = "it is in the way, and no earlier build wrote it"
            raise InputError(target, cause, "Move it, or choose another --out folder.")
        stage(name, content)
    stage(LEDGER, json.dumps({"format": 1, "files": after}, indent=0, sort_keys=True).encode())
    # The ledger goes first, so that even a killed build leaves no file that it does not list.
    with _interrupts_held():
        _swap([moves[-1], *moves[:-1]])
        for name in before.keys() - after.keys():
            _remove_if_unchanged(out, name, before[name])


def _swap(moves: list[tuple[Path, Path]]) -> None:
    """Rename every staged file into place, or none."""
    done = []
    try:
        for staged, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            backup = staged.with_suffix(".old") if target.exists() else None
            if backup:
                shutil.copy2(target, backup)
            staged.replace(target)
            done.append((backup, target))
    except OSError:
        for backup, target in done:
            if backup:
                backup.replace(target)
            else:
                target.unlink()
        raise


def _remove_if_unchanged(out: Path, name: str, digest: str) -> None:
    with contextlib.suppress(OSError, InputError):  # already gone, or its folder is still in use
        path = _inside(out, name)
        if _digest(path.read_bytes()) == digest:
            path.unlink()
            if path.parent != out:
                path.parent.rmdir()


def _inside(out: Path, name: str) -> Path:
    path = out / name
    if ".." in PurePosixPath(name).parts or not path.resolve().is_relative_to(out.resolve()):
        raise InputError(path, "it leads outside the site", "Remove the link, or change --out.")
    return path


def _read_ledger(out: Path) -> Ledger:
    try:
        return dict(json.loads((out / LEDGER).read_bytes())["files"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return {}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():  # which gets no signals
        yield
        return
    held: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: held.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for arrived in held:
            signal.raise_signal(arrived)
