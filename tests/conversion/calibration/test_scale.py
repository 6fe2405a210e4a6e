import pickle

import pandas as pd
import pytest
from conversion.overflow_cell import (
    FERMENTING,
    MASS,
    RESPIRING,
    enzyme_mass,
    factor_by_hand,
    overflow_cell,
)

import cobra_defba as cd

pytestmark = pytest.mark.filterwarnings("error::cobra_defba.DefbaWarning")
# The hand's figures leave out the 0.04 ATP a residue that an enzyme costs more.
NEARLY = {"rel": 5e-3}
SLOW = {"respire": 0.05}


def scaled(model, **options):
    return cd.calibrate(model, method="scale", **options)


def single_changes(result):
    return result.changes.query("own_factor != 1").set_index("reaction")["own_factor"]


@pytest.mark.parametrize("rate", [0.2, 2.0])
def test_one_factor_on_metabolism_up_or_down(rate):
    before = overflow_cell()
    model, changes = result = scaled(before, growth_rate=rate)
    assert result.common_factor == pytest.approx(factor_by_hand(RESPIRING, rate), **NEARLY)
    assert cd.rba(model).growth_rate == pytest.approx(rate, rel=1e-4)
    ratios = model.kcats.forward / before.kcats.forward
    assert set(ratios.filter(like="make_")) == {1}
    assert ratios[changes.reaction].tolist() == pytest.approx([result.common_factor] * 5)
    assert cd.defba(model).growth_rate.iloc[0] == pytest.approx(rate, rel=0.01)


def test_the_factor_is_reported_and_can_be_given_to_convert():
    result = pickle.loads(pickle.dumps(scaled(overflow_cell(kcat_factor=2), growth_rate=0.5)))
    report = cd.conversion_report(result.model)
    assert set(report.kcats.source) == {"table"}
    assert str(result).startswith("growth rate  0.5")
    again = overflow_cell(kcat_factor=report.parameters["kcat_factor"])
    assert cd.rba(again).growth_rate == pytest.approx(0.5, rel=1e-4)


@pytest.mark.slow
def test_a_cell_too_slow_to_live_is_scaled_and_the_unit_is_doubted(textbook):
    with pytest.warns(cd.DefbaWarning, match="cannot grow"):
        model = cd.convert(textbook, medium={"glc__D_e": 10}, default_kcat=0.01)
    with pytest.warns(cd.DefbaWarning, match="Check their unit"):
        model = scaled(model, growth_rate=0.6).model
    assert cd.defba(model, end_time=0.2, step=0.1).growth_rate.iloc[0] == pytest.approx(
        0.6, rel=0.01
    )


def test_a_model_built_by_hand_is_scaled_too(core_carbon):
    assert cd.rba(scaled(core_carbon, growth_rate=0.05).model).growth_rate == pytest.approx(
        0.05, rel=1e-4
    )
    with pytest.raises(cd.InputError, match="for models from convert"):
        scaled(core_carbon, growth_rate=0.05, rates={"Carb1": -1})


def test_a_rate_beyond_the_uptake_limit_names_it():
    with pytest.raises(cd.InputError, match="bounds of EX_glc__D_e"):
        scaled(overflow_cell(uptake_limits=True), growth_rate=1.4)


def test_rates_that_fit_already_change_no_single_kcat():
    result = scaled(overflow_cell(), growth_rate=0.5, rates={"EX_glc__D_e": -3.9, "lac_e": 0})
    assert single_changes(result).empty
    assert result.rates.fits.all()


def test_one_kcat_rises_just_until_respiration_pays():
    result = scaled(overflow_cell(changed=SLOW), growth_rate=0.5, rates={"glc__D_e": -3.85})
    others = enzyme_mass({key: RESPIRING[key] for key in ("glycolysis", "build")})
    least = enzyme_mass({"respire": RESPIRING["respire"]}, SLOW) / (
        enzyme_mass(FERMENTING) - others
    )
    changes = single_changes(result)
    assert list(changes.index) == ["respire"]
    assert least < changes["respire"] < 1.05 * least
    assert result.physiology.uptake["glc__D_e"] == pytest.approx(0.5 * 100 / 13, **NEARLY)
    assert result.physiology.products.empty
    assert "respire x" in result.summary()["single kcats"]


