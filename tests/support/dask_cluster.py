"""A Dask cluster on loopback."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.support.processes import until

ROOT = Path(__file__).parents[2]


class Dask:
    """A scheduler and workers in processes of their own, which run in an empty folder."""

    def __init__(self, folder, stack):
        import distributed  # most tests of the system do without it

        self.folder, self.stack = folder, stack
        folder.mkdir()
        self.scheduler = self._start("scheduler", ROOT, "--port", "0", "--scheduler-file", "scheduler.json")
        until(lambda: (folder / "scheduler.json").exists() and (folder / "scheduler.json").stat().st_size)
        self.address = json.loads((folder / "scheduler.json").read_text())["address"]
        self.client = stack.enter_context(distributed.Client(self.address, set_as_default=False, timeout=5))

    def _start(self, role, code, *flags):
        loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *flags, *loopback]
        environment = {**os.environ, "PYTHONPATH": str(code), "OPENBLAS_NUM_THREADS": "1"}
        process = subprocess.Popen(command, cwd=self.folder, env=environment, stderr=subprocess.DEVNULL)
        self.stack.callback(process.wait)
        self.stack.callback(process.kill)
        return process

    def add_workers(self, count, code=ROOT):
        before = len(self.client.nthreads())
        workers = [self._start("worker", code, self.address, "--no-nanny", "--nthreads", "1") for _ in range(count)]
        self.client.wait_for_workers(before + count, timeout=60)
        return workers


@pytest.fixture
def dask(tmp_path):
    with ExitStack() as stack:
        yield Dask(tmp_path / "cluster", stack)
