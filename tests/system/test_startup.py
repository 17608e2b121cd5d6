"""What a fresh process imports."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from jobs.demo import station_file


@pytest.mark.parametrize(
    "arguments", [["--help"], ["ingest", "--help"], ["query", "from site_summary, job_runs"]], ids=str
)
def test_help_and_plain_queries_import_nothing_heavy(stations_folder, arguments):
    code = """
import atexit, sys
atexit.register(lambda: print({"pandas", "pvlib", "polars", "scipy"} & set(sys.modules), file=sys.stderr))
from jobs.cli import main
main()
"""
    run = subprocess.run(
        [sys.executable, "-c", code, "-w", stations_folder, *arguments], capture_output=True, text=True, check=True
    )
    assert run.stderr.strip() == "set()"


@pytest.mark.parametrize("arguments", [["status"], ["site", "show", "miami"]], ids=str)
def test_current_results_are_shown_without_importing_what_computes_them(stations_folder, arguments):
    code = """
import atexit, sys
heavy = {"pandas", "pvlib", "polars", "pyarrow", "numba", "httpx", "apscheduler", "warehouse.analyses"}
atexit.register(lambda: print(heavy & set(sys.modules)))
from jobs.cli import main
main()
"""
    run = subprocess.run(
        [sys.executable, "-c", code, "-w", stations_folder, *arguments], capture_output=True, text=True, check=True
    )
    assert run.stdout.splitlines()[-1] == "set()"


def test_a_file_is_refused_without_waiting_for_the_physics_to_be_imported(tmp_path):
    (tmp_path / "notes.txt").write_text("Nothing to load")
    code = """
import atexit, sys
atexit.register(lambda: print({"pvlib", "scipy.interpolate", "scipy.integrate"} & set(sys.modules)))
from jobs.cli import main
main()
"""
    command = [sys.executable, "-c", code, "-w", tmp_path / "warehouse", "ingest", tmp_path / "notes.txt"]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (run.returncode, run.stdout.strip()) == (1, "set()")


def test_a_script_without_a_guard_runs_once_and_prints_only_its_own(tmp_path):
    (script := tmp_path / "script.py").write_text(f"""
from jobs import refresh
from jobs.interface.warehouse import Warehouse
from jobs.parallel import pool

pool.cores, refresh._WORTH_PROCESSES_STEPS = lambda: 2, 0
print("started", flush=True)
result = Warehouse("house").ingest([{str(station_file("miami"))!r}, {str(station_file("greensboro"))!r}])
print(len(result.computed_sites))
""")
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    run = subprocess.run([sys.executable, script], capture_output=True, text=True, cwd=tmp_path, env=environment)
    assert (run.stdout, run.stderr) == ("started\n2\n", "")


@pytest.mark.parametrize(
    "command",
    [
        ["-m", "tilthouse", "--help"],
        ["-c", f"import tilthouse; print(tilthouse.optimize({str(station_file('miami'))!r}).tilt_deg, 'Usage')"],
    ],
    ids=["the command", "the import"],
)
def test_a_users_own_jobs_module_is_left_alone(tmp_path, command):
    (tmp_path / "jobs.py").write_text("raise SystemExit('the wrong jobs')")
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    run = subprocess.run([sys.executable, *command], capture_output=True, text=True, cwd=tmp_path, env=environment)
    assert (run.stderr, "Usage" in run.stdout) == ("", True)
