"""Starting a Tilthouse process, and how it uses threads and memory, which is set before NumPy and polars load."""

import atexit
import ctypes
import gc
import os
import signal
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

# glibc's numbers for its options.
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8
_PIPE_BYTES = 2**20


def start_module(module: str, environment: Mapping[str, str]) -> subprocess.Popen[bytes]:
    """Run a module in a new process, with pipes to it. Call it from a thread that need not hear Ctrl-C."""
    if sys.platform != "win32":
        # The process inherits this from the thread, and cannot ignore Ctrl-C until it has imported the module.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    # This copy of Tilthouse comes first on its path, and -P keeps the working folder off it.
    path = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), environment.get("PYTHONPATH")]))
    whole = {**environment, "PYTHONPATH": path, "POLARS_MAX_THREADS": "1"}
    command = [sys.executable, "-P", "-m", module]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=whole)
    _widen_pipes(process)
    return process


def _widen_pipes(process: subprocess.Popen[bytes]) -> None:
    """Each time that a pipe is full, its writer stands idle until the reading thread has its turn."""
    if sys.platform == "linux":
        import fcntl

        for pipe in filter(None, (process.stdin, process.stdout)):
            with suppress(OSError):  # the system's limit may be lower
                fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def tune_for_many_arrays() -> None:
    """The analyses make thousands of small arrays. Threads only slow those down, as does handing their pages back."""
    for library in ("OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # or it walks all that was imported, time and again
    atexit.register(gc.freeze)  # and several times more on the way out
    _set_allocator(_MMAP_THRESHOLD, 4_000_000)  # above the engine's arrays, below a year of minutes
    _set_allocator(_TRIM_THRESHOLD, 64 * 2**20)


def spare_memory() -> None:
    """Polars keeps the pages it frees, and under `ulimit -v` what threads reserve would leave nothing to work with."""
    os.environ.setdefault("_RJEM_MALLOC_CONF", "dirty_decay_ms:0,muzzy_decay_ms:0")
    if sys.platform == "linux":
        import resource

        if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
            os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
            _set_allocator(_ARENA_MAX, 1)


def _set_allocator(option: int, value: int) -> None:
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        set_option(option, value)
