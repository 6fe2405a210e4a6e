"""What the converter says of its own work."""

import math

import pandas as pd
import pytest
from conversion.plain_cell import AMINO_ACIDS, add, plain_cell
from pytest import approx

import cobra_defba as cd
from cobra_defba.conversion import build
from cobra_defba.conversion.biomass import translation
from cobra_defba.conversion.source import exchanges

pytestmark = pytest.mark.filterwarnings("error::cobra_defba.DefbaWarning")


def test_a_draft_with_every_exchange_open_is_announced():
    source = plain_cell()
    source.reactions.EX_sugar_e.lower_bound = source.reactions.EX_acid_e.lower_bound = -1000
    with pytest.warns(cd.DefbaWarning, match="acid_e"):
        cd.convert(source, medium={"sugar_e": 1})


def test_a_sink_that_feeds_is_announced():
    source = plain_cell()
    add(source, "sink_unit_c", {"unit_c": -1}, -10)
    with pytest.warns(cd.DefbaWarning, match="sink_unit_c"):
        cd.convert(source, medium={"sugar_e": 1})


def test_a_substrate_with_no_formula_and_so_no_limit_is_announced():
    source = plain_cell()
    for species in source.metabolites:
        species.formula = None
    with pytest.warns(cd.DefbaWarning, match="acid_e"):
        cd.convert(source, medium={"sugar_e": 0, "acid_e": 10})


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"medium": {"glc__D_e": 10, "ac_e": 5, "o2_e": 20}},
        {"medium": {"glc__D_e": 0, "succ_e": 5}},
        {"medium": {"glc__D_e": math.inf, "ac_e": 5}},
        {"medium": {"o2_e": 0}},
        {"medium": {"nh4_e": 1}},
        {"medium": {"glc__D_e": 10}, "uptake_limits": False},
        {"uptake_limits": {"glc__D_e": 15, "o2_e": 12}},
    ],
    ids=str,
)
@pytest.mark.slow
def test_the_textbook_model_raises_no_alarm(textbook, options):
    assert cd.rba(cd.convert(textbook, **options)).growth_rate > 0.2


def test_a_substrate_left_beside_the_medium_is_announced(textbook):
    with pytest.warns(cd.DefbaWarning, match="without end on glc__D_e.*0 removes it"):
        cd.convert(textbook, medium={"ac_e": 10})


@pytest.mark.parametrize("key", ["sink_unit_c", "unit_c"])
def test_the_medium_closes_a_sink(key):
    source = plain_cell()
    add(source, "sink_unit_c", {"unit_c": -1}, -10)
    model = cd.convert(source, medium={"sugar_e": 1, key: 0})
    assert cd.rba(model).growth_rate == approx(plain_cell().slim_optimize(), rel=1e-3)


def test_carbon_that_gives_no_energy_is_announced_unless_it_is_little():
    source = plain_cell()
    add(source, "SK_valine_c", {"valine_c": -1}, -1000)
    source.reactions.S_valine.bounds = (0, 0)
    source.metabolites.valine_c.formula = "C5H11NO2"
    cd.convert(source, medium={"sugar_e": 1})
    source.reactions.biomass.add_metabolites({"valine_c": -1})
    with pytest.warns(cd.DefbaWarning, match="SK_valine_c"):
        cd.convert(source, medium={"sugar_e": 1})


def test_a_cycle_that_makes_atp_is_announced():
    source = plain_cell()
    add(source, "KINASE", {"x_c": -1, "adp_c": -1, "y_c": 1, "atp_c": 1}, rule="k")
    add(source, "LOADER", {"y_c": -1, "pi_c": -1, "x_c": 1, "h2o_c": 1}, rule="l")
    with pytest.warns(cd.DefbaWarning, match="from nothing, by KINASE, LOADER"):
        cd.convert(source, medium={"sugar_e": 1})


def test_a_mineral_fuel_is_announced_unless_it_is_in_the_medium():
    source = plain_cell()
    add(source, "EX_fe2_e", {"fe2_e": -1}, -1000)
    add(source, "OXIDASE", {"fe2_e": -1, "adp_c": -1, "pi_c": -1, "atp_c": 1, "h2o_c": 1}, 0, 5)
    source.metabolites.fe2_e.formula = "Fe"
    with pytest.warns(cd.DefbaWarning, match="without end on fe2_e,"):
        cd.convert(source, medium={"sugar_e": 1})
    cd.convert(source, medium={"sugar_e": 1, "fe2_e": 1})
    cd.convert(source, medium={"sugar_e": 1}, base_medium="minimal")
    source.reactions.EX_acid_e.lower_bound = -1
    with pytest.warns(cd.DefbaWarning, match="without end on fe2_e, acid_e"):
        cd.convert(source, medium={"sugar_e": 1})


def test_a_bound_of_1000_that_binds_is_announced():
    source = plain_cell()
    source.reactions.BURN *= 1 / 1000
    with pytest.warns(
        cd.DefbaWarning, match=f"gives {source.slim_optimize():.4g}/h.*bounds of BURN"
    ):
        cd.convert(source)


def test_a_closed_reaction_that_growth_needs_is_announced():
    source = plain_cell()
    source.reactions.BURN.upper_bound = 1
    add(source, "biomass_turnover", {f"{acid}_c": -0.01 for acid in AMINO_ACIDS})
    source.reactions.biomass_turnover.add_metabolites({"adp_c": -2, "pi_c": -2, "atp_c": 2})
    with pytest.warns(cd.DefbaWarning, match="held back by the bounds of biomass_turnover"):
        cd.convert(source)


def test_a_misread_exchange_is_caught(monkeypatch):
    def only_the_first_half(*arguments):
        found = exchanges.find_exchanges(*arguments)
        return [exchanges.Exchange(e.species, e.steps[:1]) for e in found]

    monkeypatch.setattr(build, "find_exchanges", only_the_first_half)
    source = plain_cell()
    source.reactions.EX_sugar_e.lower_bound = 0
    add(source, "EX_sugar_e_rev", {"sugar_e": 1}, 0, 2)
    with pytest.warns(cd.DefbaWarning) as caught:
        cd.convert(source, medium={"sugar_e": 1}, uptake_limits={"sugar_e": 2})
    assert any("misread" in str(w.message) and "EX_sugar_e_rev" in str(w.message) for w in caught)


def test_a_cheap_filler_is_caught(monkeypatch):
    monkeypatch.setattr(translation.Translation, "_top_up", lambda *_: 0.0)
    source = plain_cell()
    source.reactions.S_leucine.upper_bound = 0.05
    with pytest.warns(cd.DefbaWarning, match=r"FBA gives 0\.2/h.*S_leucine"):
        cd.convert(source, proteins=pd.DataFrame({"gene": ["g2"], "sequence": ["MKV" * 90]}))


def test_growth_that_beats_the_source_is_caught(monkeypatch):
    respire = build.add_respiration

    def with_a_leak(draft, *arguments):
        draft.add_step("leak", {"unit_c": 1}, limits=(0, 5))
        return respire(draft, *arguments)

    monkeypatch.setattr(build, "add_respiration", with_a_leak)
    with pytest.warns(
        cd.DefbaWarning, match=f"faster than the {plain_cell().slim_optimize():.4g}/h"
    ):
        cd.convert(plain_cell())
