"""HiGHS and threads: it keeps a scheduler for each, and a long run gets one of its own."""

import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest
from pytest import approx
from small_models import midpoint_factor, self_maker

import cobra_defba as cd
from cobra_defba.acceleration import routes
from cobra_defba.solvers import highs


@pytest.mark.parametrize("interruptible_from", [0, 10**9])
def test_no_thread_is_given_a_scheduler_of_the_default_size(monkeypatch, interruptible_from):
    asked, run = set(), highspy.Highs.run

    def recorded(self):
        asked.add(self.getOptions().threads)
        return run(self)

    monkeypatch.setattr(highspy.Highs, "run", recorded)
    monkeypatch.setattr(highs, "_INTERRUPTIBLE_FROM", interruptible_from)
    monkeypatch.setattr(routes, "DECOMPOSE_FROM", 0)
    cd.rdefba(self_maker(), end_time=1, step=0.5, horizon=2, uncertainty={"grow": (1, 2)})
    assert asked == {1}


def test_a_thread_with_a_scheduler_of_the_users_own_still_solves():
    def work():
        own = highspy.Highs()
        own.silent()
        own.setOptionValue("threads", 3)
        assert own.run() == highspy.HighsStatus.kOk
        return cd.sdefba(self_maker(), end_time=1, step=0.5, horizon=1).biomass[1]

    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(work).result() == approx(midpoint_factor(0.5, 0.5) ** 2)


def test_a_run_that_ignores_its_time_limit_is_left_behind(monkeypatch):
    problem = cd.build_problem(self_maker(), end_time=1, step=0.5)
    released, run = threading.Event(), highspy.Highs.run
    monkeypatch.setattr(highs, "_INTERRUPTIBLE_FROM", 0)
    monkeypatch.setattr(highs, "_GRACE_SECONDS", 0)
    monkeypatch.setattr(highspy.Highs, "run", lambda self: released.wait(60))
    try:
        with pytest.raises(cd.TimeLimitError):
            problem.solve(time_limit=0.1)
        assert any(thread.name.startswith("ThreadPool") for thread in threading.enumerate())
    finally:
        released.set()
    monkeypatch.setattr(highspy.Highs, "run", run)
    assert problem.solve().biomass[1] == approx(midpoint_factor(0.5, 0.5) ** 2)
