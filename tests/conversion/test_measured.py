"""Presets with in vivo kcats against public measurements, after a fit to one growth rate."""

import numpy as np
import pandas as pd
import pytest

import cobra_defba as cd
from cobra_defba.io.cobra_formats import read_cobra_model

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::cobra_defba.DefbaWarning")]


def rmse(predicted, measured):
    return np.sqrt(np.mean((np.asarray(predicted) - measured) ** 2))


def on_a_supply(model, glucose, product, uptakes):
    """The product, the growth rate and the ribosomes' share at each uptake."""
    rows = []
    for uptake in uptakes:
        with model:
            model.set_proportional_bounds(glucose, (-uptake, np.inf))
            growth = cd.rba(model, biomass=1)
        shares = growth.mass_fractions
        ribosomes = shares.filter(like="ribosome").sum() / (1 - shares["other_biomass"])
        rows.append((growth.original_fluxes[product], growth.growth_rate, ribosomes))
    return np.transpose(rows)


def test_ecoli(shared_data):
    source = read_cobra_model(shared_data / "models/iML1515.json.gz")
    model = cd.convert(
        source,
        preset="ecoli",
        kcats=shared_data / "kcats/ecoli_heckmann2020.csv",
        proteins=shared_data / "ecoli/proteins.csv",
        medium={"glc__D_e": 10},
        uptake_limits=False,
    )
    result = cd.calibrate(model, growth_rate=0.65, method="scale")
    model, cell = result.model, result.physiology
    assert cell.uptake["glc__D_e"] == pytest.approx(9.654, rel=0.2)
    assert cell.products["ac_e"] == pytest.approx(6.827, rel=0.2)

    uptakes = [0.5, 6.5, 7, 7.5, 8.5, 10]
    acetate, rates, ribosomes = on_a_supply(model, "EX_glc__D_e", "EX_ac_e", uptakes)
    seen = pd.read_csv(shared_data / "measured/ecoli_overflow.csv").dropna(subset="acetate")
    assert rmse(np.interp(seen.glucose, uptakes, acetate), seen.acetate) <= 1.4
    seen = pd.read_csv(shared_data / "measured/ecoli_ribosomes.csv").query("growth_rate_hr <= 0.65")
    assert rmse(np.interp(seen.growth_rate_hr, rates, ribosomes), seen.mass_fraction) <= 0.012

    # Just over its maintenance, the cell has protein to spare and grows as in FBA.
    source.reactions.EX_glc__D_e.lower_bound = -0.295
    slowest = on_a_supply(model, "EX_glc__D_e", "EX_ac_e", [0.295])[1, 0]
    assert slowest == pytest.approx(source.slim_optimize(), rel=0.01)

    with model:
        model.reactions.EX_o2_e.lower_bound = 0
        airless = cd.rba(model, biomass=1)
    assert airless.growth_rate == pytest.approx(0.46, rel=0.1)
    assert airless.original_fluxes[["EX_for_e", "EX_ac_e", "EX_etoh_e"]].min() > 10

    batch = cd.sdefba(model, end_time=5, step=0.25, foresight=False, quick=True).amounts
    is_fed = batch["glc__D_e"] > 1e-6
    assert batch["ac_e"][is_fed].is_monotonic_increasing
    assert batch["ac_e"].max() > 5
    assert batch["ac_e"].iloc[-1] < batch["ac_e"].max() - 0.3


def test_yeast(shared_data):
    model = cd.convert(
        shared_data / "yeast/yeast-GEM.yml.gz",
        preset="yeast",
        kcats=shared_data / "kcats/yeast_chen2021.csv",
        proteins=shared_data / "yeast/uniprot.tsv.gz",
        medium={"r_1714": 10},
        uptake_limits=False,
    )
    model = cd.calibrate(model, growth_rate=0.4, method="scale").model
    seen = pd.read_csv(shared_data / "measured/yeast_chemostat_vanhoek1998.csv")
    uptakes = [3.4, 4.5, 11.1]
    ethanol = on_a_supply(model, "r_1714", "r_1761", uptakes)[0]
    assert rmse(np.interp(seen.qglucose, uptakes, ethanol), seen.qethanol) <= 1.3
