"""The tables that are read from a finished solution."""

import json
import math
from dataclasses import replace

import cobra
import numpy as np
import pytest
from small_models import midpoint_factor, producer, self_maker

import cobra_defba as cd


def two_enzymes():
    """T takes up, R builds; balanced growth has T : R = 1 : 2 at the rate 2/3."""
    model = cd.DefbaModel("two_enzymes")
    model.add_external("N", initial_amount=1e4)
    model.add_macromolecule("T", weight=1, initial_amount=1)
    model.add_macromolecule("R", weight=1, initial_amount=2)
    model.add_reaction("uptake", "N --> A", enzyme="T", kcat=2, subsystem="transport")
    model.add_reaction("make_T", "A --> T", enzyme="R", kcat=1, subsystem="transport")
    model.add_reaction("make_R", "A --> R", enzyme="R", kcat=1, subsystem="translation")
    return model


def phases_of(solution):
    table = cd.growth_phases(solution)
    return table["phase"].tolist(), table["end"].tolist()


def test_the_papers_first_example_turns_linear_at_eleven_ninths(enzymatic_growth):
    phases, ends = phases_of(cd.defba(enzymatic_growth, step=0.02))
    assert phases == ["exponential", "linear"]
    assert ends == pytest.approx([11 / 9, 3], abs=0.03)


@pytest.mark.parametrize(("degradation", "last"), [(0, "stationary"), (0.1, "decline")])
def test_a_batch_grows_until_its_food_is_gone(degradation, last):
    solution = cd.sdefba(
        self_maker(food=20, degradation=degradation), end_time=10, step=0.1, horizon=0.1
    )
    rate = 0.5 - degradation
    # The food taken up is 2 kcat times the integral of exp(rate t).
    gone = math.log(1 + 20 * rate) / rate
    table = cd.growth_phases(solution)
    assert table["phase"].tolist() == ["exponential", last]
    assert table["end"][0] == pytest.approx(gone, abs=0.1)
    assert table["growth_rate"].tolist() == pytest.approx([rate, -degradation], abs=0.01)
    depleted = cd.depletion_times(solution)
    assert depleted.index.tolist() == ["N"]
    assert depleted.loc["N", "time"] == pytest.approx(math.ceil(gone * 10) / 10)


def test_a_cell_that_must_first_make_its_transporter_lags():
    model = two_enzymes()
    model.initial_amounts["T"] = 1e-4
    phases, ends = phases_of(cd.defba(model, end_time=12, step=0.1))
    assert phases[:2] == ["lag", "exponential"]
    # T grows at the rate 2 until its uptake is about half of what balanced growth needs.
    assert ends[0] == pytest.approx(math.log(0.4 / 1e-4) / 2, abs=0.3)


def test_a_chemostat_is_exponential_and_its_yield_counts_what_is_washed_out():
    events = [cd.Dilution(0.2, medium={"N": 2})]
    solution = cd.sdefba(self_maker(food=0), end_time=5, step=0.25, horizon=0.25, events=events)
    table = cd.growth_phases(solution)
    assert table["phase"].tolist() == ["exponential"]
    assert table["growth_rate"][0] == pytest.approx(0.2)
    assert cd.yields(solution).loc["N", "biomass_yield"] == pytest.approx(0.5)


def test_slowing_growth_is_not_called_linear():
    model = cd.load_example("core_carbon")
    model.initial_amounts["Carb1"], model.initial_amounts["Carb2"] = 4, 10
    ranges = {"v_C1": (0.5, 2), "make_R": (0.8, 1.2)}
    events = [cd.Feed("Carb1", rate=0.2, start=30)]
    run = cd.rdefba(model, end_time=60, step=2, horizon=20, uncertainty=ranges, events=events)
    made = run.biomass.diff().shift(-1).dropna()
    phases = cd.growth_phases(run)
    assert phases["phase"].iloc[0] == "exponential"
    for phase in phases.query("phase == 'linear'").itertuples():
        within = made[(made.index >= phase.start) & (made.index < phase.end)]
        assert np.ptp(within) < 0.3 * within.max()


@pytest.mark.parametrize(
    ("feeds", "phases", "ends"),
    [
        ([0.4] * 10 + [0.1] * 10, ["linear", "linear"], [10, 20]),
        ([0.1] * 10 + [0.4] * 10, ["linear", "linear"], [10, 20]),
        ([0.4] * 9 + [0.2] * 2 + [0.1] * 9, ["linear", "slowing", "linear"], [9, 11, 20]),
        ([0.8 * (1 + step) ** -0.25 for step in range(20)], ["slowing"], [20]),
        ([0.4 - 0.002 * step for step in range(20)], ["linear"], [20]),
    ],
)
def test_growth_on_a_feed_is_linear_only_while_the_feed_is_level(feeds, phases, ends):
    events = [cd.Feed("N", rate=rate, start=time, end=time + 1) for time, rate in enumerate(feeds)]
    model = self_maker(food=0, kcat=1.9, start=0.3)
    assert phases_of(cd.defba(model, end_time=20, step=1, events=events)) == (phases, ends)


