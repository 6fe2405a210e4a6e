"""Windows whose scenarios or times differ by many orders of magnitude."""

import numpy as np
import pytest
from pytest import approx
from small_models import midpoint_factor, replicator

import cobra_defba as cd


def test_a_wide_range_is_not_unbounded():
    model, ranges = replicator(unlimited=True), {"grow": (0.2, 5)}
    run = cd.rdefba(model, end_time=0.2, step=0.1, horizon="auto", uncertainty=ranges)
    assert run.biomass.iloc[-1] == approx((1.005 / 0.995) ** 2)


@pytest.mark.parametrize("fast_paths", [True, False])
def test_a_scenario_that_nearly_outruns_the_step_is_not_unbounded(fast_paths):
    options = {"end_time": 0.5, "step": 0.5, "horizon": 40, "fast_paths": fast_paths}
    run = cd.rdefba(replicator(unlimited=True), uncertainty={"grow": (0.1, 7)}, **options)
    assert run.biomass.iloc[-1] == approx(midpoint_factor(0.05, 0.5))


@pytest.mark.parametrize(
    ("food", "event"),
    [
        ({"unlimited": True}, cd.BoundChange("grow", bounds=(0, 0), end=10)),
        ({"initial_amount": 0}, cd.Bolus("N", amount=1e40, time=10)),
    ],
)
def test_vast_growth_that_starts_late_is_not_unbounded(food, event):
    run = cd.defba(replicator(**food), end_time=110, step=1, events=[event])
    assert run.biomass.iloc[-1] == approx(midpoint_factor(0.5, 1) ** 100)


def test_a_discount_does_not_stop_growth():
    run = cd.defba(replicator(), end_time=10, step=0.1, discount=5)
    assert run.biomass.iloc[-1] == approx((1.025 / 0.975) ** 100, rel=1e-3)


@pytest.mark.parametrize("discount", [5, 12])
@pytest.mark.parametrize("parsimonious", [False, True])
@pytest.mark.slow
def test_a_discounted_course_keeps_its_events_objective_and_prices(discount, parsimonious, solver):
    options = {"discount": discount, "parsimonious": parsimonious, "solver": solver}
    events = [cd.BoundChange("grow", bounds=(0, 0), start=6, end=7)]
    run = cd.defba(replicator(), end_time=10, step=0.5, events=events, **options)
    times = run.biomass.index.to_numpy()
    grown = midpoint_factor(0.5, 0.5) ** (2 * (times - (times - 6).clip(0, 1)))
    assert run.biomass.to_numpy() == approx(grown)
    worth = grown * np.exp(-discount * times)
    assert run.objective_value == approx(0.25 * (worth[:-1] + worth[1:]).sum())
    # A unit that comes in the last step ends it as 1 / (1 - 0.125) units.
    last = 0.25 * np.exp(-10 * discount) / 0.875
    assert run.shadow_prices["E"].iloc[-1] == approx(last, rel=1e-6, abs=0)


@pytest.mark.parametrize("method", [cd.defba, cd.sdefba])
def test_a_discount_that_no_step_can_follow_is_warned_of(method):
    with pytest.warns(cd.DefbaWarning, match="too long for the discount"):
        method(replicator(), end_time=1, step=0.5, discount=100)


def test_a_vast_medium_that_is_washed_away_leaves_no_food_behind(solver):
    events = [cd.MediumShift({"N": 1}, time=1)]
    run = cd.defba(
        replicator(initial_amount=1e22), end_time=6, step=1, events=events, solver=solver
    )
    assert run.biomass[6] == approx(midpoint_factor(0.5, 1) + 0.5)


def test_a_vast_feed_does_not_feed_the_cell_before_it_starts(solver):
    events = [cd.Feed("N", rate=1e22, start=4)]
    run = cd.defba(replicator(initial_amount=1), end_time=6, step=1, events=events, solver=solver)
    assert run.biomass[[4, 6]].tolist() == approx([1.5, 1.5 * midpoint_factor(0.5, 1) ** 2])


@pytest.mark.parametrize("objective", ["biomass_integral", "final_biomass"])
@pytest.mark.parametrize(("washed_until", "end"), [(30, 30), (15, 90), (30, 160)])
@pytest.mark.slow
def test_a_culture_that_is_washed_out_grows_to_the_last(washed_until, end, objective):
    options = {"events": [cd.Dilution(2.5, end=washed_until)], "objective": objective}
    run = cd.defba(replicator(unlimited=True), end_time=end, step=0.5, **options)
    rates = np.where(run.fluxes.index < washed_until, -2, 0.5)
    expected = np.cumprod(midpoint_factor(rates, 0.5))
    assert run.biomass.to_numpy()[1:] == approx(expected, rel=1e-5, abs=0)
