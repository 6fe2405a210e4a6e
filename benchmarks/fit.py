"""Fits of a measured E. coli batch, and how often the intervals hold known values.

Usage: python benchmarks/fit.py [--data DATA] [--processes N] CASE [CASE ...]
DATA holds the folders measured and models.
"""

import argparse
import time
from pathlib import Path

import cobra
import numpy as np
import pandas as pd

import cobra_defba as cd

PARAMETERS = {
    "vmax:glc__D_e": (0.3, 3),
    "vmax:o2_e": (0.2, 3),
    "vmax:ac_e": (0.1, 3),
    "maintenance:ATPM": (0.1, 6),
    "biomass": (0.2, 5),
}
TRIALS = 100


def batch(source, arguments, **options):
    """Fit Varma and Palsson's aerobic batch, starting from its first measurements."""
    model = cd.convert(
        source,
        medium={"glc__D_e": 10.75, "ac_e": 0.34},
        biomass=0.011,
        uptake_limits={"glc__D_e": 10, "o2_e": 15, "ac_e": 10},
    )
    data = arguments.data / "measured/ecoli_batch_varma1994_aerobic.csv"
    start = time.perf_counter()
    options |= {"step": 0.5, "quick": True, "processes": arguments.processes}
    result = cd.fit(model, data, parameters=PARAMETERS, **options)
    print(f"{result}\n{time.perf_counter() - start:.0f} s", flush=True)


def textbook(arguments):
    batch(cobra.io.load_model("textbook"), arguments, method="sdefba", foresight=False, horizon=1)


def iml1515(arguments):
    batch(arguments.data / "models/iML1515.json.gz", arguments, starts=1)


def coverage(arguments):
    """Fit an enzyme that copies itself to noisy exponential growth, again and again."""
    model = cd.DefbaModel("self_maker")
    model.add_external("N", initial_amount=40)
    model.add_macromolecule("E", weight=1, initial_amount=1)
    model.add_reaction("grow", "2 N --> E", enzyme="E", kcat=0.5)
    truth, ranges = {"grow": 1.6, "biomass": 0.5}, {"grow": (0.2, 5), "biomass": (0.1, 10)}
    times, held = np.linspace(0.25, 3, 12), []
    biomass = 0.5 * np.exp(0.8 * times)
    for seed in range(TRIALS):
        noisy = np.random.default_rng(seed).normal
        table = {"biomass": noisy(biomass, 0.1), "N": noisy(41 - 2 * biomass, 0.4)}
        result = cd.fit(
            model, pd.DataFrame({"time": times, **table}), parameters=ranges, step=0.25, starts=1
        )
        held.append([low < truth[name] < high for name, (low, high) in result.intervals.items()])
    for name, share in zip(truth, np.mean(held, axis=0), strict=True):
        print(f"{name}: the 95% interval holds the true value in {share:.1%} of {TRIALS} trials")


CASES = {case.__name__: case for case in (textbook, iml1515, coverage)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("cases", nargs="+", choices=CASES)
    arguments = parser.parse_args()
    for case in arguments.cases:
        CASES[case](arguments)
