"""Puts the conflicts that the elastic LP finds into words."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._checks import listing
from ..formulation.program import Floats, Mask
from ..solvers.base import Deadline
from .blockage import Blockage, trace
from .elastic import COMPOSITION, Conflict, Shortfall
from .findings import Finding
from .growth_checks import obtainable, with_reserves
from .pathways import Pathways

_MOST_SHORTFALLS = 3
_LIMITS = {
    "amount": "the supply of",
    "capacity": "the capacity of",
    "maintenance": "the maintenance",
    "bound": "the bounds of",
    "forced": "the bounds of",
    "lower_bound": "the lower bound per biomass of",
    "upper_bound": "the upper bound per biomass of",
    "monod": "the saturating uptake",
    "added": "the added constraint",
    "quota": "the quota of",
    "max_fraction": "the max_fraction of",
    "burning": "the limit on",
    "from_food": "the rule that only maintenance is paid by",
    "turnover": "the renewal of",
}
_STARVATION_ADVICE = (
    "Supply more, end the run sooner (a receding run looks one horizon past each step), or let "
    "the cell draw on storage or its own biomass."
)


def explain(
    conflict: Conflict,
    amounts: Floats | None,
    held: Mask,
    used_up: Mask,
    time: float,
    deadline: Deadline,
) -> Iterator[Finding]:
    """Word the conflict of a window that starts at ``time``, or with no amounts of balanced growth.

    ``held`` are the externals that the window has at some time, ``used_up`` those that are gone.
    """
    states = conflict.shortfalls[0].network.labels.states
    supplied = {states[index] for index in np.flatnonzero(held | used_up)}
    obstacles = dict(conflict.obstacles)
    # Of the hundreds of externals that would help if they were there, none is to blame.
    obstacles["amount"] = [name for name in obstacles.get("amount", []) if name in supplied]
    obstacles = {family: ids for family, ids in obstacles.items() if ids}
    slow = [shortfall for shortfall in conflict.shortfalls if shortfall.family == "turnover"]
    if slow:
        yield _too_slow(slow, obstacles)
        return
    for shortfall in conflict.shortfalls[:_MOST_SHORTFALLS]:
        blockage = _blockage(shortfall, amounts, held, used_up, deadline)
        yield _finding(shortfall, obstacles, blockage, None if amounts is None else time)


def _blockage(
    shortfall: Shortfall, amounts: Floats | None, held: Mask, used_up: Mask, deadline: Deadline
) -> Blockage | None:
    """Trace a demanded flux that cannot run at all."""
    if shortfall.family in (*COMPOSITION, "added"):
        return None
    pathways = Pathways(shortfall.network, held, deadline)
    switches = pathways.usual.copy()
    if amounts is not None:
        present = obtainable(pathways, amounts)
        switches = pathways.with_enzymes(present, with_reserves(pathways, amounts))
    count = len(shortfall.network.enzyme)
    target = shortfall.subject + count * shortfall.direction
    switches[(target + count) % (2 * count)] = False
    if switches[target] and pathways.reached(switches, np.array([target]))[0]:
        return None
    return trace(pathways, switches, target, used_up)


def _finding(
    shortfall: Shortfall,
    obstacles: dict[str, list[str]],
    blockage: Blockage | None,
    time: float | None,
) -> Finding:
    family, name = shortfall.family, shortfall.id
    demand = f"{_LIMITS[family]} {name}"
    failed = (
        f"{demand[0].upper()}{demand[1:]} cannot be {'paid' if family == 'maintenance' else 'met'}"
    )
    kind = "maintenance_unpaid" if family == "maintenance" else "conflicting_constraints"
    if family in ("quota", "max_fraction"):
        kind = "quota_broken"
    when = "in balanced growth"
    if time is not None:
        start = time + shortfall.start
        when = f"from time {start:g}"
        if family in COMPOSITION:
            when = f"by time {start + shortfall.length:g}"
    if blockage is not None:
        kind = "nutrient_runs_out" if blockage.ran_out else kind
        advice = f" {_STARVATION_ADVICE}" * blockage.ran_out
        message = f"{failed} {when}, since that reaction cannot run. {blockage.text}{advice}"
        return Finding(kind, (name, *blockage.ids), message)

    if time is not None and "amount" in obstacles and family not in COMPOSITION:
        nutrients = obstacles["amount"]
        lasts = time + shortfall.start + shortfall.length * (1 - shortfall.share)
        verb = "runs" if len(nutrients) == 1 else "run"
        message = (
            f"{listing(nutrients)} {verb} out while {demand} is still due: however thriftily the "
            f"cell lives, it holds out only until about time {lasts:.3g}. {_STARVATION_ADVICE}"
        )
        network = shortfall.network
        if gases := [key for key in nutrients if network.kla[network.labels.state_index[key]]]:
            message += f" For {listing(gases)}, more means a larger kla or saturation."
        return Finding("nutrient_runs_out", (name, *nutrients), message)
    size = f" (short by {100 * shortfall.share:.3g}%)" * (family != "max_fraction")
    if "monod" in obstacles and family not in COMPOSITION:
        return _too_dilute(shortfall, obstacles["monod"], f"{failed} {when}{size}")
    return Finding(kind, (name, *_ids(obstacles)), f"{failed} {when}{size}.{_way_out(obstacles)}")


def _too_dilute(shortfall: Shortfall, uptakes: list[str], failure: str) -> Finding:
    network, labels = shortfall.network, shortfall.network.labels
    positions = [labels.reactions.index(name) for name in uptakes]
    substrates = list(dict.fromkeys(labels.states[i] for i in network.substrate[positions]))
    message = (
        f"{failure}, since the saturating uptake of {listing(substrates)} by {listing(uptakes)} is "
        "too slow at the medium's concentrations. Check the volume and the law's constants. "
        + _STARVATION_ADVICE
    )
    return Finding("uptake_too_slow", (shortfall.id, *substrates, *uptakes), message)


def _too_slow(shortfalls: list[Shortfall], obstacles: dict[str, list[str]]) -> Finding:
    names = [shortfall.id for shortfall in shortfalls]
    obstacles = {family: ids for family, ids in obstacles.items() if family != "turnover"}
    message = (
        f"There is no balanced growth: the cell cannot make {listing(names)} as fast as "
        f"degradation and even the slowest growth require.{_way_out(obstacles)}"
    )
    return Finding("no_growth", (*names[:5], *_ids(obstacles)), message)


def _ids(obstacles: dict[str, list[str]]) -> list[str]:
    return [name for names in obstacles.values() for name in names[:5]]


def _way_out(obstacles: dict[str, list[str]]) -> str:
    limits = "; ".join(f"{_LIMITS[family]} {listing(ids)}" for family, ids in obstacles.items())
    return f" In the way: {limits}. Ask for less, or ease one of these." if limits else ""
