"""An enzyme that is needed for its own synthesis cannot appear from nothing."""

from functools import partial

import numpy as np
import pytest
from pytest import approx

import cobra_defba as cd


@pytest.fixture
def carbon():
    return cd.load_example("core_carbon")


@pytest.fixture
def without_e_g(carbon):
    """All protein needs H, and only E_G makes it."""
    balanced = cd.rba(carbon).amounts
    carbon.initial_amounts = {part.id: balanced[part.id] for part in carbon.macromolecules}
    carbon.initial_amounts["E_G"] = 0
    return carbon


@pytest.mark.parametrize("method", [cd.defba, partial(cd.sdefba, horizon=8)])
@pytest.mark.parametrize(
    ("step", "scheme"), [(0.5, "midpoint"), (2, "midpoint"), (4, "radau2"), (2, "euler")]
)
def test_it_never_grows_at_any_step(without_e_g, method, step, scheme):
    solution = method(without_e_g, end_time=8, step=step, scheme=scheme)
    assert not solution.amounts["E_G"].any()
    np.testing.assert_allclose(solution.biomass, solution.biomass[0], rtol=1e-6)


def test_a_trace_is_enough_to_grow(without_e_g):
    without_e_g.initial_amounts["E_G"] = 1e-9
    biomass = cd.defba(without_e_g, end_time=20, step=2).biomass
    assert biomass[20] > 2 * biomass[0]


def shifted(model, *, foreseen):
    model.initial_amounts = {"Carb1": 50, "Carb2": 0}
    shift = cd.MediumShift({"Carb2": 30}, time=10, wash=True, foreseen=foreseen)
    return cd.sdefba(model, end_time=20, step=1, horizon=20, events=[shift])


def test_a_surprise_sugar_with_no_transporter_gives_no_growth(carbon):
    solution = shifted(carbon, foreseen=False)
    assert not solution.amounts["T_C2"].any()
    assert solution.biomass[10] > 2 * solution.biomass[0]
    assert solution.biomass[20] == approx(solution.biomass[10], rel=1e-6)


def test_a_cell_that_foresees_the_sugar_makes_the_transporter_in_time(carbon):
    solution = shifted(carbon, foreseen=True)
    assert solution.amounts.loc[10, "T_C2"] > 0
    assert solution.biomass[20] > 1.5 * solution.biomass[10]


def test_a_basal_level_carries_the_cell_through_the_surprise(carbon):
    carbon.macromolecules.T_C2.quota = 1e-3
    biomass = shifted(carbon, foreseen=False).biomass
    assert biomass[20] > 1.2 * biomass[10]


def test_rounding_errors_are_not_carried_on_as_food():
    solution = cd.sdefba(cd.load_example("ecoli_core"), horizon=1)
    assert solution.medium["glc__D_e"].iloc[-1] == 0


def test_a_receding_run_keeps_a_real_trace(carbon):
    carbon.add_macromolecule("relic", weight=1, initial_amount=1e-16)
    solution = cd.sdefba(carbon, end_time=4, step=2, horizon=4)
    assert solution.amounts["relic"].iloc[-1] == approx(1e-16, rel=1e-6, abs=0)


def two_foods(a, b):
    """A cell with a transporter for A, and none yet for B."""
    model = cd.DefbaModel("two_foods")
    model.add_external("A", initial_amount=a)
    model.add_external("B", initial_amount=b)
    for name, amount in (("TA", 0.1), ("TB", 0), ("R", 1)):
        model.add_macromolecule(name, weight=1, initial_amount=amount)
    model.add_reaction("uA", "A --> x", enzyme="TA", kcat=50)
    model.add_reaction("uB", "B --> x", enzyme="TB", kcat=50)
    for name in ("TA", "TB", "R"):
        model.add_reaction(f"make{name}", f"x --> {name}", enzyme="R", kcat=0.5)
    return model


@pytest.mark.parametrize("step", [0.25, 0.02])
@pytest.mark.parametrize(
    "later",
    [cd.Bolus("A", amount=1e-6, time=3.5), cd.Feed("A", rate=1e-6, start=3.5)],
    ids=["bolus", "feed"],
)
def test_later_food_does_not_feed_the_cell_earlier(step, later):
    with pytest.warns(cd.DefbaWarning, match="From time 0 the cell has food but no TB"):
        run = cd.defba(two_foods(0, 1e3), end_time=4, step=step, events=[later])
    assert run.biomass[3.0] == approx(1.1)
    assert run.biomass[4.0] > 1.2
    assert "no TB" in run.notes[0]


def test_a_reaction_that_opens_later_does_not_either():
    closed = cd.BoundChange("uA", bounds=(0, 0), end=2)
    with pytest.warns(cd.DefbaWarning, match="no TB"):
        run = cd.defba(two_foods(1, 1e3), end_time=3, step=0.25, events=[closed])
    assert run.biomass[2.0] == approx(1.1)


def test_a_missing_transporter_is_named():
    model = two_foods(1e3, 0)
    model.add_reaction("upkeep", "x -->", maintenance=0.01)
    shift = cd.MediumShift({"B": 1e3}, time=1, wash=True)
    with pytest.raises(cd.InfeasibleError, match="TB"):
        cd.sdefba(model, end_time=2, step=0.25, horizon=1, events=[shift])


@pytest.mark.filterwarnings("error")
def test_a_cell_with_no_food_is_not_said_to_lack_an_enzyme():
    assert cd.defba(two_foods(0, 0), end_time=1, step=0.5).notes == []


@pytest.mark.parametrize("method", [cd.defba, partial(cd.sdefba, horizon=2)])
def test_a_basal_enzyme_multiplies_at_its_own_rate(method):
    """A slow transporter limits all growth, so it is all that is made, at its kcat of 1."""
    model = two_foods(0, 1e3)
    model.set_kcat("uB", forward=1)
    model.basal_share = 1e-4
    run = method(model, end_time=2, step=0.1)
    assert run.biomass[0] == approx(1.1, rel=1e-12)
    assert run.amounts["TB"][1.0] == approx(1.1e-4 * (1.05 / 0.95) ** 10, rel=1e-6)


def test_a_basal_level_leaves_the_quotas_as_they_are():
    model = two_foods(0, 0)
    model.macromolecules.R.quota, model.basal_share = 1 / 1.1, 1e-3
    run = cd.defba(model, end_time=2, step=0.25, events=[cd.Bolus("B", amount=10, time=1)])
    assert list(run.amounts.loc[0, ["R", "TB"]]) == approx([1, 1.1e-3])
    assert run.biomass[2] > 1.2


def test_a_basal_level_is_nothing_to_a_cell_that_does_without(carbon):
    plain = cd.defba(carbon, end_time=20, step=2)
    carbon.basal_share = 1e-3
    assert cd.defba(carbon, end_time=20, step=2).objective_value == plain.objective_value


def test_diagnose_knows_of_the_basal_level():
    model = two_foods(0, 1e3)
    assert "enzyme_starts_at_zero" in cd.diagnose(model).kinds
    model.basal_share = 1e-6
    assert not cd.diagnose(model)


@pytest.mark.parametrize("share", [-1e-6, 0.01, "1e-6"])
def test_a_basal_share_is_a_trace(carbon, share):
    with pytest.raises(cd.InputError, match="basal share"):
        carbon.basal_share = share
