"""The runs of a fit: each is made once, and the best so far is kept."""

from __future__ import annotations

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from optlang.interface import TIME_LIMIT

from ..errors import SolveError, TimeLimitError
from ..formulation.program import Floats
from ..methods.progress import Advance
from ..screens.executors import RunMembers, open_workers
from ..screens.member import CRASHED, Job, Member, Outcome
from ..solution import Solution
from ..solvers.base import Deadline
from .comparison import predicted
from .cultures import Culture
from .descent import End
from .landscape import cost_of
from .misfit import Misfit, rms
from .space import Space

# With so little time a method checks its options and stops before it solves anything.
_NO_TIME = 1e-9
_MOST_THREADS = 32
# One run that is stuck must not hold up the fit. It gets this many times the longest so far, and
# at least this many seconds.
_PATIENCE, _LEAST_PATIENCE = 10.0, 10.0

# A culture's number and the values of its parameters. A change in another's needs no new run.
Key = tuple[int, tuple[float, ...]]


@dataclass(frozen=True, kw_only=True)
class _Solved(Outcome):
    solution: Solution
    seconds: float


class WholeRuns(Job):
    """A job whose members give back their solutions."""

    def outcome(self, member: Member) -> Outcome:
        """Return a member's solution, and the seconds that it took."""
        start = time.monotonic()
        solution = self.run(member)
        return _Solved(solution.status, solution=solution, seconds=time.monotonic() - start)


@dataclass(frozen=True, eq=False)
class Trial:
    """A point, its residuals, and those of its solutions that are still at hand."""

    point: Floats
    residuals: Floats
    solutions: dict[Key, Solution]


class Runs:
    """Turns points into residuals.

    Attributes
    ----------
    best : Trial or None
        The best point so far.
    count : int
        The number of runs so far.
    failures : Counter
        How many of them failed, by reason.
    """

    def __init__(
        self, job: WholeRuns, cultures: Sequence[Culture], space: Space, deadline: Deadline
    ) -> None:
        self.job, self.cultures, self.space = job, cultures, space
        self.misfit = Misfit([culture.measurements for culture in cultures])
        self.best: Trial | None = None
        self.count, self.failures = 0, Counter[str]()
        self._deadline, self._lock, self._at_once = deadline, threading.Lock(), False
        self._predicted: dict[Key, Floats] = {}
        self._longest = 0.0
        self._run_batch: RunMembers | None = None
        self._advance: Advance = lambda remark: None

    @contextmanager
    def opened(self, processes: int | None, executor: Any, advance: Advance) -> Iterator[None]:
        """Let runs be made in this block."""
        processes = None if processes == 1 else processes
        self._advance, self._at_once = advance, executor is not None or processes is not None
        with open_workers(self.job, processes, executor) as self._run_batch:
            try:
                yield
            finally:
                self._run_batch = None

    def spread(self, descend: Callable[[Floats], End], starts: Iterable[Floats]) -> list[End]:
        """Descend from each start; with workers at once, each in a thread that only waits."""
        if not self._at_once:
            return [descend(start) for start in starts]
        threads = ThreadPoolExecutor(_MOST_THREADS)
        try:
            return list(threads.map(descend, starts))
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def evaluate(self, points: Sequence[Floats]) -> list[Floats]:
        """Return the weighted residuals at each point, NaN where a run fails."""
        needs = [self._keys(point) for point in points]
        new = {repr(key): key for keys in needs for key in keys if key not in self._predicted}
        if new:
            run_batch, fresh = self._still_open(), dict[Key, Solution]()
            members = {label: self._member(key) for label, key in new.items()}
            with closing(run_batch(members)) as outcomes:
                for label, outcome in outcomes:
                    with self._lock:
                        self._note(key := new[label], outcome, fresh)
                        for point, keys in zip(points, needs, strict=True):
                            if key in keys and all(each in self._predicted for each in keys):
                                self._keep_if_best(point, keys, fresh)
                        self._advance(self._remark())
                    self._still_open()
        return [self._residuals(keys) for keys in needs]

    def check_options(self) -> None:
        """Raise the error that every run would fail with."""
        for key in self._keys(self.space.point(self.space.own)):
            with suppress(SolveError):
                self._run_here(key, _NO_TIME)

    def solutions(self, point: Floats) -> list[Solution]:
        """Return each culture's solution at a point. A run that fails raises its own error."""
        kept = self.best.solutions if self.best else {}
        return [kept.get(key) or self._run_here(key, None) for key in self._keys(point)]

    def values(self, point: Floats) -> list[float]:
        """Return the values at a point, rounded so that a step there and back needs no new run."""
        return [float(f"{value:.12g}") for value in self.space.values(point)]

    def _keys(self, point: Floats) -> list[Key]:
        values = dict(zip(self.space.names, self.values(point), strict=True))
        return [
            (number, tuple(values[name] for name in culture.targets))
            for number, culture in enumerate(self.cultures)
        ]

    def _member(self, key: Key) -> Member:
        culture, left = self.cultures[key[0]], self._deadline.remaining
        edits = culture.edits(dict(zip(culture.targets, key[1], strict=True)))
        if self._longest:
            left = min(left, max(_PATIENCE * self._longest, _LEAST_PATIENCE))
        limit = None if left == np.inf else max(left, _NO_TIME)
        return Member(edits, culture.options | {"time_limit": limit})

    def _run_here(self, key: Key, time_limit: float | None) -> Solution:
        member = self._member(key)
        options = member.options | {"time_limit": time_limit}
        return self.job.run(replace(member, options=options))

    def _still_open(self) -> RunMembers:
        """Return the way to run, or end a descent whose fit is over."""
        if self._run_batch is None or not self._deadline.remaining:
            raise TimeLimitError("The time limit ran out.")
        return self._run_batch

    def _note(self, key: Key, outcome: Outcome, fresh: dict[Key, Solution]) -> None:
        measurements = self.cultures[key[0]].measurements
        if isinstance(outcome, _Solved):
            fresh[key], self._longest = outcome.solution, max(self._longest, outcome.seconds)
            self._predicted[key] = predicted(fresh[key], measurements)
        else:
            self._still_open()
            if outcome.status == CRASHED:
                raise SolveError(f"{outcome.reason} Fit again, with fewer workers or none.")
            stuck = f"It took over {_PATIENCE:g} times as long as any other."
            self.failures[stuck if outcome.status == TIME_LIMIT else outcome.reason] += 1
            self._predicted[key] = np.full(len(measurements.table), np.nan)
        self.count += 1

    def _residuals(self, keys: list[Key]) -> Floats:
        return self.misfit.residuals(np.concatenate([self._predicted[key] for key in keys]))

    def _keep_if_best(self, point: Floats, keys: list[Key], fresh: dict[Key, Solution]) -> None:
        best, residuals = self.best, self._residuals(keys)
        if cost_of(residuals) < (cost_of(best.residuals) if best else np.inf):
            at_hand = fresh | (best.solutions if best else {})
            self.best = Trial(point, residuals, {k: at_hand[k] for k in keys if k in at_hand})

    def _remark(self) -> str:
        if self.best is None:
            return f"{self.count} runs, all failed"
        error = rms(self.misfit.relative(self.best.residuals))
        return f"{self.count} runs, error {error:.1%} of the range"
