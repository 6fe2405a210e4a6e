"""Cyclic growth, against published values, calculus and a plain LP."""

import json
import zipfile
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from cyclic_models import FAMINE, NIGHT, feaster, has_cycle, minimal_cell
from pytest import approx
from scipy.integrate import trapezoid
from small_models import in_other_units, midpoint_factor, replicator

import cobra_defba as cd
from cobra_defba.methods.planning.cycle_search import CycleSearch
from cobra_defba.solvers.base import Answer

REFERENCES = {1: (1.800000, 1.879803), 2: (1.697802, 1.759443), 3: (1.491821, 1.505364)}


def assert_repeats(run):
    cells = run.amounts.loc[:, run.species["kind"] != "external"]
    ends = run.objective_value * cells.iloc[0].to_numpy()
    assert cells.iloc[-1].to_numpy() == approx(ends, rel=1e-6, abs=1e-10 * ends.max())
    assert run.growth_factor == approx(run.objective_value, rel=1e-7)


@pytest.fixture(scope="module")
def phototroph():
    return cd.load_example("phototroph")


@pytest.fixture(scope="module")
def day(phototroph):
    return cd.cyclic_growth(phototroph, period=24, step=2, events=NIGHT)


@pytest.mark.parametrize("cell", REFERENCES)
def test_the_minimal_cells(cell, solver):
    for scheme, factor in zip(("euler", "midpoint"), REFERENCES[cell], strict=True):
        run = cd.cyclic_growth(
            minimal_cell(cell), period=5, step=0.5, events=FAMINE, scheme=scheme, solver=solver
        )
        assert (run.status, run.growth_factor) == ("optimal", approx(factor, abs=1e-6))
        assert_repeats(run)


def test_it_takes_far_fewer_lps_than_bisection(monkeypatch):
    solve, calls = CycleSearch.solve_lp, []
    monkeypatch.setattr(CycleSearch, "solve_lp", lambda *a: calls.append(a) or solve(*a))
    cd.cyclic_growth(minimal_cell(3), period=5, step=0.5, events=FAMINE)
    assert 0 < len(calls) <= 12


@pytest.mark.parametrize(
    ("scheme", "error"), [("midpoint", 1e-3), ("damped", 2e-3), ("radau2", 1e-4), ("radau3", 1e-6)]
)
def test_a_constant_environment_gives_balanced_growth(phototroph, scheme, error):
    run = cd.cyclic_growth(phototroph, period=3, step=1, scheme=scheme)
    assert np.log(run.growth_factor) / 3 == approx(cd.rba(phototroph).growth_rate, rel=error)


@pytest.mark.parametrize(("period", "dilution"), [(100, 0), (10, 0.7), (40, 1)])
def test_vast_growth_and_washout(period, dilution):
    events = [cd.Dilution(dilution)]
    run = cd.cyclic_growth(replicator(unlimited=True), period=period, step=1, events=events)
    assert run.growth_factor == approx(
        midpoint_factor(0.5 - dilution, 1) ** period, rel=1e-6, abs=0
    )


def test_each_period_has_the_starting_medium_and_its_events():
    model = replicator(initial_amount=2)
    events = [cd.Bolus("N", amount=1, time=2.5), cd.Feed("N", rate=0.5, end=2)]
    run = cd.cyclic_growth(model, period=8, step=1, events=events, biomass=4)
    assert run.growth_factor == approx(1 + (2 + 1 + 1) / 2 / 4)
    # Any timing gives that factor, and the cell takes the earliest.
    assert run.biomass[1] == approx(4 + 2.5 / 2)
    assert model.initial_amounts == {"N": 2, "E": 1}


def test_a_cell_with_no_food_keeps_its_most_stable_part():
    model = replicator(0.2, initial_amount=0)
    model.add_macromolecule("wall", weight=1, degradation=0.1)
    with pytest.warns(cd.DefbaWarning, match="No cell grows"):
        run = cd.cyclic_growth(model, period=4, step=1)
    assert run.growth_factor == approx(midpoint_factor(-0.1, 1) ** 4)
    model.metabolites.E.quota = model.metabolites.wall.quota = 0.1
    with pytest.raises(cd.InfeasibleError, match="cannot end it with the composition"):
        cd.cyclic_growth(model, period=4, step=1)


