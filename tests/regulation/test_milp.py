"""deFBA under switches, against plain LPs of all patterns and against the rules themselves."""

import math

import numpy as np
import pytest
from small_models import midpoint_factor, replicator
from switched_models import (
    INF,
    Rules,
    best_of_all_patterns,
    cascade,
    gates,
    random_case,
    repression,
    two_sugars,
)

import cobra_defba as cd
from cobra_defba.methods.planning import switching
from cobra_defba.solvers.base import Answer

TINY = {"end_time": 1.5, "step": 0.5}
LONGER = {"end_time": 2.5, "step": 0.5}


@pytest.fixture(scope="module")
def optima():
    return {r: best_of_all_patterns(two_sugars(), r(), 3, 0.5) for r in (cascade, gates)}


@pytest.mark.parametrize("rules", [cascade, gates])
def test_the_milp_is_the_best_of_all_patterns(rules, optima, solver):
    solution = cd.defba(rules().added_to(two_sugars()), **TINY, gap=0, solver=solver)
    assert solution.status == "optimal"
    assert solution.objective_value == pytest.approx(optima[rules], rel=1e-6)
    assert optima[rules] < 0.99 * cd.defba(two_sugars(), **TINY).objective_value
    rules().check(solution)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(90, 102))
def test_random_rules(seed, solver):
    model, rules = random_case(seed)
    scheme, late = [("midpoint", 0.5), ("euler", 0.0)][seed % 2]
    best = best_of_all_patterns(model, rules, 3, 0.5, late=late)
    rules.added_to(model)
    if best is None:
        with pytest.raises(cd.InfeasibleError):
            cd.defba(model, **TINY, scheme=scheme, solver=solver)
        return
    solution = cd.defba(model, **TINY, scheme=scheme, solver=solver, gap=0)
    assert solution.objective_value == pytest.approx(best, rel=2e-6)
    rules.check(solution)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
@pytest.mark.parametrize("rules", [cascade, gates])
def test_amounts_a_million_times_smaller_or_larger(rules, unit, optima):
    model = rules(unit).added_to(two_sugars(unit=unit))
    solution = cd.defba(model, **TINY, gap=0)
    assert solution.objective_value == pytest.approx(optima[rules], rel=1e-6)
    rules(unit).check(solution)
    rules(unit).check(cd.sdefba(model, **TINY, horizon=1))


@pytest.mark.parametrize("fault", ["infinite", "vast"])
def test_the_optimum_does_not_hang_on_the_big_ms(fault, optima, monkeypatch):
    real = switching.big_ms

    def spoilt(*arguments):
        # A binary within its tolerance of 0 then leaves a flux wide open.
        vast = Answer("optimal", 1e9 * real(*arguments).values)
        return vast if fault == "vast" else Answer("unbounded")

    monkeypatch.setattr(switching, "big_ms", spoilt)
    solution = cd.defba(cascade().added_to(two_sugars()), **TINY, gap=0)
    assert solution.objective_value == pytest.approx(optima[cascade], rel=1e-6)
    cascade().check(solution)


def test_sides_that_no_course_can_change_need_no_milp(monkeypatch):
    monkeypatch.delattr(switching, "big_ms")
    monkeypatch.delattr(switching.Switching, "_branches")
    solution = cd.defba(repression().added_to(two_sugars()), **LONGER, gap=0)
    best = best_of_all_patterns(two_sugars(), repression(), 5, 0.5)
    assert solution.objective_value == pytest.approx(best, rel=1e-6)


def test_a_stalled_warm_start_gives_way_to_another_route(monkeypatch, optima):
    for name, value in {"_INTERIOR_FROM": 0, "_STALL_SECONDS": 1e-9, "_STALL_FACTOR": 1e-9}.items():
        monkeypatch.setattr(f"cobra_defba.solvers.highs.{name}", value)
    solution = cd.defba(cascade().added_to(two_sugars()), **TINY, gap=0)
    assert solution.objective_value == pytest.approx(optima[cascade], rel=1e-6)


