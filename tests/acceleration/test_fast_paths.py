"""Each fast path against the plain formulation."""

import cobra
import numpy as np
import pytest
from pytest import approx
from scipy import sparse

import cobra_defba as cd
from cobra_defba.acceleration import routes
from cobra_defba.acceleration.benders import Benders
from cobra_defba.acceleration.pricing import priced
from cobra_defba.acceleration.pricing.bound import Bound
from cobra_defba.acceleration.pricing.pathways import merge_pathways
from cobra_defba.acceleration.pricing.priced import PricedSolver


@pytest.fixture
def fast_calls(monkeypatch, working_set):
    """Use the fast paths on small models too, forbid their fall-back, and count their solves."""
    calls = []
    for route, method in ((Benders, Benders.solve), (PricedSolver, PricedSolver.optimum)):

        def solve(self, *arguments, original=method):
            self._whole = None
            calls.append(type(self))
            return original(self, *arguments)

        monkeypatch.setattr(route, method.__name__, solve)
    monkeypatch.setattr(routes, "DECOMPOSE_FROM", 0)
    return calls


def both(method, model, **options):
    return (method(model, fast_paths=fast, gap=1e-6, **options) for fast in (True, False))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"robust_horizon": 2},
        {"scheme": "damped"},
        {"uncertainty": {"v_T": (0.7, 1.3), "feed:O2_ext": (0.5, 1)}},
        {"events": [cd.BoundChange("v_O2", bounds=(0, 0.001), start=6, foreseen=True)]},
    ],
)
@pytest.mark.slow
def test_decomposed_robust_runs_equal_plain_ones(fast_calls, core_carbon, options):
    fast, plain = both(cd.rdefba, core_carbon, end_time=9, step=3, horizon=24, **options)
    assert set(fast_calls) == {Benders}
    assert fast.objective_value == approx(plain.objective_value, rel=1e-4)
    assert fast.residual < 1e-6


def test_decomposition_does_not_trust_its_placeholder_bound():
    model = cd.load_example("enzymatic_growth")
    model.initial_amounts["N"] = 1e9
    options = {"end_time": 1, "step": 0.2, "horizon": "auto", "uncertainty": {"all": (0.25, 4)}}
    fast, plain = (run.amounts["E"].iloc[-1] for run in both(cd.rdefba, model, **options))
    assert fast == approx(plain, rel=1e-3)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"scheme": "euler"},
        {"scheme": "damped"},
        {"objective": "final_biomass"},
        {"objective": cd.Product("etoh_e", growth_share=0.8)},
        {"parsimonious": True},
        {"events": [cd.BoundChange("EX_o2_e", bounds=(0, np.inf), start=2)]},
        {"events": [cd.Bolus("succ_e", amount=5, time=3.1), cd.Dilution(0.1, start=4)]},
    ],
)
@pytest.mark.slow
def test_a_working_set_reaches_the_optimum_of_the_whole_lp(fast_calls, ecoli, options):
    fast, plain = both(cd.defba, ecoli, end_time=5, step=0.5, **options)
    assert set(fast_calls) == {PricedSolver}
    assert fast.objective_value == approx(plain.objective_value, rel=1e-6)
    assert fast.residual < 1e-6


def test_pricing_finds_the_enzymes_of_a_second_substrate(fast_calls, textbook):
    model = cd.convert(textbook, medium={"glc__D_e": 2, "mal__L_e": 0})
    model.initial_amounts["mal__L_e"] = 10
    transporter = model.traits(model.reactions.query("^MALt2_2")[0]).enzyme
    assert model.initial_amounts[transporter] == 0
    fast, plain = both(cd.defba, model, end_time=5, step=0.5)
    assert fast_calls
    assert fast.amounts["mal__L_e"].iloc[-1] < 1
    assert fast.objective_value == approx(plain.objective_value, rel=1e-6)


def test_enzymes_of_one_pathway_with_different_costs_are_told_apart(fast_calls, ecoli):
    random = np.random.default_rng(0)
    for enzyme in ecoli.enzymes:
        make = ecoli.reactions.get_by_id(f"make_{enzyme.id}")
        factor = random.uniform(0.5, 1.5)
        make.add_metabolites({m: factor * make.metabolites[m] for m in make.reactants}, False)
    fast, plain = both(cd.defba, ecoli, end_time=5, step=0.5)
    assert fast_calls
    assert fast.objective_value == approx(plain.objective_value, rel=1e-6)


