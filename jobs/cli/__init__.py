"""The command line. Commands import what they need when they run, so that `--help` and `query` start quickly."""

import io
import os
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from jobs.cli import (
    atlas,
    backup,
    calibrate,
    compare,
    demo,
    export,
    ingest,
    loads,
    query,
    refresh,
    report,
    restore,
    run,
    serve,
    site,
    status,
    undo,
    validate,
)
from jobs.cli.shared import Debug, Directory, session, show_log
from jobs.feedback import explain, is_interrupt, log
from jobs.parallel.process import spare_memory, tune_for_many_arrays

app = typer.Typer(
    name="tilthouse",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in (
    *(demo, ingest, loads, undo, refresh, query, compare, report, export),
    *(status, serve, run, backup, restore, calibrate, validate),
):
    app.command()(getattr(module, module.__name__.rpartition(".")[2]))  # each holds a function of its own name
app.add_typer(site.app, name="site")
app.add_typer(atlas.app, name="atlas")


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"tilthouse {version('tilthouse')}")
        raise typer.Exit


@app.callback()
def _root(
    warehouse: Directory = None,
    debug: Debug = False,
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Find the best tilt and azimuth for solar collectors, and keep the answers in DuckDB.

    Start with `tilthouse demo`, or with `tilthouse ingest FILE` on a weather file of your own.
    """


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")  # or Windows pipes cannot carry ° and ²
    spare_memory()
    tune_for_many_arrays()
    session.reset()
    show_log()
    try:
        app(arguments, prog_name="tilthouse")
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except Exception as error:
        if is_interrupt(error):
            sys.exit(130)
        log.error("%s", explain(error), exc_info=error)
        sys.exit(1)