def test_a_flux_that_only_its_switch_limits():
    model = replicator(unlimited=True)
    model.remove_kcat("grow")
    model.add_switch(
        "big", "E >= 2", on={"grow": (0, 0.1)}, off={"grow": (0, 0.5)}, proportional=True
    )
    solution = cd.defba(model, end_time=3, step=1, scheme="euler")
    assert solution.biomass.tolist() == pytest.approx([1, 1.5, 2, 3], rel=1e-5)


@pytest.mark.parametrize(("rule", "on"), [("N >= 5", True), ("N > 5", False), ("N <= 5", True)])
def test_an_amount_exactly_at_its_level(rule, on):
    model = replicator(initial_amount=100)
    model.add_external("signal", initial_amount=5)
    model.add_switch("s", rule.replace("N", "signal"), on={"grow": (0, 0)})
    for solution in (cd.defba(model, **TINY), cd.sdefba(model, **TINY, horizon=1)):
        assert (solution.switches["s"] == on).all()
        assert solution.biomass.iloc[-1] == pytest.approx(
            1 if on else midpoint_factor(0.5, 0.5) ** 3
        )


def test_a_level_of_zero():
    rules = Rules([("A", ">", 0.0, False)], {"any_A": ("{0}", {"eat_B": (0, 0)}, {})})
    solution = cd.defba(rules.added_to(two_sugars(a=1)), **LONGER)
    rules.check(solution)
    assert solution.switches["any_A"].tolist() == [True, False, False, False, False]


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["damped", "euler", "radau2", "radau3"])
def test_every_scheme(scheme):
    model = repression().added_to(two_sugars())
    solution = cd.defba(model, **LONGER, scheme=scheme)
    repression().check(solution)
    assert solution.switches["much_A"].nunique() == 2


@pytest.mark.slow
def test_other_aims(optima):
    model = cascade().added_to(two_sugars())
    final = cd.defba(model, **TINY, objective="final_biomass", gap=0)
    best = best_of_all_patterns(two_sugars(), cascade(), 3, 0.5, final=True)
    assert final.objective_value == pytest.approx(best, rel=1e-6)
    thrifty = cd.defba(model, **TINY, parsimonious=True, gap=0)
    assert thrifty.objective_value == pytest.approx(optima[cascade], rel=1e-6)
    quick = cd.defba(model, **TINY, quick=True)
    assert quick.status == "feasible"
    assert quick.objective_value * (1 + quick.gap) >= optima[cascade] * (1 - 1e-6)
    for solution in (final, thrifty, quick):
        cascade().check(solution)


def test_a_product_may_need_other_switches_than_growth():
    model = replicator(initial_amount=100)
    model.add_external("P")
    model.add_reaction("secrete", "N --> P", bounds=(0, 1))
    model.add_switch("growing", "grow >= 0.01", on={"secrete": (0, 0)})
    solution = cd.defba(model, **TINY, objective=cd.Product("P", growth_share=0))
    assert solution.objective_value == pytest.approx(1.5)
    assert not solution.switches["growing"].any()


def test_events_flip_switches_and_a_lag_or_a_knock_out_lifts_a_demand():
    model = replicator(initial_amount=100)
    model.add_external("signal")
    model.add_reaction("waste", "N -->")
    model.add_switch("s", "signal >= 1", on={"grow": (0, 0)}, off={"waste": (2, 2)})
    model.lag = 0.5
    events = [cd.Bolus("signal", amount=1.5, time=1), cd.MediumShift({"signal": 0}, time=1.5)]
    for method, more in ((cd.defba, {}), (cd.sdefba, {"horizon": 1})):
        solution = method(model, **LONGER, events=events, **more)
        assert solution.switches["s"].tolist() == [False, False, True, False, False]
        assert solution.fluxes["waste"].tolist() == pytest.approx([0, 2, 0, 2, 2])
        assert solution.biomass.iloc[-1] == pytest.approx(midpoint_factor(0.5, 0.5) ** 3)
    model.reactions.waste.knock_out()
    assert not cd.defba(model, **LONGER).fluxes["waste"].any()


