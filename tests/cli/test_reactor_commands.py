"""A volume, a lag, laws, gases, flows and samples, by flags and by an experiment file."""

import tomllib
from pathlib import Path

import cobra
import pandas as pd
import pytest
from conversion.plain_cell import plain_cell
from pytest import approx
from small_models import self_maker

import cobra_defba as cd
from cobra_defba.cli.experiment_file import read_experiment

FLAGS = (
    "cell.xml --volume 2 --lag 0.5 --monod grow=0.4:3,P:8 --gas G=100:0.25 --feeds feed.csv "
    "--sample 1=0.5 --no-foresight --end-time 1.5 --step 0.5"
)
FILE = """version = 1
[model]
file = "cell.xml"
volume = 2
lag = 0.5
monod.grow = {vmax = 0.4, km = 3, inhibitors = {P = 8}}
gas_transfer.G = {kla = 100, saturation = 0.25}
[run]
foresight = false
end_time = 1.5
step = 0.5
[[events]]
type = "feed"
species = "N"
flow = 0.5
concentration = 4
[[events]]
type = "sample"
volume = 0.5
time = 1
"""


@pytest.fixture
def files(cli, no_pictures):
    model = self_maker(food=10)
    model.add_external("P", initial_amount=2)
    model.add_external("G", unlimited=True)
    cd.write_sbml_model(model, "cell.xml")
    Path("feed.csv").write_text("time,flow,N\n0,0.5,4\n")
    Path("file.toml").write_text(FILE)


@pytest.mark.parametrize("source", [FLAGS, "file.toml"], ids=["flags", "file"])
def test_a_run_in_a_reactor_and_its_repeat(cli, files, source):
    assert "2 to 2.25 L" in cli(f"run {source} -o first").out
    table = pd.read_csv("first/concentrations.csv", index_col="time")
    assert list(table["volume"]) == [2, 2.25, 2, 2.25]
    assert list(table.loc[0]) == [2, 0.5, 5, 1, 0.25]
    assert list(table.loc[0.5, ["biomass", "N"]]) == approx([1 / 2.25, 11 / 2.25])
    run = cd.load_solution("first/solution.zip")
    assert (run.method, run.settings["foresight"]) == ("sdefba", False)
    food, poison = table.loc[[1, 1.5], ["N", "P"]].mean()
    assert run.growth_rate[1] == approx(0.4 * food / (3 + food) * 8 / (8 + poison), rel=5e-3)
    cli("run first/experiment_as_run.toml -o second")
    assert Path("second/solution.zip").read_bytes() == Path("first/solution.zip").read_bytes()


def test_a_plain_feed_is_recorded_with_the_keys_that_it_always_had(cli, files):
    Path("feed.csv").write_text("time,N\n0,4\n")
    cli("run cell.xml --feeds feed.csv --end-time 1 --step 1 -o out")
    recorded = tomllib.loads(Path("out/experiment_as_run.toml").read_text())
    assert recorded["events"] == [
        {"type": "feed", "species": "N", "rate": 4, "start": 0, "foreseen": False}
    ]
    assert "foresight" not in recorded["run"]


def test_an_initial_amount_overrides_the_saturated_start(files):
    Path("file.toml").write_text(FILE.replace("[run]", "initial_amounts.G = 0\n[run]"))
    assert read_experiment("file.toml").load_model().initial_amounts["G"] == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("km = 3, ", "", "model.monod.grow needs the key 'km'"),
        ("P = 8", "P = 0", "model.monod.grow.inhibitors.P"),
        ("kla =", "kLa =", "model.gas_transfer.G.*'kla'"),
        ("concentration = 4", "", r"events\[1\].*a rate, or a flow and a concentration"),
        ("foresight = false", 'foresight = "no"', "run.foresight"),
    ],
)
def test_a_fault_in_the_file_is_named(files, old, new, message):
    Path("file.toml").write_text(FILE.replace(old, new))
    with pytest.raises(cd.FileFormatError, match=message):
        read_experiment("file.toml")


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--monod grow=0,4:3", "decimal points"),
        ("--monod grow=0.4:3,5", "VMAX:KM"),
        ("--gas G=100", "KLA:SATURATION"),
        ("--sample 1=5", "would leave nothing"),
    ],
)
@pytest.mark.slow
def test_a_fault_in_a_flag_is_named(cli, files, flag, message):
    assert message in cli(f"check cell.xml --end-time 2 --step 1 {flag}", code=2).err


@pytest.mark.slow
def test_foresight_can_be_swept(cli, files):
    cli("sweep cell.xml --setting foresight=0,1 --end-time 1 --step 1 -o out")
    assert list(pd.read_csv("out/members.csv")["foresight"]) == [False, True]


@pytest.mark.slow
def test_convert_takes_a_law_and_a_volume(cli):
    cobra.io.save_json_model(plain_cell(), "toy.json")
    cli("convert toy.json --medium sugar_e=5 --volume 0.5 --uptake-limit sugar_e=8:2,acid_e:30")
    model = cd.read_sbml_model("toy_defba.xml")
    law = cd.Monod(8, 2, substrate="sugar_e", inhibitors={"acid_e": 30})
    assert (model.volume, model.monod("EX_sugar_e")) == (0.5, law)
