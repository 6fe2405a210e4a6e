"""Media in place of the source's own."""

import math

import pandas as pd
import pytest
from conversion.plain_cell import add, plain_cell
from pytest import approx

import cobra_defba as cd

pytestmark = pytest.mark.filterwarnings("error::cobra_defba.DefbaWarning")

FAST = {"default_kcat": 1e6, "translation_rate": 1e6}


def growth(source, **options):
    return cd.rba(cd.convert(source, **options)).growth_rate


@pytest.fixture
def draft():
    """Every exchange is open. The cell cannot make leucine, nor a vitamin."""
    source = plain_cell()
    source.reactions.S_leucine.bounds = (0, 0)
    for name, formula in [("leucine", "C6H13NO2"), ("serine", "C3H7NO3"), ("vitamin", "C9H9N")]:
        add(source, f"EX_{name}_e", {f"{name}_e": -1})
        add(source, f"T_{name}", {f"{name}_e": -1, f"{name}_c": 1}, rule=f"t_{name}")
        source.metabolites.get_by_id(f"{name}_e").formula = formula
    source.reactions.biomass.add_metabolites({"vitamin_c": -1e-5})
    source.medium = dict.fromkeys(source.exchanges.list_attr("id"), 1000)
    return source


def supplied(model):
    return {s.id for s in model.externals if s.unlimited or s.initial_amount}


def test_a_minimal_medium_adds_only_what_is_needed(draft):
    model = cd.convert(draft, medium={"sugar_e": 2}, base_medium="minimal", **FAST)
    assert supplied(model) == {"sugar_e", "h2o_e", "leucine_e", "vitamin_e"}
    assert model.externals.vitamin_e.unlimited
    draft.medium = {"EX_sugar_e": 10} | dict.fromkeys(
        ["EX_h2o_e", "EX_leucine_e", "EX_vitamin_e"], 1000
    )
    rate = draft.slim_optimize()
    assert cd.rba(model).growth_rate == approx(rate, rel=1e-4)
    # The sugar makes 2 * rate / 10 g of cells, of 0.25 mmol/g; a quarter is spare, twice over.
    assert model.initial_amounts["leucine_e"] == approx(1.25**2 * 0.25 * 2 * rate / 10)
    assert "mmol), vitamin_e." in str(cd.conversion_report(model))


def test_a_minimal_medium_finds_a_food_if_none_is_named(draft):
    model = cd.convert(draft, base_medium="minimal")
    assert len(supplied(model) & {"sugar_e", "acid_e"}) == 1
    assert 0.5 < cd.rba(model).growth_rate < 1.5


def test_a_draft_that_is_open_to_100_is_open(draft):
    draft.medium = dict.fromkeys(draft.medium, 100)
    with pytest.warns(cd.DefbaWarning, match="without end on sugar_e"):
        cd.convert(draft)
    model = cd.convert(draft, medium={"sugar_e": 2}, base_medium="minimal")
    assert model.traits("EX_sugar_e").proportional_bounds[0] == -10


def test_no_medium_is_minimal_if_none_will_do(draft):
    with pytest.raises(cd.InputError, match="no minimal medium"):
        cd.convert(draft, medium={"leucine_e": 0}, base_medium="minimal")


def test_a_closed_medium_keeps_only_minerals(textbook, draft):
    model = cd.convert(textbook, medium={"ac_e": 5}, base_medium="closed", **FAST)
    textbook.medium = textbook.medium | {"EX_glc__D_e": 0, "EX_ac_e": 30}
    assert cd.rba(model).growth_rate == approx(textbook.slim_optimize(), rel=1e-4)
    with pytest.warns(cd.DefbaWarning, match='cannot grow.*"minimal"'):
        cd.convert(draft, medium={"sugar_e": 2}, base_medium="closed")


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_cobrapys_medium_holds_rates(textbook, kind):
    rates = textbook.medium | {"EX_fru_e": 4, "EX_o2_e": 6}
    del rates["EX_glc__D_e"]
    model = cd.convert(textbook, base_medium=kind(rates), medium={"fru_e": 20}, **FAST)
    textbook.medium = rates
    assert cd.rba(model).growth_rate == approx(textbook.slim_optimize(), rel=1e-4)
    assert model.initial_amounts["fru_e"] == 20


def test_the_default_run_outlasts_the_main_food_not_a_side_one():
    model = cd.convert(
        plain_cell(), medium={"sugar_e": 10, "acid_e": 0.01}, uptake_limits={"acid_e": 1}
    )
    # At 5 mmol/(g h), and no faster than with the acid.
    rate = cd.rba(model).growth_rate
    assert model.defaults.end_time > 1.2 * math.log1p(rate * 10 / (5 * 0.05)) / rate


def test_rates_given_as_medium_stay_amounts(textbook):
    model = cd.convert(textbook, medium=textbook.medium)
    assert model.initial_amounts["o2_e"] == 1000
    assert "Rates go in base_medium" in str(cd.conversion_report(model))


@pytest.mark.parametrize("acid", ["acid", "acid_e", "EX_acid_e", "cpd00029"])
def test_a_gapseq_table(tmp_path, acid):
    source, path = plain_cell(), tmp_path / "medium.csv"
    source.metabolites.acid_e.annotation["seed.compound"] = "cpd00029"
    path.write_text(f"compounds,name,maxFlux\n{acid},Acetate,7.5\nh2o,H2O,100\ncpd00030,Mn2+,10\n")
    model = cd.convert(source, base_medium=path, **FAST)
    source.medium = {"EX_acid_e": 7.5, "EX_h2o_e": 100}
    assert cd.rba(model).growth_rate == approx(source.slim_optimize(), rel=1e-4)
    assert "not exchanged: cpd00030" in str(cd.conversion_report(model))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"base_medium": "minimum"}, 'must be "closed", "minimal"'),
        ({"base_medium": 3}, 'must be "closed", "minimal"'),
        ({"base_medium": {"EX_suger_e": 1}}, "Did you mean 'EX_sugar_e'"),
        ({"base_medium": {"EX_sugar_e": -10}}, "uptake rate of 'EX_sugar_e'.*negative"),
        ({"base_medium": pd.DataFrame({"compounds": ["cpd1"], "maxFlux": 1})}, "no row names"),
        ({"medium": "minimal"}, "go in base_medium"),
        ({"medium": pd.DataFrame({"compounds": ["sugar"], "maxFlux": 1})}, "go in base_medium"),
    ],
)
def test_a_mistake_is_named(options, message):
    with pytest.raises(cd.InputError, match=message):
        cd.convert(plain_cell(), **options)
