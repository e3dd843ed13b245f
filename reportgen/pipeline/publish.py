"""Puts a finished site in place. It replaces and removes only files that an earlier build wrote.

Files are first staged, which is the slow part, and then renamed into place with interrupts held
back. The site's file list records what was written. During the renames it also has the previous
site's files, so that if the process is killed the next build can finish the job.
"""

import contextlib
import hashlib
import json
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path, PurePosixPath

from filelock import FileLock

from reportgen.errors import InputError

FILE_LIST = ".reportgen-files.json"
STAGING = ".reportgen-staging"

Digests = dict[str, str]  # path in the site -> SHA-256 of what was written there


def publish(files: Iterable[tuple[str, bytes]], out: Path, kept: Collection[str]) -> None:
    """Write `files` into the site at `out`.

    `kept` are the folders of projects that failed, whose last good pages stay.
    """
    lock_name = f"reportgen-{_digest(bytes(out.resolve()))[:24]}.lock"
    try:
        out.mkdir(parents=True, exist_ok=True)
        with FileLock(Path(tempfile.gettempdir()) / lock_name, mode=0o666):
            _recover(out)
            try:
                _publish(files, out, kept)
            finally:
                shutil.rmtree(out / STAGING, ignore_errors=True)
    except OSError as error:
        cause = f"the site cannot be written ({error.strerror})"
        raise InputError(error.filename or out, cause, "Choose another --out folder.") from error


def written_files(out: Path) -> list[str]:
    """The names of the files in `out` that are as a build wrote them."""
    return [
        name for name, digest in _read_file_list(out)[0].items() if _digest_of(out, name) == digest
    ]


def _publish(files: Iterable[tuple[str, bytes]], out: Path, kept: Collection[str]) -> None:
    before = _read_file_list(out)[0]
    after = {name: digest for name, digest in before.items() if name.split("/")[0] in kept}
    changed = []
    for name, content in files:
        target = _inside(out, name)
        after[name] = _digest(content)
        if target.is_file() and target.read_bytes() == content:
            continue
        if target.is_dir() or (target.exists() and name not in before):
            cause = "it is in the way, and no earlier build wrote it"
            raise InputError(target, cause, "Move it, or choose another --out folder.")
        _staged(out, name).write_bytes(content)
        changed.append(name)
    _stage_file_list(out, files=after, previous=before)
    # The file list goes first, so that even a killed build leaves no file unlisted.
    with _interrupts_held():
        _swap(out, [FILE_LIST, *changed])
        _remove_stale(out, before, after)


def _recover(out: Path) -> None:
    """Finish the renames of a build that was killed, and leave an empty staging folder."""
    after, before = _read_file_list(out)
    (out / STAGING).mkdir(exist_ok=True)
    if before is not None:
        for name, digest in list(after.items()):
            found = _digest_of(out, name)
            if found not in (None, digest) and name not in before:
                del after[name]  # someone has put their own file there since
            elif _staged(out, name).is_file():
                _move_in(out, name)
            elif found and found == before.get(name):
                after[name] = found  # its staged replacement is lost
        _remove_stale(out, before, after)
    shutil.rmtree(out / STAGING)
    (out / STAGING).mkdir()


def _swap(out: Path, names: list[str]) -> None:
    """Rename every staged file into place, or none."""
    done = []
    try:
        for name in names:
            target = out / name
            backup = _staged(out, name).with_suffix(".old") if target.exists() else None
            if backup:
                shutil.copy2(target, backup)
            _move_in(out, name)
            done.append((backup, target))
    except OSError:
        for backup, target in reversed(done):  # the file list last
            if backup:
                backup.replace(target)
            else:
                target.unlink()
        raise


def _remove_stale(out: Path, before: Digests, after: Digests) -> None:
    """Remove the files that are no longer wanted, and only then forget them."""
    for name in sorted(before.keys() - after.keys()):
        with contextlib.suppress(OSError, InputError):  # a folder is still in use
            path = _inside(out, name)
            if _digest_of(out, name) == before[name]:
                path.unlink()
            for folder in PurePosixPath(name).parents[:-1]:
                with contextlib.suppress(FileNotFoundError):
                    (out / folder).rmdir()
    _stage_file_list(out, files=after)
    _move_in(out, FILE_LIST)


def _staged(out: Path, name: str) -> Path:
    return out / STAGING / _digest(os.fsencode(name))


def _move_in(out: Path, name: str) -> None:
    target = out / name if name == FILE_LIST else _inside(out, name)
    target.parent.mkdir(parents=True, exist_ok=True)
    _staged(out, name).replace(target)


def _inside(out: Path, name: str) -> Path:
    path = out / name
    plain = not PurePosixPath(name).is_absolute() and ".." not in PurePosixPath(name).parts
    if not plain or not path.resolve().is_relative_to(out.resolve()):
        raise InputError(path, "it leads outside the site", "Remove the link, or change --out.")
    return path


def _stage_file_list(out: Path, **lists: Digests) -> None:
    content = json.dumps({"format": 1, **lists}, indent=0, sort_keys=True)
    _staged(out, FILE_LIST).write_bytes(content.encode())


def _read_file_list(out: Path) -> tuple[Digests, Digests | None]:
    """The site's files and, if its build did not finish, those of the site before it."""
    try:
        stored = json.loads((out / FILE_LIST).read_bytes())
        return dict(stored["files"]), dict(stored["previous"]) if "previous" in stored else None
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return {}, None


def _digest_of(out: Path, name: str) -> str | None:
    try:
        return _digest(_inside(out, name).read_bytes())
    except (OSError, InputError):
        return None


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
