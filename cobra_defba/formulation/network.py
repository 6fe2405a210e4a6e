"""A frozen copy of a model as arrays, so that no method touches the model itself."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import cobra
import numpy as np
from scipy import sparse

from .. import _checks
from ..errors import InputError
from ..model import (
    DefbaModel,
    ReactionTraits,
    RunDefaults,
    Units,
    additions_of,
    check_subjects,
    monod_of,
    respiration_of,
    switches_of,
    traits_of,
    upkeep_yields,
    warn_of_slips,
)
from .program import Floats, Ints, Mask
from .regulation import Regulation, Setting, regulation_of

# Beyond this, products of coefficients overflow and GLPK aborts the process.
_LARGEST_VALUE = 1e60


@dataclass(frozen=True, eq=False)
class Labels:
    """The ids and descriptions that results carry. No number depends on them."""

    model_id: str
    units: Units
    reactions: tuple[str, ...]
    reaction_names: tuple[str, ...]
    origins: tuple[str, ...]
    subsystems: tuple[str, ...]
    metabolites: tuple[str, ...]
    states: tuple[str, ...]
    state_names: tuple[str, ...]
    kinds: tuple[str, ...]
    unlimited: tuple[str, ...]
    added_constraints: tuple[str, ...]
    groups: dict[str, list[str]]

    @cached_property
    def state_index(self) -> dict[str, int]:
        """Position of each state, by id."""
        return {name: index for index, name in enumerate(self.states)}

    @cached_property
    def reaction_indices(self) -> dict[str, list[int]]:
        """Position of each reaction by id, and of all isozyme copies by their source id."""
        indices: dict[str, list[int]] = {}
        for index, origin in enumerate(self.origins):
            indices.setdefault(origin, []).append(index)
        return indices | {name: [index] for index, name in enumerate(self.reactions)}

    def find_reactions(self, name: str) -> list[int]:
        """Return the position of a reaction, or those of its isozyme copies."""
        if not isinstance(name, str) or name not in self.reaction_indices:
            raise _checks.unknown_id(name, self.reaction_indices, "reaction")
        return self.reaction_indices[name]

    def find_state(self, name: str, *, external: bool = False) -> int:
        """Return the position of a species that has an amount."""
        if name in self.unlimited:
            raise InputError(
                f"{name!r} is unlimited, so it has no amount. "
                "Make it a limited external, or bound its uptake reaction instead."
            )
        index = self.state_index.get(name) if isinstance(name, str) else None
        if index is None or (external and self.kinds[index] != "external"):
            pairs = zip(self.states, self.kinds, strict=True)
            known = [state for state, kind in pairs if kind == "external" or not external]
            what = "external species" if external else "external species or macromolecule"
            raise _checks.unknown_id(name, known, what)
        return index


@dataclass(frozen=True)
class Respiration:
    """The reaction that burns biomass in starvation.

    Attributes
    ----------
    upkeep : list of int
        The maintenance reactions that it drives, by ``atp_yield`` in all for a unit of its flux.
    fastest : float
        Its largest flux per biomass.
    """

    reaction: int
    upkeep: list[int]
    atp_yield: float
    fastest: float = 0.0

    def within(self, network: Network) -> Respiration:
        """Allow it the maintenance, and what keeps the quotas while other parts degrade."""
        owed = network.maintenance[self.upkeep].sum() / (self.atp_yield or 1.0)
        return replace(self, fastest=float(owed + network.decay[~network.is_external].max()))


@dataclass(frozen=True, eq=False)
class Network:
    """The numbers of a model. Scenarios and environments are ``replace``d variants of it.

    The states are the limited externals, then the macromolecules. Variables that a user
    added count as reactions without species.

    Attributes
    ----------
    balance, change, unlimited_change : sparse
        Stoichiometry of the internal metabolites, the states and the unlimited externals.
    enzyme : ndarray
        The state that catalyses each reaction, or -1.
    kcat, kcat_range, bounds, proportional_bounds : ndarray, 2 by reactions
        Forward and backward, or low and high. A certain kcat has a range of NaN.
    deleted : ndarray of bool
        The reactions that are closed for the loss of a gene.
    added, added_bounds
        The user's constraints, on all forward and then all backward fluxes.
    initial : ndarray
        Amounts at time 0, NaN where balanced growth is to give them.
    supply : ndarray
        Factors on the amounts at the start of a window; 1 unless they are uncertain.
    substrate, km, ki
        By reaction: the state in which it saturates or -1, and its constants, ``ki`` by state.
    kla, gassing : ndarray
        The transfer of gases, which ``decay`` holds too, and what dissolves in a litre that has
        none. ``inflow`` holds that for the ``volume`` at time 0.
    flow : float
        What feeds add to the volume, L/time.
    """

    labels: Labels
    defaults: RunDefaults
    balance: sparse.csr_array
    change: sparse.csr_array
    unlimited_change: sparse.csr_array
    enzyme: Ints
    kcat: Floats
    kcat_range: Floats
    bounds: Floats
    proportional_bounds: Floats
    maintenance: Floats
    deleted: Mask
    added: sparse.csr_array
    added_bounds: Floats
    is_external: Mask
    weight: Floats
    objective_weight: Floats
    quota: Floats
    max_fraction: Floats
    decay: Floats
    inflow: Floats
    supply: Floats
    initial: Floats
    initial_biomass: float | None
    substrate: Ints
    km: Floats
    ki: sparse.csr_array
    kla: Floats
    gassing: Floats
    volume: float = 1.0
    lag: float = 0.0
    flow: float = 0.0
    dilution: float = 0.0
    basal_share: float = 0.0
    respiration: Respiration | None = None
    regulation: Regulation | None = None

    @cached_property
    def catalysts(self) -> Ints:
        """The states that catalyse a reaction."""
        return np.unique(self.enzyme[self.enzyme >= 0])

    def under(self, setting: Setting) -> Network:
        """Return the network with its switches in a setting."""
        rules = self.regulation
        return self if rules is None else replace(self, regulation=replace(rules, setting=setting))

    def enzyme_load(self, flux: Floats) -> Floats:
        """Return the amount of its enzyme that each reaction's net flux occupies."""
        kcat = np.where(flux >= 0, self.kcat[0], self.kcat[1])
        return np.divide(np.abs(flux), kcat, out=np.zeros(flux.shape), where=kcat > 0)