def test_a_damped_robust_run_on_a_working_set_equals_the_plain_one(fast_calls, ecoli):
    options = {"end_time": 0.8, "step": 0.4, "horizon": 1.2, "uncertainty": {"GAPD": (0.5, 2)}}
    fast, plain = both(cd.rdefba, ecoli, scheme="damped", **options)
    assert set(fast_calls) == {PricedSolver}
    assert fast.objective_value == approx(plain.objective_value, rel=1e-4)


@pytest.mark.parametrize("uncertainty", [{}, {"GAPD": (0.5, 2), "PDH": (0.5, 2)}])
@pytest.mark.slow
def test_receding_runs_on_a_working_set_equal_plain_ones(fast_calls, ecoli, uncertainty):
    options = {"end_time": 4.8, "step": 0.4, "horizon": 1.6, "uncertainty": uncertainty}
    method = cd.rdefba if uncertainty else cd.sdefba
    fast, plain = both(method, ecoli, **{name: v for name, v in options.items() if v})
    assert set(fast_calls) == {PricedSolver}
    assert fast.objective_value == approx(plain.objective_value, rel=1e-4)


@pytest.mark.slow
def test_a_working_set_proves_a_window_infeasible_without_the_whole_lp(fast_calls, textbook):
    model = cd.convert(textbook, medium={"glc__D_e": 0.1}, endogenous_yield=0)
    for fast in (True, False):
        with pytest.raises(cd.InfeasibleError):
            cd.defba(model, end_time=12, step=1.5, fast_paths=fast)
    assert fast_calls


def test_a_working_set_that_is_infeasible_grows_until_it_is_not(fast_calls, ecoli):
    ecoli.set_maintenance("EX_etoh_e", 0.5)
    fast, plain = both(cd.defba, ecoli, end_time=1, step=0.5)
    assert fast_calls
    assert fast.objective_value == approx(plain.objective_value, rel=1e-6)


def test_an_unproven_optimum_gives_way_to_the_whole_lp_with_a_warning(
    ecoli, working_set, monkeypatch
):
    monkeypatch.setattr(Bound, "gap", lambda *_: np.inf)
    monkeypatch.setattr(priced, "_SLOW_FROM_ROWS", 0)
    with pytest.warns(cd.DefbaWarning, match="whole LP"):
        fast, plain = both(cd.defba, ecoli, end_time=1, step=0.5)
    assert fast.objective_value == approx(plain.objective_value, rel=1e-9)


def test_enzymes_get_their_own_rows_where_decay_unties_their_loads(fast_calls, ecoli):
    ecoli.macromolecules.other_protein.degradation = 0.3
    fast, plain = both(cd.defba, ecoli, end_time=2, step=0.5)
    assert fast_calls and fast.residual < 1e-6
    assert fast.objective_value == approx(plain.objective_value, rel=1e-6)


def test_two_producers_and_two_consumers_become_four_pathways():
    pathways, met = merge_pathways(
        sparse.csr_array([[1.0, 2, -1, -4]]), np.arange(4), np.ones(1, bool)
    )
    found = {tuple(column / column.max()) for column in pathways.toarray().T}
    assert met.all()
    assert found == {(1, 0, 1, 0), (0, 0.5, 1, 0), (1, 0, 0, 0.25), (0, 1, 0, 0.5)}


def test_a_chain_with_a_branch_becomes_two_pathways_and_a_dead_end_none():
    # -> A, A -> 2 B, B ->, 3 B ->, A -> C
    balance = sparse.csr_array([[1.0, -1, 0, 0, -1], [0, 2, -1, -3, 0], [0, 0, 0, 0, 1]])
    pathways, met = merge_pathways(balance, np.arange(5), np.ones(3, dtype=bool))
    found = pathways.toarray() / pathways.toarray()[0]
    assert met.all()
    assert approx(np.array([[1, 1, 2, 0, 0], [1, 1, 0, 2 / 3, 0]])) == found.T


@pytest.mark.slow
def test_a_genome_scale_run_equals_the_plain_one(shared_data):
    tables = shared_data / "ecoli"
    model = cd.convert(
        cobra.io.load_model("iJO1366"),
        kcats=tables / "reaction_kcat_MW.csv",
        proteins=tables / "proteins.csv",
        medium={"glc__D_e": 2, "xyl__D_e": 2},
    )
    fast, plain = both(cd.defba, model, end_time=8, step=2)
    assert fast.objective_value == approx(plain.objective_value, rel=1e-6)
