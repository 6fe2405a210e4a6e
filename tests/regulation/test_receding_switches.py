"""Receding runs take the switches from the state."""

import pytest
from small_models import replicator
from switched_models import cascade, gates, repression, two_sugars

import cobra_defba as cd
from cobra_defba.methods.planning import switching

GRID = {"end_time": 2.5, "step": 0.5, "horizon": 1.5}


@pytest.mark.parametrize("rules", [repression, cascade, gates])
def test_every_rule_holds_with_no_milp(rules, solver, monkeypatch):
    monkeypatch.delattr(switching, "branch_and_bound")
    model = rules().added_to(two_sugars())
    solution = cd.sdefba(model, **GRID, solver=solver)
    rules().check(solution)
    assert solution.switches.nunique().max() == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"uncertainty": {"eat_A": (0.7, 1.3)}, "robust_horizon": 2},
        {"uncertainty": {"degradation:R": (0.5, 2)}, "worst_case": True},
        {"uncertainty": {"eat_B": (0.7, 1.3)}, "foresight": False, "quick": True},
    ],
)
def test_robust_runs(options):
    cascade().check(cd.rdefba(cascade().added_to(two_sugars()), **GRID, **options))


def test_a_controller_senses_the_state_that_it_is_given():
    controller = cd.Controller(repression().added_to(two_sugars()), step=0.5, horizon=1)
    assert controller.step({"A": 1.0}).fluxes["eat_B"] == 0
    assert controller.step({"A": 0.99}).fluxes["eat_B"] > 0


def test_a_window_that_only_a_flip_makes_feasible():
    model = repression().added_to(two_sugars(a=1.2, b=50))
    model.add_reaction("upkeep", "M -->", maintenance=1.0)
    solution = cd.sdefba(model, **GRID)
    repression().check(solution)
    assert solution.switches["much_A"].tolist() == [True, False, False, False, False]


def test_a_stranded_cell_names_the_switch_and_the_ways_out():
    model = two_sugars()
    model.initial_amounts["TB"] = 0
    model.add_switch("much_A", "A >= 0.5", on={"make_TB": (0, 0)})
    with pytest.warns(cd.DefbaWarning, match="no TB .* 'much_A' can close .* a shorter step"):
        assert cd.sdefba(model, end_time=3, step=1, horizon=2).amounts["B"].min() == 6
    assert cd.defba(model, end_time=2.5, step=0.5).amounts["B"].min() < 6


def test_a_flux_that_would_trip_its_own_switch_stays_under_the_level():
    model = replicator()
    model.add_switch("fast", "grow > 0.2", on={"grow": (0, 0)})
    assert cd.sdefba(model, **GRID).fluxes["grow"].tolist() == pytest.approx([0.2] * 5)
