"""Runs members here, in processes of our own, or on the user's executor."""

from __future__ import annotations

import itertools
import pickle
import sys
import uuid
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from typing import Any

from .. import _checks
from ..errors import InputError
from . import worker
from .member import CRASHED, Job, Member, Outcome
from .processes import Processes, StartError

Results = Generator[tuple[str, Outcome], None, None]
# Yields each member's key and outcome as it ends. Closing the generator drops those that wait.
RunMembers = Callable[[Mapping[str, Member]], Results]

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


@contextmanager
def open_workers(job: Job, processes: int | None, executor: Any) -> Iterator[RunMembers]:
    """Hold workers with a job for any number of batches, which threads may run at once.

    The members run on the executor, or in that many new processes, or with neither in this one.
    """
    # Every route runs on an unpickled copy, so all give the same and none touches the original.
    try:
        token, pickled = uuid.uuid4().hex, pickle.dumps(job)
    except (TypeError, AttributeError, pickle.PicklingError) as error:
        raise InputError(f"The model cannot be sent to a worker ({error}).") from None
    worker.install(token, pickled)
    try:
        if executor is not None:
            with _prepared(executor, token, pickled) as ready:
                yield partial(_on_executor, ready, token, pickled, "The executor lost this member")
        elif processes is not None:
            with Processes(processes, token, pickled) as own:
                died = f"Its process died in each of {_TRIES} tries"
                yield partial(_on_executor, own, token, pickled, died)
        else:
            yield partial(_here, token, pickled)
    finally:
        worker.forget(token)


def run_members(
    job: Job, members: Mapping[str, Member], processes: int | None, executor: Any
) -> Results:
    """Run one batch on workers of its own. Closing the generator stops the work."""
    if members:
        count = min(processes, len(members)) if processes and processes > 1 else None
        with open_workers(job, count, executor) as run:
            yield from run(members)


def _here(token: str, pickled: bytes, members: Mapping[str, Member]) -> Results:
    for key, member in members.items():
        outcome = worker.work(token, pickle.dumps(member), pickled, 0)
        assert isinstance(outcome, Outcome)
        yield key, outcome


def _prepared(executor: Any, token: str, pickled: bytes) -> AbstractContextManager[Executor]:
    if "distributed" not in sys.modules:
        return nullcontext(executor)
    from .cluster import with_job

    return with_job(executor, token, pickled)


def _on_executor(
    executor: Executor, token: str, pickled: bytes, loss: str, members: Mapping[str, Member]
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
                except StartError:
                    raise
                except (Exception, CancelledError) as error:
                    failures[key] += 1
                    if failures[key] < _TRIES:
                        waiting.append((key, ""))
                    else:
                        yield key, _lost(loss, error)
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
