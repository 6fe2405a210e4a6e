"""CPU times of regulatory deFBA.

Usage: python benchmarks/regulation.py DATA [CASE ...]
"""

import math
import sys
import time
import warnings
from pathlib import Path

import cobra

import cobra_defba as cd

RAM_GRIDS = {
    "toy_model": {"end_time": 15, "step": 0.5},
    "carbon_core_diauxie": {"end_time": 90, "step": 3},
    "carbon_core_amino_acid_excess": {"end_time": 60, "step": 3},
}


def timed(case, method, model, **options):
    began = time.process_time()
    solution = method(model, progress=False, **options)
    print(
        f"{case}, {method.__name__}, {len(model.switches)} switches, {options}: {solution.status} "
        f"{solution.objective_value:.6g}, gap {solution.gap:.1e}, "
        f"{time.process_time() - began:.1f} s",
        flush=True,
    )
    return solution


def ram_file(data, case):
    path, grid = data / "ram" / f"{case}.xml", RAM_GRIDS[case]
    solution = timed(case, cd.defba, cd.read_sbml_model(path), **grid)
    free = cd.read_sbml_model(path, ignore_regulation=True)
    free.initial_amounts = solution.amounts.iloc[0].to_dict()
    timed(case, cd.defba, free, **grid)


def acetate(case):
    medium = {"glc__D_e": 10, "ac_e": 10}
    model = cd.convert(cobra.io.load_model(case), medium=medium)
    model.add_switch("glucose", "glc__D_e >= 0.1", on={"EX_ac_e": (0, math.inf)})
    grid = {"end_time": 5, "step": 0.25}
    runs = [(cd.defba, grid), (cd.defba, {}), (cd.defba, {"quick": True}), (cd.sdefba, grid)]
    for method, options in runs if case == "textbook" else [(cd.sdefba, grid | {"quick": True})]:
        solution = timed(case, method, model, **options)
        print(solution.summary()["switches"], solution.medium[list(medium)].T.round(1).to_numpy())


if __name__ == "__main__":
    warnings.simplefilter("ignore", cd.DefbaWarning)
    for name in sys.argv[2:] or [*RAM_GRIDS, "textbook", "iJO1366"]:
        if name in RAM_GRIDS:
            ram_file(Path(sys.argv[1]), name)
        else:
            acetate(name)
