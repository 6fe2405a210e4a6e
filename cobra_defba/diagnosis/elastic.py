"""The elastic LP: let every demand fall short, at a price, and see which one does.

A cell that does nothing breaks no balance, capacity or sign, so with elastic demands any
problem is feasible. The duals of the optimum then name what stands in a demand's way.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from ..formulation.balanced import balanced_growth
from ..formulation.constraints import Rows, row_subject
from ..formulation.network import Network
from ..formulation.program import Floats, Ints, LinearProgram
from ..formulation.scaling import expected_sizes
from ..formulation.schemes import Scheme
from ..formulation.slice import Slice
from ..formulation.surroundings import Surroundings
from ..formulation.window import Node, Window
from ..methods.planning.agreement import agreeing
from ..solvers.base import Answer, Deadline
from ..solvers.verified import Solver
from .pathways import optimum

# Demands on the composition. They are blamed only if they fail with all other demands lifted.
COMPOSITION = ("quota", "max_fraction", "turnover")
_LEAST_SHORTFALL = 1e-7
_LEAST_BLAME = 1e-4
_MISMATCH = 1e-3


@dataclass(frozen=True)
class Shortfall:
    """The first time that a demand is missed.

    Attributes
    ----------
    share : float
        The part of the demand that is missed, in the step that begins at ``start``.
    direction : int
        For a flux, 0 if it is demanded forward and 1 if backward.
    """

    family: str
    subject: int
    start: float
    length: float
    share: float
    direction: int
    network: Network

    @property
    def id(self) -> str:
        """The reaction, species or added constraint."""
        return _subject_id(self.network, self.family, self.subject)


@dataclass(frozen=True)
class Conflict:
    """The demands that are missed, and the ids of what stands in their way, by family."""

    shortfalls: list[Shortfall]
    obstacles: dict[str, list[str]]


def window_conflict(
    nodes: Sequence[Node],
    scheme: Scheme,
    amounts: Floats,
    volume: float,
    deadline: Deadline,
    *,
    quotas: bool,
) -> Conflict | None:
    """Return what makes a chain of steps infeasible from these amounts and litres, if it is."""
    first = nodes[0].piece
    biomass = float(first.network.weight @ amounts)
    sizes = expected_sizes(first, amounts, biomass, max(node.step for node in nodes))
    window = Window(nodes, scheme, sizes)
    program = window.starting_at(window.program, amounts)
    states = np.arange(len(amounts))
    rows, columns, known = [], [], {}
    for index, node in enumerate(nodes):
        piece, stages = node.piece, scheme.stages
        if piece not in known:
            parts = [_describe(piece.flux_rows, piece, biomass), _plain("dynamics", states)]
            parts.append(_describe(piece.point_rows, piece, biomass))
            known[piece] = (
                pd.concat([part for part in parts for _ in range(stages)]),
                pd.concat([*[_flux_columns(piece)] * stages, *[_point_columns(piece)] * stages]),
            )
        rows.append(known[piece][0].assign(node=index))
        columns.append(known[piece][1].assign(node=index))
    rows += [_plain("capacity", joint.enzymes).assign(node=joint.node) for joint in window.joints]
    given = _plain("given", np.arange(window.point_size)).assign(node=0, direction=0)
    described = pd.concat(rows), pd.concat([given, *columns])
    if not Surroundings.matter_in(window):
        return _Elastic(program, nodes, *described, deadline).conflict(quotas)
    surroundings = Surroundings(window)
    surroundings.start_at(amounts, volume)

    def elastic() -> _Elastic:
        return _Elastic(surroundings.applied(program), nodes, *described, deadline)

    return _with_laws(surroundings, elastic, first.point(amounts), quotas)


def _with_laws(
    surroundings: Surroundings, elastic: Callable[[], _Elastic], start: Floats, quotas: bool
) -> Conflict | None:
    """Find the conflict on the course that falls short the least under the true laws."""
    still = np.tile(start, (len(surroundings.window.nodes), 1))
    surroundings.linearise(surroundings.course_to(still))
    if surroundings.saturates:
        answer = agreeing(surroundings, _MISMATCH, lambda: elastic().attempt(quotas))
        if answer.optimal and answer.objective > -_LEAST_SHORTFALL:
            return None
        if answer.optimal:
            surroundings.linearise(surroundings.course_in(answer.values))
    return elastic().conflict(quotas)


def balanced_conflict(
    piece: Slice, biomass: float, rate: float, unit_rate: float, deadline: Deadline
) -> Conflict | None:
    """Return what rules out balanced growth at a rate, if anything does."""
    network = piece.network
    nothing = np.zeros(len(network.weight))
    sizes = expected_sizes(piece, nothing, biomass, 1 / unit_rate)
    program = balanced_growth(piece, sizes, biomass, rate, nothing, unit_rate)
    program = program.with_fixed(np.array([-1]), 0.0)
    whole = biomass / np.where(network.weight > 0, network.weight, biomass / sizes.point[:-1])
    turnover = _plain("turnover", np.arange(len(nothing)))
    turnover["demand"] = np.where(network.is_external, 0.0, (rate + network.decay) * whole)
    turnover.loc[network.is_external, "family"] = "dynamics"
    flux_rows, point_rows = (
        _describe(rows, piece, biomass) for rows in (piece.flux_rows, piece.point_rows)
    )
    rows = pd.concat([flux_rows, turnover, point_rows]).assign(node=0)
    rest = _plain("given", np.arange(piece.point_size + 1)).assign(direction=0)
    columns = pd.concat([_flux_columns(piece), rest]).assign(node=0)
    return _Elastic(program, [Node(piece, 0.0, 1.0, -1)], rows, columns, deadline).conflict(True)


class _Elastic:
    """A program with a slack variable on each demand.

    ``rows`` and ``columns`` give the family, subject and node of each. A row's ``demand`` is
    the size of what it asks for: above 0 for at least, below 0 for at most, else 0.
    """

    def __init__(
        self,
        program: LinearProgram,
        nodes: Sequence[Node],
        rows: pd.DataFrame,
        columns: pd.DataFrame,
        deadline: Deadline,
    ) -> None:
        self.nodes, self.columns = nodes, columns.reset_index(drop=True)
        self._deadline, self._solver = deadline, Solver()
        forced = np.flatnonzero((columns["family"] == "bound") & (program.lower > 0))
        demands = self.columns.iloc[forced].assign(family="forced", demand=program.lower[forced])
        self.rows = pd.concat(
            [rows.assign(direction=rows["demand"] < 0), demands], ignore_index=True
        )
        lower = program.lower.copy()
        lower[forced] = 0
        picks = sparse.eye_array(len(lower), format="csr")[forced]
        program = replace(program.with_rows(picks, program.lower[forced], np.inf), lower=lower)
        # A fixed share is one row, which can be missed on either side.
        fixed = self.rows[(self.rows["family"] == "quota") & np.isfinite(program.row_upper)]
        ceilings = fixed.assign(family="max_fraction", demand=-fixed["demand"])
        self.demands = pd.concat([self.rows[self.rows["demand"] != 0], ceilings])
        demand, self.width = self.demands["demand"].to_numpy(), len(lower)
        self.size = np.abs(demand)
        missable = self.demands.index.to_numpy()
        self.program = program.least_violation(missable, np.sign(demand), self.size)
        # Early shortfalls cost more, so the first one shows how long the cell can hold out.
        end = nodes[-1].start + nodes[-1].step
        prices = np.array([node.step / end * (2 - node.start / end) for node in nodes])
        self._prices = prices[self.demands["node"].to_numpy(dtype=int)] / self.size

    def attempt(self, quotas: bool) -> Answer:
        """Return the least shortfall, or the status that says why there is none."""
        charged = ~self.demands["family"].isin(COMPOSITION).to_numpy() | quotas
        cost = np.append(np.zeros(self.width), -self._prices * charged)
        return self._solver.solve(replace(self.program, cost=cost), self._deadline)

    def conflict(self, quotas: bool) -> Conflict | None:
        on_composition = self.demands["family"].isin(COMPOSITION).to_numpy()
        charged = ~on_composition | quotas
        if not charged.any():
            return None
        program, answer, missed = self._solve(charged)
        if (missed & on_composition).any():
            program, answer, missed = self._solve(on_composition)
            if not missed.any():
                program, answer, missed = self._solve(~on_composition, forbidden=on_composition)
        if not missed.any():
            return None
        shortfalls = self._shortfalls(answer, missed)
        return Conflict(shortfalls, self._obstacles(program, answer, shortfalls))

    def _solve(
        self, charged: np.ndarray, forbidden: np.ndarray | None = None
    ) -> tuple[LinearProgram, Answer, np.ndarray]:
        cost, upper = np.append(np.zeros(self.width), -self._prices * charged), self.program.upper
        if forbidden is not None:
            upper = np.append(upper[: self.width], np.where(forbidden, 0.0, np.inf))
        program = replace(self.program, cost=cost, upper=upper)
        answer = optimum(self._solver, program, self._deadline)
        return (
            program,
            answer,
            charged & (answer.values[self.width :] > _LEAST_SHORTFALL * self.size),
        )

    def _shortfalls(self, answer: Answer, missed: np.ndarray) -> list[Shortfall]:
        share = (answer.values[self.width :] / self.size).clip(max=1.0)
        table = self.demands.assign(share=share)[missed]
        table = table.sort_values(["node", "share"], ascending=[True, False], kind="stable")
        return [
            Shortfall(
                row.family,
                int(row.subject),
                (node := self.nodes[int(row.node)]).start,
                node.step,
                row.share,
                int(row.direction),
                node.piece.network,
            )
            for row in table.drop_duplicates(["family", "subject"]).itertuples()
        ]

    def _obstacles(
        self, program: LinearProgram, answer: Answer, shortfalls: list[Shortfall]
    ) -> dict[str, list[str]]:
        """Weigh each limit by its dual times its size, which is its part in the shortfall."""
        network, values = self.nodes[0].piece.network, answer.values
        reduced = (program.cost - program.matrix.T @ answer.duals)[: self.width]
        terms = abs(program.matrix) @ np.abs(values)
        is_amount = (self.columns["family"] == "amount").to_numpy()
        size = np.where(is_amount, program.scale[: self.width], values[: self.width])
        blame = pd.concat(
            [
                self.rows.assign(blame=np.abs(answer.duals) * terms),
                self.columns.assign(blame=np.abs(reduced) * size),
            ]
        )
        blame = blame[~blame["family"].isin(["steady_state", "dynamics", "biomass", "given"])]
        total = blame.groupby(["family", "subject"])["blame"].sum().sort_values(ascending=False)
        own = {(shortfall.family, shortfall.subject) for shortfall in shortfalls}
        obstacles: dict[str, list[str]] = {}
        for family, subject in total.index[total > _LEAST_BLAME * abs(answer.objective)]:
            if (family, subject) not in own:
                obstacles.setdefault(family, []).append(_subject_id(network, family, subject))
        return obstacles


def _subject_id(network: Network, family: str, subject: int) -> str:
    if family in ("bound", "forced"):
        return network.labels.reactions[subject]
    return row_subject(network, family, subject)


def _plain(family: str, subjects: Ints) -> pd.DataFrame:
    return pd.DataFrame({"family": family, "subject": subjects, "demand": 0.0})


def _describe(rows: Rows, piece: Slice, biomass: float) -> pd.DataFrame:
    """Label rows, and size the demand of each that an idle cell would break."""
    per_biomass = -biomass * rows.on_point[:, [piece.point_size - 1]].toarray().ravel()
    at_least, at_most = rows.lower + per_biomass, rows.upper + per_biomass
    demand = np.where(at_least > 0, at_least, np.where(at_most < 0, at_most, 0.0))
    demand[rows.family == "biomass"] = 0
    demand[rows.family == "max_fraction"] = -biomass
    return _plain("", rows.subject).assign(family=rows.family, demand=demand)


def _flux_columns(piece: Slice) -> pd.DataFrame:
    return _plain("bound", piece.columns.reaction).assign(direction=piece.columns.direction)


def _point_columns(piece: Slice) -> pd.DataFrame:
    family = np.append(np.where(piece.network.is_external, "amount", "given"), "given")
    return _plain("", np.arange(piece.point_size)).assign(family=family, direction=0)
