"""Runs the members of a screen here, in processes of its own, or on the user's executor."""

from __future__ import annotations

import itertools
import multiprocessing
import pickle
import sys
import uuid
from collections import Counter, deque
from collections.abc import Generator, Mapping
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from .. import _checks
from ..errors import DefbaError, InputError
from . import worker
from .member import CRASHED, Job, Member, Outcome

Results = Generator[tuple[str, Outcome], None, None]

# A member is given up when its worker has died this often.
_TRIES = 2
# Enough to keep a large cluster busy, and few enough to cancel at once.
_MOST_IN_FLIGHT = 2000
# Waiting in short spells lets Ctrl-C through on every platform.
_WAIT_SECONDS = 0.5


def check_executor(processes: int | None, executor: Any) -> None:
    """Refuse a way of running that makes no sense."""
    if processes is not None:
        _checks.count(processes, "processes")
        if executor is not None:
            raise InputError("Give either processes or executor, not both.")
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise InputError(
            f"executor must be a concurrent.futures executor or a Dask Client, not {executor!r}."
        )


def run_members(
    job: Job, members: Mapping[str, Member], processes: int | None, executor: Any
) -> Results:
    """Yield each member's key and outcome as it ends. Closing the generator stops the work."""
    if not members:
        return
    # Every route runs on an unpickled copy, so all give the same and none touches the original.
    token, pickled = uuid.uuid4().hex, pickle.dumps(job)
    worker.install(token, pickled)
    try:
        if executor is not None:
            with _prepared(executor, token, pickled) as ready:
                yield from _on_executor(ready, token, pickled, members)
        elif processes is not None and processes > 1:
            yield from _in_processes(min(processes, len(members)), token, pickled, members)
        else:
            for key, member in members.items():
                outcome = worker.work(token, pickle.dumps(member), pickled, 0)
                assert isinstance(outcome, Outcome)
                yield key, outcome
    finally:
        worker.forget(token)


def _prepared(executor: Any, token: str, pickled: bytes) -> AbstractContextManager[Executor]:
    if "distributed" not in sys.modules:
        return nullcontext(executor)
    from .cluster import with_job

    return with_job(executor, token, pickled)


def _on_executor(
    executor: Executor, token: str, pickled: bytes, members: Mapping[str, Member]
) -> Results:
    """Send members without the job, and send it after them when a worker says that it lacks it."""
    waiting = deque((key, "") for key in members)
    running: dict[Future[Any], tuple[str, int]] = {}
    job_sent_at: dict[str, float] = {}
    serials, failures = itertools.count(), Counter[str]()
    try:
        while waiting or running:
            while waiting and len(running) < _MOST_IN_FLIGHT:
                (key, asker), serial = waiting.popleft(), next(serials)
                job_sent_at[asker] = serial
                arguments = (token, pickle.dumps(members[key]), pickled if asker else None, serial)
                try:
                    running[executor.submit(worker.work, *arguments)] = key, serial
                except Exception as error:
                    if serial == 0:
                        raise InputError(f"The executor takes no work: {error}") from error
                    yield key, _lost("The executor stopped taking work", error)
            if _has_closed(executor):
                for future in running:
                    future.cancel()
            for future in _finished(running):
                key, serial = running.pop(future)
                try:
                    reply = future.result()
                except (Exception, CancelledError) as error:
                    failures[key] += 1
                    if failures[key] < _TRIES:
                        waiting.append((key, ""))
                    else:
                        yield key, _lost("The executor lost this member", error)
                    continue
                if isinstance(reply, Outcome):
                    yield key, reply
                elif serial > job_sent_at.get(reply.worker, -1):
                    job_sent_at[reply.worker] = float("inf")
                    waiting.appendleft((key, reply.worker))
                else:
                    # This member was queued before the job that is on its way to that worker.
                    waiting.append((key, ""))
    finally:
        for future in running:
            future.cancel()


def _has_closed(executor: Executor) -> bool:
    """Return whether a Dask client has closed; work sent while it was closing never returns."""
    return getattr(getattr(executor, "_client", None), "status", None) == "closed"


def _finished(running: Mapping[Future[Any], Any]) -> list[Future[Any]]:
    wait(running, _WAIT_SECONDS, FIRST_COMPLETED)
    # wait() overlooks a future that was cancelled by an executor's shutdown.
    return [future for future in running if future.done()]


def _lost(what: str, error: BaseException) -> Outcome:
    return Outcome(CRASHED, f"{what} ({type(error).__name__}: {error}).")


class _Lane:
    """A pool of one process. A crash then names its member, and disturbs no other."""

    def __init__(self, token: str, pickled: bytes) -> None:
        # A forked child would inherit HiGHS's thread pool without its threads.
        self.pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        before = set(multiprocessing.active_children())
        self.ready = self.pool.submit(worker.settle_in, token, pickled)
        self._processes = set(multiprocessing.active_children()) - before

    def stop(self) -> None:
        for process in self._processes:
            process.terminate()
        self.pool.shutdown(cancel_futures=True)


def _in_processes(count: int, token: str, pickled: bytes, members: Mapping[str, Member]) -> Results:
    waiting, failures, failed_starts = deque(members), Counter[str](), 0
    running: dict[Future[Any], tuple[_Lane, str | None]] = {}
    lanes: set[_Lane] = set()
    try:
        while waiting or any(key is not None for _, key in running.values()):
            while waiting and len(lanes) < count:
                lanes.add(lane := _Lane(token, pickled))
                running[lane.ready] = lane, None
            for future in _finished(running):
                lane, key = running.pop(future)
                if (error := future.exception()) is None:
                    failed_starts = 0
                    if waiting:
                        following = waiting.popleft()
                        running[_submit(lane, token, members[following])] = lane, following
                    if key is not None:
                        yield key, future.result()
                    continue
                lane.stop()
                lanes.remove(lane)
                if key is None:
                    failed_starts += 1
                    if failed_starts > count:
                        raise DefbaError(
                            "The worker processes stop as soon as they start. Each of them "
                            "imports your script, so keep it in a file and put its work under "
                            "if __name__ == '__main__':"
                        ) from error
                    continue
                failures[key] += 1
                if failures[key] < _TRIES:
                    waiting.append(key)
                else:
                    yield key, _lost(f"Its process died in each of {_TRIES} tries", error)
    finally:
        for lane in lanes:
            lane.stop()


def _submit(lane: _Lane, token: str, member: Member) -> Future[Any]:
    try:
        return lane.pool.submit(worker.work, token, pickle.dumps(member), None, 0)
    except BrokenExecutor as error:
        failed: Future[Any] = Future()
        failed.set_exception(error)
        return failed
