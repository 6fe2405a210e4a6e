import math

import cobra
import pandas as pd
import pytest
from conversion.overflow_cell import (
    PROTEIN,
    RESPIRING,
    overflow_cell,
    overflow_source,
    rate_by_hand,
)

import cobra_defba as cd

CLASSES = {"fermentation": 5, "membrane": 4, "respiration": 3, "biosynthesis": 2, "other": 1}


def by_reaction(model, column):
    return cd.conversion_report(model).kcats.groupby("reaction")[column].first()


def test_the_classes_follow_the_pathways_in_any_medium(textbook):
    on_glucose = cd.convert(textbook, preset="ecoli", medium={"glc__D_e": 10})
    classes = by_reaction(on_glucose, "source").str.removesuffix(" class")
    assert set(classes[["PFK", "ENO", "PFL", "ACKr", "ALCD2x"]]) == {"fermentation"}
    assert set(classes[["NADH16", "CYTBD"]]) == {"membrane"}
    assert set(classes[["PDH", "CS", "AKGDH", "MDH"]]) == {"respiration"}
    assert set(classes[["PPC", "GLNS", "RPI"]]) == {"biosynthesis"}
    assert set(classes[["ICL", "FRUpts2", "LDH_D", "FBP"]]) == {"other"}
    textbook.medium = textbook.medium | {"EX_glc__D_e": 0, "EX_fru_e": 10, "EX_o2_e": 0}
    other = cd.convert(textbook, preset="ecoli", medium={"fru_e": 10})
    pd.testing.assert_series_equal(by_reaction(other, "kcat"), by_reaction(on_glucose, "kcat"))


def test_ecoli_makes_formate_only_without_oxygen(textbook):
    model = cd.convert(textbook, preset="ecoli", medium={"glc__D_e": 10}, uptake_limits=False)
    assert list(cd.conversion_report(model).physiology.products.index) == ["ac_e"]
    model.reactions.EX_o2_e.lower_bound = 0
    assert set(cd.conversion_report(model).physiology.products.index) == {"for_e", "ac_e", "etoh_e"}


def test_the_kcat_of_a_class_follows_the_size_of_the_enzyme_and_not_its_copies():
    proteins = pd.DataFrame({"gene": ["g", "r"], "mass_da": [180e3, 45e3], "subunits": [1, 3]})
    model = overflow_cell(kcats=None, default_kcat=CLASSES, proteins=proteins, default_mass=45e3)
    expected = {"glycolysis": 2 * 5, "ferment": 5, "respire": 3 * 4, "build": 2, "from_xylose": 1}
    assert by_reaction(model, "kcat").to_dict() == pytest.approx(expected)
    assert cd.conversion_report(model).default_shares["kcats"] == 1


def test_a_class_replaces_only_predictions_for_enzymes_that_aerobic_growth_leaves_idle():
    table = pd.DataFrame(
        {
            "react_id": ["glycolysis", "ferment", "respire", "from_xylose"],
            "kappmax_a_per_pp_per_s_repl": [11, 12, 13, 14],
            "kappmax_a_per_pp_per_s_NULL_med": [11, 6, 6, 6],
        }
    )
    options = {"kcats": table, "kcat_column": "kappmax_a_per_pp_per_s_repl", "default_mass": 45e3}
    model = overflow_cell(default_kcat=CLASSES, **options)
    expected = {"glycolysis": 11, "ferment": 5, "respire": 13, "from_xylose": 1, "build": 2}
    assert by_reaction(model, "kcat").to_dict() == pytest.approx(expected)
    assert by_reaction(model, "source")[["glycolysis", "respire"]].tolist() == [
        "table",
        "predicted",
    ]
    assert by_reaction(overflow_cell(**options), "kcat")["ferment"] == pytest.approx(12)


def test_an_option_beats_the_preset_even_at_its_usual_value():
    model = overflow_cell(
        kcats=None, preset="yeast", translation_rate=13.6, default_kcat={"other": 3}
    )
    used = cd.conversion_report(model).parameters
    assert (used["translation_rate"], used["ribosome_length"]) == (13.6, 12_500)
    assert (used["default_kcat"], used["fermentation_kcat"]) == (3, 100)
    flat = overflow_cell(kcats=None, preset="ecoli", default_kcat=65.0)
    assert by_reaction(flat, "kcat").tolist() == pytest.approx([65] * 5)


