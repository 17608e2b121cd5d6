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
