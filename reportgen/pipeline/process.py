"""One worker process, and how it ends."""

import atexit
import gc
import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ProcessPoolExecutor
from typing import Any, TypeVar

from reportgen.pipeline.start_up import collect_garbage_less_often

_T = TypeVar("_T")


class Process(ProcessPoolExecutor):
    """A worker, which ends with its parent and leaves no temporary files."""

    def __init__(self) -> None:
        # Ours to remove, since Ctrl-C ends a worker before it can clean up.
        scratch = tempfile.mkdtemp(prefix="reportgen-")
        self._clean_up = weakref.finalize(self, shutil.rmtree, scratch, ignore_errors=True)
        # Not forked: the chart renderer's threads do not survive a fork.
        super().__init__(1, multiprocessing.get_context("spawn"), _start_worker, (scratch,))

    def submit(self, task: Callable[..., _T], /, *arguments: Any, **keywords: Any) -> Future[_T]:
        # The first task starts the process. It inherits the mask, and so is not interrupted
        # while Python starts, which would print a traceback.
        before = _mask("SIG_BLOCK", {signal.SIGINT})
        try:
            return super().submit(task, *arguments, **keywords)
        finally:
            _mask("SIG_SETMASK", before)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        super().shutdown(wait, cancel_futures=cancel_futures)
        if wait:
            self._clean_up()


def give_way() -> None:
    """Lower this process's priority, so that two such together weigh as much as their parent."""
    if hasattr(os, "nice"):
        os.nice(3)


def _mask(how: str, signals: Iterable[int]) -> Iterable[int]:
    """Change this thread's blocked signals, and return those before. Windows has no such mask."""
    return signal.pthread_sigmask(getattr(signal, how), signals) if hasattr(signal, how) else ()


def _start_worker(scratch: str) -> None:
    """End with the parent, even if it is killed, and on Ctrl-C without a traceback."""
    collect_garbage_less_often()
    atexit.register(gc.freeze)  # or Python would search every library for garbage on its way out
    tempfile.tempdir = scratch
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _mask("SIG_UNBLOCK", {signal.SIGINT})

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            shutil.rmtree(scratch, ignore_errors=True)
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
