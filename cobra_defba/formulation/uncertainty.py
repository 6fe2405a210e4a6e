"""Uncertain values, named as users name them, and their effect on a network."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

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
# The fields that only limit fluxes, and those in which a factor of zero has no meaning.
_LIMITS = ("kcat", "maintenance", "proportional_bounds", "km", "ki")
_POSITIVE = ("kcat", "proportional_bounds", "km", "ki", "kla")
# Beyond this, one scenario's coefficients vanish in the rounding of another's.
_LARGEST_FACTOR = 1e9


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


Factors = Mapping[Parameter, float]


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


def ranges_of(
    network: Network, uncertainty: Mapping[str, tuple[float, float]] | None
) -> dict[Parameter, tuple[float, float]]:
    """Return the range of each parameter; by default, the model's own kcat ranges."""
    if uncertainty is None:
        uncertain = np.flatnonzero(~np.isnan(network.kcat_range[0]))
        ids, (low, high) = network.labels.reactions, network.kcat_range
        uncertainty = {ids[index]: (low[index], high[index]) for index in uncertain}
    if not isinstance(uncertainty, Mapping):
        raise InputError(
            f"uncertainty must map names to (low, high) factors, not be {uncertainty!r}. "
            "For every kcat, write {'all': (0.5, 2)}."
        )
    ranges: dict[Parameter, tuple[float, float]] = {}
    for name, parameter in _distinct(network, uncertainty):
        what = f"The range of {name!r}"
        zero = parameter.field not in _POSITIVE
        low, high = _checks.factor_range(uncertainty[name], what, zero=zero)
        ranges[parameter] = _moderate(low, name), _moderate(high, name)
    return ranges


def factors_of(network: Network, factors: Mapping[str, float]) -> Factors:
    """Return one scenario's factors by parameter."""
    if not isinstance(factors, Mapping):
        raise InputError(f"A scenario must map names to factors, not be {factors!r}.")
    checked = {}
    for name, parameter in _distinct(network, factors):
        check = _checks.positive if parameter.field in _POSITIVE else _checks.non_negative
        checked[parameter] = _moderate(check(factors[name], f"The factor on {name!r}"), name)
    return checked


def plant_factors(network: Network, plant: Mapping[str, float]) -> Factors:
    """Return the real culture's factors, which must be on values that move its state."""
    factors = factors_of(network, plant)
    for parameter in factors:
        if not parameter.moves_the_state:
            raise InputError(
                f"plant names {parameter.name!r}, but kcats, uptake limits and maintenance only "
                "limit fluxes and move no state. To test other kcats, use check_kcats."
            )
        if parameter.field == "supply":
            raise InputError(
                f"plant names {parameter.name!r}, but a supply is doubt about the real amount, "
                "not a change of it. Set model.initial_amounts instead."
            )
    return factors


def with_factors(network: Network, factors: Factors) -> Network:
    """Return the network of one scenario."""
    names = {parameter.field for parameter in factors}
    if network.kla.any() and names & {"kla", "inflow", "decay"}:
        return _with_gases(network, factors)
    fields = {name: getattr(network, name).copy() for name in names}
    for parameter, factor in factors.items():
        values = fields[parameter.field]
        if parameter.row < 0:
            values[..., list(parameter.positions)] *= factor
        else:
            for position in parameter.positions:
                values[parameter.row, position] *= factor
    return replace(network, **fields)


def _with_gases(network: Network, factors: Factors) -> Network:
    """Keep the transfer of a gas apart from its own feed and decay, which hold it too."""
    on_kla = np.ones(len(network.kla))
    for parameter in (parameter for parameter in factors if parameter.field == "kla"):
        on_kla[list(parameter.positions)] = factors[parameter]
    kla, gassing, volume = on_kla * network.kla, on_kla * network.gassing, network.volume
    inflow, decay = network.inflow - volume * network.gassing, network.decay - network.kla
    own = with_factors(replace(network, inflow=inflow, decay=decay, kla=0 * kla), factors)
    inflow, decay = own.inflow.clip(0) + volume * gassing, own.decay + kla
    return replace(own, inflow=inflow, decay=decay, kla=kla, gassing=gassing)


def _moderate(factor: float, name: str) -> float:
    if factor and not 1 / _LARGEST_FACTOR <= factor <= _LARGEST_FACTOR:
        raise InputError(
            f"The factor {factor:g} on {name!r} is not from {1 / _LARGEST_FACTOR:g} to "
            f"{_LARGEST_FACTOR:g}. Give a factor on the model's value, not the value itself."
        )
    return factor


def _distinct(network: Network, given: Mapping[str, object]) -> list[tuple[str, Parameter]]:
    """Pair names with parameters. "all" and "kcats" leave out those with a name of their own."""
    pairs = [(name, p) for name in given for p in parameters_named(network, name)]
    owners: dict[tuple[str, int, int], str] = {}
    distinct = []
    for name, parameter in sorted(pairs, key=lambda pair: (pair[0] == "kcats", pair[0] == "all")):
        if name == "kcats" and "all" not in given:
            free = (p for p in parameter.positions if ("kcat", -1, p) not in owners)
            parameter = replace(parameter, positions=tuple(free))
        entries = [(parameter.field, parameter.row, position) for position in parameter.positions]
        rival = next((owners[entry] for entry in entries if entry in owners), None)
        if rival is None:
            owners |= dict.fromkeys(entries, name)
            distinct.append((name, parameter))
        elif name != "all":
            raise InputError(f"{rival!r} and {name!r} name the same value; keep one of them.")
    return distinct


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
