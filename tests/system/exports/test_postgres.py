"""The export to a real PostgreSQL server on loopback."""

import csv
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from jobs.interface.warehouse import Warehouse
from tests.support.exports import EVERY_TYPE, contents, parsed, published, rows_of
from tests.support.star import FOREIGN_KEYS, KEYS

PASSWORD = "s3cret/P@ss"
IN_AN_ADDRESS = "s3cret%2FP%40ss"


class Server:
    """PostgreSQL on loopback, with psql to read it."""

    def __init__(self, programs, port):
        self.programs, self.port = programs, port

    def address(self, password=IN_AN_ADDRESS):
        return f"postgresql://analyst{f':{password}' * bool(password)}@127.0.0.1:{self.port}/postgres"

    def psql(self, *statements):
        command = [self.programs / "psql", self.address(), "-X", "-q", "--csv", "-v", "ON_ERROR_STOP=1"]
        command += [word for statement in statements for word in ("-c", statement)]
        done = subprocess.run(command, capture_output=True, env={"PGCLIENTENCODING": "UTF8"}, encoding="utf-8")
        assert done.returncode == 0, done.stderr
        return list(csv.reader(done.stdout.splitlines(keepends=True)))


@pytest.fixture(scope="module")
def running_server():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    if not found:
        pytest.skip("Debian's package postgresql is not installed")
    programs = found[-1].parent
    # The server refuses to run as root, and another user cannot reach pytest's own folders.
    user = "postgres" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder, socket.socket() as probe:

        def call(program, *arguments):
            subprocess.run([programs / program, "-D", "data", *arguments], check=True, cwd=folder, user=user, env={})

        Path(folder, "password").write_text(PASSWORD)
        for path in (folder, Path(folder, "password")) * bool(user):
            shutil.chown(path, user)
        call("initdb", "-U", "analyst", "--pwfile=password", "--auth=scram-sha-256", "-E", "UTF8", "--no-sync")
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
        probe.close()
        options = f"-p {port} -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c fsync=off"
        call("pg_ctl", "start", "--wait", "-l", "log", "-o", options)
        try:
            yield Server(programs, port)
        finally:
            call("pg_ctl", "stop", "-m", "immediate")


@pytest.fixture
def server(running_server, monkeypatch):
    for name in [name for name in os.environ if name.startswith("PG")]:
        monkeypatch.delenv(name)
    return running_server


def test_postgres_equals_the_source(run, server, source, results, assert_equal):
    run("export", server.address())
    run("export", server.address(), "--query", EVERY_TYPE, "--name", "own")
    expected = results | {"own": published(source, EVERY_TYPE)}
    types = {"string": "text", "int32": "integer", "int64": "bigint", "double": "double precision", "bool": "boolean"}
    types |= {"date32[day]": "date", "timestamp[us]": "timestamp without time zone"}
    declared = server.psql(
        "select table_name, data_type from information_schema.columns where table_schema = 'tilthouse' "
        "order by ordinal_position"
    )
    lines = iter(server.psql(*(f"select * from tilthouse.{name}" for name in expected)))
    for name, table in expected.items():
        assert next(lines) == table.column_names
        assert_equal(name, parsed([next(lines) for _ in range(table.num_rows)], table), rows_of(table))
        kinds = ["text" if str(kind).startswith("list") else types[str(kind)] for kind in table.schema.types]
        assert [kind for owner, kind in declared if owner == name] == kinds
    assert next(lines, None) is None
    counts = server.psql("select table_name, row_count from tilthouse.manifest")[1:]
    assert sorted(counts) == sorted([name, str(table.num_rows)] for name, table in expected.items())


def test_postgres_keeps_users_views_and_tables_and_survives_a_failure(run, server):
    schema, quoted = 'O\'Higgins "BI"', '"O\'Higgins ""BI"""'
    again = ("export", server.address(), "--schema", schema)
    run(*again, "--query", "select 1 as a, 'x' as b")
    server.psql(f"create view public.mine as select a, b from {quoted}.query", f"create table {quoted}.periods (n int)")
    run(*again, "--query", "select 0.5::double as added, 'y' as b, 2 as a")
    assert server.psql("select * from mine", f"select added from {quoted}.query") == [
        *(["a", "b"], ["2", "y"]),
        *(["added"], ["0.5"]),
    ]
    assert "not an export" in run(*again, "--table", "sites", "--table", "periods", code=1).err
    assert "left as it was" in run(*again, "--table", "sites", "--query", "select 'z' as a", code=1).err
    assert "convert" in run(*again, "--table", "sites", "--query", "select name::int as a from sites", code=1).err
    assert server.psql("select * from mine")[1:] == [["2", "y"]]
    tables = server.psql("select tablename from pg_tables where schemaname like 'O%' order by tablename")[1:]
    assert tables == [["data_dictionary"], ["manifest"], ["periods"], ["query"]]


