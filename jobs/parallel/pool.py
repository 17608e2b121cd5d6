"""A worker process for each further core. It imports little, as each of them starts here.

Each has a pipe and a thread of its own. With the standard library's pool, which shares one pipe, a killed worker fails
the others' work too, and one that is killed in mid-reply leaves the pool waiting for ever. Nor does
multiprocessing start them: it would run the caller's script again in each, with that script's folder on the path.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from typing import IO, Any

from jobs.parallel.process import start_module, tune_for_many_arrays
from jobs.parallel.workers import RemoteExecutor, Workers, WorkItem
from warehouse.errors import TilthouseError


class Processes(RemoteExecutor):
    """This process and others, which are started afresh, as polars and DuckDB do not survive a fork."""

    runs_tasks_locally = True

    def __init__(self, count: int) -> None:
        self.count = count
        self._threads = ThreadPoolExecutor(count - 1)
        self._by_thread: dict[int, subprocess.Popen[bytes]] = {}
        self._lock, self._is_closed = threading.Lock(), False

    def __exit__(self, *_: object) -> None:
        # They hold nothing, and one that is busy or still starting is not worth waiting for.
        with self._lock:
            self._is_closed = True
            for process in self._by_thread.values():
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for thread in list(self._by_thread):
            self._retire(thread)

    def prepare(self, *modules: str) -> None:
        for _ in range(self.count - 1):
            self.submit(WorkItem(_import, modules))  # an error will show in the first real order

    def submit(self, order: WorkItem) -> Future[Any]:
        return self._threads.submit(self._call, order)

    def _call(self, order: WorkItem) -> Any:
        process = self._own_process()
        assert process.stdin
        assert process.stdout
        try:
            _send(process.stdin, order)
            result, error = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self._retire(threading.get_ident())  # the next order starts another
            advice = "Run the command again, with --workers 1."
            raise TilthouseError(f"Its worker process was killed, perhaps for want of memory. {advice}") from None
        if error:
            raise error
        return result

    def _own_process(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._is_closed:
                raise TilthouseError("The workers have been stopped.")
            thread = threading.get_ident()
            if thread not in self._by_thread:
                self._by_thread[thread] = start_module(__name__, os.environ)
            return self._by_thread[thread]

    def _retire(self, thread: int) -> None:
        with self._lock:
            process = self._by_thread.pop(thread)
        with suppress(OSError), process:  # which closes its pipes and waits for it
            process.kill()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def local_workers(wanted: int | None, order_count: int, is_worth_it: bool) -> Workers:
    """Unless a number is wanted, processes are started only for work that repays the seconds which that takes."""
    count = min(wanted or (cores() if is_worth_it else 1), order_count)
    return Processes(count) if count > 1 else Workers()


def _import(*modules: str) -> None:
    for module in modules:
        import_module(module)


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


def _serve() -> None:
    """Until the pipe closes, as it does however the coordinator ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the coordinator decides when to stop
    tune_for_many_arrays()
    with suppress(EOFError, OSError, pickle.UnpicklingError), os.fdopen(os.dup(1), "wb") as replies:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or a library's print would corrupt a reply
        while True:
            _send(replies, _outcome(pickle.load(sys.stdin.buffer)))


def _outcome(order: WorkItem) -> tuple[Any, Exception | None]:
    try:
        return order.function(*order.arguments), None
    except Exception as error:
        error.add_note(traceback.format_exc())  # for --debug
        return None, error


if __name__ == "__main__":
    _serve()
