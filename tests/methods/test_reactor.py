"""Volumes, samples, gases, the lag, and cells with no foresight."""

import cobra
import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from small_models import midpoint_factor, self_maker

import cobra_defba as cd
from cobra_defba.acceleration import routes

METHODS = [(cd.defba, {}), (cd.sdefba, {"horizon": 1})]


@pytest.mark.parametrize(("method", "options"), METHODS)
def test_a_fed_batch_conserves_mass_as_its_volume_changes(method, options):
    model = self_maker(food=2, kcat=5, start=0.2)
    model.volume = 0.5
    model.set_monod("grow", cd.Monod(0.8, 2))
    events = [cd.Feed("N", flow=0.1, concentration=20, start=1), cd.Sample(0.2, time=3)]
    run = method(model, end_time=6, step=0.1, events=events, **options)

    def change(time, state):
        food, cells, volume = state
        growth, flow = 0.8 * food / (2 * volume + food) * cells, 0.1 * (time >= 1)
        return [20 * flow - 2 * growth, growth, flow]

    before = solve_ivp(change, (0, 3), [2, 0.2, 0.5], rtol=1e-9, max_step=0.01).y[:, -1]
    food, cells, volume = solve_ivp(change, (3, 6), before * 5 / 7, rtol=1e-9).y[:, -1]
    assert run.volume.loc[[0, 2, 3, 6]].tolist() == approx([0.5, 0.6, 0.5, 0.8])
    assert run.concentrations.iloc[-1].tolist() == approx([cells / volume, food / volume], 5e-3)
    total = run.amounts["N"] + 2 * run.amounts["E"]
    assert total.loc[[1, 3, 6]].tolist() == approx([2.4, 6.4 * 5 / 7, 6.4 * 5 / 7 + 6])


@pytest.mark.parametrize("scheme", ["midpoint", "damped", "radau2"])
def test_a_sample_takes_cells_but_is_no_dip_in_growth(scheme):
    run = cd.defba(
        self_maker(), end_time=2, step=0.1, scheme=scheme, events=[cd.Sample(0.6, time=1)]
    )
    assert run.biomass[1.5] == approx(0.4 * np.e**0.75, rel=2e-3)
    assert run.growth_rate.loc[:1.5].to_numpy() == approx(0.5, abs=0.03)
    assert run.objective_value == approx(2 * (np.e**0.5 - 1) * (1 + 0.4 * np.e**0.5), rel=2e-3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: cd.Feed("N"), "needs a rate"),
        (lambda: cd.Feed("N", concentration=5), "either"),
        (lambda: cd.Feed("N", rate=1, flow=1, concentration=5), "either"),
        (lambda: cd.Feed("N", flow=-1, concentration=5), "flow"),
        (lambda: [cd.Sample(0.5, time=0.5), cd.Sample(0.5, time=0.2)], "0.5 would leave nothing"),
    ],
)
def test_bad_events_name_their_cause(make, message):
    with pytest.raises(cd.InputError, match=message):
        cd.defba(self_maker(), end_time=1, step=0.5, events=make())


def test_a_sample_at_the_start_takes_cells_from_a_balanced_one():
    model = self_maker(start=None)
    model.initial_biomass = 1
    run = cd.defba(model, end_time=1, step=1, events=[cd.Sample(0.25, time=0)])
    assert run.biomass[0] == approx(0.75)


@pytest.mark.parametrize(
    ("feeds", "message"),
    [
        ([cd.Feed("N", flow=50, concentration=1)], "from 1 to 51 L"),
        ([cd.Feed("N", flow=0.1, concentration=level) for level in (1, 2)], "same flow"),
    ],
)
def test_a_likely_slip_in_the_flows_is_warned_of(feeds, message):
    with pytest.warns(cd.DefbaWarning, match=message):
        cd.defba(self_maker(), end_time=1, step=1, events=feeds)


def breather(kla):
    model = cd.DefbaModel("breather")
    model.add_external("O2", unlimited=True)
    model.add_external("water")
    model.add_macromolecule("E", weight=1, initial_amount=0.1)
    model.add_reaction("grow", "4 O2 --> E", enzyme="E", kcat=1)
    model.volume = 2
    model.set_gas_transfer("O2", kla=kla, saturation=0.2)
    return model


