import numpy as np
import pytest
from matplotlib.figure import Figure
from small_models import producer, self_maker

import cobra_defba as cd
from cobra_defba.solvers.verified import Solver

# E1 <= 1.5 and E2 <= 1.5 E1; the objective 1/2 + E1 + E2/2 is at best 3.125.
TWO_STEPS = {"end_time": 2, "step": 1, "scheme": "euler"}


def test_ranges_are_those_worked_out_by_hand(solver):
    result = cd.variability(
        self_maker(food=10), ["biomass", "N", "grow"], tolerance=0.1, solver=solver, **TWO_STEPS
    )
    floor = 0.9 * 3.125
    least_first, least_second = (floor - 0.5) / 1.75, 2 * (floor - 2)
    biomass = np.array([[1, 1, 1], [least_first, 1.5, 1.5], [least_second, 2.25, 2.25]])
    flux = [[least_first - 1, 0.5, 0.5], [least_second - 1.5, 0.75, 0.75]]
    assert result.objective_value == pytest.approx(3.125)
    np.testing.assert_allclose(result.table.loc["biomass"], biomass)
    np.testing.assert_allclose(result.table.loc["N"], 10 - 2 * (biomass[:, ::-1] - 1))
    np.testing.assert_allclose(result.table.loc["grow"], flux)


@pytest.mark.slow
def test_ranges_contain_the_solution_and_widen_with_the_tolerance(core_carbon):
    run, names = {"end_time": 24, "step": 2}, ["biomass", "Carb1", "R", "v_C2"]
    # Another solver and a second stage, so that this optimum is not the one in the table.
    solution = cd.defba(core_carbon, solver="glpk", parsimonious=True, **run)
    courses = solution.amounts.assign(biomass=solution.biomass).join(solution.fluxes)
    tables = [cd.variability(core_carbon, names, tolerance=t, **run).table for t in (0, 0.01, 0.1)]
    for name in names:
        own = courses[name].dropna()
        noise = 1e-6 * own.max()
        inner = own, own
        for table in (table.loc[name] for table in tables):
            assert (table["minimum"] <= inner[0] + noise).all()
            assert (table["maximum"] >= inner[1] - noise).all()
            inner = table["minimum"], table["maximum"]
        widths = [(t.loc[name, "maximum"] - t.loc[name, "minimum"]).sum() for t in tables]
        assert 2 * widths[0] < widths[1] < 0.9 * widths[2]


@pytest.mark.parametrize("scheme", ["midpoint", "radau2"])
def test_ranges_equal_those_of_the_exported_lp(enzymatic_growth, scheme):
    run = {"step": 0.5, "scheme": scheme, "discount": 0.2}
    table = cd.variability(enzymatic_growth, ["M", "VE"], tolerance=0.02, **run).table
    problem = cd.build_problem(enzymatic_growth, solver="glpk", **run)
    lp = problem.lp
    assert lp.optimize() == "optimal"
    lp.add(lp.interface.Constraint(lp.objective.expression, lb=0.98 * lp.objective.value))
    for (name, time), row in table.iterrows():
        target = problem.amount(name, time) if name == "M" else problem.flux(name, time)
        for direction, end in (("min", "minimum"), ("max", "maximum")):
            lp.objective = lp.interface.Objective(target, direction=direction)
            assert lp.optimize() == "optimal"
            assert row[end] == pytest.approx(lp.objective.value, rel=1e-6, abs=1e-8)


def test_equal_routes_can_each_carry_all_or_nothing_and_an_idle_cycle_is_unlimited():
    model = self_maker()
    model.add_reaction("twin", "2 N --> E", enzyme="E", kcat=0.5)
    model.add_reaction("there", "A --> B")
    model.add_reaction("back", "B --> A")
    result = cd.variability(model, ["twin", "there"], tolerance=0, **TWO_STEPS)
    ends = result.table[["minimum", "maximum"]]
    np.testing.assert_allclose(ends.loc["twin"], [[0, 0.5], [0, 0.75]], atol=1e-7)
    np.testing.assert_array_equal(ends.loc["there"], [[0, np.inf]] * 2)
    ax = cd.plot_variability(result, ax=Figure().add_subplot())
    assert ax.collections[1].get_paths()[0].vertices[:, 1].max() == ax.get_ylim()[1]


