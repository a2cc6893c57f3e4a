"""Runs chunks a few ahead of the one that is wanted, and gives their results in order."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import copy_context
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol

from engine.arrays import Floats
from engine.chunks.store import Store, digest_of
from engine.parallel import cores
from engine.progress import Progress, silent

Work = Callable[[Any], Floats]
SECONDS_BETWEEN_REPORTS = 0.5


class Pending(Protocol):
    def result(self, timeout: float) -> Floats: ...


Workers = tuple[Callable[[Any], Pending], int]
"""A way to submit a task, and how many to keep submitted."""


@dataclass(frozen=True)
class Runner:
    """`cache` is a folder for finished chunks, and `scheduler` the address of a Dask scheduler.

    Neither changes a result. Work is kept only under a `key` that covers all that it depends on.
    """

    cache: Path | None = None
    scheduler: str | None = None
    key: str | None = None

    def within(self, *parts: object) -> "Runner":
        """The runner for a step that depends on `parts` too."""
        return replace(self, key=digest_of(self.key, *parts)) if self.cache else self

    def run(self, work: Work, tasks: Sequence[Any], progress: Progress = silent) -> Iterator[Floats]:
        """For a cluster, `work` and the tasks must pickle. If `progress` raises, finished chunks stay kept."""
        progress(0.0)
        store = Store(self.cache, self.key) if self.cache and self.key else None
        if len(tasks) == 1 and not (store or self.scheduler):
            yield work(tasks[0])
            return
        kept = store.numbers() if store else set()
        missing = deque(number for number in range(len(tasks)) if number not in kept)
        total, done = len(missing), 0
        with self._workers(work) if missing else _threads(work) as (submit, ahead):
            running: deque[Pending] = deque()
            for number in range(len(tasks)):
                while missing and len(running) < ahead:
                    running.append(submit(tasks[missing.popleft()]))
                result = store.load(number) if store and number in kept else None
                if result is None:
                    pending = submit(tasks[number]) if number in kept else running.popleft()
                    result = _awaited(pending, progress, done / max(total, 1))
                    done += number not in kept
                    if store:
                        store.save(number, result)
                # Chunks that were kept take no time, and would spoil the estimate of the time left.
                progress(done / total if total else (number + 1) / len(tasks))
                yield result

    def _workers(self, work: Work) -> AbstractContextManager[Workers]:
        if self.scheduler is None:
            return _threads(work)
        from engine.chunks.cluster import cluster_workers

        return cluster_workers(self.scheduler, work)


HERE = Runner()


@contextmanager
def _threads(work: Work) -> Iterator[Workers]:
    pool = ThreadPoolExecutor(cores())
    try:
        yield (lambda task: pool.submit(copy_context().run, work, task)), 4 * cores()
    finally:
        pool.shutdown(cancel_futures=True)


def _awaited(pending: Pending, progress: Progress, share: float) -> Floats:
    while True:
        try:
            return pending.result(SECONDS_BETWEEN_REPORTS)
        except TimeoutError:
            progress(share)
