"""The measured rates of one culture, and the medium that they imply."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import cobra
import numpy as np
import pandas as pd

from ... import _checks
from ...errors import InputError
from ...formulation.program import Floats
from ...io.tables.rates import RateRow, RateSource, read_rates
from ...model import DefbaModel, External, traits_of
from ..growth_limits import inlets, is_there
from ..source.compounds import MINERALS, identify, is_food
from ..source.fba import without_uptake

# An amount at which any uptake is saturated.
_PLENTY = 1e3
_CARBON_OF_CELLS = 40.0  # mmol/g


@dataclass(frozen=True, eq=False)
class Condition:
    """One culture in balanced growth.

    Attributes
    ----------
    rates : dict
        By external, per biomass; uptake is negative.
    food : str or None
        The food of which the most is taken up, if any is measured.
    is_chemostat : bool
        Whether the supply of that food limits growth.
    """

    name: str
    growth_rate: float
    rates: dict[str, float]
    food: str | None = None
    is_chemostat: bool = False

    @property
    def values(self) -> Floats:
        """The rates, then the carbon in other organic products as 0, then the growth rate."""
        return np.array([*self.rates.values(), 0.0, self.growth_rate])

    def leeway(self, tolerance: float) -> Floats:
        """Return how far each of ``values`` may be missed."""
        size = -self.rates[self.food] if self.food else max(map(abs, [0, *self.rates.values()]))
        sizes = [size or 1.0] * len(self.rates) + [_CARBON_OF_CELLS * self.growth_rate]
        return tolerance * np.array([*sizes, self.growth_rate / 2])


def conditions_of(
    model: DefbaModel, rates: RateSource, growth_rate: float | None
) -> list[Condition]:
    """Check the measurements against a model. A row with no growth rate has ``growth_rate``."""
    known = {r.id: species for species in model.externals for r in species.reactions}
    known |= {species.id: species for species in model.externals}
    rows = read_rates(rates)
    if len(rows) == 1 and rows[0].growth_rate is None:
        return [_condition(rows[0]._replace(growth_rate=growth_rate), known)]
    return [_condition(row, known) for row in rows]


def check_signs(model: DefbaModel, conditions: Sequence[Condition], own: pd.Series) -> None:
    """Refuse a positive rate of oxygen or a mineral that the model's ``own`` growth takes up.

    Papers give such uptakes as positive numbers, which would mean a culture that lacks them.
    """
    species = {external.id: external for external in model.externals}
    oxygen = identify(species.values(), {"oxygen": MINERALS["oxygen"]}).get("oxygen")
    for condition in conditions:
        # On another food a mineral may be left over, as ammonium is of an amino acid.
        is_alike = all(own[key] < 0 for key, rate in condition.rates.items() if rate < 0)
        for key, rate in condition.rates.items():
            is_needed = key == oxygen or (is_alike and is_food(species[key]) is False)
            if is_needed and own[key] < 0 < rate:
                raise InputError(
                    f"rates, {condition.name}: the model takes up {key!r}, and its rate is "
                    "positive. Uptake is negative, as in COBRApy. If this culture does give it "
                    "off, convert the model on its medium."
                )


def _condition(row: RateRow, known: Mapping[str, External]) -> Condition:
    if row.growth_rate is None:
        raise InputError(f"{row.where}: there is no growth_rate. Each condition needs one.")
    rates: dict[str, float] = {}
    for name, rate in row.rates.items():
        if name not in known:
            raise _checks.unknown_id(
                name, known, f"exchanged species, for {row.where}, with the id"
            )
        species = known[name]
        if species.id in rates:
            raise InputError(f"{row.where}: {species.id!r} is there twice, once by its exchange.")
        rates[species.id] = rate
        if rate < 0 and not inlets(species):
            raise InputError(
                f"{row.where}: {name!r} is taken up, but the model has no way in for it. Convert "
                "it with that species in medium, at 0 if it is not there at the start."
            )
    foods = {key: rate for key, rate in rates.items() if is_food(known[key]) is not False}
    food = min((key for key in foods if foods[key] < 0), key=foods.__getitem__, default=None)
    if food is None and (wrong := [k for k in foods if foods[k] > 0 and is_there(known[k])]):
        raise InputError(
            f"{row.where}: {wrong[0]!r} is the model's food, and its rate is positive. Uptake is "
            "negative, as in COBRApy."
        )
    if food is None and row.is_chemostat:
        raise InputError(f"{row.where}: a chemostat needs the uptake of its food, as a negative.")
    return Condition(row.name, row.growth_rate, rates, food, row.is_chemostat)


@contextmanager
def culture(model: DefbaModel, condition: Condition) -> Iterator[Any]:
    """Give a model the medium of a condition for a while."""
    with model:
        for species in model.externals:
            rate = condition.rates.get(species.id)
            is_other_food = condition.food and species.initial_amount and is_food(species)
            if rate is not None and rate < 0:
                species.initial_amount = species.initial_amount or _PLENTY * (not species.unlimited)
            elif (rate is not None or is_other_food) and is_there(species):
                for reaction in inlets(species):
                    _limit_uptake(model, reaction, species, 0.0)
        if condition.is_chemostat and condition.food:
            species = model.externals.get_by_id(condition.food)
            for position, reaction in enumerate(inlets(species)):
                _limit_uptake(
                    model, reaction, species, -condition.rates[species.id] * (not position)
                )
        yield


def _limit_uptake(
    model: DefbaModel, reaction: cobra.Reaction, species: External, rate: float
) -> None:
    if model.monod(reaction) is not None:
        model.set_monod(reaction, None)
    use, (low, high) = -reaction.metabolites[species], traits_of(reaction).proportional_bounds
    if rate == 0:
        reaction.bounds = without_uptake(reaction.bounds, use)
    else:
        limits = (min(low, 0.0), rate / use) if use > 0 else (rate / use, max(high, 0.0))
        model.set_proportional_bounds(reaction, limits)
