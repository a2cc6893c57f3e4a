"""Long work in background threads, shared between tabs and kept once it is done."""

import gc
import logging
import os
import sys
import threading
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from contextvars import copy_context
from dataclasses import dataclass, field
from types import FunctionType, ModuleType
from typing import Any, Generic, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from engine.errors import AmbuplanError, Cancelled
from engine.messages import _, language, speaking

Result = TypeVar("Result")

MOST_KEPT = 48
MOST_BYTES_KEPT = 500 * 2**20
MOST_RUNNING = 4
SECONDS_TILL_IDLE = 3.0


@dataclass(eq=False)
class Job(Generic[Result]):
    """The work gets its job, to call `report`. It may set `result` early, as the best so far."""

    share: float = 0.0
    result: Result | None = None
    error: str | None = None
    cancelled: bool = False
    bytes_held: int = 0
    language: str = field(default_factory=language)
    started: float = field(default_factory=time.monotonic)
    finished: threading.Event = field(default_factory=threading.Event)
    is_idle: bool = False
    await_turn: Callable[["Job[Any]"], None] = lambda job: None

    @property
    def running(self) -> bool:
        return not self.finished.is_set()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    def report(self, share: float) -> None:
        """Pauses while other work comes first."""
        self.await_turn(self)
        if self.cancelled:
            raise Cancelled
        self.share = share
        if not share:  # work on a first look says nothing of the time that is left
            self.started = time.monotonic()

    def keep(self, best_so_far: Result) -> None:
        self.result = best_so_far


class Jobs:
    """Each owner (a tab) has named slots, and a slot wants one job. A running job that nobody wants is cancelled.

    Work for a page in view goes first, then work left behind on other pages, and idle work only while nobody clicks.
    """

    def __init__(self) -> None:
        self._jobs: dict[Hashable, Job[Any]] = {}  # from the one wanted longest ago
        self._wanted: WeakKeyDictionary[object, dict[str, tuple[Hashable, Job[Any]]]] = WeakKeyDictionary()
        self._in_view: WeakKeyDictionary[object, set[str]] = WeakKeyDictionary()
        self._unfinished: list[Job[Any]] = []
        self._last_click = -SECONDS_TILL_IDLE
        self._lock = threading.Condition()

    def begin_page(self, owner: object) -> None:
        """Of the owner's slots, only those that it wants from now on are in view."""
        with self._lock:
            self._in_view[owner], self._last_click = set(), time.monotonic()

    def want(
        self,
        owner: object,
        slot: str,
        key: Hashable,
        work: Callable[[Job[Result]], Result],
        private: bool = False,
        idle: bool = False,
    ) -> Job[Result]:
        """The job for `key`, started if need be. One that its owner cancelled stays so until it is released.

        A `private` job is not shared, and nothing of it is kept once its slot lets go.
        """
        with self._lock:
            self._in_view.setdefault(owner, set()).add(slot)
            self._lock.notify_all()
            if (job := self.held(owner, slot, key)) and not (job.error and job.language != language()):
                return job
            self.release(owner, slot)
            job = None if private else self._jobs.pop(key, None)
            if job is None:
                job = Job(is_idle=idle, await_turn=self._await_turn)
                self._unfinished.append(job)
                with speaking(language()):
                    context = copy_context()
                threading.Thread(target=context.run, args=(self._run, key, job, work), daemon=True).start()
            job.is_idle &= idle
            if not private:
                self._jobs[key] = job
            self._wanted.setdefault(owner, {})[slot] = key, job
            return job

    def held(self, owner: object, slot: str, key: Hashable) -> Job[Any] | None:
        """The slot's job, if it is for `key`. This is what keeps a stale result from passing as current."""
        with self._lock:
            held_key, job = self._wanted.get(owner, {}).get(slot, (None, None))
            return job if held_key == key else None

    def finished(self, key: Hashable) -> Any | None:
        """The complete result for `key`, whoever asked for it."""
        with self._lock:
            job = self._jobs.get(key)
            return None if job is None or job.running else job.result

    def cancel(self, owner: object, slot: str) -> None:
        """Stop waiting. The owner keeps the best so far, and the work goes on only if another tab wants it."""
        with self._lock:
            key, job = self._wanted.get(owner, {}).get(slot, (None, None))
            if job and job.running:
                self.release(owner, slot)
                stopped = Job(job.share, job.result, cancelled=True)
                stopped.finished.set()
                self._wanted[owner][slot] = key, stopped

    def release(self, owner: object, slot: str) -> None:
        with self._lock:
            key, job = self._wanted.get(owner, {}).pop(slot, (None, None))
            others = (other for slots in self._wanted.values() for _key, other in slots.values())
            if job and job.running and job not in others:
                job.cancelled = True
                self._jobs.pop(key, None)

    def release_running(self, owner: object) -> None:
        """For an owner who is away. The work starts again if it is wanted again."""
        with self._lock:
            for slot, (_key, job) in list(self._wanted.get(owner, {}).items()):
                if job.running:
                    self.release(owner, slot)

    def _await_turn(self, job: Job[Any]) -> None:
        with self._lock:
            since = time.monotonic()
            while not (job.cancelled or job in self._due()):
                self._lock.wait(0.2)
            job.started += time.monotonic() - since

    def _due(self) -> list[Job[Any]]:
        seen = [
            job
            for owner, slots in self._wanted.items()
            for slot, (_key, job) in slots.items()
            if slot in self._in_view.get(owner, ())
        ]
        busy = [job for job in self._unfinished if not (job.is_idle or job.cancelled)]
        is_quiet = time.monotonic() - self._last_click >= SECONDS_TILL_IDLE
        return ([job for job in busy if job in seen] or busy)[:MOST_RUNNING] or self._unfinished[:is_quiet]

    def _forget_oldest(self) -> None:
        """Past the limits, a result lasts only as long as a slot holds it."""
        total = 0
        for count, (key, job) in enumerate(reversed(list(self._jobs.items()))):
            if not job.running and (count >= MOST_KEPT or total + job.bytes_held > MOST_BYTES_KEPT):
                del self._jobs[key]
            else:
                total += job.bytes_held

    def _run(self, key: Hashable, job: Job[Result], work: Callable[[Job[Result]], Result]) -> None:
        _yield_to_pages()
        try:
            job.report(0.0)
            job.result = work(job)
            job.bytes_held = _bytes_held(key, job.result)
        except Cancelled:
            pass
        except AmbuplanError as error:
            job.error = str(error)
        except Exception:
            logging.getLogger(__name__).exception("Background work failed")
            job.error = _("This could not be computed because of a fault in Ambuplan. The terminal has the details.")
        finally:
            with self._lock:
                # A refusal is worded for the tab that met it, and is quick to meet again.
                if job.error and self._jobs.get(key) is job:
                    del self._jobs[key]
                job.finished.set()
                self._unfinished.remove(job)
                self._lock.notify_all()
                self._forget_oldest()


def _bytes_held(*roots: object) -> int:
    """Of all the data that `roots` keep in memory, each part counted once. A view keeps its whole array."""
    sizes, waiting = {}, list(roots)
    while waiting:
        part = waiting.pop()
        if id(part) not in sizes and not isinstance(part, type | ModuleType | FunctionType):
            sizes[id(part)] = sys.getsizeof(part)
            waiting += [part.base] if isinstance(part, np.ndarray) else gc.get_referents(part)
    return sum(sizes.values())


def _yield_to_pages() -> None:
    """On Linux a thread has its own priority, which the threads that it starts inherit."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 5)


JOBS = Jobs()
