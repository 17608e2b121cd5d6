"""Worker processes under a user's own script."""

import subprocess
import sys

SCRIPT = """
import os, pathlib
from jobs.parallel.pool import Processes
from jobs.parallel.workers import WorkItem

pathlib.Path("jobs.py").write_text("raise SystemExit('the wrong jobs')")
print("started")
with Processes(2) as workers:
    workers.submit(WorkItem(os.write, (1, b"noise"))).result()
    print(workers.submit(WorkItem(os.getpid, ())).result() != os.getpid())
"""


def test_a_script_needs_no_guard_and_may_lie_beside_a_jobs_module(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8")
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert (done.stdout.split(), done.stderr) == (["started", "True"], "")
