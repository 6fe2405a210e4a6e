"""Switches in a model: how they are written, edited, saved and shown."""

import copy
import math
import pickle
import warnings
import zipfile

import cobra
import libsbml
import pandas as pd
import pytest
from matplotlib.figure import Figure
from switched_models import cascade, gates, repression, two_sugars

import cobra_defba as cd

GRID = {"end_time": 1.5, "step": 0.5}


@pytest.fixture
def model():
    return cascade().added_to(two_sugars())


@pytest.fixture(scope="module")
def solution():
    return cd.defba(repression().added_to(two_sugars()), end_time=2, step=0.5)


@pytest.mark.parametrize(
    ("text", "spelt"),
    [
        ("A>=1e-3", "A >= 0.001"),
        ("not(A<1)and(free or induced)", "not A < 1 and (free or induced)"),
        ("free or induced and not free", "free or (induced and not free)"),
        ("(glc(e) + A > 2*biomass)", "glc(e) + A > 2 * biomass"),
        ("((R)-lac <= 1) or biomass > 2 or false", "(R)-lac <= 1 or biomass > 2 or false"),
        ("flux:B > 2 and B > 1", "flux:B > 2 and B > 1"),
    ],
)
def test_rules_read_back_as_they_are_shown(model, text, spelt):
    model.add_external("glc(e)")
    model.add_external("(R)-lac")
    model.add_reaction("B", "B --> M")
    model.add_switch("s", text)
    model.add_switch("again", model.switches.loc["s", "rule"])
    assert model.switches["rule"].tolist()[-2:] == [spelt, spelt]


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("free", "A > 1"), {}, "already has a switch"),
        (("a b", "A > 1"), {}, "id of a switch"),
        (("not", "A > 1"), {}, "id of a switch"),
        (("s", True), {}, "must be text"),
        (("s", ""), {}, "its end in place of an id"),
        (("s", "A"), {}, "needs a level, as in 'A >= 0.1'"),
        (("s", "s"), {}, "no earlier switch"),
        (("s", "A == 1"), {}, "'==' in place of one of >="),
        (("s", "A > 0,1"), {}, "finite number"),
        (("s", "A > nan"), {}, "finite number"),
        (("s", "A > B"), {}, "finite number"),
        (("s", "A > 1 & B > 1"), {}, "'and' or 'or'"),
        (("s", "(A > 1"), {}, r"in place of '\)'"),
        (("s", "not " * 99 + "free"), {}, "nested too deeply"),
        (("s", "eat_a > 1"), {}, "Did you mean 'eat_A'"),
        (("s", "M > 1"), {}, "steady state"),
        (("s", "A + eat_A > 1"), {}, "either species or reactions"),
        (("s", "A + TA > 1"), {}, "either externals or macromolecules"),
        (("s", "A > 1"), {"on": ["eat_A"]}, "must map reactions to bounds"),
        (("s", "A > 1"), {"off": {"eat_A": 0}}, "must be a pair"),
        (("s", "A > 1"), {"on": {"eat_A": (1, 0)}}, "reversed"),
        (("s", "A > 1"), {"on": {"A": (0, 0)}}, "no reaction 'A'"),
    ],
)
def test_bad_switches(model, arguments, options, message):
    with pytest.raises(cd.InputError, match=message):
        model.add_switch(*arguments, **options)
    assert list(model.switches.index) == ["induced", "free"]


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("A > -1", "'A > -1' is always true. An amount"),
        ("free and R < 0 * biomass", "always false"),
        ("eat_A <= -2", "always false. That flux can only be from 0 to inf"),
        ("EX_C >= 2", "from -inf to 0. Uptake by an exchange is negative"),
        ("eat_C > 4 * biomass", "from 0 to 3"),
    ],
)
def test_a_level_out_of_reach_is_warned_of(model, rule, message):
    model.add_external("C", initial_amount=1)
    model.add_reaction("EX_C", "outside <=> C")
    model.add_reaction("eat_C", "outside --> M")
    model.set_proportional_bounds("eat_C", (0, 3))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        model.add_switch("fine", "A > 0 and EX_C <= -2 and eat_C > 4 and eat_C > 2 * biomass")
    with pytest.warns(cd.DefbaWarning, match=message):
        model.add_switch("s", rule)


def test_edits_are_undone(model):
    before = model.switches
    with model:
        model.add_switch("both", "induced and free")
        with pytest.raises(cd.InputError, match="in the rule of 'both'"):
            model.remove_switch("free")
        model.remove_reactions(["make_R", "eat_A"])
        model.remove_metabolites([model.metabolites.R])
        assert model.switches["rule"].tolist() == ["false", "true", "induced and free"]
        assert model.switches.loc["induced", "on"] == {}
        assert cd.defba(model, **GRID).switches.iloc[0].tolist() == [False, True, False]
        model.remove_switch("both")
        model.remove_switch("free")
    pd.testing.assert_frame_equal(model.switches, before)