def test_a_second_food_changes_only_its_own_enzyme():
    rows = pd.DataFrame(
        {"growth_rate": [0.5, 0.25], "glc__D_e": [-3.85, None], "xyl_e": [None, -1.92]}
    )
    result = scaled(overflow_cell(), rates=rows, tolerance=0.02)
    assert list(single_changes(result).index) == ["from_xylose"]
    model = result.model
    assert cd.rba(model).growth_rate == pytest.approx(0.5, rel=0.01)
    model.initial_amounts = {"glc__D_e": 0, "xyl_e": 10}
    assert cd.rba(model).growth_rate == pytest.approx(0.25, rel=0.01)


def test_a_culture_without_oxygen_and_a_chemostat_on_the_way_to_it():
    # Half of the chemostat's growth is by fermentation, as the budget of protein is used up.
    half = {"growth_rate": 0.4, "glc__D_e": -0.2 * (20 + 100 / 13), "lac_e": 0.2 * 80 / 3}
    airless = {"growth_rate": 0.5, "glc__D_e": -10, "o2_e": 0}
    with pytest.warns(cd.DefbaWarning, match="wastes"):
        result = scaled(
            overflow_cell(), rates=[half | {"chemostat": True}, airless], tolerance=0.02
        )
    assert result.rates.fits.all()
    model = result.model
    model.set_proportional_bounds("EX_glc__D_e", (half["glc__D_e"], 0))
    growth = cd.rba(model)
    assert growth.fluxes["EX_lac_e"] / growth.biomass == pytest.approx(half["lac_e"], rel=0.03)


def test_a_yield_that_no_kcats_can_give_is_named_and_changes_nothing():
    with pytest.warns(cd.DefbaWarning, match=r"1 of 2 rates do not fit: glc__D_e .*-3.85 for -2"):
        result = scaled(overflow_cell(), growth_rate=0.5, rates={"glc__D_e": -2})
    assert single_changes(result).empty


def test_a_kcat_too_low_for_its_measured_level_is_raised_alone():
    with pytest.warns(cd.DefbaWarning, match="protein_caps slow the cell.*E_b"):
        model = overflow_cell(protein_caps={"b": 5})
    result = scaled(model, growth_rate=0.5)
    assert list(single_changes(result).index) == ["build"]
    least = 0.5 * RESPIRING["build"] * MASS / 0.005
    assert least <= result.model.kcats.forward["build"] < 1.03 * least
    assert result.model.metabolites.E_b.max_fraction == pytest.approx(0.005)
    assert result.physiology.products.empty


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "fast"}, "method"),
        ({"growth_rate": None}, "growth_rate"),
        ({"tolerance": 0}, "tolerance"),
        ({"method": "limiting", "rates": {"lac_e": 1}}, 'method="scale"'),
        ({"rates": {"glc__D_e": 10}}, "Uptake is negative"),
        ({"rates": {"glc__D_e": -10, "o2_e": 15}}, "takes up 'o2_e'.*Uptake is negative"),
        ({"rates": {"glc_e": -10}}, "glc__D_e"),
        ({"rates": {"glc__D_e": -10, "EX_glc__D_e": -9}}, "twice"),
        ({"rates": {"lac_e": 1, "chemostat": True}}, "uptake of its food"),
        ({"rates": [{"lac_e": 1}, {"lac_e": 2}]}, "row 1: there is no growth_rate"),
        ({"rates": {"xyl_e": -1}}, "no way in"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(cd.InputError, match=message):
        cd.calibrate(
            overflow_cell(reuse_products=False), **{"growth_rate": 0.5, "method": "scale"} | options
        )


def test_a_mineral_with_the_wrong_sign_is_refused():
    model = cd.load_example("ecoli_core")
    with pytest.raises(cd.InputError, match="takes up 'nh4_e'"):
        cd.calibrate(model, growth_rate=0.5, method="scale", rates={"glc__D_e": -9, "nh4_e": 3})