def test_a_saved_report_gives_the_same_cell_with_the_same_preset(tmp_path):
    first = overflow_cell(kcats=None, preset="ecoli")
    cd.conversion_report(first).save(tmp_path / "kcats.csv")
    second = overflow_cell(kcats=tmp_path / "kcats.csv", preset="ecoli")
    pd.testing.assert_frame_equal(second.kcats, first.kcats)


@pytest.mark.filterwarnings("error::cobra_defba.DefbaWarning")
def test_yeast_keeps_its_pyruvate_in_and_still_passes_the_check_against_fba():
    source = overflow_source()
    source.reactions.ferment.reaction = "pyr_c + adp_c --> pyr_e + atp_c"
    source.reactions.EX_o2_e.lower_bound = -1
    assert source.optimize().fluxes["EX_pyr_e"] > 1
    model = overflow_cell(source, preset="yeast", uptake_limits=True)
    assert cd.conversion_report(model).physiology.products.empty
    assert model.reactions.EX_pyr_e.bounds == (-math.inf, 0), "it can still be fed"


def test_ecoli_uses_both_halves_of_lactose_though_one_is_cheaper():
    source = overflow_source()
    source.metabolites.xyl_e.name = "D-Galactose"
    source.add_metabolites([cobra.Metabolite("lcts_e", "C12H22O11", compartment="e")])
    source.add_boundary(source.metabolites.lcts_e, lb=0)
    source.add_reactions([split := cobra.Reaction("split")])
    split.reaction = "lcts_e --> glc__D_e + xyl_e"
    for preset, spilled in ((None, ["xyl_e"]), ("ecoli", [])):
        model = overflow_cell(source, preset=preset, medium={"glc__D_e": 0, "lcts_e": 5})
        assert list(cd.conversion_report(model).physiology.products.index) == spilled


def test_a_cell_from_a_preset_is_calibrated_by_one_factor_unless_told_otherwise():
    model = overflow_cell(preset="ecoli")
    faster = 1.2 * cd.rba(model).growth_rate
    assert cd.calibrate(model, growth_rate=faster).common_factor > 1.2
    assert cd.calibrate(model, growth_rate=faster, method="limiting").common_factor == 1
    assert cd.calibrate(overflow_cell(), growth_rate=faster).common_factor == 1


def test_idle_ribosomes_take_their_share_from_the_enzymes(tmp_path):
    cd.write_sbml_model(overflow_cell(idle_ribosomes=0.1), tmp_path / "model.xml")
    cell = cd.conversion_report(cd.read_sbml_model(tmp_path / "model.xml")).physiology
    assert cell.growth_rate == pytest.approx(rate_by_hand(RESPIRING, share=0.4), rel=5e-3)
    assert cell.ribosome_share == pytest.approx(0.1 + cell.growth_rate * 7500 / 13.6 / 3600)


def test_idle_ribosomes_keep_their_share_while_the_cell_starves(textbook):
    model = cd.convert(textbook, preset="ecoli", medium={"glc__D_e": 0.3}, reuse_products=False)
    run = cd.defba(model, end_time=3, step=0.5)
    assert run.biomass.iloc[-1] < run.biomass.max()
    assert run.mass_fractions["idle_ribosome"].tolist() == pytest.approx([0.047 * PROTEIN] * 7)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"preset": "human"}, "ecoli"),
        ({"default_kcat": {"other": 1}}, "lacks fermentation"),
        ({"default_kcat": CLASSES | {"transport": 1}}, "'transport'"),
        ({"default_kcat": CLASSES | {"other": 0}}, "other kcat"),
        ({"idle_ribosomes": 0.5}, "leaves nothing"),
        ({"kcat_factor": 0}, "kcat_factor"),
        ({"kcat_per": "site"}, "kcat_per"),
        ({"kcat_column": 3}, "kcat_column"),
        ({"kcats": None, "kcat_column": "kapp"}, "none is given"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(cd.InputError, match=message):
        overflow_cell(**options)


def test_classes_need_glucose(toy):
    with pytest.raises(cd.InputError, match=r"no exchange of glucose.*default_kcat"):
        cd.convert(toy, preset="ecoli")
