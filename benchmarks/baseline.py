"""The plain formulation: the whole LP, built anew and solved cold by HiGHS.

Simplex and interior point race in two processes, and the winner's CPU time counts.
"""

import multiprocessing
import queue
import time

import numpy as np

import cobra_defba as cd
from cobra_defba.formulation.balanced import balanced_growth
from cobra_defba.formulation.columns import columns_of
from cobra_defba.formulation.network import freeze
from cobra_defba.formulation.scaling import expected_sizes
from cobra_defba.formulation.slice import build_slice
from cobra_defba.formulation.tree import steps_of
from cobra_defba.methods.planning.growth import typical_rate
from cobra_defba.solvers.base import Deadline
from cobra_defba.solvers.highs import Highs
from cobra_defba.solvers.scaled import Scaler


def _run(program, method, results):
    start = time.process_time()
    scaler = Scaler(program)
    answer = Highs(method).solve(scaler.scale(program), Deadline())
    objective = scaler.unscale(program, answer).objective if answer.optimal else None
    results.put((time.process_time() - start, objective, answer.status))


def race(program, patience=3600):
    """Return the seconds and the optimum, which is None if there is none or patience ran out."""
    context = multiprocessing.get_context("fork")
    results = context.Queue()
    runners = [context.Process(target=_run, args=(program, m, results)) for m in ("ipm", "simplex")]
    for runner in runners:
        runner.start()
    try:
        first = results.get(timeout=patience)
        decided = ("optimal", "infeasible")
        second = first if first[2] in decided else results.get(timeout=patience)
        return (second if second[2] in decided else first)[:2]
    except queue.Empty:
        return patience, None
    finally:
        for runner in runners:
            runner.kill()


def receding(model, solution, samples, **options):
    """Estimate the seconds for all windows of a run from some of its states, evenly spread."""
    states, seconds = solution.amounts.to_numpy()[:-1], []
    for index in ((np.arange(samples) + 0.5) * len(states) / samples).astype(int):
        window = cd.Controller(model, fast_paths=False, **options)._window
        start = time.process_time()
        steps = steps_of(window.options.environment, window.grid(0.0), surprises=True)
        window.planner.prepare(steps, states[index])
        window.planner.start_at(states[index], 0.0, Deadline())
        program = window.planner.program()
        seconds.append(time.process_time() - start + race(program, 900)[0])
    return np.mean(seconds) * len(states)


def rba(model, biomass, upper=2.0, precision=1e-9):
    """Bisect on the growth rate; return the seconds and the rate."""
    network = freeze(model)
    piece = build_slice(network, columns_of([network]))
    nothing, unit = np.zeros(len(network.weight)), typical_rate(network)
    sizes = expected_sizes(piece, nothing, biomass, 1 / unit)
    lower, total = 0.0, 0.0
    while upper - lower > precision * upper:
        rate = (lower + upper) / 2
        program = balanced_growth(piece, sizes, biomass, rate, nothing, unit)
        seconds, optimum = race(program.with_fixed(np.array([-1]), 0.0))
        lower, upper = (lower, rate) if optimum is None else (rate, upper)
        total += seconds
    return total, lower