def test_a_refilled_nutrient_runs_out_twice():
    events = [cd.Bolus("N", amount=1, time=3)]
    solution = cd.defba(self_maker(food=1), end_time=5, step=1, scheme="euler", events=events)
    table = cd.depletion_times(solution)
    np.testing.assert_allclose(table, [[1, 1, 3], [4, 1, np.nan]])


@pytest.mark.parametrize(("rate", "listed"), [(1e-4, ["V"]), (0.1, ["V", "P"])])
def test_a_trace_of_a_product_is_not_listed_but_a_trace_nutrient_is(rate, listed):
    model = self_maker()
    model.add_external("P")
    model.add_external("V", initial_amount=1e-9)
    model.add_reaction("leak", "N <=> P")
    model.add_reaction("vitamin", "V -->")
    events = [
        cd.BoundChange("vitamin", bounds=(1e-9, 1e-9), end=1),
        cd.BoundChange("leak", bounds=(rate, rate), end=1),
        cd.BoundChange("leak", bounds=(-rate, -rate), start=1),
    ]
    solution = cd.defba(model, end_time=2, step=1, events=events)
    assert cd.depletion_times(solution).index.tolist() == listed


def test_yields_follow_the_stoichiometry_whatever_is_fed():
    model = self_maker(food=10)
    model.add_external("P")
    model.add_external("O", unlimited=True)
    model.reactions.grow.add_metabolites({"P": 0.5, "O": -3})
    solution = cd.defba(model, end_time=2, step=0.5, events=[cd.Feed("N", rate=4)])
    table = cd.yields(solution, substrate="N")
    made = midpoint_factor(0.5, 0.5) ** 4 - 1
    assert table.index.tolist() == ["O", "N", "P"]
    np.testing.assert_allclose(table["net"], np.array([-3, -2, 0.5]) * made)
    np.testing.assert_allclose(table["biomass_yield"], [1 / 3, 1 / 2, np.nan])
    np.testing.assert_allclose(table["per_biomass"], [-3, -2, 0.5])
    np.testing.assert_allclose(table["per_substrate"], [-1.5, -1, 0.25])
    half_a_step = cd.yields(solution, end=0.25).loc["N", "taken_up"]
    assert half_a_step == pytest.approx(midpoint_factor(0.5, 0.5) - 1)
    with pytest.raises(cd.InputError, match="no net uptake"):
        cd.yields(solution, substrate="P")


def test_an_enzyme_is_split_among_subsystems_by_its_work():
    model = two_enzymes()
    solution = cd.defba(model, end_time=2, step=1, scheme="euler")
    first = solution.fluxes.iloc[0]
    # Both enzymes are saturated in the second step only if the first keeps their ratio.
    assert first[["make_T", "make_R"]].tolist() == pytest.approx([2 / 3, 4 / 3])
    shares = cd.proteome_shares(solution)
    assert shares.iloc[0].to_dict() == pytest.approx({"transport": 5 / 9, "translation": 4 / 9})
    np.testing.assert_allclose(shares.sum(axis=1), 1)
    own = cd.proteome_shares(solution, by={"a": ["uptake"], "b": ["uptake", "make_T"]}).iloc[0]
    assert own.to_dict() == pytest.approx({"a": 1 / 6, "b": 1 / 6 + 2 / 9, "unassigned": 4 / 9})
    with pytest.raises(cd.InputError, match="has no groups"):
        cd.proteome_shares(solution, by="group")


def test_shares_by_group_and_of_the_whole_biomass():
    model = two_enzymes()
    model.add_macromolecule("wall", weight=3, kind="storage", initial_amount=1)
    model.add_groups([cobra.core.Group("g", "ribosomes", [model.metabolites.R])])
    solution = cd.defba(model, end_time=1, step=1)
    shares = cd.proteome_shares(solution, by="group", of="biomass").iloc[0]
    expected = {"storage": 1 / 2, "ribosomes": 1 / 3, "unassigned": 1 / 6}
    assert shares.to_dict() == pytest.approx(expected)


