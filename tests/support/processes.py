"""Tilthouse in processes of its own."""

import os
import queue
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import duckdb

from warehouse.db.packing import PACKED

IS_SOAK = bool(os.environ.get("TILTHOUSE_SOAK"))


def start(folder, *arguments, **options):
    command = [sys.executable, "-m", "tilthouse", "-w", str(folder), *map(str, arguments)]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, encoding="utf-8", **options
    )


def plain(folder, sql):
    """As a client without Tilthouse sees it."""
    with duckdb.connect() as client:
        client.execute(f"attach '{folder / 'warehouse.duckdb'}' as w (read_only); use w")
        return client.sql(sql).fetchall()


def stored_tables(folder):
    """Every table's rows, but for those that record when things ran."""
    with duckdb.connect() as client:
        client.execute(f"attach '{folder / 'warehouse.duckdb'}' as w (read_only); use w")
        names = client.sql("select schema_name || '.' || table_name from duckdb_tables()").fetchall()
        passing = ("job_runs", "analysis_state", "warehouse_info", "optimum_history")
        # Where a series is cut into runs depends on how it was loaded.
        views = {stored: view if "." in view else f"main.{view}" for view, stored in PACKED.items()}
        shown = [views.get(name, name) for (name,) in names if not name.endswith(passing)]
        return {name: client.sql(f"from {name} order by all").pl() for name in shown}


def answers(folder):
    """The series, sites, datasets and results: every table but those that record how the warehouse came to them."""
    tables = stored_tables(folder)
    history = ("ledger", "displaced", "load_spans", "duplicates", "changes", "site_edits", "fetched_horizons")
    return {name: rows for name, rows in tables.items() if not name.endswith(history) and ".feed_" not in name}


def differing(tables, others):
    return [name for name, rows in tables.items() if not rows.equals(others[name])]


def until(condition, patience_s=90):
    deadline = time.monotonic() + patience_s
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


class Service:
    def __init__(self, folder):
        self.process, self.lines, self._unread = start(folder, "serve"), [], queue.Queue()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        for line in self.process.stdout:
            self.lines.append(line)
            self._unread.put(line)
        self._unread.put(None)

    def says(self, words):
        """Wait for the next line with them."""
        while words not in (line := self._unread.get(timeout=90) or self._ended()):
            pass
        return line

    def _ended(self):
        raise AssertionError("".join(self.lines))

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        code = self.process.wait(30)
        self._reader.join()
        return code


@contextmanager
def serving(folder):
    service = Service(folder)
    try:
        service.says("Serving")
        yield service
    finally:
        service.process.kill()
        service.process.wait()
