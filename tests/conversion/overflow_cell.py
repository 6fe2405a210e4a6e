"""A plain model that can respire or ferment, with its balanced growth worked out by hand.

A sugar gives 2 pyruvate and 2 ATP. A pyruvate gives 12 ATP, or lactate, or 3 carbon atoms of a
cell, which needs 40 of them and 40 ATP.
"""

import cobra
import pandas as pd

import cobra_defba as cd

# Fluxes for a growth rate of 1.
BUILD = 40 / 3
RESPIRING = {"glycolysis": 100 / 13, "respire": 80 / 39, "build": BUILD}
FERMENTING = {"glycolysis": 20, "ferment": 80 / 3, "build": BUILD}
# 1/s. With these, respiration takes less protein than fermentation.
KCATS = {"glycolysis": 2.0, "respire": 0.5, "ferment": 2.0, "build": 2.0, "from_xylose": 1.0}
PROTEIN, MASS = 0.55, 32.0


def overflow_source():
    model = cobra.Model("overflow")
    formulas = {
        "glc__D_e": "C6H12O6", "xyl_e": "C6H12O6", "lac_e": "C3H6O3", "pyr_e": "C3H4O3",
        "o2_e": "O2", "co2_e": "CO2", "pyr_c": "C3H4O3", "unit_c": "CH2O",
        "atp_c": None, "adp_c": None,
    }  # fmt: skip
    model.add_metabolites(
        [cobra.Metabolite(key, value, compartment=key[-1]) for key, value in formulas.items()]
    )
    for key, equation, gene in [
        ("glycolysis", "glc__D_e + 2 adp_c --> 2 pyr_c + 2 atp_c", "g"),
        ("from_xylose", "xyl_e + 2 adp_c --> 2 pyr_c + 2 atp_c", "x"),
        ("respire", "pyr_c + 2.5 o2_e + 12 adp_c --> 3 co2_e + 12 atp_c", "r"),
        ("ferment", "pyr_c --> lac_e", "f"),
        ("build", "pyr_c --> 3 unit_c", "b"),
        ("growth", "40 unit_c + 40 atp_c --> 40 adp_c", ""),
    ]:
        model.add_reactions([reaction := cobra.Reaction(key)])
        reaction.reaction, reaction.gene_reaction_rule = equation, gene
    for key in formulas:
        if key.endswith("_e"):
            uptake = {"glc__D_e": 10, "o2_e": 1000}.get(key, 0)
            model.add_boundary(model.metabolites.get_by_id(key), lb=-uptake)
    model.objective = "growth"
    return model


def overflow_cell(source=None, changed=(), **options):
    table = pd.Series(KCATS | dict(changed), name="kcat").rename_axis("reaction").reset_index()
    options = {"kcats": table, "medium": {"glc__D_e": 10}, "uptake_limits": False} | options
    return cd.convert(source or overflow_source(), **options)


def enzyme_mass(fluxes, changed=()):
    """Grams in a gram of cells, for a growth rate of 1."""
    kcats = KCATS | dict(changed)
    return sum(flux * MASS / (3600 * kcats[key]) for key, flux in fluxes.items())


RIBOSOME_MASS = PROTEIN * 7500 / (13.6 * 3600)


def rate_by_hand(fluxes, changed=(), factor=1.0, share=0.5):
    return share * PROTEIN / (enzyme_mass(fluxes, changed) / factor + RIBOSOME_MASS)


def factor_by_hand(fluxes, rate, changed=()):
    return enzyme_mass(fluxes, changed) / (0.5 * PROTEIN / rate - RIBOSOME_MASS)
