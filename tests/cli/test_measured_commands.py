"""One gram of the self-maker in 2 L grows as exp(t / 2), and is measured 0.1 g/L too high."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from small_models import self_maker

import cobra_defba as cd
from cobra_defba.cli import studies

RUN = "cell.xml --volume 2 --end-time 1 --step 0.25"
TABLE = "--measurements od.csv --od-factor 0.5 --column pH="


@pytest.fixture(autouse=True)
def files(cli):
    cd.write_sbml_model(self_maker(food=40), "cell.xml")
    times = np.array([0.3, 0.6, 1])
    density = (np.exp(times / 2) / 2 + 0.1) / 0.5
    pd.DataFrame({"time": times, "OD": density, "pH": 7}).to_csv("od.csv", index=False)


def bias(path):
    return pd.read_csv(path, index_col="variable").loc["biomass", "bias"]


def test_a_run_and_its_report_are_compared_with_a_table(cli, no_pictures):
    assert "rmse" in cli(f"run {RUN} {TABLE} -o first").out
    assert bias("first/errors.csv") == pytest.approx(-0.1, abs=1e-3)
    cli("report first --errors saved.csv")
    assert bias("saved.csv") == pytest.approx(-0.1, abs=1e-3)
    assert "also an input" in cli("report first --errors od.csv", code=2).err
    Path("first/experiment_as_run.toml").unlink()
    assert "--model" in cli(f"report first {TABLE}", code=2).err
    assert "rmse" in cli(f"report first {TABLE} --model cell.xml").out


@pytest.mark.slow
def test_the_report_shows_the_table_of_an_experiment_file(cli):
    Path("study").mkdir()
    Path("study/a.toml").write_text(
        'version = 1\nmodel.file = "../cell.xml"\n'
        '[measurements]\nfile = "../od.csv"\nod_factor = 0.5\ncolumns = { pH = "" }\n'
    )
    cd.defba(self_maker(food=40), end_time=1, step=0.5).save("saved.zip")
    cli("report saved.zip --model study/a.toml")
    assert "Measured range" in Path("report.html").read_text("utf-8")


def test_an_od_factor_needs_a_table(cli):
    assert "--measurements" in cli(f"run {RUN} --od-factor 0.5", code=2).err


def test_an_ensemble_in_two_litres_has_concentrations(cli, monkeypatch):
    monkeypatch.setattr(studies, "save_bands", lambda *_: None)
    cli(f"ensemble {RUN} --uncertain grow=0.5:2 --samples 2 -o draws")
    for name, column in (("concentrations", "value"), ("concentration_bands", "0.5")):
        start = pd.read_csv(f"draws/{name}.csv").query("time == 0").groupby("variable")[column]
        assert start.max().to_dict() == pytest.approx({"biomass": 0.5, "N": 20})
