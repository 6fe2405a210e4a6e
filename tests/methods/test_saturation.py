"""Saturating uptake, against ODE solvers, calculus and a general optimiser."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import minimize

import cobra_defba as cd

VMAX, KM = 2.0, 3.0
RUN = {"end_time": 6, "step": 0.1}


def feeder(law=None, *, food=10.0, start=0.1):
    """Two N make one E and one P. Only the uptake of N limits that."""
    model = cd.DefbaModel("feeder")
    model.add_external("N", initial_amount=food)
    model.add_external("P")
    model.add_macromolecule("E", weight=1, initial_amount=start)
    model.add_reaction("take", "N --> A")
    model.add_reaction("grow", "2 A --> E + P", enzyme="E", kcat=50)
    model.set_monod("take", law or cd.Monod(VMAX, KM))
    return model


def by_ode(rate, times, volume=1.0):
    """The biomass of a feeder whose uptake is ``rate(N, P)`` of the concentrations."""

    def growth(_, biomass):
        made = biomass - 0.1
        return rate(np.maximum(10 - 2 * made, 0) / volume, made / volume) * biomass / 2

    return solve_ivp(growth, (0, times[-1]), [0.1], t_eval=times, rtol=1e-9, atol=1e-12).y[0]


def monod(food, _=None, vmax=VMAX, km=KM):
    return vmax * food / (km + food)


@pytest.mark.parametrize(
    ("method", "options", "error"),
    [
        (cd.defba, {}, 3e-3),
        (cd.defba, {"quick": True}, 3e-3),
        (cd.defba, {"scheme": "radau2"}, 1e-4),
        (cd.defba, {"scheme": "damped", "parsimonious": True}, 4e-3),
        (cd.defba, {"solver": "glpk", "objective": "final_biomass"}, 3e-3),
        (cd.sdefba, {"horizon": 1}, 3e-3),
        (cd.sdefba, {"horizon": 1, "foresight": False}, 3e-3),
        (cd.sdefba, {"horizon": 3, "quick": True, "objective": "final_biomass"}, 3e-3),
    ],
)
def test_a_batch_follows_the_differential_equation(method, options, error):
    run = method(feeder(), **RUN, **options)
    assert run.biomass.to_numpy() == approx(by_ode(monod, run.biomass.index), rel=error)
    assert run.status == "feasible"
    assert run.mismatch <= 1e-4
    assert "local optimum" in " ".join(run.notes)


def test_a_substrate_can_dwindle_through_every_order_of_size(core_carbon):
    with core_carbon as model:
        model.set_monod("v_C1", cd.Monod(14, 1))
        run = cd.defba(model, step=2, time_limit=60)
    assert 0 <= run.medium["Carb1"].iloc[-1] < 1e-9
    assert 0.9 * 13.8893 < run.objective_value < cd.defba(model, step=2).objective_value


def test_each_step_agrees_with_its_own_midpoint():
    run = cd.sdefba(feeder(), end_time=6, step=0.5, horizon=2)
    middle = run.amounts.rolling(2).mean().iloc[1:]
    expected = (monod(middle["N"]) * middle["E"]).to_numpy()
    assert run.fluxes["take"].to_numpy() == approx(expected, rel=2e-4)


@pytest.mark.parametrize(
    ("inhibitors", "rate"),
    [
        ({"N": 20}, lambda food, _: VMAX * food / (KM + food + food**2 / 20)),
        ({"P": 1.5}, lambda food, product: monod(food) * 1.5 / (1.5 + product)),
    ],
)
@pytest.mark.parametrize("volume", [1, 4])
def test_inhibition_follows_the_concentrations(inhibitors, rate, volume):
    model = feeder(cd.Monod(VMAX, KM, inhibitors=inhibitors))
    model.volume = volume
    run = cd.defba(model, end_time=10, step=0.2)
    assert run.biomass.to_numpy() == approx(by_ode(rate, run.biomass.index, volume), rel=5e-3)


@pytest.mark.parametrize("size", [1e-6, 1e6])
def test_the_size_of_the_vessel_changes_no_concentration(size):
    model = feeder(food=10 * size, start=0.1 * size)
    model.volume = size
    run = cd.defba(model, **RUN)
    assert run.concentrations["biomass"].to_numpy() == approx(by_ode(monod, run.volume.index), 3e-3)


@pytest.mark.parametrize("km", [3, 1e-4])
@pytest.mark.parametrize("options", [None, {"horizon": 2}, {"horizon": 2, "foresight": False}])
def test_a_chemostat_settles_at_monods_concentration(km, options):
    dilution, uptake = 0.3, 0.6
    events = [cd.Dilution(dilution, medium={"N": 10})]
    method = cd.defba if options is None else cd.sdefba
    model = feeder(cd.Monod(VMAX, km), start=2)
    run = method(model, end_time=40, step=0.5, events=events, **options or {})
    assert run.medium["N"].iloc[-4:].to_numpy() == approx(km * uptake / (VMAX - uptake), rel=1e-3)


def test_a_robust_cell_takes_up_what_the_slowest_law_allows():
    model = feeder(cd.Monod(VMAX, KM, inhibitors={"P": 4}))
    ranges = {"vmax:N": (0.8, 1.5), "km:take": (0.5, 2), "ki:N": (0.5, 3)}
    run = cd.rdefba(model, end_time=6, step=0.2, horizon=0.6, uncertainty=ranges)

    def slowest(food, product):
        return monod(food, vmax=0.8 * VMAX, km=2 * KM) * 2 / (2 + product)

    assert run.biomass.to_numpy() == approx(by_ode(slowest, run.biomass.index), rel=2e-3)


def test_of_listed_laws_the_lower_one_holds_at_each_concentration():
    scenarios = [{"vmax:N": 0.8, "km:N": 0.1}, {"vmax:N": 1.2, "km:N": 1.2}]
    run = cd.rdefba(feeder(), **RUN, horizon=0.3, scenarios=scenarios)

    def lower(food, _):
        return np.minimum(monod(food, vmax=1.6, km=0.3), monod(food, vmax=2.4, km=3.6))

    assert run.biomass.to_numpy() == approx(by_ode(lower, run.biomass.index), rel=4e-3)


def test_an_optimum_between_vertices_is_found():
    """The cell spends some of its food on freeing more. How much hangs on the law's curvature."""
    step, count = 0.25, 12
    model = cd.DefbaModel("digester")
    model.add_external("N", initial_amount=3, decay=1)
    model.add_macromolecule("E", weight=1, initial_amount=1)
    model.add_reaction("take", "N --> A")
    model.add_reaction("digest", "A --> 4 N")
    model.add_reaction("grow", "2 A --> E")
    model.set_monod("take", cd.Monod(VMAX, KM))

    def integral(shares):
        biomass, food, total = 1.0, 3.0, 0.0
        for share in shares:
            uptake = 0.0
            for _ in range(30):
                made = step * uptake * (1 - share) / 2
                freed = step * (uptake * (4 * share - 1) - food) / (1 + step / 2)
                uptake = monod(food + freed / 2) * (biomass + made / 2)
            total += step * (biomass + made / 2)
            biomass, food = biomass + made, food + freed
        return total

    best = minimize(lambda shares: -integral(shares), np.zeros(count), bounds=[(0, 1)] * count)
    assert ((best.x > 0.05) & (best.x < 0.95)).sum() >= 3
    run = cd.defba(model, end_time=step * count, step=step)
    assert run.objective_value == approx(-best.fun, rel=2e-4)


