"""Worker processes of our own, which hold one job and are replaced when they die."""

from __future__ import annotations

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Any

from ..errors import DefbaError
from . import worker

_THREAD_LIMITS = (
    "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS",
)  # fmt: skip
# The environment and the list of children belong to the whole process.
_starting = threading.Lock()


class StartError(DefbaError):
    """No worker process gets as far as taking work."""


@contextmanager
def _one_blas_thread() -> Iterator[None]:
    """Keep new processes from each starting a thread for every core, unless the user asks."""
    # BLAS reads these when numpy is imported, which is before any code of ours runs in a child.
    added = [name for name in _THREAD_LIMITS if name not in os.environ]
    os.environ.update(dict.fromkeys(added, "1"))
    try:
        yield
    finally:
        for name in added:
            del os.environ[name]


class _Lane:
    """A pool of one process. A crash then names its member, and disturbs no other."""

    def __init__(self, token: str, pickled: bytes) -> None:
        # A forked child would inherit HiGHS's thread pool without its threads.
        self.pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        with _starting, _one_blas_thread():
            before = set(multiprocessing.active_children())
            self.ready = self.pool.submit(worker.settle_in, token, pickled)
            self._processes = set(multiprocessing.active_children()) - before

    def stop(self) -> None:
        for process in self._processes:
            process.terminate()
        self.pool.shutdown(cancel_futures=True)


class Processes(Executor):
    """An executor that outlives its processes. Shutting it down ends them at once."""

    def __init__(self, count: int, token: str, pickled: bytes) -> None:
        self._job, self._lock = (token, pickled), threading.Lock()
        self._closed, self._failed_starts = False, 0
        self._lanes = [_Lane(*self._job) for _ in range(count)]
        self._idle = SimpleQueue[int]()
        for place in range(count):
            self._idle.put(place)
        # These threads only wait, each for one process.
        self._threads = ThreadPoolExecutor(count)

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        """Run a function in the next process that is free."""
        return self._threads.submit(self._run, function, *args, **kwargs)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """End the processes, with whatever they are doing."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed = True
            for lane in self._lanes:
                lane.stop()
        self._threads.shutdown(wait)

    def _run(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        place = self._idle.get()
        try:
            lane = self._started(place)
            try:
                return lane.pool.submit(function, *args, **kwargs).result()
            except Exception:
                self._replace(place)
                raise
        finally:
            self._idle.put(place)

    def _started(self, place: int) -> _Lane:
        """Return a lane once it holds the job. A death before that is no member's fault."""
        while error := self._lanes[place].ready.exception():
            self._failed_starts += 1
            if self._closed or self._failed_starts > len(self._lanes):
                raise StartError(
                    "The worker processes stop as soon as they start. Each of them imports your "
                    "script, so keep it in a file and put its work under if __name__ == '__main__':"
                ) from error
            self._replace(place)
        self._failed_starts = 0
        return self._lanes[place]

    def _replace(self, place: int) -> None:
        with self._lock:
            if not self._closed:
                self._lanes[place].stop()
                self._lanes[place] = _Lane(*self._job)
