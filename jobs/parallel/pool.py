"""A worker process for each further core. It imports little, as each of them starts here.

Each has a pipe and a thread of its own. With the standard library's pool, which shares one pipe, a killed worker fails
the others' work too, and one that is killed in mid-reply leaves the pool waiting for ever.
"""

import multiprocessing
import os
import signal
import sys
import threading
import traceback
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any

from jobs.parallel.process import tune_for_many_arrays
from jobs.parallel.workers import RemoteExecutor, Workers, WorkItem
from warehouse.errors import TilthouseError


class Processes(RemoteExecutor):
    """This process and others, which are started afresh, as polars and DuckDB do not survive a fork."""

    runs_tasks_locally = True

    def __init__(self, count: int) -> None:
        self.count = count
        self._threads = ThreadPoolExecutor(count - 1)
        self._by_thread: dict[int, tuple[BaseProcess, Any]] = {}
        self._lock, self._is_closed = threading.Lock(), False

    def __exit__(self, *_: object) -> None:
        # They hold nothing, and one that is busy or still starting is not worth waiting for.
        with self._lock:
            self._is_closed = True
            for process, _pipe in self._by_thread.values():
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for thread in list(self._by_thread):
            self._retire(thread)

    def submit(self, order: WorkItem) -> Future[Any]:
        return self._threads.submit(self._call, order)

    def _call(self, order: WorkItem) -> Any:
        pipe = self._own_pipe()
        try:
            pipe.send(order)
            result, error = pipe.recv()
        except (EOFError, OSError):
            self._retire(threading.get_ident())  # the next order starts another
            advice = "Run the command again, with --workers 1."
            raise TilthouseError(f"Its worker process was killed, perhaps for want of memory. {advice}") from None
        if error:
            raise error
        return result

    def _own_pipe(self) -> Any:
        with self._lock:
            if self._is_closed:
                raise TilthouseError("The workers have been stopped.")
            if (thread := threading.get_ident()) not in self._by_thread:
                ours, theirs = multiprocessing.Pipe()
                process = multiprocessing.get_context("spawn").Process(target=_serve, args=(theirs,), daemon=True)
                _hold_back_interrupts()
                process.start()
                theirs.close()
                self._by_thread[thread] = process, ours
            return self._by_thread[thread][1]

    def _retire(self, thread: int) -> None:
        with self._lock:
            process, pipe = self._by_thread.pop(thread)
        pipe.close()
        process.kill()
        process.join()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def local_workers(wanted: int | None, order_count: int, is_worth_it: bool) -> Workers:
    """Unless a number is wanted, processes are started only for work that repays the seconds which that takes."""
    count = min(wanted or (cores() if is_worth_it else 1), order_count)
    return Processes(count) if count > 1 else Workers()


def _hold_back_interrupts() -> None:
    """From this thread and the process that it starts, which cannot ignore them until it has imported this module."""
    if sys.platform != "win32":
        resource_tracker.ensure_running()  # whose start would let them through again
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


def _serve(pipe: Connection) -> None:
    """Until the pipe closes, as it does however the coordinator ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the coordinator decides when to stop
    os.environ["POLARS_MAX_THREADS"] = "1"
    tune_for_many_arrays()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(_outcome(pipe.recv()))


def _outcome(order: WorkItem) -> tuple[Any, Exception | None]:
    try:
        return order.function(*order.arguments), None
    except Exception as error:
        error.add_note(traceback.format_exc())  # for --debug
        return None, error
