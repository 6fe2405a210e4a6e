"""Monod laws, a volume and gas transfer on converted models, held against COBRApy's FBA."""

import pytest
from conversion.plain_cell import add, plain_cell
from conversion.source.test_dialects import backwards, numbered, split, with_boundary_species
from conversion.toy import toy_fba_rate
from pytest import approx

import cobra_defba as cd

pytestmark = pytest.mark.filterwarnings("error::cobra_defba.DefbaWarning")

FAST = {"default_kcat": 1e6, "translation_rate": 1e6}


def fba_rate(source, **uptakes):
    source.medium = source.medium | uptakes
    return source.slim_optimize()


def doubled(source):
    source.reactions.EX_sugar_e *= 2
    return source


def forced(source):
    source.reactions.EX_sugar_e.upper_bound = -5
    return source


@pytest.mark.parametrize(
    "dialect",
    [
        split,
        *(
            pytest.param(d, marks=pytest.mark.slow)
            for d in (with_boundary_species, backwards, doubled)
        ),
    ],
)
def test_balanced_growth_takes_the_law_at_the_start(dialect):
    law = cd.Monod(8, 1, inhibitors={"EX_acid_e": 3, "sugar_e": 9})
    model = cd.convert(
        dialect(plain_cell()),
        medium={"sugar_e": 6, "acid_e": 2},
        volume=2,
        uptake_limits={"EX_sugar_e": law, "acid_e": 0},
        **FAST,
    )
    uptake = 8 * 3 / (1 + 3 + 3**2 / 9) * 3 / (3 + 1)
    report, rate = cd.conversion_report(model), fba_rate(plain_cell(), EX_sugar_e=uptake)
    assert (report.growth_rate, report.fba_growth_rate) == approx((rate, rate), rel=1e-4)
    assert (model.volume, model.initial_amounts["sugar_e"]) == (2, 6)
    (inlet,) = report.binding_bounds.index.difference(["EX_acid_e"])
    size = 2 if dialect is doubled else 1
    assert abs(report.binding_bounds[inlet]) == approx(uptake / size)
    inhibitors = {"acid_e": 3, "sugar_e": 9}
    assert model.monod(inlet) == cd.Monod(8 / size, 1, substrate="sugar_e", inhibitors=inhibitors)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*forces")
def test_a_law_replaces_a_forced_uptake():
    limits = {"sugar_e": cd.Monod(5, 1)}
    model = cd.convert(forced(plain_cell()), medium={"sugar_e": 1}, uptake_limits=limits, **FAST)
    low, high = model.traits("EX_sugar_e").proportional_bounds
    assert low == -5 and high >= 0


@pytest.mark.slow
def test_cells_in_a_dilute_medium_start_with_the_enzymes_that_a_feed_needs(toy):
    with pytest.warns(cd.DefbaWarning, match="cannot grow.*each km"):
        model = cd.convert(
            toy, medium={"sugar_e": 1e-3}, uptake_limits={"sugar_e": cd.Monod(10, 5)}
        )
    assert model.monod("EX_sugar").km == 5
    feed = cd.Bolus("sugar_e", amount=1e4, time=0)
    run = cd.defba(model, end_time=0.2, step=0.05, events=[feed])
    with model:
        model.set_monod("EX_sugar", None)
        assert run.growth_rate.iloc[0] == approx(cd.rba(model).growth_rate, rel=0.02)


@pytest.mark.slow
def test_calibration_stops_at_what_the_law_allows(toy):
    limits = {"sugar_e": cd.Monod(10, 5)}
    model = cd.convert(toy, medium={"sugar_e": 5}, uptake_limits=limits, default_kcat=0.5)
    most = toy_fba_rate(uptake=5)
    assert cd.rba(model).growth_rate < 0.8 * most
    tuned = cd.calibrate(model, growth_rate=0.9 * most).model
    assert cd.rba(tuned).growth_rate == approx(0.9 * most, rel=1e-3)
    assert tuned.monod("EX_sugar") == model.monod("EX_sugar")
    with pytest.raises(cd.InputError, match="bounds of EX_sugar limit it"):
        cd.calibrate(model, growth_rate=1.1 * most)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"h2o_e": cd.Monod(1, 1)}, r"set_gas_transfer\('h2o_e'.*set_monod\('EX_h2o_e'"),
        ({"sugar_e": cd.Monod(1, 1, inhibitors={"h2o_e": 1})}, "'h2o_e' inhibits.*unlimited"),
        ({"sugar_e": cd.Monod(1, 1, inhibitors={"acid": 1})}, "law of 'sugar_e'.*'acid_e'"),
        ({"sugar_e": cd.Monod(1, 1, substrate="acid_e")}, "leave the substrate out"),
        (cd.Monod(1, 1), "by species"),
    ],
)
def test_a_law_that_does_not_fit_is_refused(limits, message):
    with pytest.raises(cd.InputError, match=message):
        cd.convert(plain_cell(), medium={"sugar_e": 1}, uptake_limits=limits)


def breathing(gas):
    source = plain_cell()
    add(source, f"EX_{gas}", {gas: -1}, -1000)
    oxygen = source.metabolites.get_by_id(gas)
    oxygen.formula, oxygen.compartment = "O2", "e"
    source.reactions.BURN.add_metabolites({oxygen: -2})
    return source


@pytest.mark.slow
@pytest.mark.parametrize(
    ("gas", "dialect"),
    [("o2_e", with_boundary_species), ("o2_e", split), ("o2_e", backwards), ("s_1277", numbered)],
)
def test_gas_transfer_limits_a_dense_culture(gas, dialect):
    model = cd.convert(
        dialect(breathing(gas)), medium={"sugar_e": 1e3}, biomass=10, volume=2, **FAST
    )
    model.set_gas_transfer(gas, kla=100, saturation=0.2)
    run = cd.defba(model, end_time=1, step=0.25)
    assert -run.exchange[gas].iloc[1:].to_numpy() == approx(100 * 0.2 * 2, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("method", [cd.defba, cd.sdefba])
def test_the_dynamic_fba_of_the_textbook_model(textbook, method):
    """The figures are those of an ODE solver round COBRApy's FBA."""
    limits = {"glc__D_e": cd.Monod(vmax=10, km=5)}
    model = cd.convert(textbook, medium={"glc__D_e": 10}, biomass=0.1, uptake_limits=limits, **FAST)
    hourly = method(model, end_time=5, step=0.2).concentrations.iloc[5::5]
    assert list(hourly["biomass"]) == approx([0.1750, 0.2982, 0.4814, 0.6976, 0.8447], rel=0.02)
    assert list(hourly["glc__D_e"]) == approx([9.119, 7.667, 5.489, 2.856, 0.887], rel=0.02)
