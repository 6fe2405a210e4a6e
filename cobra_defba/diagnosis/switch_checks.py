"""Which switches stop a model that would run, or grow, without them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from optlang import interface as status

from .._checks import listing
from ..errors import InfeasibleError, TimeLimitError, UnboundedError
from ..formulation.network import Network
from ..formulation.program import Floats
from ..formulation.scaling import expected_sizes
from ..formulation.schemes import Scheme
from ..formulation.slice import build_slice
from ..formulation.window import Node, Window
from ..methods.planning.balance import balanced_state
from ..methods.planning.growth import default_biomass
from ..methods.planning.switching import Switching
from ..solvers.base import Deadline
from ..solvers.verified import Solver, interface_named
from .findings import Finding


def switched_growth(network: Network, deadline: Deadline) -> float:
    """Return the rate of balanced growth under the switches: 0 if none, infinite if unlimited."""
    try:
        return balanced_state(network, default_biomass(network), None, deadline).rate
    except InfeasibleError:
        return 0.0
    except UnboundedError:
        return np.inf


def stopped_growth(network: Network, deadline: Deadline) -> Iterator[Finding]:
    """Blame the switches if they leave no balanced growth to a cell that has it without them."""

    def grows(lifted: int) -> bool:
        return switched_growth(_without(network, lifted), deadline) > 0

    if not grows(-1):
        failure = "There is no balanced growth in the starting medium"
        yield _finding(network, failure, grows)


def stopped_course(
    nodes: Sequence[Node],
    networks: Sequence[Network],
    scheme: Scheme,
    amounts: Floats,
    time: float,
    deadline: Deadline,
) -> Iterator[Finding]:
    """Blame the switches if feasible nodes have no course in these ``networks``, one for each."""
    first, longest = nodes[0].piece, max(node.step for node in nodes)
    sizes = expected_sizes(first, amounts, float(first.network.weight @ amounts), longest)

    def runs(lifted: int) -> bool:
        piece = cache(lambda network: build_slice(_without(network, lifted), first.columns))
        own = [replace(node, piece=piece(n)) for node, n in zip(nodes, networks, strict=True)]
        window, solver = Window(own, scheme, sizes), Solver()
        program = window.starting_at(window.program, amounts)
        switching = Switching(window, interface_named("hybrid"), gap=1.0)
        answer = switching.solve(program, lambda lp: solver.solve(lp, deadline), deadline)
        if answer.status == status.TIME_LIMIT:
            raise TimeLimitError("The switches could not be examined in time.")
        return answer.status != status.INFEASIBLE

    if not runs(-1):
        yield _finding(networks[0], f"No course from time {time:g} is possible", runs)


def _without(network: Network, switch: int) -> Network:
    """Return the network with the bounds of one switch lifted."""
    rules = network.regulation
    assert rules is not None
    least = np.where((rules.owner == switch) & ~rules.is_threshold, -np.inf, rules.least)
    return replace(network, regulation=replace(rules, least=least))


def _finding(network: Network, failure: str, works_without: Callable[[int], bool]) -> Finding:
    rules = network.regulation
    assert rules is not None
    bounding = np.unique(rules.owner[~rules.is_threshold]).tolist()
    culprits = [switch for switch in bounding if works_without(switch)]
    names = [rules.names[switch] for switch in culprits or bounding or range(len(rules.names))]
    rows = np.flatnonzero(np.isin(rules.owner, culprits or bounding) & ~rules.is_threshold)
    reactions = dict.fromkeys(network.labels.origins[i] for i in rules.on_fluxes[rows].indices)
    if not reactions:
        cause = f"a flux would have to cross a level of {listing(names)} within a step"
        return Finding("switches", tuple(names), f"{failure}: {cause}. Use scheme='midpoint'.")
    who = f"{'any one of ' * (len(names) > 1)}{listing(names)}" if culprits else listing(names)
    message = (
        f"{failure} under the switches. That changes without the bounds that {who} "
        f"{'sets' if culprits or len(names) == 1 else 'set'}, on {listing(reactions)}. Check "
        "those and the levels, which are amounts and fluxes of the whole culture."
    )
    return Finding("switches", (*names, *reactions), message)
