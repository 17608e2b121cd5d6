"""Where work runs: in this process, or in a process for each core. It imports little, as each worker starts here."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, NamedTuple

from jobs.process import tune_for_many_arrays
from warehouse import stopping
from warehouse.errors import TilthouseError

_TASKS_PER_WORKER = 8  # enough to keep it busy while a batch is being written
_POLL_S = 0.5


class WorkersLostError(TilthouseError):
    """No fault of one order: none can be run."""


class Order(NamedTuple):
    """One call of a function that can be imported, and how much of a worker's memory it takes, from 0 up."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    weight: float = 0


class Workers(AbstractContextManager["Workers"]):
    """This process alone."""

    count = 1

    def __exit__(self, *_: object) -> None:
        """Whatever is still running is given up."""

    def run(self, orders: Iterable[Order]) -> Iterator[Callable[[], Any]]:
        """For each order in turn, a function that gives its result or raises its fault.

        Orders are drawn only as there is room: beyond one for each worker, up to a weight of 1 for each.
        """
        for order in orders:
            stopping.check()
            yield partial(order.function, *order.arguments)


class Elsewhere(Workers):
    """Workers to which orders are sent."""

    def submit(self, order: Order) -> Future[Any]:
        raise NotImplementedError

    def result(self, future: Future[Any]) -> Any:
        return future.result()

    def check(self) -> None:
        """Raise if waiting is of no use."""
        stopping.check()

    def run(self, orders: Iterable[Order]) -> Iterator[Callable[[], Any]]:
        in_flight: deque[tuple[float, Future[Any]]] = deque()

        def oldest() -> Callable[[], Any]:
            _, future = in_flight.popleft()
            while not wait([future], _POLL_S).done and not future.cancelled():
                self.check()
            stopping.check()
            return partial(self.result, future)

        for order in orders:
            in_flight.append((max(order.weight, 1 / _TASKS_PER_WORKER), self.submit(order)))
            while len(in_flight) >= self.count and sum(weight for weight, _ in in_flight) >= self.count:
                yield oldest()
        while in_flight:
            yield oldest()


class Processes(Elsewhere):
    """They are started afresh, as polars and DuckDB do not survive a fork."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._pool = self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self.count, multiprocessing.get_context("spawn"), _start_worker)

    def __exit__(self, *fault: object) -> None:
        for process in self._pool._processes.values() if fault[0] else ():
            process.kill()
        self._pool.shutdown(cancel_futures=True)

    def submit(self, order: Order) -> Future[Any]:
        try:
            return self._pool.submit(order.function, *order.arguments)
        except BrokenProcessPool:  # which has failed what was in flight, and need not fail the rest
            self._pool = self._new_pool()
            return self._pool.submit(order.function, *order.arguments)


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(usable, 61)  # the most that Windows allows a pool


def local_workers(wanted: int | None, order_count: int, is_worth_it: bool) -> Workers:
    """Unless a number is wanted, processes are started only for work that repays the seconds which that takes."""
    count = min(wanted or (cores() if is_worth_it else 1), order_count)
    return Processes(count) if count > 1 else Workers()


def _start_worker() -> None:
    os.environ["POLARS_MAX_THREADS"] = "1"
    tune_for_many_arrays()
    # The coordinator decides when to stop. If that is killed, no worker is to stay behind.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