def test_a_lone_factor_is_found_though_the_bounds_around_it_fail(monkeypatch):
    model = replicator(0.2, initial_amount=0)
    model.add_macromolecule("wall", weight=1, degradation=0.1, quota=0.1)
    monkeypatch.setattr(CycleSearch, "_guesses", lambda _: ())
    monkeypatch.setattr(CycleSearch, "between", lambda *_, **__: Answer("numeric"))
    with pytest.warns(cd.DefbaWarning, match="No cell grows"):
        run = cd.cyclic_growth(model, period=4, step=1, events=[cd.Dilution(0.3, start=3)])
    assert run.growth_factor == approx(midpoint_factor(-0.1, 1) ** 3 * midpoint_factor(-0.4, 1))


@pytest.mark.parametrize(("step", "gap"), [(-1.0, 0), (-1e-9, np.inf)])
def test_a_faster_cell_is_put_down_to_rounding_only_if_newton_leads_back(step, gap):
    search, found = Mock(distinct=1e-6), Answer("optimal", objective=0.0)
    search._climb.return_value, search.growth_above.return_value = (1.0, found), (2.0, found)
    search.at_least.return_value = found
    search.solve.return_value = Answer("optimal", objective=step)
    assert CycleSearch.fastest(search, 1.0, found)[1].gap == gap


def test_an_enzyme_of_no_weight_does_not_feign_endless_growth():
    model = replicator(unlimited=True)
    model.add_macromolecule("helper", weight=0)
    model.reactions.grow.bounds = (0, 0)
    model.add_reaction("make_helper", "N --> helper", enzyme="E", kcat=0.5)
    model.add_reaction("make_E", "N --> E", enzyme="helper", kcat=0.5)
    run = cd.cyclic_growth(model, period=2, step=1)
    assert run.growth_factor == approx(midpoint_factor(0.5, 1) ** 2)


def test_an_enzyme_does_not_make_itself_from_nothing():
    model = cd.DefbaModel("late_meal")
    model.add_external("N")
    model.add_macromolecule("wall", weight=1)
    model.add_macromolecule("T", weight=1, max_fraction=0.5)
    model.add_reaction("eat", "N --> x", enzyme="T", kcat=20)
    model.add_reaction("make_T", "x --> T")
    model.add_reaction("recycle", "T --> wall", enzyme="wall", kcat=5)
    options = {"period": 4, "step": 1, "events": [cd.Bolus("N", amount=1, time=1)]}
    run = cd.cyclic_growth(model, **options, quotas=[("T", 0, (0, 1e-4))])
    assert run.growth_factor == approx(2)
    assert run.amounts.loc[0, "T"] == approx(1e-6)
    assert "basal level, at time 0: T" in run.notes[0]


def test_saturating_uptake_follows_the_medium():
    model = replicator(initial_amount=4)
    model.set_monod("grow", cd.Monod(vmax=0.4, km=2))
    run = cd.cyclic_growth(model, period=4, step=0.25)
    # With one macromolecule there is no composition to choose, and Monod's integral holds.
    biomass, total = run.growth_factor, 1 + 4 / 2
    time = (1 + 1 / total) * np.log(biomass) - np.log((total - biomass) / 2) / total
    assert (run.status, time / 0.4) == ("feasible", approx(4, rel=2e-3))


def fast(start, end):
    return cd.BoundChange("eat", bounds=(0, 0), start=start, end=end)


def course(*rates):
    """The mass at the grid points, from 1, in steps of 1 at these rates."""
    return np.cumprod([1, *(midpoint_factor(rate, 1) for rate in rates)])


@pytest.mark.parametrize(("decay", "loss"), [(0.3, 0.1), (0.05, 0.05)])
def test_a_famine_is_paid_by_the_store_or_by_biomass_whichever_loses_less(decay, loss, solver):
    model = feaster(decay, store=1)
    run = cd.cyclic_growth(model, period=4, step=1, events=[fast(2, 4)], solver=solver)
    assert (run.status, run.biomass.to_numpy()) == (
        "optimal",
        approx(course(0.9, 0.9, -loss, -loss)),
    )
    assert_repeats(run)


