"""A fleet from files to answers: `python -m tests.benchmarks.fleet [quick|large]`.

The fleets are the three real station years, moved to other coordinates and repeated: see tests/support/fleets.py.
"""

import io
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import redirect_stderr, redirect_stdout, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import duckdb
import pandas as pd
import psutil
from threadpoolctl import threadpool_limits

from jobs import cli
from jobs.parallel.pool import cores
from jobs.parallel.process import tune_for_many_arrays
from jobs.readers import reading
from jobs.readers.files.source import unpack
from jobs.readers.parse.layout import Options
from tests.benchmarks.orientation import nelder_mead, seconds
from tests.support import fleets
from tests.support.release import RELEASE, ROOT, unpack_release
from tests.support.stations import Year
from tiltcore.location import Location
from warehouse.analyses.registry import GRAPH
from warehouse.catalog.sites import all_sites
from warehouse.db.publish import atomic_copy
from warehouse.db.store import open_store
from warehouse.engine import computing
from warehouse.engine.batches import plan_batches, read_batch, write_batch
from warehouse.engine.models import ModelRunner
from warehouse.engine.staleness import site_fingerprints
from warehouse.folder import Folder
from warehouse.settings import Settings

AGAINST_PEER, AGAINST_RELEASE, MANY, FEW = 200, 40, 1000, 10
SAMPLED_SITES = 6
ROUNDS = {"quick": 1, "large": 3}
STAGES = {
    **dict.fromkeys(("clock", "broadband", "atmosphere", "uv"), "compute: clock, broadband and UV"),
    **dict.fromkeys(("broadband orientation", "uv orientation"), "compute: optima and trackers"),
    **dict.fromkeys(("retilt", "years"), "compute: re-tilting and years"),
}
QUERIES = {
    "site_summary": "from site_summary where site = '{}'",
    "optimum_tilt": "from optimum_tilt where site = '{}'",
    "pv_yield": "from pv_yield where site = '{}'",
    "resource_daily": "from resource_daily where site = '{}'",
    "radiation": "select avg(ghi_w_m2) from radiation where site = '{}'",
}


class Cost(NamedTuple):
    seconds: float
    peak_gb: float
    """The resident memory of the command and its workers together."""

    def __str__(self):
        return f"{self.seconds:6.1f} s {self.peak_gb:5.2f} GB"


