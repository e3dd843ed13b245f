"""Runs tasks in worker processes, such that a worker that dies fails its own task only."""

import contextlib
import os
from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from typing import Self

Task = Callable[[], None]
# The renderers keep about a megabyte per project, so a worker is replaced after this many.
_TASKS_PER_WORKER = 20


class Workers:
    """Worker processes, each with its own executor: a shared pool would fail every task."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._tasks_given = [0] * jobs
        self._executors = [_one_process() for _ in range(jobs if jobs > 1 else 0)]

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
        self._executors[slot] = _one_process()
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


def _one_process() -> Executor:
    from reportgen.pipeline.process import Process  # a build with one job needs no multiprocessing

    return Process()
