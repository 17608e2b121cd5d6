"""Commands in processes that are forked with their imports done, so that a kill costs no start of Python."""

import io
import logging
import multiprocessing
import time
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

from jobs.cli import main
from warehouse.db import store

_IMPORTED = [__name__, "pytest", "pandas", "jobs.interface.ingesting", "jobs.interface.updates", "jobs.cli.answers"]
# A restore goes from its commit to its swap in a few renames, which hardly any kill would fall between.
_RENAME_PAUSE_S = 0.025


@dataclass(frozen=True)
class Ending:
    was_killed: bool
    """While it was at work: after it took the writer's lock, and before it returned."""
    was_acknowledged: bool
    """It returned, or reported its file as loaded."""
    elapsed_s: float


def run_and_kill(folder, arguments, after_s):
    """Run a command, and send it SIGKILL so long after it has taken the writer's lock, unless it ends first."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_IMPORTED)
    listening, telling = context.Pipe(duplex=False)
    victim = context.Process(target=_command, args=(["-w", str(folder), *map(str, arguments)], telling))
    victim.start()
    telling.close()
    with listening:
        said = []
        while "locked" not in said:
            said.append(listening.recv())
        began = time.monotonic()
        victim.join(after_s)
        elapsed_s = time.monotonic() - began
        victim.kill()
        victim.join()
        try:
            while True:
                said.append(listening.recv())
        except EOFError:
            pass
    assert not [line for line in said if line.startswith("ERROR")], said
    has_returned = "exit 0" in said
    assert has_returned or victim.exitcode == -9, said
    return Ending(not has_returned, has_returned or any(line.startswith("INFO Loaded") for line in said), elapsed_s)


def _command(arguments, telling):
    acquire_lock, rename = store.acquire_lock, Path.replace

    def slow_rename(*paths):
        time.sleep(_RENAME_PAUSE_S)
        return rename(*paths)

    @contextmanager
    def announced(*given):
        with acquire_lock(*given):
            telling.send("locked")
            yield

    store.acquire_lock, Path.replace = announced, slow_rename
    logging.getLogger("tilthouse").addFilter(lambda record: telling.send(f"{record.levelname} {record.getMessage()}"))
    try:
        with redirect_stdout(io.StringIO()):
            main(arguments)
    except SystemExit as exit_:
        telling.send(f"exit {int(exit_.code or 0)}")
