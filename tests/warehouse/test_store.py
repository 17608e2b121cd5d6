"""The store, its transactions, its migrations and publishing."""

import shutil
from pathlib import Path

import duckdb
import pytest

from tests.support.stations import made_up
from warehouse.db import publish, schema
from warehouse.db.sqlfiles import literal, records, scripts
from warehouse.db.store import open_store
from warehouse.folder import Folder

DAYS = made_up(10, 20, days=20)


def test_every_table_and_view_works_and_is_described_in_a_plain_client(stations_folder):
    with duckdb.connect(stations_folder / "warehouse.duckdb", read_only=True) as plain:
        names = plain.sql("select schema || '.' || name from (show all tables)").fetchall()
        assert len(names) > 20
        for (name,) in names:
            plain.sql(f"from {name} limit 1").fetchall()
        for listing in ("duckdb_tables()", "duckdb_views()", "duckdb_columns()"):
            assert not plain.sql(f"from {listing} where database_name = 'warehouse' and comment is null").fetchall()
        assert (
            "v1.4"
            in plain.sql("select tags['storage_version'] from duckdb_databases() where not internal").fetchall()[0][0]
        )


def test_a_failed_transaction_leaves_nothing(stations):
    def fail_halfway():
        with open_store(Folder(stations.folder)) as store, store.change():
            store.connection.execute("delete from internal.radiation_runs")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail_halfway()
    stations("site", "set", "miami", "--name", "Published")
    assert stations.value("select count(*) from radiation") == 3 * 8760
    assert stations.value("select name from sites where site = 'miami'") == "Published"


def test_without_symlinks_the_file_is_replaced_and_a_blocked_swap_is_retried_later(stations, monkeypatch):
    def refuse(*_):
        raise PermissionError

    real_replace = Path.replace
    monkeypatch.setattr(Path, "symlink_to", refuse)
    monkeypatch.setattr(publish, "_RETRY_WAITS_S", (0, 0))
    with monkeypatch.context() as blocked:
        blocked.setattr(
            Path, "replace", lambda self, to: refuse() if self.name == "staged.duckdb" else real_replace(self, to)
        )
        assert "Publish pending" in stations("site", "set", "miami", "--name", "New").err
        assert "publish pending" in stations("status", "--check", code=1).out
        assert stations.value("select name from sites where site = 'miami'") == "MIAMI"
    stations("refresh")
    assert stations.value("select name from sites where site = 'miami'") == "New"
    assert not (stations.folder / "warehouse.duckdb").is_symlink()


def test_a_published_file_copied_without_its_store_is_carried_on(stations_folder, tilthouse):
    tilthouse.folder.mkdir()
    shutil.copyfile(stations_folder / "warehouse.duckdb", tilthouse.folder / "warehouse.duckdb")
    assert "private store is missing" in tilthouse.load(DAYS.frame(), *DAYS.flags, "--no-refresh").err
    assert tilthouse.value("select count(*) from sites") == 4


@pytest.fixture
def next_migration(tmp_path, monkeypatch):
    folder = tmp_path / "9999"
    folder.mkdir()
    (folder / "1.sql").write_text("alter table sites add column owner varchar default 'nobody';")
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, folder])
    return folder


def test_an_older_warehouse_is_migrated_whole(stations, next_migration):
    assert stations.value("select format_version from warehouse_info") == len(schema.MIGRATIONS)
    assert (
        stations.value("select count(*) from optimum_tilt join sites using (site) where owner = 'nobody'") == 3 * 2 * 17
    )


@pytest.mark.parametrize("version", range(1, len(schema.MIGRATIONS)))
@pytest.mark.second_tier
def test_every_earlier_format_opens_whole_and_gains_the_new_results(stations_folder, tilthouse, version):
    tilthouse.folder.mkdir()
    with duckdb.connect(Folder(tilthouse.folder).published) as old:
        for script in (script for folder in schema.MIGRATIONS[:version] for script in scripts(folder)):
            old.execute(script)
        tables = [
            row[0] for row in old.execute("select schema_name || '.' || table_name from duckdb_tables()").fetchall()
        ]
        old.execute(f"attach {literal(str(Folder(stations_folder).published.resolve()))} as new (read_only)")
        columns = {
            table: ", ".join(old.sql(f"from {table}").columns)
            for table in tables
            if not table.endswith(("warehouse_info", "feed_altitudes"))
        }
        for table, names in columns.items():
            old.execute(f"delete from {table}; insert into {table} select {names} from new.{table}")
        old.execute(f"update warehouse_info set format_version = {version}; delete from internal.analysis_state")
        digests = {table: f"select count(*), sum(hash({names})) from {table}" for table, names in columns.items()}
        before = {table: records(old, query) for table, query in digests.items()}
    assert {table: tilthouse.rows(query) for table, query in digests.items()} == before
    tilthouse("refresh", "--site", "miami")
    newer = "treatment_design semi join retilt_schedule using (site) semi join internal.treatment_plants using (site)"
    assert tilthouse.value(f"select distinct site from {newer}") == "miami"


def test_a_migration_that_fails_changes_nothing(stations, next_migration, monkeypatch):
    (next_migration / "2.sql").write_text("select error('broken');")
    with pytest.raises(duckdb.Error, match="broken"):
        stations.rows("from sites")
    monkeypatch.undo()
    stations("site", "set", "miami", "--name", "Still here")
    assert "owner" not in stations.row("from sites join site_summary using (site) where site = 'miami'")


def test_a_newer_warehouse_is_refused(stations, next_migration, monkeypatch):
    stations.rows("from sites")
    monkeypatch.undo()
    for command in (["query", "select 1"], ["status"], ["refresh"], ["demo"]):
        assert "written by a newer Tilthouse" in stations(*command, code=1).err, command
