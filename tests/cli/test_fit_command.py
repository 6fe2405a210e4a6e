"""The self-maker grows at its kcat, 0.5. The made-up cultures grow at 0.8."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from growth_curves import curve, noisy
from small_models import self_maker

import cobra_defba as cd
from cobra_defba.cli.experiment_file import read_experiment
from cobra_defba.methods.by_name import TIME_COURSES
from cobra_defba.screens.member import METHODS

FIT = "fit cell.xml batch.csv --step 0.25 --starts 1"
SEVERAL = """
version = 1
model.file = "../cell.xml"
run.step = 0.25

[fit]
parameters = { grow = [0.2, 5] }
starts = 1

[[fit.experiments]]
file = "../batch.csv"

[[fit.experiments]]
file = "late.csv"
name = "late"
initial_biomass = 2
parameters = { lag = [0, 2] }
events = [{ type = "bolus", species = "N", amount = 10, time = 0.1 }]
"""


@pytest.fixture(autouse=True)
def files(cli):
    cd.write_sbml_model(self_maker(food=40), "cell.xml")
    noisy(curve()).to_csv("batch.csv", index=False)


def values(folder):
    return pd.read_csv(Path(folder, "parameters.csv"), index_col="parameter")["value"].to_dict()


def final_biomass(folder):
    return cd.load_solution(Path(folder, "solution.zip")).biomass.iloc[-1]


@pytest.mark.slow
def test_a_fit_leads_on_to_its_run_and_to_a_robust_one(cli):
    table = pd.read_csv("batch.csv").rename(columns={"N": "food", "biomass": "OD"})
    table.assign(OD=table["OD"] * 2, pH=7).to_csv("batch.csv", index=False)
    done = cli(f"{FIT} --parameter grow=0.2:5 --od-factor 0.5 --column food=N --column pH=")
    assert "converged" in done.out
    assert values("cell_fit") == pytest.approx({"grow": 1.6}, rel=0.01)
    fitted = cd.read_sbml_model("cell_fit/fitted.xml")
    assert fitted.traits("grow").kcat_forward == pytest.approx(0.8, rel=0.01)
    assert "measured" in Path("cell_fit/report.html").read_text("utf-8")

    cli("run cell_fit/experiment_as_run.toml -o again")
    assert final_biomass("again") == pytest.approx(np.exp(2.4), rel=0.02)
    assert pd.read_csv("again/errors.csv")["relative_rmse"].max() < 0.05
    low, high = read_experiment("cell_fit/uncertain.toml").uncertainty["ranges"]["grow"]
    assert 0.95 < low < 1 < high < 1.05
    assert "rdeFBA" in cli("run cell_fit/uncertain.toml --horizon 0.5 -o robust").out
    assert final_biomass("robust") < final_biomass("again")


@pytest.mark.slow
def test_several_experiments_come_from_the_file(cli, no_pictures):
    Path("study").mkdir()
    Path("study/fit.toml").write_text(SEVERAL)
    curve(start=2, lag=0.6, food=50).to_csv("study/late.csv", index=False)
    cli("fit study/fit.toml -o both")
    assert values("both") == pytest.approx({"grow": 1.6, "lag[late]": 0.6}, rel=0.02)
    assert cd.read_sbml_model("both/late/fitted.xml").lag == pytest.approx(0.6, rel=0.02)
    assert len(read_experiment("both/late/experiment_as_run.toml").events) == 1
    table = read_experiment("both/late/experiment_as_run.toml").measurements["file"]
    assert Path(table).samefile("study/late.csv")
    assert final_biomass("both/1") == pytest.approx(np.exp(2.4), rel=0.02)


@pytest.mark.slow
def test_a_poor_fit_is_written_but_is_no_success(cli, no_pictures):
    assert "poor" in cli(f"{FIT} --parameter grow=0.5:1", code=1).err
    assert values("cell_fit") == pytest.approx({"grow": 1}, rel=0.01)


def test_ctrl_c_writes_the_best_so_far(cli, no_pictures, monkeypatch):
    def defba(model, **options):
        if model.traits("grow").kcat_forward != 0.5:
            raise KeyboardInterrupt
        return TIME_COURSES["defba"](model, **options)

    monkeypatch.setitem(METHODS, "defba", defba)
    assert "best fit so far" in cli(f"{FIT} --parameter grow=0.2:5", code=130).err
    assert values("cell_fit") == {"grow": 1}
    assert "interrupted" in Path("cell_fit/summary.txt").read_text("utf-8")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (FIT, "--parameter kcats"),
        ("fit cell.xml --parameter grow=1:2", "Name the table"),
        (f"{FIT} --parameter grw=1:2", "Did you mean 'grow'"),
        (f"{FIT} --column N", "HEADING=ID"),
        ("fit bad.toml", "names a folder"),
    ],
)
def test_bad_input_is_named_and_leaves_no_folder(cli, line, message):
    Path("bad.toml").write_text(SEVERAL.replace('"late"', '"../late"'))
    assert message in cli(line, code=2).err
    assert not Path("cell_fit").exists()
