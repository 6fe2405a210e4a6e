"""deFBA against calculus, and each family of constraints by itself."""

import math
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx
from small_models import in_other_units, midpoint_factor, producer, self_maker

import cobra_defba as cd

# In example 1, one E makes kA kE / (kA + 100 kE) = 3/5 E or kA kM / (kA + 100 kM) = 6/7 M an hour.
MAKES_E, MAKES_M = 3 / 5, 6 / 7


def test_example_1_switches_to_storage_at_eleven_ninths(enzymatic_growth, solver):
    solution = cd.defba(enzymatic_growth, step=1 / 90, solver=solver)
    storing = solution.fluxes["VM"] > solution.fluxes["VE"]
    assert storing.idxmax() == approx(11 / 9) and storing.is_monotonic_increasing
    times, amounts = solution.amounts.index.to_numpy(), solution.amounts
    enzyme = 0.1 * np.exp(MAKES_E * np.minimum(times, 11 / 9))
    storage = 0.1 + MAKES_M * enzyme * np.maximum(times - 11 / 9, 0)
    assert amounts["E"].to_numpy() == approx(enzyme, rel=1e-5)
    assert amounts["M"].to_numpy() == approx(storage, rel=1e-5)


def test_example_1_grows_linearly_with_a_slow_enzyme(enzymatic_growth):
    enzymatic_growth.set_kcat("VE", forward=0.5)
    amounts = cd.defba(enzymatic_growth).amounts
    stored = MAKES_M * 0.1 * amounts.index.to_numpy()
    assert amounts["E"].to_numpy() == approx(0.1)
    assert amounts["M"].to_numpy() == approx(0.1 + stored)
    assert 1e6 - amounts["N"].to_numpy() == approx(200 * stored, abs=1e-6)


@pytest.mark.parametrize(
    ("scheme", "order"), [("euler", 1), ("midpoint", 2), ("radau2", 3), ("radau3", 5)]
)
def test_each_scheme_has_its_order(enzymatic_growth, solver, scheme, order):
    enzymatic_growth.set_kcat("VE", forward=10)
    enzymatic_growth.reactions.VM.knock_out()
    rate = 150 * 10 / (150 + 100 * 10)
    exact = np.array([0.1 * math.exp(rate / 2), 10 * math.expm1(rate) / rate + 15])

    def errors(step):
        found = cd.defba(enzymatic_growth, end_time=1, step=step, scheme=scheme, solver=solver)
        return np.abs([found.amounts.loc[0.5, "E"], found.objective_value] - exact)

    assert np.log2(errors(0.1) / errors(0.05)) == approx(order, abs=0.15)


def test_an_uneven_grid_takes_each_step_at_its_length(solver):
    times = [0, 0.1, 0.15, 1, 1.5]
    solution = cd.defba(self_maker(), times=times, solver=solver)
    expected = np.cumprod([1, *midpoint_factor(0.5, np.diff(times))])
    assert solution.biomass.index.tolist() == times
    assert solution.biomass.to_numpy() == approx(expected)
    assert solution.objective_value == approx((expected[1:] + expected[:-1]) / 2 @ np.diff(times))


def test_units_do_not_matter(core_carbon, solver):
    def objectives(model, time):
        options = {"end_time": 60 * time, "step": 5 * time, "solver": solver}
        runs = cd.defba(model, **options), cd.sdefba(model, horizon="auto", **options)
        return [run.objective_value / time for run in runs]

    usual = objectives(core_carbon, 1)
    for amount, time in [(1e-9, 1), (1e-6, 1), (1e6, 1), (1e9, 60), (1, 60)]:
        other = in_other_units(core_carbon, amount=amount, time=time)
        assert objectives(other, time) == approx(usual, rel=1e-6), (amount, time)


@pytest.mark.parametrize("size", [1e-9, 1e6])
def test_a_robust_run_scales_with_the_culture_and_the_clock(enzymatic_growth, size):
    model = in_other_units(enzymatic_growth, time=3600)
    model.initial_amounts = {key: size * amount for key, amount in model.initial_amounts.items()}
    solution = cd.rdefba(model, end_time=3 * 3600, step=360, horizon=3.9 * 3600)
    assert solution.objective_value / (3600 * size) == approx(112.12215249749502, rel=1e-6)


@pytest.mark.parametrize("method", [cd.defba, cd.sdefba])
@pytest.mark.parametrize(("end_time", "food"), [(100, 1e12), (200, 1e12), (200, math.inf)])
@pytest.mark.slow
def test_growth_over_many_orders_of_magnitude_ends_with_the_food(solver, method, end_time, food):
    model = self_maker(food=min(food, 1e12))
    model.externals.N.unlimited = food == math.inf
    solution = method(model, end_time=end_time, step=0.5, solver=solver)
    unchecked = midpoint_factor(0.5, 0.5) ** np.arange(2 * end_time + 1)
    assert solution.biomass.to_numpy() == approx(np.minimum(unchecked, 1 + food / 2), rel=1e-6)


