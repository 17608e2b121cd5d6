"""The aerosol analysis of a site-year of hourly air, against two plain passes of pvlib's spectrl2."""

import statistics
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
from threadpoolctl import threadpool_limits

from jobs.ingest.loading import Ingest
from jobs.readers.parse.layout import Options
from jobs.refresh import refresh
from tests.benchmarks.orientation import seconds
from tests.benchmarks.uv import payloads_of, store_to_store
from tests.support import clear_sky
from warehouse.analyses.aerosol.modelled import ANALYSIS
from warehouse.catalog.sites import all_sites
from warehouse.engine.computing import compute
from warehouse.folder import Folder

ROUNDS = 15
PLACE = (-33.45, -70.66, 550)
TIMES = pd.date_range("2021-01-01 05:30", periods=8760, freq="h", tz="UTC")


def hourly_air():
    """Every variable wanders about Santiago's mean, from day to day and within the day."""
    random = np.random.default_rng(0)
    spreads = dict(zip(clear_sky.SANTIAGO, (0.4, 0.15, 0.02, 0.04, 0.3, 0.05), strict=True))
    return {
        name: mean * np.exp(spreads[name] * (np.repeat(random.normal(size=365), 24) + 0.3 * random.normal(size=8760)))
        for name, mean in clear_sky.SANTIAGO.items()
    }


def main():
    # Without the command line's allocator settings, which would halve the speed of the peer's large arrays.
    air = hourly_air()
    zenith_deg = pvlib.solarposition.get_solarposition(TIMES, *PLACE)["apparent_zenith"].to_numpy()
    is_up = zenith_deg < 90
    by_day, day_of_year = {name: values[is_up] for name, values in air.items()}, TIMES.day_of_year.to_numpy()[is_up]

    def plain():
        return [
            clear_sky.spectra(zenith_deg[is_up], day_of_year, one, PLACE[2])
            for one in (by_day, by_day | {"aod500": 0.05})
        ]

    with tempfile.TemporaryDirectory() as scratch, Ingest(Folder(Path(scratch))) as ingest, threadpool_limits(1):
        pd.DataFrame({"time (UTC)": TIMES.tz_localize(None), **air}).to_csv(
            path := Path(scratch) / "air.csv", index=False
        )
        ingest.load([path], Options("santiago", None, *PLACE, label="center"))
        refresh(store := ingest.store, ingest.settings)
        (site,) = all_sites(store.connection)
        payloads = payloads_of(ingest, site, [ANALYSIS])
        methods = {
            "two passes of spectrl2, no sun or sums": plain,
            "the analysis, from frames to tables": lambda: compute([ANALYSIS], payloads),
            "the same, from the store to the store": lambda: store_to_store(ingest, site, [ANALYSIS]),
        }
        rounds = [[seconds(method) for method in methods.values()] for _ in range(ROUNDS)]
        ours = dict(
            store.connection.sql(
                "select quantity, change_vs_clean_pct from aerosol_impact where period = 'year'"
            ).fetchall()
        )

    actual, clean = (clear_sky.summed(one, zenith_deg[is_up])[zenith_deg[is_up] < 80].sum() for one in plain())
    medians = list(map(statistics.median, zip(*rounds, strict=True)))
    print(
        f"Aerosol's effect in a site-year; medians of {ROUNDS} interleaved rounds. The target is 3× for the analysis."
    )
    for name, median_s in zip(methods, medians, strict=True):
        print(f"  {name:<40}{median_s * 1000:5.0f} ms  {medians[0] / median_s:.1f}×")
    gaps = (f"{name} {ours[name] - 100 * (actual[name] / clean[name] - 1):+.3f}" for name in actual.index)
    print(f"  The yearly changes differ by {', '.join(gaps)} points (target 0.3).")


if __name__ == "__main__":
    main()
