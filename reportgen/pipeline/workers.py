"""Runs tasks in worker processes, such that a worker that dies fails its own task only."""

import atexit
import contextlib
import gc
import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
import weakref
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from typing import Any, Self, TypeVar

from reportgen.pipeline.garbage import collect_garbage_less_often

Task = Callable[[], None]
_T = TypeVar("_T")
# The renderers keep about a megabyte per project, so a worker is replaced after this many.
_TASKS_PER_WORKER = 20


class Workers:
    """Worker processes, each with its own executor: a shared pool would fail every task."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._tasks_given = [0] * jobs
        self._executors = [one_process() for _ in range(jobs if jobs > 1 else 0)]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with ThreadPoolExecutor() as closing:  # together, as each takes a moment to exit
            for executor in self._executors:
                closing.submit(executor.shutdown, cancel_futures=True)

    def run(
        self, tasks: Mapping[str, Task], light: Collection[str] = ()
    ) -> Iterator[tuple[str, BaseException | None]]:
        """Each task's name and what it raised, in order of finishing.

        The `light` ones render nothing, and so do not wear a worker out.
        """
        if not self._executors:
            yield from ((name, _attempt(task)) for name, task in tasks.items())
            return
        waiting, idle = deque(tasks), list(range(self._jobs))
        running: dict[Future[None], tuple[str, int]] = {}
        while waiting or running:
            while waiting and idle:
                name, slot = waiting.popleft(), idle.pop()
                running[self._submit(slot, tasks[name], name not in light)] = name, slot
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                name, slot = running.pop(future)
                idle.append(slot)
                yield name, future.exception()

    def _submit(self, slot: int, task: Task, renders: bool) -> Future[None]:
        self._tasks_given[slot] += renders
        if not renders or self._tasks_given[slot] % _TASKS_PER_WORKER:
            with contextlib.suppress(BrokenExecutor):
                return self._executors[slot].submit(task)
        self._executors[slot].shutdown()
        self._executors[slot] = one_process()
        return self._executors[slot].submit(task)


def available_cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _attempt(task: Task) -> Exception | None:
    try:
        task()
    except Exception as error:  # reported as that project's failure
        return error
    return None


def one_process() -> ProcessPoolExecutor:
    """A worker, which ends with its parent and leaves no temporary files."""
    return _Process()


class _Process(ProcessPoolExecutor):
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
