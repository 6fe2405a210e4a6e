"""rdeFBA: what it guarantees, and that its merged tree is the paper's full one."""

import itertools

import numpy as np
import pytest
from optlang.glpk_interface import Constraint, Model, Objective, Variable
from pytest import approx
from small_models import midpoint_factor, producer, replicator, self_maker

import cobra_defba as cd

SIX = {"v_G": (1, 1.3), "v_T": (0.7, 1.3), "make_R": (1, 10)} | dict.fromkeys(
    ["v_C1", "v_H", "make_S"], (0.7, 1.3)
)


def test_example_1_is_sdefba_at_the_smallest_kcats(enzymatic_growth):
    robust = cd.rdefba(enzymatic_growth)
    for reaction, kcat in enzymatic_growth.kcats["forward"].items():
        enzymatic_growth.set_kcat(reaction, forward=0.8 * kcat)
    assert robust.amounts.to_numpy() == approx(cd.sdefba(enzymatic_growth).amounts.to_numpy())
    assert robust.robustness == {"selection": "corners", "scenarios": 8, "uncertain_values": 3}


def test_robust_steps_fit_every_corner_and_nominal_ones_do_not(core_carbon):
    ranges, options = core_carbon.uncertainty, {"end_time": 20, "step": 5}
    corners = [dict(zip(ranges, c, strict=True)) for c in itertools.product(*ranges.values())]
    assert cd.check_kcats(cd.rdefba(core_carbon, **options), corners).empty
    broken = cd.check_kcats(cd.sdefba(core_carbon, **options), corners)
    assert set(broken["enzyme"]) == {"E_T"} and broken["scenario"].tolist() == [0, 1, 4, 5]
    assert broken["saturation"].to_numpy() == approx(1 / 0.7)


class TestAgainstTheFullTree:
    """E makes itself (grow) or the heavier M (store), each from 2 N. Steps are 1 long."""

    STEPS = 4

    @staticmethod
    def model():
        model = self_maker(degradation=0.1)
        model.add_macromolecule("M", weight=1.2, initial_amount=0)
        model.add_reaction("store", "2 N --> M", enzyme="E", kcat=0.6)
        return model

    def optimum(self, start, scenarios, weights, robust_horizon, worst_case, first=None):
        """Write out the tree with a node for every history, and no merging of any kind."""
        lp, names, leaves = Model(), (f"x{i}" for i in itertools.count()), []

        def new(count):
            return [Variable(next(names), lb=0) for _ in range(count)]

        def plan(state, depth, known, weight, value):
            if depth == self.STEPS:
                leaves.append((weight, value))
                return
            grow, store = first if depth == 0 and first else new(2)
            branches = zip(scenarios, weights, strict=True) if depth < robust_horizon else [known]
            for scenario, share in branches:
                factor = dict.fromkeys(("grow", "store", "degradation:E"), 1) | scenario
                after = new(3)
                (n, e, m), (_, mean_e, mean_m) = np.subtract(after, state), np.add(after, state) / 2
                load = grow / (0.5 * factor["grow"]) + store / (0.6 * factor["store"])
                food = 2 * scenario.get("stoichiometry:grow:N", 1) * grow + 2 * store
                balances = n + food, e - grow + 0.1 * factor["degradation:E"] * mean_e, m - store
                lp.add([Constraint(balance, lb=0, ub=0) for balance in balances])
                lp.add(Constraint(load - mean_e, ub=1e-9))
                gained = value + mean_e + 1.2 * mean_m
                plan(after, depth + 1, (scenario, 1), weight * share, gained)

        plan(start, 0, None, 1, 0)
        worst = Variable("worst")
        lp.add([Constraint(value - worst, lb=0) for _, value in leaves])
        aim = worst if worst_case else sum(weight * value for weight, value in leaves)
        lp.objective = Objective(aim, direction="max")
        assert lp.optimize() == "optimal"
        return lp.objective.value

    KCATS = ({"grow": 0.6, "store": 1.5}, {"grow": 2, "store": 0.7}, {"grow": 0.7, "store": 0.7})
    MIXED = (
        {"grow": 1.6},
        {"store": 1.4},
        {"degradation:E": 3, "stoichiometry:grow:N": 1.5, "grow": 0.9},
    )

    @pytest.mark.parametrize("scenarios", [KCATS, KCATS[:2], MIXED], ids=["3", "2", "mixed"])
    @pytest.mark.parametrize(
        ("robust_horizon", "worst_case", "uneven"),
        [(1, False, False), (1, False, True), (2, False, True), (1, True, False), (2, True, False)],
    )
    @pytest.mark.slow
    def test_the_first_step_is_optimal(self, scenarios, robust_horizon, worst_case, uneven):
        weights = [9.0 ** (i * uneven) for i in range(len(scenarios))]
        tree = {"robust_horizon": robust_horizon, "worst_case": worst_case}
        controller = cd.Controller(
            self.model(), step=1, horizon=self.STEPS, scenarios=scenarios, weights=weights, **tree
        )
        for food in (4, 8, 100):
            first = controller.step({"N": food, "E": 1, "M": 0}).fluxes.tolist()
            kept = self.optimum([food, 1, 0], scenarios, weights, **tree, first=first)
            assert kept == approx(self.optimum([food, 1, 0], scenarios, weights, **tree))