@pytest.mark.slow
def test_saturating_uptake():
    model = repression().added_to(two_sugars())
    model.set_monod("eat_A", cd.Monod(vmax=2, km=1))
    solution = cd.defba(model, **LONGER)
    repression().check(solution)
    assert (solution.status, solution.switches["much_A"].nunique()) == ("feasible", 2)
    assert solution.mismatch < 1e-4


@pytest.mark.parametrize("method", [cd.defba, cd.sdefba])
def test_an_enzyme_cannot_make_itself_while_the_other_food_is_closed(method):
    model = two_sugars(kcats=(3, 20))
    model.initial_amounts["TB"] = 0
    model.add_switch("poisoned", "A >= 1", on={"eat_A": (0, 0)})
    options = TINY | ({"horizon": 1} if method is cd.sdefba else {})
    with pytest.warns(cd.DefbaWarning, match="no TB to live on"):
        assert method(model, **options).biomass.iloc[-1] == pytest.approx(0.5)


@pytest.mark.slow
def test_shadow_prices_are_those_of_the_pattern():
    def run(b):
        return cd.defba(repression().added_to(two_sugars(b=b)), **LONGER, gap=0)

    solution, slope = run(1), (run(1.001).objective_value - run(1).objective_value) / 0.001
    assert solution.shadow_prices["B"].iloc[0] == pytest.approx(slope, rel=1e-4)
    assert slope > 0


def test_an_edited_problem_obeys_the_switches():
    problem = cd.build_problem(repression().added_to(two_sugars()), **LONGER)
    with pytest.warns(cd.DefbaWarning, match="lp has no binaries"):
        problem.lp.add(problem.lp.interface.Constraint(problem.amount("A", 1.5), lb=2))
    solution = problem.solve()
    repression().check(solution)
    assert solution.amounts.loc[1.5, "A"] == pytest.approx(2)
    assert solution.switches["much_A"].iloc[:3].all()


def test_the_time_limit_keeps_the_best_course(monkeypatch, optima):
    real = switching.branch_and_bound

    def late(*arguments):
        answer, bound = real(*arguments)
        return Answer("time_limit", answer.values), 1.25 * bound

    monkeypatch.setattr(switching, "branch_and_bound", late)
    with pytest.raises(cd.TimeLimitError) as caught:
        cd.defba(cascade().added_to(two_sugars()), **TINY, gap=0)
    partial = caught.value.partial
    cascade().check(partial)
    assert partial.objective_value == pytest.approx(optima[cascade], rel=1e-6)
    assert partial.status == "time_limit"
    assert 0 < partial.gap <= 0.2501


@pytest.mark.slow
def test_variability_lets_the_switches_move():
    model = repression(1e-9).added_to(two_sugars(unit=1e-9))
    table = cd.variability(model, "eat_B", tolerance=1, at=[0, 1], **TINY).table
    assert table.loc[("eat_B", 0.0), "maximum"] == 0
    assert table.loc[("eat_B", 1.0), "value"] > 0
    # A range that starts from the pattern of the least A must find that of the most, and back.
    table = cd.variability(model, ["A", "eat_B"], tolerance=1, at=1, **TINY).table * 1e9
    assert table.loc[("A", 1.0), "maximum"] == pytest.approx(3)
    assert table.loc[("eat_B", 1.0), "maximum"] > table.loc[("eat_B", 1.0), "value"]


