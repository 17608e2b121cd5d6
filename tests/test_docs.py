"""The manual's commands, SQL and Python run, and it names all that users can use."""

import re
import shlex
import shutil
from itertools import compress
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import pytest

import tilthouse as interface
import warehouse
from jobs.readers.parse.columns import ROLES
from jobs.readers.parse.variables import VARIABLES
from jobs.scheduler.tasks import tasks_of
from jobs.summary.names import shown_name
from tests.jobs.readers.test_typical_years import GREENSBORO, epw
from tests.support.commands import commands
from warehouse import expressions
from warehouse.db.dictionary import MAIN_TABLES, data_dictionary
from warehouse.folder import Folder
from warehouse.settings import Settings, load_settings, template
from warehouse.settings.service import Feed

ROOT = Path(__file__).parent.parent
PAGES = {path: path.read_text(encoding="utf-8") for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
MANUAL = "\n".join(PAGES.values())


def blocks(language):
    return [
        pytest.param(block, id=path.name)
        for path, text in PAGES.items()
        for block in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
    ]


def run(tilthouse, block):
    for step in block.split("$ tilthouse ")[1:]:
        line, *shown = step.splitlines()
        command, _, file = line.partition(" > ")
        printed = tilthouse(*shlex.split(command)).out
        assert set(shown) <= set(printed.splitlines())
        if file:
            Path(file).write_text(printed, encoding="utf-8")


def follow(tilthouse, guide):
    for language, block in re.findall(r"```(shell|toml)\n(.*?)```", PAGES[ROOT / "docs" / guide], re.DOTALL):
        if language == "toml":
            settings = tilthouse.folder / "tilthouse.toml"
            settings.write_text(settings.read_text(encoding="utf-8") + block, encoding="utf-8")
        else:
            run(tilthouse, block)


@pytest.fixture
def users_files(tmp_path, monkeypatch):
    """Those that the manual names, in the working folder."""
    monkeypatch.chdir(tmp_path)
    Path("weather.epw").write_text(epw())
    Path("ridge.csv").write_text(blocks("csv")[0].values[0])
    ends = pd.date_range("2021-01-01 01:00", periods=8760, freq="h")
    pd.DataFrame({"Time": ends, "Ch1": GREENSBORO.ghi}).to_csv("station.csv", index=False)


@pytest.mark.parametrize("block", blocks("console"))
@pytest.mark.second_tier
def test_commands_print_what_is_shown(demo, users_files, block):
    run(demo, block)


@pytest.mark.parametrize("block", blocks("toml"))
def test_settings_are_valid_alone_and_at_the_end_of_a_generated_file(tilthouse, block):
    tilthouse.set(block)
    (tilthouse.folder / "parameters").mkdir()
    (tilthouse.folder / "parameters" / "pilot.toml").write_text("rate_scale = 2.0")
    assert (settings := load_settings(Folder(tilthouse.folder))) != Settings()
    assert tasks_of(settings)
    tilthouse.set(template() + block)
    assert load_settings(Folder(tilthouse.folder)).model_dump() == settings.model_dump()


@pytest.mark.second_tier
def test_coordinates_lead_to_an_answer_as_shown(tilthouse, provider):
    tilthouse.set(provider.settings(backfill_years=0, last_year=2023))
    (block,) = re.findall(r"```shell\n(.*?)```", PAGES[ROOT / "docs" / "feeds.md"], re.DOTALL)
    run(tilthouse, block)
    assert tilthouse.value("select tilt_deg from site_summary") > 0


def test_the_guide_goes_from_a_file_to_a_cost(tilthouse, samples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(samples / "explorador_solar" / "DHTMY_E_17WEZY.csv", "antofagasta.csv")
    follow(tilthouse, "plant-guide.md")
    recommended = tilthouse.rows("select plant, design from treatment_design where is_recommended")
    assert recommended == [{"plant": "factory", "design": "least_cost"}]


@pytest.mark.topics("pv")
@pytest.mark.one_writer
def test_the_guide_goes_from_a_file_and_a_tariff_to_a_layout(tilthouse, samples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(samples / "epw" / "USA_NJ_McGuire.AFB.724096_TMY3.epw", "mcguire.epw")
    follow(tilthouse, "roof-guide.md")
    page = (tilthouse.folder / "reports" / "sites" / "market.html").read_text(encoding="utf-8")
    assert "Its energy is worth 46,000 (" in page


@pytest.mark.topics("disinfection", "sunshine")
@pytest.mark.one_writer
def test_the_guide_goes_from_stations_to_calendars(tilthouse, samples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(samples / "grids" / "colombia_municipios_2018.geojson", "municipios.geojson")
    shutil.copy(samples / "cases" / "sites_spanish.csv", "places.csv")
    for table in (samples / "ideam_atlas").glob("*.csv"):
        # Of IDEAM's 200 stations only half of those in the north, and those near Bojayá, are loaded, for speed.
        header, *lines = table.read_bytes().splitlines(keepends=True)
        latitudes_deg, longitudes_deg = pd.read_csv(table)[["Latitud", "Longitud"]].to_numpy().T
        is_kept = (latitudes_deg > 8) & (np.arange(len(lines)) % 2 == 0)
        is_kept |= (latitudes_deg > 5.5) & (longitudes_deg < -76.5)
        Path(table.name).write_bytes(header + b"".join(compress(lines, is_kept)))
    (block,) = re.findall(r"```shell\n(.*?)```", PAGES[ROOT / "docs" / "atlas-guide.md"], re.DOTALL)
    assert block.count("$ ") <= 5
    run(tilthouse, block.replace("\\\n", ""))

    page = (tilthouse.folder / "reports" / "atlases" / "caribe.html").read_text(encoding="utf-8")
    calendars = re.findall(
        r'<tr><td[^>]*>(?:<a [^>]*>)?([^<]+)(?:</a>)?</td>(?:<td class="(?:one|two|unsure|no)">[\w?]+</td>){12}', page
    )
    municipalities = {shown_name(row["name"]) for row in tilthouse.rows("select name from atlas_regions")}
    places = set(pd.read_csv("places.csv", sep=";")["Municipio"])
    assert (len(municipalities), len(places)) == (195, 20)
    assert municipalities | places <= set(calendars)
    assert "out of date" not in page
    ghi = "select ghi_wh_m2_day from atlas_regions where name = ?"
    assert 6200 > tilthouse.value(ghi, "URIBIA, LA GUAJIRA") > 4800 > tilthouse.value(ghi, "TIERRALTA, CÓRDOBA") > 4000
    assert Path("gis/atlas_regions.geojson").exists()


@pytest.mark.second_tier
def test_the_example_of_a_model_gives_what_is_shown(demo):
    page = PAGES[ROOT / "docs" / "models.md"]
    (demo.folder / "models").mkdir()
    for name, content in re.findall(r"`(models/[\w.]+)`:\n\n```text\n(.*?)```", page, re.DOTALL):
        (demo.folder / name).write_text(content, encoding="utf-8")
    (block,) = re.findall(r"```shell\n(.*?)```", page, re.DOTALL)
    run(demo, block)


@pytest.mark.second_tier
def test_sql_runs_and_the_cookbook_gives_rows(demo, tmp_path):
    (collectors,) = (block.values[0] for block in blocks("toml") if block.id == "installations.md")
    demo.set(collectors)
    (tmp_path / "ridge.csv").write_text(blocks("csv")[0].values[0])
    demo("site", "set", "greensboro", "--horizon", tmp_path / "ridge.csv", "--no-refresh")
    days = pd.date_range("2015-01-01", "2019-12-31")
    demo.load(
        pd.DataFrame({"date": days, "GHI (kWh/m2/day)": 4 + days.day % 3 + days.year % 2}), "--lat", 5, "--lon", 0
    )
    answered = 0
    with warehouse.connect(demo.folder) as connection:
        for block in blocks("sql"):
            for statement in connection.extract_statements(block.values[0]):
                rows = connection.execute(statement.query).fetchall()
                if block.id == "cookbook.md":
                    assert rows, statement.query
                    assert (None,) * len(rows) not in zip(*rows, strict=True), statement.query
                    answered += 1
    assert answered == PAGES[ROOT / "docs" / "cookbook.md"].count("?\n") >= 15


@pytest.mark.parametrize("block", blocks("python"))
def test_python_runs(users_files, monkeypatch, capsys, block):
    monkeypatch.delenv("TILTHOUSE_DIR", raising=False)
    monkeypatch.setenv("MPLBACKEND", "agg")
    exec(block, {})
    assert re.search(r"Best plane: \d+°|tilt_deg|best_orientation", capsys.readouterr().out)
    if "savefig" in block:
        assert len(block.splitlines()) <= 5
        assert Path("optimum.png").read_bytes().startswith(b"\x89PNG")


def test_the_data_dictionary_is_current():
    assert PAGES[ROOT / "docs" / "data-dictionary.md"] == data_dictionary(), "run `make dictionary`"


@pytest.mark.second_tier
def test_the_dictionarys_joins_find_rows_and_repeat_none(demo_folder):
    with warehouse.connect(demo_folder) as connection:
        for table in MAIN_TABLES:
            for other, condition in table.joins.items():
                joined = f"select {table.name}.* from {table.name} join {other} using {condition}"
                assert connection.sql(f"{joined} limit 1").fetchall(), joined
                assert not connection.sql(f"{joined} except all from {table.name}").fetchall(), joined


def test_the_interface_is_documented():
    names = [f"tilthouse {' '.join(words)}" for words, _ in commands()]
    names += [option.opts[-1] for _, command in commands() for option in command.params if option.opts[0][0] == "-"]
    names += [
        f"`{key}`" if "." in heading or heading == "prices" else f"`{heading}.{key}`"
        for heading, section in Settings().sections()
        for key, _ in section
    ] + [f"`{key}`" for key in Feed.model_fields]
    names += [f"`{name}`" for name in (*VARIABLES, *ROLES)]
    names += [f"{module.__name__}.{name}" for module in (interface, warehouse, expressions) for name in module.__all__]
    assert [name for name in names if name not in MANUAL] == []


def test_public_names_stay_and_new_ones_are_listed(stations_folder):
    """A line of the list is a command, a section of the settings, a table or a function, and then its names."""
    found = {
        f"command {' '.join(words)}": [
            flag for one in command.params for flag in (*one.opts, *one.secondary_opts) if flag[0] == "-"
        ]
        for words, command in commands()
    }
    for name, field in Settings.model_fields.items():
        found[f"setting {name}"] = (get_args(field.annotation) or (field.annotation,))[-1].model_fields
    with warehouse.connect(stations_folder) as connection:
        for kind, names, listing in (
            ("table", "list(column_name)", "columns"),
            ("function", "max(parameters)", "functions"),
        ):
            query = f"""
                select '{kind} ' || if(schema_name = 'bi', 'bi.', '') || {kind}_name, {names} from duckdb_{listing}()
                where schema_name in ('main', 'bi') and not internal and database_name != 'system'
                    and {kind}_name[1] != '_'
                group by all
            """
            found |= dict(connection.execute(query).fetchall())
    found |= {f"python {module.__name__}": module.__all__ for module in (interface, warehouse, expressions)}
    lines = (line.split(": ") for line in (ROOT / "tests" / "public_names.txt").read_text().splitlines())
    assert {owner: set(names) for owner, names in found.items()} == {
        owner: set(names.split()) for owner, names in lines
    }


def anchors(page):
    """As GitHub makes them from the headings."""
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", page)}


def test_links_lead_somewhere():
    broken = []
    for path, text in PAGES.items():
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            target = path.parent / file if file else path
            if not target.exists() or (anchor and anchor not in anchors(target.read_text(encoding="utf-8"))):
                broken.append(f"{path.name}: {file}#{anchor}")
    assert broken == []


def test_every_page_is_in_the_index_once():
    index = ROOT / "docs" / "README.md"
    listed = re.findall(r"\]\(([\w-]+\.md)\)", PAGES[index])
    assert sorted(listed) == sorted(path.name for path in PAGES if path.parent == index.parent and path != index)


def test_the_glossary_gives_each_term_in_three_languages_with_a_meaning():
    rows = re.findall(r"(?m)^\| (.*) \|$", PAGES[ROOT / "docs" / "glossary.md"])
    assert rows
    assert [row for row in rows if len([cell for cell in row.split("|") if cell.strip()]) != 4] == []
