"""A converted cell finds the enzymes that it needs. Expected values are from plain FBA."""

import subprocess
import sys
from functools import partial
from pathlib import Path

import cobra
import numpy as np
import pytest
from pytest import approx

import cobra_defba as cd

GLUCOSE = "glc__D_e"
AEROBIC, ANAEROBIC = 0.8739, 0.2117


def textbook(**medium):
    return cd.convert(cobra.io.load_model("textbook"), medium=medium, reuse_products=False)


@pytest.fixture(scope="module")
def _on_glucose():
    return cd.convert(cobra.io.load_model("textbook"), medium={GLUCOSE: 20})


@pytest.fixture
def on_glucose(_on_glucose):
    with _on_glucose:
        yield _on_glucose


@pytest.mark.parametrize("gene", ["b3916", "b1723"])
def test_an_isozyme_stands_in(on_glucose, gene):
    table = cd.knockouts(on_glucose, genes=[gene], end_time=1, step=0.2, processes=1).table
    assert table["max_growth_rate"].iloc[-1] == approx(0.874, rel=0.03)


def test_cells_ferment_after_an_oxygen_cut(on_glucose):
    cut = cd.BoundChange("EX_o2_e", bounds=(0, 0), start=1)
    run = cd.sdefba(on_glucose, end_time=3, step=0.25, events=[cut])
    assert run.growth_rate.iloc[-1] == approx(0.2117, rel=0.1)
    assert "basal level, at time 1" in run.notes[0]


def test_an_explicit_scheme_lags_and_then_adapts(on_glucose):
    cut = cd.BoundChange("EX_o2_e", bounds=(0, 0))
    run = cd.sdefba(on_glucose, end_time=2, step=0.25, horizon=1, scheme="euler", events=[cut])
    assert run.growth_rate.iloc[0] < 0.01
    assert run.biomass[2] / run.biomass[1.75] == approx(1 + 0.25 * ANAEROBIC, rel=1e-3)


def test_a_cell_does_not_outgrow_fba_while_it_adapts(on_glucose):
    on_glucose.genes.s0001.knock_out()  # No oxygen gets in, and no water.
    run = cd.defba(on_glucose, end_time=0.6, step=0.2)
    assert run.fluxes["endogenous_respiration"].iloc[0] > 0
    assert (np.log(run.biomass / 0.05) <= 0.2112 * run.biomass.index).iloc[1:].all()
    assert run.growth_rate.iloc[-1] == approx(0.2111, rel=0.01)


def test_a_knocked_out_gene_stays_off(on_glucose):
    on_glucose.genes.b1241.knock_out()
    cut = cd.BoundChange("EX_o2_e", bounds=(0, 0))
    run = cd.defba(on_glucose, end_time=1, step=0.25, events=[cut])
    assert not run.amounts["E_b1241"].any()
    assert run.growth_rate.iloc[-1] == approx(ANAEROBIC, rel=0.01)


def test_without_a_basal_level_the_result_names_the_enzymes(on_glucose):
    on_glucose.basal_share = 0
    cut = cd.BoundChange("EX_o2_e", bounds=(0, 0), start=0.5)
    with pytest.warns(cd.DefbaWarning, match="From time 0.5 the cell has food but no E_b"):
        run = cd.sdefba(on_glucose, end_time=1, step=0.25, horizon=0.5, events=[cut])
    assert run.growth_rate.iloc[-1] == approx(-0.002, rel=1e-3)


def fba(source, **uptake):
    with source:
        source.medium = source.medium | {f"EX_{key}": rate for key, rate in uptake.items()}
        return source.slim_optimize()


@pytest.mark.parametrize(
    ("method", "foreseen"),
    [(cd.defba, True), *((partial(cd.sdefba, horizon=1), known) for known in (True, False))],
    ids=["defba", "foreseen", "surprise"],
)
@pytest.mark.parametrize("shift", ["oxygen off", "oxygen on", "to acetate", "to glucose"])
@pytest.mark.slow
def test_shifts_work_both_ways(_textbook, shift, method, foreseen):
    glucose, acetate = {GLUCOSE: 50, "ac_e": 0}, {GLUCOSE: 0, "ac_e": 50}
    before, after, rate = {
        "oxygen off": ({GLUCOSE: 50, "o2_e": 500}, {"o2_e": 0}, fba(_textbook, o2_e=0)),
        "oxygen on": ({GLUCOSE: 50, "o2_e": 0}, {"o2_e": 500}, fba(_textbook)),
        "to acetate": (glucose, acetate, fba(_textbook, glc__D_e=0, ac_e=30)),
        "to glucose": (acetate, glucose, fba(_textbook)),
    }[shift]
    event = cd.MediumShift(after, time=0.5, foreseen=foreseen)
    run = method(textbook(**before), end_time=4, step=0.5, events=[event])
    assert run.growth_rate[3] == approx(rate, rel=0.04)


@pytest.mark.slow
def test_many_absent_isozymes_do_not_hang():
    script = """
from conversion.plain_cell import add, plain_cell
import cobra_defba as cd
source = plain_cell()
for i in range(30):
    options = [" and ".join(f"x{i}_{j}_{k}" for k in range(1 + (j % 3 == 0))) for j in range(10)]
    rule = " or ".join(f"({o})" for o in options)
    add(source, f"X{i}", {"unit_c": -1, f"x{i}_c": 1}, rule=rule)
model = cd.convert(source, medium={"sugar_e": 10})
print(cd.defba(model, end_time=0.3, step=0.1, time_limit=20).status)
"""
    command, tests = [sys.executable, "-B", "-c", script], Path(__file__).parents[1]
    done = subprocess.run(command, cwd=tests, capture_output=True, text=True, timeout=60)
    assert done.stdout.strip() == "optimal"


@pytest.mark.slow
def test_the_mutants_that_grow_are_those_of_fba(on_glucose, _textbook):
    table = cobra.flux_analysis.single_gene_deletion(_textbook, processes=1)
    plain = table["growth"].fillna(0).set_axis([gene for (gene,) in table["ids"]])
    screen = cd.knockouts(on_glucose, end_time=1, step=0.2, processes=1).table.iloc[1:]
    rates = screen.set_index("knockout")["max_growth_rate"][plain.index]
    assert ((rates > 1e-6) == (plain > 1e-6)).all()
    assert (plain > 1e-6).sum() == 130
