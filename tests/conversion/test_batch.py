"""The medium, and a batch culture through starvation."""

import math

import numpy as np
import pandas as pd
import pytest
from conversion import toy as plain
from conversion.toy import toy_fba_rate

import cobra_defba as cd


def carbon_in(reaction):
    """The carbon that one unit of a reaction takes in."""
    return -sum(n * species.elements.get("C", 0) for species, n in reaction.metabolites.items())


def carbon_given_off(model, solution):
    """By time, summed over all externals, the unlimited ones too."""
    atoms = pd.Series({s.id: s.elements.get("C", 0) for s in model.externals})
    steps = (solution.exchange @ atoms[solution.exchange.columns]) * np.diff(solution.biomass.index)
    return np.append(0, steps.cumsum())


@pytest.fixture(scope="module")
def example():
    model = cd.load_example("ecoli_core")
    return model, cd.defba(model)


def test_exchanges_bounds_and_maintenance(textbook):
    model = cd.convert(textbook, medium={"EX_glc__D_e": 10}, biomass=0.2)
    outside = model.externals
    assert (outside.glc__D_e.initial_amount, outside.ac_e.initial_amount) == (10, 0)
    unlimited = {species.id for species in outside if species.unlimited}
    assert unlimited == {"co2_e", "h_e", "h2o_e", "nh4_e", "o2_e", "pi_e"}
    assert model.traits("EX_glc__D_e").proportional_bounds == (-10, math.inf)
    assert model.reactions.PGI.bounds == (-math.inf, math.inf)
    assert model.traits("PGI").proportional_bounds == (-math.inf, math.inf)
    assert model.traits("ATPM").maintenance == 8.39
    assert sum(m.weight * m.initial_amount for m in model.macromolecules) == pytest.approx(0.2)


def test_a_species_at_zero_is_absent(textbook):
    model = cd.convert(textbook, medium={"o2_e": 0})
    textbook.reactions.EX_o2_e.lower_bound = 0
    assert cd.rba(model).growth_rate == pytest.approx(textbook.slim_optimize(), rel=1e-3)


def test_a_second_substrate_gets_the_carbon_limit_of_the_first(textbook):
    model = cd.convert(textbook, medium={"succ_e": 5})
    assert model.traits("EX_succ_e").proportional_bounds[0] == -10 * 6 / 4


def test_products_are_taken_up_again_unless_forbidden(textbook):
    assert cd.convert(textbook).reactions.EX_ac_e.lower_bound < 0
    assert cd.convert(textbook, reuse_products=False).reactions.EX_ac_e.lower_bound == 0


def test_amino_acids_are_taken_up_again_only_if_named(textbook):
    assert cd.convert(textbook).reactions.EX_glu__L_e.lower_bound == 0
    named = cd.convert(textbook, reuse_products=["glu__L_e"]).reactions
    assert named.EX_glu__L_e.lower_bound < 0 == named.EX_ac_e.lower_bound
    with pytest.raises(cd.InputError, match="reuse_products"):
        cd.convert(textbook, reuse_products=["glu_e"])


def test_a_food_that_comes_later_and_has_no_way_in_is_named(textbook):
    model = cd.convert(textbook, medium={"glc__D_e": 10})
    run = {"end_time": 0.5, "step": 0.25, "events": [cd.Bolus("gln__L_e", amount=5, time=0.25)]}
    with pytest.warns(cd.DefbaWarning, match="holds gln__L_e, which the cell has no way to take"):
        cd.defba(model, **run)
    run["events"].append(cd.BoundChange("EX_gln__L_e", bounds=(-1e-9, 0), start=0.25))
    assert not cd.defba(model, **run).notes
    model.initial_amounts = {"glc__D_e": 0, "gln__L_e": 5}
    with pytest.raises(cd.InfeasibleError, match=r"bounds of EX_gln__L_e allow no\s+uptake"):
        cd.rba(model)


def test_uptake_limits(toy):
    slower = cd.convert(toy, uptake_limits={"sugar_e": 3})
    assert cd.rba(slower).growth_rate == pytest.approx(toy_fba_rate(3), rel=1e-3)
    assert cd.rba(cd.convert(toy, uptake_limits=False), biomass=1).fluxes["EX_sugar"] < -15


def test_the_example_starts_in_balanced_growth(example):
    model, solution = example
    rate, step = cd.rba(model).growth_rate, model.defaults.step
    midpoint = math.log((1 + rate * step / 2) / (1 - rate * step / 2)) / step
    assert solution.growth_rate.iloc[:10].to_numpy() == pytest.approx(midpoint, rel=1e-4)


@pytest.mark.parametrize("method", ["defba", "sdefba"])
def test_biomass_is_burnt_only_when_the_glucose_is_gone(example, method):
    model, solution = example
    solution = cd.sdefba(model) if method == "sdefba" else solution
    burnt = solution.fluxes["endogenous_respiration"]
    has_food = solution.medium["glc__D_e"].to_numpy()[1:] > 1e-6
    assert burnt[has_food].max() < 1e-9
    assert solution.growth_rate.iloc[-1] == pytest.approx(-0.002, rel=1e-3)
    assert solution.biomass_consumption.iloc[-1] == pytest.approx(burnt.iloc[-1])
    assert "biomass consumed" in str(solution)


def test_without_endogenous_respiration_starvation_is_infeasible(toy):
    model = cd.convert(toy, medium={"sugar_e": 0.01}, endogenous_yield=0)
    with pytest.raises(cd.InfeasibleError):
        cd.defba(model, end_time=10, step=1)


def test_carbon_is_conserved_in_the_example(example, textbook):
    model, solution = example
    in_cells = carbon_in(textbook.reactions.Biomass_Ecoli_core) * solution.biomass.to_numpy()
    assert in_cells + carbon_given_off(model, solution) == pytest.approx(in_cells[0], abs=1e-5)


def test_carbon_is_conserved_with_sequences(toy):
    sequences = {"t1": "WF" * 90, "t2": "GA" * 200, "a": "MKV" * 70, "b": "DE" * 80, "s": "L" * 300}
    proteins = pd.Series(sequences, name="sequence").rename_axis("gene").reset_index()
    model = cd.convert(toy, proteins=proteins, medium={"sugar_e": 2}, default_kcat=5)
    solution = cd.defba(model, end_time=12, step=0.5)
    assert solution.biomass_consumption.iloc[-1] > 0
    chain = {gene: sum(map(plain.CARBON.get, letters)) for gene, letters in sequences.items()}
    protein = plain.EACH * sum(plain.CARBON.values())
    atoms = {f"E_{gene}": chain[gene] for gene in ("t1", "t2", "s")} | {
        "E_a_b": chain["a"] + chain["b"],
        "ribosome": 7500 * protein / (20 * plain.EACH),
        "other_protein": protein / plain.PROTEIN,
        "other_biomass": plain.OTHER_CARBON / (1 - plain.PROTEIN),
    }
    in_cells = (solution.amounts[list(atoms)] @ pd.Series(atoms)).to_numpy()
    assert in_cells + carbon_given_off(model, solution) == pytest.approx(in_cells[0], abs=1e-5)


def test_a_forced_flux_is_kept_with_a_warning(toy):
    toy.reactions.EX_co2.lower_bound = 30
    with pytest.warns(cd.DefbaWarning, match="EX_co2 force a flux"):
        model = cd.convert(toy)
    assert cd.rba(model).growth_rate == pytest.approx(toy.slim_optimize(), rel=1e-3)
