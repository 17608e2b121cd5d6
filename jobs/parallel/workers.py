"""Handing out work, with only so much of it in flight. `pool` and `cluster` say where it goes."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from warehouse import stopping
from warehouse.errors import TilthouseError

_ORDERS_PER_WORKER = 8  # enough to keep it busy while a batch is being written
_POLL_S = 0.5


class WorkersLostError(TilthouseError):
    """No fault of one order: none can be run."""


class WorkItem(NamedTuple):
    """One call of a function that can be imported, and its weight: 1 is as much as may wait for one worker."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    weight: float = 0


class Workers(AbstractContextManager["Workers"]):
    """This process alone."""

    count = 1

    def __exit__(self, *_: object) -> None:
        """Whatever is still running is given up."""

    def prepare(self, *modules: str) -> None:
        """Have any processes of ours start and import some modules, while this one reads their first orders."""

    def run(self, orders: Iterable[WorkItem]) -> Iterator[Callable[[], Any]]:
        """For each order in turn, a function that gives its result or raises its fault.

        Orders are drawn only as there is room: up to a weight of 1 for each worker.
        """
        for order in orders:
            stopping.check()
            yield partial(order.function, *order.arguments)


@dataclass
class _InFlight:
    order: WorkItem
    future: Future[Any] | None = None
    """None until it is given to a worker."""

    @property
    def weight(self) -> float:
        return min(max(self.order.weight, 1 / _ORDERS_PER_WORKER), 1)


class RemoteExecutor(Workers):
    """Workers to which orders are sent."""

    runs_tasks_locally = False
    """Whether this process counts as one of them, and runs orders while it would otherwise wait."""

    def submit(self, order: WorkItem) -> Future[Any]:
        raise NotImplementedError

    def result(self, future: Future[Any]) -> Any:
        return future.result()

    def check(self) -> None:
        """Raise if waiting is of no use."""
        stopping.check()

    def run(self, orders: Iterable[WorkItem]) -> Iterator[Callable[[], Any]]:
        in_flight: deque[_InFlight] = deque()
        for order in orders:
            in_flight.append(_InFlight(order))
            self._send(in_flight)
            while sum(one.weight for one in in_flight) >= self.count:
                yield self._oldest(in_flight)
        while in_flight:
            yield self._oldest(in_flight)

    def _send(self, in_flight: deque[_InFlight]) -> None:
        busy = sum(one.weight for one in in_flight if one.future and not one.future.done())
        for one in in_flight:
            if one.future is None and busy < self.count - self.runs_tasks_locally:
                one.future, busy = self.submit(one.order), busy + one.weight

    def _oldest(self, in_flight: deque[_InFlight]) -> Callable[[], Any]:
        while not ((future := in_flight[0].future) and future.done()):
            self._send(in_flight)
            if self.runs_tasks_locally and (spare := _not_begun(in_flight)):
                spare.future = _run_here(spare.order)
            elif future:
                wait([future], _POLL_S)
            if not (future and future.done()):
                self.check()
        stopping.check()
        in_flight.popleft()
        return partial(self.result, future)


def _not_begun(in_flight: deque[_InFlight]) -> _InFlight | None:
    """The oldest that can be had, so that the last orders, which are the smallest, are also done last."""
    unsent = (one for one in in_flight if one.future is None)
    taken_back = (one for one in in_flight if one.future and one.future.cancel())
    return next(chain(unsent, taken_back), None)


def _run_here(order: WorkItem) -> Future[Any]:
    future: Future[Any] = Future()
    try:
        future.set_result(order.function(*order.arguments))
    except Exception as error:
        future.set_exception(error)
    return future
