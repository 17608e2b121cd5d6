import pytest

from jobs.cli import main
from jobs.demo import station_file
from tests.support.commands import commands


@pytest.mark.topics
def test_ingest_prints_the_answer(tilthouse):
    outcome = tilthouse("ingest", station_file("greensboro"))
    for expected in ("32°, facing south", "23° to 41°", "3.9 % if seasonal, 4.7 % if monthly", "albedo assumed"):
        assert expected in outcome.out
    assert "Loaded 723170TYA.CSV (TMY3): 8,760 rows" in outcome.err


@pytest.mark.parametrize(("words", "command"), list(commands()), ids=str)
def test_every_command_and_flag_has_help(words, command, tilthouse):
    assert all(parameter.help for parameter in command.params)
    assert command.help.split("\n")[0][:30] in " ".join(tilthouse(*words, "--help").out.split())


def test_the_folder_comes_from_the_environment_unless_a_flag_names_it(stations_folder, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("TILTHOUSE_DIR", str(stations_folder))
    with pytest.raises(SystemExit, match="0"):
        main(["status", "--check"])
    assert "3 sites, 3 datasets" in capsys.readouterr().out
    with pytest.raises(SystemExit, match="1"):
        main(["-w", str(tmp_path / "none"), "status"])
    assert "There is no warehouse" in capsys.readouterr().err
    assert not (tmp_path / "none").exists()


@pytest.mark.one_writer
def test_users_text_stays_text(tilthouse):
    for name in ("O'Higgins; drop table sites", "[red]x[/red]", "=1+1", "Concepción", "a\x1b[2Jb\nc"):
        tilthouse("site", "set", "here", "--lat", 0, "--lon", 0, "--name", name, "--no-refresh")
        sql = "select name from sites"
        assert tilthouse.json(sql) == [{"name": name}]
        assert tilthouse("query", sql).out.splitlines()[2] == name.replace("\x1b", "\\x1b").replace("\n", "\\n")
        assert not tilthouse("query", sql, "--format", "csv").out.splitlines()[1].startswith("=")


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["query", "from nowhere"], 1, "nowhere does not exist"),
        (["query", "drop table sites"], 1, "Queries cannot change the warehouse"),
        (["query", " "], 1, "empty"),
        (["query", "select 1", "--format", "xml"], 2, "xml"),
        (["ingest", "absent.csv"], 1, "absent.csv: There is no such file"),
        (["ingest", "x", "--lat", "95", "--lon", "0"], 2, "Latitude must be between -90 and 90"),
        (["ingest", "x", "--lat", "nan", "--lon", "0"], 2, "Latitude must be between -90 and 90"),
        (["ingest", "x", "--lat", "5"], 2, "--lat and --lon together"),
        (["ingest", "x", "--site", "../x"], 2, "cannot be a site id"),
        (["ingest", "x", "--timezone", "Mars/Olympus"], 2, "not a time zone"),
        (["ingest", "x", "--column", "RS=sun"], 2, "no variable 'sun'"),
        (["ingest", "x", "--column", "RS=ghi:lux"], 2, "'lux' is not a unit of ghi"),
        (["ingest", "x", "--clock-shift", "soon"], 2, "--clock-shift takes auto"),
        (["refresh", "--site", "paris"], 1, "no site 'paris'"),
        (["site", "set", "paris", "--name", "Paris"], 1, "give its latitude and longitude"),
        (["site", "set", "miami", "--albedo", "0.1,0.2,0.3"], 2, "twelve numbers"),
        (["site", "set", "miami", "--albedo", "20"], 2, "Albedo must be between 0 and 1"),
        (["site", "set", "miami", "--primary", "x"], 1, "it has tmy2_subdaily"),
        (["site", "remove", "miami", "--dataset", ""], 1, "has no dataset"),
    ],
    ids=str,
)
def test_errors_name_their_cause(stations, arguments, code, message):
    assert message in " ".join(stations(*arguments, code=code).err.split())


def test_debug_shows_the_traceback(run):
    assert "Traceback" in run("query", "from nowhere", "--debug", code=1).err


def test_status_shows_a_failure_that_changed_nothing(stations):
    stations("ingest", "absent.csv", code=1)
    assert "absent.csv" in stations("status", "--check", code=1).out


@pytest.mark.one_writer
@pytest.mark.topics
def test_sites_are_imported_listed_and_removed(stations, tmp_path):
    table = tmp_path / "sites.csv"
    table.write_bytes(
        "Sitios\nSitio;Latitud;Longitud;Albedo\nConcepción;-36,83;73°03'O;0,25\nmiami;25,8;-80,27;\n".encode("cp1252")
    )
    stations("site", "import", table)
    site = stations.row("from sites where site = 'concepcion'")
    assert (site["name"], site["latitude_deg"], site["longitude_deg"]) == ("Concepción", -36.83, -73.05)
    assert site["albedo"] == [0.25] * 12
    assert "concepcion" in stations("site", "list").out

    table.write_text("site,lat,lon\na,1,2\nb,91,2\n")
    assert "sites.csv, line 3: Latitude must be" in stations("site", "import", table, code=1).err
    stations("site", "remove", "miami")
    assert [row["site"] for row in stations.rows("from sites order by site")] == [
        "concepcion",
        "greensboro",
        "sand_point",
    ]
    with_sites = stations.rows("from duckdb_columns() where column_name = 'site' and database_name = 'warehouse'")
    assert len(with_sites) > 50
    kept_for_undo = ("ledger", "load_spans", "displaced")
    for row in (row for row in with_sites if row["table_name"] not in kept_for_undo):
        assert not stations.rows(f"from {row['schema_name']}.{row['table_name']} where site = 'miami'")
