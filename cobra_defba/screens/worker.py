"""The worker's side of a screen: it keeps the job, so that the model is sent only once."""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import socket
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from ..errors import DefbaWarning
from .member import ERROR, Job, Outcome, run_member

# Most executors give no way to tell every worker that a screen is over, so old jobs are dropped.
_MOST_JOBS = 4
_IMPORTED_IN = os.getpid()


@dataclass(frozen=True)
class Missing:
    """The reply of a worker that has not been sent the job."""

    worker: str


@dataclass
class _Shelf:
    """A pickled job, and the copies of it that no thread is using."""

    pickled: bytes
    idle: list[Job] = field(default_factory=list)


_shelves: dict[str, _Shelf] = {}


def install(token: str, pickled: bytes) -> _Shelf:
    """Keep a job in this process."""
    shelf = _shelves.setdefault(token, _Shelf(pickled))
    for old in list(_shelves)[:-_MOST_JOBS]:
        forget(old)
    return shelf


def forget(token: str) -> None:
    """Drop a job from this process."""
    _shelves.pop(token, None)


def work(token: str, member: bytes, job: bytes | None, serial: int) -> Outcome | Missing:
    """Run a member. ``serial`` makes each call distinct, for executors that merge equal ones."""
    if os.getpid() == _IMPORTED_IN:
        return _work(token, member, job)
    # HiGHS ties its thread pool to the calling thread. In a forked process the pool's threads
    # are gone and a solve waits for them for ever, but a new thread gets a new pool.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(_work, token, member, job).result()


def _work(token: str, member: bytes, job: bytes | None) -> Outcome | Missing:
    shelf = _shelves.get(token) if job is None else install(token, job)
    if shelf is None:
        return Missing(f"{socket.gethostname()}:{os.getpid()}")
    try:
        own = shelf.idle.pop()
    except IndexError:
        own = pickle.loads(shelf.pickled)
    outcome = run_member(own, pickle.loads(member))
    # After an unforeseen error the model may be left half changed.
    if outcome.status != ERROR:
        shelf.idle.append(own)
    return outcome


def settle_in(token: str, pickled: bytes) -> None:
    """Prepare a process that was started for one job."""
    # Ctrl-C reaches the whole process group, and it is for the parent to act on it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore", DefbaWarning)
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    install(token, pickled)


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
