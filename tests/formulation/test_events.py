"""Changing environments, in all three methods."""

from functools import partial

import numpy as np
import pytest
from pytest import approx
from small_models import midpoint_factor, producer, replicator, self_maker

import cobra_defba as cd

METHODS = {
    "defba": cd.defba,
    "sdefba": partial(cd.sdefba, horizon=2),
    "rdefba": partial(cd.rdefba, horizon=2, uncertainty={"all": (1, 1.5)}),
}


@pytest.fixture(params=METHODS)
def run(request):
    return METHODS[request.param]


@pytest.mark.parametrize("foreseen", [False, True])
@pytest.mark.parametrize("scheme", ["midpoint", "damped", "euler", "radau3"])
def test_amounts_balance_across_feeds_and_boluses(run, scheme, foreseen):
    events = [
        cd.Bolus("N", amount=0.25, time=0, foreseen=foreseen),
        cd.Feed("N", rate=0.2, start=0.3, end=2, foreseen=foreseen),
        cd.Feed("N", rate=0.1, start=1, foreseen=foreseen),
        cd.Bolus("N", amount=3, time=1.23, foreseen=foreseen),
        cd.Bolus("N", amount=1, time=1.23, foreseen=foreseen),
        cd.Bolus("N", amount=5, time=3, foreseen=foreseen),
        cd.Bolus("N", amount=7, time=3.1, foreseen=foreseen),
    ]
    solution = run(self_maker(food=0.25), end_time=3, step=0.5, scheme=scheme, events=events)
    amounts, t = solution.amounts, solution.amounts.index.to_numpy()
    assert t.tolist() == [0, 0.3, 0.5, 1, 1.23, 1.5, 2, 2.5, 3]
    fed = 0.2 * (t.clip(0.3, 2) - 0.3) + 0.1 * (t.clip(1) - 1) + 4 * (t >= 1.23) + 5 * (t >= 3)
    assert (amounts["N"] + 2 * (amounts["E"] - 1)).to_numpy() == approx(0.5 + fed, rel=1e-12)
    eaten = -(solution.exchange["N"] * np.diff(t)).sum()
    assert eaten == approx(2 * (amounts["E"].iloc[-1] - 1), rel=1e-12)
    # The cell has eaten all there was, and cannot touch the bolus before it comes.
    assert amounts.loc[1.23, "N"] == approx(4)


def test_a_bolus_next_to_a_grid_point_is_kept(run, solver):
    for time in (1 - 1e-9, 1 + 1e-9, 1 + 1e-6):
        events = cd.Bolus("N", amount=3, time=time)
        last = run(self_maker(food=1), end_time=2, step=0.5, events=events, solver=solver)
        assert last.amounts.loc[2] @ [1, 2] == approx(6, rel=1e-9)


@pytest.mark.parametrize("wash", [False, True])
def test_a_medium_shift_sets_amounts(run, wash):
    model = producer(food=100)
    model.initial_amounts["P"] = 4
    events = [cd.MediumShift({"N": 0.1}, time=0.5, wash=wash), cd.Bolus("N", amount=0.1, time=0.5)]
    amounts = run(model, end_time=2, step=0.5, events=events, parsimonious=True).amounts
    grown = midpoint_factor(0.5, 0.5)
    assert amounts.loc[0.5].tolist() == approx([0.2, 0 if wash else 4, grown])
    assert amounts.loc[2, "E"] == approx(grown + 0.1)


def test_a_chemostat_settles_at_the_dilution_rate(run):
    events = [cd.Dilution(0.3, medium={"N": 10})]
    solution = run(self_maker(food=10), end_time=60, step=1, events=events)
    assert solution.growth_rate.iloc[-1] == approx(0.3, rel=1e-6)
    assert solution.amounts.iloc[-1].tolist() == approx([0, 10 / 2], abs=1e-6)


def test_a_chemostat_washes_out_above_the_balanced_rate(run):
    model = self_maker(food=10)
    events = [cd.Dilution(1.2 * cd.rba(model).growth_rate, medium={"N": 10})]
    solution = run(model, end_time=60, step=1, events=events)
    assert solution.biomass.to_numpy() == approx(midpoint_factor(-0.1, 1) ** np.arange(61))
    assert solution.growth_rate.to_numpy() == approx(0.5, rel=1e-3)


def test_a_receding_run_follows_a_washout_to_any_depth(solver):
    events = [cd.Dilution(1.5, medium={"N": 10})]
    solution = cd.sdefba(self_maker(food=10), end_time=100, step=1, events=events, solver=solver)
    assert solution.biomass[100] == approx(midpoint_factor(-1, 1) ** 100, rel=1e-6, abs=0)


@pytest.mark.parametrize(("share", "settles"), [(0.5, True), (1.2, False)])
def test_core_carbon_in_a_chemostat(core_carbon, share, settles):
    fastest = cd.rba(core_carbon).growth_rate
    events = [cd.Dilution(share * fastest, medium={"Carb1": 2})]
    core_carbon.initial_amounts["Carb2"] = 0
    solution = cd.sdefba(core_carbon, end_time=400, step=4, horizon=40, events=events)
    rate = solution.growth_rate.iloc[-1]
    assert rate == approx((share if settles else 1) * fastest, rel=0.01)
    assert (solution.biomass[400] > solution.biomass[0]) == settles


