import re
import shutil
from datetime import date, datetime

import duckdb
import numpy as np
import pandas as pd
import pytest

from jobs.atlas import blocks
from jobs.ingest.loading import Ingest
from jobs.interface.warehouse import Warehouse
from jobs.readers.parse.layout import Options
from jobs.refresh import refresh
from jobs.sites.facts import set_facts
from jobs.sites.horizons import NewHorizon
from jobs.undo import Target, undo_in_store
from tests.conftest import built_once
from tests.support.atlas_builds import simple_rows, write_grid, write_regions
from tests.support.checks import CHECKS, TABLES, add_macros, all_checks, violations
from tests.support.installations import VALLEY
from tests.support.stations import made_up
from tiltcore.irradiance.horizon import Horizon
from warehouse.catalog import feed_state, ledger
from warehouse.db.sqlfiles import literal, value
from warehouse.folder import Folder

PLACE = (40.0, -105.0)
SETTINGS = """
[collectors.roof]
sites = ["plant"]
azimuth_deg = [100, 140]
tilt_deg = [10, 25]
ground_coverage_ratio = 0.4
angular_loss = 0.16
[plants.pond]
sites = ["plant"]
demand_m3_day = 50
process = "first_order"
reactor = "raceway"
flow = "continuous"
[systems.array]
sites = ["plant"]
rated_kwp = 2
tilt_deg = 0
[systems.planned]
sites = ["plant"]
rated_kwp = 5
[systems.field]
sites = ["plant"]
area_m2 = 100
ground_coverage_ratio = 0.5
bifaciality = 0.7
shading_partitions = 2
[systems.aimed]
sites = ["plant"]
rated_kwp = 1
objective = "energy"
"""
SPOILED_ROWS = 2000


def files_of_a_plant():
    """What the demo lacks: real years, sunshine, two sources of aerosol, a PV system, a gap and a repeated row."""
    hours = made_up(*PLACE, first="2015-06-01", days=30, cloudiness=0.2).frame()
    ghi = hours["GHI (W/m2)"]
    hours = hours.assign(**{"aod500": 0.15, "Clear sky GHI (W/m2)": 1.05 * ghi, "AC power (W)": 1.55 * ghi})
    yield pd.concat([hours[:240], hours[239:240], hours[288:]]), {"dataset": "hours", "system": "array"}

    months = pd.date_range("2011", "2016", freq="MS", inclusive="left")
    season = np.cos(2 * np.pi * (months.month - 6.2) / 12) + np.random.default_rng(0).normal(0, 0.05, len(months))
    columns = {"GHI (kWh/m2/day)": 4.6 + 2.4 * season, "Sunshine (h/day)": 8 + 2 * season, "aod500": 0.1}
    yield pd.DataFrame({"date": months.strftime("%Y-%m"), **columns}), {"dataset": "months"}

    days = pd.date_range("2015-06-01", periods=30).strftime("%Y-%m-%d")
    yield pd.DataFrame({"date": days, "Sunshine (h)": np.linspace(6, 12, 30)}), {"dataset": "sunshine"}


def note_a_feed(store):
    product, end = ("nasa_power", "plant", "hourly"), datetime(2015, 7, 1)
    feed_state.advance(store, product, 2015, "hours", {"ghi_w_m2": end})
    feed_state.note_gap(store, product, date(2015, 6, 1), date(2015, 6, 1))
    feed_state.note_outcome(store, "nasa_power", "plant", feed_state.Newest(True, end), None, None)
    store.insert("feed_files", feed="inbox", file_name="hours.csv", signature="", hashes=[])


def take_back_a_load_and_move(ingest, path):
    ingest.load([path], Options("mast", dataset="mistake"))
    undo_in_store(ingest.store, Target([ledger.last_id(ingest.store.connection)]))
    set_facts(ingest.store, {"mast": {"horizon": NewHorizon(Horizon(*VALLEY), "pvgis")}})
    set_facts(ingest.store, {"mast": {"longitude_deg": PLACE[1] + 0.01}})


def build_an_atlas(root):
    grid, regions = (
        write_grid(root.parent / "grid.csv"),
        write_regions(root.parent / "a.geojson", ("a", (-76, 4, -74, 5))),
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "compute_block", simple_rows)
        Warehouse(root).build_atlas("valley", grid, regions=regions, plant="pond")


