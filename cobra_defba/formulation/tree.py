"""Lays scenarios and an environment out over a time grid, as the nodes of a window."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise

import numpy as np

from .._pace import paced, tick
from ..errors import InputError
from .columns import columns_of
from .environment import Environment, Phase
from .program import Floats, Ints, Mask
from .scenarios import Scenarios, including, state_factors
from .schemes import Scheme
from .slice import Slice, common_slice
from .uncertainty import Factors, with_factors
from .window import Jump, Node, check_size


@dataclass(frozen=True)
class Step:
    """One step of a grid, with its start counted from the start of the window."""

    start: float
    length: float
    phase: Phase
    jump: Jump | None


def steps_of(environment: Environment, grid: Floats, *, surprises: bool) -> tuple[Step, ...]:
    """Describe a grid; with ``surprises``, as the cell expects it at the grid's first time."""
    now = grid[0] if surprises else None
    return tuple(
        Step(
            # Rounded, so that windows which differ only by rounding compare equal.
            float(f"{start - grid[0]:.10g}"),
            float(f"{end - start:.10g}"),
            environment.phase(start, now),
            environment.jump(start, foreseen_only=surprises) if start > grid[0] else None,
        )
        for start, end in paced(pairwise(grid.tolist()))
    )


def checked_steps(tree: Tree, grid: Floats) -> tuple[Step, ...]:
    """Describe the grid of one window, unless it has too many steps or too long a one."""
    tree.check_size(len(grid) - 1)
    steps = steps_of(tree.environment, grid, surprises=False)
    for length, phase in dict.fromkeys((step.length, step.phase) for step in steps):
        tree.check_step(length, phase)
    return steps


class Tree:
    """Builds the nodes for any steps.

    Scenarios that differ only in inequalities reach the same state from the same fluxes. They
    form a *family*, which needs one node for each shared step, under all its members' rows.
    The real culture's family comes first, so node 0 is always the step that is kept.
    The ``lasting`` states are those of a ``Window``.
    """

    def __init__(
        self,
        environment: Environment,
        scheme: Scheme,
        scenarios: Scenarios,
        plant: Factors,
        robust_steps: int = 1,
        lasting: Mask | None = None,
    ) -> None:
        self.lasting = lasting
        self.environment, self.scheme, self.robust_steps = environment, scheme, robust_steps
        self.scenarios = including(scenarios, plant)
        self.columns = columns_of([environment.base, environment.widest()])
        families: dict[frozenset, list[int]] = {state_factors(plant): []}
        for index, factors in enumerate(self.scenarios.factors):
            families.setdefault(state_factors(factors), []).append(index)
        self.families = [tuple(members) for members in families.values()]
        self.piece = cache(self._build_piece)
        slowest = self.scenarios.slowest()
        self._fastest_decay = {p: value for p, value in slowest.items() if p.field == "decay"}

    @property
    def shared_columns(self) -> Ints:
        """The flux variables that families share: all, unless their steady states differ."""
        if all(parameter.field != "balance" for parameter in self.scenarios.parameters):
            return np.arange(len(self.columns))
        network = self.environment.base
        makes_biomass = abs(network.change[~network.is_external]).sum(axis=0) > 0
        return np.flatnonzero(makes_biomass[self.columns.reaction])

    def check_size(self, steps: int) -> None:
        """Refuse a window of too many steps, before any of it is built."""
        families, shared = len(self.families), min(self.robust_steps, steps)
        histories = families ** min(shared - 1, 64)
        count = histories * (families * shared + len(self.scenarios) * (steps - shared))
        check_size(self.piece(self.environment.phase(0.0), self.families[0]), self.scheme, count)

    def check_step(self, length: float, phase: Phase) -> None:
        """Refuse a step in which the scheme would let a decaying amount turn negative."""
        tick()
        network = with_factors(self.environment.network(phase), self._fastest_decay)
        decay = np.where(network.kla > 0, 0.0, network.decay)
        fastest = int(np.argmax(decay))
        rate = decay[fastest] + network.dilution
        if rate * length > 1 and self.scheme.survival(min(rate * length, 1e6)) < -1e-12:
            loss = "dilution" if network.dilution >= rate / 2 else "decay"
            raise InputError(
                f"The step {length:g} is too long for the {loss} of "
                f"{network.labels.states[fastest]!r} at the rate {rate:g}: the {self.scheme.name} "
                f"scheme would turn its amount negative. Use a step of at most {1 / rate:.3g}."
            )

    def nodes(self, steps: Sequence[Step]) -> tuple[list[Node], list[tuple[int, int]]]:
        """Return the nodes, and each branch's last node and scenario."""
        shared, own = steps[: self.robust_steps], steps[self.robust_steps :]
        nodes: list[Node] = []
        weights = self.scenarios.weights

        def add(step: Step, members: tuple[int, ...], parent: int, history: float) -> int:
            tick()
            piece = self.piece(step.phase, members)
            jump, supply = step.jump, piece.network.supply
            if parent < 0 and (supply != 1).any():
                jump = Jump(supply, np.zeros(len(supply)))
            weight = history * weights[list(members)].sum()
            nodes.append(Node(piece, step.start, step.length, parent, weight, jump))
            return len(nodes) - 1

        tips: list[tuple[int, tuple[int, ...], float]] = [(-1, (), 1.0)]
        for step in shared:
            parents, tips = [tip for tip, _, _ in tips], []
            for parent in parents:
                history, leader = nodes[parent].weight if parent >= 0 else 1.0, len(nodes)
                tips += [(add(step, kin, parent, history), kin, history) for kin in self.families]
                nodes[leader + 1 :] = [replace(node, leader=leader) for node in nodes[leader + 1 :]]
        branches = []
        for tip, family, history in tips:
            for scenario in family:
                last = tip
                for step in own:
                    last = add(step, (scenario,), last, history)
                branches.append((last, scenario))
        return nodes, branches

    def _build_piece(self, phase: Phase, members: tuple[int, ...]) -> Slice:
        network = self.environment.network(phase)
        if network.respiration is not None:
            # Scenarios share the burning of a step, so each must allow the hungriest one's.
            hungriest = with_factors(self.environment.base, self.scenarios.slowest())
            network = replace(network, respiration=network.respiration.within(hungriest))
        factors = [self.scenarios.factors[index] for index in members]
        # The slowest member's rows imply those of all the others.
        slowest = Scenarios(factors).slowest()
        variants = [
            with_factors(network, f) for f in ([slowest] if slowest in factors else factors)
        ]
        return common_slice(variants, self.columns)
