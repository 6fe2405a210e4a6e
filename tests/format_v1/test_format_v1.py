"""Files saved in format version 1 open whole. Never write them again: users have such files."""

import csv
import io
import math
import re
import shutil
import zipfile
from pathlib import Path

import cobra
import numpy as np
import pytest

import cobra_defba as cd
from cobra_defba.cli import main
from cobra_defba.model import additions_of

pytestmark = pytest.mark.filterwarnings("error::cobra_defba.DefbaWarning")

HERE = Path(__file__).parent
INF = math.inf


@pytest.fixture(scope="module", params=["as saved", "saved again"])
def model(request, tmp_path_factory):
    model = cd.read_sbml_model(HERE / "model.xml")
    if request.param == "as saved":
        return model
    path = tmp_path_factory.mktemp("again") / "model.xml"
    cd.write_sbml_model(model, path)
    text = path.read_text(encoding="utf-8")
    assert "hasTaxon" in text and "2026-12-19T00:00:00Z" in text
    return cd.read_sbml_model(path)


@pytest.fixture(scope="module")
def solution():
    return cd.load_solution(HERE / "solution.zip")


def test_the_models_settings(model):
    assert (model.id, model.name) == ("version 1", "Every feature of format version 1")
    assert model.units == cd.Units(time="min", amount="mmol", mass="µg")
    assert model.defaults == cd.RunDefaults(end_time=2, step=0.5, horizon=1.5)
    assert model.initial_biomass == 0.25
    assert model.compartments == {"c": "cell", "e": "medium"}


def test_the_models_species(model):
    assert {e.id: (e.initial_amount, e.inflow, e.decay, e.unlimited) for e in model.externals} == {
        "glc-D": (10, 0.5, 0.125, False),
        "o2": (0, 0, 0, True),
        "=waste": (0, 0, 0, False),
    }
    fields = "kind weight objective_weight degradation quota max_fraction initial_amount"
    assert {m.id: [getattr(m, f) for f in fields.split()] for m in model.macromolecules} == {
        "AB": ["enzyme", 2, 2, 0.01, 0, 1, 1 / 30],
        "R": ["enzyme", 3, 3, 0, 0.05, 1, None],
        "wall": ["quota", 1, 0.5, 0, 0.25, 1, None],
        "store": ["storage", 4, 4, 0, 0, 0.125, None],
        "spare": ["enzyme", 5, 5, 0, 0, 1, 0],
    }
    with model:
        follows, fixed = model.macromolecules.AB, model.macromolecules.R
        follows.weight = fixed.weight = 7
        assert (follows.objective_weight, fixed.objective_weight) == (7, 3)


def test_the_models_reactions(model):
    traits = cd.ReactionTraits
    assert {r.id: (r.bounds, r.gene_reaction_rule, model.traits(r)) for r in model.reactions} == {
        "up_1": ((-INF, INF), "a and (b or c)", traits("AB", 20, 4, (0.5, 2), 0, (-1, 8), "up")),
        "up_2": ((0, 0), "d", traits("spare", 10, origin="up")),
        "upkeep": ((0, 100), "b", traits(maintenance=0.2)),
        "make_AB": ((0, INF), "", traits("R", 3)),
        "make_R": ((0, INF), "", traits("R", 2)),
        "make_wall": ((0, INF), "", traits("R", 6)),
        "make_store": ((0, INF), "", traits("R", 1.5)),
    }
    coefficients = {m.id: value for m, value in model.reactions.make_R.metabolites.items()}
    assert coefficients == {"x": -6, "R": 1}
    assert {g.id: g.functional for g in model.genes} == {"a": 1, "b": 1, "c": 1, "d": 0}