class TestConstraints:
    @staticmethod
    def rate(model, **options):
        """The rate of the first step, in the midpoint scheme's own terms."""
        first, second = cd.defba(model, end_time=1, step=0.1, **options).biomass.iloc[:2]
        return (second - first) / (0.1 * (first + second) / 2)

    def test_degradation(self, solver):
        assert self.rate(self_maker(degradation=0.2), solver=solver) == approx(0.3)

    def test_maintenance_takes_its_share_of_the_enzyme(self, solver):
        model = producer()
        model.set_maintenance("secrete", 0.3)
        assert self.rate(model, solver=solver) == approx(0.5 * (1 - 0.3 / 1.5))

    def test_a_quota_dilutes_the_enzyme(self, solver):
        model = self_maker()
        model.add_macromolecule("W", weight=3, quota=0.75, initial_amount=1)
        model.add_reaction("wall", "N --> W")
        model.macromolecules.W.max_fraction = 0.75
        assert self.rate(model, solver=solver) == approx(0.5)
        model.set_kcat("wall", forward=0.5, enzyme="E")
        assert self.rate(model, solver=solver) == approx(0.25)

    def test_bounds(self, solver):
        model = self_maker()
        model.set_proportional_bounds("grow", (0, 0.2))
        assert self.rate(model, solver=solver) == approx(0.2)
        model.reactions.grow.upper_bound = 0.1
        assert cd.defba(model, end_time=2, step=1, solver=solver).biomass[2] == approx(1.2)

    def test_a_backward_flux_has_its_own_kcat(self, solver):
        model = self_maker(kcat=0)
        model.add_reaction("shrink", "E <=> 2 N", enzyme="E", kcat=9, kcat_backward=0.3)
        assert self.rate(model, solver=solver) == approx(0.3)

    def test_inflow_and_decay_of_the_medium(self, solver):
        model = self_maker()
        model.add_external("O2", inflow=2, decay=0.5)
        oxygen = cd.defba(model, end_time=4, step=0.25, scheme="radau3", solver=solver).amounts.O2
        assert oxygen.to_numpy() == approx(4 * (1 - np.exp(-0.5 * oxygen.index)), rel=1e-7)

    @pytest.mark.parametrize("method", [cd.defba, cd.sdefba])
    def test_added_constraints_and_variables_hold_in_every_step(self, solver, method):
        model = producer()
        grow, secrete = (reaction.flux_expression for reaction in model.reactions)
        gap = model.problem.Variable("gap", lb=-0.3, ub=-0.1)
        model.add_cons_vars([gap, model.problem.Constraint(grow - secrete - gap, lb=0, ub=0)])
        fluxes = method(model, end_time=1, step=0.25, solver=solver).fluxes
        assert (fluxes["secrete"] - fluxes["grow"]).to_numpy() == approx(0.1)
        assert fluxes["gap"].to_numpy() == approx(-0.1)


def test_prices_agree_with_finite_differences(solver):
    def objective(*events):
        return cd.defba(self_maker(food=2), end_time=3, step=0.5, events=events, solver=solver)

    solution, fed = objective(), objective(cd.Feed("N", rate=2e-3, start=0.5, end=1))
    gain = (fed.objective_value - solution.objective_value) / 1e-3
    assert gain > 0.1 and solution.shadow_prices.loc[0.5, "N"] == approx(gain)
    assert solution.saturation["E"].iloc[[0, -1]].tolist() == approx([1, 0])
    assert solution.exchange["N"].to_numpy() == approx(-2 * solution.fluxes["grow"].to_numpy())


def test_growth_without_a_limit_is_unbounded(solver):
    model = self_maker()
    model.externals.N.unlimited = True
    with pytest.raises(cd.UnboundedError, match="the step 5 is too long"):
        cd.defba(model, end_time=10, step=5, solver=solver)


def test_a_step_that_overstates_growth_is_noted():
    with pytest.warns(cd.DefbaWarning, match="step is too long"):
        solution = cd.defba(self_maker(), end_time=3, step=3)
    assert "step is too long" in str(solution)


def test_missing_amounts_come_from_balanced_growth_at_the_size_of_the_given(core_carbon):
    core_carbon.initial_biomass = None
    core_carbon.initial_amounts["S"] = 0.35 * 2 / 7.5
    with pytest.warns(cd.DefbaWarning, match="balanced growth, at a biomass of 2"):
        solution = cd.defba(core_carbon, end_time=1)
    assert solution.amounts.loc[0, "R"] == approx(3.0259938e-05 * 2 / 0.005, rel=1e-5)


def test_no_method_changes_its_model(enzymatic_growth, tmp_path):
    cd.write_sbml_model(enzymatic_growth, tmp_path / "before.xml")
    events = [cd.BoundChange("VM", bounds=(0, 0), start=0.5), cd.Dilution(0.1, medium={"N": 5})]
    for method in (cd.defba, cd.sdefba, cd.rdefba):
        method(enzymatic_growth, end_time=1, step=0.5, events=events, solver="glpk")
    cd.write_sbml_model(enzymatic_growth, tmp_path / "after.xml")
    assert (tmp_path / "after.xml").read_text() == (tmp_path / "before.xml").read_text()


@pytest.mark.slow
def test_cobrapy_can_still_use_highs_after_a_run():
    # A thread's first run fixes its HiGHS scheduler, so this needs a fresh one.
    script = (
        "import cobra_defba as cd\n"
        "model = cd.load_example('enzymatic_growth')\n"
        "cd.defba(model)\n"
        "print(model.solver.optimize())"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "optimal\n"
