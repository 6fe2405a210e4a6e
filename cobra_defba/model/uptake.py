"""Uptake that follows the concentrations in the medium."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import cobra

from .. import _checks
from ..errors import InputError
from .species import External
from .traits import traits_of, update_traits


@dataclass(frozen=True)
class Monod:
    """A saturating limit on an uptake: ``vmax * c / (km + c)`` for each unit of biomass.

    Parameters
    ----------
    vmax : float
        The largest flux per biomass, amount/(mass time).
    km : float
        The concentration at which half of that is possible, amount/L.
    substrate : str, optional
        Id of the limited external whose concentration is c. Needed only if the reaction
        has several.
    inhibitors : mapping, optional
        A constant ki, amount/L, by the id of a limited external. Each multiplies the limit by
        ``ki / (ki + its concentration)``. The substrate's own adds ``c**2 / ki`` to ``km + c``
        instead, which is Haldane's law.

    Examples
    --------
    >>> Monod(vmax=10, km=0.015, inhibitors={"etoh_e": 200}).km
    0.015
    """

    vmax: float
    km: float
    _: KW_ONLY
    substrate: str | None = None
    inhibitors: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if not isinstance(self.inhibitors, Mapping):
            raise InputError(f"inhibitors must map species ids to ki, not be {self.inhibitors!r}.")
        named = {getattr(key, "id", key): ki for key, ki in self.inhibitors.items()}
        checked = {
            "vmax": _checks.positive(self.vmax, "vmax"),
            "km": _checks.positive(self.km, "km"),
            "substrate": getattr(self.substrate, "id", self.substrate),
            "inhibitors": {k: _checks.positive(v, f"The ki of {k!r}") for k, v in named.items()},
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)


def apply_monod(reaction: cobra.Reaction, law: Monod | None) -> None:
    """Check and set a reaction's law. Its vmax is kept as the proportional bound."""
    if law is None:
        update_traits(reaction, substrate=None, km=0.0, inhibitors=())
        return
    if not isinstance(law, Monod):
        raise InputError(f"The law of {reaction.id!r} must be a cobra_defba.Monod, not {law!r}.")
    substrate = _only_substrate(reaction) if law.substrate is None else law.substrate
    backward = takes_up_backward(reaction, substrate)
    for name in law.inhibitors:
        limited_external(reaction.model, name, f"The inhibitor of {reaction.id!r}")
    low, high = traits_of(reaction).proportional_bounds
    bounds = (-law.vmax, high) if backward else (low, law.vmax)
    update_traits(
        reaction,
        substrate=substrate,
        km=law.km,
        inhibitors=tuple(law.inhibitors.items()),
        proportional_bounds=_checks.interval(bounds, f"With vmax, the bounds of {reaction.id!r}"),
    )


def monod_of(reaction: cobra.Reaction) -> Monod | None:
    """Return a reaction's law, if it has one and is open to uptake."""
    traits = traits_of(reaction)
    if traits.substrate is None:
        return None
    low, high = traits.proportional_bounds
    vmax = -low if takes_up_backward(reaction, traits.substrate) else high
    if vmax == math.inf:
        raise InputError(
            f"{reaction.id!r} has a km but no vmax, which is its proportional bound on uptake. "
            f"Give one, or drop the law with set_monod({reaction.id!r}, None)."
        )
    for name, _ in traits.inhibitors:
        limited_external(reaction.model, name, f"The inhibitor of {reaction.id!r}")
    law = {"substrate": traits.substrate, "inhibitors": dict(traits.inhibitors)}
    return Monod(vmax, traits.km, **law) if vmax > 0 else None  # type: ignore[arg-type]


def takes_up_backward(reaction: cobra.Reaction, substrate: str) -> bool:
    """Return whether it is the backward flux that uses up a limited external."""
    species = limited_external(reaction.model, substrate, f"The substrate of {reaction.id!r}")
    if not (coefficient := reaction.metabolites.get(species, 0)):
        raise InputError(f"{substrate!r} takes no part in {reaction.id!r}, so it is no substrate.")
    return bool(coefficient > 0)


def limited_external(model: Any, name: str, role: str) -> External:
    """Return the external with an id, which must have a concentration."""
    species = model.metabolites.get_by_id(name) if name in model.metabolites else None
    if not isinstance(species, External):
        error = _checks.unknown_id(name, model.externals.list_attr("id"), "external species")
        raise type(error)(f"{role} must be in the medium. {error}")
    if species.unlimited:
        raise InputError(
            f"{role}, {name!r}, is unlimited and so has no concentration. "
            "Make it limited, as set_gas_transfer does for a gas, or bound the flux with "
            "set_proportional_bounds."
        )
    return species


def _only_substrate(reaction: cobra.Reaction) -> str:
    externals = {s: c for s, c in reaction.metabolites.items() if isinstance(s, External)}
    limited = {s: c for s, c in externals.items() if not s.unlimited} or externals
    eaten = [s for s, c in limited.items() if c < 0]
    if len(candidates := eaten or list(limited)) != 1:
        found = _checks.listing(s.id for s in candidates)
        raise InputError(
            f"{reaction.id!r} has several externals, {found}; name one with Monod(substrate=)."
            if candidates
            else f"{reaction.id!r} takes up no external species, so it cannot saturate in one."
            + _hint_at_exchanges(reaction)
        )
    return str(candidates[0].id)


def _hint_at_exchanges(reaction: cobra.Reaction) -> str:
    """In a converted model a transporter acts on a copy, which the exchange reaction fills."""
    feeders = {
        other.id
        for species in reaction.reactants
        for other in species.reactions
        if len(other.metabolites) == 2
        and any(isinstance(s, External) and not s.unlimited for s in other.metabolites)
    }
    return f" Did you mean {_checks.listing(map(repr, sorted(feeders)))}?" if feeders else ""
