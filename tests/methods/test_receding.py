"""The receding loop: its horizon, its controller, and runs that end early."""

import itertools
import math
import pickle
import signal
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from small_models import midpoint_factor, producer, self_maker

import cobra_defba as cd
from cobra_defba.formulation.network import freeze
from cobra_defba.formulation.tree import Tree
from cobra_defba.methods import sliding_window
from cobra_defba.methods.planning.readback import _on_their_quotas
from cobra_defba.solvers.optlang_route import Optlang

STEP = midpoint_factor(0.5, 0.5)


@pytest.fixture
def clock(monkeypatch):
    """The package's clock, which moves only when ``tick`` is set."""
    clock = SimpleNamespace(now=0.0, tick=0.0)

    def monotonic():
        clock.now += clock.tick
        return clock.now

    monkeypatch.setattr("cobra_defba.solvers.base.time", SimpleNamespace(monotonic=monotonic))
    return clock


class TestHorizon:
    def test_a_long_one_removes_the_linear_phase(self, enzymatic_growth):
        amounts = cd.sdefba(enzymatic_growth, horizon="auto").amounts
        assert amounts["E"].to_numpy() == approx(0.1 * midpoint_factor(0.6, 0.1) ** np.arange(31))
        assert amounts["M"].to_numpy() == approx(0.1)

    def test_auto_is_two_doublings_of_the_slowest_corner_on_the_grid(self):
        options = {"end_time": 0.1, "step": 0.1}
        nominal = cd.sdefba(self_maker(), **options)
        robust = cd.rdefba(self_maker(), uncertainty={"grow": (0.5, 3)}, **options)
        assert cd.prediction_horizon(self_maker()).horizon == approx(2 * math.log(2) / 0.5)
        assert (nominal.settings["horizon"], robust.settings["horizon"]) == (2.8, 5.6)

    def test_a_late_contact_time_counts(self, enzymatic_growth):
        enzymatic_growth.macromolecules.M.objective_weight = 3000
        enzymatic_growth.initial_amounts["M"] = 0
        found = cd.prediction_horizon(enzymatic_growth)
        p, slope = found.horizon, 3000 * 0.1 * 6 / 7
        assert p == found.contact_time > 2 * math.log(2) / 0.6
        assert 10 * math.expm1(0.6 * p) / 0.6 == approx(10 * p + slope * p**2 / 2)

    def test_a_start_that_cannot_grow_as_it_is_takes_the_balanced_rate(self):
        model = self_maker()
        model.add_macromolecule("relic", weight=1, initial_amount=1)
        assert cd.prediction_horizon(model).growth_rate == approx(0.5)

    def test_no_growth_is_explained(self):
        with pytest.raises(cd.InputError, match=r"cannot grow.*Give a horizon"):
            cd.sdefba(self_maker(kcat=0), end_time=1, step=0.5)

    def test_the_models_own_is_fitted_to_another_step(self, enzymatic_growth):
        assert cd.sdefba(enzymatic_growth, step=0.5).settings["horizon"] == 4


class TestController:
    def test_stepping_by_hand_is_the_receding_run(self, enzymatic_growth, solver):
        model = enzymatic_growth
        model.initial_amounts["N"] = 5
        options = {"uncertainty": model.uncertainty, "step": 0.5, "horizon": 2, "solver": solver}
        options["events"] = [cd.Bolus("N", amount=9, time=1.2)]
        solution = cd.rdefba(model, end_time=2, **options)
        controller = cd.Controller(model, **options)
        steps = [controller.step() for _ in range(5)]
        assert [step.end_time for step in steps] == [0.5, 1, 1.2, 1.5, 2] and controller.time == 2
        assert np.array([step.fluxes for step in steps]) == approx(solution.fluxes.to_numpy())
        assert np.array([step.amounts for step in steps]) == approx(solution.amounts.to_numpy()[1:])

    def test_measured_amounts_replace_the_expected_ones(self, solver):
        controller = cd.Controller(self_maker(food=0), step=0.5, horizon=1, solver=solver)
        assert controller.step().fluxes["grow"] == 0
        assert controller.step({"N": 1e12}).amounts["E"] == approx(STEP)
        assert controller.step({"E": 1e-9}).amounts["E"] == approx(1e-9 * STEP, rel=1e-6, abs=0)
        assert controller.step({"E": 4, "N": 0.2}).amounts.tolist() == approx([0, 4.1])

    def test_a_time_between_grid_points_steps_to_the_next(self):
        step = cd.Controller(self_maker(), step=0.5, horizon=1).step(time=7.3)
        assert (step.time, step.end_time) == (7.3, 7.5)
        assert step.amounts["E"] == approx(midpoint_factor(0.5, 0.2))

    def test_it_goes_on_after_a_state_with_no_plan(self, solver):
        model = producer()
        model.set_maintenance("secrete", 0.3)
        controller = cd.Controller(model, step=0.5, horizon=1, solver=solver)
        with pytest.raises(cd.InfeasibleError):
            controller.step({"N": 0})
        step = controller.step()
        assert (step.time, step.amounts["E"]) == approx((0, midpoint_factor(0.4, 0.5)))

    def test_neither_its_results_nor_its_model_reach_it(self):
        model = self_maker()
        controller = cd.Controller(model, step=0.5, horizon=1)
        model.set_kcat("grow", forward=0)
        controller.step().amounts[:] = 0
        assert controller.step().amounts["E"] == approx(STEP**2)

    def test_the_time_limit_is_for_each_step(self, core_carbon, clock):
        controller = cd.Controller(core_carbon, step=2, horizon=4, time_limit=100)
        clock.now += 1000
        assert controller.step().end_time == 2


