"""Does the jobs of release.py with whichever cobra_defba it finds. They come as JSON on stdin."""

import json
import multiprocessing
import resource
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import cobra
import numpy as np
import pandas as pd

import cobra_defba as cd


def in_vivo_kcats(data):
    """Heckmann's kcats at the measured growth rate, as a plain table that any release reads."""
    table = pd.read_csv(data / "kcats/ecoli_heckmann2020.csv")
    both = table["kappmax_KO_ALE_per_pp_per_s_repl"] * table["kappmax_davidi_per_pp_per_s_repl"]
    columns = {
        "reaction": table["react_id"].str.replace(r"_[fb]$", "", regex=True),
        "kcat": 0.74 * np.sqrt(both),
        "direction": np.where(table["react_id"].str.endswith("_b"), "backward", "forward"),
    }
    return pd.DataFrame(columns)


def convert(name, data):
    sugars = {"medium": {"glc__D_e": 10, "xyl__D_e": 0}, "proteins": data / "ecoli/proteins.csv"}
    if name == "textbook":
        return cd.convert(cobra.io.load_model("textbook"), medium={"glc__D_e": 10})
    if name == "iJO1366":
        kcats = data / "ecoli/reaction_kcat_MW.csv"
        return cd.convert(cobra.io.load_model("iJO1366"), kcats=kcats, **sugars)
    if name == "iML1515":
        source, kcats = data / "models/iML1515.json.gz", in_vivo_kcats(data)
        return cd.convert(source, kcats=kcats, uptake_limits=False, **sugars)
    tables = {"kcats": data / "yeast/DLKcat.tsv.gz", "proteins": data / "yeast/uniprot.tsv.gz"}
    return cd.convert(data / "yeast/yeast-GEM.yml.gz", medium={"r_1714": 10}, **tables)


def run(method, medium, options):
    for species, amount in medium.items():
        model.initial_amounts[species] = amount
    start, facts = time.perf_counter(), {"objective": None}
    try:
        solution = getattr(cd, method)(model, **options)
        facts = {"objective": solution.objective_value, "gap": getattr(solution, "gap", 0.0)}
        facts["starves"] = bool(solution.biomass.iloc[-1] < solution.biomass.max())
    except cd.SolveError as error:
        kept = getattr(error, "partial", None)
        facts["failure"] = error.status + (
            "" if kept is None else f" with {len(kept.fluxes)} steps"
        )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    return facts | {"seconds": time.perf_counter() - start, "megabytes": megabytes}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    name, file, data = sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])
    if not file.exists():
        cd.write_sbml_model(convert(name, data), file)
        sys.exit()
    model = cd.read_sbml_model(file)
    for line in sys.stdin:
        # A process for each job, so that none finds what another has left.
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
            print(json.dumps(pool.submit(run, *json.loads(line)).result()), flush=True)
