"""The time-expanded LP: a tree of steps, which for one scenario is a chain."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from .._pace import paced, tick
from ..errors import LimitError
from .program import Floats, Ints, LinearProgram, Mask, diagonal, power_of_two
from .scaling import Sizes
from .schemes import Scheme
from .slice import Slice

MAX_COEFFICIENTS = 50_000_000


@dataclass(frozen=True, eq=False)
class Jump:
    """A sudden change of the amounts: ``keep * amounts + add``."""

    keep: Floats
    add: Floats

    def __call__(self, amounts: Floats) -> Floats:
        """Return the amounts after the jump."""
        return self.keep * amounts + self.add

    @property
    def stays(self) -> float:
        """The share of the cells and of the volume that a sample leaves."""
        return float(self.keep[-1])

    @property
    def on_point(self) -> tuple[Floats, Floats]:
        """``keep`` and ``add``, with the biomass appended."""
        return np.append(self.keep, self.stays), np.append(self.add, 0.0)


@dataclass(frozen=True)
class Node:
    """One step of one branch.

    Attributes
    ----------
    start, step : float
        Time since the start of the window, and length.
    parent : int
        The node whose end is this one's start; -1 for the state that the window is given.
    weight : float
        Total weight of the scenarios that pass through here.
    jump : Jump, optional
        What happens to the amounts just before the step.
    leader : int
        An earlier node with which this one shares its decisions, or -1.
    """

    piece: Slice
    start: float
    step: float
    parent: int
    weight: float = 1.0
    jump: Jump | None = None
    leader: int = -1


@dataclass(frozen=True, eq=False)
class Joint:
    """The capacity rows at the point where a node starts.

    The load there is ``share`` of that in the rows ``before`` and the rest of that in ``after``.
    """

    node: int
    rows: Ints
    enzymes: Ints
    before: Ints
    after: Ints
    share: float


def check_size(piece: Slice, scheme: Scheme, nodes: int) -> None:
    """Refuse an LP that is too large, before any of it is built."""
    rows = piece.flux_rows
    per_stage = rows.on_fluxes.nnz + piece.change.nnz + 2 * rows.on_point.nnz + 4 * piece.point_size
    if scheme.damped:
        per_stage += 3 * rows.on_fluxes[rows.family == "capacity"].nnz
    total = nodes * scheme.stages * per_stage
    if total > MAX_COEFFICIENTS:
        raise LimitError(
            f"The LP would have about {total:.2g} coefficients, over the limit of "
            f"{MAX_COEFFICIENTS:.0e}. Use a longer step, a shorter horizon or fewer scenarios."
        )


class Window:
    """Where each node's variables and rows lie in the LP, and the LP itself.

    The variables are the given point, then for each node its fluxes by stage and its points.
    A node's rows are its flux rows, its dynamics and its point rows, each by stage.
    After those of all nodes come the joints, and then the rows that share decisions.
    """

    def __init__(
        self,
        nodes: Sequence[Node],
        scheme: Scheme,
        sizes: Sizes,
        shared: Ints | None = None,
        lasting: Mask | None = None,
    ) -> None:
        """Lay out the nodes.

        ``shared`` are the flux variables that follow a leader's. The ``lasting`` states are not
        carried past the first step: ``Surroundings`` gives each later one its own.
        """
        self.lasting = lasting
        self.nodes, self.scheme, self.sizes, self._shared = nodes, scheme, sizes, shared
        self.flux_size, self.point_size = len(sizes.fluxes), len(sizes.point)
        self.node_width = scheme.stages * (self.flux_size + self.point_size)
        self.width = self.point_size + len(nodes) * self.node_width
        heights = [
            scheme.stages * (len(n.piece.flux_rows) + self.point_size - 1 + len(n.piece.point_rows))
            for n in paced(nodes)
        ]
        self.row_starts = np.concatenate([[0], np.cumsum(heights)])

    @cached_property
    def leaves(self) -> list[int]:
        """The last node of each branch."""
        return sorted(set(range(len(self.nodes))) - {node.parent for node in self.nodes})

    @cached_property
    def pieces(self) -> list[Slice]:
        """The distinct slices of the nodes, in order."""
        return list(dict.fromkeys(node.piece for node in self.nodes))

    @cached_property
    def supplied(self) -> Mask:
        """The states that flow in, or that a jump adds, at some node."""
        inflows = [piece.network.inflow for piece in self.pieces]
        additions = [node.jump.add for node in self.nodes if node.jump is not None]
        return np.array(inflows + additions).max(axis=0) > 0

    @cached_property
    def stays(self) -> Floats:
        """The share of the culture that is left of the parent's as each node starts."""
        return np.array([1.0 if node.jump is None else node.jump.stays for node in self.nodes])

    @cached_property
    def biomass_columns(self) -> Ints:
        """The positions of the biomass at the end of each node."""
        return np.arange(self.point_size - 1, self.width, self.node_width)[1:]

    @cached_property
    def joints(self) -> list[Joint]:
        """The further rows of a damped scheme.

        A capacity in mid-step limits only the sum of two amounts, which are then free to zigzag.
        One at the grid point, for the load interpolated between the two steps, forbids the dips.
        """
        if not self.scheme.damped:
            return []
        own = {piece: np.flatnonzero(piece.flux_rows.family == "capacity") for piece in self.pieces}
        joints, first = [], self.row_starts[-1]
        for index, node in enumerate(paced(self.nodes)):
            if node.parent < 0:
                continue
            parent = self.nodes[node.parent]
            before, after = own[parent.piece], own[node.piece]
            # A node that serves several scenarios has several sets of capacities.
            if len(before) != len(after):
                before, after = (
                    np.resize(x, max(len(before), len(after))) for x in (before, after)
                )
            rows, enzymes = first + np.arange(len(after)), node.piece.flux_rows.subject[after]
            before, after = self.row_starts[node.parent] + before, self.row_starts[index] + after
            share = node.step / (node.step + parent.step)
            joints.append(Joint(index, rows, enzymes, before, after, share))
            first += len(rows)
        return joints

    def with_joint_rents(self, duals: Floats) -> Floats:
        """Return duals in which each capacity also earns its share of the joints at its ends."""
        if not self.joints:
            return duals
        joints, rows = self._joint_shares.shape
        return np.append(duals[:rows] + duals[rows:][:joints] @ self._joint_shares, duals[rows:])

    def renewed(self, node: Node) -> Mask:
        """Return the states that a node does not take over from its parent."""
        nothing = np.zeros(self.point_size - 1, dtype=bool)
        return nothing if self.lasting is None or node.parent < 0 else self.lasting

    def volumes(self, start: float) -> Floats:
        """Return the volume at each node's points, its start after any jump."""
        volumes = np.full((len(self.nodes) + 1, self.scheme.stages + 1), start)
        for index, node in enumerate(self.nodes):
            added = node.step * node.piece.network.flow * self.scheme.point_times
            volumes[index] = volumes[node.parent, -1] * self.stays[index] + added
        return volumes[:-1]

    def path(self, leaf: int) -> list[int]:
        """Return the nodes from the start of the window to a leaf."""
        path = [leaf]
        while (parent := self.nodes[path[-1]].parent) >= 0:
            path.append(parent)
        return path[::-1]

    def peers(self, node: int) -> range:
        """Return a node and those that share its decisions, which come right after it."""
        last = node + 1
        while last < len(self.nodes) and self.nodes[last].leader == node:
            last += 1
        return range(node, last)

    def flux_columns(self, node: int) -> Ints:
        """Return the positions of a node's flux variables, stages by columns."""
        return self._grid(self.point_size + node * self.node_width, self.flux_size)

    def end_columns(self, node: int) -> Ints:
        """Return the positions of the point at the end of a node; -1 is the given point."""
        return (node + 1) * self.node_width + np.arange(self.point_size)

    def point_columns(self, node: int) -> Ints:
        """Return the positions of a node's points, its start (before any jump) included."""
        first = self.point_size + node * self.node_width + self.scheme.stages * self.flux_size
        start = self.end_columns(self.nodes[node].parent)
        return np.vstack([start, self._grid(first, self.point_size)])

    def flux_rows(self, node: int) -> Ints:
        """Return the positions of a node's flux rows, stages by rows."""
        return self._grid(self.row_starts[node], len(self.nodes[node].piece.flux_rows))

    def dynamics_rows(self, node: int) -> Ints:
        """Return the positions of a node's dynamics rows, stages by states."""
        above = self.scheme.stages * len(self.nodes[node].piece.flux_rows)
        return self._grid(self.row_starts[node] + above, self.point_size - 1)

    def starting_at(self, program: LinearProgram, amounts: Floats) -> LinearProgram:
        """Return a program of this window with the given amounts as its start."""
        point = self.nodes[0].piece.point(amounts)
        # Wide bands keep the magnitude, and with it the solver's bounds, the same for many steps.
        growth = max(point[-1] / self.sizes.point[-1], 1e-100)
        magnitude = 8.0 ** np.round(np.log(growth) / np.log(8)) if point[-1] > 0 else 1.0
        return replace(program.with_fixed(self.end_columns(-1), point), magnitude=magnitude)

    def grown_scale(self, growth: Floats) -> Floats:
        """Return sizes of the variables for a culture that has grown so much by each node."""
        sizes, stages, growth = self.sizes, self.scheme.stages, power_of_two(growth)[:, np.newaxis]
        # The medium does not shrink with the culture.
        cells = np.append(~self.nodes[0].piece.network.is_external, True)
        points = np.maximum(self._point_sizes, growth * sizes.lean_point)
        points *= np.where(cells, np.minimum(growth, 1.0), 1.0)
        by_node = np.hstack([np.tile(growth * sizes.fluxes, stages), np.tile(points, stages)])
        return np.append(sizes.point, by_node)

    def growth_in(self, values: Floats) -> Floats:
        """Return the factor by which the biomass has grown at each node's end."""
        start = values[self.point_size - 1]
        return values[self.biomass_columns] / start if start else np.ones(len(self.nodes))

    @cached_property
    def _point_sizes(self) -> Floats:
        """The sizes of each node's points, which follow the feeds, boluses and shifts so far."""
        sizes, by_node = self.sizes, {-1: self.sizes.point}
        for index, node in enumerate(paced(self.nodes)):
            size = by_node[node.parent]
            if node.jump is not None:
                kept = np.append(node.jump.keep > 0, True)
                size = np.maximum(size * kept, sizes.holding(node.jump.add))
            if node.parent >= 0 and (node.jump or node.piece is not self.nodes[node.parent].piece):
                size = np.maximum(size, sizes.holding(node.step * node.piece.network.inflow))
            by_node[index] = size
        return np.array(list(by_node.values())[1:])

    @cached_property
    def program(self) -> LinearProgram:
        """The LP, with no objective and the start not yet fixed."""
        stages, nodes = self.scheme.stages, self.nodes
        blocks: dict[tuple[Slice, float, Jump | None, bool], _Block] = {}
        rows, columns, values, row_lower, row_upper = [], [], [], [], []
        for index, node in enumerate(nodes):
            renewed = self.renewed(node)
            key = (node.piece, node.step, node.jump, bool(renewed.any()))
            if key not in blocks:
                blocks[key] = _step_block(node, self.scheme, renewed)
            block = blocks[key]
            place = np.append(self.flux_columns(index), self.point_columns(index))
            rows.append(self.row_starts[index] + block.matrix.row)
            columns.append(place[block.matrix.col])
            values.append(block.matrix.data)
            row_lower.append(block.lower)
            row_upper.append(block.upper)
        entries = (np.concatenate(values), (np.concatenate(rows), np.concatenate(columns)))

        def per_variable(on_fluxes: list[Floats], on_point: Floats) -> Floats:
            points = np.tile(on_point, stages)
            parts = (
                part for fluxes in paced(on_fluxes) for part in (np.tile(fluxes, stages), points)
            )
            return np.concatenate([on_point, *parts])

        program = LinearProgram(
            sparse.csr_array(entries, shape=(self.row_starts[-1], self.width)),
            np.concatenate(row_lower),
            np.concatenate(row_upper),
            per_variable([node.piece.lower for node in nodes], np.zeros(self.point_size)),
            per_variable([node.piece.upper for node in nodes], np.full(self.point_size, np.inf)),
            np.zeros(self.width),
            self.grown_scale(np.ones(len(nodes))),
        )
        if self.joints:
            program = program.with_rows(self._joint_rows(program.matrix), -np.inf, 0.0)
        links = [self._sharing(i, node.leader) for i, node in enumerate(nodes) if node.leader >= 0]
        return program.with_rows(sparse.vstack(links), 0.0, 0.0) if links else program

    @cached_property
    def _joint_shares(self) -> sparse.csr_array:
        """The share of each row's load in each joint row."""
        joints = self.joints
        before = np.repeat([joint.share for joint in joints], [len(joint.rows) for joint in joints])
        sources = np.concatenate([j.before for j in joints] + [j.after for j in joints])
        left = np.concatenate([np.full(len(j.rows), self.stays[j.node]) for j in joints])
        entries = (
            np.append(before * left, 1 - before),
            (np.tile(np.arange(len(before)), 2), sources),
        )
        return sparse.csr_array(entries, shape=(len(before), self.row_starts[-1]))

    def _joint_rows(self, matrix: sparse.csr_array) -> sparse.csr_array:
        """Return the joints' loads, less their enzymes. In a capacity, the loads are above 0."""
        amounts = np.concatenate(
            [
                self.end_columns(self.nodes[joint.node].parent)[joint.enzymes]
                for joint in self.joints
            ]
        )
        loads = (self._joint_shares @ matrix).maximum(0)
        # Amounts and loads are those of the cells that a sample leaves.
        left = [np.full(len(joint.rows), self.stays[joint.node]) for joint in self.joints]
        entries = (np.concatenate(left), (np.arange(len(amounts)), amounts))
        return loads - sparse.csr_array(entries, shape=loads.shape)

    def _sharing(self, node: int, leader: int) -> sparse.csr_array:
        """Return the non-anticipativity rows: a node decides as its leader does."""
        own, led = (self.flux_columns(index)[:, self._shared].ravel() for index in (node, leader))
        rows = np.tile(np.arange(len(own)), 2)
        entries = (np.repeat([1.0, -1.0], len(own)), (rows, np.append(own, led)))
        return sparse.csr_array(entries, shape=(len(own), self.width))

    def _grid(self, first: int, size: int) -> Ints:
        # Nearly every loop over the nodes, in any layer, asks for positions.
        tick()
        stages = self.scheme.stages
        return first + np.arange(stages * size).reshape(stages, size)


