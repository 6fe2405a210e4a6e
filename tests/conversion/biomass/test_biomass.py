"""Protein and the rest of the biomass cost what they cost in the source, once."""

import cobra
import pandas as pd
import pytest
from conversion import toy as plain
from conversion.toy import toy_fba_rate, toy_source

import cobra_defba as cd

FAST = {"default_kcat": 1e9, "translation_rate": 1e9}


@pytest.mark.parametrize("nested", [False, True])
@pytest.mark.parametrize("told_by", ["name", "annotation", "formula"])
def test_free_enzymes_give_the_fba_rate_however_amino_acids_are_written(told_by, nested):
    report = cd.conversion_report(cd.convert(toy_source(told_by=told_by, nested=nested), **FAST))
    assert report.growth_rate == pytest.approx(toy_fba_rate(), rel=1e-6)
    assert report.parameters["protein_share"] == pytest.approx(plain.PROTEIN, rel=1e-4)
    assert report.parameters["atp_per_residue"] == (2 if nested else 4)


def test_the_textbook_model_has_no_amino_acids_and_keeps_its_fba_rate(textbook):
    report = cd.conversion_report(cd.convert(textbook, protein_share=0.4, **FAST))
    assert report.growth_rate == pytest.approx(0.8739215, rel=1e-5)
    assert "protein is 40% of each of its precursors" in str(report)


def test_finite_kcats_never_beat_fba(textbook):
    rates = [cd.rba(cd.convert(textbook, default_kcat=k)).growth_rate for k in (3, 10, 30, 1e3)]
    assert rates == sorted(rates)
    assert 0 < rates[0] < 0.5 < rates[-1] <= textbook.slim_optimize()


def test_enzyme_limited_growth_against_a_mass_balance(toy):
    options = {"default_kcat": 5, "default_mass": 40_000, "enzyme_share": 0.4}
    model = cd.convert(
        toy, uptake_limits=False, translation_rate=10, ribosome_length=6000, **options
    )
    # Each flux is a * rate + b; the enzymes for them and the ribosomes fill their share.
    residues, per_flux = 20 * plain.EACH, 40 / (5 * 3600)
    burn = (plain.GROWTH_ATP + 0.04 * 0.4 * residues) / 4, plain.MAINTENANCE / 4
    built = plain.EACH * sum(plain.CARBON.values()) + plain.OTHER_CARBON
    ribosomes = plain.PROTEIN * 6000 / (10 * 3600)
    a = per_flux * (2 * burn[0] + (burn[0] + built) / 6 + residues) + ribosomes
    b = per_flux * (2 * burn[1] + burn[1] / 6)
    assert cd.rba(model).growth_rate == pytest.approx((0.4 * plain.PROTEIN - b) / a, rel=1e-4)


def test_an_enzyme_is_made_of_its_sequence(toy):
    proteins = pd.DataFrame(
        {"gene": ["a", "b"], "sequence": ["MW" * 30, "MKK" * 20], "subunits": [1, 2]}
    )
    model = cd.convert(toy, proteins=proteins, translation_rate=10)
    used = {m.id: -n for m, n in model.reactions.make_E_a_b.metabolites.items() if n < 0}
    del used["atp_work"]
    assert used == {"residue_M": 70, "residue_W": 30, "residue_K": 80}
    mass = sum(plain.RESIDUE_DA[key[-1]] * n for key, n in used.items()) + 3 * 18.015
    assert model.enzymes.E_a_b.weight == pytest.approx(mass / 1000, rel=1e-4)
    synthesis = model.traits("make_E_a_b")
    assert (synthesis.enzyme, synthesis.kcat_forward) == ("ribosome", 10 * 3600 / 180)
    assert model.traits("make_ribosome").enzyme == "ribosome"


def test_an_enzyme_of_cheap_amino_acids_does_not_replace_other_protein(toy):
    model = cd.convert(toy, proteins=pd.DataFrame({"gene": ["t2"], "sequence": ["G" * 900]}))
    growth = cd.rba(model)
    assert growth.mass_fractions["E_t2"] < 0.01
    assert growth.growth_rate <= toy_fba_rate()


def test_a_second_biomass_reaction_is_closed(toy):
    other = toy.reactions.growth.copy()
    other.id = "biomass_other"
    toy.add_reactions([other])
    assert cd.convert(toy).reactions.biomass_other.bounds == (0, 0)


def test_an_objective_that_is_not_growth_is_refused(textbook):
    textbook.objective = "EX_ac_e"
    with pytest.raises(cd.InputError, match=r"biomass_reaction=.*Biomass_Ecoli_core"):
        cd.convert(textbook)
    model = cd.convert(textbook, biomass_reaction="Biomass_Ecoli_core")
    assert cd.rba(model).growth_rate == pytest.approx(0.874, rel=1e-3)


def test_a_constraint_added_to_the_source_is_kept(textbook):
    both = textbook.reactions.PFK.flux_expression + textbook.reactions.G6PDH2r.flux_expression
    textbook.add_cons_vars(textbook.problem.Constraint(both, ub=6, name="cap"))
    expected = textbook.slim_optimize()
    assert expected < 0.8
    assert cd.rba(cd.convert(textbook, **FAST)).growth_rate == pytest.approx(expected, rel=1e-5)


def test_the_source_is_not_changed(toy):
    before = cobra.io.model_to_dict(toy)
    cd.convert(toy, medium={"sugar_e": 1}, uptake_limits=False)
    assert cobra.io.model_to_dict(toy) == before
