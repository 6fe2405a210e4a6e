"""Checks of whether the network allows growth, from its start, and whether anything limits it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._checks import listing
from ..formulation.columns import directed_bounds
from ..formulation.program import Floats, Mask
from .blockage import trace
from .findings import Finding
from .pathways import Pathways, fewest

_MOST_TRACES = 4
_ALTERNATIVES = 3


def unmakeable(pathways: Pathways, used_up: Mask) -> Iterator[Finding]:
    """Report macromolecules that growth needs and that cannot be made, even with all enzymes."""
    network, names = pathways.network, pathways.network.labels.states
    inside = ~network.is_external
    made = pathways.made(pathways.usual, inside)
    if (lacking := (network.quota > 0) & ~made).any():
        why = "Growth needs it to keep its quota."
    elif not made[network.weight > 0].any():
        lacking, why = network.weight > 0, "So the biomass cannot grow."
    else:
        if _sustains_growth(pathways, made):
            return
        essential = fewest(
            np.flatnonzero(_catalysts(pathways) & ~made).tolist(),
            lambda chosen: _sustains_growth(pathways, made, _marked(made, chosen)),
        )
        lacking = _marked(made, essential or [])
        why = "It is an essential catalyst, so growth is linear at best."
    # A catalyst of many reactions stands for the rest better than one that is never used.
    jobs = np.bincount(network.enzyme[network.enzyme >= 0], minlength=len(names))
    has_maker = (network.change > 0).sum(axis=1) > 0
    for _ in range(_MOST_TRACES):
        if not lacking.any():
            return
        subject = max(
            np.flatnonzero(lacking), key=lambda i: (not has_maker[i], network.quota[i], jobs[i])
        )
        blockage = trace(pathways, pathways.usual, pathways.output[subject], used_up)
        cured = pathways.usual.copy()
        cured[list(blockage.cure)] = True
        lacking = lacking & ~_marked(made, [int(subject)])
        alike = pathways.made(cured, lacking)
        lacking &= ~alike
        others = [names[index] for index in np.flatnonzero(alike)]
        message = f"{names[subject]} cannot be made. {blockage.text} {why}"
        if network.quota[subject] > 0 and network.decay[subject] > 0:
            message += " It also degrades, so even a cell that does not grow falls under it."
        if others:
            message += f" The same cause blocks {listing(others)}."
        yield Finding("cannot_be_made", (names[subject], *blockage.ids, *others), message)


def missing_at_start(pathways: Pathways, amounts: Floats) -> Iterator[Finding]:
    """Report enzymes that growth needs, that start at zero and that it takes themselves to make."""
    names, present = pathways.network.labels.states, obtainable(pathways, amounts)
    candidates = np.flatnonzero(_catalysts(pathways) & ~present).tolist()
    if not candidates or _sustains_growth(pathways, present):
        return

    def enough(chosen: list[int]) -> bool:
        return _sustains_growth(pathways, present | _marked(present, chosen))

    essential = fewest(candidates, enough)
    if not essential:
        return
    others: list[int] = []
    while len(essential) == 1 and len(others) < _ALTERNATIVES:
        other = fewest([c for c in candidates if c not in essential + others], enough)
        if not other or len(other) > 1:
            break
        others += other
    ids, spare = [names[index] for index in essential], [names[index] for index in others]
    catalysed = np.flatnonzero(np.isin(pathways.network.enzyme, essential))
    reactions = [pathways.network.labels.reactions[index] for index in catalysed]
    verb, them = ("starts", "it") if len(ids) == 1 else ("start", "them")
    message = (
        f"{listing(ids, 10)} {verb} at zero. Growth needs {them} for {listing(reactions, 3)}, and "
        f"the cell cannot make {them} from what it has. Give {them} an initial amount, or set the "
        "initial amounts to None to start from balanced growth."
    )
    if spare:
        message += f" Some {' or '.join(spare)} would do instead."
    yield Finding("enzyme_starts_at_zero", (*ids, *reactions[:3], *spare), message)


def obtainable(pathways: Pathways, amounts: Floats) -> Mask:
    """Return the states that are present, and the catalysts that they can make in turn."""
    present = (amounts > 0) | (_catalysts(pathways) & (pathways.network.basal_share > 0))
    switches = with_reserves(pathways, amounts)
    while True:
        wanted = _catalysts(pathways) & ~present
        new = pathways.made(pathways.with_enzymes(present, switches), wanted)
        if not new.any():
            return present
        present = present | new


def with_reserves(pathways: Pathways, amounts: Floats) -> Mask:
    """Return the usual switches, with the macromolecules at hand free to be broken down."""
    switches = pathways.usual.copy()
    switches[pathways.supply[(amounts > 0) & ~pathways.network.is_external]] = True
    return switches


def unlimited_growth(pathways: Pathways) -> Iterator[Finding]:
    """Report a way to make biomass that takes no enzyme and has no bound per biomass."""
    network, labels = pathways.network, pathways.network.labels
    least, most = network.proportional_bounds
    free = pathways.with_enzymes(np.zeros(len(network.weight), dtype=bool))
    free[pathways.fluxes] &= np.isinf(np.concatenate([most, least]))
    free[pathways.fluxes] &= np.tile(abs(network.added).sum(axis=0).reshape(2, -1).sum(0) == 0, 2)
    made = pathways.made(free, network.weight > 0)
    if not _is_growth(pathways, made) or network.max_fraction[made].sum() < 1:
        return
    needed = network.quota > 0
    subjects = np.flatnonzero(needed) if needed.any() else np.flatnonzero(made)[:1]
    route = pathways.route(free, pathways.output[subjects])
    makes = (pathways.stoichiometry[pathways.internal + subjects][:, route] > 0).sum(axis=0) > 0
    reactions = [labels.reactions[i] for i in pathways.reaction[np.append(route[makes], route)]]
    reactions, names = list(dict.fromkeys(reactions)), [labels.states[i] for i in subjects]
    bounded = np.isfinite(directed_bounds(network)[1].ravel()[route]).any()
    limit = "absolute flux bounds" if bounded else "the medium, if at all"
    yield Finding(
        "unlimited_growth",
        (*names, *reactions),
        f"{listing(names)} can be made by {listing(reactions)} with no enzyme and no bound per "
        f"biomass, so growth is limited only by {limit}. Give one of these reactions an enzyme "
        "and a kcat.",
    )


def _sustains_growth(pathways: Pathways, enzymes: Mask, granted: Mask | None = None) -> bool:
    """Return whether some of these enzymes make both biomass and themselves, given others."""
    network = pathways.network
    granted = np.zeros(len(enzymes), dtype=bool) if granted is None else granted
    enzymes, needed = enzymes & _catalysts(pathways), network.quota > 0
    while True:
        switches = pathways.with_enzymes(enzymes | granted)
        if not pathways.made(switches, needed)[needed].all():
            return False
        made = pathways.made(switches, enzymes | needed if needed.any() else ~network.is_external)
        if not _is_growth(pathways, made):
            return False
        if made[enzymes].all():
            return True
        enzymes = enzymes & made


def _is_growth(pathways: Pathways, made: Mask) -> bool:
    network = pathways.network
    return bool(made[network.quota > 0].all() and made[network.weight > 0].any())


def _catalysts(pathways: Pathways) -> Mask:
    return _marked(pathways.network.is_external, pathways.network.catalysts.tolist())


def _marked(like: Mask, positions: list[int]) -> Mask:
    mask = np.zeros(len(like), dtype=bool)
    mask[positions] = True
    return mask