class TestEndingEarly:
    def test_an_infeasible_window_keeps_the_steps_before_it(self, solver):
        model = producer()
        model.set_maintenance("secrete", 0.3)
        events = [cd.MediumShift({"N": 0}, time=1)]
        with pytest.raises(cd.InfeasibleError, match="from time 1 to 2") as caught:
            cd.sdefba(model, end_time=3, step=0.5, horizon=1, events=events, solver=solver)
        partial = pickle.loads(pickle.dumps(caught.value)).partial
        assert partial.status == "infeasible"
        assert partial.biomass.to_numpy() == approx(midpoint_factor(0.4, 0.5) ** np.arange(3))

    @pytest.mark.parametrize("done", [0, 3])
    def test_ctrl_c_keeps_the_steps_so_far(self, monkeypatch, tmp_path, done):
        read_step, calls = sliding_window.read_step, itertools.count()

        def interrupted(*arguments):
            if next(calls) == done:
                signal.default_int_handler(signal.SIGINT, None)
            return read_step(*arguments)

        monkeypatch.setattr(sliding_window, "read_step", interrupted)
        with pytest.raises(KeyboardInterrupt, match=f"after {done} steps") as caught:
            cd.rdefba(self_maker(), end_time=5, step=0.5, uncertainty={"grow": (1, 2)})
        assert (caught.value.partial is None) == (done == 0)
        if done:
            caught.value.partial.save(tmp_path / "part.zip")
            partial = cd.load_solution(tmp_path / "part.zip")
            assert partial.status == "aborted"
            assert partial.biomass.to_numpy() == approx(STEP ** np.arange(done + 1))

    def test_the_time_limit_is_for_the_whole_run(self, clock, solver):
        clock.tick = 100
        with pytest.raises(cd.TimeLimitError, match="Raise time_limit") as caught:
            cd.sdefba(self_maker(), end_time=20, step=0.5, horizon=1, time_limit=3e3, solver=solver)
        partial = caught.value.partial
        assert partial.status == "time_limit" and 0 < len(partial.fluxes) < 40

    @pytest.mark.parametrize("method", [cd.defba, cd.sdefba, cd.rdefba, cd.rba])
    def test_each_method_has_a_time_limit(self, enzymatic_growth, clock, method):
        clock.tick = 2
        with pytest.raises(cd.TimeLimitError) as caught:
            method(enzymatic_growth, time_limit=1)
        assert caught.value.partial is None

    @pytest.mark.parametrize("method", [cd.defba, cd.sdefba, cd.variability, cd.sensitivity])
    def test_the_time_limit_stops_the_build(self, clock, monkeypatch, method):
        nodes = Tree.nodes

        def late(tree, steps):
            clock.now += 10
            return nodes(tree, steps)

        monkeypatch.setattr(Tree, "nodes", late)
        options = {"horizon": 1} if method is cd.sdefba else {}
        with pytest.raises(cd.TimeLimitError, match="while the LP was built"):
            method(self_maker(), end_time=1, step=0.001, time_limit=5, **options)

    def test_the_time_limit_stops_the_way_into_optlang(self, clock, monkeypatch):
        problem, build = cd.build_problem(self_maker(), end_time=1, step=0.005), Optlang._load
        problem.lp.update()

        def late(route, program):
            clock.now += 10
            return build(route, program)

        monkeypatch.setattr(Optlang, "_load", late)
        with pytest.raises(cd.TimeLimitError, match="while the LP was built"):
            problem.solve(time_limit=5)

    def test_a_controller_goes_on_after_a_build_that_was_cut_short(self, clock):
        controller = cd.Controller(self_maker(), step=0.01, horizon=4, time_limit=5)
        for clock.tick in (5, 2.5, 1.5, 1, 0.6, 0.4):
            with pytest.raises(cd.TimeLimitError):
                controller.step()
        clock.tick = 0
        assert controller.step().amounts["E"] == approx(midpoint_factor(0.5, 0.01))

    def test_highs_itself_stops_at_the_limit(self, core_carbon, clock):
        core_carbon.initial_amounts = cd.rba(core_carbon).amounts
        with pytest.raises(cd.TimeLimitError):
            cd.defba(core_carbon, time_limit=1e-9)


def test_a_quota_that_rounding_has_missed_is_met_again_before_the_next_window():
    model = cd.DefbaModel("shares")
    model.add_macromolecule("wall", weight=2, quota=0.5, max_fraction=0.5)
    model.add_macromolecule("E", weight=1)
    network = freeze(model)
    assert _on_their_quotas(network, np.array([0.5000001, 1.0])) == approx([0.5, 1], rel=1e-14)
    assert list(_on_their_quotas(network, np.array([0.51, 1.0]))) == [0.51, 1]
