"""Bringing the schema `models` up to date with the folder. No model's failure reaches the caller."""

from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import Any

import duckdb
import pyarrow as pa

from jobs.feedback import Track, explain, log, quietly
from jobs.models.files import Model, find_models, key_of
from jobs.models.sandbox import Sandbox
from jobs.models.state import Recorded, Standing, fingerprint, is_current, recorded
from jobs.models.worker import Order
from warehouse.catalog import model_tables
from warehouse.db.runs import utc_now
from warehouse.db.store import Store
from warehouse.errors import TilthouseError
from warehouse.settings.service import Models

_LONGEST_MESSAGE = 600


@dataclass
class Built:
    done: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)


def build_models(
    store: Store, limits: Models, full: bool = False, retries: bool = False, track: Track = quietly
) -> Built:
    """Each in a transaction of its own. Without `retries`, one that failed is left until something changes."""
    built, known = Built(), recorded(store.connection)
    try:
        models = find_models(store.folder)
    except OSError as error:
        log.warning("The models are left as they were. %s", explain(error), extra={"code": "model_failed"})
        return built
    for key in sorted(known.keys() - models.keys()):
        built.dropped.append(name := known.pop(key)["name"])
        model_tables.drop(store, name)
    if not models:
        return built
    with closing(Sandbox(limits.timeout_s)) as sandbox:
        for key, model in track(list(models.items()), "Models"):
            is_retried = retries and key in known and known[key]["status"] == "failed"
            if not (full or is_retried) and is_current(store.connection, model, known, limits):
                continue
            _build(store, sandbox, model, known, limits)
            known = recorded(store.connection)
            _tell(known[key])
            (built.failed if known[key]["status"] == "failed" else built.done).append(model.name)
    return built


def _build(store: Store, sandbox: Sandbox, model: Model, known: Recorded, limits: Models) -> None:
    earlier = known.get(key_of(model.name), {})
    row = {"name": model.name, "file_name": model.file_name, "fingerprint": fingerprint(model, known, limits)}
    fault = model.fault or _missing_input(model, known) or _materialize(store, sandbox, model, known, limits, row)
    if fault is None:
        return
    row |= {"status": "failed", "message": fault[:_LONGEST_MESSAGE]}
    # Failing again in the same way is no change, so it is no reason to publish.
    if not is_current(store.connection, model, known, limits) or row["message"] != earlier["message"]:
        model_tables.note_failure(store, row, earlier)


def _missing_input(model: Model, known: Recorded) -> str | None:
    for key in sorted(model.reads & known.keys()):
        if known[key]["row_count"] is None:
            return f"It reads models.{known[key]['name']}, which failed and has no rows. Correct that first."
    return None


def _materialize(
    store: Store, sandbox: Sandbox, model: Model, known: Recorded, limits: Models, row: dict[str, Any]
) -> str | None:
    """Run a model and store its rows. Returns why not, if that fails."""
    output, source = store.folder.model_rows, model.path if model.sql is None else store.folder.store
    paths = source.absolute(), store.folder.root.absolute(), output.absolute()
    order = Order(model.sql, *paths, limits.memory_mb, limits.max_rows, limits.decimal)
    behind = [known[key]["name"] for key in sorted(model.reads & known.keys()) if known[key]["status"] != "ok"]
    try:
        with store.released():
            reply = sandbox.run(order)
        notes = [f"It rests on the last rows of models.{name}, which is not up to date." for name in behind]
        message = " ".join([*notes, *reply["notes"]])[:_LONGEST_MESSAGE] or None
        outcome = {"status": "stale" if behind else "ok", "message": message, "computed_utc": utc_now()}
        with output.open("rb") as file:
            earlier = known.get(key_of(model.name), {})
            model_tables.replace(store, row | outcome, earlier, pa.ipc.open_stream(file), reply["types"])
    except (TilthouseError, BrokenPipeError) as error:
        return str(error)
    except (duckdb.DataError, duckdb.ProgrammingError, duckdb.NotSupportedError, duckdb.OutOfMemoryException) as error:
        return f"Its rows cannot be stored ({str(error).splitlines()[0]}). Select less, or cast to simpler types."
    finally:
        with suppress(OSError):
            output.unlink()
    return None


def _tell(row: dict[str, Any]) -> None:
    if row["status"] != "ok":
        warning = Standing(row["name"], row["status"], row).warning()
        log.warning("%s", warning.message, extra={"code": warning.code})
    elif row["message"]:
        log.warning("models/%s: %s", row["file_name"], row["message"], extra={"code": "model_note"})
