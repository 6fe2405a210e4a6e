"""Raising the most limiting kcats until a model grows as fast as the real cell."""

from __future__ import annotations

from typing import NamedTuple

import cobra
import pandas as pd
from scipy import optimize

from .. import _checks
from ..errors import InfeasibleError, InputError, LimitError, UnboundedError
from ..methods.rba import rba
from ..model import DefbaModel, traits_of, update_traits
from ..solution import BalancedGrowth
from .growth_limits import binding_bounds, metabolic_reactions
from .provenance import kcat_note
from .settings import SECONDS_PER_HOUR
from .start import batch_defaults, start_from

_COLUMNS = ["reaction", "enzyme", "direction", "old_kcat", "new_kcat", "growth_rate"]
_TOLERANCE = 1e-4


class Calibration(NamedTuple):
    """A calibrated model, and what was changed. It unpacks as ``model, changes``.

    Attributes
    ----------
    model : DefbaModel
        A new model that starts in balanced growth at the measured rate.
    changes : pandas.DataFrame
        One row a change, in order: ``reaction``, ``enzyme``, ``direction``, ``old_kcat`` and
        ``new_kcat`` (in the model's unit, as in ``model.kcats``), and the ``growth_rate``
        after it.
    """

    model: DefbaModel
    changes: pd.DataFrame


def calibrate(
    model: DefbaModel, *, growth_rate: float, factor: float = 10.0, max_changes: int = 100
) -> Calibration:
    """Raise the kcat that limits balanced growth most, again and again, up to a measured rate.

    The last kcat rises only as far as it must. Translation is never changed.

    Parameters
    ----------
    model : DefbaModel
        The model, with the medium of the measurement. It is not changed.
    growth_rate : float
        The measured rate, 1/time in the model's unit.
    factor : float
        What one change multiplies a kcat by.
    max_changes : int
        Give up after this many.

    Returns
    -------
    Calibration

    Raises
    ------
    InputError
        If no kcats at all would give this rate.
    LimitError
        If ``max_changes`` do not reach it.

    Warns
    -----
    DefbaWarning
        If the model is faster already. No kcat is lowered.
    """
    target = _checks.positive(growth_rate, "growth_rate")
    if _checks.positive(factor, "factor") <= 1:
        raise InputError(f"factor is {factor:g}; it must be above 1 to raise a kcat.")
    _checks.count(max_changes, "max_changes")
    growth = _balanced_growth(model)
    tuned, changes = model.copy(), list[tuple]()
    has_own_defaults = model.defaults != batch_defaults(model, growth)
    if growth.growth_rate > target * (1 + _TOLERANCE):
        _checks.warn(
            f"The model grows at {growth.growth_rate:.4g} already, and calibration only raises "
            f"kcats. To slow it to {target:g}, lower enzyme_share or the uptake limits."
        )
    elif growth.growth_rate < target * (1 - _TOLERANCE):
        _check_reachable(tuned, target)
    while growth.growth_rate < target * (1 - _TOLERANCE):
        if len(changes) == max_changes:
            raise LimitError(
                f"{max_changes} changes bring the growth rate to {growth.growth_rate:.4g}, short "
                f"of {target:g}. Raise max_changes or factor."
            )
        limiting = growth.kcat_sensitivity[metabolic_reactions(tuned)].idxmax()
        direction = "forward" if growth.fluxes[limiting] >= 0 else "backward"
        reaction = tuned.reactions.get_by_id(limiting)
        old = _kcat(reaction, direction)
        growth = _raise_kcat(tuned, reaction, direction, factor, target)
        new, enzyme = _kcat(reaction, direction), traits_of(reaction).enzyme
        changes.append((limiting, enzyme, direction, old, new, growth.growth_rate))
        if f"defba_kcat_{direction}" in reaction.notes:
            note = kcat_note(direction, new / SECONDS_PER_HOUR, "calibrated", None)
            reaction.notes = reaction.notes | note
    if changes:
        start_from(tuned, growth)
        if not has_own_defaults:
            tuned.defaults = batch_defaults(tuned, growth)
    return Calibration(tuned, pd.DataFrame(changes, columns=_COLUMNS))


def _balanced_growth(model: DefbaModel) -> BalancedGrowth:
    advice = "so no kcat is the most limiting. Check the medium, the kcats and their unit."
    try:
        growth = rba(model)
    except InfeasibleError:
        raise InputError(f"{model.id!r} cannot even pay for its maintenance, {advice}") from None
    if growth.growth_rate == 0:
        raise InputError(f"{model.id!r} does not grow at all, {advice}")
    return growth


def _check_reachable(model: DefbaModel, target: float) -> None:
    """Refuse a rate that the model misses even if metabolism needs no enzymes."""
    with model:
        for key in metabolic_reactions(model):
            reaction = model.reactions.get_by_id(key)
            traits = traits_of(reaction)
            # A kcat of 0 blocks its direction, and the bounds must take that over.
            reaction.bounds = (
                reaction.lower_bound if traits.kcat_backward else max(reaction.lower_bound, 0),
                reaction.upper_bound if traits.kcat_forward else min(reaction.upper_bound, 0),
            )
            model.remove_kcat(reaction)
        try:
            best = rba(model)
        except UnboundedError:
            return
    if best.growth_rate < target * (1 - _TOLERANCE):
        bounds = _checks.listing(binding_bounds(model, best).index)
        cause = (
            f"The bounds of {bounds} limit it; raise them, or convert with uptake_limits=False."
            if bounds
            else "Protein synthesis limits it; raise translation_rate or enzyme_share."
        )
        raise InputError(
            f"No kcats give a growth rate of {target:g}: the model reaches "
            f"{best.growth_rate:.4g} even if all are infinite. {cause}"
        )


def _kcat(reaction: cobra.Reaction, direction: str) -> float:
    return getattr(traits_of(reaction), f"kcat_{direction}")


def _raise_kcat(
    model: DefbaModel, reaction: cobra.Reaction, direction: str, factor: float, target: float
) -> BalancedGrowth:
    """Multiply a kcat by the factor, or by less if that reaches the target."""
    old = _kcat(reaction, direction)

    def growth_at(cost: float) -> BalancedGrowth:
        update_traits(reaction, **{f"kcat_{direction}": old / cost})
        return rba(model)

    growth = growth_at(1 / factor)
    if growth.growth_rate <= target * (1 + _TOLERANCE):
        return growth
    # The growth rate is nearly linear in the enzyme's cost, 1/kcat, so the search is short.
    cost = optimize.brentq(
        lambda cost: growth_at(cost).growth_rate - target, 1 / factor, 1, rtol=_TOLERANCE / 10
    )
    return growth_at(cost)
