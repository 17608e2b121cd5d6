"""The oldest client that is promised."""

import json
import os
import subprocess
import sys

import pytest

IN_AN_OLD_CLIENT = """
import duckdb, json, sys
connection = duckdb.connect(sys.argv[1], read_only=True)
names = connection.execute("select table_schema || '.' || table_name from information_schema.tables").fetchall()
# The hash makes it compute every column.
query = "select count(*), max(hash(whole)) from {} as whole"
counts = {name: connection.execute(query.format(name)).fetchone()[0] for (name,) in names}
print(json.dumps([duckdb.__version__, counts]))
"""


def test_every_view_can_be_selected_in_duckdb_1_4(stations):
    if not (client := os.environ.get("TILTHOUSE_OLD_DUCKDB")):
        pytest.skip("TILTHOUSE_OLD_DUCKDB does not name a folder from `pip install --target FOLDER 'duckdb==1.4.*'`")
    command = [sys.executable, "-c", IN_AN_OLD_CLIENT, stations.folder / "warehouse.duckdb"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHONPATH": client})
    assert done.returncode == 0, done.stderr
    version, counts = json.loads(done.stdout)
    assert version.startswith("1.4.")
    names = stations.value(
        "select list(table_schema || '.' || table_name) from information_schema.tables "
        "where table_catalog = 'warehouse'"
    )
    assert counts == stations.row("select " + ", ".join(f'(select count(*) from {name}) as "{name}"' for name in names))
    assert counts["main.site_summary"] == 3


ACROSS_A_PUBLISH = """
import duckdb, os, sys

def name_at(path):
    with duckdb.connect(path, read_only=True) as connection:
        return connection.execute("select name from sites").fetchone()[0]

held = duckdb.connect(sys.argv[1], read_only=True)
print(flush=True)
input()
print(name_at(sys.argv[1]), name_at(os.path.realpath(sys.argv[1])))
held.close()
print(name_at(sys.argv[1]))
"""


@pytest.mark.parametrize(("is_old", "while_held"), [(True, "before"), (False, "after")])
def test_what_a_new_connection_sees_while_another_is_open(tilthouse, is_old, while_held):
    environment = dict(os.environ)
    if is_old:
        environment["PYTHONPATH"] = os.environ.get("TILTHOUSE_OLD_DUCKDB") or pytest.skip("There is no DuckDB 1.4")
    tilthouse("site", "set", "here", "--lat", 1, "--lon", 1, "--name", "before", "--no-refresh")
    command = [sys.executable, "-c", ACROSS_A_PUBLISH, tilthouse.folder / "warehouse.duckdb"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment) as client:
        client.stdout.readline()
        tilthouse("site", "set", "here", "--name", "after", "--no-refresh")
        assert client.communicate("\n", timeout=60)[0].split() == [while_held, "after", "after"]
