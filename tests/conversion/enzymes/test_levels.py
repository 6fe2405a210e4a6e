import pandas as pd
import pytest
from conversion.overflow_cell import (
    MASS,
    PROTEIN,
    RESPIRING,
    overflow_cell,
    overflow_source,
    rate_by_hand,
)

import cobra_defba as cd

pytestmark = pytest.mark.filterwarnings("error::cobra_defba.DefbaWarning")


def starting_shares(model):
    return pd.Series({s.id: s.initial_amount * s.weight / 0.05 for s in model.macromolecules})


def test_a_cap_limits_growth_and_the_report_names_it():
    model = overflow_cell(protein_caps={"b": 40, "r": 200, "unknown": 1})
    report = cd.conversion_report(model)
    assert report.growth_rate == pytest.approx(0.04 / MASS * 2 * 3600 / RESPIRING["build"])
    assert report.binding_caps == ("E_b",)
    assert report.unmatched.values.tolist() == [["protein_caps", 3, "unknown", "no such gene"]]
    assert cd.defba(model).mass_fractions["E_b"].max() == pytest.approx(0.04)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("level", 64),
        ("level (g/g)", 0.064),
        ("abundance [nmol/gDW]", 2000),
        ("level (ppm)", 64e3 / 0.55),
    ],
)
def test_each_unit_gives_the_same_share(header, value):
    model = overflow_cell(protein_caps=pd.DataFrame({"gene": ["g"], header: [value]}))
    assert model.metabolites.E_g.max_fraction == pytest.approx(0.064)


def test_the_scarcest_chain_decides_and_a_shared_chain_is_divided():
    source = overflow_source()
    source.reactions.respire.gene_reaction_rule = "r and s"
    source.reactions.ferment.gene_reaction_rule = "f and s"
    proteins = pd.DataFrame({"gene": ["r"], "subunits": [3]})
    levels = {"r": 12, "f": 20, "s": 5}
    options = {"initial_proteins": levels, "protein_caps": levels, "kcat_factor": 100}
    model = overflow_cell(source, proteins=proteins, uptake_limits=True, **options)
    enzymes = model.metabolites.E_r_s, model.metabolites.E_f_s
    # r is enough for 4 mg of s, and f for all 5. They share those 5 as 4 to 5.
    assert [enzyme.max_fraction for enzyme in enzymes] == pytest.approx([0.016, 0.010])
    assert starting_shares(model)[["E_r_s", "E_f_s"]].tolist() == pytest.approx(
        [0.016 * 5 / 9, 0.010 * 5 / 9]
    )


def test_a_lethal_cap_is_not_blamed_on_the_medium():
    with pytest.warns(cd.DefbaWarning, match="FBA finds no limit.*protein_caps"):
        overflow_cell(protein_caps={"b": 0})


def test_a_cell_starts_from_its_measured_levels_and_catches_up(tmp_path):
    model = overflow_cell(initial_proteins={"g": 5, "x": 30})
    shares = starting_shares(model)
    assert shares[["E_g", "E_x"]].tolist() == pytest.approx([0.005, 0.03])
    assert shares.sum() == pytest.approx(1)
    assert shares["other_biomass"] == pytest.approx(1 - PROTEIN)
    rates = cd.defba(model, end_time=3, step=0.02).growth_rate
    assert rates.iloc[0] < 0.3 * rate_by_hand(RESPIRING)
    assert rates.loc[1.5] == pytest.approx(rate_by_hand(RESPIRING), rel=0.05)
    cd.write_sbml_model(model, tmp_path / "model.xml")
    model = cd.read_sbml_model(tmp_path / "model.xml")
    after = starting_shares(cd.calibrate(model, growth_rate=0.3, method="scale").model)
    assert after[["E_g", "E_x"]].tolist() == pytest.approx([0.005, 0.03])


def test_levels_beyond_the_enzymes_share_are_lowered_alike():
    with pytest.warns(cd.DefbaWarning, match="Raise enzyme_share"):
        shares = starting_shares(overflow_cell(initial_proteins={"g": 200, "x": 100}))
    assert shares["E_g"] == pytest.approx(2 * shares["E_x"])
    assert (shares["other_protein"], shares.sum()) == pytest.approx((0.5 * PROTEIN, 1))


@pytest.mark.parametrize(
    ("levels", "message"),
    [({"g": 900}, "add up to 0.9 g.*mg/g"), ({"zz": 1}, "no row names a gene"), ({"g": -1}, "'g'")],
)
def test_bad_levels(levels, message):
    with pytest.raises(cd.InputError, match=message):
        overflow_cell(protein_caps=levels)