def test_amounts_are_those_after_a_bolus_or_a_shift():
    events = [cd.Bolus("N", amount=5, time=0), cd.Bolus("N", amount=7, time=1)]
    events.append(cd.MediumShift({"N": 3}, time=2))
    result = cd.variability(self_maker(food=10), "N", tolerance=1, events=events, **TWO_STEPS)
    np.testing.assert_allclose(result.table, [[15, 15, 15], [21, 21, 22], [3, 3, 3]])


def test_a_product_keeps_its_share_of_growth():
    # One step: growth a and product p share the enzyme, 2 a + p/1.5 <= 1, and a >= 0.5/2.
    aim = cd.Product("P", growth_share=0.5)
    run = {"end_time": 1, "step": 1, "scheme": "euler", "objective": aim}
    result = cd.variability(producer(), ["P", "E"], tolerance=0.2, at=1, **run)
    np.testing.assert_allclose(result.table, [[0.6, 0.75, 0.75], [1.25, 1.25, 1.3]], rtol=1e-6)


def test_defaults_times_and_printing():
    model = producer(food=10)
    result = cd.variability(model, **TWO_STEPS)
    assert result.kinds == {"biomass": "biomass", "N": "amount"}
    assert "Within 1% of the optimum, 3.125." in repr(result)
    assert "<table" in result._repr_html_()
    some = cd.variability(model, ["E", model.reactions.grow], at=[2, 1], **TWO_STEPS)
    assert some.table.index.tolist() == [("E", 1), ("E", 2), ("grow", 1)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variables": "grwo"}, "Did you mean 'grow'"),
        ({"variables": "growth_rate"}, "ratio"),
        ({"variables": []}, "at least one variable"),
        ({"tolerance": 5}, "not a percentage"),
        ({"at": 0.4}, "not on the grid"),
        ({"at": []}, "at is empty"),
        ({"variables": "grow", "at": 2}, "No step starts"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(cd.InputError, match=message):
        cd.variability(self_maker(), **TWO_STEPS, **options)


def test_ctrl_c_keeps_the_finished_ranges(monkeypatch):
    solve, calls = Solver.solve, []

    def interrupted(self, *args, **kwargs):
        calls.append(self)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return solve(self, *args, **kwargs)

    whole = cd.variability(self_maker(), "E", **TWO_STEPS).table
    monkeypatch.setattr(Solver, "solve", interrupted)
    with pytest.raises(cd.RunInterrupted) as stop:
        cd.variability(self_maker(), "E", **TWO_STEPS)
    assert stop.value.partial.equals(whole.iloc[:2])


def test_the_plot_draws_bands_or_bars():
    model = self_maker(food=10)
    result = cd.variability(model, ["N", "grow"], tolerance=0.1, **TWO_STEPS)
    ax = cd.plot_variability(result, "grow", ax=Figure().add_subplot())
    assert ax.get_ylabel().startswith("Flux")
    assert ax.lines[0].get_ydata().tolist() == pytest.approx([0.5, 0.75, 0.75])
    assert ax.collections[0].get_paths()[0].vertices[:, 1].min() == pytest.approx(0.125)
    with pytest.raises(cd.InputError, match="different units"):
        cd.plot_variability(result, ["N", "grow"])
    result = cd.variability(model, "E", tolerance=0.1, at=2, **TWO_STEPS)
    ax = cd.plot_variability(result, ax=Figure().add_subplot())
    np.testing.assert_allclose(ax.collections[0].get_segments(), [[[2, 1.625], [2, 2.25]]])