@dataclass(frozen=True)
class _Block:
    matrix: sparse.coo_array
    lower: Floats
    upper: Floats


def _step_block(node: Node, scheme: Scheme, renewed: Mask) -> _Block:
    """Return the rows of one step, on its fluxes and then on all its points."""
    piece, step, stages = node.piece, node.step, scheme.stages
    flux_rows, point_rows = piece.flux_rows, piece.point_rows
    each_stage, later_points = np.eye(stages), np.eye(stages, stages + 1, k=1)
    terms = piece.dynamics(scheme, step)
    terms[:, 0, renewed] = 0.0
    (stage, point, state), size = np.nonzero(terms), piece.point_size
    entries = (terms[stage, point, state], (stage * (size - 1) + state, point * size + state))

    def kron(weights: Floats, matrix: sparse.sparray) -> sparse.csr_array:
        return sparse.csr_array(sparse.kron(weights, matrix, format="csr"))

    on_fluxes = sparse.vstack(
        [
            kron(each_stage, flux_rows.on_fluxes),
            kron(each_stage, -step * piece.change),
            kron(each_stage, point_rows.on_fluxes),
        ]
    )
    on_points = sparse.vstack(
        [
            kron(scheme.stage_states, flux_rows.on_point),
            sparse.csr_array(entries, shape=(stages * (size - 1), (stages + 1) * size)),
            kron(later_points, point_rows.on_point),
        ]
    )
    inflow = step * piece.network.inflow * ~renewed
    lower, upper = (
        np.concatenate([np.tile(part, stages) for part in (flux, inflow, point)])
        for flux, point in (
            (flux_rows.lower, point_rows.lower),
            (flux_rows.upper, point_rows.upper),
        )
    )
    if node.jump is not None:
        keep, add = np.ones(on_points.shape[1]), np.zeros(on_points.shape[1])
        keep[: piece.point_size], add[: piece.point_size] = node.jump.on_point
        shift = on_points @ add
        lower, upper, on_points = lower - shift, upper - shift, on_points @ diagonal(keep)
    matrix = sparse.hstack([on_fluxes, on_points], format="coo")
    matrix.eliminate_zeros()
    return _Block(matrix, lower, upper)
