"""What deFBA knows of a reaction beyond COBRApy's own attributes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import cobra

from .undo import assign

UNBOUNDED = (-math.inf, math.inf)


@dataclass(frozen=True)
class ReactionTraits:
    """The deFBA annotations of one reaction, as ``DefbaModel.traits`` returns them.

    Attributes
    ----------
    enzyme : str or None
        Id of the catalysing macromolecule. None means that the reaction needs none.
    kcat_forward, kcat_backward : float
        Turnover numbers, 1/time. With an enzyme, 0 blocks that direction.
    kcat_range : tuple of float or None
        The lowest and highest factor on both kcats.
    maintenance : float
        Least flux per biomass, amount/(mass time).
    proportional_bounds : tuple of float
        Flux bounds per biomass, amount/(mass time).
    origin : str or None
        Id, in the source model, of the reaction that this one is an isozyme copy of.
    is_respiration : bool
        Whether this is a converted model's endogenous respiration, which burns biomass and
        runs only in starvation.
    substrate : str or None
        Id of the external in which the uptake saturates. Its vmax is the proportional bound.
    km : float
        The concentration of half that uptake, amount/L.
    inhibitors : tuple of (str, float)
        The externals that inhibit it, each with its ki, amount/L.
    """

    enzyme: str | None = None
    kcat_forward: float = 0.0
    kcat_backward: float = 0.0
    kcat_range: tuple[float, float] | None = None
    maintenance: float = 0.0
    proportional_bounds: tuple[float, float] = UNBOUNDED
    origin: str | None = None
    is_respiration: bool = False
    substrate: str | None = None
    km: float = 0.0
    inhibitors: tuple[tuple[str, float], ...] = ()


_NONE = ReactionTraits()


def traits_of(reaction: cobra.Reaction) -> ReactionTraits:
    """Return a reaction's annotations."""
    # They sit on the reaction itself, so they follow it through renaming, removal and copies.
    return getattr(reaction, "_defba_traits", _NONE)


def mirror_traits(reaction: cobra.Reaction) -> None:
    """Make the annotations fit a reaction whose two sides were swapped."""
    old = traits_of(reaction)
    lower, upper = old.proportional_bounds
    if old.maintenance:
        lower = max(lower, old.maintenance)
    update_traits(
        reaction,
        kcat_forward=old.kcat_backward,
        kcat_backward=old.kcat_forward,
        maintenance=0.0,
        proportional_bounds=(-upper, -lower),
    )


def update_traits(reaction: cobra.Reaction, **changes: Any) -> None:
    """Change some of a reaction's annotations, undoably and unchecked."""
    assign(reaction, "_defba_traits", replace(traits_of(reaction), **changes), _NONE)
