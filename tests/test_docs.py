"""The manual's commands, SQL and Python run, and it names all that users can use."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

import warehouse
from jobs.readers.columns import ROLES
from jobs.readers.variables import VARIABLES
from tests.jobs.readers.test_typical_years import GREENSBORO, epw
from tests.jobs.test_cli import commands
from warehouse import expressions
from warehouse.dictionary import data_dictionary
from warehouse.settings import Settings

ROOT = Path(__file__).parent.parent
PAGES = {path: path.read_text(encoding="utf-8") for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
MANUAL = "\n".join(PAGES.values())


def blocks(language):
    return [
        pytest.param(block, id=path.name)
        for path, text in PAGES.items()
        for block in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
    ]


@pytest.mark.parametrize("block", blocks("console"))
def test_commands_print_what_is_shown(demo, tmp_path, monkeypatch, block):
    monkeypatch.chdir(tmp_path)
    Path("weather.epw").write_text(epw())
    ends = pd.date_range("2021-01-01 01:00", periods=8760, freq="h")
    pd.DataFrame({"Time": ends, "Ch1": GREENSBORO.ghi}).to_csv("station.csv", index=False)
    for step in block.split("$ tilthouse ")[1:]:
        command, *shown = step.splitlines()
        printed = demo(*shlex.split(command)).out.splitlines()
        assert set(shown) <= set(printed)


@pytest.mark.parametrize("block", blocks("sql"))
def test_sql_runs(demo, block):
    for statement in block.strip().rstrip(";").split(";"):
        assert demo("query", "--", statement).out


@pytest.mark.parametrize("block", blocks("python"))
def test_python_runs(demo, monkeypatch, capsys, block):
    monkeypatch.setenv("TILTHOUSE_DIR", str(demo.folder))
    exec(block, {})
    assert "poa_w_m2" in capsys.readouterr().out


def test_the_data_dictionary_is_current():
    assert PAGES[ROOT / "docs" / "data-dictionary.md"] == data_dictionary(), "run `make dictionary`"


def test_the_interface_is_documented():
    names = [f"tilthouse {' '.join(words)}" for words, _ in commands()]
    names += [option.opts[-1] for _, command in commands() for option in command.params if option.opts[0][0] == "-"]
    names += [f"`{section}.{key}`" for section, values in Settings() for key, _ in values]
    names += [f"`{name}`" for name in (*VARIABLES, *ROLES)]
    names += [f"{module.__name__}.{name}" for module in (warehouse, expressions) for name in module.__all__]
    assert [name for name in names if name not in MANUAL] == []


def test_links_lead_somewhere():
    links = [(path, target) for path, text in PAGES.items() for target in re.findall(r"\]\(([^)#]+)", text)]
    assert [target for path, target in links if not (path.parent / target).exists()] == []