def freeze(model: DefbaModel) -> Network:
    """Check a model and copy its numbers into arrays."""
    check_model(model)
    warn_of_slips(model)
    additions, switches = additions_of(model), switches_of(model)
    for switch in switches:
        check_subjects(model, switch)
    externals = [species for species in model.externals if not species.unlimited]
    unlimited = [species for species in model.externals if species.unlimited]
    macromolecules = model.macromolecules
    states = [*externals, *macromolecules]
    stored = {species.id for species in (*states, *unlimited)}
    metabolites = [species for species in model.metabolites if species.id not in stored]
    reactions = [
        *model.reactions,
        *(cobra.Reaction(name, "", "", *limits) for name, limits in additions.variables.items()),
    ]
    traits = [_traits_in_force(reaction) for reaction in reactions]

    def per_state(external: str | float, macromolecule: str | float) -> Floats:
        def read(species: Any, field: str | float) -> float | None:
            return getattr(species, field) if isinstance(field, str) else field

        values = [read(s, external) for s in externals]
        return np.array(values + [read(s, macromolecule) for s in macromolecules], dtype=float)

    def pairs(values: list[Any]) -> Floats:
        return np.array(values, dtype=float).reshape(-1, 2).T

    labels = Labels(
        model_id=str(model.id or "model"),
        units=model.units,
        reactions=tuple(r.id for r in reactions),
        reaction_names=tuple(r.name or "" for r in reactions),
        origins=tuple(t.origin or r.id for r, t in zip(reactions, traits, strict=True)),
        subsystems=tuple(_subsystem(r) for r in reactions),
        metabolites=tuple(m.id for m in metabolites),
        states=tuple(s.id for s in states),
        state_names=tuple(s.name or "" for s in states),
        kinds=("external",) * len(externals) + tuple(m.kind for m in macromolecules),
        unlimited=tuple(s.id for s in unlimited),
        added_constraints=tuple(c.name for c in additions.constraints),
        groups={g.name or g.id: sorted(m.id for m in g.members) for g in model.groups},
    )
    matrix = _stoichiometry(reactions, [*metabolites, *states, *unlimited])
    first, last = len(metabolites), len(metabolites) + len(states)
    kla = per_state("kla", 0)
    gassing = kla * per_state("saturation", 0)
    network = Network(
        labels=labels,
        defaults=model.defaults,
        balance=matrix[:first],
        change=matrix[first:last],
        unlimited_change=matrix[last:],
        enzyme=_enzyme_positions(labels, traits),
        kcat=pairs([(t.kcat_forward, t.kcat_backward) for t in traits]),
        kcat_range=pairs([t.kcat_range or (np.nan, np.nan) for t in traits]),
        bounds=pairs([_checks.interval(r.bounds, f"The bounds of {r.id!r}") for r in reactions]),
        proportional_bounds=pairs([t.proportional_bounds for t in traits]),
        maintenance=np.array([t.maintenance for t in traits], dtype=float),
        deleted=np.array([r.bounds == (0, 0) and not r.functional for r in reactions], dtype=bool),
        added=_added_rows(additions.constraints, reactions, len(model.reactions)),
        added_bounds=pairs([c.bounds for c in additions.constraints]),
        is_external=per_state(1, 0) > 0,
        weight=per_state(0, "weight"),
        objective_weight=per_state(0, "objective_weight"),
        quota=per_state(0, "quota"),
        max_fraction=per_state(1, "max_fraction"),
        decay=per_state("decay", "degradation") + kla,
        inflow=per_state("inflow", 0) + model.volume * gassing,
        supply=per_state(1, 1),
        initial=per_state("initial_amount", "initial_amount"),
        initial_biomass=model.initial_biomass,
        basal_share=model.basal_share,
        **_saturation(labels, reactions),
        kla=kla,
        gassing=gassing,
        volume=model.volume,
        lag=model.lag,
        regulation=regulation_of(switches, labels.reactions, labels.state_index),
    )
    _check_numbers(network)
    return _with_respiration(network, model)


