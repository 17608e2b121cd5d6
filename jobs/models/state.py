"""Which models are out of date, and how each one stands."""

import hashlib
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection

from jobs.feedback import DataWarning, explain
from jobs.models.files import Model, find_models, key_of
from warehouse.db.sqlfiles import records, value
from warehouse.folder import Folder
from warehouse.settings.service import Models

Recorded = dict[str, dict[str, Any]]
"""The rows of `model_status`, by key."""


class Standing(NamedTuple):
    name: str
    status: str
    """As in `model_status`; or out of date, new or removed, which a refresh mends."""
    row: dict[str, Any]

    @property
    def message(self) -> str | None:
        return "Run `tilthouse refresh`." if self.is_due else self.row["message"]

    @property
    def is_due(self) -> bool:
        return self.status != self.row.get("status")

    def warning(self) -> DataWarning:
        if self.status == "failed":
            kept = "" if self.row["row_count"] is None else ", and keeps its last rows"
            return DataWarning("model_failed", f"models/{self.row['file_name']} failed{kept}. {self.message}")
        return DataWarning("stale_model", f"models.{self.name} is {self.status}. {self.message}")


def recorded(connection: DuckDBPyConnection) -> Recorded:
    return {key_of(row["name"]): row for row in records(connection, "from model_status order by name")}


def fingerprint(model: Model, known: Recorded, limits: Models) -> str:
    """Of all that a model's rows rest on, but for the warehouse's own data."""
    inputs = [(key, known[key]["status"], known[key]["computed_utc"]) for key in sorted(model.reads & known.keys())]
    described = (model.file_name, model.digest, model.fault, inputs, limits.model_dump())
    return hashlib.sha256(ascii(described).encode()).hexdigest()[:16]


def is_current(connection: DuckDBPyConnection, model: Model, known: Recorded, limits: Models) -> bool:
    """Whether running it again would give what it gave, be that rows or a failure."""
    row = known.get(key_of(model.name))
    if row is None or row["fingerprint"] != fingerprint(model, known, limits):
        return False
    reads_data = model.sql is not None and model.fault is None
    return not reads_data or row["revision"] == value(connection, "select revision from warehouse_info")


def standings(connection: DuckDBPyConnection, folder: Folder, limits: Models) -> list[Standing]:
    """For each model that has a file or a record, in the order of building."""
    known = recorded(connection)
    try:
        models = find_models(folder)
    except OSError as error:
        row = {"status": "failed", "file_name": "", "row_count": None, "message": explain(error)}
        return [Standing("*", "failed", row)]
    found: dict[str, Standing] = {}
    for key, model in models.items():
        if key not in known:
            found[key] = Standing(model.name, "new", {})
            continue
        awaits_input = any(found[read].is_due for read in model.reads & found.keys())
        is_good = is_current(connection, model, known, limits) and not awaits_input
        found[key] = Standing(model.name, known[key]["status"] if is_good else "out of date", known[key])
    return [*found.values(), *(Standing(row["name"], "removed", row) for key, row in known.items() if key not in found)]
