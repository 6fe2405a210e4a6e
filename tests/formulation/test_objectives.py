"""Aims other than the plain biomass integral."""

import math

import pytest
from pytest import approx
from small_models import midpoint_factor, producer, self_maker

import cobra_defba as cd


@pytest.mark.parametrize("method", [cd.defba, cd.sdefba])
def test_the_discounted_integral(solver, method):
    options = {"end_time": 2, "step": 0.25, "scheme": "radau3", "solver": solver}
    solution = method(self_maker(), discount=0.8, **options)
    assert solution.objective_value == approx(math.expm1(-0.3 * 2) / -0.3)


def test_an_impatient_cell_stores_instead_of_investing(enzymatic_growth):
    assert cd.defba(enzymatic_growth).amounts.loc[3, "E"] > 0.2
    assert cd.defba(enzymatic_growth, discount=2).amounts.loc[3, "E"] == approx(0.1)


def test_final_biomass_switches_later_than_its_integral(enzymatic_growth, solver):
    # With s hours left, an E is worth 100 + 150 (6/7) s; it pays while 3/5 of that is over 900/7.
    left = 8 / 9
    solution = cd.defba(enzymatic_growth, step=1 / 45, objective="final_biomass", solver=solver)
    enzyme = 0.1 * math.exp(0.6 * (3 - left))
    assert solution.objective_value == approx(15 + enzyme * (100 + 900 / 7 * left), rel=1e-4)
    assert solution.objective_value == approx(solution.biomass[3])


@pytest.mark.parametrize("parsimonious", [False, True])
@pytest.mark.parametrize("share", [0, 0.3, 0.9, 1])
def test_a_product_keeps_its_share_of_the_growth(solver, share, parsimonious):
    # Grow until t, then secrete: the integral gains 2 (e^(t/2) - 1) + e^(t/2) (1 - t) - 1.
    def gain(switch):
        return math.exp(switch / 2) * (3 - switch) - 3

    switch = min((i / 1e4 for i in range(10_001)), key=lambda t: abs(gain(t) - share * gain(1)))
    aim = cd.Product("P", growth_share=share)
    solution = cd.defba(
        producer(), end_time=1, step=0.02, objective=aim, parsimonious=parsimonious, solver=solver
    )
    assert solution.objective_value == approx(1.5 * math.exp(switch / 2) * (1 - switch), abs=2e-3)
    assert solution.biomass[1] == approx(math.exp(switch / 2), abs=2e-3)


def test_a_receding_run_says_when_it_puts_the_product_off(recwarn):
    options = {"end_time": 1, "step": 0.25, "horizon": 1}
    eager = cd.sdefba(producer(), objective=cd.Product("P", growth_share=0), **options)
    assert eager.objective_value == approx(1.5) and not recwarn
    with pytest.warns(cd.DefbaWarning, match="No P was made"):
        idle = cd.sdefba(producer(), objective=cd.Product("P", growth_share=0.8), **options)
    assert idle.objective_value == 0 and "No P was made" in idle.notes[0]


@pytest.mark.parametrize("method", [cd.defba, cd.sdefba])
def test_parsimony_takes_the_short_way_and_no_idle_cycle(solver, method):
    model = self_maker(kcat=0)
    model.add_reaction("first", "N --> B")
    model.add_reaction("second", "B <=> A", bounds=(-7, 7))
    model.add_reaction("back", "A --> B", bounds=(0, 5))
    model.add_reaction("direct", "N --> A")
    model.add_reaction("make", "A --> E", enzyme="E", kcat=0.5)
    options = {"end_time": 1, "step": 0.25, "solver": solver}
    lean, plain = method(model, parsimonious=True, **options), method(model, **options)
    assert lean.objective_value == approx(plain.objective_value, rel=1e-7)
    assert lean.fluxes[["first", "second", "back"]].to_numpy() == approx(0, abs=1e-9)
    assert lean.capacity_prices.to_numpy() == approx(plain.capacity_prices.to_numpy())


def test_parsimonious_fluxes_are_the_same_on_each_solver(core_carbon):
    options = {"end_time": 30, "step": 3, "parsimonious": True}
    highs, glpk = (cd.defba(core_carbon, solver=name, **options) for name in ("hybrid", "glpk"))
    assert highs.fluxes.to_numpy() == approx(glpk.fluxes.to_numpy(), rel=1e-4, abs=1e-6)


def test_a_receding_run_does_not_put_growth_off():
    model = cd.load_example("core_carbon")
    options = {"end_time": 90, "step": 3, "objective": "final_biomass"}
    best = cd.defba(model, **options).objective_value
    assert cd.sdefba(model, horizon=30, **options).objective_value > 0.9 * best


@pytest.mark.parametrize("parsimonious", [False, True])
@pytest.mark.parametrize("robust", [{}, {"uncertainty": {"all": (1, 2)}, "worst_case": True}])
def test_food_that_limits_the_final_biomass_is_eaten_at_once(solver, parsimonious, robust):
    options = {"objective": "final_biomass", "parsimonious": parsimonious, "solver": solver}
    controller = cd.Controller(self_maker(food=1), step=0.5, horizon=5, **options, **robust)
    assert controller.step().amounts["E"] == approx(midpoint_factor(0.5, 0.5))
    assert controller.step().amounts["E"] == approx(1.5)


def test_food_that_limits_a_product_is_turned_into_it_at_once(solver):
    aim = cd.Product("P", growth_share=0)
    run = cd.sdefba(
        producer(food=1), end_time=1, step=0.25, horizon=4, objective=aim, solver=solver
    )
    assert run.amounts["P"].tolist() == approx([0, 0.375, 0.75, 1, 1])
    # One more N is one more P, whatever breaks the tie.
    assert run.shadow_prices["N"][0] == approx(1)