def check_model(model: Any) -> None:
    """Refuse anything but a model with macromolecules."""
    if not isinstance(model, cobra.Model):
        raise InputError(
            f"Expected a DefbaModel, not {type(model).__name__}. "
            "Get one from read_sbml_model, load_example or convert."
        )
    if not isinstance(model, DefbaModel) or not model.macromolecules:
        way_out = (
            "Add them with add_macromolecule, or give a plain cobra.Model to cobra_defba.convert."
            if isinstance(model, DefbaModel)
            else "Make a deFBA model of it with cobra_defba.convert(model)."
        )
        raise InputError(
            f"The model {model.id!r} has no enzymes or other macromolecules. {way_out}"
        )


def _with_respiration(network: Network, model: DefbaModel) -> Network:
    if (reaction := respiration_of(model)) is None or reaction.upper_bound <= 0:
        return network
    yields, position = upkeep_yields(reaction), model.reactions.index
    respiration = Respiration(position(reaction), list(map(position, yields)), sum(yields.values()))
    respiration = respiration.within(network)
    if respiration.fastest == 0:
        network.bounds[:, respiration.reaction] = 0
    return replace(network, respiration=respiration)


def _traits_in_force(reaction: cobra.Reaction) -> ReactionTraits:
    traits = traits_of(reaction)
    if reaction.bounds != (0, 0):
        return traits
    # In COBRApy a knock-out replaces a positive lower bound, so it lifts these duties too.
    low, high = traits.proportional_bounds
    return replace(traits, maintenance=0.0, proportional_bounds=(min(low, 0.0), max(high, 0.0)))


def _subsystem(reaction: cobra.Reaction) -> str:
    # YAML models hold a list here.
    value = reaction.subsystem or ""
    return value if isinstance(value, str) else "; ".join(map(str, value))


def _stoichiometry(
    reactions: Sequence[cobra.Reaction], species: Sequence[cobra.Metabolite]
) -> sparse.csr_array:
    position = {item.id: index for index, item in enumerate(species)}
    rows, columns, values = [], [], []
    for column, reaction in enumerate(reactions):
        for item, value in reaction.metabolites.items():
            if value == 0:
                continue
            if not 1 / _LARGEST_VALUE < abs(value) < _LARGEST_VALUE:
                raise InputError(
                    f"The coefficient of {item.id!r} in {reaction.id!r} is {value}; "
                    f"its size must be from {1 / _LARGEST_VALUE:g} to {_LARGEST_VALUE:g}."
                )
            rows.append(position[item.id])
            columns.append(column)
            values.append(value)
    shape = (len(species), len(reactions))
    return sparse.csr_array((values, (rows, columns)), shape=shape, dtype=float)


