"""The gap is a true bound, and a run that is cut short keeps its best course."""

import signal
from functools import partial

import pytest
from pytest import approx

import cobra_defba as cd
from cobra_defba.acceleration.pricing.priced import PricedSolver
from cobra_defba.solvers.base import Deadline

pytestmark = pytest.mark.usefixtures("working_set")
# The food lasts to the end, so all steps count in full.
GRID = {"end_time": 2.4, "step": 0.3}


@pytest.fixture
def optimum(overflowing):
    return cd.defba(overflowing, fast_paths=False, **GRID).objective_value


@pytest.mark.parametrize("gap", [None, 0.5, 1e-2, 1e-6])
def test_the_optimum_lies_within_the_gap(overflowing, optimum, gap):
    run = cd.defba(overflowing, gap=gap, **GRID)
    assert run.status == "optimal" and run.gap <= (gap or 1e-4)
    assert run.objective_value * (1 - 1e-9) <= optimum <= run.objective_value * (1 + run.gap + 1e-9)


def test_a_whole_lp_has_none(enzymatic_growth):
    assert cd.defba(enzymatic_growth, gap=0.1).gap == 0


@pytest.mark.parametrize("gap", [-1e-4, 5, "small", float("nan")])
def test_a_gap_is_a_fraction(enzymatic_growth, gap):
    with pytest.raises(cd.InputError, match="gap"):
        cd.defba(enzymatic_growth, gap=gap)


def stop_before_a_certificate(monkeypatch, number, stop):
    certify, calls = PricedSolver._certify, []

    def counted(*arguments):
        calls.append(None)
        if len(calls) == number:
            stop()
        return certify(*arguments)

    monkeypatch.setattr(PricedSolver, "_certify", counted)


@pytest.mark.parametrize("number", [1, 2])
def test_ctrl_c_keeps_the_best_course_so_far(overflowing, optimum, monkeypatch, number):
    ctrl_c = partial(signal.default_int_handler, signal.SIGINT, None)
    stop_before_a_certificate(monkeypatch, number, ctrl_c)
    with pytest.raises(cd.RunInterrupted, match="best course so far") as caught:
        cd.defba(overflowing, **GRID)
    best = caught.value.partial
    assert best.status == "aborted" and len(best.fluxes) == 8 and best.residual < 1e-6
    assert 0.99 * optimum < best.objective_value <= optimum <= best.objective_value * (1 + best.gap)
    assert (best.gap == float("inf")) == (number == 1)


def test_so_does_the_time_limit(overflowing, optimum, monkeypatch):
    stop_before_a_certificate(monkeypatch, 2, lambda: monkeypatch.setattr(Deadline, "remaining", 0))
    with pytest.raises(cd.TimeLimitError) as caught:
        cd.defba(overflowing, time_limit=1000, **GRID)
    assert caught.value.partial.status == "time_limit"
    assert caught.value.partial.objective_value == approx(optimum, rel=1e-2)


def test_absent_enzymes_are_not_reported_at_the_rents_of_the_proof(ecoli):
    options = {"end_time": 4, "step": 0.5, "horizon": 3}
    fast, whole = (cd.sdefba(ecoli, fast_paths=fast, **options) for fast in (True, False))
    assert fast.capacity_prices.max(axis=None) == approx(
        whole.capacity_prices["ribosome"].max(), rel=1e-3
    )