class TestKinds:
    @staticmethod
    def run(model, uncertainty, **options):
        options = {"end_time": 2, "step": 0.5, "horizon": 1} | options
        return cd.rdefba(model, uncertainty=uncertainty, **options)

    @pytest.mark.parametrize(
        ("uncertainty", "values", "rate"),
        [
            ({"grow": (0.5, 2)}, 1, 0.25 * (1 - 0.2)),
            ({"kcat:secrete": (0.5, 2)}, 1, 0.5 * (1 - 0.4)),
            ({"E": (0.5, 2)}, 1, 0.25 * (1 - 0.4)),
            ({"enzyme:E": (0.5, 2)}, 1, 0.25 * (1 - 0.4)),
            ({"all": (0.5, 2)}, 2, 0.25 * (1 - 0.4)),
            ({"all": (0.5, 2), "grow": (1, 1)}, 2, 0.5 * (1 - 0.4)),
            ({"maintenance:secrete": (0, 3)}, 1, 0.5 * (1 - 0.6)),
        ],
    )
    def test_the_slow_end_of_an_inequality_binds(self, uncertainty, values, rate):
        model = producer()
        model.set_maintenance("secrete", 0.3)
        solution = self.run(model, uncertainty)
        assert solution.biomass[2] == approx(midpoint_factor(rate, 0.5) ** 4)
        assert solution.robustness["uncertain_values"] == values

    def test_a_factor_scales_the_backward_kcat_too(self):
        model = self_maker(kcat=0)
        model.add_reaction("shrink", "E <=> 2 N", enzyme="E", kcat=9, kcat_backward=0.4)
        biomass = self.run(model, {"shrink": (0.5, 1)}).biomass
        assert biomass[2] == approx(midpoint_factor(0.2, 0.5) ** 4)

    @pytest.mark.parametrize("real", [None, 2, 0.3])
    def test_the_plant_moves_the_state(self, solver, real):
        plant = {"degradation:E": real} if real else None
        model = self_maker(degradation=0.1)
        solution = self.run(model, {"degradation:E": (0, 2)}, plant=plant, solver=solver)
        # The flux must suit the enzyme that is left at the fastest degradation.
        flux = 0.5 * (1 + midpoint_factor(0.5 - 0.2, 0.5)) / 2
        loss = 0.1 * (real or 1) * 0.5 / 2
        assert solution.fluxes.loc[0, "grow"] == approx(flux)
        assert solution.biomass[0.5] == approx((1 - loss + 0.5 * flux) / (1 + loss))

    def test_a_step_eats_no_more_than_the_least_supply(self):
        food = self.run(self_maker(food=0.1), {"supply:N": (0.25, 2)}).amounts["N"]
        assert food.to_numpy() == approx(0.1 * 0.75 ** np.arange(5))

    def test_a_step_counts_on_the_least_feed(self):
        events = [cd.Feed("N", rate=0.2)]
        solution = self.run(self_maker(food=0), {"feed:N": (0.5, 1.5)}, events=events)
        assert solution.exchange["N"].tolist() == approx([-0.1, -0.2, -0.2, -0.2])
        assert solution.amounts["N"].tolist() == approx([0, 0.05, 0.05, 0.05, 0.05])

    def test_a_step_allows_for_the_poorest_yield(self):
        food = self.run(self_maker(food=0.1), {"stoichiometry:grow:N": (1, 2)}).amounts["N"]
        assert food.to_numpy() == approx(0.1 * 0.5 ** np.arange(5))

    @pytest.mark.parametrize("real", [1, 1.5])
    def test_with_an_uncertain_balance_only_synthesis_is_shared(self, enzymatic_growth, real):
        name = "stoichiometry:VE:A"
        solution = self.run(enzymatic_growth, {name: (0.5, 2)}, horizon=5, plant={name: real})
        fluxes = solution.fluxes
        assert fluxes["VA"].to_numpy() == approx(100 * real * fluxes["VE"].to_numpy())
        rate = 1 / (1 + 200 / 150)
        assert solution.amounts.loc[2, "E"] == approx(0.1 * midpoint_factor(rate, 0.5) ** 4)


@pytest.mark.parametrize("name", ["feed:N", "degradation:E"])
def test_a_narrow_range_leaves_the_prices_as_they_are(name):
    model, options = replicator(0.1), {"end_time": 0.5, "step": 0.5, "horizon": 2}
    robust = cd.rdefba(model, **options, uncertainty={name: (0.99, 1.01)})
    nominal = cd.sdefba(model, **options)
    assert robust.shadow_prices["E"].iloc[0] == approx(nominal.shadow_prices["E"].iloc[0], rel=0.03)


