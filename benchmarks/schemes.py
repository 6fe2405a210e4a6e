"""The zigzag, the pivots and the error of the schemes on core carbon.

Usage: python benchmarks/schemes.py
"""

import time

import highspy
import numpy as np

import cobra_defba as cd

SCHEMES = ("midpoint", "damped")
RUNS = ((cd.defba, 0.5), (cd.sdefba, 0.5), (cd.rdefba, 1.5))
pivots = []


def count_pivots():
    run = highspy.Highs.run

    def counted(highs):
        outcome = run(highs)
        pivots.append(max(highs.getInfo().simplex_iteration_count, 0))
        return outcome

    highspy.Highs.run = counted


def turns(solution):
    """Return where each synthesis per biomass turns, by 2% of its mean on either side."""
    made = solution.fluxes.filter(like="make_").div(solution.biomass.to_numpy()[1:], axis=0)
    made = made.loc[:, made.max() > 1e-6 * made.max().max()].to_numpy()
    change = np.diff(made, axis=0)
    change[np.abs(change) < 0.02 * made.mean(axis=0)] = 0
    return change[1:] * change[:-1] < 0


def zigzag(model):
    for method, step in RUNS:
        for scheme in SCHEMES:
            pivots.clear()
            start = time.process_time()
            solution = method(model, step=step, scheme=scheme)
            seconds, turned = time.process_time() - start, turns(solution)
            print(
                f"{method.__name__}, step {step}, {scheme}: {solution.objective_value:.6g}; "
                f"{turned.sum(axis=0).max()} turns, {(turned[1:] & turned[:-1]).sum()} in a row; "
                f"{sum(pivots)} pivots, {seconds:.1f} s of CPU"
            )


def error(model):
    for scheme in SCHEMES:
        found = [cd.defba(model, step=h, scheme=scheme).objective_value for h in (2, 1, 0.5, 0.25)]
        moves = np.abs(np.diff(found))
        print(scheme, "objectives", np.round(found, 5), "orders", np.log2(moves[:-1] / moves[1:]))


if __name__ == "__main__":
    count_pivots()
    for measure in (zigzag, error):
        measure(cd.load_example("core_carbon"))
