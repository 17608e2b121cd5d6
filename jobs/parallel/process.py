"""How a Tilthouse process uses threads and memory. It is set before NumPy and polars are imported."""

import ctypes
import gc
import os
import sys

# glibc's numbers for its options.
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8


def tune_for_many_arrays() -> None:
    """The analyses make thousands of small arrays. Threads only slow those down, as does handing their pages back."""
    for library in ("OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # or it walks all that was imported, time and again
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