@pytest.mark.parametrize("options", [{}, {"robust_horizon": 2}, {"scheme": "radau2"}])
@pytest.mark.parametrize("name", ["supply:N", "degradation:E", "stoichiometry:grow:E"])
def test_both_kinds_of_price_count_every_scenario(name, options):
    model, options = replicator(0.1), options | {"end_time": 0.5, "step": 0.5, "horizon": 2}
    robust = cd.rdefba(model, **options, uncertainty={name: (0.999, 1.001)})
    nominal = cd.sdefba(
        model, **{key: value for key, value in options.items() if key != "robust_horizon"}
    )
    for table in ("shadow_prices", "capacity_prices"):
        assert getattr(robust, table)["E"][0] == approx(getattr(nominal, table)["E"][0], rel=0.01)


def test_the_worst_case_has_the_prices_of_the_worst_scenario():
    options = {"end_time": 0.5, "step": 0.5, "horizon": 2}
    ranges = {"degradation:E": (1, 2)}
    robust = cd.rdefba(replicator(0.1), uncertainty=ranges, worst_case=True, **options)
    worst = cd.sdefba(replicator(0.2), **options)
    assert robust.shadow_prices["E"][0] == approx(worst.shadow_prices["E"][0])


class TestSampling:
    @staticmethod
    def many_ways(count):
        """E makes itself in a chain of reactions, which all occupy it."""
        model = self_maker(kcat=0)
        names = ["N", *(f"A{i}" for i in range(count - 1)), "E"]
        for index, pair in enumerate(itertools.pairwise(names)):
            model.add_reaction(f"r{index}", " --> ".join(pair), enzyme="E", kcat=count / 2)
        return model

    def test_hundreds_of_kcats_keep_the_guarantee(self):
        solution = cd.rdefba(
            self.many_ways(300), end_time=1, step=0.5, horizon=1, uncertainty={"all": (0.5, 2)}
        )
        assert solution.biomass[1] == approx(midpoint_factor(0.25, 0.5) ** 2)
        assert solution.robustness["selection"] == "sample"
        assert "17, sampled from the corners of 301 uncertain values" in str(solution)

    @pytest.mark.slow
    def test_a_sample_follows_its_seed_and_its_error_shrinks(self):
        def error(**options):
            options |= {"end_time": 0.5, "step": 0.5, "horizon": 2}
            solution = cd.rdefba(self.many_ways(12), uncertainty={"all": (0.5, 2)}, **options)
            return solution.robustness["sampling_error"]

        assert error(seed=1) == error(seed=1) != error(seed=2)
        assert 0 < error(max_scenarios=128) < error(max_scenarios=16) < 0.05

    def test_a_sample_that_errs_does_not_claim_to_be_exact(self):
        # Only r1 and r2 matter, and with this seed they draw the same Hadamard column.
        model = cd.DefbaModel("chain")
        model.add_external("N", initial_amount=1e6)
        for name in "AB":
            model.add_macromolecule(name, weight=1, initial_amount=1)
        model.add_reaction("r1", "N --> x", enzyme="A", kcat=1)
        model.add_reaction("r2", "x --> y", enzyme="B", kcat=1)
        model.add_reaction("mA", "y --> A")
        model.add_reaction("mB", "y --> B")
        idle = [model.add_reaction(f"idle{i}", "N -->", enzyme="A", kcat=1).id for i in range(8)]
        ranges = {"r1": (0.3, 2), **dict.fromkeys(idle, (0.5, 2)), "r2": (0.3, 2)}
        run = cd.rdefba(model, end_time=0.25, step=0.25, horizon=4, seed=42, uncertainty=ranges)
        assert run.robustness["sampling_error"] > 0.01

    def test_the_worst_case_needs_no_sample(self):
        solution = cd.rdefba(
            self.many_ways(12), end_time=1, step=0.5, uncertainty={"all": (0.5, 2)}, worst_case=True
        )
        assert solution.biomass[1] == approx(midpoint_factor(0.25, 0.5) ** 2)
        assert solution.robustness["sampling_error"] == 0

    @pytest.mark.slow
    def test_a_sample_is_within_a_percent_of_all_64_corners(self, core_carbon):
        options = {"step": 1.5, "uncertainty": SIX}
        full = cd.rdefba(core_carbon, max_scenarios=64, **options)
        sample = cd.rdefba(core_carbon, **options)
        assert [run.robustness["selection"] for run in (full, sample)] == ["corners", "sample"]
        assert sample.objective_value == approx(full.objective_value, rel=0.01)

    @pytest.mark.slow
    @pytest.mark.parametrize(
        ("name", "options", "ends", "values"),
        [
            ("core_carbon", {"step": 1.5}, (0.7, 1.3), 31),
            ("ecoli_core", {"step": 0.4}, (0.5, 2), 197),
        ],
    )
    def test_each_step_fits_a_thousand_corners_of_all_kcats(self, name, options, ends, values):
        model, ranges = cd.load_example(name), {"all": ends}
        solution = cd.rdefba(model, uncertainty=ranges, **options)
        assert solution.robustness["uncertain_values"] == values
        assert solution.biomass.iloc[-1] > 2 * solution.biomass.iloc[0]
        corners = cd.sample_factors(model, 1000, ranges=ranges, distribution="corners")
        assert cd.check_kcats(solution, corners).empty
        assert not cd.check_kcats(solution, {"all": 0.99 * ends[0]}).empty
