"""Workers on a dask.distributed cluster. They share no disk with this process: work and results travel as bytes."""

import logging
import pickle
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, suppress
from typing import Any

from jobs.feedback import counted, log, needing_extra
from jobs.parallel.workers import RemoteExecutor, WorkersLostError, WorkItem
from warehouse.engine.version import computing_version
from warehouse.errors import TilthouseError

_CONNECT_S = 10
_PATIENCE_S = 60
"""For a first worker, and for one to take the place of the last."""
_SETTINGS = {"distributed.admin.large-graph-warning-threshold": "10GB"}


def _worker_side() -> tuple[Callable[[], str], Callable[[str, bytes], bytes | str]]:
    """Nested functions travel by value, so they run where Tilthouse is missing or older, and on the scheduler."""

    def version() -> str:
        try:
            from warehouse.engine.version import computing_version
        except ImportError:
            return "no Tilthouse that can serve a cluster"
        return computing_version()

    def call(wanted: str, order: bytes) -> bytes | str:
        """The result; or the worker's version, where it joined late with another."""
        if (found := version()) != wanted:
            return found
        function, arguments = pickle.loads(order)
        return pickle.dumps(function(*arguments), pickle.HIGHEST_PROTOCOL)

    return version, call


class Cluster(RemoteExecutor):
    """Dask gives the work of a worker that dies to another."""

    def __init__(self, address: str) -> None:
        with needing_extra("dask", "--cluster"):
            import dask
            import distributed
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # its tracebacks would bury our errors
        self._version, (ask_version, self._call) = computing_version(), _worker_side()
        with ExitStack() as stack:
            stack.enter_context(dask.config.set(_SETTINGS))
            try:
                self._client: Any = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
            except (OSError, ValueError, TypeError) as error:
                raise TilthouseError(
                    f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give the address "
                    "that it prints."
                ) from error
            stack.callback(self._close)
            self._last_manned = time.monotonic()
            if not self._count_workers():
                log.warning("The cluster has no workers yet; waiting for one.")
            while not self._count_workers():
                self.check()
                time.sleep(0.2)
            for worker, found in self._client.run(ask_version).items():
                self._require_ours(found, f"The worker {worker}")
            self._executor: Any = self._client.get_executor(pure=False)
            self._stack = stack.pop_all()

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def _close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=_CONNECT_S)

    def submit(self, order: WorkItem) -> Future[Any]:
        self._count_workers()
        packed = pickle.dumps((order.function, order.arguments), pickle.HIGHEST_PROTOCOL)
        future: Future[Any] = self._executor.submit(self._call, self._version, packed)
        return future

    def result(self, future: Future[Any]) -> Any:
        from distributed import KilledWorker

        try:
            outcome = future.result()
        except KilledWorker as error:
            died = counted(error.allowed_failures + 1, "worker")
            raise TilthouseError(f"{died} died on it, perhaps for want of memory.") from error
        except (CancelledError, OSError) as error:
            raise _lost("The connection to the Dask scheduler was lost.") from error
        if isinstance(outcome, str):
            self._require_ours(outcome, "A worker that joined meanwhile")
        return pickle.loads(outcome)

    def check(self) -> None:
        super().check()
        if not self._count_workers() and time.monotonic() > self._last_manned + _PATIENCE_S:
            raise _lost(f"The cluster has had no worker for {_PATIENCE_S} s. Start some with `dask worker ADDRESS`.")

    def _count_workers(self) -> int:
        """Their threads, which also set how much work is in flight."""
        try:
            threads = sum(self._client.nthreads().values()) if self._client.status == "running" else None
        except (OSError, CancelledError, RuntimeError, AttributeError):  # as the client closes under the call
            threads = None
        if threads is None:
            raise _lost("The connection to the Dask scheduler was lost.")
        if threads:
            self.count, self._last_manned = threads, time.monotonic()
        return int(threads)

    def _require_ours(self, found: str, worker: str) -> None:
        if found != self._version:
            raise WorkersLostError(
                f"{worker} has {found}, but this is {self._version}. Install the same on every worker, and restart it."
            )


def _lost(cause: str) -> WorkersLostError:
    return WorkersLostError(f"{cause} Finished sites and blocks are kept.")