def command(folder, *arguments, source=ROOT):
    began, peak = time.perf_counter(), 0
    words = [sys.executable, "-m", "tilthouse" if source == ROOT else "jobs", "-w", folder, *arguments]
    process = psutil.Popen(
        list(map(str, words)),
        cwd=source,
        env=os.environ | {"PYTHONPATH": str(source)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(one.memory_info().rss for one in (process, *process.children(recursive=True))))
        with suppress(psutil.TimeoutExpired):
            process.wait(0.2)
    if process.returncode:
        sys.exit(f"{arguments[0]} failed in {folder}.")
    return Cost(time.perf_counter() - began, peak / 1e9)


class Fleet:
    """Loaded and refreshed by this version, or by the one in `source`."""

    def __init__(self, scratch, sites, years=1, source=ROOT):
        self.sites, self.source = sites, source
        self.folder, self.files = Path(tempfile.mkdtemp(dir=scratch)) / "warehouse", scratch / f"{sites}x{years}"
        if not self.files.exists():
            fleets.write_fleet(self.files, sites, years)
        self.ingest = self.run("ingest", self.files, "--no-refresh")
        self.refresh = self.run("refresh")
        self.size_mb = Folder(self.folder).store.stat().st_size / 1e6
        name = f"{sites:,} sites × {years} year{'s' * (years > 1)}" + (f", {RELEASE}" if source != ROOT else "")
        print(f"  {name:<32}ingest {self.ingest}   refresh {self.refresh}   {self.size_mb:,.0f} MB", flush=True)

    def run(self, *arguments):
        return command(self.folder, *arguments, source=self.source)

    def full_refresh_s(self, workers=2):
        return self.run("refresh", "--full", "--workers", workers).seconds


def peer_s(fleet):
    """For one site: read its file, and search for the free optima of five sky models and 17 periods."""

    def search(number):
        rows = pd.read_csv(next(fleet.files.glob(f"{fleets.site_id(number)}_*")), skiprows=4, parse_dates=[5])
        start_s = rows.iloc[:, 5].to_numpy("datetime64[s]").astype(float)
        nelder_mead(Year(Location(*fleets.moved(number)[1:]), start_s, *rows.iloc[:, :3].to_numpy().T))

    with threadpool_limits(1):
        return statistics.mean(seconds(lambda number=number: search(number)) for number in range(SAMPLED_SITES))


def against_peer(fleet, rounds):
    def orientation_s():
        settings = Folder(fleet.folder).settings
        whole = settings.read_bytes()
        settings.write_text('[compute]\ntopics = ["orientation"]\n')
        took_s = fleet.full_refresh_s()
        settings.write_bytes(whole)
        return took_s

    methods = {
        "every table, two workers (target 10×)": fleet.full_refresh_s,
        "every table, one worker": lambda: fleet.full_refresh_s(workers=1),
        "orientation alone, two workers (target 20×)": orientation_s,
    }
    script, taken = [peer_s(fleet)], {name: [] for name in methods}
    for name in [*methods] * rounds:
        taken[name].append(methods[name]())
        script.append(peer_s(fleet))
    script_s = fleet.sites * statistics.median(script)
    print(f"A full refresh of {fleet.sites} site-years, start-up and publishing included:")
    print(f"  {'pvlib and SciPy, broadband optima alone':<46}{script_s:6.1f} s  ({SAMPLED_SITES} sites timed)")
    for name, times_s in taken.items():
        print(f"  {name:<46}{statistics.median(times_s):6.1f} s  {script_s / statistics.median(times_s):.1f}×")


def against_release(scratch, release):
    old, new = (Fleet(scratch, AGAINST_RELEASE, source=source) for source in (release, ROOT))
    timed = [(old.full_refresh_s(), new.full_refresh_s()) for _ in range(3)]
    old_s, new_s = map(statistics.median, zip(*timed, strict=True))
    print(f"A full refresh of {new.sites} site-years, with start-up: {new_s:.1f} s, and {old_s:.1f} s in {RELEASE}.")
    print(f"  {old_s / new_s:.2f}× as fast (target 2×)")


def many_sites(scratch, release):
    old, new = (Fleet(scratch, MANY, source=source) for source in (release, ROOT))
    print(f"{MANY:,} site-years, against {RELEASE}:")
    print(f"  ingest  {old.ingest.seconds / new.ingest.seconds:.2f}× as fast (target 2×)")
    print(f"  store   {new.size_mb / old.size_mb:.2f}× the size (target 0.5×)")
    print(f"  memory  {max(new.ingest.peak_gb, new.refresh.peak_gb):.2f} GB at most (target 2 GB)")
    return new


def where_time_goes(fleet):
    """One batch in this process, after a first site has built what all share."""
    spent = Counter()

    def timed(name, work):
        began = time.perf_counter()
        result = work()
        spent[name] += time.perf_counter() - began
        return result

    def with_a_clock(analysis):
        def run(inputs):
            began = time.perf_counter()
            yield from analysis.run(inputs)
            spent[STAGES.get(analysis.name, "compute: the rest")] += time.perf_counter() - began

        return analysis if analysis.is_sql else replace(analysis, run=run)

    def run_model(*arguments, run=ModelRunner.run):
        timed("compute: SQL models", lambda: run(*arguments))

    settings = Settings()
    with open_store(Folder(fleet.folder)) as store, threadpool_limits(1):
        sites = all_sites(store.connection)
        batch, *_ = plan_batches(store.connection, sites, {site.site: GRAPH.analyses for site in sites})
        for path in sorted(fleet.files.iterdir())[: len(batch.members)]:
            timed("parse", lambda path=path: reading.read(unpack(path)[0], Options()))
        by_site = timed("read", lambda: read_batch(store.connection, batch, GRAPH.enabled(settings), settings))
        payloads = list(by_site.values())
        computing.compute(GRAPH.analyses, payloads[:1])
        with patch.object(ModelRunner, "run", run_model):
            results = computing.compute(list(map(with_a_clock, GRAPH.analyses)), payloads)
        fingerprints = site_fingerprints(GRAPH, settings, results)
        timed("write", lambda: write_batch(store, GRAPH.analyses, results, fingerprints))
    print("Where a site-year's time goes, in ms:")
    print("".join(f"  {name:<36}{1000 * total / len(payloads):5.0f}\n" for name, total in spent.items()), end="")
    share = (spent["read"] + spent["write"]) / (spent.total() - spent["parse"])
    print(f"The coordinator's reading and writing are {share:.1%} of a refresh (target 4%).")


def here(folder, *arguments):
    """In this process, so that two seconds of start-up do not hide the difference. Returns what it printed."""
    with redirect_stdout(printed := io.StringIO()), redirect_stderr(io.StringIO()), suppress(SystemExit):
        cli.main([*map(str, arguments), "-w", str(folder)])
    return printed.getvalue()


def add_day_s(fleet, number):
    day = fleets.write_site(fleet.folder.parent, number, first_year=fleets.FIRST_YEAR + 1, days=1)
    took_s = seconds(lambda: here(fleet.folder, "ingest", day))
    with duckdb.connect(Folder(fleet.folder).published, read_only=True) as plain:
        ((message,),) = plain.sql("select arg_max(message, run_id) from job_runs").fetchall()
    assert message.startswith(f"Recomputed 1 site: {fleets.site_id(number)}."), message
    return took_s


def query_s(fleet, sql):
    with duckdb.connect(Folder(fleet.folder).published, read_only=True) as plain:
        sites = (fleets.site_id(number * (fleet.sites - 1) // 20) for number in range(21))
        return statistics.median(seconds(lambda site=site: plain.sql(sql.format(site)).fetchall()) for site in sites)


def one_site(few, many):
    print(f"One site among {few.sites}, and among {many.sites:,}; without start-up:")
    store, copy = Folder(many.folder).store, many.folder / "copy"
    rounds = [(add_day_s(few, at), add_day_s(many, at), seconds(lambda: atomic_copy(store, copy))) for at in range(7)]
    few_s, many_s, copy_s = map(statistics.median, zip(*rounds, strict=True))
    limit = f"target {2 * few_s + copy_s:.2f} s: twice, and {copy_s:.2f} s to copy the file"
    print(f"  adding a day    {few_s:6.2f} s  {many_s:6.2f} s  ({limit}); that site alone is recomputed")
    snapshot = Folder(many.folder).published.resolve()
    idle_s = seconds(lambda: here(many.folder, "refresh"))
    assert Folder(many.folder).published.resolve() == snapshot
    print(f"  nothing to do             {idle_s:6.2f} s  and nothing is published")
    for name, sql in QUERIES.items():
        few_s, many_s = query_s(few, sql), query_s(many, sql)
        print(f"  {name:<15} {few_s * 1000:6.1f} ms {many_s * 1000:6.1f} ms  {many_s / few_s:.1f}× (target 2×)")


def main(size="quick"):
    tune_for_many_arrays()
    print(f"Fleets of three real station years, moved to other coordinates and repeated; {cores()} cores.")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        release, few = unpack_release(scratch), Fleet(scratch, FEW)  # which also compiles what has not been
        against_peer(fleet := Fleet(scratch, AGAINST_PEER), ROUNDS[size])
        where_time_goes(fleet)
        against_release(scratch, release)
        one_site(few, many_sites(scratch, release))
        Fleet(scratch, 20, years=10)


if __name__ == "__main__":
    main(*sys.argv[1:])
