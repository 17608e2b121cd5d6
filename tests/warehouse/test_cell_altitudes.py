"""The altitudes that earlier versions took from NASA POWER's grid."""

import duckdb
import pytest

from warehouse.db import schema
from warehouse.db.sqlfiles import scripts

# The source of its one load, that load's options, and its altitude.
SITES = {
    "fed": ("nasa_power", '{"feed": "nasa_power"}', 706),
    "fed_then_corrected": ("nasa_power", '{"feed": "nasa_power"}', 245),
    "fed_by_pvgis": ("pvgis", '{"feed": "pvgis"}', 250.5),
    "filed": ("nasa_power", "{}", 706.12),
    "filed_then_corrected": ("nasa_power", "{}", 245.5),
    "flagged": ("nasa_power", '{"altitude_m": 245.5}', 245.5),
    "station": ("table", "{}", 245.5),
}
_PLACEHOLDERS = {"VARCHAR": "", "TIMESTAMP": "2024-01-01"}


def insert(connection, table, **row):
    """With placeholders in the other columns that need a value."""
    for name, kind, is_nullable, *_ in connection.execute(f"describe {table}").fetchall():
        if is_nullable == "NO":
            row.setdefault(name, _PLACEHOLDERS.get(kind, 0))
    connection.execute(f"insert into {table} ({', '.join(row)}) values ({', '.join('?' * len(row))})", [*row.values()])


@pytest.mark.parametrize(("last_job", "cleared"), [("refresh", {"fed", "filed"}), ("site import", {"fed"})])
def test_an_upgrade_clears_those_that_are_known_to_be_powers(last_job, cleared):
    with duckdb.connect() as old:
        old.execute("".join(script for folder in schema.MIGRATIONS[:4] for script in scripts(folder)))
        for load_id, (site, (source, options, altitude_m)) in enumerate(SITES.items()):
            insert(old, "sites", site=site, altitude_m=altitude_m)
            insert(old, "internal.datasets", site=site, source=source)
            insert(old, "loads", load_id=load_id, site=site, options=options)
            insert(old, "internal.analysis_state", site=site)
        insert(old, "internal.feed_altitudes", feed="nasa_power", site="fed")
        insert(old, "internal.feed_altitudes", feed="pvgis", site="fed_by_pvgis")
        insert(old, "job_runs", run_id=1, job="site set", status="ok", message="Saved site filed_then_corrected.")
        insert(old, "job_runs", run_id=2, job=last_job, status="ok")
        old.execute("".join(scripts(schema.MIGRATIONS[4])))
        expected = {site: None if site in cleared else altitude_m for site, (*_, altitude_m) in SITES.items()}
        assert dict(old.execute("select site, altitude_m from sites").fetchall()) == expected
        assert not old.execute("from internal.analysis_state").fetchall()
