"""Cells eat until the food is gone, and then decay slowly. Expected values are from plain FBA."""

import math
from functools import partial

import cobra
import numpy as np
import pytest
from conversion.toy import toy_source
from pytest import approx

import cobra_defba as cd

GLUCOSE, MAINTENANCE, DECAY = "glc__D_e", 8.39, 0.002
RECEDING = partial(cd.sdefba, horizon=1.5)
METHODS = pytest.mark.parametrize("method", [cd.defba, RECEDING], ids=["defba", "sdefba"])


def textbook(glucose=10, biomass=0.05, oxygen=True, **options):
    source = cobra.io.load_model("textbook")
    source.reactions.EX_o2_e.lower_bound *= oxygen
    return cd.convert(source, medium={GLUCOSE: glucose}, biomass=biomass, **options)


@pytest.fixture(scope="module")
def cultures():
    return {"aerobic": textbook(10, 0.1), "anaerobic": textbook(5, 0.1, oxygen=False)}


@pytest.fixture
def aerobic(cultures):
    with cultures["aerobic"] as model:
        yield model


def burnt(run):
    return run.fluxes["endogenous_respiration"].to_numpy()


def mean_biomass(run):
    return run.biomass.rolling(2).mean().to_numpy()[1:]


def atp_from_glucose(source):
    with source:
        source.objective, source.reactions.EX_glc__D_e.lower_bound = "ATPM", -1
        source.reactions.ATPM.lower_bound = 0
        return source.slim_optimize()


def test_a_batch_does_not_depend_on_how_long_it_is_watched(aerobic):
    short, long = (cd.defba(aerobic, end_time=end, step=0.5) for end in (3.5, 12))
    assert long.biomass.max() == approx(short.biomass.max(), rel=0.02)
    assert long.amounts[GLUCOSE][3.5] < 0.1


def test_cells_do_not_save_food_for_later(cultures):
    run = cd.sdefba(cultures["anaerobic"], end_time=6, step=0.5)
    fed = run.amounts[GLUCOSE].iloc[1:].to_numpy() > 0.1
    assert run.growth_rate[fed].min() > 0.15


@pytest.mark.parametrize(
    "method",
    [cd.defba, partial(cd.sdefba, horizon=0.5), partial(cd.sdefba, horizon=4)],
    ids=["defba", "short horizon", "long horizon"],
)
@pytest.mark.parametrize(("culture", "rate"), [("aerobic", 0.8739), ("anaerobic", 0.2117)])
def test_the_peak_is_that_of_fba_whatever_the_decay(cultures, culture, rate, method):
    with cultures[culture] as model:
        model.starvation_decay = 0.3
        run = method(model, end_time=7, step=0.5)
        # The step in which the food runs out pays maintenance to its end, so it falls short.
        best = 0.1 + rate / 10 * model.initial_amounts[GLUCOSE]
    assert 0.98 * best < run.biomass.max() <= best
    assert run.growth_rate.iloc[-1] == approx(-0.3, rel=0.01)


@pytest.mark.parametrize("method", [cd.defba, partial(cd.sdefba, horizon=4)])
@pytest.mark.slow
def test_a_feed_far_ahead_does_not_change_the_batch(cultures, method):
    """A rich feed makes each cell worth more, and the optimum would bridge the gap to it."""
    model, feed = cultures["anaerobic"], cd.Bolus(GLUCOSE, amount=100, time=5, foreseen=True)
    batch, fed = (
        cd.defba(model, end_time=5, step=1),
        method(model, end_time=16, step=1, events=[feed]),
    )
    assert fed.biomass.loc[:5].to_numpy() == approx(batch.biomass.to_numpy(), rel=1e-3)
    assert fed.growth_rate.loc[6:].to_numpy() == approx(0.2117, rel=0.02)
    assert not burnt(fed)[5:].any()
    assert fed.amounts[GLUCOSE][4] == 0


@METHODS
def test_a_trickle_of_food_goes_to_maintenance_first(aerobic, method, _textbook):
    run = method(aerobic, end_time=6, step=0.5, events=[cd.Feed(GLUCOSE, rate=0.2)])
    unpaid = MAINTENANCE * mean_biomass(run) - 0.2 * atp_from_glucose(_textbook)
    assert burnt(run)[7:] == approx(DECAY * unpaid[7:] / MAINTENANCE, rel=0.01)
    assert run.amounts[GLUCOSE].loc[3:].max() < 1e-6


