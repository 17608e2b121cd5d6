"""Running models in another process, which has none of this one's secrets and is killed when it passes a limit."""

import json
import os
import pickle
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

import psutil

from jobs.models import worker
from jobs.parallel.process import start_module
from warehouse import stopping
from warehouse.errors import TilthouseError

# What Python needs to start, to find its packages, and to spell file names as this process does.
_PASSED_ON = (
    *("PATH", "HOME", "APPDATA", "SYSTEMROOT", "LD_LIBRARY_PATH", "LANG", "LC_ALL", "LC_CTYPE"),
    *("PYTHONPATH", "PYTHONHOME", "PYTHONUSERBASE", "PYTHONUTF8"),
)
_OWN_MEMORY_MB = 400  # Python and its libraries, beside what a model takes
_LONGEST_START_S = 120
_WATCH_EVERY_S = 0.02


class Sandbox:
    """The process is started for the first order, and again after it was killed."""

    def __init__(self, timeout_s: float) -> None:
        self._timeout_s = timeout_s
        self._process: subprocess.Popen[bytes] | None = None
        self._thread = ThreadPoolExecutor(1)

    def close(self) -> None:
        self._kill()
        self._thread.shutdown()

    def run(self, order: worker.Order) -> dict[str, Any]:
        """The worker's reply, or its error raised. Either way, it has let go of the store."""
        try:
            if self._process is None:
                passed_on = {name: os.environ[name] for name in _PASSED_ON if name in os.environ}
                self._process = self._thread.submit(start_module, worker.__name__, passed_on).result()
                self._reply(_LONGEST_START_S, order.memory_mb)
            assert self._process.stdin
            self._process.stdin.write(pickle.dumps(order))
            self._process.stdin.flush()
            reply = self._reply(self._timeout_s, order.memory_mb)
        except BaseException:
            self._kill()
            raise
        if "error" in reply or self._memory_mb() > _OWN_MEMORY_MB:
            self._kill()  # what a model left in memory must not count against the next
        if "error" in reply:
            raise TilthouseError(reply["error"])
        return reply

    def _reply(self, timeout_s: float, memory_mb: int) -> dict[str, Any]:
        assert self._process
        assert self._process.stdout
        line, deadline = self._thread.submit(self._process.stdout.readline), time.monotonic() + timeout_s
        while not wait([line], _WATCH_EVERY_S).done:
            stopping.check()
            if time.monotonic() > deadline:
                raise TilthouseError(
                    f"It ran for more than {timeout_s:g} s. Select less, or raise timeout_s under [models] in "
                    "tilthouse.toml."
                )
            # DuckDB's own limit leaves out long texts, lists and the solar functions.
            if self._memory_mb() > memory_mb + _OWN_MEMORY_MB:
                raise TilthouseError(worker.out_of_memory(memory_mb))
        if not line.result().endswith(b"\n"):
            raise TilthouseError("Its process ended, perhaps for want of memory. `tilthouse refresh` tries again.")
        return dict(json.loads(line.result()))

    def _memory_mb(self) -> float:
        assert self._process
        try:
            return float(psutil.Process(self._process.pid).memory_info().rss / 1e6)
        except psutil.NoSuchProcess:
            return 0

    def _kill(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:  # which closes its pipes and waits for it
                process.kill()
