"""The values of a network that a factor can change, found by the names that users give them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .. import _checks
from ..errors import InputError, UnknownIdError
from .network import Network

KINDS = (
    "kcat", "enzyme", "maintenance", "degradation", "stoichiometry", "feed", "supply",
    "vmax", "km", "ki", "kla",
)  # fmt: skip
_FIELDS = {
    "maintenance": "maintenance",
    "degradation": "decay",
    "feed": "inflow",
    "supply": "supply",
    "kla": "kla",
}
# The fields that only limit fluxes.
_LIMITS = ("kcat", "maintenance", "proportional_bounds", "km", "ki")


@dataclass(frozen=True)
class Parameter:
    """Entries of one field of a network that share a factor.

    ``row`` is that of a species in a matrix, or 0 for a lower bound and 1 for an upper one.
    ``more_hurts`` says which end of a range is the slow one.
    """

    name: str
    field: str
    positions: tuple[int, ...]
    more_hurts: bool = False
    row: int = -1

    @property
    def moves_the_state(self) -> bool:
        """Whether the value sits in an equality or the dynamics, not just in an inequality."""
        return self.field not in _LIMITS


def parameters_named(network: Network, name: str) -> list[Parameter]:
    """Return what a key of ``uncertainty`` stands for: one parameter, or for "all" many."""
    labels = network.labels
    if not isinstance(name, str):
        raise InputError(f"An uncertain value is named by text such as 'VA', not by {name!r}.")
    if name in labels.reaction_indices:
        return [_kcat(network, name, name)]
    catalysed = np.flatnonzero(network.enzyme >= 0).tolist() if name in ("all", "kcats") else []
    if name == "all":
        return [Parameter(labels.reactions[index], "kcat", (index,)) for index in catalysed]
    if name in labels.state_index:
        return [_enzyme(network, name, name)]
    if name == "kcats":
        return [Parameter(name, "kcat", tuple(catalysed))]
    kind, colon, subject = name.partition(":")
    if not colon:
        enzymes = [labels.states[index] for index in network.catalysts]
        raise _checks.unknown_id(name, [*labels.reaction_indices, *enzymes], "reaction or enzyme")
    _checks.choice(kind, KINDS, f"The word before the colon in {name!r}")
    if kind in _FIELDS:
        return [_vector_entry(network, name, kind, subject)]
    finders = {"kcat": _kcat, "enzyme": _enzyme, "stoichiometry": _coefficient}
    finders |= {"vmax": _vmax, "km": _km, "ki": _ki}
    return [finders[kind](network, name, subject)]


def _kcat(network: Network, name: str, reaction: str) -> Parameter:
    positions = [i for i in network.labels.find_reactions(reaction) if network.enzyme[i] >= 0]
    if not positions:
        raise InputError(f"{reaction!r} needs no enzyme, so it has no kcat.")
    return Parameter(name, "kcat", tuple(positions))


def _enzyme(network: Network, name: str, enzyme: str) -> Parameter:
    positions = np.flatnonzero(network.enzyme == network.labels.find_state(enzyme))
    if not len(positions):
        raise InputError(
            f"{enzyme!r} catalyses nothing, so it has no kcat. For its other values write "
            f"'degradation:{enzyme}', 'feed:{enzyme}' or 'supply:{enzyme}'."
        )
    return Parameter(name, "kcat", tuple(positions.tolist()))


def _vector_entry(network: Network, name: str, kind: str, subject: str) -> Parameter:
    costly = kind in ("maintenance", "degradation")
    if kind == "maintenance":
        positions = network.labels.find_reactions(subject)
    else:
        positions = [network.labels.find_state(subject, external=not costly)]
    if (costly or kind == "kla") and not getattr(network, _FIELDS[kind])[positions].any():
        raise InputError(f"{subject!r} has no {kind}, so a factor on it would do nothing.")
    return Parameter(name, _FIELDS[kind], tuple(positions), more_hurts=costly)


def _uptakes(network: Network, subject: str) -> tuple[tuple[int, ...], int]:
    """Return the reactions with a bound on uptake, for their id or a species', and that bound."""
    labels, bounds = network.labels, network.proportional_bounds
    outside = sparse.vstack([network.change[network.is_external], network.unlimited_change]).tocsr()
    externals = [*labels.states[: network.is_external.sum()], *labels.unlimited]
    if subject in labels.reaction_indices:
        reactions = np.array(labels.reaction_indices[subject])
        first, substrate = reactions[0], network.substrate[reactions[0]]
        used = network.change[substrate, first] if substrate >= 0 else outside[:, [first]].sum()
        sides = np.full(len(reactions), int(used <= 0))
    elif subject in externals:
        row = outside[[externals.index(subject)]]
        reactions, sides = row.indices, (row.data < 0).astype(int)
    else:
        known = [*labels.reaction_indices, *externals]
        raise _checks.unknown_id(subject, known, "reaction or external species")
    limits = (2 * sides - 1) * bounds[sides, reactions]
    if not (limited := (limits > 0) & (limits < np.inf)).any():
        raise InputError(
            f"{subject!r} has no limit on its uptake per biomass, so a factor would do nothing. "
            "Give it one with set_monod or set_proportional_bounds."
        )
    if len(set(sides[limited])) > 1:
        raise InputError(f"Reactions take up {subject!r} in both directions; name one of them.")
    return tuple(reactions[limited].tolist()), int(sides[limited][0])


