"""The changes that make one member of a screen, as plain data, and how they are applied."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import cobra

from .. import _checks
from ..errors import InputError
from ..formulation.events import BoundChange, Dilution, Event, Feed
from ..formulation.network import Network, freeze
from ..formulation.parameters import Parameter, parameters_named
from ..formulation.uncertainty import Factors
from ..model import DefbaModel, reactions_named, update_traits

# What to change, the id of its owner, and the new value or the factor.
Edit = tuple[str, Any, Any]

_OF_SPECIES = (
    "initial_amount", "inflow", "decay", "degradation", "weight", "objective_weight", "quota",
    "max_fraction", "kla", "saturation",
)  # fmt: skip
_OF_REACTIONS = (
    "kcat_forward", "kcat_backward", "maintenance", "lower_bound", "upper_bound",
    "proportional_lower_bound", "proportional_upper_bound",
)  # fmt: skip
_OF_UPTAKES = ("vmax", "km", "ki")
_OF_THE_MODEL = ("initial_biomass", "volume", "lag")


def factor_edits(network: Network, factors: Factors) -> list[Edit]:
    """Return the edits that multiply values, named as ``rdefba`` names them."""
    return [
        (f"scale {what}", owner, float(factor))
        for parameter, factor in factors.items()
        for what, owner in _values_of(network, parameter)
    ]


def _values_of(network: Network, parameter: Parameter) -> Iterator[tuple[str, Any]]:
    """Yield what each of a parameter's values is called in the model, and its owner."""
    labels, field = network.labels, parameter.field
    for position in parameter.positions:
        if field in ("kcat", "maintenance", "km"):
            yield field, labels.reactions[position]
        elif field == "proportional_bounds":
            yield "vmax", (labels.reactions[position], parameter.row)
        elif field == "ki":
            yield field, (labels.reactions[position], labels.states[parameter.row])
        elif field in ("balance", "change"):
            species = labels.metabolites if field == "balance" else labels.states
            yield "coefficient", (labels.reactions[position], species[parameter.row])
        elif field == "decay" and not network.is_external[position]:
            yield "degradation", labels.states[position]
        else:
            yield field.replace("supply", "initial_amount"), labels.states[position]


def value_edit(name: str, value: Any) -> Edit:
    """Return the edit for a name such as "initial_amount:N"."""
    what, _, owner = str(name).partition(":")
    known = (*_OF_SPECIES, *_OF_REACTIONS, *_OF_UPTAKES)
    if name not in _OF_THE_MODEL and (what not in known or not owner):
        raise InputError(
            f"{name!r} names no value of a model. Write 'initial_biomass', 'volume', 'lag', "
            f"'WHAT:SPECIES' with one of {', '.join(_OF_SPECIES)}, 'WHAT:REACTION' with one of "
            f"{', '.join(_OF_REACTIONS)}, or 'vmax:UPTAKE', 'km:UPTAKE' or 'ki:UPTAKE:INHIBITOR'."
        )
    return what, owner, _checks.real(value, f"A value of {name!r}")


def knockout_edits(reactions: Iterable[cobra.Reaction]) -> list[Edit]:
    """Return the edits that close reactions, in one order, so that equal mutants are equal."""
    return [("knock_out", name, None) for name in sorted({r.id for r in reactions})]


def apply_edits(model: DefbaModel, edits: Iterable[Edit]) -> None:
    """Change a model. Inside ``with model:`` every value is restored to the last bit."""
    for what, owner, value in edits:
        if what.startswith("scale "):
            _scale(model, what.removeprefix("scale "), owner, value)
        elif what in _OF_THE_MODEL:
            setattr(model, what, value)
        elif what == "initial_amount":
            model.initial_amounts[owner] = value
        elif what in _OF_SPECIES:
            _set_on_species(model, what, owner, value)
        elif what in _OF_UPTAKES:
            _set_on_uptake(model, f"{what}:{owner}", value)
        else:
            for reaction in reactions_named(model, owner):
                _set_on_reaction(model, what, reaction, value)


