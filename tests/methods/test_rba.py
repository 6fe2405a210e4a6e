"""Balanced growth where the feasible rates do not start at zero, or have gaps."""

import pytest
from pytest import approx

import cobra_defba as cd


def forced(low, high, kcat=1):
    """All that the cell takes up becomes E, so it grows at the rate of its uptake."""
    model = cd.DefbaModel("forced")
    model.add_external("N", initial_amount=1e6)
    model.add_macromolecule("E", weight=1, initial_amount=1)
    model.add_reaction("uptake", "N --> x", proportional_bounds=(low, high))
    model.add_reaction("grow", "x --> E", enzyme="E", kcat=kcat)
    return model


def test_balanced_growth_that_must_not_be_slow():
    assert cd.rba(forced(0.4, 0.5)).growth_rate == approx(0.5)


@pytest.mark.parametrize(
    ("low", "high", "rate"),
    [(0.5, 0.5, 0.5), (0.02, 0.03, 0.03), (0.4, float("inf"), 1), (2e-5, 3e-5, 3e-5)],
)
def test_any_range_of_rates_is_found(low, high, rate, solver):
    assert cd.rba(forced(low, high), solver=solver).growth_rate == approx(rate)


def test_more_food_than_the_enzyme_can_use_is_infeasible(solver):
    with pytest.raises(cd.InfeasibleError):
        cd.rba(forced(1.1, 2), solver=solver)


def test_a_store_that_needs_no_enzyme_does_not_mislead_the_search(solver):
    # E is at least half of the cell, and so is made at mu E = 0.5 E at the most.
    model = forced(0.4, float("inf"), kcat=0.5)
    model.macromolecules.E.quota = 0.5
    model.add_macromolecule("store", weight=1, initial_amount=0)
    model.add_reaction("put_by", "x --> store")
    assert cd.rba(model, solver=solver).growth_rate == approx(0.5)


@pytest.mark.parametrize("slow", [0.0, 0.05])
def test_a_faster_cell_beyond_a_gap_is_found(slow, solver):
    # S can pay the upkeep, but grows slowly. F pays it only as it grows, at 0.4 or faster.
    model = cd.DefbaModel("gap")
    model.add_external("N", unlimited=True)
    model.add_macromolecule("S", weight=1, initial_amount=1)
    model.add_macromolecule("F", weight=1, initial_amount=0)
    model.add_reaction("slow", "N --> S", enzyme="S", kcat=slow)
    model.add_reaction("fast", "N --> F + y", enzyme="F", kcat=1)
    model.add_reaction("idle", "N --> z", enzyme="S", kcat=0.9)
    model.add_reaction("y_pays", "y --> z")
    model.add_reaction("upkeep", "z -->", maintenance=0.4)
    assert cd.rba(model, solver=solver).growth_rate == approx(1)


def test_a_run_starts_from_growth_that_must_not_be_slow():
    model = forced(0.4, 0.5)
    model.initial_amounts["E"], model.initial_biomass = None, 2
    assert cd.defba(model, end_time=1, step=1).biomass.tolist() == approx([2, 2 * 1.25 / 0.75])
