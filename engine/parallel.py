"""Independent pieces of work, spread over the cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

from engine.progress import Progress, silent

Task = TypeVar("Task")
Result = TypeVar("Result")


def cores() -> int:
    """The threads to use: AMBUPLAN_THREADS, or all the cores that this process may run on."""
    if (setting := os.environ.get("AMBUPLAN_THREADS", "")).isdecimal():
        return max(int(setting), 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_threads(work: Callable[[Task], Result], tasks: Sequence[Task], progress: Progress = silent) -> list[Result]:
    """`work` on each task, with results in order. If `progress` raises, tasks that have not begun are dropped."""
    progress(0.0)
    if len(tasks) == 1:
        return [work(tasks[0])]
    pool = ThreadPoolExecutor(cores())
    try:
        results = []
        for future in [pool.submit(copy_context().run, work, task) for task in tasks]:
            results.append(future.result())
            progress(len(results) / len(tasks))
        return results
    finally:
        pool.shutdown(cancel_futures=True)


def slices(count: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
