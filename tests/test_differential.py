"""The working set and the decomposition, forced on, against the whole LP.

COBRA_DEFBA_SEEDS=0:2000 runs other seeds than the few that every test run takes.
"""

import os
from contextlib import contextmanager
from functools import partial

import numpy as np
import pytest
import random_runs
from pytest import approx

import cobra_defba as cd
from cobra_defba.acceleration import routes
from cobra_defba.acceleration.pricing.working_set import WorkingSet

pytestmark = pytest.mark.filterwarnings("ignore::cobra_defba.DefbaWarning")

SEEDS = [pytest.param(seed, marks=[] if seed in (1, 2) else pytest.mark.slow) for seed in range(25)]
if span := os.environ.get("COBRA_DEFBA_SEEDS"):
    SEEDS = range(*map(int, span.split(":")))
# A course counts as unique if it stays put when the aim is tilted by this much, either way.
TILT = 1e-3
LUSH = 0.25


@contextmanager
def forced(route):
    """Yield the options that send every window one way, however small it is."""

    def working_set(tree, _):
        return WorkingSet(len(tree.columns), len(tree.environment.base.weight))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(routes, "DECOMPOSE_FROM", 0)
        if route == "working set":
            patch.setattr(routes, "working_set_for", working_set)
        # The limit turns a stalled solver into a failure.
        yield {"fast_paths": route != "whole", "gap": 1e-6, "time_limit": 60}


def whole_run(model, options, route):
    """Return the optima and the amounts, or else the verdict and nothing."""
    with forced(route) as how:
        try:
            run = cd.defba(model, **how | options)
        except (cd.InfeasibleError, cd.UnboundedError) as verdict:
            return type(verdict), None
    return [run.objective_value], run.amounts.to_numpy()[1:]


def robust_steps(model, options, route, states):
    """Likewise for two windows. The first call fills ``states``, from which all others plan."""
    optima, ends = [], []
    with forced(route) as how:
        controller = cd.Controller(model, **options, **how)
        solve = controller._window.planner.solve

        def recorded(*args):
            plan = solve(*args)
            optima.append(plan.answer.objective)
            return plan

        controller._window.planner.solve = recorded
        for index in range(2):
            try:
                ends.append(controller.step(states.get(index)).amounts)
            except (cd.InfeasibleError, cd.UnboundedError) as verdict:
                return (type(verdict), index), None
            states.setdefault(index + 1, ends[-1])
    return optima, np.array(ends)


def gap(model, one, other):
    """The largest difference in any macromolecule at any time, as a share of the biomass then."""
    weights = np.array(model.macromolecules.list_attr("weight"))
    one, other = (amounts[:, -len(weights) :] * weights for amounts in (one, other))
    return (abs(one - other) / one.sum(axis=1, keepdims=True)).max()


def is_unique(course, solve, model, options, draw):
    if options["objective"] != "biomass_integral":
        return False
    tilts = TILT * draw.random.uniform(-1, 1, len(model.macromolecules))
    for sign in (1, -1):
        with model:
            for part, tilt in zip(model.macromolecules, sign * tilts, strict=True):
                part.objective_weight *= 1 + tilt
            _, tilted = solve(model, options | {"parsimonious": sign > 0}, "whole")
        if tilted is None or gap(model, course, tilted) > 1e-5:
            return False
    return True


def compare(solve, model, options, fast_routes, draw):
    optima, course = solve(model, options, "whole")
    for route in fast_routes:
        found, other = solve(model, options, route)
        if course is None or other is None:
            assert found == optima
            continue
        # A product may be next to nothing beside the cells that could have made it.
        is_product = isinstance(options["objective"], cd.Product)
        least = 1e-5 * course[:, -len(model.macromolecules) :].max() * is_product
        assert found == approx(optima, rel=1e-5, abs=least)
        assert gap(model, course, other) < 1e-2 or not is_unique(
            course, solve, model, options, draw
        )
    return optima


@pytest.mark.parametrize("seed", SEEDS)
def test_a_whole_run(seed):
    draw = random_runs.Draw(seed)
    model, unit = random_runs.cell(draw)
    options = random_runs.options(draw, model, unit) | {"end_time": draw.one_of([2, 4, 6])}
    if draw.chance(LUSH):
        random_runs.make_lush(draw, model, unit)
        options["end_time"] = draw.one_of([12, 20])
    optima = compare(whole_run, model, options, ["working set"], draw)
    # A quick run gives the same verdict, and never beats the optimum of the biomass.
    found, course = whole_run(model, options | {"quick": True, "gap": None}, "working set")
    if course is None or not isinstance(optima, list):
        assert found == optima
    elif not isinstance(options["objective"], cd.Product):
        assert 0.98 * optima[0] <= found[0] <= (1 + 1e-5) * optima[0]


@pytest.mark.parametrize("seed", SEEDS)
def test_robust_steps(seed):
    draw = random_runs.Draw([seed, 1])
    model, unit = random_runs.cell(draw)
    options = random_runs.options(draw, model, unit) | random_runs.doubts(draw, model)
    options["horizon"] = draw.one_of([1.5, 2, 3, 8])
    if draw.chance(LUSH):
        random_runs.make_lush(draw, model, unit)
        options |= {"horizon": draw.one_of([12, 16]), "robust_horizon": 1}
    compare(
        partial(robust_steps, states={}), model, options, ["decomposition", "working set"], draw
    )
