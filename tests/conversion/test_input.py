"""Sources in other formats, and mistakes."""

import math

import cobra
import pandas as pd
import pytest

import cobra_defba as cd


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"medium": {"suger_e": 1}}, "Did you mean 'sugar_e'"),
        ({"medium": {"unit": 1}}, "no exchange reaction"),
        ({"medium": {"sugar_e": -1}}, "amount of 'sugar_e'"),
        ({"medium": {"sugar_e": math.nan}}, "amount of 'sugar_e'"),
        ({"medium": {"sugar_e": 1, "EX_sugar": 2}}, "twice"),
        ({"medium": ["sugar_e"]}, "medium must map"),
        ({"uptake_limits": 10}, "uptake_limits must be"),
        ({"uptake_limits": {"sugar_e": -10}}, "uptake limit of 'sugar_e'"),
        ({"biomass": 0}, "biomass"),
        ({"default_kcat": math.inf}, "default_kcat"),
        ({"translation_rate": -1}, "translation_rate"),
        ({"default_mass": 40}, "not kDa"),
        ({"enzyme_share": 50}, "enzyme_share"),
        ({"protein_share": 0.5}, "models without amino acids"),
        ({"endogenous_yield": -1}, "endogenous_yield"),
        ({"biomass_reaction": "grwth"}, "Did you mean 'growth'"),
        ({"spontaneous": "t1"}, "list of gene ids"),
        ({"kcat_unit": "1/min"}, "none is given"),
        ({"kcats": pd.DataFrame({"reaction": ["PGI"], "kcat": 1})}, "no row fits an enzyme"),
        ({"proteins": pd.DataFrame({"gene": ["b1"], "mass_da": 9e3})}, "no row names a gene"),
    ],
)
def test_a_mistake_is_named(toy, options, message):
    with pytest.raises(cd.DefbaError, match=message):
        cd.convert(toy, **options)


def test_what_is_no_source_is_refused(core_carbon):
    for source, message in [(core_carbon, "already"), (cobra.Model(), "no reactions"), (3, "int")]:
        with pytest.raises(cd.InputError, match=message):
            cd.convert(source)
    with pytest.raises(cd.InputError, match="not made by"):
        cd.conversion_report(core_carbon)


def test_a_model_that_cannot_grow_says_why(toy):
    with pytest.warns(cd.DefbaWarning, match="neither can the source"):
        cd.convert(toy, medium={"sugar_e": 0})
    with pytest.warns(cd.DefbaWarning, match="enzymes are too slow"):
        cd.convert(toy, default_kcat=0.01)


def test_a_source_without_genes_warns(toy):
    for reaction in toy.reactions:
        reaction.gene_reaction_rule = ""
    with pytest.warns(cd.DefbaWarning, match="no gene rules"):
        assert cd.convert(toy).enzymes.list_attr("id") == ["ribosome"]


def test_ids_that_the_conversion_wants_may_be_taken(toy):
    expected = cd.rba(cd.convert(toy)).growth_rate
    toy.metabolites.unit.id, toy.reactions.burn.id = "ribosome", "uptake_iso1"
    toy.repair()
    assert cd.rba(cd.convert(toy)).growth_rate == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("m.xml", cobra.io.write_sbml_model),
        ("m.json", cobra.io.save_json_model),
        ("m.yml", cobra.io.save_yaml_model),
        ("m.mat", cobra.io.save_matlab_model),
    ],
)
@pytest.mark.slow
def test_each_format_of_cobrapy_converts(textbook, tmp_path, name, save):
    save(textbook, str(tmp_path / name))
    model = cd.convert(tmp_path / name, medium={"glc__D_e": 10})
    assert cd.rba(model).growth_rate == pytest.approx(0.874, rel=1e-3)


def test_a_list_of_subsystems_survives_sbml(toy, tmp_path):
    toy.reactions.burn.subsystem = ["Energy", "Core"]
    cd.write_sbml_model(cd.convert(toy), tmp_path / "toy.xml")
    assert cd.read_sbml_model(tmp_path / "toy.xml").reactions.burn.subsystem == "Energy; Core"
