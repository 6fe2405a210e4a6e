"""Harsh random cells with laws of uptake, checked from their tables alone.

COBRA_DEFBA_SEEDS=0:2000 runs other seeds than the few that every test run takes.
"""

import os
from dataclasses import replace

import numpy as np
import pytest
import random_runs

import cobra_defba as cd

pytestmark = pytest.mark.filterwarnings("ignore::cobra_defba.DefbaWarning")

SEEDS = [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in (*range(3, 50), 290))]
if span := os.environ.get("COBRA_DEFBA_SEEDS"):
    SEEDS = range(*map(int, span.split(":")))


@pytest.mark.parametrize("seed", SEEDS)
def test_no_uptake_exceeds_its_law(seed):
    draw = random_runs.Draw(seed)
    model, unit = random_runs.cell(draw)
    options = random_runs.options(draw, model, unit) | {"end_time": 8, "time_limit": 30}
    model.volume, model.lag = unit * draw.size(0.1, 10), draw.maybe(0.2, 0.1, 2)
    # With nothing owed, a cell can always stand still, so no run is infeasible.
    model.macromolecules.Q.quota = 0
    model.set_maintenance(model.reactions[-1], 0)
    if draw.chance(0.2):
        model.set_gas_transfer("N0", kla=draw.size(0.1, 1e3), saturation=draw.size(0.01, 1))
    inhibitors = {draw.one_of(["N0", "P"]): draw.size(0.1, 100)} if draw.chance(0.4) else {}
    law = cd.Monod(draw.size(0.3, 30), draw.size(1e-4, 100), substrate="N0", inhibitors=inhibitors)
    model.set_monod("r0", law)
    if draw.chance(0.3):
        options["events"].append(cd.Sample(model.volume * draw.size(0.01, 0.9), time=2.2))
    if draw.chance(0.3):
        options["events"].append(cd.Feed("N0", flow=model.volume / 8, concentration=1, start=3))
    method = draw.one_of([cd.defba, cd.sdefba])
    if method is cd.sdefba:
        options |= {"horizon": 3, "foresight": draw.chance(0.5)}
        if not options["foresight"]:
            options["events"] = [replace(event, foreseen=False) for event in options["events"]]
    run = method(model, **options, quick=draw.chance(0.3))

    # Whatever a step feels lies between its two ends. Those before a jump are not in the tables.
    times = run.amounts.index
    jumps = [event.time for event in options["events"] if hasattr(event, "time")]
    plain = ~np.isclose(times[1:].to_numpy()[:, np.newaxis], jumps).any(axis=1)
    food, biomass = (x.rolling(2).max().iloc[1:] for x in (run.concentrations["N0"], run.biomass))
    most = law.vmax * biomass * (food / (law.km + food) * (1 + 1e-3) + 1e-5)
    assert (run.fluxes["r0"].to_numpy() <= most.to_numpy())[plain].all()
    assert run.mismatch <= 1e-4
