import math
import os
import re
from pathlib import Path

import cobra
import pandas as pd
import pytest
from conversion.overflow_cell import overflow_source

import cobra_defba as cd
from cobra_defba.screens import member

# Balanced growth of the first example makes only E: 1 / (1/k_E + 100/k_A), with k = 1 and 150.
BEST_RATE = 0.6


def members(folder):
    return pd.read_csv(Path(folder, "members.csv"), index_col="member")


def test_info_describes_the_edited_model(cli):
    assert re.search(r"medium +N 7\n", cli("info enzymatic_growth --initial N=7").out)


def test_horizon_is_given_for_both_receding_methods(cli):
    out = cli("horizon enzymatic_growth").out
    contact = [float(time) for time in re.findall(r"contact time +(\S+) h", out)]
    assert contact == pytest.approx([2.936, 3.670], abs=1e-3)


def test_check_fails_on_a_cell_that_cannot_grow(cli):
    assert "No fault" in cli("check core_carbon --step 3").out
    assert "cannot_be_made" in cli("check core_carbon --knock-out-reaction v_H", code=1).out


@pytest.mark.slow
@pytest.mark.parametrize("base", ["closed", "minimal", "medium.csv"])
def test_convert_takes_a_base_medium(cli, tmp_path, base):
    source = cobra.io.load_model("textbook")
    cobra.io.save_json_model(source, "core.json")
    rows = [f"{name},,1000" for name in ("co2", "h", "h2o", "nh4", "o2", "pi")]
    (tmp_path / "medium.csv").write_text("\n".join(["compounds,name,maxFlux", *rows]))
    done = cli(f"convert core.json --medium ac_e=10 --base-medium {base}")
    source.medium = source.medium | {"EX_glc__D_e": 0, "EX_ac_e": 30}
    assert f"plain FBA {source.slim_optimize():.4g}/h" in done.out
    assert not done.err


@pytest.mark.slow
def test_convert_calibrates_and_its_report_feeds_back(cli):
    cobra.io.save_json_model(cobra.io.load_model("textbook"), "core.json")
    common = "convert core.json --medium glc__D_e=10 --default-kcat 5"
    assert "core_defba.xml" in cli(f"{common} --calibrate 0.6 --report k.csv --changes c.csv").out
    model = cd.read_sbml_model("core_defba.xml")
    assert model.initial_amounts["glc__D_e"] == 10
    assert cd.rba(model).growth_rate == pytest.approx(0.6, rel=1e-3)
    assert (pd.read_csv("c.csv").eval("new_kcat > old_kcat")).sum() > 0
    cli(f"{common} --kcats k.csv -o again.xml.gz")
    assert cd.rba(cd.read_sbml_model("again.xml.gz")).growth_rate == pytest.approx(0.6, rel=1e-3)
    assert "convert" in cli("run core.json", code=2).err


def test_convert_takes_a_preset_and_measured_rates(cli, tmp_path):
    cobra.io.save_json_model(overflow_source(), "cell.json")
    (tmp_path / "rates.csv").write_text("growth_rate,glc__D_e\n0.5,-3.85\n")
    (tmp_path / "levels.csv").write_text("gene,level\nx,20\n")
    (tmp_path / "k.csv").write_text("reaction,a,b\nglycolysis,1,4\nbuild,2,2\n")
    done = cli(
        "convert cell.json --preset ecoli --medium glc__D_e=10 --no-uptake-limits --kcats k.csv "
        "--kcat-column a --kcat-column b --initial-proteins levels.csv --rates rates.csv"
    )
    slowed = cli("convert cell.json --preset ecoli --calibrate 0.1 -o slow.xml")
    cli("convert cell.json --preset ecoli --default-kcat other=3,membrane=80 -o classes.xml")
    used = cd.conversion_report(cd.read_sbml_model("classes.xml")).parameters
    assert (used["default_kcat"], used["membrane_kcat"], used["respiration_kcat"]) == (3, 80, 30)
    assert "all kcats" in slowed.out
    assert "2 of 2 fit" in done.out
    model = cd.read_sbml_model("cell_defba.xml")
    assert cd.rba(model).growth_rate == pytest.approx(0.5, rel=1e-3)
    assert model.kcats.forward["glycolysis"] == pytest.approx(model.kcats.forward["build"])
    assert model.initial_amounts["E_x"] * 32 == pytest.approx(0.02 * 0.05)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("convert m.xml -o m.xml", "also an input"),
        ("convert m.xml --kcats k.csv --report k.csv", "also an input"),
        ("convert m.xml --report no/k.csv", "no folder"),
        ("convert m.xml --changes c.csv", "--calibrate"),
        ("convert m.xml --calibration scale", "--calibrate"),
        ("convert m.xml --rates r.csv --calibration limiting", "scale alone"),
        ("convert m.xml --default-kcat other=1,other=2", "'other' is given twice"),
        ("sweep enzymatic_growth", "Give --factor"),
        ("sweep enzymatic_growth --setting horizon=1,2 -m defba", "no horizon"),
        ("screen enzymatic_growth --reactions VX", "no reaction 'VX'"),
        ("screen enzymatic_growth --processes 2 --scheduler x", "not both"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, line, message):
    assert message in cli(line, code=2).err
    assert os.listdir() == []