@pytest.mark.slow
def test_an_impossible_switch_is_named():
    model = repression().added_to(two_sugars())
    model.add_switch("greedy", "B >= 1", on={"eat_B": (0.5, INF)})
    model.add_switch("harmless", "B >= 2", on={"make_R": (0, 0)})
    for run in (lambda: cd.defba(model, **TINY), lambda: cd.sdefba(model, **TINY, horizon=1)):
        with pytest.raises(cd.InfeasibleError, match="any one of much_A, greedy sets, on eat_B"):
            run()
    assert set(cd.diagnose(model, **TINY).kinds) == {"switches"}
    model.remove_switch("greedy")
    assert not cd.diagnose(model, step=0.1, end_time=0.2)


def test_balanced_growth_keeps_its_own_thresholds():
    model = repression().added_to(two_sugars(kcats=(1.5, 3)))
    assert cd.rba(model).growth_rate == pytest.approx(1.5 / 3)
    assert cd.prediction_horizon(model).growth_rate == pytest.approx(0.5 * 1.5 / 3)
    model.initial_amounts["A"] = 0.5
    assert cd.rba(model).growth_rate == pytest.approx(3 / 3)
    # At most 0.4 of the cell is TB, since any more would close its uptake.
    model.add_switch("crowded", "TB > 0.4 * biomass", on={"eat_B": (0, 0)})
    assert cd.rba(model).growth_rate == pytest.approx((0.4 * 3 + 0.6 * 1.5) / 3)
    model.initial_amounts = dict.fromkeys(["TA", "TB", "R"])
    model.initial_biomass = 2
    assert cd.defba(model, end_time=0.1, step=0.1).amounts["TB"].iloc[0] == pytest.approx(0.8)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::cobra_defba.DefbaWarning")
@pytest.mark.parametrize(
    ("name", "end_time"),
    [("toy_model", 5), ("carbon_core_diauxie", 8), ("carbon_core_amino_acid_excess", 8)],
)
def test_the_regulated_ram_files(name, end_time, shared_data):
    path = shared_data / "ram" / f"{name}.xml"
    solution = cd.defba(cd.read_sbml_model(path), end_time=end_time, step=end_time / 10)
    free = cd.read_sbml_model(path, ignore_regulation=True)
    free.initial_amounts = solution.amounts.iloc[0].to_dict()
    best = cd.defba(free, end_time=end_time, step=end_time / 10).objective_value
    assert (solution.status, solution.objective_value < best) == ("optimal", True)
    regulator, target = ("RP1", "T2") if name == "toy_model" else ("RPc1", "Tc2")
    middle = solution.amounts[regulator].rolling(2).mean().to_numpy()[1:]
    assert np.array_equal(solution.switches[f"qual_con_{target}bar"], middle < 0.001)
    making = solution.fluxes["vT2" if name == "toy_model" else "vE_Tc2"]
    assert not making[middle >= 0.001].any()


@pytest.mark.slow
def test_the_textbook_model_eats_glucose_and_then_acetate():
    model = cd.load_example("ecoli_core")
    model.initial_amounts = {"glc__D_e": 1, "ac_e": 2}
    grid = {"end_time": 3.2, "step": 0.4}
    assert cd.defba(model, **grid).amounts.loc[1.2, "ac_e"] < 1.9
    rules = Rules(
        [("glc__D_e", ">=", 0.1, False)], {"glucose": ("{0}", {"EX_ac_e": (0, math.inf)}, {})}
    )
    rules.added_to(model)
    solutions = [
        cd.defba(model, **grid, fast_paths=False),
        cd.sdefba(model, **grid),
        cd.rdefba(model, **grid, uncertainty={"PGK": (0.5, 2)}),
    ]
    for solution in solutions:
        rules.check(solution)
        assert solution.status == "optimal"
        assert solution.amounts.loc[1.2, "ac_e"] >= 2
        assert solution.medium.iloc[-1][["glc__D_e", "ac_e"]].max() < 0.01
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("cobra_defba.acceleration.routes.PRICE_FROM", 50)
        priced = cd.defba(model, **grid)
    rules.check(priced)
    assert priced.objective_value == pytest.approx(solutions[0].objective_value, rel=2e-4)