def test_prices_and_elasticities_agree_with_finite_differences():
    model, run = two_enzymes(), {"end_time": 3, "step": 0.25}
    model.initial_amounts["T"], model.initial_amounts["N"] = 0.3, 7
    solution = cd.defba(model, **run)
    table = cd.limiting_enzymes(solution)
    for enzyme in ("T", "R"):
        down, up = cd.sweep(model, factors={enzyme: [0.9999, 1.0001]}, **run).table.objective_value
        expected = math.log(up / down) / 2e-4
        assert table.loc[enzyme, "elasticity"] == pytest.approx(expected, rel=1e-5)
    assert table["control"].sum() == pytest.approx(1)
    fed = cd.defba(model, events=[cd.Feed("N", rate=4e-4, start=0.5, end=0.75)], **run)
    gain = (fed.objective_value - solution.objective_value) / 1e-4
    assert gain > 0.1
    assert solution.shadow_prices.loc[0.5, "N"] == pytest.approx(gain, rel=1e-4)
    # At first uptake limits, so T is full and R has room.
    assert solution.saturation.loc[0, "T"] == pytest.approx(1)
    assert solution.saturation.loc[0, "R"] < 0.5
    assert cd.limiting_enzymes(solution, end=0.25).index.tolist() == ["T"]


def test_no_enzyme_limits_a_cell_without_food():
    solution = cd.defba(self_maker(food=0), end_time=1, step=0.5)
    assert cd.limiting_enzymes(solution).empty
    assert cd.yields(solution).empty
    assert cd.depletion_times(solution).empty
    assert phases_of(solution) == (["stationary"], [1])


def test_fluxes_at_a_time_are_a_cobra_solution_and_escher_data():
    solution = cd.defba(producer(), end_time=2, step=1, scheme="euler")
    snapshot = cd.fluxes_at(solution, 1.5)
    assert isinstance(snapshot, cobra.Solution)
    assert snapshot["grow"] == pytest.approx(0.75)
    assert snapshot.objective_value == pytest.approx(math.log(1.5))
    assert list(snapshot.to_frame()) == ["fluxes", "reduced_costs"]
    growth = [cd.fluxes_at(solution, time)["grow"] for time in (0, 1 - 1e-12, 1, 2)]
    assert growth == pytest.approx([0.5, 0.75, 0.75, 0.75])
    data = json.loads(json.dumps(cd.escher_data(solution, 1, per_biomass=True)))
    assert data == pytest.approx({"grow": 0.5, "secrete": 0})
    with pytest.raises(cd.InputError, match="goes from 0 to 2"):
        cd.fluxes_at(solution, 3)


@pytest.mark.parametrize(("method", "stopped"), [("defba", "feasible"), ("sdefba", "optimal")])
def test_only_proven_fluxes_are_called_optimal(method, stopped):
    run = {"end_time": 1, "step": 0.5} | ({"horizon": 1} if method == "sdefba" else {})
    proven, quick = (getattr(cd, method)(producer(), **run, quick=q) for q in (False, True))
    runs = [proven, replace(proven, status="aborted"), quick, replace(quick, status="aborted")]
    found = [cd.fluxes_at(solution, 0).status for solution in runs]
    assert found == ["optimal", stopped, "feasible", "feasible"]


def test_the_prices_of_a_quick_run_find_the_enzymes_that_limit_the_whole_lp():
    model, run = cd.load_example("ecoli_core"), {"end_time": 1, "step": 0.5}
    quick = cd.limiting_enzymes(cd.defba(model, quick=True, **run), top=3)
    whole = cd.limiting_enzymes(cd.defba(model, fast_paths=False, **run), top=3)
    assert quick["elasticity"].to_dict() == pytest.approx(whole["elasticity"].to_dict(), rel=0.02)


def test_a_converted_model_exports_balanced_fluxes_under_its_original_ids():
    source = cobra.io.load_model("textbook")
    solution = cd.defba(cd.load_example("ecoli_core"), end_time=1, step=0.5)
    fluxes = cd.fluxes_at(solution, 0, per_biomass=True).fluxes
    assert "PFK" in fluxes and "PFK" not in solution.fluxes
    assert fluxes["PFK"] > 1
    # Fructose bisphosphate takes no part in biomass, so its own reactions must balance.
    reactions = source.metabolites.fdp_c.reactions
    balance = sum(fluxes[r.id] * r.get_coefficient("fdp_c") for r in reactions)
    assert balance == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    "read",
    [cd.growth_phases, cd.depletion_times, cd.yields, cd.proteome_shares, cd.limiting_enzymes],
)
def test_a_reading_needs_a_time_course(read):
    with pytest.raises(cd.InputError, match="not BalancedGrowth"):
        read(cd.rba(self_maker()))