@pytest.mark.parametrize(
    "clone",
    [cobra.Model.copy, copy.deepcopy, cd.DefbaModel, lambda m: pickle.loads(pickle.dumps(m))],
)
def test_copies_follow_their_own_new_ids(model, clone):
    other = clone(model)
    other.reactions.eat_A.id, other.reactions.make_TB.id = "uptake", "eat_A"
    other.metabolites.R.id = "repressor"
    assert other.switches["rule"].tolist() == ["uptake >= 0.4", "repressor < 0.08"]
    assert other.switches.loc["free", "off"] == {"eat_A": (0, 0)}
    assert model.switches["rule"].tolist() == ["eat_A >= 0.4", "R < 0.08"]


def test_a_copy_of_a_reaction_is_not_under_its_switches(model):
    before, twin = model.switches, model.reactions.make_TB.copy()
    twin.id = "unregulated"
    model.add_reactions([twin])
    with model:
        model.remove_reactions(["make_TB"])
    pd.testing.assert_frame_equal(model.switches, before)
    model.add_switch("own", "A > 1", on={"unregulated": (0, 1)})
    assert model.switches.loc["own", "on"] == {"unregulated": (0, 1)}
    assert model.switches.loc["free", "off"] == {"make_TB": (0, 0)}


def test_a_sensed_species_that_loses_its_amount(tmp_path):
    model = repression().added_to(two_sugars())
    model.externals.A.unlimited = True
    for use in (cd.rba, lambda model: cd.write_sbml_model(model, tmp_path / "model.xml")):
        with pytest.raises(cd.InputError, match="'much_A' senses 'A', which is unlimited"):
            use(model)


@pytest.mark.slow
def test_a_source_id_stands_for_the_sum_of_its_isozymes():
    model = cd.load_example("ecoli_core")
    model.add_switch("s", "GLCpts > 1 * biomass", on={"GLCpts": (0, 4)}, proportional=True)
    assert model.switches.loc["s"].tolist() == [
        "GLCpts > 1 * biomass",
        {"GLCpts": (0, 4)},
        {},
        True,
    ]
    growth = cd.rba(model)
    assert growth.original_fluxes["GLCpts"] / growth.biomass == pytest.approx(4)


def test_sbml_round_trip(tmp_path):
    model, path = gates().added_to(cascade().added_to(two_sugars())), tmp_path / "model.xml"
    model.metabolites.A.id = "A(e)"
    model.add_switch("sum", "eat_A + eat_B <= 0.30000000000000004", on={"eat_B": (-math.inf, 2)})
    cd.write_sbml_model(model, path)
    pd.testing.assert_frame_equal(cd.read_sbml_model(path).switches, model.switches)
    assert cd.read_sbml_model(path, ignore_regulation=True).switches.empty
    text = path.read_text()
    assert 'formatVersion="2"' in text
    assert libsbml.readSBMLFromString(text).getNumErrors() == 0
    for old, new in [("defba:on ", "defba:onn "), (" proportional=", " proportionl=")]:
        path.write_text(text.replace(old, new))
        with pytest.raises(cd.FileFormatError, match=new.strip(" =").removeprefix("defba:")):
            cd.read_sbml_model(path)


def test_the_table_is_saved_and_summed_up(solution, tmp_path):
    solution.save(path := tmp_path / "run.zip")
    pd.testing.assert_frame_equal(cd.load_solution(path).switches, solution.switches)
    with zipfile.ZipFile(path) as archive:
        assert b'"version": 2' in archive.read("solution.json")
        members = {name: archive.read(name) for name in archive.namelist()}
    assert solution.switches["much_A"].tolist() == [True, True, False, False]
    assert solution.summary()["switches"] == "much_A (on, off from 1)"
    members["switches.csv"] = members["switches.csv"].replace(b",1", b",7")
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    with pytest.raises(cd.FileFormatError, match="0 or 1"):
        cd.load_solution(path)


@pytest.mark.slow
def test_the_plot_fills_the_steps_that_are_on(solution):
    ax = solution.plot.switches(ax=Figure().add_subplot())
    (bar,) = ax.collections[1].get_paths()
    assert (bar.vertices[:, 0].min(), bar.vertices[:, 0].max()) == (0, 1)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["much_A"]
    assert solution.plot(figure=Figure())[-1].get_ylabel() == "Switch"


@pytest.mark.slow
def test_the_report_shows_them(solution, tmp_path):
    free = cd.defba(two_sugars(), end_time=2, step=0.5)
    cd.write_report({"regulated": solution, "free": free}, path := tmp_path / "report.html")
    assert "<figcaption>Switches</figcaption>" in path.read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_checkpoint_and_a_solution_know_the_switches(solution, tmp_path):
    model = repression().added_to(two_sugars())
    options = {"values": {"initial_amount:B": [6]}, "checkpoint": tmp_path / "screen.jsonl"}
    options |= {"end_time": 2, "step": 0.5, "processes": 1}
    table = cd.sweep(model, **options).table
    assert table["objective_value"].iloc[0] == pytest.approx(solution.objective_value)
    with pytest.raises(cd.InputError, match="different model"):
        cd.sweep(repression(2.0).added_to(two_sugars()), **options)
    with pytest.raises(cd.InputError, match="switches"):
        cd.step_error(two_sugars(), solution)
