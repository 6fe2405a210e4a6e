"""What a growing cell takes up and gives off, as a biologist would measure it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import pandas as pd

from .. import _checks
from ..io.sbml.versions import CONVERSION_NOTE
from ..model import DefbaModel, External
from ..solution import BalancedGrowth
from ..solution.summary import Summarised, Summary, per
from .growth_limits import binding_bounds, inlets, is_there
from .provenance import read_record
from .source.compounds import MINERALS, carbon_of, identify, is_food

# Yeast on glucose, which ferments even in air, loses a little over half.
_MOST_WASTE = 0.6
# Of the largest uptake. Smaller rates are not printed.
_MINOR = 0.01


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Physiology(Summarised):
    """The rates of a cell in balanced growth. Print it for a summary.

    Rates are positive, and in mmol/(g h) for a converted model.

    Attributes
    ----------
    growth_rate : float
        1/h.
    uptake, products : pandas.Series
        The food that is taken up and the organic products, by species, the largest first.
    oxygen, carbon_dioxide : float
        Taken up, and given off.
    biomass_yield : float
        g of cells for a g of food; NaN if a food has no formula.
    spilled_carbon : float
        The share of the food's carbon that leaves in the products.
    is_wasteful : bool
        Whether that is over 60%, though there is oxygen to spare.
    ribosome_share : float
        Of all protein, working and idle; NaN unless the model is converted.
    """

    growth_rate: float
    uptake: pd.Series
    products: pd.Series
    oxygen: float
    carbon_dioxide: float
    biomass_yield: float
    spilled_carbon: float
    is_wasteful: bool
    ribosome_share: float
    _names: dict[str, str]
    _time_unit: str

    def summary(self) -> Summary:
        """Return the main facts."""

        def listed(rates: pd.Series) -> str:
            major = rates[rates > _MINOR * self.uptake.max()]
            return _checks.listing((f"{self._names[k]} {v:.3g}" for k, v in major.items()), 8)

        gases = f"oxygen {self.oxygen:.3g} in, CO2 {self.carbon_dioxide:.3g} out"
        share = f" ({self.spilled_carbon:.0%} of the carbon)" * (self.spilled_carbon >= _MINOR)
        facts = {
            "growth rate": f"{self.growth_rate:.4g}{per(self._time_unit).removeprefix('1')}",
            "uptake": listed(self.uptake),
            "gases": gases * bool(self.oxygen or self.carbon_dioxide),
            "products": (listed(self.products) or "none") + share,
            "yield": f"{self.biomass_yield:.3g} g/g" * (self.biomass_yield >= 0),
            "ribosomes": f"{self.ribosome_share:.1%} of protein" * (self.ribosome_share >= 0),
            "warning": self.is_wasteful
            * "The cell wastes most of its carbon though it has oxygen, which few organisms do.",
        }
        return Summary(facts)

    def __repr__(self) -> str:
        return str(self)


def exchange_rates(model: DefbaModel, growth: BalancedGrowth) -> pd.Series:
    """Return what a unit of biomass gives off of each external; uptake is negative."""
    fluxes = (growth.fluxes / growth.biomass).to_dict()
    sums = {
        s.id: sum(r.metabolites[s] * fluxes[r.id] for r in s.reactions) for s in model.externals
    }
    rates = pd.Series(sums, dtype=float)
    return rates.where(rates.abs() > 1e-9 * rates.abs().max(), 0.0)


def physiology_of(model: DefbaModel, growth: BalancedGrowth) -> Physiology:
    """Read balanced growth."""
    rates, species = exchange_rates(model, growth), {s.id: s for s in model.externals}
    organic = rates[[key for key in rates.index if is_food(species[key]) is not False]]
    uptake, products = (part[part > 0].sort_values(ascending=False) for part in (-organic, organic))
    gases = identify(species.values(), {key: MINERALS[key] for key in ("oxygen", "carbon dioxide")})
    oxygen, dioxide = (rates.get(gases.get(key), 0.0) for key in ("oxygen", "carbon dioxide"))
    eaten, spilled = (
        sum(rate * carbon_of(species[key]) for key, rate in part.items())
        for part in (uptake, products)
    )
    grams = sum(rate * _grams_per_mmol(species[key]) for key, rate in uptake.items())
    spilled_carbon = spilled / eaten if eaten else math.nan
    has_air = "oxygen" in gases and _is_plentiful(model, growth, species[gases["oxygen"]])
    return Physiology(
        growth_rate=growth.growth_rate,
        uptake=uptake.rename("uptake"),
        products=products.rename("secretion"),
        oxygen=0.0 - oxygen,
        carbon_dioxide=dioxide,
        biomass_yield=growth.growth_rate / grams if grams else math.nan,
        spilled_carbon=spilled_carbon,
        is_wasteful=bool(has_air and spilled_carbon > _MOST_WASTE),
        ribosome_share=_ribosome_share(model, growth),
        _names={key: species[key].name or key for key in (*uptake.index, *products.index)},
        _time_unit=model.units.time,
    )


def _grams_per_mmol(species: External) -> float:
    is_plain = species.formula and not {"R", "X"} & species.elements.keys()
    return ((is_plain and species.formula_weight) or math.nan) / 1000


def _is_plentiful(model: DefbaModel, growth: BalancedGrowth, species: External) -> bool:
    """Tell whether the cell could take up more of a species."""
    full = binding_bounds(model, growth).index
    return is_there(species) and any(reaction.id not in full for reaction in inlets(species))


def _ribosome_share(model: DefbaModel, growth: BalancedGrowth) -> float:
    if CONVERSION_NOTE not in model.notes:
        return math.nan
    record = read_record(model)
    mass = growth.mass_fractions.reindex(record["ribosomes"]).sum()
    return float(mass / record["parameters"]["protein_share"])
