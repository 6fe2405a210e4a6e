"""Reads the steps of a plan back, as arrays over all reactions and states."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...formulation.network import Network
from ...formulation.program import Floats, Ints, Mask
from ...solvers.scaled import RESIDUAL_LIMIT
from .growth import capacity_prices
from .options import Options
from .planner import Plan

# This share of an amount's expected size is far under any solver's tolerance.
_DUST = 1e-11


@dataclass(frozen=True, eq=False)
class KeptStep:
    """One step of a trajectory, as arrays over all reactions and states."""

    time: float
    end_time: float
    start: Floats
    end: Floats
    fluxes: Floats
    exchange: Floats
    saturation: Floats
    shadow_prices: Floats
    capacity_prices: Floats
    dilution: float
    integral: float
    residual: float
    gap: float
    mismatch: float
    seeded: Ints
    lacking: Ints
    switches: Mask


def read_step(options: Options, plan: Plan, index: int, time: float, end_time: float) -> KeptStep:
    """Read one node of a plan. Its ``end`` is the state after any jump at the end time."""
    window, answer, nominal = plan.window, plan.answer, options.network
    node, scheme = window.nodes[index], window.scheme
    piece, network = node.piece, node.piece.network
    points = answer.values[window.point_columns(index)][:, :-1]
    if node.jump is not None:
        points[0] = node.jump(points[0])
    by_stage = (piece.columns.net @ answer.values[window.flux_columns(index)].T).T
    fluxes = scheme.b @ by_stage
    catalysed = nominal.enzyme >= 0
    load = (scheme.b @ nominal.enzyme_load(by_stage))[catalysed]
    busy = np.bincount(nominal.enzyme[catalysed], load, len(nominal.weight))
    present = scheme.b @ scheme.stage_states @ points
    times = time + node.step * scheme.point_times
    weights = scheme.quadrature * np.exp(-options.discount * times)
    # One more unit is there in every scenario, so its worth is the sum over their nodes.
    peers, duals = window.peers(index), answer.duals
    rents = (
        capacity_prices(window.nodes[peer].piece, duals[window.flux_rows(peer)].sum(axis=0))
        for peer in peers
    )
    switches = np.zeros(0, dtype=bool)
    if (regulation := nominal.regulation) is not None and plan.pattern is not None:
        switches = regulation.truth(plan.pattern[index])[regulation.literals] == 1
    return KeptStep(
        time=time,
        end_time=end_time,
        start=points[0],
        end=options.environment.after_jump(points[-1], end_time),
        fluxes=fluxes,
        exchange=np.append(
            (network.change @ fluxes)[network.is_external], network.unlimited_change @ fluxes
        ),
        saturation=np.divide(busy, present, out=np.full(len(busy), np.nan), where=present > 0),
        shadow_prices=np.vstack([duals[window.dynamics_rows(peer)] for peer in peers]).sum(axis=0),
        capacity_prices=np.sum(list(rents), axis=0) / node.step,
        dilution=network.dilution,
        integral=node.step * float(weights @ points @ network.objective_weight),
        residual=answer.residuals[window.row_starts[index] : window.row_starts[peers.stop]].max(),
        gap=answer.gap,
        mismatch=plan.mismatch[peers].max(),
        seeded=np.flatnonzero(plan.hold.seeded & (index == 0)),
        lacking=np.flatnonzero(plan.hold.lacking[index]),
        switches=switches,
    )


def without_dust(step: KeptStep, plan: Plan) -> KeptStep:
    """Set to zero the rounding errors that a step leaves of an amount, or makes from nothing.

    The next window would take them for food or for an enzyme to grow from. A trace that the
    step began with is real, and stays.
    """
    sizes, network = plan.window.sizes.lean_point, plan.window.nodes[0].piece.network
    biomass = network.weight @ step.end
    tiny = step.end < _DUST * sizes[:-1] * biomass / sizes[-1]
    dust = tiny & ((step.start == 0) | (step.end < _DUST**0.5 * step.start))
    return replace(step, end=_on_their_quotas(network, np.where(dust, 0.0, step.end)))


def _on_their_quotas(network: Network, amounts: Floats) -> Floats:
    """Undo a quota's miss by rounding, which a cell with no food could not make good."""
    masses = network.weight * amounts
    shares = masses / (masses.sum() or 1.0)
    nearest = np.where(
        shares < (network.quota + network.max_fraction) / 2, network.quota, network.max_fraction
    )
    tight = (abs(shares - nearest) < 10 * RESIDUAL_LIMIT * nearest) & (nearest < 1)
    missed = np.maximum(network.quota - shares, shares - network.max_fraction) > _DUST * nearest
    free = 1 - nearest[tight].sum()
    if not (missed & tight).any() or free < 1e-3:
        return amounts
    amounts = amounts.copy()
    amounts[tight] = nearest[tight] * masses[~tight].sum() / free / network.weight[tight]
    return amounts
