"""Quick runs against the whole LP: feasible, near the optimum, and honest about it."""

import itertools

import numpy as np
import pytest
from pytest import approx
from small_models import midpoint_factor, self_maker

import cobra_defba as cd
from cobra_defba.acceleration.pricing.seeds import Seeds
from cobra_defba.formulation.window import Window

pytestmark = pytest.mark.usefixtures("working_set")
GRID = {"end_time": 4, "step": 0.4}
NO_OXYGEN = cd.BoundChange("EX_o2_e", bounds=(0, np.inf), start=1.2)


def imbalance(model, run):
    """The worst miss of a steady state or a capacity, worked out from the tables alone."""
    worst = np.nanmax(run.saturation.to_numpy()) - 1
    stored = {each.id for each in (*model.externals, *model.macromolecules)}
    for metabolite in (each for each in model.metabolites if each.id not in stored):
        yields = {each.id: each.metabolites[metabolite] for each in metabolite.reactions}
        terms = run.fluxes[list(yields)] * list(yields.values())
        worst = max(worst, (terms.sum(axis=1).abs() / (terms.abs().sum(axis=1) + 1e-7)).max())
    return worst


@pytest.fixture
def windows(monkeypatch):
    """The step lengths of the first branch of each window that is built."""
    lengths, build = [], Window.__init__

    def recorded(self, *arguments):
        build(self, *arguments)
        lengths.append([self.nodes[index].step for index in self.path(self.leaves[0])])

    monkeypatch.setattr(Window, "__init__", recorded)
    return lengths


@pytest.mark.parametrize(
    "options",
    [
        {},
        pytest.param({"events": [NO_OXYGEN]}, marks=pytest.mark.slow),
        pytest.param(
            {"events": [cd.Dilution(0.3, medium={"glc__D_e": 5})]}, marks=pytest.mark.slow
        ),
        pytest.param({"objective": cd.Product("etoh_e", growth_share=0.8)}, marks=pytest.mark.slow),
        pytest.param({"scheme": "damped", "parsimonious": True}, marks=pytest.mark.slow),
    ],
)
def test_a_course_is_feasible_in_the_whole_model_and_near_its_optimum(overflowing, options):
    quick = cd.defba(overflowing, quick=True, **GRID, **options)
    whole = cd.defba(overflowing, fast_paths=False, **GRID, **options)
    assert (quick.status, whole.status) == ("feasible", "optimal")
    assert list(quick.fluxes) == list(whole.fluxes) and list(quick.amounts) == list(whole.amounts)
    assert quick.residual < 1e-6 and imbalance(overflowing, quick) < 1e-5
    assert quick.objective_value == approx(whole.objective_value, rel=5e-3)
    assert quick.gap < 1e-2 and f"{quick.gap:.2%}" in quick.notes[-1]


@pytest.mark.slow
def test_a_receding_cell_finds_a_way_to_eat_a_surprise(overflowing):
    shift = cd.MediumShift({"succ_e": 10}, time=1.2, wash=True)
    options = {"end_time": 6, "step": 0.4, "horizon": 2.4, "events": [shift]}
    quick = cd.sdefba(overflowing, quick=True, **options)
    whole = cd.sdefba(overflowing, fast_paths=False, **options)
    assert quick.amounts["succ_e"].iloc[-1] < 1
    assert quick.objective_value == approx(whole.objective_value, rel=1e-2)


class TestWithNoSeeds:
    """The working set then has only what the cell starts with, and cannot grow."""

    @pytest.fixture
    def ecoli(self, textbook):
        return cd.convert(textbook, medium={"glc__D_e": 10}, endogenous_yield=0)

    @pytest.fixture(autouse=True)
    def _no_seeds(self, monkeypatch):
        monkeypatch.setattr(Seeds, "cover", lambda *_: None)

    def test_growth_is_found_all_the_same(self, ecoli):
        ecoli.set_maintenance("ATPM", 0)
        run = cd.defba(ecoli, end_time=1, step=0.5, quick=True)
        # FBA without maintenance gives 0.9166/h.
        assert run.biomass.iloc[-1] == approx(0.05 * midpoint_factor(0.9166, 0.5) ** 2, rel=5e-3)

    def test_a_demand_is_met_and_not_called_infeasible(self, ecoli):
        ecoli.set_maintenance("EX_etoh_e", 0.5)
        run = cd.defba(ecoli, end_time=1, step=0.5, quick=True)
        assert (run.fluxes["EX_etoh_e"] > 0.5 * 0.05).all()


def test_what_is_infeasible_stays_so(textbook):
    model = cd.convert(textbook, medium={"glc__D_e": 0.1}, endogenous_yield=0)
    with pytest.raises(cd.InfeasibleError):
        cd.defba(model, end_time=12, step=1.5, quick=True)