def test_a_password_reaches_no_output_log_or_table(tilthouse, server, monkeypatch):
    tilthouse("site", "set", "here", "--lat", "1", "--lon", "2")
    monkeypatch.setenv("BI_PASSWORD", PASSWORD)
    jobs = {
        "good": server.address("${BI_PASSWORD}"),
        "wrong": server.address("s3cret-not"),
        "garbled": server.address("s3cret%zz"),
        # Misread, the user and the password's start are a host and a port; so they are this server's.
        "unescaped": server.address(f"{server.port}/s3cret").replace("analyst", "127.0.0.1"),
    }
    tilthouse.set(
        "".join(
            f'[jobs.{name}]\ntask = "export"\ntables = ["sites"]\npostgres_schema = "job"\ndestination = "{address}"\n'
            for name, address in jobs.items()
        )
    )
    outcomes = [tilthouse("run", name, "--debug", code=int(name != "good")) for name in jobs]
    assert "authentication failed" in outcomes[1].err
    assert "***" in outcomes[2].err
    assert "%2F" in outcomes[3].err
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    assert "1 table" in Warehouse(tilthouse.folder).export(server.address(""), tables="sites", schema="job").message
    assert server.psql("select site from job.sites") == [["site"], ["here"]]

    tilthouse("site", "set", "here", "--lat", "3")  # a change, so that the runs are published
    outcomes += [tilthouse("status"), tilthouse("query", "from job_runs")]
    assert "authentication failed" in outcomes[-1].out
    assert "s3cret" not in str([outcomes, server.psql("select * from job.manifest")])
    kept = contents(tilthouse.folder)
    assert [path.name for path, content in kept.items() if b"s3cret" in content] == ["tilthouse.toml"]


def test_a_table_of_several_batches_arrives_once_in_postgres(run, server):
    run("export", server.address(), "--schema", "long", "--query", "select range as n from range(100001)")
    assert server.psql("select count(*), count(distinct n) from long.query")[1:] == [["100001", "100001"]]


def test_a_model_is_exported_again_after_its_columns_change(tilthouse, server):
    tilthouse("site", "set", "roof", "--lat", 10, "--lon", 20)
    (tilthouse.folder / "models").mkdir()
    for price in ("1", "'free'"):
        query = f'select {price} as "Price", 2 as {"a_long_name_" * 6}'
        (tilthouse.folder / "models" / "Año 1.sql").write_text(query, encoding="utf-8")
        tilthouse("refresh")
        tilthouse("export", server.address(), "--schema", "own_models", "--table", "models.Año 1")
    assert server.psql("select * from own_models.models_ano_1")[1:] == [["free", "2"]]


def test_the_star_has_keys_in_postgres_and_is_refilled_under_them(star, server, source):
    def keys():
        return server.psql(
            "select contype, conrelid::regclass, confrelid::regclass, pg_get_constraintdef(oid) from pg_constraint "
            "where connamespace = 'star'::regnamespace order by conname"
        )[1:]

    again = ("export", server.address(), "--schema", "star", "--model", "star")
    star(*again, "--table", "pv")
    star(*again)
    declared = keys()
    assert {table: definition for kind, table, _, definition in declared if kind == "p"} == {
        f"star.{table}": f"PRIMARY KEY ({', '.join(key)})" for table, key in KEYS.items()
    }
    assert sorted((table, other) for kind, table, other, _ in declared if kind == "f") == sorted(
        (f"star.{table}", f"star.{other}") for table, other in FOREIGN_KEYS
    )
    ((total_kwh,),) = server.psql("select sum(energy_kwh) from star.pv")[1:]
    assert float(total_kwh) == pytest.approx(star.value("select sum(energy_kwh) from bi.pv"))
    assert "another --model" in star("export", server.address(), "--schema", "star", "--table", "sites", code=1).err

    server.psql("create view public.producing as select distinct site from star.pv order by site")
    star.folder = source.root  # a warehouse with other sites
    assert "left as it was" in star(*again, "--table", "sites", code=1).err
    assert server.psql("select * from producing")[1:] == [["new"], ["town"], ["village"]]
    star(*again)
    assert server.psql("select * from producing")[1:] == [["greensboro"], ["miami"], ["sand_point"]]
    assert keys() == declared