def test_a_users_constraint_moves_the_tangents_too():
    problem = cd.build_problem(feeder(), **RUN)
    for time in problem.times[:10]:
        problem.lp.add(problem.lp.interface.Constraint(problem.flux("take", time), ub=0))
    biomass = problem.solve().biomass.loc[1:]
    assert biomass.to_numpy() == approx(by_ode(monod, biomass.index - 1), rel=3e-3)


def test_a_product_is_made_within_the_law():
    model = feeder()
    model.add_reaction("spill", "A --> P")
    run = cd.defba(model, **RUN, objective=cd.Product("P", growth_share=0.5))
    middle = run.amounts.rolling(2).mean().iloc[1:]
    assert (run.fluxes["take"].to_numpy() <= 1.0002 * monod(middle["N"]) * middle["E"] + 1e-5).all()
    assert run.objective_value > by_ode(monod, [0, 6])[-1]


def test_isozyme_copies_share_one_limit():
    from cobra_defba.model import update_traits

    model = feeder()
    model.add_reaction("take_2", "N --> A")
    model.reactions.take.id = "take_1"
    for copy in ("take_1", "take_2"):
        update_traits(model.reactions.get_by_id(copy), origin="take")
    model.set_monod("take", cd.Monod(VMAX, KM))
    assert cd.defba(model, **RUN).biomass.iloc[-1] == approx(by_ode(monod, [0, 6])[-1], rel=3e-3)


def test_balanced_growth_is_that_of_the_starting_medium():
    assert cd.rba(feeder()).growth_rate == approx(monod(10) / 2)


def test_a_demand_beyond_the_law_is_infeasible():
    model = feeder(food=1)
    model.set_maintenance("take", 0.6)
    with pytest.raises(cd.InfeasibleError):
        cd.defba(model, **RUN)


class TestOnTheModel:
    def test_a_law_is_undone_copied_and_renamed(self):
        model, law = feeder(), cd.Monod(1, 2, substrate="N", inhibitors={"P": 3})
        with model:
            model.set_monod("take", law)
            assert model.copy().monod("take") == law
            model.metabolites.P.id = "Q"
            assert model.monod("take").inhibitors == {"Q": 3}
            model.remove_metabolites(model.metabolites.Q)
            assert model.monod("take").inhibitors == {}
        assert model.monod("take") == cd.Monod(VMAX, KM, substrate="N")

    def test_a_reaction_that_is_turned_round_keeps_its_law(self):
        model = feeder()
        model.reactions.take *= -1
        assert cd.rba(model).growth_rate == approx(monod(10) / 2)

    @pytest.mark.parametrize(
        ("edit", "message"),
        [
            (lambda m: cd.Monod(0, 1), "vmax"),
            (lambda m: cd.Monod(1, 1, inhibitors=["P"]), "must map"),
            (lambda m: m.set_monod("take", 10), "cobra_defba.Monod"),
            (lambda m: m.set_monod("take", cd.Monod(1, 1, substrate="P")), "takes no part"),
            (lambda m: m.set_monod("take", cd.Monod(1, 1, inhibitors={"A": 1})), "in the medium"),
            (lambda m: setattr(m.metabolites.N, "unlimited", True), "no concentration"),
            (lambda m: m.set_proportional_bounds("take", (0, np.inf)), "no vmax"),
            (lambda m: cd.rdefba(m, **RUN, uncertainty={"ki:N": (1, 2)}), "not inhibited"),
            (lambda m: cd.rdefba(m, **RUN, uncertainty={"vmax:P": (1, 2)}), "no limit"),
        ],
    )
    def test_bad_input_names_its_cause(self, edit, message):
        model = feeder()
        with pytest.raises(cd.InputError, match=message):
            edit(model)
            cd.rba(model)