def _vmax(network: Network, name: str, subject: str) -> Parameter:
    positions, side = _uptakes(network, subject)
    return Parameter(name, "proportional_bounds", positions, row=side)


def _km(network: Network, name: str, subject: str) -> Parameter:
    substrate = network.labels.state_index.get(subject)
    by_species = subject not in network.labels.reaction_indices
    positions = tuple(
        position
        for position in _uptakes(network, subject)[0]
        if network.km[position] and (not by_species or network.substrate[position] == substrate)
    )
    if not positions:
        raise InputError(f"The uptake of {subject!r} has no km. Give it one with set_monod.")
    return Parameter(name, "km", positions, more_hurts=True)


def _ki(network: Network, name: str, subject: str) -> Parameter:
    """Find the constant of "ki:UPTAKE:INHIBITOR", or of "ki:UPTAKE" if there is just one."""
    states = network.labels.states
    named = next((i for i, state in enumerate(states) if subject.endswith(f":{state}")), None)
    uptake = subject if named is None else subject.removesuffix(f":{states[named]}")
    positions = _km(network, name, uptake).positions
    inhibitors = network.ki[:, [positions[0]]].tocoo().row.tolist()
    if not (chosen := [index for index in inhibitors if named in (None, index)]):
        by = "" if named is None else f" by {states[named]!r}"
        raise InputError(f"The uptake of {uptake!r} is not inhibited{by}, so it has no such ki.")
    if len(chosen) > 1:
        raise InputError(f"{uptake!r} has several inhibitors; write '{name}:{states[chosen[0]]}'.")
    alike = tuple(position for position in positions if network.ki[chosen[0], position])
    return Parameter(name, "ki", alike, row=chosen[0])


def _coefficient(network: Network, name: str, subject: str) -> Parameter:
    labels = network.labels
    # Ids may hold colons themselves, so every split is tried.
    splits = [(subject[:i], subject[i + 1 :]) for i, letter in enumerate(subject) if letter == ":"]
    if not splits:
        raise InputError(f"Write {name!r} as 'stoichiometry:REACTION:SPECIES'.")
    reaction, species = next((s for s in splits if s[0] in labels.reaction_indices), splits[0])
    positions = labels.find_reactions(reaction)
    if species in labels.metabolites:
        field, row = "balance", labels.metabolites.index(species)
    elif species in labels.state_index or species in labels.unlimited:
        field, row = "change", labels.find_state(species)
    else:
        raise _checks.unknown_id(species, [*labels.metabolites, *labels.states], "species")
    value = getattr(network, field)[row, positions[0]]
    if value == 0:
        raise UnknownIdError(f"{species!r} takes no part in {reaction!r}.")
    return Parameter(name, field, tuple(positions), more_hurts=bool(value < 0), row=row)
