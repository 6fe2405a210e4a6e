"""Default and quick runs against version 0.1, on the SBML files that it wrote (Linux, macOS).

Usage: python benchmarks/release.py [--data DATA] [--models FOLDER] CASE [CASE ...]
One job runs at a time. FOLDER keeps the converted models for the next call.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

RELEASE = "fa933d3"
ROOT = Path(__file__).resolve().parents[1]
UNCERTAIN = dict.fromkeys(("PRFGS", "LEUTAi", "KARA1"), (0.8, 1.2))
SUGARS = [{"glc__D_e": 10}, {"glc__D_e": 4, "xyl__D_e": 4}]
# By model: its media, and the end times. The later one lies beyond the last of the food.
SETTINGS = {
    "iJO1366": (SUGARS, (12, 20)),
    "iML1515": (SUGARS, (4, 7)),
    "yeast": ([{"s_0565": 10}, {"s_0565": 4, "s_0681": 10}], (30, 50)),
}
# Seconds after which version 0.1 is stopped: by then the ratios are past their targets.
PATIENCE = {"defba": 90, "sdefba": 170}


class Worker:
    """A process that has read a model with one version of the package."""

    def __init__(self, package, *arguments):
        command = [sys.executable, ROOT / "benchmarks/worker.py", *arguments]
        environment = os.environ | {"PYTHONPATH": str(package)}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.process = subprocess.Popen(command, env=environment, **pipes)

    def run(self, method, medium, **options):
        """Return the facts of one run."""
        print(json.dumps([method, medium, options]), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())


def workers(name):
    """Return a worker for version 0.1 and one for this version, once both are idle."""
    file = ROOT / "data/core_carbon.xml" if name == "core carbon" else models / f"{name}.xml"
    if not file.exists():
        Worker(release, name, file, data).process.wait()
    both = Worker(release, name, file, data), Worker(ROOT, name, file, data)
    for worker in both:
        worker.run("defba", {}, time_limit=1e-9)
    return both


def described(run, old=None, exact=None):
    text = f"{run['seconds']:.1f} s, {run['megabytes']:.0f} MB"
    if run["objective"] is None:
        return f"{text}, {run['failure']}"
    text += (
        f", objective {run['objective']:.7g}, gap {run['gap']:.1e}" + ", starves" * run["starves"]
    )
    if exact is not None and exact["objective"] is not None:
        text += f", loss {1 - run['objective'] / exact['objective']:.2%}"
    if old is not None:
        text += f", {'over ' * (old['objective'] is None)}{old['seconds'] / run['seconds']:.1f}x"
    return text


def compare(both, label, method, medium, **options):
    """Print a run of version 0.1, a default one and a quick one; return the first and the last."""
    old = both[0].run(method, medium, **options, time_limit=PATIENCE.get(method))
    default = both[1].run(method, medium, **options, time_limit=600)
    quick = both[1].run(method, medium, **options, quick=True, time_limit=600)
    print(f"{label}\n  0.1      {described(old)}\n  default  {described(default, old)}")
    print(f"  quick    {described(quick, old, default)}", flush=True)
    return old, quick


def genome_scale_defba(name, steps):
    both = workers(name)
    for medium, end in product(*SETTINGS[name]):
        label = f"{name} deFBA, {steps} steps to {end} h, {medium}"
        compare(both, label, "defba", medium, end_time=end, step=end / steps)


def receding(end):
    return {"end_time": end, "step": end / 40, "horizon": end / 5}


def ijo_receding():
    both = workers("iJO1366")
    for medium, end in product(*SETTINGS["iJO1366"]):
        label = f"iJO1366 sdeFBA, 40 steps to {end} h, {medium}"
        old, _ = compare(both, label, "sdefba", medium, **receding(end))
        robust = both[1].run("rdefba", medium, **receding(end), uncertainty=UNCERTAIN, quick=True)
        print(f"  quick rdeFBA, against that sdeFBA: {described(robust, old)}", flush=True)


def ijo_rdefba():
    _, new = workers("iJO1366")
    options = receding(12) | {"uncertainty": UNCERTAIN}
    default, quick = (new.run("rdefba", SUGARS[0], **options, quick=q) for q in (False, True))
    print(f"iJO1366 rdeFBA, 40 steps to 12 h\n  default  {described(default)}")
    print(f"  quick    {described(quick, exact=default)}", flush=True)


def textbook():
    both = workers("textbook")
    _, short = compare(both, "textbook deFBA, 26 steps", "defba", {}, end_time=5.2, step=0.2)
    default, quick = (
        both[1].run("defba", {}, end_time=5.2, step=0.02, quick=q) for q in (False, True)
    )
    times = quick["seconds"] / short["seconds"]
    print(f"textbook deFBA, 260 steps\n  default  {described(default)}")
    print(f"  quick    {described(quick, exact=default)}, {times:.1f} times 26 steps", flush=True)


def core_carbon():
    both = workers("core carbon")
    for method in ("sdefba", "rdefba"):
        compare(both, f"core carbon {method}", method, {})


CASES = {
    "ijo_defba": lambda: genome_scale_defba("iJO1366", 20),
    "iml_defba": lambda: genome_scale_defba("iML1515", 20),
    "yeast_defba": lambda: genome_scale_defba("yeast", 10),
    **{case.__name__: case for case in (ijo_receding, ijo_rdefba, textbook, core_carbon)},
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--models", type=Path)
    parser.add_argument("cases", nargs="+", choices=CASES)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        data, release, models = arguments.data, Path(folder), arguments.models or Path(folder)
        files = subprocess.check_output(["git", "archive", RELEASE, "cobra_defba"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", release], input=files, check=True)
        for case in arguments.cases:
            CASES[case]()
