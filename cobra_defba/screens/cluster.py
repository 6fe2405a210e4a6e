"""A screen on a Dask cluster. This module needs the ``dask`` extra."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client, WorkerPlugin
from distributed.cfexecutor import ClientExecutor

from ..errors import InputError
from .worker import forget, install


class _JobPlugin(WorkerPlugin):
    """The scheduler hands this to every worker, also to one that joins late or restarts."""

    def __init__(self, token: str, pickled: bytes) -> None:
        self._token, self._pickled = token, pickled

    def setup(self, worker: Any) -> None:
        install(self._token, self._pickled)

    def teardown(self, worker: Any) -> None:
        forget(self._token)


@contextmanager
def with_job(executor: Any, token: str, pickled: bytes) -> Iterator[Executor]:
    """Yield an executor; if it is Dask's, its workers hold the job until the block is left."""
    executor = executor.get_executor() if isinstance(executor, Client) else executor
    # Dask has no public way back to the client. Without one, the job is sent on request.
    client = getattr(executor, "_client", None) if isinstance(executor, ClientExecutor) else None
    if client is None:
        yield executor
        return
    if client.asynchronous:
        # Waiting for a member would block the very loop that has to fetch it.
        raise InputError("The Dask client is asynchronous; connect one with asynchronous=False.")
    name = f"cobra-defba-{token}"
    try:
        _register(client, _JobPlugin(token, pickled), name)
        yield executor
    finally:
        # A cluster that has gone must not cost the results that it gave.
        with suppress(Exception):
            if client.status == "running":
                client.unregister_worker_plugin(name)


def _register(client: Client, plugin: _JobPlugin, name: str) -> None:
    if client.status != "running":
        raise InputError(f"The Dask client is {client.status}; connect a new one.")
    try:
        client.register_plugin(plugin, name=name)
    except Exception as error:
        raise InputError(
            f"The Dask cluster does not take the model ({type(error).__name__}: {error}). Check "
            "that it runs, and that every worker has this version of cobra_defba."
        ) from error