def test_a_small_store_is_not_kept_for_the_end_of_the_famine():
    model = feaster(0.3, store=1)
    model.metabolites.store.max_fraction = 0.1
    run = cd.cyclic_growth(model, period=5, step=1, events=[fast(2, 5)])
    assert run.fluxes.loc[2:, "empty"].to_numpy() == approx(0.1 * course(0.9, 0.9)[-1] / 3)


def test_a_store_that_is_left_in_a_famine_is_pointed_out():
    options = {"period": 3, "step": 1, "events": [fast(2, 3)], "quotas": [("store", 3, 0.2)]}
    assert (
        "though it has store left" in cd.cyclic_growth(feaster(0.05, store=1), **options).notes[0]
    )


@pytest.mark.parametrize(
    ("famines", "growing", "status"),
    [
        ([(2, 5)], 3, "optimal"),
        ([(2, 5)], 5, "optimal"),
        ([(0, 2), (4, 5)], 5, "optimal"),
        ([(1, 2), (3, 5)], 5, "feasible"),
    ],
)
def test_a_cell_grows_on_its_store_for_as_long_as_that_pays(famines, growing, status):
    model = feaster(0.002, store=0)
    model.set_proportional_bounds("grow", (0, 0.3))
    model.set_proportional_bounds("eat", (0, 100))
    # Two steps of uptake give just what so many steps of growth need, with a third for upkeep.
    mass = course(*[0.3] * growing, *[-0.002] * (5 - growing))
    model.reactions.eat.upper_bound = 4 / 3 * (mass[growing] - 1) / 2 if growing < 5 else 100
    run = cd.cyclic_growth(model, period=5, step=1, events=[fast(*span) for span in famines])
    assert (run.status, run.biomass.to_numpy()) == (status, approx(mass))
    assert_repeats(run)


@pytest.mark.parametrize("options", [{}, {"store": 1}])
@pytest.mark.parametrize("parsimonious", [False, True])
def test_a_cell_that_will_starve_eats_without_delay(options, parsimonious):
    # The food lasts for two steps at the full rate, and for a third at 0.2.
    mass = course(0.9, 0.9, 0.2, -0.002, -0.002)
    food = mass[3] - 1 + 0.1 * trapezoid(mass[:4])
    model = feaster(0.002, **options, initial_amount=food)
    run = cd.cyclic_growth(model, period=5, step=1, parsimonious=parsimonious)
    assert run.biomass.to_numpy() == approx(mass)
    # To save upkeep, it would grow at the full rate in the last two fed steps, to a peak p.
    late = course(0.9, 0.9) / course(0.9, 0.9)[-1]
    peak = (food + 1 - 0.1 / 2) / (1 + 0.1 * (late[0] + late[1] + 1 / 2))
    assert run.gap == approx(peak / mass[3] - 1, abs=2e-6)
    assert f"{run.gap:.2%} larger" in run.notes[0]
    assert run.status == "feasible"


def test_a_store_that_is_of_no_use_changes_nothing():
    # A cell that stored what it cannot yet grow on would run out sooner, and pay more upkeep.
    mass = course(-0.002, 0.3, 0.3, 0.1, -0.002)
    model = feaster(0.002, store=1, initial_amount=mass[4] - mass[1] + 0.1 * trapezoid(mass[1:5]))
    model.set_proportional_bounds("grow", (0, 0.3))
    run = cd.cyclic_growth(model, period=5, step=1, events=[fast(0, 1)])
    assert run.biomass.to_numpy() == approx(mass)


def test_a_cell_that_cannot_starve_has_the_largest_factor_and_says_that_it_waits():
    mass = course(0, 0, 0, 0.9, 0.9)
    model = feaster(initial_amount=mass[-1] - 1 + 0.1 * trapezoid(mass))
    with pytest.warns(cd.DefbaWarning, match="idles with food at hand"):
        run = cd.cyclic_growth(model, period=5, step=1)
    assert (run.status, run.growth_factor) == ("optimal", approx(mass[-1]))