@pytest.mark.parametrize(("gene", "lives"), [("b4025", True), ("b1779", False)])
def test_a_mutant_grows_if_fba_says_so(ecoli, textbook, gene, lives):
    with textbook:
        textbook.genes.get_by_id(gene).knock_out()
        rate = textbook.slim_optimize(error_value=0.0)
    ecoli.genes.get_by_id(gene).knock_out()
    run = cd.defba(ecoli, end_time=2, step=0.5, quick=True)
    assert (rate > 0.1) == lives
    assert run.growth_rate.iloc[-1] == approx(midpoint_rate(rate, 0.5), abs=0.01)


def midpoint_rate(rate, step):
    return np.log(midpoint_factor(rate, step)) / step


@pytest.mark.slow
def test_each_robust_step_fits_every_corner(overflowing):
    ranges = {"GAPD": (0.5, 2), "ATPS4r": (0.7, 1.3)}
    corners = [dict(zip(ranges, ends, strict=True)) for ends in itertools.product(*ranges.values())]
    options = {"end_time": 3.2, "step": 0.4, "horizon": 2.4, "uncertainty": ranges}
    quick = cd.rdefba(overflowing, quick=True, **options)
    # The basal seeds for the acids are taken from the other enzymes, between two steps.
    assert cd.check_kcats(quick, corners, tolerance=1e-4).empty
    assert not cd.check_kcats(quick, {"GAPD": 0.49}, tolerance=1e-4).empty
    whole = cd.rdefba(overflowing, fast_paths=False, **options)
    assert quick.objective_value == approx(whole.objective_value, rel=1e-2)


class TestGrading:
    def test_a_long_horizon_takes_few_steps_and_gives_the_same_growth(self, windows, solver):
        run = cd.sdefba(self_maker(), end_time=1, step=0.1, horizon=10, quick=True, solver=solver)
        assert run.biomass.to_numpy() == approx(midpoint_factor(0.5, 0.1) ** np.arange(11))
        (lengths,) = windows
        assert lengths[0] == 0.1 and sum(lengths) == approx(10) and len(lengths) < 20

    def test_steps_stay_short_against_the_fastest_scenario(self, windows):
        options = {"end_time": 0.1, "step": 0.1, "horizon": 4, "uncertainty": {"grow": (1, 4)}}
        cd.rdefba(self_maker(), quick=True, **options)
        assert 0.2 <= max(windows[0]) <= 1 / (4 * 0.5)

    def test_steps_stay_short_against_decay(self, windows):
        model = self_maker(kcat=0.01)
        model.externals.N.decay = 4
        cd.sdefba(model, end_time=0.1, step=0.1, horizon=4, quick=True)
        assert 0.2 <= max(windows[0]) <= 2 / 4

    def test_steps_that_cannot_be_joined_are_not_dropped(self, windows):
        model = self_maker(food=100, kcat=0.1)
        model.add_external("gas", initial_amount=1, decay=15)
        cd.sdefba(model, end_time=0.1, step=0.1, horizon=10, quick=True)
        run = cd.defba(model, end_time=10, step=0.1, quick=True)
        assert [len(lengths) for lengths in windows] == [100, 100]
        assert run.biomass.iloc[-1] == approx(midpoint_factor(0.1, 0.1) ** 100)

    def test_no_step_spans_a_foreseen_event(self, windows):
        bolus = cd.Bolus("N", amount=1, time=3.3, foreseen=True)
        cd.sdefba(self_maker(), end_time=0.1, step=0.1, horizon=6, events=[bolus], quick=True)
        assert np.abs(np.cumsum(windows[0]) - 3.3).min() < 1e-9

    def test_a_long_defba_run_takes_short_lps(self, windows):
        run = cd.defba(self_maker(food=20), end_time=10, step=0.02, quick=True)
        exact = np.minimum(midpoint_factor(0.5, 0.02) ** np.arange(501), 1 + 20 / 2)
        assert run.biomass.to_numpy() == approx(exact)
        assert max(map(len, windows)) < 60

    def test_the_real_steps_have_the_last_word_on_a_failure(self):
        # The food pays for the upkeep only if a step is short enough to follow the decay exactly.
        model = self_maker(food=1.0, kcat=1e-9, degradation=0.5)
        model.add_reaction("upkeep", "N -->", maintenance=1.0)
        model.initial_amounts["N"] = 2 * (1 - midpoint_factor(-0.5, 0.1) ** 60) * (1 + 1e-6)
        run = cd.sdefba(model, end_time=0.1, step=0.1, horizon=6, quick=True)
        assert run.biomass.iloc[-1] == approx(midpoint_factor(-0.5, 0.1))


def test_a_controller_takes_the_steps_of_the_run(enzymatic_growth):
    options = {"step": 0.1, "horizon": 3, "quick": True}
    run = cd.sdefba(enzymatic_growth, end_time=0.3, **options)
    controller = cd.Controller(enzymatic_growth, **options)
    ends = [controller.step().amounts for _ in range(3)]
    assert np.array(ends) == approx(run.amounts.to_numpy()[1:])


@pytest.mark.slow
def test_core_carbon_keeps_its_reference_value(core_carbon):
    assert cd.sdefba(core_carbon, quick=True).objective_value == approx(13.8718, rel=5e-3)
    assert cd.defba(core_carbon, quick=True).objective_value == approx(13.8893, rel=5e-3)