def test_a_slow_chemostat_pays_its_maintenance_from_the_feed(aerobic, _textbook):
    with _textbook as source:
        source.reactions.Biomass_Ecoli_core.bounds = (0.05, 0.05)
        source.objective = "EX_glc__D_e"
        uptake = -source.slim_optimize()
    aerobic.initial_amounts[GLUCOSE], aerobic.initial_biomass = 0, 0.05 * 10 / uptake
    run = RECEDING(aerobic, end_time=5, step=0.5, events=[cd.Dilution(0.05, medium={GLUCOSE: 10})])
    assert not burnt(run).any()
    assert run.growth_rate.to_numpy() == approx(0.05, rel=0.01)


@METHODS
def test_cells_that_cannot_grow_live_on_the_food_that_is_there(aerobic, method):
    aerobic.externals.nh4_e.unlimited, aerobic.initial_amounts["nh4_e"] = False, 0.3
    run = method(aerobic, end_time=3, step=0.5)
    assert not burnt(run).any()
    # A gram holds 5.4528 mmol of nitrogen.
    assert run.biomass.loc[1:].to_numpy() == approx(0.1 + 0.3 / 5.4528, rel=1e-3)


@pytest.mark.parametrize("scheme", ["midpoint", "euler", "radau2"])
def test_decay_is_slow_and_spares_the_enzymes(aerobic, scheme):
    aerobic.initial_amounts[GLUCOSE] = 0
    run = cd.defba(aerobic, end_time=4, step=1, scheme=scheme)
    assert run.biomass[4] == approx(0.1 * math.exp(-4 * DECAY), rel=1e-4)
    enzymes = run.amounts[aerobic.enzymes.list_attr("id")]
    assert enzymes.iloc[-1].to_numpy() == approx(enzymes.iloc[0].to_numpy(), rel=1e-9)


@pytest.mark.parametrize(
    ("option", "rate"), [({"starvation_decay": 0.05}, 0.05), ({"endogenous_yield": 40}, 0.05)]
)
def test_either_option_sets_the_rate(option, rate):
    source = toy_source()
    source.reactions.upkeep.lower_bound = 2
    model = cd.convert(source, medium={"sugar_e": 0.01}, **option)
    assert model.starvation_decay == approx(rate)
    assert cd.defba(model, end_time=2, step=0.5).growth_rate.iloc[-1] == approx(-rate, rel=1e-3)


def test_the_docstring_of_convert_states_the_default_rate(aerobic):
    assert f"1/h; {aerobic.starvation_decay:g} by default" in cd.convert.__doc__


def test_the_rate_is_undoable_and_checked(aerobic, core_carbon):
    with aerobic:
        aerobic.starvation_decay = 0.1
        assert aerobic.reactions.endogenous_respiration.get_coefficient("atp_c") == approx(83.9)
    assert aerobic.starvation_decay == approx(DECAY)
    with pytest.raises(cd.InputError, match="starvation_decay is 0"):
        aerobic.starvation_decay = 0
    with pytest.raises(cd.InputError, match="burns no biomass"):
        core_carbon.starvation_decay = 0.1
    with pytest.raises(cd.InputError, match="each sets the other"):
        cd.convert(toy_source(), starvation_decay=0.1, endogenous_yield=50)


def test_cells_whose_enzymes_degrade_can_starve():
    with pytest.warns(cd.DefbaWarning, match="cannot grow"):
        model = textbook(0)
    for enzyme in model.enzymes:
        enzyme.degradation = 0.001
    assert -0.16 < cd.defba(model, end_time=1, step=0.5).growth_rate.min() <= 0


@METHODS
@pytest.mark.parametrize("maintenance", [0, 2])
def test_the_rest_of_the_cell_goes_as_fast_as_its_protein_degrades(method, maintenance):
    source = toy_source()
    source.reactions.upkeep.lower_bound = maintenance
    model = cd.convert(source, medium={"sugar_e": 0.01})
    for part in model.macromolecules:
        part.degradation = 0.05 * (part.id != "other_biomass")
    run = method(model, end_time=3, step=0.5, events=[cd.Bolus("sugar_e", amount=5, time=2)])
    assert run.growth_rate[1.5] == approx(-0.05, rel=0.01)
    assert run.growth_rate[2.5] > 0


def test_a_product_aim_does_not_burn_the_cells():
    aim, feed = cd.Product("succ_e", growth_share=0.5), cd.Feed(GLUCOSE, rate=2, start=3)
    run = cd.defba(textbook(), end_time=6, step=0.5, events=[feed], objective=aim)
    assert run.growth_rate.min() > -0.16


def test_no_aim_burns_more_than_maintenance(aerobic):
    aim = cd.Product("respired_carbon", growth_share=0)
    run = cd.defba(aerobic, end_time=5, step=1, objective=aim)
    assert (burnt(run) <= (1 + 1e-6) * DECAY * mean_biomass(run)).all()
    assert run.objective_value > 0