@pytest.mark.parametrize("scheme", ["midpoint", "euler", "radau3"])
@pytest.mark.parametrize("kla", [0.5, 300])
def test_a_gas_dissolves_as_calculus_says_at_any_step(scheme, kla):
    model = breather(kla)
    model.reactions.grow.knock_out()
    model.initial_amounts["O2"] = 0
    oxygen = cd.defba(model, end_time=3, step=1, scheme=scheme).concentrations["O2"]
    assert oxygen.to_numpy() == approx(0.2 * -np.expm1(-kla * oxygen.index))


@pytest.mark.parametrize(("method", "options"), [*METHODS, (cd.sdefba, {"foresight": False})])
def test_oxygen_runs_short_in_a_dense_culture(method, options):
    water = cd.Feed("water", flow=0.1, concentration=0)
    run = method(breather(50), end_time=8, step=0.25, events=[water], **options)
    assert run.growth_rate.loc[:3].to_numpy() == approx(np.log(midpoint_factor(1, 0.25)) / 0.25)
    late = -run.exchange["O2"].loc[5:]
    assert late.to_numpy() == approx(50 * 0.2 * (2 + 0.1 * (late.index + 0.125)))


def test_a_robust_cell_counts_on_the_lower_transfer():
    ranges = {"kla:O2": (0.5, 2)}
    run = cd.rdefba(breather(50), end_time=6, step=0.25, horizon=0.5, uncertainty=ranges)
    assert -run.exchange["O2"].iloc[-1] == approx(25 * 0.2 * 2, rel=0.1)
    assert run.concentrations["O2"].iloc[-1] == approx(0.1, rel=0.1)


def test_a_factor_on_the_feed_of_a_gas_leaves_its_transfer():
    model, half = breather(50), {"feed:O2": 0.5}
    model.externals.O2.inflow = 4
    run = cd.rdefba(model, end_time=6, step=0.5, horizon=1, scenarios=[half], plant=half)
    assert -run.exchange["O2"].iloc[-1] == approx(50 * 0.2 * 2 + 2)


@pytest.mark.parametrize(("method", "options"), METHODS)
def test_nothing_happens_in_the_lag(method, options):
    model = self_maker(degradation=0.1, start=None)
    model.initial_biomass, model.lag = 1, 0.73
    model.set_maintenance("grow", 0.2)
    biomass = method(model, end_time=2, step=0.1, **options).biomass
    assert biomass.to_numpy() == approx(
        np.exp(0.4 * (biomass.index - 0.73).to_numpy().clip(0)), 1e-3
    )


def test_a_quota_is_mended_only_after_the_lag():
    model = self_maker()
    model.add_macromolecule("Q", weight=1, quota=0.01, initial_amount=0)
    model.add_reaction("make_Q", "N --> Q")
    model.set_proportional_bounds("make_Q", (0, 0.1))
    model.lag = 0.5
    shares = cd.defba(model, end_time=1, step=0.25).mass_fractions["Q"]
    assert shares[0.5] == 0
    assert shares[0.75] >= 0.01


def gone_at(run, food):
    return (run.medium[food] < 1e-9).idxmax()


def two_foods():
    """G is the better food, and each has its own enzyme."""
    model = cd.DefbaModel("two_foods")
    for food, kcat, amount in (("G", 4, 3), ("L", 1.5, 1e6)):
        model.add_external(food, initial_amount=amount)
        model.add_macromolecule(f"T{food}", weight=1, quota=0.01)
        model.add_reaction(f"take_{food}", f"{food} --> A", enzyme=f"T{food}", kcat=kcat)
    model.add_macromolecule("R", weight=1)
    for part in ("TG", "TL", "R"):
        model.add_reaction(f"make_{part}", f"A --> {part}", enzyme="R", kcat=2)
    model.initial_biomass = 0.1
    return model


