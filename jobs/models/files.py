"""The files of the folder models/, and the order in which they are built."""

import hashlib
import os
import unicodedata
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import duckdb

from jobs.feedback import explain
from jobs.models.query import models_named
from warehouse.connection import explain_query_error
from warehouse.db.sqlfiles import NO_DOWNLOADS
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.text import decode

_MOST_SQL_MB, _MOST_TABLE_MB = 1, 100


@dataclass
class Model:
    name: str
    path: Path
    digest: str = ""
    """Of the file's content."""
    sql: str | None = None
    """None for a CSV or xlsx file."""
    reads: set[str] = field(default_factory=set)
    """The keys of the models that it names."""
    fault: str | None = None
    """Why it cannot be run, where that is known beforehand."""

    @property
    def file_name(self) -> str:
        return _printable(self.path.name)


def key_of(name: str) -> str:
    """Names that differ only in case are one name, to DuckDB and to many file systems."""
    return name.casefold()


def find_models(folder: Folder) -> dict[str, Model]:
    """By key, each after those that it reads."""
    paths: dict[str, list[Path]] = {}
    for path in folder.model_files():
        paths.setdefault(key_of(_printable(path.stem)), []).append(path)
    if not paths:
        return {}
    with duckdb.connect(config={**NO_DOWNLOADS, "threads": 1}) as parser:
        return _in_order({key: _model(parser, same_name) for key, same_name in paths.items()})


def _printable(name: str) -> str:
    """With accents joined to their letters, as they are typed in a query; macOS keeps them apart."""
    text = unicodedata.normalize("NFC", os.fsencode(name).decode(errors="replace"))
    return "".join(letter if letter.isprintable() else "\ufffd" for letter in text)


def _model(parser: duckdb.DuckDBPyConnection, paths: list[Path]) -> Model:
    model = Model(_printable(paths[0].stem), paths[0])
    try:
        if len(paths) > 1:
            names = " and ".join(_printable(path.name) for path in paths)
            raise TilthouseError(f"{names} would make the same table. Rename or remove one.")
        _read(parser, model)
    except duckdb.Error as error:
        model.fault = explain_query_error(error, parser)
    except RecursionError:
        model.fault = "The query is nested too deeply. Split it into several models."
    except (TilthouseError, OSError) as error:
        model.fault = explain(error)
    return model


def _read(parser: duckdb.DuckDBPyConnection, model: Model) -> None:
    if "\ufffd" in model.name:
        raise TilthouseError("The file's name is not UTF-8, or has a character that cannot be shown. Rename it.")
    is_sql = model.path.suffix.lower() == ".sql"
    most_mb = _MOST_SQL_MB if is_sql else _MOST_TABLE_MB
    if model.path.stat().st_size > most_mb * 1e6:
        raise TilthouseError(f"The file is over the limit of {most_mb} MB. Split it.")
    content = model.path.read_bytes()
    model.digest = hashlib.sha256(content).hexdigest()
    if is_sql:
        model.sql = unicodedata.normalize("NFC", decode(content)).replace("\r\n", "\n").replace("\r", "\n")
        model.reads = set(map(key_of, models_named(parser, model.sql)))


def _in_order(models: dict[str, Model]) -> dict[str, Model]:
    """Those that name one another in a circle get a fault, and the rest are ordered all the same."""
    edges = {key: sorted(model.reads & models.keys()) for key, model in models.items()}
    while True:
        try:
            return {key: models[key] for key in TopologicalSorter(edges).static_order()}
        except CycleError as error:
            circle = error.args[1][::-1]
            chain = " reads ".join(models[key].name for key in circle)
            for key in circle:
                models[key].fault = f"A model cannot rest on itself: {chain}. Take one of these references out."
                models[key].reads, edges[key] = set(), []
