"""Have a release write a small warehouse of made-up data, and back it up for test_upgrade.py.

    python -m tests.warehouse.released.write_backup PATH/TO/THE/RELEASES/tilthouse format_3.zip

format_3.zip is from commit 8cdf994, and lacks correction.csv; format_4.zip is from 5e89f50.
"""

import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from tests.support.stations import made_up

SETTINGS = """
[collectors.rows]
ground_coverage_ratio = 0.4
[plants.factory]
demand_m3_day = 250
collector = "rows"
[systems.park]
rated_kwp = 9
collector = "rows"
"""
COMMANDS = """
ingest months.csv --site valley --lat -33.45 --lon -70.66
ingest aerosol.csv --site valley
ingest hours.csv --site roof --lat -33.4 --lon -70.6
ingest correction.csv --site roof
site set valley --horizon ridge.csv --albedo 0.3
site set roof --aerosol-from valley
"""


def write_files(folder):
    months = {"year": 2020, "month": range(1, 13)}
    ghi = [8.1, 7.1, 5.8, 4.0, 2.7, 2.1, 2.3, 3.1, 4.4, 5.9, 7.4, 8.2]
    aod = [0.12, 0.13, 0.15, 0.18, 0.22, 0.25, 0.24, 0.21, 0.18, 0.15, 0.13, 0.12]
    pd.DataFrame({**months, "GHI (kWh/m2/day)": ghi}).to_csv(folder / "months.csv", index=False)
    pd.DataFrame({**months, "aod500": aod}).to_csv(folder / "aerosol.csv", index=False)
    made_up(-33.4, -70.6, first="2020-06-01", days=30).frame().to_csv(folder / "hours.csv", index=False)
    correction = made_up(-33.4, -70.6, first="2020-06-30", days=2, seed=1).frame()
    correction.iloc[40:44, 1:] = None
    correction.to_csv(folder / "correction.csv", index=False)
    (folder / "ridge.csv").write_text("azimuth,elevation\n0,5\n60,18\n120,12\n180,6\n240,14\n300,20\n")
    (folder / "tilthouse-data").mkdir()
    (folder / "tilthouse-data" / "tilthouse.toml").write_text(SETTINGS)


def main(command, name):
    with tempfile.TemporaryDirectory() as scratch:
        write_files(Path(scratch))
        for words in (*map(shlex.split, COMMANDS.strip().splitlines()), ["backup", Path(__file__).with_name(name)]):
            subprocess.run([command, *words], cwd=scratch, env={}, check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
