"""Decomposition against a two-stage problem with a known answer, and against the whole LP."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from cobra_defba.acceleration.benders import Benders
from cobra_defba.formulation.program import LinearProgram
from cobra_defba.solvers.base import Deadline
from cobra_defba.solvers.verified import Solver

DEMANDS = np.array([2.0, 5.0, 9.0])


def newsvendor(*, budget=100.0, least_sale=0.0):
    """Buy x at 1, then sell at 2 at most x and at most one of three equally likely demands.

    A further unit earns 2 * 2/3 up to 5 and 2 * 1/3 beyond, so x = 5 and the profit is 3.
    """
    rows = np.vstack([[1, 0, 0, 0], np.column_stack([-np.ones(3), np.eye(3)])])
    return LinearProgram(
        sparse.csr_array(rows),
        np.full(4, -np.inf),
        np.array([budget, 0, 0, 0]),
        np.array([0, 0, 0, least_sale]),
        np.append(np.inf, DEMANDS),
        np.array([-1, 2 / 3, 2 / 3, 2 / 3]),
        np.ones(4),
    )


@pytest.fixture
def benders():
    """A decomposition that fails the test if it falls back on the whole LP."""
    route = Benders(np.array([-1, 0, 1, 2]))
    route._whole = None
    return route


def test_the_newsvendor_buys_the_median_demand(benders):
    answer = benders.solve(newsvendor(), Deadline())
    assert answer.values == approx([5, 2, 5, 5])
    assert answer.objective == approx(3)


def test_a_block_that_is_infeasible_for_some_decisions_cuts_them_off(benders):
    answer = benders.solve(newsvendor(least_sale=8.0), Deadline())
    assert answer.values == approx([8, 2, 5, 8])


def test_cuts_are_kept_for_a_new_master_and_dropped_for_new_blocks(benders):
    program = newsvendor()
    benders.solve(program, Deadline())
    poorer = replace(program, row_upper=np.array([3.0, 0, 0, 0]))
    answer = benders.solve(poorer, Deadline())
    assert answer.values[0] == approx(3)
    assert answer.duals[0] == approx(2 * 2 / 3 - 1)
    busier = replace(program, upper=np.append(np.inf, 2 * DEMANDS))
    assert benders.solve(busier, Deadline()).objective == approx(6)


def test_an_infeasible_problem_is_confirmed_by_the_whole_lp():
    answer = Benders(np.array([-1, 0, 1, 2])).solve(newsvendor(budget=7, least_sale=8), Deadline())
    assert answer.status == "infeasible"


@pytest.mark.parametrize("seed", range(5))
def test_random_two_stage_problems_agree_with_the_whole_lp(seed):
    random, size, blocks = np.random.default_rng(seed), 12, 4
    grid = [[sparse.csr_array(random.uniform(0.5, 1, (3, size)))] + [None] * blocks]
    for block in range(blocks):
        row = [-sparse.eye_array(size)] + [None] * blocks
        row[1 + block] = sparse.csr_array(random.uniform(0, 1, (size, size)) ** 3)
        grid.append(row)
    matrix = sparse.block_array(grid, format="csr")
    rows, columns = matrix.shape
    program = LinearProgram(
        matrix,
        np.full(rows, -np.inf),
        np.append(np.ones(3), np.zeros(rows - 3)),
        np.zeros(columns),
        np.full(columns, np.inf),
        random.uniform(0, 1, columns) * (np.arange(columns) >= size),
        np.ones(columns),
    )
    route = Benders(np.arange(columns) // size - 1)
    route._whole = None
    assert route.solve(program, Deadline()).objective == approx(
        Solver().solve(program).objective, rel=2e-7
    )


def test_a_block_may_be_worth_far_more_than_its_expected_size(benders):
    program = newsvendor(budget=1e10)
    program = replace(program, upper=1e8 * program.upper)
    assert benders.solve(program, Deadline()).objective == approx(3e8)


def test_a_cut_that_lies_under_its_block_proves_nothing():
    route, program = Benders(np.array([-1, 0, 1, 2])), newsvendor()
    route.solve(program, Deadline())
    for cut in route._master._cuts:
        cut.slope, cut.offset = 0 * cut.slope, 0.0
    answer = route.solve(replace(program, lower=np.array([1.0, 0, 0, 0])), Deadline())
    assert answer.objective == approx(3)
