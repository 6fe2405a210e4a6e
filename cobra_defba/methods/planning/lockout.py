"""Macromolecules that cannot appear, because making them needs themselves.

A transporter at zero cannot be made if it is the only way to the only food. An implicit scheme
would let it make itself within a long step; with a short one, rounding errors in its amount
grow exponentially and solvers fail. So such amounts are held at zero, unless the model has a
basal share. That is a level of every enzyme, but only where the hold would stop the cell does
so little make a difference, and only there does it enter the state.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from optlang import interface as status

from ... import _checks
from ..._pace import paced
from ...errors import InfeasibleError, NumericalError, UnboundedError
from ...formulation.network import Network
from ...formulation.program import Floats, Ints, Mask
from ...formulation.slice import Slice
from ...formulation.steady import steady_states
from ...formulation.window import Window
from ...solvers.base import Deadline
from ...solvers.verified import Solver
from .failure import Failure, error_for
from .growth import fastest_growth


@dataclass(frozen=True, eq=False)
class Hold:
    """The start of a window, and what cannot appear in it.

    Attributes
    ----------
    start : ndarray
        The amounts, with the ``seeded`` enzymes at their basal level.
    columns : ndarray
        The variables that are held at zero.
    lacking : list of ndarray
        For each node, the enzymes without which the cell cannot grow on the food that is there.
    """

    start: Floats
    seeded: Mask
    columns: Ints
    lacking: list[Mask]


class Lockout:
    """Finds the hold of one window after another."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._external = self._network.is_external
        self._catalyses = np.isin(np.arange(len(self._external)), self._network.catalysts)
        self._reached: dict[Slice, tuple[Mask, Mask]] = {}
        self._made: dict[tuple[Slice, bytes], Mask] = {}
        self._at_work: dict[tuple[Slice, bytes], Mask] = {}
        self._needed: dict[tuple[Slice, bytes], Mask] = {}

    def hold(
        self, window: Window, amounts: Floats, deadline: Deadline, pieces: Sequence[Slice] = ()
    ) -> Hold:
        """Follow each branch, and see by which node each macromolecule can exist.

        ``pieces`` stand in for the nodes' own.
        """
        self._window, network, external = window, self._network, self._external
        nothing, biomass = np.zeros(len(amounts), dtype=bool), float(network.weight @ amounts)
        seeded, columns, lacking = nothing, [np.empty(0, dtype=int)], []
        by_node = {-1: amounts > 0}
        for index, node in enumerate(paced(window.nodes)):
            present, piece = by_node[node.parent], pieces[index] if pieces else node.piece
            if node.jump is not None:
                present = node.jump(present.astype(float)) > 0
            present = present | seeded | (piece.network.inflow > 0)
            reached = self._reach(piece, present, deadline)
            needed = self._lacking(piece, reached, biomass, deadline)
            if network.basal_share and needed.any():
                seeded = seeded | needed
                reached, needed = self._reach(piece, reached | seeded, deadline), nothing
            by_node[index] = reached
            lacking.append(needed)
        for index in paced(range(len(window.nodes))):
            if (held := ~(by_node[index] | seeded | external)).any():
                columns.append(window.point_columns(index)[1:, :-1][:, held].ravel())
        return Hold(_with_seeds(network, amounts, seeded), seeded, np.concatenate(columns), lacking)

    def _reach(self, piece: Slice, present: Mask, deadline: Deadline) -> Mask:
        """Return what is present, what can be made from that, and so on."""
        if piece in self._reached:
            before, reached = self._reached[piece]
            nothing_new = (reached | self._external).all() or not (present & ~reached).any()
            if nothing_new and not (before & ~present).any():
                return reached | present
        self._reached[piece] = present, (reached := self._closure(piece, present, deadline))
        return reached

    def _closure(self, piece: Slice, reached: Mask, deadline: Deadline) -> Mask:
        while not (reached | self._external).all():
            if (key := (piece, reached.tobytes())) not in self._made:
                self._made[key] = _can_be_made(self._window, piece, reached, reached, deadline)
            if not ((made := self._made[key]) & ~reached).any():
                break
            reached = reached | made
        return reached

    def _lacking(self, piece: Slice, reached: Mask, biomass: float, deadline: Deadline) -> Mask:
        """Return the enzymes out of reach that the fastest growth in this medium has."""
        held = self._catalyses & ~reached
        if not held.any():
            return held
        if (key := (piece, reached.tobytes())) not in self._needed:
            held &= _can_be_made(self._window, piece, reached, reached | held, deadline)
            if held.any():
                if (foods := (piece, (reached & self._external).tobytes())) not in self._at_work:
                    self._at_work[foods] = _in_fastest_growth(
                        piece.network, reached, biomass, deadline
                    )
                held &= self._at_work[foods]
            # Seeds for all of them shorten the lag, but a message should name the cause.
            for enzyme in [] if piece.network.basal_share else np.flatnonzero(held):
                held[enzyme] = False
                held[enzyme] = not self._closure(piece, reached | held, deadline)[enzyme]
            self._needed[key] = held
        return self._needed[key]


