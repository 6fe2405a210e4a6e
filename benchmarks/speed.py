"""Time and memory of the methods, against the baseline, dFBA and their own size.

Usage: python benchmarks/speed.py [--data DATA] CASE [CASE ...]
DATA holds the folder ecoli. Each measurement has a process of its own (Linux, macOS).
"""

import argparse
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import baseline
import cobra
import numpy as np

import cobra_defba as cd


def timed(method, model, **options):
    """Return the result, the wall-clock seconds and the process's peak memory in MB."""
    start = time.perf_counter()
    result = method(model, **options)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result, time.perf_counter() - start, peak / (1e6 if sys.platform == "darwin" else 1e3)


def apart(function, *args, **options):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *args, **options).result()


def report(name, seconds, memory, plain=None, remark=""):
    ratio = "" if plain is None else f"; baseline {plain:.1f} s, {plain / seconds:.1f}x"
    print(f"{name}: {seconds:.1f} s, {memory:.0f} MB{ratio}; {remark}", flush=True)


def against_windows(name, method, model, samples, end_time, **options):
    solution, seconds, memory = apart(timed, method, model, end_time=end_time, **options)
    plain = baseline.receding(model, solution, samples, **options)
    remark = f"{samples} windows sampled; objective {solution.objective_value:.7g}"
    report(name, seconds, memory, plain, remark)
    quick, seconds, memory = apart(timed, method, model, end_time=end_time, **options, quick=True)
    report(f"{name}, quick", seconds, memory, plain, f"objective {quick.objective_value:.7g}")


def ijo(data):
    tables = {"kcats": data / "ecoli/reaction_kcat_MW.csv", "proteins": data / "ecoli/proteins.csv"}
    return cd.convert(cobra.io.load_model("iJO1366"), medium={"glc__D_e": 10}, **tables)


def core_sdefba(data):
    against_windows("core carbon sdeFBA", cd.sdefba, cd.load_example("core_carbon"), 36, 90)


def core_rdefba(data):
    model = cd.load_example("core_carbon")
    ranges = dict(model.uncertainty)
    against_windows("core carbon rdeFBA", cd.rdefba, model, 6, 90, uncertainty=ranges)


def all_kcats(data):
    model = cd.load_example("core_carbon")
    _, few, _ = apart(timed, cd.rdefba, model, end_time=10)
    _, many, memory = apart(timed, cd.rdefba, model, end_time=10, uncertainty={"all": (0.7, 1.3)})
    report("31 uncertain kcats, 10 min", many, memory, remark=f"{many / few:.1f} times 3 kcats")


def scaling(data):
    model = cd.load_example("core_carbon")
    chemostat = [cd.Dilution(0.05, medium={"Carb1": 2, "O2_ext": 50})]
    factors = np.random.default_rng(0).uniform(0.7, 1.3, (40, 3))
    scenarios = [dict(zip(("v_G", "v_T", "make_R"), row, strict=True)) for row in factors]
    pairs = {
        "steps": (cd.sdefba, {"events": chemostat, "step": 1}, "end_time", 200, 2000),
        "horizon": (cd.sdefba, {"end_time": 10}, "horizon", 15, 150),
        "scenarios": (cd.rdefba, {"end_time": 5}, "scenarios", scenarios[:4], scenarios),
    }
    for name, (method, options, key, *values) in pairs.items():
        small, large = (apart(timed, method, model, **options, **{key: v})[1:] for v in values)
        remark = f"{large[0] / small[0]:.1f} times {small[0]:.1f} s, which took {small[1]:.0f} MB"
        report(f"ten times the {name}", *large, remark=remark)


def infeasible_window(model):
    try:
        cd.defba(model, end_time=12, step=1.5)
    except cd.InfeasibleError:
        return "recognised"
    return "NOT recognised"


def ijo_infeasible(data):
    source = cobra.io.load_model("iJO1366")
    model = cd.convert(source, medium={"glc__D_e": 0.01}, endogenous_yield=0)
    verdict, seconds, memory = apart(timed, infeasible_window, model)
    report("iJO1366 starving under hard maintenance, 8 steps", seconds, memory, remark=verdict)


def ijo_rba(data):
    model = ijo(data)
    growth, seconds, memory = apart(timed, cd.rba, model)
    plain, rate = baseline.rba(model, growth.biomass)
    report("iJO1366 RBA", seconds, memory, plain, f"rates {growth.growth_rate:.7f}, {rate:.7f}")


def plain_dfba(model, end_time, step):
    """Return the last biomass of a loop round FBA, in which the cell eats what is left."""
    glucose, amount, biomass = model.reactions.EX_glc__D_e, 10.0, 0.05
    for _ in range(round(end_time / step)):
        glucose.lower_bound = -min(10.0, amount / (biomass * step))
        if (solution := model.optimize()).status == "optimal":
            amount = max(amount + solution.fluxes[glucose.id] * biomass * step, 0.0)
            biomass *= 1 + solution.objective_value * step
    return biomass


def dfba(data):
    source, grid = cobra.io.load_model("iJO1366"), {"end_time": 4, "step": 0.2}
    model = cd.convert(source, medium={"glc__D_e": 10})
    _, loop, _ = apart(timed, plain_dfba, source, **grid)
    for quick in (False, True):
        _, seconds, memory = apart(timed, cd.defba, model, **grid, quick=quick)
        remark = f"{seconds / loop:.0f} times a dFBA loop's {loop:.2f} s"
        report(f"iJO1366 deFBA, quick={quick}", seconds, memory, remark=remark)


CASES = {
    case.__name__: case
    for case in (
        *(core_sdefba, core_rdefba, all_kcats, scaling),
        *(ijo_rba, ijo_infeasible, dfba),
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("cases", nargs="+", choices=CASES)
    arguments = parser.parse_args()
    for case in arguments.cases:
        CASES[case](arguments.data)