def edited_events(events: Iterable[Event] | Event, edits: list[Edit]) -> list[Event]:
    """Return a member's events, which scale their feeds too and leave its knock-outs closed."""
    factors = {owner: factor for what, owner, factor in edits if what == "scale inflow"}

    def scaled(event: Event) -> Event:
        if isinstance(event, Feed):
            rate = event.rate * factors.get(event.species, 1.0)
            return replace(event, rate=rate, concentration=None)
        if isinstance(event, Dilution):
            medium = {name: value * factors.get(name, 1.0) for name, value in event.medium.items()}
            return replace(event, medium=medium)
        return event

    own = [scaled(event) for event in (events if isinstance(events, Iterable) else [events])]
    # Of overlapping changes the last holds.
    starts = [event.start for event in own if isinstance(event, BoundChange)]
    lost = [owner for what, owner, _ in edits if what == "knock_out" and starts]
    return own + [BoundChange(name, bounds=(0, 0), start=min(starts)) for name in lost]


def _scale(model: DefbaModel, what: str, owner: Any, factor: float) -> None:
    if what == "kcat":
        traits = model.traits(owner)
        forward, backward = factor * traits.kcat_forward, factor * traits.kcat_backward
        model.set_kcat(owner, forward=forward, backward=backward)
    elif what == "maintenance":
        model.set_maintenance(owner, factor * model.traits(owner).maintenance)
    elif what in _OF_UPTAKES:
        _change_uptake(model, what, owner, lambda old: factor * old)
    elif what == "coefficient":
        reaction = model.reactions.get_by_id(owner[0])
        old = reaction.get_coefficient(owner[1])
        # COBRApy undoes an addition by subtracting, which would leave rounding behind.
        species = model.metabolites.get_by_id(owner[1])
        reaction.add_metabolites({species: factor * old}, combine=False)
    else:
        species = model.metabolites.get_by_id(owner)
        setattr(species, what, factor * getattr(species, what))


def _set_on_uptake(model: DefbaModel, name: str, value: float) -> None:
    network, size = freeze(model), _checks.positive(value, f"A value of {name!r}")
    for what, owner in _values_of(network, *parameters_named(network, name)):
        _change_uptake(model, what, owner, lambda old: math.copysign(size, old))


def _change_uptake(model: DefbaModel, what: str, owner: Any, new: Callable[[float], float]) -> None:
    name, which = (owner, None) if what == "km" else owner
    reaction, traits = model.reactions.get_by_id(name), model.traits(name)
    if what == "vmax":
        low, high = traits.proportional_bounds
        model.set_proportional_bounds(reaction, (low, new(high)) if which else (new(low), high))
    elif what == "km":
        update_traits(reaction, km=new(traits.km))
    else:
        constants = ((key, new(ki) if key == which else ki) for key, ki in traits.inhibitors)
        update_traits(reaction, inhibitors=tuple(constants))


def _set_on_species(model: DefbaModel, what: str, owner: str, value: float) -> None:
    external = what in ("inflow", "decay", "kla", "saturation")
    known = model.externals if external else model.macromolecules
    if owner not in known:
        kind = "external species" if external else "macromolecule"
        raise _checks.unknown_id(owner, known.list_attr("id"), kind)
    species = known.get_by_id(owner)
    if external and species.unlimited:
        raise InputError(f"{owner!r} is unlimited, so its {what} would have no effect.")
    if what == "saturation" and species.kla and species.saturation:
        # A gas starts at the same share of it.
        species.initial_amount *= _checks.non_negative(value, "saturation") / species.saturation
    setattr(species, what, value)


def _set_on_reaction(model: DefbaModel, what: str, reaction: cobra.Reaction, value: Any) -> None:
    if what == "knock_out":
        reaction.knock_out()
    elif what == "kcat_forward":
        model.set_kcat(reaction, forward=value)
    elif what == "kcat_backward":
        model.set_kcat(reaction, backward=value)
    elif what == "maintenance":
        model.set_maintenance(reaction, value)
    else:
        proportional = what.startswith("proportional")
        low, high = model.traits(reaction).proportional_bounds if proportional else reaction.bounds
        bounds = (value, high) if what.endswith("lower_bound") else (low, value)
        if proportional:
            model.set_proportional_bounds(reaction, bounds)
        else:
            reaction.bounds = _checks.interval(bounds, f"The bounds of {reaction.id!r}")
