import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder


def test_the_demo_runs_from_a_built_wheel_in_any_folder(tmp_path):
    (wheel,) = WheelBuilder(str(Path(__file__).parents[2])).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    code = "import warehouse.db.sqlfiles as files; print(files.SQL_ROOT); from tilthouse.__main__ import main; main()"
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site"), "TILTHOUSE_DIR": ""}
    run = subprocess.run(
        [sys.executable, "-c", code, "demo"], cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
    )
    assert run.stdout.startswith(str(tmp_path / "site" / "warehouse" / "sql")), run.stderr
    assert "32°, facing south" in run.stdout
    assert (tmp_path / "tilthouse-data" / "warehouse.duckdb").exists()