def test_the_phototroph_stores_by_day_and_lives_on_it_by_night(phototroph, day):
    assert_repeats(day)
    assert has_cycle(phototroph, day.growth_factor * (1 - 1e-5), 24, 2, ("light", 12))
    assert not has_cycle(phototroph, day.growth_factor * (1 + 1e-5), 24, 2, ("light", 12))
    store = day.mass_fractions["glycogen"]
    assert store.idxmax() == 12 and store[12] > 0.05 and store[24] < 1e-6
    assert (day.growth_rate.loc[:10] > 0).all() and (day.growth_rate.loc[12:] < 0).all()


def test_quotas_at_chosen_times(phototroph):
    quotas = [("glycogen", 24, 0.05), ("ribosome", 6, 0.03)]
    run = cd.cyclic_growth(phototroph, period=24, step=2, events=NIGHT, quotas=quotas)
    assert run.mass_fractions.loc[0, "glycogen"] == approx(0.05)
    assert has_cycle(phototroph, run.growth_factor * (1 - 1e-5), 24, 2, ("light", 12), quotas)
    assert not has_cycle(phototroph, run.growth_factor * (1 + 1e-5), 24, 2, ("light", 12), quotas)
    capped = [("glycogen", 13, (0, 0.01))]
    with pytest.raises(cd.InfeasibleError, match="meets the quotas"):
        cd.cyclic_growth(phototroph, period=24, step=6, events=NIGHT, quotas=capped)


def test_units_do_not_matter(phototroph, day):
    model = in_other_units(phototroph, amount=1e-6, time=60)
    night = [cd.BoundChange("light", bounds=(0, 0), start=720)]
    run = cd.cyclic_growth(model, period=1440, step=120, events=night, biomass=1e-9)
    assert run.growth_factor == approx(day.growth_factor, rel=1e-6)


def test_prices_are_those_of_the_factor(phototroph, day):
    faster = phototroph.copy()
    faster.set_kcat("fixation", forward=1.0001 * faster.traits("fixation").kcat_forward)
    gain = cd.cyclic_growth(faster, period=24, step=2, events=NIGHT).growth_factor
    elasticity = cd.limiting_enzymes(day).loc["rubisco", "elasticity"]
    assert elasticity == approx((gain / day.growth_factor - 1) / 1e-4, rel=1e-2)


def test_it_is_saved_and_its_step_is_judged(phototroph, day, tmp_path):
    day.save(path := tmp_path / "day.zip")
    loaded = cd.load_solution(path)
    pd.testing.assert_frame_equal(loaded.amounts, day.amounts)
    assert loaded.settings == day.settings and "growth factor" in str(loaded)
    assert json.loads(zipfile.ZipFile(path).read("solution.json"))["version"] == 2
    run = cd.cyclic_growth(model := replicator(unlimited=True), period=2, step=0.25)
    assert cd.step_error(model, run).loc["objective", "extrapolated"] == approx(np.e, rel=1e-5)


