"""Benders decomposition: a small master problem, and one warm LP for each block.

The blocks touch each other only through some of the master's variables, the links. A block's
optimum is a concave function of its links, and the master learns it from planes above it
(cuts). Cuts stay true for as long as the blocks do not change, so later solves start with them.
"""

from __future__ import annotations

import os
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import count, repeat

import numpy as np
from optlang import interface as status
from scipy import sparse

from ..formulation.program import Floats, Ints, LinearProgram
from ..solvers.base import Answer, Deadline
from ..solvers.highs import Highs
from ..solvers.verified import Solver

_MOST_ROUNDS = 300
# The first pivots of the dual simplex give most of a cut; only the last round needs the rest.
_PIVOTS_FOR_A_CUT = 20
_IDLE_ROUNDS_BEFORE_A_CUT_GOES = 30
# A block that beats its own cuts by this many gaps shows that rounding has spoilt them.
_SPOILT = 10


class Benders:
    """Solves programs whose variables fall into a master part and blocks.

    Parameters
    ----------
    owner : ndarray
        The block of each variable, or -1 for the master. No row may span two blocks.
    gap : float
        The relative distance between the two bounds on the optimum at which a solve ends.
    """

    def __init__(self, owner: Ints, gap: float = 1e-7) -> None:
        self._owner, self._gap = owner, gap
        self._source: LinearProgram | None = None
        self._solvers = [Solver(first=Highs()) for _ in range(owner.max() + 1)]
        self._whole = Solver()

    def solve(self, program: LinearProgram, deadline: Deadline) -> Answer:
        """Return a verified optimum. Any other verdict comes from the undivided program."""
        source = self._source
        if (
            source is None
            or source.matrix is not program.matrix
            or source.scale is not program.scale
        ):
            self._split(program)
        changed = [block.follow(program) for block in self._blocks]
        self._master.follow(program, forget=any(changed))
        with ThreadPoolExecutor(min(os.cpu_count() or 1, len(self._blocks))) as threads:
            answer = self._iterate(program, threads, deadline)
        if answer.status in (status.OPTIMAL, status.TIME_LIMIT):
            return answer
        self._source = None
        return self._whole.solve(program, deadline)

    def _iterate(self, program: LinearProgram, threads: Executor, deadline: Deadline) -> Answer:
        master, blocks = self._master, self._blocks
        for _ in range(_MOST_ROUNDS):
            proposal = master.solve(deadline)
            if not proposal.optimal:
                return proposal
            hopes = master.hopes(proposal)
            allowed = self._gap * abs(proposal.objective) / len(blocks)
            at = [proposal.values[block.link_places] for block in blocks]
            # Quick cuts first. Only if the proposal survives them are the blocks solved in full.
            for pivots in (_PIVOTS_FOR_A_CUT, 0):
                jobs = threads.map(_Block.judge, blocks, at, repeat(deadline), repeat(pivots))
                answers, cuts = zip(*jobs, strict=True)
                if None in cuts:
                    return answers[cuts.index(None)]
                excess = hopes - [
                    -np.inf if cut.block < 0 else answer.objective
                    for cut, answer in zip(cuts, answers, strict=True)
                ]
                if excess.clip(0).sum() > allowed * len(blocks):
                    master.add([cut for cut, e in zip(cuts, excess, strict=True) if e > allowed])
                    break
                if all(answer.optimal for answer in answers):
                    if excess.min() < -_SPOILT * self._gap * np.abs(hopes).sum():
                        return Answer(status.NUMERIC)
                    gap = excess.clip(0).sum() / (abs(proposal.objective) or 1.0)
                    return replace(self._joined(program, proposal, answers), gap=gap)
        return Answer(status.NUMERIC)

    def _split(self, program: LinearProgram) -> None:
        owner, entries = self._owner, program.matrix.tocoo()
        row_owner = np.full(program.matrix.shape[0], -1)
        np.maximum.at(row_owner, entries.row, owner[entries.col])
        self._blocks = [
            _Block(program, index, np.flatnonzero(row_owner == index), owner, solver)
            for index, solver in enumerate(self._solvers)
        ]
        sizes = np.array([block.size for block in self._blocks])
        sizes[sizes == 0] = sizes.max() or 1.0
        self._master = _Master(program, np.flatnonzero(row_owner < 0), owner, sizes)
        self._source = program

    def _joined(self, program: LinearProgram, master: Answer, blocks: tuple[Answer, ...]) -> Answer:
        values = np.zeros(len(program.cost))
        duals, residuals = np.zeros((2, len(program.row_lower)))
        parts: list[_Master | _Block] = [self._master, *self._blocks]
        for part, answer in zip(parts, [master, *blocks], strict=True):
            values[part.columns] = answer.values[: len(part.columns)]
            duals[part.rows] = answer.duals[: len(part.rows)]
            residuals[part.rows] = answer.residuals[: len(part.rows)]
        return Answer(status.OPTIMAL, values, duals, float(program.cost @ values), residuals)


