"""The screens' ways to run members, held open for the many small batches of a search."""

from __future__ import annotations

import multiprocessing
import pickle
import time
import uuid
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..errors import DefbaError, InputError
from ..model import DefbaModel
from ..screens import worker
from ..screens.executors import _on_executor, _prepared
from ..screens.member import Job, Member, Outcome, run_member
from ..solution import Solution

RunBatch = Callable[[Mapping[str, Member]], Generator[tuple[str, Outcome], None, None]]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Parcel(Solution):
    """A solution with a course that a member can record: itself, and the seconds that it took."""

    whole: pd.Series


class _WholeRuns(Job):
    def run_method(self, options: dict[str, Any]) -> Solution:
        start = time.monotonic()
        solution = super().run_method(options)
        whole = pd.Series([solution, time.monotonic() - start], dtype=object)
        return _Parcel(**vars(solution), whole=whole)


def whole_runs(model: DefbaModel, method: str, options: dict[str, Any]) -> Job:
    """Return a job whose members give back their solutions."""
    return _WholeRuns(model, method, options, [], {"solution": ("whole", "")})


def unpacked(outcome: Outcome) -> tuple[Solution, float]:
    """Return the solution of a finished member of such a job, and its seconds."""
    whole: list[Any] = outcome.courses["solution"]
    return whole[0], whole[1]


@contextmanager
def batches(job: Job, processes: int | None, executor: Any) -> Iterator[RunBatch]:
    """Yield a function that runs members. With workers, several threads may call it at once."""
    if executor is None and (processes or 1) == 1:
        yield lambda members: ((key, run_member(job, each)) for key, each in members.items())
        return
    try:
        token, pickled = uuid.uuid4().hex, pickle.dumps(job)
    except (TypeError, AttributeError, pickle.PicklingError) as error:
        raise InputError(f"The model cannot be sent to a worker ({error}).") from None
    opened = _processes(processes or 1) if executor is None else _prepared(executor, token, pickled)
    try:
        with opened as ready:
            yield lambda members: _on_executor(ready, token, pickled, members)
    finally:
        worker.forget(token)


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    # A forked child would inherit HiGHS's thread pool without its threads.
    context, before = multiprocessing.get_context("spawn"), set(multiprocessing.active_children())
    # The job follows on request: as an argument here it would block on a child that has died.
    pool = ProcessPoolExecutor(count, context, worker.settle_in, ("", b""))
    starting = [pool.submit(int) for _ in range(count)]
    own = set(multiprocessing.active_children()) - before
    try:
        if error := next(filter(None, (future.exception() for future in starting)), None):
            raise DefbaError(
                "The worker processes stop as soon as they start. Each of them imports your "
                "script, so keep it in a file and put its work under if __name__ == '__main__':"
            ) from error
        yield pool
    finally:
        for process in own:
            process.terminate()
        pool.shutdown(cancel_futures=True)
