"""What UV adds to a refresh, on the three station years: each band's analyses, reading and storing included."""

import statistics
import tempfile
import time
from pathlib import Path

from threadpoolctl import threadpool_limits

from jobs.demo import STATIONS, station_file
from jobs.ingest.loading import Ingest
from jobs.parallel.process import tune_for_many_arrays
from jobs.readers.parse.layout import Options
from jobs.refresh import refresh
from tiltcore import series
from tiltcore.clearsky import tabulated
from warehouse.analyses.registry import GRAPH
from warehouse.catalog.sites import all_sites
from warehouse.engine.batches import plan_batches, read_batch, write_batch
from warehouse.engine.computing import compute
from warehouse.engine.staleness import site_fingerprints
from warehouse.folder import Folder

ROUNDS = 7
BANDS = {"broadband": ("broadband", "broadband orientation"), "uv": ("atmosphere", "uv", "uv orientation")}


def payloads_of(ingest, site, analyses):
    (batch,) = plan_batches(ingest.store.connection, [site], {site.site: analyses})
    return list(read_batch(ingest.store.connection, batch, GRAPH.enabled(ingest.settings), ingest.settings).values())


def store_to_store(ingest, site, analyses):
    results = compute(analyses, payloads_of(ingest, site, analyses))
    write_batch(ingest.store, analyses, results, site_fingerprints(GRAPH, ingest.settings, results))


def main():
    tune_for_many_arrays()
    with tempfile.TemporaryDirectory() as scratch, Ingest(Folder(Path(scratch))) as ingest, threadpool_limits(1):
        ingest.load([station_file(site) for site in STATIONS], Options())
        refresh(ingest.store, ingest.settings)
        sites = all_sites(ingest.store.connection)

        def seconds(band):
            analyses = [analysis for analysis in GRAPH.analyses if analysis.name in BANDS[band]]
            tabulated.clear_sky_table.cache_clear()
            series._cached_sun.cache_clear()
            began = time.perf_counter()
            for site in sites:
                store_to_store(ingest, site, analyses)
            return (time.perf_counter() - began) / len(sites)

        broadband_s, uv_s = map(statistics.median, zip(*([*map(seconds, BANDS)] for _ in range(ROUNDS)), strict=True))
    print(f"A site-year's analyses, from the store to the store; medians of {ROUNDS} interleaved rounds.")
    print(f"  broadband  {broadband_s * 1000:5.0f} ms")
    print(f"  UV         {uv_s * 1000:5.0f} ms  {uv_s / broadband_s:.2f}× broadband (target at most 1×)")


if __name__ == "__main__":
    main()