def lack_of(network: Network, enzymes: Ints) -> str:
    """Say that the hold on these enzymes stops the cell, and what to do about it."""
    names = _checks.listing([network.labels.states[index] for index in enzymes], 10)
    them = "it" if len(enzymes) == 1 else "them"
    message = (
        f"the cell has food but no {names} to live on it, and it cannot make {them} without "
        f"having {them}. Set model.basal_share, to 1e-6 say, to give every enzyme a basal level."
    )
    if (rules := network.regulation) is not None:
        rows, _, closed = rules.closures
        owners = rules.owner[rows[np.isin(closed, (network.change[enzymes] > 0).indices)]]
        if switches := [repr(rules.names[owner]) for owner in np.unique(owners)]:
            message += (
                f" The switch {_checks.listing(switches)} can close that synthesis. A receding "
                "cell does not foresee a flip, and may use up its other food first: a shorter step "
                "lets it react sooner, and defba lets it prepare."
            )
    return message


def _in_fastest_growth(network: Network, medium: Mask, biomass: float, deadline: Deadline) -> Mask:
    """Return the states that work in balanced growth, if there is any."""
    network = replace(network, initial=medium.astype(float), dilution=0.0)
    network = replace(
        network, substrate=np.full(len(network.km), -1), maintenance=network.maintenance.copy()
    )
    if network.respiration is not None:
        # A cell that can starve has use for a food that pays only part of its maintenance.
        network.maintenance[network.respiration.upkeep] = 0.0
    at_work = np.zeros(len(medium), dtype=bool)
    try:
        growth = fastest_growth(network, biomass, None, deadline)
    except (InfeasibleError, UnboundedError, NumericalError):
        return at_work
    at_work[network.enzyme[(growth.fluxes != 0) & (network.enzyme >= 0)]] = growth.rate > 0
    return at_work


def _with_seeds(network: Network, amounts: Floats, seeded: Mask) -> Floats:
    """Give enzymes their basal level, out of what the others have beyond their quotas."""
    if not seeded.any():
        return amounts
    weight = np.where(network.weight > 0, network.weight, network.weight.max())
    biomass = network.weight @ amounts
    spare = (amounts - network.quota * biomass / weight).clip(0) * (network.weight > 0)
    seeds = seeded * network.basal_share * biomass / weight
    taken = min(network.weight @ seeds / (network.weight @ spare or np.inf), 1.0)
    return amounts + seeds - taken * spare


def _can_be_made(
    window: Window, piece: Slice, reached: Mask, enzymes: Mask, deadline: Deadline
) -> Mask:
    """Return the states that these enzymes can make, at steady state, from the reached ones."""
    network, missing = piece.network, np.flatnonzero(~reached)
    usable = (piece.upper > 0) & np.append(enzymes, True)[network.enzyme[piece.columns.reaction]]
    usable[piece.burning] = False
    # Fluxes have no limit, so whatever can be made at all reaches this rate.
    enough = window.sizes.point[missing] / window.nodes[0].step
    program = steady_states(piece, missing, window.sizes.fluxes, enough)
    sinks = np.arange(len(program.cost)) >= len(usable) + len(missing)
    program = replace(
        program,
        row_upper=np.append(program.row_upper[: -len(missing)], np.full(len(missing), np.inf)),
        upper=np.concatenate([np.where(usable, np.inf, 0.0), 0 * enough, enough]),
        cost=sinks / program.scale,
    )
    answer = Solver(presolve=False).solve(program, deadline)
    if answer.status == status.TIME_LIMIT:
        raise error_for(Failure(answer.status, network), "The search for what can be made")
    # If the LP fails, nothing is held back.
    made = np.ones(len(reached), dtype=bool)
    if answer.optimal:
        made[missing] = answer.values[sinks] > 1e-6 * enough
    return made
