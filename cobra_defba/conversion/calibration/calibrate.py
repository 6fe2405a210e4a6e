"""``calibrate``, and what it returns."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ... import _checks
from ...errors import InputError
from ...io.sbml.versions import CONVERSION_NOTE
from ...io.tables.rates import RateSource
from ...model import DefbaModel, traits_of
from ...solution import BalancedGrowth
from ...solution.summary import Summarised, Summary
from ..growth_limits import binding_caps, without_caps
from ..physiology import Physiology, exchange_rates, physiology_of
from ..provenance import read_record
from ..start import batch_defaults, start_from
from .caps import fit_under_caps
from .conditions import Condition, check_signs, conditions_of, culture
from .kcats import Kcats
from .limiting import raise_limiting
from .rates import fit_rates
from .scale import growth_if_any, scale_to

_RATE_COLUMNS = ["condition", "quantity", "measured", "predicted", "fits"]
# Tables differ by less than this. A larger factor points to a wrong unit.
_USUAL_FACTOR = 20.0
# On the growth rate that is then met exactly, as a share of the usual leeway.
_EXACT = 0.1


class _Pair(NamedTuple):
    model: DefbaModel
    changes: pd.DataFrame


class Calibration(Summarised, _Pair):
    """A calibrated model, and what was changed. It unpacks as ``model, changes``.

    Attributes
    ----------
    model : DefbaModel
        A new model that starts in balanced growth at the measured rate.
    changes : pandas.DataFrame
        One row a change: ``reaction``, ``enzyme``, ``direction``, ``old_kcat`` and ``new_kcat``
        (in the model's unit, as in ``model.kcats``), and the ``growth_rate`` after it. The
        method "scale" lists every kcat, with its ``own_factor`` beside the common one.
    physiology : Physiology
        What the new model takes up and gives off.
    common_factor : float
        The factor on all kcats of metabolism, on top of any ``kcat_factor`` that the model had.
    rates : pandas.DataFrame
        For each ``condition`` and ``quantity`` of ``rates``: ``measured``, ``predicted``, and
        whether it ``fits`` within the tolerance.
    """

    physiology: Physiology
    common_factor: float
    rates: pd.DataFrame

    def summary(self) -> Summary:
        """Return the main facts."""
        changes, rates = self.changes, self.rates
        own = changes.get("own_factor", changes["new_kcat"] / changes["old_kcat"])
        factors: dict[str, dict[str, float]] = {}
        for (key, direction), steps in own[own != 1].groupby(
            [changes["reaction"], changes["direction"]], sort=False
        ):
            name = traits_of(self.model.reactions.get_by_id(key)).origin or key
            factors.setdefault(name + " backward" * (direction == "backward"), {})[key] = (
                steps.prod()
            )
        single = [f"{name} x{max(values.values()):.3g}" for name, values in factors.items()]
        facts = {
            "all kcats": f"x{self.common_factor:.4g}" * (self.common_factor != 1),
            "single kcats": _checks.listing(single, 8),
            "measured rates": f"{rates['fits'].sum()} of {len(rates)} fit" * (len(rates) > 0),
        }
        return Summary(self.physiology.summary() | facts)

    def __repr__(self) -> str:
        return str(self)


def calibrate(
    model: DefbaModel,
    *,
    growth_rate: float | None = None,
    method: str | None = None,
    rates: RateSource | None = None,
    tolerance: float = 0.1,
    factor: float = 10.0,
    max_changes: int = 100,
) -> Calibration:
    """Change the kcats of metabolism until balanced growth has a measured rate.

    Prefer ``method="scale"``. Translation is never changed.

    Parameters
    ----------
    model : DefbaModel
        The model, with the medium of the measurement. It is not changed.
    growth_rate : float
        The measured rate in the model's own medium, 1/time in the model's unit. It may be left
        out if ``rates`` has growth rates.
    method : {"scale", "limiting"}, optional
        "scale" puts one factor on all kcats, up or down, which keeps the cell's choice of
        pathways. "limiting" raises the most limiting kcat, again and again, and lowers none.
        By default it is "scale" with ``rates`` or for a model from a preset, else "limiting".
    rates : mapping, list of them, DataFrame or path, optional
        For "scale" on a converted model: measured rates in mmol/(g h) by species, with uptake
        negative. Each row is a condition, with its ``growth_rate`` and, if the supply of its
        food limits it, ``chemostat``. As few kcats as will do get a factor of their own.
    tolerance : float
        A rate fits within this share of its condition's uptake of food, and a growth rate
        within half this share of itself.
    factor : float
        What one change multiplies a kcat by; with ``rates``, the most that it may.
    max_changes : int
        The most changes of single kcats.

    Returns
    -------
    Calibration

    Raises
    ------
    InputError
        If no kcats at all would give this rate.
    LimitError
        If ``max_changes`` of the method "limiting" do not reach it.

    Warns
    -----
    DefbaWarning
        If the new cell wastes most of its carbon, if rates do not fit, or if the model is too
        fast already for the method "limiting".
    """
    method = _checks.choice(method_for(model, method, rates), ("limiting", "scale"), "method")
    if growth_rate is not None or rates is None:
        growth_rate = _checks.positive(growth_rate, "growth_rate")
    if _checks.positive(factor, "factor") <= 1:
        raise InputError(f"factor is {factor:g}; it must be above 1 to raise a kcat.")
    _checks.count(max_changes, "max_changes")
    _checks.positive(_checks.fraction(tolerance, "tolerance"), "tolerance")
    before = growth_if_any(model)
    conditions = [] if rates is None else _conditions(model, method, rates, growth_rate)
    if conditions and before is not None:
        check_signs(model, conditions, exchange_rates(model, before))
    kcats = Kcats(model.copy())
    if method == "limiting" and growth_rate is not None:
        growth, changes = raise_limiting(kcats, before, growth_rate, factor, max_changes)
    else:
        growth = _scale(kcats, before, growth_rate, conditions, tolerance, factor, max_changes)
        changes = kcats.changes(growth.growth_rate)
    if len(changes):
        kcats.write_notes()
        start_from(kcats.model, growth)
        if not (before and before.growth_rate) or model.defaults == batch_defaults(model, before):
            kcats.model.defaults = batch_defaults(kcats.model, growth)
    result = Calibration(kcats.model, changes)
    result.physiology, result.common_factor = physiology_of(kcats.model, growth), kcats.common
    result.rates = _compared(kcats.model, conditions, tolerance)
    _warn_of_doubts(result, method)
    return result


def method_for(model: DefbaModel, method: str | None, rates: RateSource | None) -> str:
    """Return the method that is named, or else the default."""
    if method is not None:
        return method
    has_preset = CONVERSION_NOTE in getattr(model, "notes", ()) and read_record(model)["preset"]
    return "scale" if has_preset or rates is not None else "limiting"


def _conditions(
    model: DefbaModel, method: str, rates: RateSource, growth_rate: float | None
) -> list[Condition]:
    if method != "scale":
        raise InputError('rates are fitted by method="scale" alone.')
    if CONVERSION_NOTE not in model.notes:
        raise InputError(
            f"rates are for models from convert, and {model.id!r} is none. To fit the kcats of "
            "another model to a time course, use fit."
        )
    if len(model.switches):
        raise InputError("rates cannot be fitted under switches. Calibrate first, then add them.")
    return conditions_of(model, rates, growth_rate)


def _scale(
    kcats: Kcats,
    before: BalancedGrowth | None,
    target: float | None,
    conditions: Sequence[Condition],
    tolerance: float,
    factor: float,
    max_changes: int,
) -> BalancedGrowth:
    """Find the factors as if no enzyme had a cap, and then meet the caps."""
    model = kcats.model
    if not kcats.old:
        raise InputError(f"{model.id!r} has no kcats of metabolism to scale.")
    capped = [enzyme for enzyme in model.enzymes if 0 < enzyme.max_fraction < 1]
    # The cap of a hand-built model is part of its design, and not a measurement.
    capped *= CONVERSION_NOTE in model.notes
    with without_caps(capped):
        if target is None:
            # The fastest culture is the one that enzymes limit most surely.
            fastest = max(conditions, key=lambda c: (not c.is_chemostat, c.growth_rate))
            if not fastest.is_chemostat:
                _scale_in(kcats, fastest)
        else:
            free = scale_to(kcats, target, None if capped else before)
        if conditions:
            leeways = [condition.leeway(tolerance) for condition in conditions]
            own = [] if target is None else [Condition("own medium", target, {})]
            leeways += [each.leeway(tolerance) * [1.0, _EXACT] for each in own]
            fit_rates(kcats, [*conditions, *own], leeways, factor, max_changes)
            free = _growth(kcats, target)
        physiology = physiology_of(model, free)
    if not capped:
        return free
    growth = growth_if_any(model)
    if growth is None or growth.growth_rate == 0 or binding_caps(model, growth):
        fit_under_caps(kcats, physiology)
    return _growth(kcats, target)


def _scale_in(kcats: Kcats, condition: Condition) -> None:
    with culture(kcats.model, condition):
        scale_to(kcats, condition.growth_rate)
    # Leaving the culture has undone the kcats too.
    kcats.set(kcats.common)


def _growth(kcats: Kcats, target: float | None) -> BalancedGrowth:
    growth = growth_if_any(kcats.model) if target is None else scale_to(kcats, target)
    if growth is None or growth.growth_rate == 0:
        raise InputError(
            f"With kcats that suit rates, {kcats.model.id!r} does not grow in its own medium. "
            "Convert it on the medium of one condition, or give growth_rate."
        )
    return growth


def _compared(model: DefbaModel, conditions: Sequence[Condition], tolerance: float) -> pd.DataFrame:
    """Hold the measurements against balanced growth of the model itself."""
    rows = []
    for condition in conditions:
        with culture(model, condition):
            growth = growth_if_any(model)
        predicted = {"growth_rate": 0.0}
        if growth is not None:
            predicted = exchange_rates(model, growth).to_dict() | {
                "growth_rate": growth.growth_rate
            }
        measured = condition.rates | {"growth_rate": condition.growth_rate}
        leeways = np.delete(condition.leeway(tolerance), -2)
        for (name, value), leeway in zip(measured.items(), leeways, strict=True):
            own = predicted.get(name, 0.0)
            rows.append((condition.name, name, value, own, abs(own - value) <= leeway))
    return pd.DataFrame(rows, columns=_RATE_COLUMNS)


def _warn_of_doubts(result: Calibration, method: str) -> None:
    cell, misses = result.physiology, result.rates.query("fits == False")
    if cell.is_wasteful and len(result.changes):
        advice = 'method="scale"' if method == "limiting" else "the rates of a batch culture"
        _checks.warn(
            f"The calibrated cell grows at {cell.growth_rate:.3g}, but wastes most of its carbon "
            f"though it has oxygen: {cell.summary()['products']}. Unless the organism does that, "
            f"use a preset or in vivo kcats, and {advice}."
        )
    if abs(math.log(result.common_factor)) > math.log(_USUAL_FACTOR):
        _checks.warn(
            f"All kcats had to be multiplied by {result.common_factor:.3g}. Check their unit, "
            "and the limiting kcats in conversion_report."
        )
    if len(misses):
        worst = (
            f"{row.quantity} in {row.condition} ({row.predicted:.3g} for {row.measured:.3g})"
            for row in misses.itertuples()
        )
        _checks.warn(
            f"{len(misses)} of {len(result.rates)} rates do not fit: {_checks.listing(worst, 3)}. "
            "No kcats within factor were found that give them, and the model's yields, bounds or "
            "maintenance may rule them out."
        )