def test_the_models_metadata_and_groups(model):
    sugar, x, gene = model.metabolites.get_by_id("glc-D"), model.metabolites.x, model.genes.a
    assert model.notes == {"purpose": "a < b & c", "text": "First line.\nSecond line."}
    assert model.annotation == {"taxonomy": "511145"}
    assert (sugar.name, sugar.formula, sugar.charge) == ("glucose", "C6H12O6", 0)
    assert sugar.annotation == {"sbo": "SBO:0000247", "chebi": ["CHEBI:4167", "CHEBI:17634"]}
    assert (x.formula, x.charge, x.compartment) == ("C4.5(H2)n", 0.5, None)
    assert (gene.name, gene.annotation) == ("alpha", {"uniprot": "P0A9B2"})
    assert model.reactions.upkeep.notes == {"confidence": 3}
    assert model.reactions.up_1.subsystem == "Transport"
    assert {g.id: (g.kind, {member.id for member in g.members}) for g in model.groups} == {
        "transport": ("partonomy", {"up_1", "a", "AB"}),
        "outer": ("collection", {"transport"}),
    }


def test_the_models_own_lp(model):
    added, reverse = additions_of(model), model.reactions.up_1.reverse_id
    (cap,) = added.constraints
    assert added.variables == {"slack": (0, 3)}
    assert (cap.name, cap.bounds) == ("cap", (-INF, 5))
    assert cap.coefficients == {"up_1": 1, reverse: -1, "slack": -1}
    terms = model.objective.get_linear_coefficients(model.objective.variables)
    assert {variable.name: value for variable, value in terms.items()} == {"slack": 1, reverse: 2}
    assert model.objective_direction == "min"


def test_a_converted_model_still_knows_its_sources():
    report = cd.conversion_report(cd.read_sbml_model(HERE / "converted.xml.gz"))
    kcats = report.kcats.set_index("reaction")
    assert list(kcats.loc["burn", ["genes", "source", "table_row"]]) == ["a and b", "table", 1]
    assert list(kcats.loc["burn", ["kcat", "enzyme_mass_da"]]) == pytest.approx([40, 70_000])
    assert list(kcats.loc["uptake", "source"]) == ["default", "default"]
    assert report.enzymes.loc[kcats.loc["burn", "enzyme"], "subunits"] == "2 a + 1 b"
    assert list(report.unmatched["label"]) == ["ghost"]
    assert report.parameters["default_kcat"] == 50


@pytest.mark.parametrize(
    "name",
    ["amounts", "fluxes", "exchange", "saturation", "shadow_prices", "capacity_prices", "dilution"],
)
def test_the_solutions_time_courses_are_those_in_its_csv(solution, name):
    with zipfile.ZipFile(HERE / "solution.zip") as archive:
        header, *rows = csv.reader(io.StringIO(archive.read(f"{name}.csv").decode()))
    table = getattr(solution, name).reset_index()
    assert list(table) == [cell.removeprefix("'") for cell in header]
    np.testing.assert_array_equal(table, [[float(cell) for cell in row] for row in rows])


def test_the_solutions_facts(solution):
    assert (solution.method, solution.model_id) == ("rdefba", "version 1")
    assert (solution.status, solution.versions["cobra_defba"]) == ("optimal", "0.1.0")
    assert solution.objective_value == solution.amounts["wall"].iloc[-1]
    assert 0 < solution.residual < 1e-9
    assert solution.gap == 5e-7
    assert (set(solution.volume), set(solution.sampled), solution.mismatch) == ({1}, {0}, 0)
    assert solution.units == cd.Units(time="min", amount="mmol", mass="µg")
    assert solution.groups == {"Transport": ["AB", "a", "up_1"], "outer": ["transport"]}
    assert solution.notes == [
        "AB, R, wall, store start from balanced growth, at a biomass of 0.25."
    ]
    assert solution.robustness == {
        "selection": "sample",
        "scenarios": 9,
        "uncertain_values": 6,
        "sampling_error": pytest.approx(0.0175, abs=1e-4),
    }
    settings, events = solution.settings, solution.settings["events"]
    assert settings["uncertainty"] == {"all": [0.8, 1.25]}
    assert settings["objective"] == {"type": "Product", "species": "wall", "growth_share": 0.9}
    kinds = ["Feed", "Bolus", "MediumShift", "Dilution", "BoundChange"]
    assert [event["type"] for event in events] == kinds
    assert events[-1]["bounds"] == [0, INF]