@dataclass(eq=False)
class _Cut:
    """``value <= offset + slope @ x[places]`` for a block; for block -1, ``0 <= ...``."""

    block: int
    places: Ints
    slope: Floats
    offset: float
    key: int = 0
    idle: int = 0


class _Block:
    """One block's LP. Its own variables come first, then its links, which are fixed."""

    def __init__(
        self, program: LinearProgram, index: int, rows: Ints, owner: Ints, solver: Solver
    ) -> None:
        touched = np.unique(program.matrix[rows].indices)
        links = touched[owner[touched] < 0]
        self.rows, self.columns = rows, np.flatnonzero(owner == index)
        self.link_places = np.searchsorted(np.flatnonzero(owner < 0), links)
        self.size = float(np.abs(program.cost * program.scale)[self.columns].sum())
        self._index, self._solver, self._elastic_solver = index, solver, Solver()
        self._all, self._links = np.append(self.columns, links), np.arange(-len(links), 0)
        self._program = program.part(rows, self._all)
        self._on_links = self._program.matrix[:, self._links]
        self._elastic: LinearProgram | None = None
        self._solved: tuple[Floats, Answer] | None = None

    def follow(self, program: LinearProgram) -> bool:
        """Take the bounds and costs of the whole program; return whether they have changed."""
        old = self._program
        new = self._program = replace(program.part(self.rows, self._all, like=old), origin=None)
        for vector in (new.cost, new.lower, new.upper):
            vector[self._links] = 0
        names = ("cost", "lower", "upper", "row_lower", "row_upper")
        changed = any((getattr(new, name) != getattr(old, name)).any() for name in names)
        if changed:
            self._elastic = self._solved = None
        return changed

    def judge(self, at: Floats, deadline: Deadline, pivots: int) -> tuple[Answer, _Cut | None]:
        """Return the answer for given links, and a cut unless the solve failed."""
        if self._solved is not None and np.array_equal(self._solved[0], at):
            answer = self._solved[1]
        else:
            program = self._program.with_fixed(self._links, at)
            answer = self._solver.bound(program, deadline, pivots)
            if answer.status == status.ITERATION_LIMIT and not np.isfinite(answer.objective):
                answer = self._solver.solve(program, deadline)
        self._solved = (at, answer) if answer.optimal else None
        if answer.status in (status.OPTIMAL, status.ITERATION_LIMIT):
            return answer, self._cut(self._index, answer, at)
        if answer.status != status.INFEASIBLE:
            return answer, None
        distance = self._elastic_solver.solve(self._distance_program(at), deadline)
        if not distance.optimal or distance.objective > -1e-9 * self._program.magnitude:
            return answer, None
        return answer, self._cut(-1, distance, at)

    def _cut(self, block: int, answer: Answer, at: Floats) -> _Cut:
        slope = -(answer.duals @ self._on_links)
        worth = np.abs(slope * self._program.scale[self._links])
        slope[worth < 1e-11 * worth.max()] = 0
        return _Cut(block, self.link_places, slope, answer.objective - slope @ at)

    def _distance_program(self, at: Floats) -> LinearProgram:
        """Return the LP of minus the distance from some links to ones that the block can bear."""
        program, moves = self._program, 2 * len(at)
        if self._elastic is None:
            sizes = np.tile(program.scale[self._links], 2)
            self._elastic = replace(
                program,
                matrix=sparse.hstack(
                    [self._on_links, -self._on_links, program.matrix], format="csr"
                ),
                lower=np.append(np.zeros(moves), program.lower),
                upper=np.append(np.full(moves, np.inf), program.upper),
                cost=np.append(-1 / sizes, np.zeros(len(program.cost))),
                scale=np.append(sizes, program.scale),
            )
        return replace(self._elastic.with_fixed(self._links, at), magnitude=program.magnitude)


