"""The damped scheme: the midpoint scheme with a capacity at each grid point too."""

import math

import numpy as np
import pytest
from pytest import approx
from small_models import midpoint_factor, producer, self_maker

import cobra_defba as cd


def zigzags(solution):
    """Count the steps in which a synthesis turns, by 2% of its mean, as it did in the last."""
    made = solution.fluxes.filter(like="make_").div(solution.biomass.to_numpy()[1:], axis=0)
    made = made.loc[:, made.max() > 1e-6 * made.max().max()].to_numpy()
    change = np.diff(made, axis=0)
    change[np.abs(change) < 0.02 * made.mean(axis=0)] = 0
    turns = change[1:] * change[:-1] < 0
    return (turns[1:] & turns[:-1]).sum()


@pytest.mark.parametrize("method", [cd.defba, cd.sdefba])
def test_synthesis_does_not_zigzag(core_carbon, method):
    plain, damped = (method(core_carbon, step=1.5, scheme=s) for s in ("midpoint", "damped"))
    assert zigzags(plain) > 100
    assert zigzags(damped) < 10
    assert damped.objective_value == approx(plain.objective_value, rel=5e-3)
    assert cd.check_kcats(damped, {"all": 1}).empty


def test_the_enzyme_at_a_grid_point_carries_the_interpolated_flux(solver):
    # The last step's flux v is 0.5 (E1 + v) by its own midpoint, and 0.5 E1 >= (2 v0 + v) / 3.
    # With v0 = 2/3, E1 = 5/3 and v = 7/6. Less v0 would allow more v, but at a loss.
    run = cd.defba(self_maker(), times=[0, 1, 3], scheme="damped", solver=solver)
    assert run.fluxes["grow"].tolist() == approx([2 / 3, 7 / 6])


@pytest.mark.parametrize(("method", "options"), [(cd.defba, {}), (cd.sdefba, {"horizon": 0.1})])
def test_it_is_of_second_order(method, options):
    def errors(step):
        run = method(self_maker(), end_time=2, step=step, scheme="damped", **options)
        return np.abs([run.biomass[2] - math.e, run.objective_value - 2 * (math.e - 1)])

    assert np.log2(errors(0.02) / errors(0.01)) == approx(2, abs=0.1)


def test_a_single_step_is_the_midpoint_rule():
    run = cd.defba(self_maker(), end_time=1, step=1, scheme="damped")
    assert run.biomass[1] == approx(midpoint_factor(0.5, 1))


def test_capacity_prices_count_the_joints():
    def objective(kcat):
        return cd.defba(self_maker(kcat=kcat), end_time=2, step=0.25, scheme="damped")

    run = objective(0.5)
    gain = 0.25 * run.capacity_prices["E"] @ run.fluxes["grow"] / 0.5
    assert gain == approx(1e6 * (objective(0.5000005).objective_value - run.objective_value), 1e-4)


def test_scenarios_with_several_sets_of_capacities_are_joined():
    model, scenarios = producer(), [{"grow": 0.5}, {"secrete": 0.5}]
    model.set_maintenance("secrete", 0.1)
    options = {"end_time": 1, "step": 0.1, "horizon": 1, "robust_horizon": 2}
    run = cd.rdefba(model, scenarios=scenarios, scheme="damped", **options)
    assert run.biomass[1] == approx(math.exp(0.25 * (1 - 0.1 / 1.5)), rel=1e-3)


def test_a_demand_that_only_a_joint_forbids_is_traced_to_its_enzyme():
    # E is 1 at time 3, and carries 0.5 there. In the next step's midpoint it could carry 2.
    idle = cd.BoundChange("grow", bounds=(0, 0), end=3)
    forced = cd.BoundChange("grow", bounds=(1.5, 9), start=3)
    options = {"end_time": 6, "step": 3, "events": [idle, forced]}
    with pytest.warns(cd.DefbaWarning, match="too long"):
        cd.defba(self_maker(), **options)
    with pytest.raises(cd.InfeasibleError, match=r"\bE\b"):
        cd.defba(self_maker(), scheme="damped", **options)