def test_the_solutions_species_and_reactions(solution):
    assert list(solution.medium) == ["glc-D", "=waste"]
    assert list(solution.species.loc["R"]) == ["ribosome", "enzyme", 3, 3]
    assert dict(solution.reactions.loc["up_1"]) == {
        "name": "uptake",
        "origin": "up",
        "subsystem": "Transport",
        "enzyme": "AB",
        "kcat_forward": 20,
        "kcat_backward": 4,
        "mass_change": 0,
    }
    assert solution.biomass.iloc[0] == pytest.approx(0.25)
    assert solution.saturation["spare"].isna().all()


def test_the_solution_still_gives_a_report(solution, tmp_path):
    cd.write_report(solution, tmp_path / "report.html")
    assert "9, sampled from the corners" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_converted_model_adapts_and_keeps_its_rate_of_decay():
    model = cd.read_sbml_model(HERE / "ecoli_core.xml.gz")
    cut = cd.BoundChange("EX_o2_e", bounds=(0, 0), start=0.5)
    run = cd.sdefba(model, end_time=1.5, step=0.25, horizon=1, events=[cut])
    assert run.growth_rate.iloc[-1] == pytest.approx(0.2117, rel=0.01)
    batch = cd.defba(model, end_time=5, step=0.5)
    assert batch.biomass.max() == pytest.approx(0.05 + 0.8739, rel=0.03)
    assert batch.growth_rate.iloc[-1] == pytest.approx(-8.39 / 59.81, rel=0.01)


def test_only_a_model_that_version_1_would_misread_is_saved_as_version_2(tmp_path):
    def saved(model):
        cd.write_sbml_model(model, path := tmp_path / "model.xml")
        version = re.search(r'formatVersion="(\d)"', path.read_text(encoding="utf-8"))[1]
        return version, cd.read_sbml_model(path).basal_share

    by_hand = cd.read_sbml_model(HERE / "model.xml")
    assert saved(by_hand) == ("1", 0)
    by_hand.basal_share = 1e-5
    assert saved(by_hand) == ("2", 1e-5)
    converted = cd.read_sbml_model(HERE / "converted.xml.gz")
    assert saved(converted) == ("2", 1e-6)
    converted.basal_share = 0
    assert saved(converted) == ("2", 0)


def test_a_checkpoint_resumes(tmp_path):
    path = Path(shutil.copy(HERE / "screen.jsonl", tmp_path))
    model = cd.read_sbml_model(HERE / "ecoli_core.xml.gz")
    with pytest.warns(cd.DefbaWarning, match="run by cobra_defba 0.1.0"):
        screen = cd.knockouts(model, genes=["b3916", "b1779"], method="rba", checkpoint=path)
    assert path.read_bytes() == (HERE / "screen.jsonl").read_bytes()
    assert list(screen.table["growth_rate"]) == [0.8735494049419263, 0.8735494049419265, 0]


def test_an_experiment_runs(tmp_path):
    assert main(["run", str(HERE / "experiment.toml"), "-o", str(tmp_path / "results")]) == 0
    solution = cd.load_solution(tmp_path / "results" / "solution.zip")
    assert solution.objective_value == pytest.approx(129.2153, rel=1e-6)


def test_a_kcat_report_gives_its_kcats():
    model = cd.convert(cobra.io.load_model("textbook"), kcats=HERE / "kcat_report.csv")
    kcats = cd.conversion_report(model).kcats.set_index("reaction")
    assert list(kcats.loc["NADH16", ["kcat", "source"]]) == [pytest.approx(15), "table"]
    assert list(kcats.loc["PDH", ["kcat", "source"]]) == [pytest.approx(65), "default"]
