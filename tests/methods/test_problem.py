"""The LP of ``build_problem``, as users edit it."""

import math

import pytest
from pytest import approx
from small_models import midpoint_factor, producer, self_maker

import cobra_defba as cd

STEP = midpoint_factor(0.5, 0.5)


@pytest.fixture
def problem(solver):
    return cd.build_problem(producer(), end_time=1, step=0.5, solver=solver)


def constrain(problem, expression, **bounds):
    constraint = problem.lp.interface.Constraint(expression, **bounds)
    problem.lp.add(constraint)
    return constraint


@pytest.mark.parametrize("scheme", ["midpoint", "damped", "radau2"])
def test_the_optlang_model_is_the_same_problem(core_carbon, solver, scheme):
    options = {"end_time": 8, "step": 2, "scheme": scheme, "solver": solver}
    options["events"] = [cd.MediumShift({"Carb1": 0.01}, time=3)]
    problem, expected = cd.build_problem(core_carbon, **options), cd.defba(core_carbon, **options)
    problem.lp.configuration.tolerances.feasibility = 1e-9  # lp is unscaled, and its amounts small
    assert problem.lp.optimize() == "optimal"
    assert problem.lp.objective.value == approx(expected.objective_value, rel=1e-3)
    assert problem.solve().objective_value == approx(expected.objective_value, rel=1e-6)


def test_a_constraint_binds_until_it_is_removed(problem):
    cap = constrain(problem, problem.amount("E", 1), ub=1.1)
    assert problem.solve().biomass.tolist() == approx([1, 1.1, 1.1])
    problem.lp.remove(cap)
    assert problem.solve().biomass.tolist() == approx([1, STEP, STEP**2])


def test_a_flux_is_the_mean_over_its_step(solver):
    problem = cd.build_problem(producer(), end_time=1, step=0.5, scheme="radau3", solver=solver)
    constrain(problem, problem.flux("secrete", 0.5), lb=0.4)
    assert problem.solve().amounts["P"].tolist() == approx([0, 0, 0.2])


def test_a_changed_bound_counts(problem):
    problem.amount("P", 1).lb = 99
    with pytest.raises(cd.InfeasibleError):
        problem.solve()


@pytest.mark.parametrize(("direction", "biomass"), [("max", STEP**2), ("min", 1)])
def test_the_objective_can_be_replaced(problem, direction, biomass):
    aim = problem.lp.interface.Objective(2 * problem.biomass(1) + 5, direction=direction)
    problem.lp.objective = aim
    assert problem.solve().objective_value == approx(2 * biomass + 5)


def test_an_integer_variable_stays_whole(problem):
    quarters = problem.lp.interface.Variable("quarters", type="integer", lb=0, ub=100)
    constrain(problem, problem.amount("E", 1) - quarters / 4, lb=0, ub=0)
    assert problem.solve().biomass[1] == approx(math.floor(4 * STEP**2) / 4)


def test_later_stages_keep_an_added_constraint(solver):
    aim = cd.Product("P", growth_share=0)
    problem = cd.build_problem(
        producer(), end_time=1, step=0.5, objective=aim, parsimonious=True, solver=solver
    )
    constrain(problem, problem.amount("P", 1), ub=0.7)
    solution = problem.solve()
    assert (solution.objective_value, solution.biomass[1]) == approx((0.7, 1))


def test_any_id_can_be_exported():
    model = self_maker()
    for name in ("a-b", "a+b", "x" * 240):
        model.add_external(name, initial_amount=1)
    problem = cd.build_problem(model, end_time=1, step=0.5, solver="glpk")
    assert "capacity_E_1" in problem.lp.to_lp()
    assert problem.amount("a-b", 1) is not problem.amount("a+b", 1)
    assert problem.solve().biomass[1] == approx(STEP**2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda problem: problem.amount("E", 0.4), "nearest time is 0.5"),
        (lambda problem: problem.amount("e", 0), "Did you mean 'E'"),
        (lambda problem: problem.flux("grow", 1), "No step starts at the end"),
        (lambda problem: [problem.lp.remove("amount_P_1"), problem.solve()], "was removed"),
    ],
)
def test_mistakes_are_named(problem, call, message):
    with pytest.raises(cd.InputError, match=message):
        call(problem)