def test_failures_name_their_cause():
    with pytest.raises(cd.UnboundedError, match="the step 5 is too long"):
        cd.cyclic_growth(replicator(unlimited=True), period=5, step=5)
    model = replicator(unlimited=True)
    model.add_reaction("upkeep", "N -->", maintenance=0.1)
    stop = cd.BoundChange("upkeep", bounds=(-1, -0.5), start=2)
    with pytest.raises(cd.InfeasibleError, match="the step at time 2"):
        cd.cyclic_growth(model, period=4, step=1, events=[stop])
    model = feaster(store=1)
    model.metabolites.body.quota = model.metabolites.body.max_fraction = 0.5
    with pytest.raises(cd.InfeasibleError, match="share of body, which needs room"):
        cd.cyclic_growth(model, period=4, step=1, events=[fast(2, 4)])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"period": 0}, "period is zero"),
        ({"step": 3}, "does not divide period"),
        ({"biomass": -1}, "biomass is negative"),
        ({"events": [cd.Sample(0.1, time=1)]}, "Sample"),
        ({"events": [cd.Feed("N", flow=1, concentration=1)]}, "flow"),
        ({"events": [cd.Bolus("N", amount=1, time=4)]}, "give it at time 0"),
        ({"events": [cd.Dilution(0.1, start=3, end=5)]}, "runs past the period"),
        ({"quotas": {"E": 0.1}}, "list of"),
        ({"quotas": None}, "not None"),
        ({"events": None}, "not None"),
        ({"quotas": [("N", 1, 0.1)]}, "no weight"),
        ({"quotas": [("F", 1, 0.1)]}, "There is no"),
        ({"quotas": [("E", 5, 0.1)]}, "not within the period"),
        ({"quotas": [("E", 1, 20)]}, "not a percentage"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(cd.InputError, match=message):
        cd.cyclic_growth(replicator(), **{"period": 4, "step": 1} | options)


def test_switches_and_a_lag_are_refused():
    switched, lagging = replicator(), replicator()
    switched.add_switch("fed", "N >= 1", off={"grow": (0, 0)})
    lagging.lag = 1
    for model, message in ((switched, "switches.*fed"), (lagging, "lag of 1")):
        with pytest.raises(cd.InputError, match=message):
            cd.cyclic_growth(model, period=4, step=1)


@pytest.mark.slow
def test_a_trickle_of_food_slows_the_decay():
    model = cd.load_example("ecoli_core")
    trickle = cd.BoundChange("EX_glc__D_e", bounds=(-0.2, 0), proportional=True, start=2)
    run = cd.cyclic_growth(model, period=4, step=1, events=[trickle], solver="hybrid")
    assert_repeats(run)
    # The textbook model gets 17.5 ATP from a glucose, towards a maintenance of 8.39.
    unpaid = 1 - 0.2 * 17.5 / 8.39
    assert run.growth_rate[3] == approx(-unpaid * model.starvation_decay, rel=1e-2)


@pytest.mark.slow
def test_feast_and_famine_of_a_converted_model():
    model = cd.load_example("ecoli_core")
    run = cd.cyclic_growth(model, period=8, step=0.5, solver="hybrid")
    assert_repeats(run)
    is_fed = run.medium["glc__D_e"].iloc[:-1] > 1e-6
    assert run.biomass_consumption[is_fed].max() == 0
    assert run.growth_rate[~is_fed].to_numpy() == approx(-model.starvation_decay, rel=1e-3)
    batch = cd.defba(model, end_time=8, step=0.5, solver="hybrid")
    assert run.biomass.to_numpy() == approx(batch.biomass.to_numpy(), rel=1e-3)
    assert run.medium.drop(columns=["glc__D_e", "respired_carbon"]).max().max() < 1e-6
    with pytest.warns(cd.DefbaWarning, match="No cell grows"):
        fast = cd.cyclic_growth(
            model, period=4, step=2, events=[cd.MediumShift({}, time=0, wash=True)]
        )
    assert fast.growth_factor == approx(midpoint_factor(-model.starvation_decay, 2) ** 2)


@pytest.mark.slow
def test_a_converted_model_lives_on_its_store():
    model = cd.load_example("ecoli_core")
    model.starvation_decay = 0.3
    model.add_macromolecule("store", weight=0.162)
    model.add_reaction("fill", "g6p_c + atp_c --> store + adp_c + 2 pi_c")
    model.add_reaction("empty", "store + pi_c --> g6p_c")
    run = cd.cyclic_growth(model, period=5, step=0.5, solver="hybrid", time_limit=120)
    assert run.gap < np.inf, "every other use of the store is ruled out"
    assert_repeats(run)
    # A unit of store gives 18.5 ATP. Of what is lost, 45% is the fixed share of other_biomass.
    per_gram = 0.55 * 18.5 / 0.162 + 0.45 * 8.39 / 0.3
    assert run.growth_rate.loc[3.5:].to_numpy() == approx(-8.39 / per_gram, rel=1e-2)
