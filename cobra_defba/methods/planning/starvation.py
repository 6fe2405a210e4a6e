"""Which steps of a window are starved. The food decides that, not the optimum.

An optimum that may choose when to starve rations its food if decay is fast, and burns biomass
in place of food if decay is slow. So each step is told which of three it is:

- fed: it burns nothing;
- starved: the food cannot pay for maintenance. All of it goes there, biomass pays the rest, and
  the cell does not grow. With no maintenance, it is a step in which no cell could grow;
- adapting: the food could pay, but the cell lacks the enzymes. It burns little more than it
  must, and may grow.

Nor does the cell provide for what comes after its food is gone. Else a long wait, or a feed far
ahead, would make it give up speed for yield. So the fed periods are made the best of in turn.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from ..._pace import tick
from ...formulation.program import Floats, Ints, LinearProgram, Mask, diagonal
from ...formulation.slice import Slice
from ...formulation.window import Window
from ...solvers.base import Answer, Deadline
from .appetite import Appetite, Meal

FED, ADAPTING, STARVED = range(3)
# What a starved step counts in the biomass integral: enough to break ties.
_STARVED_WEIGHT = 1e-3
# Burnt enzyme costs this share of its mass again, so that spare protein goes first.
_ENZYMES_LAST = 0.1
# The share by which a payment may miss its mark.
_SLACK = 1e-6
# With a steady supply, or enzymes still to come, a payment must be this far off to be corrected.
_WORTH_A_SOLVE = 0.05
# The share of its biomass that a settled period may give up to later ones.
_SETTLED_SLACK = 1e-4

Appetites = Callable[[Slice, float], Appetite]


class Starvation:
    """The kind of each node of a window, and what that does to its LP.

    ``appetites`` gives that of a slice and a step, and may serve all windows of the same sizes.
    ``starts`` and ``ends`` have the amounts before each node, and the point after it, for the cell
    from which the kinds were foreseen.
    A ``prepared`` cell has met these steps before, and so has the enzymes for the first one too.
    """

    def __init__(self, window: Window, appetites: Appetites, *, prepared: bool = False) -> None:
        self._window, self._appetites, self._prepared = window, appetites, prepared
        nodes, every = window.nodes, range(len(window.nodes))
        self.kinds, self._paid = np.full(len(nodes), FED), np.zeros(len(nodes))
        self._growth, self._leeway = np.zeros((2, len(nodes)))
        self._shares = np.ones(len(nodes))
        self.starts = np.zeros((len(nodes), window.point_size - 1))
        self.ends = np.zeros((len(nodes), window.point_size))
        # What food can pay then depends on the whole course, which a guess has only roughly.
        self._saturates = any(piece.laws for piece in window.pieces)
        self._fluxes = np.array([window.flux_columns(index) for index in every])
        self._burning = self._fluxes[:, :, nodes[0].piece.burning]
        self._from_food = np.array(
            [window.flux_rows(i)[:, nodes[i].piece.flux_rows.family == "from_food"] for i in every]
        ).reshape(len(nodes), -1)
        self._supplied = np.array([node.piece.network.inflow.any() for node in nodes])
        # Nodes of later fed periods. Until their turn comes, they are planned as starved.
        self._later = np.zeros(len(nodes), dtype=bool)
        self._checked = self._settled = 0
        self.release()

    def release(self) -> None:
        """Let all fed periods count at once, and none be settled."""
        self._in_turn = False
        self._least_biomass, self._used_up = np.zeros(len(self.kinds)), np.empty(0, dtype=int)

    @property
    def weights(self) -> Floats:
        """How much each node counts in the biomass integral.

        The step in which the food runs out counts as far as that food keeps up the growth.
        Else a crumb more would add a whole step to the aim, and change the course before it.
        """
        weights = np.where(self.kinds == STARVED, 0.0, self._shares)
        # If the course has food for the next step after all, the rest counts as that one does.
        for index, node in reversed(list(enumerate(self._window.nodes))):
            if node.parent >= 0 and self.kinds[node.parent] != STARVED:
                weights[node.parent] += (1 - weights[node.parent]) * weights[index]
        return weights.clip(_STARVED_WEIGHT)

    @property
    def throughout(self) -> bool:
        """Whether every node is starved."""
        return bool((self.kinds == STARVED).all())

    @property
    def paying(self) -> Mask:
        """The flux variables by which a starved cell is known to pay for maintenance."""
        alike = {(node.piece, node.step) for node in self._window.nodes}
        return np.logical_or.reduce([self._appetites(*key).paying for key in alike])

    def weighted(self, integrals: sparse.csr_array) -> sparse.csr_array:
        """Return the part of each node in the aim, from its part in the biomass integral."""
        window, piece = self._window, self._window.nodes[0].piece
        enzymes = piece.network.catalysts
        lost = piece.network.weight[enzymes] @ (-piece.change[enzymes]).maximum(0)
        costs = sparse.lil_array(integrals.shape)
        for index in np.flatnonzero(self.kinds == STARVED).tolist():
            rates = _ENZYMES_LAST * window.nodes[index].step ** 2 * np.outer(window.scheme.b, lost)
            costs[index, self._fluxes[index][rates > 0]] = rates[rates > 0]
        return diagonal(self.weights) @ (integrals - costs.tocsr())

    def applied(self, program: LinearProgram) -> LinearProgram:
        """Return a program of the window in which each node acts as its kind does."""
        window, fed, starved = self._window, self.kinds == FED, self.kinds == STARVED
        closed = [self._burning[fed].ravel(), self._used_up]
        closed += [self._idle(index) for index in np.flatnonzero(starved).tolist()]
        program = program.with_fixed(np.concatenate(closed), 0.0)
        program.lower[window.biomass_columns] = self._least_biomass
        lower, upper = program.row_lower.copy(), program.row_upper.copy()
        least = ((1 - _SLACK) * self._paid - self._leeway).clip(0)
        most = (1 + _SLACK) * self._paid + self._leeway * (self._paid > 0)
        lower[self._from_food[~fed]] = least[~fed, np.newaxis]
        upper[self._from_food[starved]] = most[starved, np.newaxis]
        return replace(program, row_lower=lower, row_upper=upper)

    def begin(self, amounts: Floats, volume: float, deadline: Deadline, *, in_turn: bool) -> None:
        """Guess the kinds from the window's start, up to the second fed period if ``in_turn``."""
        self.release()
        self._checked, self._settled, self._in_turn = 0, 0, in_turn
        self._volumes = self._window.volumes(volume)[:, 0]
        self._foresee(0, amounts, deadline)
        self._guess = amounts, volume, in_turn, self.kinds.copy()

    def afresh(self, deadline: Deadline) -> Starvation:
        """Return one that has just begun from the same start."""
        amounts, volume, in_turn, _ = self._guess
        again = Starvation(self._window, self._appetites, prepared=self._prepared)
        again.begin(amounts, volume, deadline, in_turn=in_turn)
        return again

    def guesses_otherwise(self, deadline: Deadline) -> bool:
        """Return whether ``begin`` would now guess other kinds, as its solvers know more ways."""
        return bool((self.afresh(deadline).kinds != self._guess[-1]).any())

    def correct(self, values: Floats, deadline: Deadline) -> bool:
        """Go along the course of a chain; return whether it must be solved again.

        That is so at the first node that burns in place of food, and at the next fed period.
        """
        later = self._later.copy()
        for index in range(self._checked, len(self.kinds)):
            before = values[self._window.end_columns(index - 1)]
            if later[index]:
                self._settle(index, values)
            elif not self._burns_in_place_of_food(index, before, deadline):
                continue
            self._foresee(index, before[:-1], deadline)
            self._checked = index + (not later[index])
            return True
        self._checked = 0
        return False

    def ease(self, program: LinearProgram, solve: Callable[[LinearProgram], Answer]) -> bool:
        """Ask no more of each node than a program allows; return whether that is any less."""
        fed, atp_yield = self.kinds == FED, self._appetite(0).atp_yield
        starved, burning = self.kinds == STARVED, self._burning[self.kinds != STARVED].ravel()
        upper, row_lower = program.upper.copy(), program.row_lower.copy()
        upper[burning], row_lower[self._from_food] = self._window.program.upper[burning], 0.0
        cost = program.matrix[self._from_food[starved].ravel()].sum(axis=0)
        cost[burning] = -(atp_yield or 1.0)
        program = replace(program, upper=upper, row_lower=row_lower, cost=cost)
        if not (answer := solve(program)).optimal:
            return False
        paid = (program.matrix @ answer.values)[self._from_food].min(axis=1).clip(0)
        burnt = answer.values[self._burning].max(axis=(1, 2), initial=0.0)
        paid = np.where(starved, paid, _while_adapting(paid, atp_yield * burnt))
        short = np.where(fed, burnt > 0, paid < self._paid)
        self.kinds[fed & short], self._paid[short] = ADAPTING, paid[short]
        return bool(short.any())

    def _foresee(self, first: int, amounts: Floats, deadline: Deadline) -> None:
        """Take the kinds, from a node on, from a cell that eats as fast as any can.

        Its food runs out no later than that of the window's optimum.
        """
        nodes, before = self._window.nodes, self._window.nodes[first].parent
        # Only in a step that it is fed can a cell prepare for the later ones.
        ends, prepared, ran_out = {before: amounts}, {before: self._prepared}, {before: False}
        has_eaten = bool((self.kinds[self._settled : first] != STARVED).any())
        self._later[first:], self._shares[first:] = False, 1.0
        for index, node in enumerate(nodes[first:], first):
            parent = node.parent
            if parent >= first and self._later[parent]:
                self._later[index], self.ends[index] = True, self.ends[parent]
                continue
            start = ends[parent] if node.jump is None else node.jump(ends[parent])
            if self._window.renewed(node).any():
                verdict = self._in_the_same_medium(index, amounts, deadline, prepared[parent])
            elif parent >= first and self._goes_on_starving(index):
                meal = partial(self._appetite(index).meal, start, self._volumes[index], deadline)
                verdict = STARVED, 0.0, meal(adapted=False, grows=False)
            else:
                verdict = self._judge(index, start, deadline, adapted=prepared[parent])
            self.kinds[index], self._paid[index], eaten = verdict
            ends[index], self._growth[index] = eaten.end, eaten.growth
            self.starts[index], self.ends[index] = start, node.piece.point(eaten.end)
            owed = self._appetite(index).owed * self.ends[index, -1]
            self._leeway[index] = _WORTH_A_SOLVE * owed * (self._saturates and parent >= 0)
            starved = self.kinds[index] == STARVED
            if starved and parent >= first:
                self._shares[parent] = self._share_fed(parent)
            prepared[index] = prepared[parent] or not starved
            ran_out[index] = starved and (has_eaten or prepared[index])
            self._later[index] = self._in_turn and ran_out[parent] and not starved
        self.kinds[self._later], self._paid[self._later] = STARVED, 0.0
        # Nodes that share their fluxes go by the hungriest of them.
        leaders = np.array([i if node.leader < 0 else node.leader for i, node in enumerate(nodes)])
        np.maximum.at(self.kinds, leaders, self.kinds.copy())
        np.minimum.at(self._paid, leaders, self._paid.copy())
        self.kinds, self._paid = self.kinds[leaders], self._paid[leaders]

    def _share_fed(self, index: int) -> float:
        """Return a node's growth as a share of that before it."""
        parent = self._window.nodes[index].parent
        before = self._growth[parent] if parent >= 0 else 0.0
        return min(self._growth[index] / before, 1.0) if before > 0 else 1.0

    def _in_the_same_medium(
        self, index: int, amounts: Floats, deadline: Deadline, adapted: bool
    ) -> tuple[int, float, Meal]:
        """Judge a node that has the window's first medium again, in proportion to its biomass."""
        nodes, parent = self._window.nodes, self._window.nodes[index].parent
        kind = self.kinds[parent]
        if nodes[index].piece is not nodes[parent].piece:
            meal = self._appetites(nodes[index].piece, nodes[0].step).meal
            eaten = meal(amounts, self._volumes[0], deadline, adapted=adapted, grows=True)
            kind = (ADAPTING if kind == ADAPTING else FED) if eaten.fed else STARVED
        return kind, np.inf if kind == FED else 0.0, Meal(amounts, growth=self._growth[parent])

    def _judge(
        self, index: int, start: Floats, deadline: Deadline, *, adapted: bool
    ) -> tuple[int, float, Meal]:
        """Return a node's kind, what food must pay in it, and the meal to go on from."""
        meal = partial(self._appetite(index).meal, start, self._volumes[index], deadline)
        if (own := meal(adapted=adapted, grows=True)).fed:
            return FED, np.inf, own
        if not adapted and (best := meal(adapted=True, grows=True)).fed:
            # Leave to burn would speed the cell up, so it is not given on a working set's word.
            if (own := meal(adapted=False, grows=True, exact=True)).fed:
                return FED, np.inf, own
            return ADAPTING, _while_adapting(own.paid, own.burnt), best
        own = meal(adapted=adapted, grows=False)
        return STARVED, own.paid, own

    def _burns_in_place_of_food(self, index: int, before: Floats, deadline: Deadline) -> bool:
        if self.kinds[index] == FED or self._goes_on_starving(index):
            return False
        node = self._window.nodes[index]
        start = before[:-1] if node.jump is None else node.jump(before[:-1])
        kind, paid, _ = self._judge(index, start, deadline, adapted=False)
        if kind != self.kinds[index]:
            return bool(kind < self.kinds[index])
        owed = self._appetite(index).owed * before[-1]
        roughly = kind == ADAPTING or self._supplied[index] or self._saturates
        slack = _WORTH_A_SOLVE if roughly else _SLACK
        return bool(paid > self._paid[index] + slack * owed)

    def _goes_on_starving(self, index: int) -> bool:
        """Return whether the node before had no food at all, and nothing has come since."""
        node, before = self._window.nodes[index], self._window.nodes[index].parent
        same = before >= 0 and node.piece is self._window.nodes[before].piece and not node.jump
        foodless = self.kinds[before] == STARVED and self._paid[before] == 0
        return bool(same and foodless and not self._supplied[index])

    def _settle(self, end: int, values: Floats) -> None:
        """Keep the course up to a node: its growth, and what its medium had none of at the end."""
        window = self._window
        kept = (1 - _SETTLED_SLACK) * values[window.biomass_columns]
        self._least_biomass[self._settled : end] = kept[self._settled : end]
        medium = window.end_columns(end - 1)[:-1][window.nodes[0].piece.network.is_external]
        self._used_up = np.append(self._used_up, medium[values[medium] == 0])
        self._settled = end

    def _idle(self, index: int) -> Ints:
        """Return the flux variables that are closed in a starved node."""
        appetite = self._appetite(index)
        # With no maintenance, a cell that cannot grow may still have food to make a product of.
        closed = appetite.needs_food if appetite.owed or self._in_turn else appetite.growing
        if self._paid[index] > 0:
            closed = closed & ~self.paying
        return self._fluxes[index][:, closed].ravel()

    def _appetite(self, index: int) -> Appetite:
        tick()
        node = self._window.nodes[index]
        return self._appetites(node.piece, node.step)


def _while_adapting(paid: Any, burnt: Any) -> Any:
    """Let a cell burn twice what it must, or it would have nothing to make its enzymes with."""
    return np.maximum(paid - burnt, 0.0)
