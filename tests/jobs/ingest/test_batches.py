"""Files that share a transaction, and files that a worker standardises, are stored as they would be alone."""

import pickle

import pandas as pd
import pytest

from jobs.ingest import batching, loading, planning
from jobs.ingest.loading import Ingest
from jobs.ingest.options import checked_options
from jobs.readers import reading
from jobs.readers.files.source import unpack
from tests.support.stations import made_up
from warehouse.catalog import ledger
from warehouse.folder import Folder
from warehouse.settings import Settings

pytestmark = [pytest.mark.one_writer, pytest.mark.topics()]
DAYS = made_up(10, 20, first="2021-03-01", days=4)
STORE_ONLY = (*DAYS.flags, "--dataset", "d", "--no-refresh")
PLACE = {"latitude_deg": 10.0, "longitude_deg": 20.0}


@pytest.fixture
def files(tmp_path, monkeypatch):
    """A day each."""
    monkeypatch.setattr(batching, "_LONGEST_UNSAVED_S", 1e9)
    paths = [tmp_path / f"{name}.csv" for name in "abcd"]
    for day, path in enumerate(paths):
        DAYS.frame()[24 * day : 24 * day + 24].to_csv(path, index=False)
    return paths


def loaded(tilthouse):
    return "".join(row["file_name"][0] for row in tilthouse.rows("from loads order by load_id"))


def before_planning(monkeypatch, name, action):
    def plan_load(sheets, options, settings, known, waiting):
        if sheets[0].metadata.file.name == name:
            action(known)
        return planning.plan_load(sheets, options, settings, known, waiting)

    monkeypatch.setattr(loading, "plan_load", plan_load)


def interrupt(*_):
    raise KeyboardInterrupt


def test_a_file_that_fails_while_it_is_stored_spoils_no_other_and_is_told_in_its_turn(tilthouse, files):
    pd.DataFrame({"date": ["2021-05-01", "2021-05-02"], "GHI (kWh/m2)": 5}).to_csv(files[2], index=False)
    told = tilthouse("ingest", *files, *STORE_ONLY, code=1).err.splitlines()
    verdicts = [line.split(".csv")[0].replace(f"{files[0].parent}/", "") for line in told if line[:4] != "Note"]
    assert verdicts[:4] == ["Loaded a", "Loaded b", "Error: c", "Loaded d"]
    assert loaded(tilthouse) == "abd"
    assert tilthouse.value("select count(*) from radiation") == 72
    assert tilthouse.value("select message from job_runs").startswith("Loaded 3 files.")
    tilthouse("undo", "--no-refresh")
    assert loaded(tilthouse) == ""


def test_an_error_that_aborts_the_transaction_loses_no_earlier_file(tilthouse, files, monkeypatch):
    before_planning(monkeypatch, "c.csv", lambda known: known.execute("select error('no room')").fetchall())
    with Ingest(Folder(tilthouse.folder)) as ingest:
        ingest.load(files, checked_options(**PLACE))
    assert [("c.csv" in failure, "no room" in failure) for failure in ingest.failures] == [(True, True)]
    assert loaded(tilthouse) == "abd"


@pytest.mark.parametrize("is_storing", [False, True])
def test_an_interrupt_keeps_the_finished_files(tilthouse, files, monkeypatch, is_storing):
    def store_plan(store, plan, *others, whole=batching.store_plan):
        stored = whole(store, plan, *others)
        return interrupt() if plan.source.name == "c.csv" else stored

    if is_storing:
        monkeypatch.setattr(batching, "store_plan", store_plan)
    else:
        before_planning(monkeypatch, "c.csv", interrupt)
    tilthouse("ingest", *files, *STORE_ONLY, code=130)
    assert loaded(tilthouse) == "ab"


def test_a_file_is_reported_only_once_it_is_committed(tilthouse, files, monkeypatch):
    monkeypatch.setattr(batching, "_MOST_ROWS", 50)
    committed = []
    with Ingest(Folder(tilthouse.folder)) as ingest:

        def count(_message):
            with ingest.store.connection.cursor() as outside:
                committed.append(ledger.last_id(outside))

        monkeypatch.setattr(loading.log, "info", count)
        ingest.load(files, checked_options(**PLACE))
    assert committed == [2, 2, 4, 4]


def test_a_workers_series_is_used_only_at_its_place_and_under_its_settings(tmp_path, monkeypatch):
    made_up(10, 20, first="2021-03-01", days=60).frame().to_csv(tmp_path / "long.csv", index=False)
    (source,), options, settings = unpack(tmp_path / "long.csv"), checked_options(**PLACE), Settings()
    (alone,) = planning.plan_load(reading.read(source, options), options, settings, None).planned
    sheets = pickle.loads(pickle.dumps(planning.read_ahead(source, options, settings)))
    latitudes, standardise = [], planning.standardise
    monkeypatch.setattr(
        planning, "standardise", lambda *given: latitudes.append(given[3].latitude_deg) or standardise(*given)
    )

    (ahead,) = planning.plan_load(sheets, options, settings, None).planned
    assert (ahead.load.rows_hash, ahead.series.notes, latitudes) == (alone.load.rows_hash, alone.series.notes, [])
    planning.plan_load(sheets, checked_options(**PLACE | {"latitude_deg": 11.0}), settings, None)
    planning.plan_load(sheets, options, Settings(aerosol={"angstrom_exponent": 0.7}), None)
    assert latitudes == [11, 10]


def test_a_worker_leaves_a_file_that_needs_its_loggers_others(tmp_path):
    DAYS.frame().set_axis(["time", *DAYS.frame().columns[1:]], axis=1).to_csv(tmp_path / "short.csv", index=False)
    (source,), options = unpack(tmp_path / "short.csv"), checked_options(**PLACE)
    (ahead,), (plain,) = planning.read_ahead(source, options, Settings()), reading.read(source, options)
    assert type(ahead) is type(plain)
