"""Files saved in format version 2 open whole. Never write them again: users have such files."""

import math
from pathlib import Path

import pytest

import cobra_defba as cd

pytestmark = pytest.mark.filterwarnings("error::cobra_defba.DefbaWarning")

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def model():
    return cd.read_sbml_model(HERE / "model.xml.gz")


def test_the_models_reactor(model):
    assert (model.volume, model.lag, model.basal_share) == (0.5, 0.25, 1e-6)
    assert (model.metabolites.o2_e.kla, model.metabolites.o2_e.saturation) == (200, 0.25)
    law = model.monod("EX_glc__D_e")
    assert (law.vmax, law.km, dict(law.inhibitors)) == (8, 0.5, {"lac_e": 50})
    assert model.traits("endogenous_respiration").is_respiration


def test_the_models_switches(model):
    assert model.switches.T.to_dict("list") == {
        "sweet": ["glc__D_e >= 0.5", {"from_xylose": (0, 0)}, {}, False],
        "busy": ["sweet and glycolysis > 2 * biomass", {}, {"ferment": (0, 1)}, True],
    }


def test_the_models_preset_and_protein_levels(model):
    report = cd.conversion_report(model)
    assert (report.parameters["kcat_factor"], report.parameters["membrane_kcat"]) == (0.02, 100)
    respire = report.kcats.set_index("reaction").loc["respire"]
    assert (respire.source, respire.kcat) == (
        "membrane class",
        pytest.approx(2 * math.sqrt(32 / 45)),
    )
    working = report.growth_rate * 7500 / 23.9 / 3600
    assert report.physiology.ribosome_share == pytest.approx(0.047 + working)
    assert model.metabolites.E_f.max_fraction == pytest.approx(0.02)
    calibrated = cd.calibrate(model, growth_rate=0.3, method="scale").model
    assert calibrated.initial_amounts["E_x"] * 32 == pytest.approx(0.01 * 0.05)


def test_a_solution_with_a_sample_and_switches():
    solution = cd.load_solution(HERE / "solution.zip")
    assert list(solution.volume) == [0.5, 0.5, 0.4, 0.4, 0.4]
    assert list(solution.sampled) == pytest.approx([0, 0, 0.2, 0, 0])
    assert solution.switches.to_dict("list") == {"sweet": [True] * 4, "busy": [False] + [True] * 3}


def test_a_cycle():
    cycle = cd.load_solution(HERE / "cycle.zip")
    assert cycle.growth_factor == pytest.approx(cycle.biomass[24] / cycle.biomass[0])
    assert cycle.settings["quotas"] == [["glycogen", 24, [0.05, 1]]]
    assert "growth factor" in cycle.summary()