@pytest.mark.parametrize("options", [{}, {"quick": True}, {"scheme": "radau2"}])
def test_with_no_foresight_there_is_a_first_phase_a_lag_and_a_slower_phase(options):
    run = cd.sdefba(two_foods(), end_time=12, step=0.2, horizon=4, foresight=False, **options)
    rates, gone = run.growth_rate, gone_at(run, "G")
    first, second = cd.rba(two_foods()).growth_rate, 0.99 / (1 / 1.5 + 1 / 2)
    assert rates.loc[: gone - 0.5].to_numpy() == approx(first, rel=0.02)
    assert rates.loc[gone : gone + 1].min() < 0.2 * second
    assert rates.iloc[-3:].mean() == approx(second, rel=0.03)
    assert run.settings["foresight"] is False


def test_with_foresight_the_cell_prepares():
    def share(**options):
        run = cd.sdefba(two_foods(), end_time=4, step=0.2, horizon=4, **options)
        return run.mass_fractions["TL"][run.medium["G"] > 1e-9].max()

    assert share(foresight=False) == approx(0.01, rel=0.01)
    assert share() > 0.1


def test_a_trace_of_a_food_is_no_plenty():
    model = two_foods()
    model.initial_amounts = cd.rba(model).amounts.to_dict() | {"G": 1e-6}
    run = cd.sdefba(model, end_time=0.2, step=0.2, horizon=4, foresight=False)
    assert run.fluxes.loc[0, "make_TL"] == approx(-run.exchange.loc[0].sum(), rel=0.02)


def test_the_controller_does_without_foresight_too():
    model = two_foods()
    model.initial_amounts["G"] = 0.1
    fluxes = cd.Controller(model, step=0.2, horizon=4, foresight=False).step().fluxes
    assert fluxes["make_TL"] == approx(0.01 * fluxes.filter(like="make").sum())


def test_no_foresight_and_a_foreseen_feed_contradict_each_other():
    bolus = cd.Bolus("G", amount=1, time=1, foreseen=True)
    with pytest.raises(cd.InputError, match="Bolus has foreseen=True"):
        cd.sdefba(two_foods(), end_time=2, step=1, foresight=False, events=[bolus])


@pytest.fixture(scope="module")
def textbook():
    source = cobra.io.load_model("textbook")
    return cd.convert(source, medium={"glc__D_e": 10}, biomass=0.1, uptake_limits=False)


@pytest.mark.slow
def test_the_textbook_cell_leaves_its_acetate_until_the_glucose_is_gone(textbook):
    run = cd.sdefba(textbook, end_time=5, step=0.125, horizon=2, foresight=False)
    gone, rates = gone_at(run, "glc__D_e"), run.growth_rate
    assert (run.exchange["ac_e"].loc[: gone - 0.25] > 0).all()
    assert run.medium["ac_e"].iloc[-1] == approx(0, abs=1e-6)
    lag, second = rates.loc[gone : gone + 0.5].min(), rates.loc[gone + 0.5 :].max()
    assert 2 * lag < second < rates.iloc[0] / 2


@pytest.mark.slow
@pytest.mark.parametrize("case", ["sample", "monod", "gas", "lag", "no foresight"])
def test_the_working_set_finds_the_whole_optimum(textbook, case, monkeypatch):
    monkeypatch.setattr(routes, "PRICE_FROM", 20)
    model, method, options = textbook.copy(), cd.defba, {"end_time": 3, "step": 0.3}
    if case == "sample":
        options["events"] = [cd.Sample(0.5, time=0.9)]
    elif case == "monod":
        model.set_monod("EX_glc__D_e", cd.Monod(15, 2, inhibitors={"ac_e": 5}))
        model.set_monod("EX_ac_e", cd.Monod(8, 1))
    elif case == "gas":
        model.set_gas_transfer("o2_e", kla=30, saturation=0.2)
    elif case == "lag":
        model.lag = 0.5
    else:
        method, options = cd.sdefba, options | {"horizon": 1.8, "foresight": False}
    whole = method(model, **options, fast_paths=False).objective_value
    assert method(model, **options).objective_value == approx(whole, rel=5e-4)
    # With the lag, a quick run misses a passing spill that is worth 0.7%.
    loss = 1e-2 if case == "lag" else 5e-3
    assert method(model, **options, quick=True).objective_value == approx(whole, rel=loss)