@pytest.fixture(scope="module")
def database(demo_folder, tmp_path_factory):
    """A copy in memory of a warehouse in which every table has rows."""

    def build(root):
        shutil.copytree(demo_folder, root, symlinks=True)
        Folder(root).settings.write_text(SETTINGS)
        Folder(root).models.mkdir()
        (Folder(root).models / "places.sql").write_text("select site from sites")
        with Ingest(Folder(root)) as ingest:
            place = dict(zip(("latitude_deg", "longitude_deg"), PLACE, strict=True))
            plant = {**place, "altitude_m": 1600, "horizon": NewHorizon(Horizon(*VALLEY), "valley.csv")}
            set_facts(ingest.store, {"plant": plant})
            for frame, options in files_of_a_plant():
                frame.to_csv(root.parent / "table.csv", index=False)
                shift_min = 1 if options["dataset"] == "hours" else None
                ingest.load([root.parent / "table.csv"], Options("plant", clock_shift_min=shift_min, **options))
            months = pd.date_range("2015", periods=12, freq="MS").strftime("%Y-%m")
            pd.DataFrame({"date": months, "Air temperature (C)": 15.0}).to_csv(root.parent / "mast.csv", index=False)
            ingest.load([root.parent / "mast.csv"], Options("mast", None, PLACE[0] - 0.1, PLACE[1], 1500))
            neighbour = {**place, "latitude_deg": PLACE[0] + 0.1, "aerosol_from": "plant", "station": "Neighbour"}
            set_facts(ingest.store, {"neighbour": neighbour, "plant": {"preferred_dataset": "months"}})
            set_facts(ingest.store, {"island": {"latitude_deg": -50.0, "longitude_deg": 100.0}})
            note_a_feed(ingest.store)
            take_back_a_load_and_move(ingest, root.parent / "mast.csv")
            assert not refresh(ingest.store, ingest.settings).failed
        build_an_atlas(root)

    published = Folder(built_once(tmp_path_factory, "every_table", build)).published.resolve()
    with duckdb.connect(config={"threads": 1}) as connection:
        connection.execute(f"attach {literal(str(published))} as built (read_only); create schema internal")
        for table in TABLES.values():  # without `not null`, so that any value can be spoiled
            connection.execute(f"create table {table.name} as from built.{table.name}")
        add_macros(connection)
        yield connection


def is_found(database, check, spoiling):
    database.begin()
    try:
        database.execute(spoiling)
        return bool(database.execute(check.sql).fetchone())
    finally:
        database.rollback()


def ways_to_spoil(check):
    """Each changes one column of the check's table, in some rows. Columns that the check names come first."""
    table = TABLES[check.file]
    wrong = {"varchar": "'spoiled'", "boolean": "not {}", "timestamp": "{} - to_years(99)", "date": "{} - 9999"}
    for name, kind in sorted(table.columns, key=lambda column: not re.search(rf"\b{column[0]}\b", check.sql)):
        some_rows = f"select rowid from {table.name} order by {name} is null, hash(rowid) limit {SPOILED_ROWS}"
        spoiled = "[]" if kind.endswith("[]") else wrong.get(kind, "-1000 - rowid").format(name)
        yield f"update {table.name} set {name} = {spoiled} where rowid in ({some_rows})"
        if kind in ("integer", "double"):
            yield f"update {table.name} set {name} = 1000 + {name} where rowid in ({some_rows})"
        yield f"update {table.name} set {name} = null where rowid in ({some_rows})"


def test_every_table_has_a_file_that_opens_with_its_grain():
    assert {path.stem for path in CHECKS.glob("[!_]*.sql")} == set(TABLES)
    first = {check.file: check.sql for check in reversed(all_checks())}
    for file, table in TABLES.items():
        assert re.match(rf"from grain_violations\('[^']*\b{table.name}\b", first[file]), file


def test_every_check_says_what_it_holds():
    assert [check for check in all_checks() if not check.claim.endswith(".")] == []
    assert len({(check.file, check.claim) for check in all_checks()}) == len(all_checks())


def test_every_check_passes_where_every_table_has_rows(database):
    assert [table.name for table in TABLES.values() if not value(database, f"select count(*) from {table.name}")] == []
    assert violations(database) == {}


def test_a_repeated_row_breaks_each_grain(database):
    for check in all_checks():
        name = TABLES[check.file].name
        if check.sql.startswith(f"from grain_violations('{name}'"):
            assert is_found(database, check, f"insert into {name} from {name} limit 1"), name


def test_every_check_finds_spoiled_rows(database):
    """So none passes only because its joins or conditions select nothing."""
    blind = [
        f"{check.file}: {check.claim}"
        for check in all_checks()
        if not check.sql.startswith("from grain_violations")
        if not any(is_found(database, check, spoiling) for spoiling in ways_to_spoil(check))
    ]
    assert blind == []


@pytest.mark.parametrize(
    ("file", "claim", "change"),
    [
        ("optimum_orientation", "The key is unique", "facing = null where period = 'jan' and facing = 'free'"),
        ("optimum_orientation", "The gain", "gain_pct = gain_pct + 0.01"),
        ("optimum_orientation", "The gain", "gain_pct = 'nan'"),
        (
            "optimum_orientation",
            "On the flat",
            "horizontal_wh_m2_day = 1.001 * horizontal_wh_m2_day where period = 'year'",
        ),
        (
            "optimum_orientation",
            "A free azimuth",
            "irradiation_wh_m2_day = 0.999 * irradiation_wh_m2_day where facing = 'free'",
        ),
        ("pv_yield", "A period is the sum", "energy_kwh = 1.001 * energy_kwh where period = 'feb'"),
        ("treatment_capacity", "Capacity is", "batches = 1.001 * batches"),
        ("uncertainty", "The mean lies", "p90 = p50"),
        ("duplicates", "A time may be repeated", "load_id = null"),
    ],
)
def test_a_plausible_wrong_number_is_found(database, file, claim, change):
    (check,) = [check for check in all_checks() if check.file == file and check.claim.startswith(claim)]
    assert is_found(database, check, f"update {TABLES[file].name} set {change}")
