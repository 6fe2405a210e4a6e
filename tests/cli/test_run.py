import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import cobra_defba as cd
from cobra_defba.cli import run
from cobra_defba.cli.experiment_file import read_experiment
from cobra_defba.methods.planning.course import Course
from cobra_defba.methods.sliding_window import SlidingWindow

# With k_E = 0.5/h the cell of the first example only makes storage, and calculus gives this.
LINEAR_OBJECTIVE = 930 / 7


def saved(folder):
    return cd.load_solution(Path(folder, "solution.zip"))


def test_run_writes_every_result_and_is_quiet_in_a_pipe(tmp_path):
    command = [sys.executable, "-m", "cobra_defba", "run", "enzymatic_growth", "--kcat", "VE=0.5"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    folder = tmp_path / "enzymatic_growth_defba"
    assert "optimal" in done.stdout and "\x1b" not in done.stdout
    assert [line for line in done.stderr.splitlines() if "font cache" not in line] == []
    assert sorted(os.listdir(folder)) == [
        *("amounts.csv", "biomass.csv", "concentrations.csv", "exchange.csv"),
        *("experiment_as_run.toml", "fluxes.csv", "overview.png", "report.html", "solution.zip"),
    ]
    assert saved(folder).objective_value == pytest.approx(LINEAR_OBJECTIVE)
    biomass = pd.read_csv(folder / "biomass.csv", index_col="time")["biomass"]
    assert biomass[3] == pytest.approx(2 * LINEAR_OBJECTIVE / 3 - biomass[0])
    assert (folder / "overview.png").read_bytes().startswith(b"\x89PNG")


def test_a_second_run_keeps_the_first_and_report_compares_them(cli, no_pictures, monkeypatch):
    assert cli("run enzymatic_growth --step 1 -q").out == ""
    cli("run enzymatic_growth --step 1.5")
    shown = {}
    monkeypatch.setattr(
        run, "write_report", lambda runs, path, title, measurements: shown.update(runs)
    )
    cli("report enzymatic_growth_defba coarse=enzymatic_growth_defba_2/solution.zip")
    steps = {label: solution.settings["step"] for label, solution in shown.items()}
    assert steps == {"enzymatic_growth_defba": 1, "coarse": 1.5}


def test_uncertainty_asks_for_rdefba_which_here_is_sdefba_at_the_low_kcat(cli, no_pictures):
    common = "run enzymatic_growth --end-time 1 --step 0.5 --horizon 1"
    cli(f"{common} --uncertain VE=0.5:2 -o robust")
    cli(f"{common} --kcat VE=0.5 -o slow")
    assert (saved("robust").method, saved("slow").method) == ("rdefba", "sdefba")
    assert saved("robust").robustness["scenarios"] == 2
    assert saved("robust").objective_value == pytest.approx(saved("slow").objective_value)


def test_a_new_initial_biomass_scales_a_stated_composition(cli, no_pictures):
    cli("run enzymatic_growth --step 1 --initial-biomass 50 -o out")
    assert saved("out").amounts.loc[0, ["E", "M"]].tolist() == pytest.approx([0.2, 0.2])


def test_a_failed_receding_run_writes_its_steps(cli, no_pictures):
    Path("starve.toml").write_text(
        'version = 1\nmodel = {example = "enzymatic_growth", maintenance = {VM = 1e-4}}\n'
        'run = {method = "sdefba", step = 0.5, horizon = 1}\n'
        'events = [{type = "medium_shift", amounts = {N = 0}, time = 1}]'
    )
    assert "2 steps so far are in starve_sdefba" in cli("run starve.toml", code=1).err
    assert saved("starve_sdefba").status == "infeasible"
    assert saved("starve_sdefba").biomass.index[-1] == 1
    cli("run starve.toml --method defba", code=1)
    assert not Path("starve_defba").exists()


def test_ctrl_c_writes_the_steps_so_far(cli, no_pictures, monkeypatch):
    advance = SlidingWindow.advance

    def until_interrupted(self, *arguments):
        if self.time > 0.25:
            raise KeyboardInterrupt
        return advance(self, *arguments)

    monkeypatch.setattr(SlidingWindow, "advance", until_interrupted)
    cli("run enzymatic_growth --horizon 0.5 -o out", code=130)
    assert (saved("out").status, len(saved("out").fluxes)) == ("aborted", 3)


def test_ctrl_c_in_defba_writes_a_whole_course_and_calls_it_unproven(cli, no_pictures, monkeypatch):
    solve = Course.solve

    def interrupted_at_the_end(self, deadline):
        solve(self, deadline)
        raise KeyboardInterrupt

    monkeypatch.setattr(Course, "solve", interrupted_at_the_end)
    err = cli("run enzymatic_growth --step 1 -o out", code=130).err
    assert "is in out: complete, feasible, not proven optimal" in err
    assert (saved("out").status, len(saved("out").fluxes)) == ("aborted", 3)


@pytest.mark.parametrize(
    ("flag", "status", "settings"),
    [("--quick", "feasible", {"quick": True}), ("--gap 1e-3", "optimal", {"gap": 1e-3})],
)
def test_quick_and_gap_reach_the_run_and_its_repeat(cli, no_pictures, flag, status, settings):
    assert cli(f"run enzymatic_growth --step 1 {flag} -o first").err == ""
    cli("run first/experiment_as_run.toml -o again")
    for solution in map(saved, ("first", "again")):
        assert solution.status == status and settings.items() <= solution.settings.items()


def test_a_default_run_records_no_key_that_an_earlier_release_would_refuse(cli, no_pictures):
    cli("run enzymatic_growth --step 1 -o out")
    assert not {"quick", "gap"} & read_experiment("out/experiment_as_run.toml").run.keys()


def test_a_warning_is_one_line(cli, no_pictures):
    err = cli("run enzymatic_growth -m deFBA --step 1 --horizon 2").err
    assert err == "cobra-defba: warning: defba does not use horizon.\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "usage"),
        ("run core_carbn", "Did you mean 'core_carbon'"),
        ("run missing.xml", "missing.xml: cannot read"),
        ("run enzymatic_growth --step 0,5", "use a decimal point"),
        ("run enzymatic_growth --step 0.7", "0.7"),
        ("run enzymatic_growth --step -1", "step is negative"),
        ("run enzymatic_growth --gap 5", "gap"),
        ("run enzymatic_growth --initial N", "NAME=VALUE"),
        ("run enzymatic_growth --initial N=1 --initial N=2", "given twice"),
        ("run enzymatic_growth --uncertain VE=2:1", "reversed"),
        ("run core_carbon --knock-out-reaction v_c1", "Did you mean 'v_C1'"),
        ("run core_carbon --knock-out-gene nothing", "no gene 'nothing'"),
        ("report missing.zip", "missing.zip: cannot read"),
        ("report run.zip -o run.zip", "must end in .html"),
    ],
)
def test_bad_input_is_a_message_and_leaves_nothing_behind(cli, line, message):
    assert message in cli(line, code=2).err
    assert os.listdir() == []


def test_a_fault_of_ours_is_a_message_too(cli, monkeypatch):
    monkeypatch.setitem(run.RUNS, "defba", lambda *_, **__: 1 / 0)
    assert "ZeroDivisionError" in cli("run enzymatic_growth", code=3).err


def test_a_run_without_growth_points_to_check(cli, no_pictures):
    assert "cobra-defba check" in cli("run enzymatic_growth --knock-out-reaction VA").err
