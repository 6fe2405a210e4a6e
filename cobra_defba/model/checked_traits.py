"""Checks of the values that users give for a reaction's traits."""

from __future__ import annotations

from typing import Any

import cobra

from .. import _checks
from ..errors import InputError
from .species import Macromolecule
from .traits import traits_of, update_traits


def checked_catalysis(
    model: cobra.Model,
    reaction: cobra.Reaction,
    forward: float | None,
    backward: float | None,
    enzyme: str | Macromolecule | None,
) -> dict[str, Any]:
    """Check new kcats and enzyme, and fill in what is not given."""
    old = traits_of(reaction)
    catalyst: Any = old.enzyme if enzyme is None else getattr(enzyme, "id", enzyme)
    if catalyst is None:
        raise InputError(f"{reaction.id!r} has no enzyme yet; name one with enzyme=.")
    known = catalyst in model.metabolites
    if not known or not isinstance(model.metabolites.get_by_id(catalyst), Macromolecule):
        ids = [m.id for m in model.metabolites if isinstance(m, Macromolecule)]
        raise _checks.unknown_id(catalyst, ids, "macromolecule")
    if old.enzyme is None:
        if forward is None and backward is None:
            raise InputError(f"{reaction.id!r} has an enzyme, {catalyst!r}, but no kcat.")
        if backward is None and reaction.lower_bound < 0:
            backward = forward
    what = f"kcat of {reaction.id!r}"
    return {
        "enzyme": catalyst,
        "kcat_forward": _checks.non_negative(
            old.kcat_forward if forward is None else forward, f"The forward {what}"
        ),
        "kcat_backward": _checks.non_negative(
            old.kcat_backward if backward is None else backward, f"The backward {what}"
        ),
    }


def apply_maintenance(reaction: cobra.Reaction, coefficient: float) -> None:
    """Check and set the least flux per biomass."""
    what = f"The maintenance of {reaction.id!r}"
    update_traits(reaction, maintenance=_checks.non_negative(coefficient, what))


def apply_proportional_bounds(reaction: cobra.Reaction, bounds: tuple[float, float]) -> None:
    """Check and set the flux bounds per biomass."""
    what = f"The proportional bounds of {reaction.id!r}"
    update_traits(reaction, proportional_bounds=_checks.interval(bounds, what))