def _enzyme_positions(labels: Labels, traits: Sequence[ReactionTraits]) -> Ints:
    for reaction, trait in zip(labels.reactions, traits, strict=True):
        if trait.enzyme is not None and trait.enzyme not in labels.state_index:
            raise InputError(
                f"The enzyme of {reaction!r}, {trait.enzyme!r}, is not in the model. "
                "Add it with add_macromolecule, or free the reaction with remove_kcat."
            )
    return np.array([labels.state_index.get(t.enzyme or "", -1) for t in traits], dtype=np.int64)


def _saturation(labels: Labels, reactions: Sequence[cobra.Reaction]) -> dict[str, Any]:
    substrate, km = np.full(len(reactions), -1), np.zeros(len(reactions))
    ki = sparse.dok_array((len(labels.states), len(reactions)))
    for index, reaction in enumerate(reactions):
        # A closed uptake keeps its law, for an event that opens it. This only checks it.
        monod_of(reaction)
        if (traits := traits_of(reaction)).substrate is not None:
            substrate[index], km[index] = labels.state_index[traits.substrate], traits.km
            for name, constant in traits.inhibitors:
                ki[labels.state_index[name], index] = constant
    return {"substrate": substrate, "km": km, "ki": ki.tocsr()}


def _added_rows(
    constraints: Sequence[Any], reactions: Sequence[cobra.Reaction], own: int
) -> sparse.csr_array:
    count = len(reactions)
    rows = sparse.lil_array((len(constraints), 2 * count))
    if constraints:
        position = {r.id: index for index, r in enumerate(reactions)}
        position |= {r.reverse_id: count + index for index, r in enumerate(reactions[:own])}
    for row, constraint in enumerate(constraints):
        for name, value in constraint.coefficients.items():
            column = position[name]
            rows[row, column] = _checks.finite(value, f"A coefficient of {constraint.name!r}")
            if own <= column < count:
                rows[row, count + column] = -value
    return rows.tocsr()


def _check_numbers(network: Network) -> None:
    labels = network.labels
    for field in ("kcat", "maintenance", "proportional_bounds", "weight", "objective_weight",
                  "decay", "inflow", "initial", "km"):  # fmt: skip
        values = np.atleast_2d(getattr(network, field))
        size = np.abs(np.where(np.isfinite(values), values, 0))
        tiny = (size > 0) & (size < 1 / _LARGEST_VALUE) & (field != "initial")
        for row, column in np.argwhere((size > _LARGEST_VALUE) | tiny)[:1]:
            per_reaction = field in ("kcat", "maintenance", "proportional_bounds", "km")
            owner = (labels.reactions if per_reaction else labels.states)[column]
            raise InputError(
                f"The {field.replace('_', ' ')} value of {owner!r} is {values[row, column]:g}; "
                f"its size must be from {1 / _LARGEST_VALUE:g} to {_LARGEST_VALUE:g}."
            )
    if (rules := network.regulation) is not None:
        levels = np.abs(rules.least) + abs(rules.on_point[:, [-1]]).sum(axis=1)
        for row in np.flatnonzero(
            (levels > _LARGEST_VALUE) | (levels < 1 / _LARGEST_VALUE) & (levels > 0)
        )[:1]:
            raise InputError(
                f"The switch {rules.names[rules.owner[row]]!r} has a level or a bound of "
                f"{levels[row]:g}; its size must be from {1 / _LARGEST_VALUE:g} to "
                f"{_LARGEST_VALUE:g}."
            )
    if not network.weight.any():
        raise InputError("Every macromolecule has weight 0, so the model has no biomass.")
    if network.quota.sum() > 1 + 1e-9:
        owners = [labels.states[index] for index in np.flatnonzero(network.quota)]
        raise InputError(
            f"The quotas of {_checks.listing(owners)} add up to {network.quota.sum():g}, "
            "more than the whole biomass. Lower them."
        )
    for index in np.flatnonzero(network.quota > network.max_fraction)[:1]:
        raise InputError(f"The quota of {labels.states[index]!r} is above its max_fraction.")