@pytest.mark.parametrize(
    "method", [cd.sdefba, partial(cd.rdefba, uncertainty={"v_T": (0.7, 1.3)})], ids=["sd", "rd"]
)
def test_only_a_foreseen_oxygen_cut_changes_the_enzymes_beforehand(core_carbon, method):
    run = partial(method, core_carbon, end_time=24, step=3, horizon=24)
    cut = partial(cd.BoundChange, "v_O2", bounds=(0, 0), start=18)
    calm, surprised, warned = run(), run(events=[cut()]), run(events=[cut(foreseen=True)])
    assert surprised.amounts.loc[:18].to_numpy() == approx(calm.amounts.loc[:18].to_numpy())
    # E_E ferments and E_T respires.
    assert surprised.mass_fractions.loc[18, "E_E"] == 0 < warned.mass_fractions.loc[18, "E_E"]
    assert warned.amounts.loc[18, "E_T"] < 0.95 * calm.amounts.loc[18, "E_T"]
    for solution in (surprised, warned):
        assert (solution.fluxes["v_O2"] > 0).tolist() == [True] * 6 + [False] * 2
    assert warned.biomass[24] > surprised.biomass[24]


@pytest.mark.parametrize(("foreseen", "stores"), [(False, False), (True, True)])
def test_the_end_of_a_feed_is_a_surprise_too(enzymatic_growth, foreseen, stores):
    enzymatic_growth.initial_amounts["N"] = 0
    events = [cd.Feed("N", rate=30, end=1, foreseen=foreseen)]
    amounts = cd.sdefba(enzymatic_growth, end_time=0.5, events=events).amounts
    assert (amounts.loc[0.5, "M"] > 0.1 + 1e-9) == stores


class TestBoundChanges:
    @staticmethod
    def flux(run, model, *events):
        return run(model, end_time=3, step=1, events=events).fluxes["grow"].tolist()

    def test_the_last_listed_holds(self, run):
        closed = cd.BoundChange("grow", bounds=(0, 0))
        ajar = cd.BoundChange("grow", bounds=(0, 0.1), start=1, end=2)
        assert self.flux(run, self_maker(), closed, ajar) == approx([0, 0.1, 0])
        assert self.flux(run, self_maker(), ajar, closed) == [0, 0, 0]

    def test_a_knocked_out_reaction_can_be_opened(self, run):
        model = self_maker()
        model.reactions.grow.knock_out()
        opened = cd.BoundChange("grow", bounds=(0, 0.1), start=2)
        assert self.flux(run, model, opened) == approx([0, 0, 0.1])

    @pytest.mark.parametrize("bounds", [(0, 0.1), (0.05, 0.1)])
    def test_a_reaction_that_has_lost_its_gene_stays_closed(self, run, bounds):
        model = replicator()
        model.genes.g.knock_out()
        assert self.flux(run, model, cd.BoundChange("grow", bounds=bounds, start=1)) == [0, 0, 0]

    def test_a_bound_per_biomass(self, run):
        slow = cd.BoundChange("grow", bounds=(0, 0.2), proportional=True)
        expected = np.diff(midpoint_factor(0.2, 1) ** np.arange(4))
        assert self.flux(run, self_maker(), slow) == approx(expected)

    def test_a_closed_reaction_owes_no_maintenance(self, run):
        model = self_maker()
        model.set_maintenance("grow", 0.1)
        assert self.flux(run, model, cd.BoundChange("grow", bounds=(0, 0), start=1))[1:] == [0, 0]

    def test_a_demand_on_a_blocked_direction_is_infeasible(self, run):
        model = self_maker()
        model.add_reaction("swap", "N <=> E", enzyme="E", kcat=0.1, kcat_backward=0)
        with pytest.raises(cd.InfeasibleError):
            self.flux(run, model, cd.BoundChange("swap", bounds=(-1, -0.01), start=1))


def test_events_are_saved_with_the_solution(tmp_path):
    events = [cd.Feed("N", rate=np.float32(2)), cd.BoundChange("grow", bounds=(0, np.inf), end=1)]
    cd.defba(self_maker(), times=np.array([0, 1, 3]), events=iter(events)).save(tmp_path / "s.zip")
    feed, change = cd.load_solution(tmp_path / "s.zip").settings["events"]
    assert feed == {"type": "Feed", "species": "N", "rate": 2, "start": 0, "foreseen": False}
    assert (change["bounds"], change["end"]) == ([0, np.inf], 1)


def test_events_take_the_objects_of_a_model():
    model = self_maker()
    food, grow = model.metabolites.N, model.reactions.grow
    assert cd.Feed(food, rate=1) == cd.Feed("N", rate=1)
    assert cd.Bolus(food, amount=1, time=1) == cd.Bolus("N", amount=1, time=1)
    assert cd.MediumShift({food: 1}, time=1) == cd.MediumShift({"N": 1}, time=1)
    assert cd.BoundChange(grow, bounds=(0, 0)).reaction == "grow"
    assert cd.Product(food, growth_share=1).species == "N"


def test_a_run_that_ends_before_its_events_says_so(run):
    with pytest.warns(cd.DefbaWarning, match="ends at time 1, before the first event at 30"):
        run(self_maker(), end_time=1, step=0.5, events=cd.Bolus("N", amount=1, time=30))