def test_a_product_keeps_its_share_of_the_whole_integral(aerobic):
    grid = {"end_time": 6, "step": 1}
    best = cd.defba(aerobic, **grid).objective_value
    run = cd.defba(aerobic, objective=cd.Product("ac_e", growth_share=0.8), **grid)
    assert mean_biomass(run).sum() - 0.6 == approx(0.8 * (best - 0.6), rel=1e-6)


def test_a_robust_cell_starves_as_its_hungriest_scenario_does(aerobic):
    doubt = {"maintenance:ATPM": (0.5, 1.5), f"feed:{GLUCOSE}": (0.5, 1)}
    aerobic.initial_amounts[GLUCOSE] = 0.5
    run = cd.rdefba(aerobic, end_time=2, step=0.5, horizon=1, uncertainty=doubt)
    assert run.growth_rate.iloc[-1] == approx(-1.5 * DECAY, rel=1e-3)


def test_a_constraint_of_the_users_moves_the_start_of_starvation():
    model, grid = cd.convert(toy_source(), medium={"sugar_e": 1}), {"end_time": 6, "step": 0.5}
    problem, plain = cd.build_problem(model, **grid), cd.defba(model, **grid)
    assert problem.lp.variables
    assert problem.solve().objective_value == approx(plain.objective_value)
    problem.lp.add(problem.lp.interface.Constraint(problem.biomass(2), ub=0.05))
    late = problem.solve()
    assert 0 < np.count_nonzero(burnt(late)) < np.count_nonzero(burnt(plain))
    assert not burnt(late)[late.amounts["sugar_e"].to_numpy()[1:] > 1e-6].any()


def test_without_maintenance_the_growth_phase_is_the_same_however_long_the_wait():
    """Slow enzymes make this cell choose between speed and yield."""
    source = cobra.io.load_model("textbook")
    source.reactions.ATPM.lower_bound = 0
    options = {"medium": {GLUCOSE: 2}, "uptake_limits": False, "reuse_products": False}
    model = cd.convert(source, default_kcat=15, **options)
    short, long = (cd.defba(model, times=[*range(7), end]) for end in (7, 100))
    assert short.amounts[GLUCOSE][6] == 0
    assert long.biomass.to_numpy() == approx(short.biomass.to_numpy(), rel=0.01)


def test_maintenance_that_is_in_a_constraint_of_the_source_is_paid_too():
    source = toy_source()
    total = source.reactions.upkeep.flux_expression + source.reactions.burn.flux_expression
    source.add_cons_vars(source.problem.Constraint(total, ub=500, name="work"))
    model = cd.convert(source, medium={"sugar_e": 0.01})
    model.starvation_decay = 0.01
    assert cd.defba(model, end_time=2, step=0.5).growth_rate.iloc[-1] == approx(-0.01, rel=1e-3)


@pytest.mark.slow
def test_a_crumb_that_feeds_one_more_step_does_not_change_the_course():
    model = textbook(biomass=0.1, uptake_limits=False, default_kcat=15)

    def batch(glucose):
        model.initial_amounts[GLUCOSE] = glucose
        run = cd.defba(model, end_time=12, step=1)
        return glucose, (burnt(run) == 0).sum(), run.biomass.max()

    less, more = batch(5), batch(8)
    while more[0] - less[0] > 0.01:
        middle = batch((less[0] + more[0]) / 2)
        less, more = (middle, more) if middle[1] < more[1] else (less, middle)
    assert less[1] < more[1]
    assert more[2] == approx(less[2], rel=4e-3)


@pytest.mark.slow
def test_a_quick_robust_cell_eats_all_its_food_before_it_starves():
    model, ranges = textbook(3, 0.2, uptake_limits=False), {"kcats": (0.6, 1.5)}
    options = {"end_time": 3, "step": 0.25, "horizon": 1.5, "uncertainty": ranges}
    quick, whole = (cd.rdefba(model, **options, quick=q) for q in (True, False))
    assert quick.medium[[GLUCOSE, "ac_e"]].iloc[-1].tolist() == approx([0, 0], abs=1e-6)
    assert quick.biomass.max() == approx(whole.biomass.max(), rel=0.03)


def test_cells_learn_to_eat_a_food_that_pays_only_part_of_their_maintenance():
    # An acetate gives 4.25 ATP, so this is three quarters of what they need.
    model = textbook(1, 0.1, uptake_limits={"ac_e": 1.5})
    shift = cd.MediumShift({"ac_e": 10}, time=0.5, wash=True)
    run = cd.sdefba(model, end_time=3, step=0.5, horizon=1, events=[shift])
    assert -run.exchange["ac_e"].iloc[-1] / mean_biomass(run)[-1] == approx(1.5, rel=0.05)