class _Master:
    """The master's own LP, with the cuts and one more variable for each block's value."""

    def __init__(self, program: LinearProgram, rows: Ints, owner: Ints, sizes: Floats) -> None:
        self.rows, self.columns = rows, np.flatnonzero(owner < 0)
        self._own = program.part(rows, self.columns)
        self._sizes, self._solver = sizes, Solver()
        self._cuts: list[_Cut] = []
        self._keys = count(len(rows))

    def follow(self, program: LinearProgram, *, forget: bool) -> None:
        """Take the bounds and costs of the whole program, and perhaps drop the cuts."""
        self._own = program.part(self.rows, self.columns, like=self._own)
        self._cuts = [] if forget else self._cuts

    def add(self, cuts: list[_Cut]) -> None:
        """Take in new cuts."""
        self._cuts += [replace(cut, key=next(self._keys)) for cut in cuts]

    def solve(self, deadline: Deadline) -> Answer:
        """Return the best proposal by the cuts so far, and retire those that long had no say."""
        answer = self._solver.solve(self._program(), deadline)
        if answer.optimal:
            for cut, dual in zip(self._cuts, answer.duals[len(self.rows) :], strict=True):
                cut.idle = 0 if dual else cut.idle + 1
            self._cuts = [cut for cut in self._cuts if cut.idle < _IDLE_ROUNDS_BEFORE_A_CUT_GOES]
        return answer

    def hopes(self, proposal: Answer) -> Floats:
        """Return the most that each block can be worth at a proposal: without a cut, anything."""
        return np.where(self._bounded, proposal.values[len(self.columns) :], np.inf)

    def _program(self) -> LinearProgram:
        own, cuts, blocks, width = self._own, self._cuts, len(self._sizes), len(self.columns)
        planes = np.zeros((len(cuts), width + blocks))
        # Until a block has a cut, its value is left out of the objective.
        self._bounded = np.isin(np.arange(blocks), [cut.block for cut in cuts])
        for row, cut in zip(planes, cuts, strict=True):
            row[cut.places] = -cut.slope
            if cut.block >= 0:
                row[width + cut.block] = 1.0
        parts = (own.matrix.data, own.matrix.indices, own.matrix.indptr)
        widened = replace(
            own,
            matrix=sparse.csr_array(parts, shape=(len(self.rows), width + blocks)),
            lower=np.append(own.lower, np.full(blocks, -np.inf)),
            upper=np.append(own.upper, np.where(self._bounded, np.inf, 0.0)),
            cost=np.append(own.cost, np.ones(blocks)),
            scale=np.append(own.scale, self._sizes),
        )
        keys = np.array([*range(len(self.rows)), *(cut.key for cut in cuts)])
        program = widened.with_rows(planes, -np.inf, np.array([cut.offset for cut in cuts]))
        return replace(program, origin=(keys, np.arange(width + blocks)))
