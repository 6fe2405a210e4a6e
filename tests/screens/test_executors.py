"""Screens in other processes. Each one that starts must import the package, so these are slow."""

import asyncio
import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from types import SimpleNamespace

import pytest
from screens.probe import Probe

import cobra_defba as cd
from cobra_defba.screens.checkpoint import Checkpoint
from cobra_defba.screens.executors import open_workers
from cobra_defba.screens.member import Member

pytestmark = pytest.mark.slow
OPTIONS = {"samples": 24, "end_time": 20, "step": 2, "record": ["Carb1", "R", "v_C2"]}


@pytest.fixture(scope="module")
def serial():
    screen = cd.monte_carlo(cd.load_example("core_carbon"), **OPTIONS)
    assert screen.failed.empty and screen.table["objective_value"].is_unique
    return screen


@pytest.fixture
def client():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", scheduler_port=0,
            dashboard_address=None, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):  # fmt: skip
        yield client


@pytest.fixture
def midway(monkeypatch, tmp_path):
    """Return the options under which an action is taken as the fourth member is saved."""

    def options(action):
        add, saved = Checkpoint.add, []

        def add_and_act(self, key, outcome):
            add(self, key, outcome)
            saved.append(key)
            if len(saved) == 4:
                action()

        monkeypatch.setattr(Checkpoint, "add", add_and_act)
        return OPTIONS | {"checkpoint": tmp_path / "saved.jsonl"}

    return options


def assert_same(screen, serial):
    assert screen.table.equals(serial.table)
    assert screen.courses.equals(serial.courses)


class CountingPool(ProcessPoolExecutor):
    models_sent = 0

    def submit(self, function, token, member, job, serial):
        self.models_sent += job is not None
        return super().submit(function, token, member, job, serial)


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_a_process_pool_gives_the_serial_result(core_carbon, serial, method):
    with CountingPool(1, multiprocessing.get_context(method)) as pool:
        # A worker that was forked before the screen has to be sent the model too.
        ProcessPoolExecutor.submit(pool, int).result()
        assert_same(cd.monte_carlo(core_carbon, executor=pool, **OPTIONS), serial)
    assert pool.models_sent == 1


def test_own_processes_give_the_serial_result_even_if_one_is_killed(core_carbon, serial, midway):
    before, killed = set(multiprocessing.active_children()), []

    def kill_one():
        killed.append((set(multiprocessing.active_children()) - before).pop())
        killed[0].kill()

    assert_same(cd.monte_carlo(core_carbon, processes=2, **midway(kill_one)), serial)
    assert killed[0].exitcode < 0
    assert set(multiprocessing.active_children()) == before


def test_open_workers_serve_many_batches_with_one_blas_thread(monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    monkeypatch.setenv("MKL_NUM_THREADS", "3")
    with open_workers(Probe(None, "defba", {}, [], {}), 1, None) as run:
        first, second = (dict(run({"a": Member()}))["a"] for _ in range(2))
        assert "OPENBLAS_NUM_THREADS" not in os.environ
    assert first.status == second.status != str(os.getpid())
    assert first.notes == "1 3"


def test_a_script_without_a_main_guard_is_told_so(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import cobra_defba as cd\n"
        "cd.monte_carlo(cd.load_example('enzymatic_growth'), samples=2, processes=2)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300)
    assert "if __name__ == '__main__'" in done.stderr.splitlines()[-1]


def test_dask_gives_the_serial_result_and_cleans_up(core_carbon, serial, client, monkeypatch):
    submit, jobs = client.submit, []

    def watched(function, token, member, job, serial):
        jobs.append(job)
        return submit(function, token, member, job, serial)

    monkeypatch.setattr(client, "submit", watched)
    plugins = set(client.cluster.scheduler.worker_plugins)
    for executor in (client, client.get_executor()):
        assert_same(cd.monte_carlo(core_carbon, executor=executor, **OPTIONS), serial)
    assert jobs == [None] * 48
    assert set(client.cluster.scheduler.worker_plugins) == plugins


def test_dask_gives_the_serial_result_when_a_worker_is_killed(core_carbon, serial, client, midway):
    scheduler, unfinished = client.cluster.scheduler, []

    def kill_one():
        busy = next(
            w
            for w in client.cluster.workers.values()
            if scheduler.workers[w.worker_address].processing
        )
        unfinished.append(busy.worker_address)
        busy.process.process._process.kill()

    assert_same(cd.monte_carlo(core_carbon, executor=client, **midway(kill_one)), serial)
    assert unfinished[0] not in scheduler.workers


def test_a_cluster_that_ends_midway_leaves_rows_and_a_checkpoint(
    core_carbon, serial, client, midway
):
    options = midway(client.close)
    with pytest.warns(cd.DefbaWarning, match="were lost with their workers"):
        broken = cd.monte_carlo(core_carbon, executor=client, **options)
    assert set(broken.table["status"]) == {"optimal", "crashed"}
    with pytest.raises(cd.InputError, match="client is closed"):
        cd.monte_carlo(core_carbon, executor=client, **options)
    assert_same(cd.monte_carlo(core_carbon, **options), serial)


def test_work_that_a_closed_client_never_returns_becomes_rows(enzymatic_growth):
    class Deaf(Executor):
        _client = SimpleNamespace(status="closed")

        def submit(self, *arguments):
            return Future()

    with pytest.warns(cd.DefbaWarning, match="were lost with their workers"):
        screen = cd.monte_carlo(enzymatic_growth, samples=2, step=1, executor=Deaf())
    assert list(screen.table["status"]) == ["crashed", "crashed"]


def test_an_asynchronous_client_is_refused(enzymatic_growth):
    distributed = pytest.importorskip("distributed")

    async def screen():
        options = {"host": "127.0.0.1", "port": 0, "dashboard_address": "127.0.0.1:0"}
        async with (
            distributed.Scheduler(**options) as scheduler,
            distributed.Client(scheduler.address, asynchronous=True) as client,
        ):
            cd.knockouts(enzymatic_growth, executor=client)

    with pytest.raises(cd.InputError, match="asynchronous=False"):
        asyncio.run(screen())
