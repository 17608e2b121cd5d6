"""The manual's commands, SQL and Python run, and it names all that users can use."""

import re
import shlex
import shutil
from pathlib import Path
from typing import get_args

import pandas as pd
import pytest

import tilthouse as interface
import warehouse
from jobs.demo import station_file
from jobs.readers.parse.columns import ROLES
from jobs.readers.parse.variables import VARIABLES
from jobs.scheduler.tasks import tasks_of
from tests.jobs.readers.test_typical_years import GREENSBORO, epw
from tests.support.commands import commands
from warehouse import expressions
from warehouse.db.dictionary import data_dictionary
from warehouse.folder import Folder
from warehouse.settings import Settings, load_settings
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
def test_settings_are_valid(tilthouse, block):
    tilthouse.set(block)
    (tilthouse.folder / "parameters").mkdir()
    (tilthouse.folder / "parameters" / "pilot.toml").write_text("rate_scale = 2.0")
    assert (settings := load_settings(Folder(tilthouse.folder))) != Settings()
    assert tasks_of(settings)


@pytest.mark.second_tier
def test_coordinates_lead_to_an_answer_as_shown(tilthouse, provider):
    tilthouse.set(provider.settings(backfill_years=0, last_year=2023))
    (block,) = re.findall(r"```shell\n(.*?)```", PAGES[ROOT / "docs" / "feeds.md"], re.DOTALL)
    run(tilthouse, block)
    assert tilthouse.value("select tilt_deg from site_summary") > 0


@pytest.mark.second_tier
def test_the_guide_goes_from_a_file_to_a_sized_plant(tilthouse, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(station_file("miami"), "miami.tm2")
    guide = PAGES[ROOT / "docs" / "plant-guide.md"]
    for language, block in re.findall(r"```(shell|toml)\n(.*?)```", guide, re.DOTALL):
        tilthouse.set(block) if language == "toml" else run(tilthouse, block)
    assert tilthouse.value("select plant from site_summary") == "factory"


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


def test_the_interface_is_documented():
    names = [f"tilthouse {' '.join(words)}" for words, _ in commands()]
    names += [option.opts[-1] for _, command in commands() for option in command.params if option.opts[0][0] == "-"]
    names += [
        f"`{key}`" if "." in heading else f"`{heading}.{key}`"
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
                select '{kind} ' || {kind}_name, {names} from duckdb_{listing}()
                where schema_name = 'main' and not internal and database_name != 'system' and {kind}_name[1] != '_'
                group by all
            """
            found |= dict(connection.execute(query).fetchall())
    found |= {f"python {module.__name__}": module.__all__ for module in (interface, warehouse, expressions)}
    lines = (line.split(": ") for line in (ROOT / "tests" / "public_names.txt").read_text().splitlines())
    assert {owner: set(names) for owner, names in found.items()} == {
        owner: set(names.split()) for owner, names in lines
    }


def test_links_lead_somewhere():
    links = [(path, target) for path, text in PAGES.items() for target in re.findall(r"\]\(([^)#]+)", text)]
    assert [target for path, target in links if not (path.parent / target).exists()] == []