def test_sensitivity_gives_the_elasticities_of_calculus(cli):
    cli("sensitivity enzymatic_growth -m rba -o kcats.tsv")
    growth = pd.read_csv("kcats.tsv", sep="\t", index_col="kcat")["growth"]
    assert growth.to_dict() == pytest.approx({"VE": 0.6, "VA": 0.4, "VM": 0}, abs=1e-4)


def test_screen_has_a_row_for_each_mutant(cli):
    cli("screen enzymatic_growth -m rba --reactions VM VE+VM")
    rates = members("enzymatic_growth_screen").set_index("knockout")["growth_rate"]
    assert rates.to_dict() == pytest.approx({"wild type": BEST_RATE, "VM": BEST_RATE, "VE + VM": 0})


def test_sweep_scales_the_growth_rate_with_all_kcats(cli):
    cli("sweep enzymatic_growth -m rba --factor enzyme:E=0.5,2 -o out")
    assert members("out")["growth_rate"].tolist() == pytest.approx([BEST_RATE / 2, 2 * BEST_RATE])


def test_sweeping_the_horizon_asks_for_sdefba(cli):
    out = cli("sweep enzymatic_growth --step 1 --setting horizon=1,2 -o out").out
    assert "2 members by sdefba: 2 optimal" in out


@pytest.mark.parametrize(("method", "status"), [("defba --step 1", "feasible"), ("rba", "optimal")])
def test_a_quick_study_succeeds(cli, method, status):
    done = cli(f"screen enzymatic_growth --reactions VM --quick -m {method}")
    assert f"2 {status}" in done.out and not done.err


def test_sensitivity_takes_the_experiment_of_a_quick_run_with_a_warning(cli):
    Path("quick.toml").write_text(
        'version = 1\nmodel = {example = "enzymatic_growth"}\nrun = {step = 1, quick = true}'
    )
    err = cli("sensitivity quick.toml --gap 1e-5").err
    assert err == "cobra-defba: warning: sensitivity does not use quick.\n"


def test_an_interrupted_ensemble_resumes(cli, monkeypatch):
    budget = [2]

    def until_interrupted(model, **options):
        if "time_limit" not in options:
            if not budget[0]:
                raise KeyboardInterrupt
            budget[0] -= 1
        return cd.defba(model, **options)

    monkeypatch.setitem(member.METHODS, "defba", until_interrupted)
    line = "ensemble enzymatic_growth --step 1 --samples 5 --uncertain VE=2:3 --resume r -o out"
    assert "2 members are in out" in cli(line, code=130).err
    budget[0] = 3
    cli(line)
    assert members("out")["VE"].between(2, 3).sum() == 5
    assert sorted(os.listdir("out")) == ["bands.csv", "bands.png", "courses.csv", "members.csv"]


def test_a_scheduler_that_does_not_answer_is_a_message(cli, monkeypatch):
    def silent(*_, **__):
        raise OSError("timed out")

    monkeypatch.setattr(pytest.importorskip("distributed"), "Client", silent)
    assert "No Dask scheduler" in cli("ensemble enzymatic_growth --scheduler x", code=2).err


@pytest.mark.slow
def test_processes_and_a_cluster_give_the_serial_table(cli):
    distributed = pytest.importorskip("distributed")
    line = "ensemble enzymatic_growth -m rba --samples 4"
    cli(f"{line} -o serial")
    cli(f"{line} -o processes --processes 2")
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(threads_per_worker=1, **options) as cluster:
        cli(f"{line} -o cluster --scheduler {cluster.scheduler_address}")
    assert not any(map(math.isnan, members("serial")["growth_rate"]))
    assert members("serial").equals(members("processes"))
    assert members("serial").equals(members("cluster"))
